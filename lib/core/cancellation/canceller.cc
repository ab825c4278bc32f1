#include "core/cancellation/canceller.h"

namespace gr::scint::core
{
namespace
{

constexpr int64_t fit_interval_ms = 32;
constexpr int64_t slack_ms = 8; // segments and filters reach past either end
static_assert(engine_timing::longest_step_ms + slack_ms <= signal_estimator::settled_kept);
static_assert(engine_timing::longest_step_ms + slack_ms <= signal_tracker::input_sums_kept);

int64_t residual_kept_ms(const engine_settings& settings)
{
    return std::max(settings.timing.opening_ms, pull_in_ms + settings.timing.step_ms) + slack_ms;
}

size_t segments_kept(const engine_settings& settings)
{
    return static_cast<size_t>(settings.timing.lag_ms + 3 * settings.timing.step_ms + 2 * slack_ms);
}

} // namespace

canceller::canceller(const engine_settings& settings, const delay_line& raw,
                     std::vector<signal_channel>& channels, worker_pool& pool)
    : d_settings(settings), d_channels(channels), d_pool(pool),
      d_input(settings.samp_rate, settings.centre_frequency, raw,
              segments_kept(settings) + pull_in_ms),
      d_samples(settings.samp_rate, residual_kept_ms(settings), tile::longest + overrun)
{
    for (const signal_channel& each : channels)
        if (std::none_of(d_groups.begin(), d_groups.end(), [&](const waveform_group& group) {
                return group.response.serves(*each.id.type);
            }))
            d_groups.push_back({{*each.id.type, settings.samp_rate,
                                 settings.intermediate_frequency(*each.id.type)}});
    d_workspaces.assign(pool.workers(), {{}, std::vector<tile_buffer>(d_groups.size())});
}

int64_t canceller::cancelled_end() const
{
    return d_cancelled_ms ? aligned_start(millisecond_start(d_cancelled_ms, d_settings.samp_rate))
                          : INT64_MIN;
}

void canceller::begin_lock(signal_channel& channel, const signal_fix& start)
{
    const auto group =
        std::find_if(d_groups.begin(), d_groups.end(), [&](const waveform_group& each) {
            return each.response.serves(*channel.id.type);
        });
    channel.lock = std::make_unique<signal_lock>(
        channel.replica(), start, d_settings.samp_rate,
        d_settings.intermediate_frequency(*channel.id.type), d_settings.bandwidth,
        group->response.edges(), segments_kept(d_settings), cancelled_end());
    channel.lock->catch_up(d_input, d_samples);
}

void canceller::rewind()
{
    // The front ends stay as they are until the new pass has seen as much as the last.
    d_next_fit_ms = std::exchange(d_cancelled_ms, 0);
    d_input.rewind();
    for (waveform_group& group : d_groups)
        group.response.forget();
    for (signal_channel& each : d_channels) {
        if (each.lock && each.lock->is_refuted())
            each.refute();
        else if (each.lock)
            begin_lock(each, each.lock->improved_start());
    }
}

void canceller::conclude()
{
    for (const auto& [each, group] : d_locked)
        each->lock->conclude();
}

stream_window canceller::residual(const signal_type& type, int64_t first_millisecond,
                                  int64_t end_millisecond) const
{
    return {d_samples,
            d_settings.samp_rate,
            d_settings.intermediate_frequency(type),
            millisecond_start(first_millisecond, d_settings.samp_rate),
            millisecond_start(end_millisecond, d_settings.samp_rate),
            d_input.level().power_of_copy()};
}

bool canceller::worth_sharing(const tile& samples) const
{
    constexpr size_t least_samples = 400'000; // about 50 microseconds of one pass
    return samples.size() * d_locked.size() > least_samples;
}

void canceller::list_locks()
{
    d_locked.clear();
    for (waveform_group& group : d_groups) {
        group.channels.clear();
        for (signal_channel& each : d_channels) {
            if (each.lock && group.response.serves(*each.id.type)) {
                group.channels.push_back(&each);
                d_locked.emplace_back(&each, &group);
            }
        }
        const int64_t next_ms = d_input.milliseconds();
        group.choose_measuring(next_ms, millisecond_start(next_ms, d_settings.samp_rate));
    }
}

// Each thread takes several locks through the samples together, a stretch at a time, so that those
// are still in its cache for the next lock.
template <typename Work>
void canceller::for_each_lock(int64_t first_millisecond, int64_t end_millisecond, bool share,
                              Work work, const channel_work& then)
{
    constexpr double cached_samples = 20e3;
    const auto stretch_ms =
        static_cast<int64_t>(std::max(1.0, 1000 * cached_samples / d_settings.samp_rate));
    const size_t teams = share ? std::min(3 * d_pool.workers(), d_locked.size()) : 1;
    d_pool.run(teams, share, [&](size_t team, size_t) {
        for (int64_t done = first_millisecond; done < end_millisecond;) {
            done = std::min(done + stretch_ms, end_millisecond);
            for (size_t i = team; i < d_locked.size(); i += teams)
                work(*d_locked[i].first->lock, *d_locked[i].second,
                     millisecond_start(done, d_settings.samp_rate));
        }
        for (size_t i = team; i < d_locked.size() && then; i += teams)
            then(*d_locked[i].first);
    });
}

// Tracking catches up wherever the conditioner needs to know whether the signals have followed a
// change of the stream's power.
void canceller::condition_and_track(int64_t end_millisecond, int64_t real_end, bool share)
{
    while (d_input.milliseconds() < end_millisecond) {
        const int64_t first_millisecond = d_input.milliseconds();
        std::optional<level_follower::change> change;
        while (d_input.milliseconds() < end_millisecond && !change) {
            d_input.add(real_end, d_samples);
            change = d_input.level().change_to_judge();
        }
        for_each_lock(first_millisecond, d_input.milliseconds(), share,
                      [this](signal_lock& lock, const waveform_group& group, int64_t end) {
                          lock.track(d_input, d_samples, end, group.measured);
                      },
                      {});
        if (!change)
            continue;
        double evidence = 0;
        for (const auto& [each, group] : d_locked)
            if (!each->lock->lost_at())
                evidence += each->lock->tracker().evidence_for_level(
                    millisecond_start(change->first_millisecond, d_settings.samp_rate),
                    change->amplitude_if_noise);
        d_input.level().judge(evidence);
    }
}

void canceller::advance(int64_t millisecond, int64_t real_end, const channel_work& then)
{
    const int64_t first_ms = d_cancelled_ms, end_ms = std::max(millisecond - lag_ms, first_ms);
    const tile samples{millisecond_start(first_ms, d_settings.samp_rate),
                       millisecond_start(end_ms, d_settings.samp_rate)};
    list_locks();
    const bool share = worth_sharing(samples);

    condition_and_track(millisecond - input_conditioner::lookahead_ms, real_end, share);
    subtract_replicas(samples, share);
    d_cancelled_ms = end_ms;
    measure_on_residual(first_ms, end_ms, share, then);
    fit_front_ends();
}

void canceller::subtract_replicas(const tile& samples, bool share)
{
    cut_into_tiles(samples, d_tiles);
    for (tile& each : d_tiles)
        each = aligned(each);
    d_lag_sums.resize(d_tiles.size() * d_groups.size());
    d_pool.run(d_tiles.size(), share,
               [&](size_t i, size_t worker) { cancel(i, d_workspaces[worker]); });
}

// What is measured also steers each tracker's DLL.
void canceller::measure_on_residual(int64_t first_millisecond, int64_t end_millisecond, bool share,
                                    const channel_work& then)
{
    for_each_lock(
        first_millisecond, end_millisecond, share,
        [this](signal_lock& lock, const waveform_group&, int64_t end) {
            lock.measure(d_input, d_samples, end);
        },
        then);
    for (const auto& [each, group] : d_locked) {
        each->lock->steer(group->response.edges());
        each->set_neighbours(group->channels.size() - 1);
    }
}

void canceller::fit_front_ends()
{
    for (size_t i = 0; i < d_lag_sums.size(); ++i)
        for (const front_end::lag_sums& sums : d_lag_sums[i])
            d_groups[i % d_groups.size()].response.add(sums);
    if (d_cancelled_ms >= d_next_fit_ms) {
        d_next_fit_ms = d_cancelled_ms + fit_interval_ms;
        for (waveform_group& group : d_groups)
            group.response.solve();
    }
}

template <typename Work>
void canceller::for_each_measured(const waveform_group& group, const tile& where, Work work) const
{
    // Each lag is a pass over a stretch, so that must fit the nearest cache. A short one would
    // have too few samples for its longest lags.
    constexpr int64_t longest = 2800, shortest = 16 * front_end::max_reach;
    by_milliseconds(where, d_settings.samp_rate, [&](int64_t millisecond, const tile& part) {
        if (!group.channels.empty() && where.begin < group.cancelled_before &&
            part.size() >= shortest && millisecond % group.response.measuring_interval_ms() == 0 &&
            d_input.quality(*group.channels[0]->id.type, part.begin, part.end).is_fit)
            in_parts(part, longest, [&](const tile& stretch) { work(aligned(stretch)); });
    });
}

void canceller::cancel(size_t tile_number, workspace& space)
{
    const tile& where = d_tiles[tile_number];
    const planar left = d_samples.at(where.begin);
    for (size_t g = 0; g < d_groups.size(); ++g) {
        const auto& [response, channels, measured, cancelled_before] = d_groups[g];
        if (where.begin >= cancelled_before)
            continue;
        bool is_measured = false;
        for_each_measured(d_groups[g], where, [&](const tile&) { is_measured = true; });
        if (channels.empty() || !(response.is_active() || is_measured)) {
            for (const signal_channel* each : channels)
                each->lock->draw_tracked(left, where.begin, where.end, -1, chip_edges::hard);
            continue;
        }
        const int reach = response.reach();
        const planar replicas = space.replicas[g].cleared(where, reach);
        for (const signal_channel* each : channels)
            each->lock->draw_tracked(replicas + -reach, where.begin - reach, where.end + reach, -1,
                                     response.edges());
        response.shape().add_filtered(left, replicas, where.size());
    }
    d_samples.written(where.begin, where.end - where.begin);

    for (size_t g = 0; g < d_groups.size(); ++g) {
        std::vector<front_end::lag_sums>& sums = d_lag_sums[tile_number * d_groups.size() + g];
        sums.clear();
        for_each_measured(d_groups[g], where, [&](const tile& stretch) {
            const planar replicas =
                space.replicas[g].samples(where) + (stretch.begin - where.begin);
            sums.push_back(measure_front_end(d_groups[g], stretch, replicas, space));
        });
    }
}

front_end::lag_sums canceller::measure_front_end(const waveform_group& group, const tile& stretch,
                                                 planar replicas, workspace& space) const
{
    std::optional<planar> softening;
    if (group.response.tries_soft_edges()) {
        softening = space.softening.cleared(stretch, 0);
        for (const signal_channel* each : group.channels) {
            each->lock->draw_tracked(*softening, stretch.begin, stretch.end, 1, chip_edges::soft);
            each->lock->draw_tracked(*softening, stretch.begin, stretch.end, -1, chip_edges::hard);
        }
    }
    return group.response.measure(d_samples.at(stretch.begin), replicas, softening, stretch.size());
}

bool canceller::front_ends_have_changed() const
{
    return std::any_of(d_groups.begin(), d_groups.end(), [](const waveform_group& each) {
        return !each.channels.empty() && each.response.has_changed();
    });
}

} // namespace gr::scint::core
