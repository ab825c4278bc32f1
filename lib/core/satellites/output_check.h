// Checks that the fade has arrived, on the output as it was stored.
//
// It correlates y - z x with each signal's plain code, as a receiver would. The tracking loops tell
// it where to look: the code's timing, the carrier and the symbols. It uses nothing of the replica
// that was drawn, so neither its amplitude, smoothing and shape nor the gain or the rounding can
// hide an error. fade_residue has the statistics.
#pragma once

#include "core/cancellation/canceller.h"

namespace gr::scint::core
{

class output_check
{
public:
    output_check(const engine_settings& settings, const delay_line& raw,
                 std::vector<signal_channel>& channels, worker_pool& pool);

    // Chooses what to check of the samples that the channels have just readied. All that run()
    // needs of the canceller is copied, so that the two can then run side by side.
    void prepare(const tile& samples, const canceller& stage);
    // `stored` is where the first of those samples has been rendered.
    void run(const uint8_t* stored, int64_t real_end);

private:
    // A segment of the plain code, with the weights that remove its components' symbols.
    struct aim {
        placement where;
        std::array<phasor, 2> weights;
    };

    struct signal_job {
        signal_channel* channel;
        phasor change; // the mean of z - 1
        std::array<aim, 3> aims;
        size_t aim_count, lag_count;
        fade_residue::reading result;
    };

    struct millisecond_job {
        tile samples;
        sample offset;
        bool has_tones, is_drowned;
        size_t first_signal, end_signal;
    };

    // For each signal: which windows are checked.
    struct schedule {
        int64_t window = -1, windows_faded = 0, interval = 1;
        bool is_due = false;
        size_t lag_count = fade_residue::usual_lags;
        fade_residue::by_memory crosstalk{};
    };

    // Each holds one millisecond, from position 0.
    struct workspace {
        interference_filter filter;
        aligned_vector<sample> decoded, stored;
        planar_stream input, change, left;
    };

    void plan_window(size_t channel, int64_t millisecond, const tile& samples,
                     int64_t dense_windows);
    fade_residue::by_memory crosstalk_into(const signal_channel& channel,
                                           const tile& samples) const;
    void add_job(size_t channel, int64_t millisecond, const tile& samples);
    void load(const millisecond_job& job, const uint8_t* stored, int64_t real_end,
              workspace& space) const;
    void correlate(signal_job& job, const tile& samples, workspace& space) const;

    const kernel_set* d_kernels = &kernels();
    const engine_settings d_settings;
    const delay_line& d_raw;
    std::vector<signal_channel>& d_channels;
    worker_pool& d_pool;
    std::vector<schedule> d_schedules;
    std::vector<std::unique_ptr<workspace>> d_workspaces;
    std::vector<size_t> d_fading; // the channels that have a change in this step
    std::vector<millisecond_job> d_milliseconds;
    std::vector<signal_job> d_signals;
    int64_t d_first_sample = 0;
};

} // namespace gr::scint::core
