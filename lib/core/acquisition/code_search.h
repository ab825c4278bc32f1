// Searches code phase and Doppler for a signal, by circular correlation in the frequency domain.
#pragma once

#include "core/base/fft.h"
#include "core/signals/signal_table.h"
#include "core/tracking/planar_stream.h"

#include <optional>

namespace gr::scint::core
{

// Good to a quarter of a chip, and to 1 / (the coherent integration time) in frequency.
struct coarse_fix {
    double code_start; // a sample, with a fraction, on which the first component's code begins
    double doppler;
};

// The points to which the search resamples one code period.
int search_length(const signal_type& type, int code_ms);

// The spectra of a stretch of the stream, which serve every satellite that sends one signal.
class search_snapshot
{
public:
    // From the millisecond `first`, `blocks` coherent integrations of the signal's search_ms each.
    search_snapshot(const planar_stream& in, double samp_rate, double intermediate_frequency,
                    const signal_type& type, int code_ms, int64_t first, int blocks,
                    fft& transform);

    const signal_type& type() const { return *d_type; }
    int blocks() const { return d_blocks; }
    int64_t first_millisecond() const { return d_first; }
    // Doppler bins are half of the coherent bandwidth apart.
    double bin_width() const { return 500.0 / d_type->search_ms; }

private:
    friend class code_search;

    const signal_type* d_type;
    double d_samp_rate;
    int64_t d_first;
    int d_code_ms, d_length, d_blocks;
    // Moving a spectrum by one line moves Doppler by this many bins. Each of the bins in between
    // has a spectrum of its own.
    int d_bins_per_line;
    std::vector<sample> d_spectra; // by block, then by bin, then by line
};

// One satellite over one range of Doppler. It goes a bin at a time, so that a live stream can
// spread the cost over many steps.
class code_search
{
public:
    code_search(std::shared_ptr<const search_snapshot> snapshot, satellite id,
                double lowest_doppler, double highest_doppler);

    int bins_left() const { return d_last_bin + 1 - d_next_bin; }
    void search_next_bin(fft& transform);
    std::optional<coarse_fix> result() const;

private:
    void transform_code(fft& transform);

    const kernel_set* d_kernels = &kernels();
    satellite d_id;
    std::shared_ptr<const search_snapshot> d_snapshot;
    int d_first_bin, d_next_bin, d_last_bin, d_best_bin = 0;
    std::vector<sample> d_code_spectrum;
    std::vector<float> d_power, d_highest; // by code phase: of this bin, and of all so far
    double d_best_power = 0, d_total_power = 0;
};

} // namespace gr::scint::core
