// Follows one acquired satellite in the unfaded input, and can redraw its last 60 ms.
#pragma once

#include "acquisition.h"
#include "bit_watch.h"
#include "code_loop.h"
#include "code_steps.h"
#include "kernels.h"
#include "loop_filter.h"

namespace gr::scint::core
{

struct tracking_settings {
    double samp_rate, intermediate_frequency, bandwidth;
};

class tracker
{
public:
    enum class state { idle, measuring_frequency, pulling_in, locked };

    tracker(int prn, const tracking_settings& settings);

    void begin(const acquired& found, uint64_t from_sample);
    void stop() { d_state = state::idle; }
    // Correlates every code period that is complete. x[0] is sample `first`, and `end` is the
    // first sample not there yet. With `judge` false, lock is neither gained nor lost.
    void advance(const sample* x, uint64_t first, uint64_t end, bool judge);
    // out += (z - 1) * replica, for the samples [begin, end).
    void inject(sample* out, const sample* z, uint64_t begin, uint64_t end) const;

    const ca_code& code() const { return d_code; }
    state current_state() const { return d_state; }
    double doppler() const;
    const bit_watch& signal() const { return d_bits; }

private:
    static constexpr int frequency_epochs = 128;
    static constexpr int table_margin = 8; // half-chips; a correction can push the phase below 0

    // One code period.
    struct epoch {
        uint64_t begin, end;
        double chip, chips_per_sample;
        double phase, radians_per_sample;
        double amplitude;
    };

    replica replica_from(const epoch& period, uint64_t sample_number, double amplitude) const;
    // Late, prompt and early, with the code moved by `shift` chips.
    std::array<sample, 3> correlate(const sample* x, epoch period, double shift) const;
    double follow_code_steps(const sample* x, phasor& prompt, double scale);
    void plan(uint64_t begin, double chip, double phase, double doppler);
    double pin_frequency();
    void judge_lock();

    const kernel_set* d_kernels = &kernels();
    tracking_settings d_settings;
    ca_code d_code;
    std::array<uint32_t, 2 * (code_length + table_margin)> d_half_chips{};

    state d_state = state::idle;
    epoch d_next{};
    int64_t d_count = 0; // epochs since the state began; being locked goes on from pulling in
    double d_first_doppler = 0;
    std::array<phasor, frequency_epochs> d_squares{};
    std::array<epoch, bit_watch::memory> d_epochs{};
    loop_filter d_carrier_loop;
    code_loop d_code_loop;
    code_steps d_code_steps;
    bit_watch d_bits;
};

} // namespace gr::scint::core
