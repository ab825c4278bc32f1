// Tracks every locked signal in the input, takes them all out of it, and has each measured on what
// is left. Other satellites would otherwise be as bad as noise at about 45 dB-Hz.
#pragma once

#include "core/base/worker_pool.h"
#include "core/cancellation/engine_settings.h"
#include "core/cancellation/tile_buffer.h"
#include "core/cancellation/waveform_group.h"
#include "core/conditioning/delay_line.h"

namespace gr::scint::core
{

class canceller
{
public:
    // The residual ends this far before the input does: every segment on it must be whole.
    static constexpr int64_t lag_ms = input_conditioner::lookahead_ms + 2;

    canceller(const engine_settings& settings, const delay_line& raw,
              std::vector<signal_channel>& channels, worker_pool& pool);

    const input_conditioner& input() const { return d_input; }
    // Works through the input up to this millisecond, which is at most a step on. The samples from
    // `real_end` on count as 0. `then` is called for each locked signal as soon as it is done,
    // while its state is still in that core's cache.
    using channel_work = std::function<void(signal_channel&)>;
    void advance(int64_t millisecond, int64_t real_end = INT64_MAX, const channel_work& then = {});
    // The input has ended, and advance() has just been through all of it.
    void conclude();
    // Starts again from the first sample, which must still be there. Each lock starts from what
    // the last pass found, and those that it refuted are dropped.
    void rewind();
    // Tracks a signal from `start`, which may lie a little in the past.
    void begin_lock(signal_channel& channel, const signal_fix& start);

    int64_t residual_end_ms() const { return d_cancelled_ms; }
    stream_window residual(const signal_type& type, int64_t first_millisecond,
                           int64_t end_millisecond) const;
    const std::vector<waveform_group>& groups() const { return d_groups; }
    bool front_ends_have_changed() const;
    // Whether the work on these samples pays for waking other threads.
    bool worth_sharing(const tile& samples) const;

private:
    struct workspace {
        tile_buffer softening;
        std::vector<tile_buffer> replicas; // for each group
    };

    int64_t cancelled_end() const;
    void list_locks();
    void condition_and_track(int64_t end_millisecond, int64_t real_end, bool share);
    void subtract_replicas(const tile& samples, bool share);
    void measure_on_residual(int64_t first_millisecond, int64_t end_millisecond, bool share,
                             const channel_work& then);
    template <typename Work>
    void for_each_lock(int64_t first_millisecond, int64_t end_millisecond, bool share, Work work,
                       const channel_work& then);
    // Calls work(stretch) for each stretch of a tile on which a front end is to be measured.
    template <typename Work>
    void for_each_measured(const waveform_group& group, const tile& where, Work work) const;
    front_end::lag_sums measure_front_end(const waveform_group& group, const tile& stretch,
                                          planar replicas, workspace& space) const;
    void fit_front_ends();
    void cancel(size_t tile_number, workspace& space);

    const engine_settings d_settings;
    std::vector<signal_channel>& d_channels;
    worker_pool& d_pool;
    input_conditioner d_input;
    // The conditioned input, which becomes the residual in place once it has been tracked.
    planar_stream d_samples;
    std::vector<waveform_group> d_groups;
    std::vector<std::pair<signal_channel*, const waveform_group*>> d_locked;
    std::vector<workspace> d_workspaces;
    std::vector<tile> d_tiles;
    std::vector<std::vector<front_end::lag_sums>> d_lag_sums; // by tile, then by group
    int64_t d_cancelled_ms = 0, d_next_fit_ms = 0;
};

} // namespace gr::scint::core
