// What a tracked signal's 1 ms prompt correlations tell: bit edges, amplitude, noise and health.
#pragma once

#include "gps_code.h"
#include "types.h"

namespace gr::scint::core
{

class bit_watch
{
public:
    static constexpr int64_t memory = 64; // epochs

    explicit bit_watch(double amplitude = 0) : d_amplitude(amplitude) {}

    void add(phasor prompt);

    // The data bit of a recent epoch, from as much of its 20 ms as has been seen.
    double sign(int64_t epoch) const;
    // Averaged over a second. One free value per millisecond would fade the noise along with it.
    double amplitude() const { return d_amplitude; }
    double noise_power() const { return d_noise_power; }
    double cn0() const;
    // The carrier loop's phase error, squared, as the last bits saw it.
    double misalignment() const { return d_misalignment; }
    // Whether the last whole bit was far weaker than those before.
    bool collapsed() const { return d_collapsed; }

private:
    phasor sum(int64_t begin, int64_t end) const;
    void vote_for_edge();
    void finish_bit();

    std::array<phasor, memory> d_prompts{};
    int64_t d_epochs = 0;
    std::array<double, codes_per_bit> d_votes{};
    int64_t d_edge = 0; // epoch numbers modulo 20 that begin a bit
    double d_bits = 0, d_amplitude, d_noise_power = 0, d_misalignment = 0;
    bool d_collapsed = false;
};

} // namespace gr::scint::core
