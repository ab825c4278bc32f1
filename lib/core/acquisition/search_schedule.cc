#include "core/acquisition/search_schedule.h"

namespace gr::scint::core
{
namespace
{

// Searching a few bins again and pulling in cost about as much as going through the samples this
// many times, and so does taking a snapshot.
constexpr double pull_in_cost = 1.5, snapshot_cost = 2;
constexpr int64_t stale_ms = 1000;
// Idle searching is saved up, as fetching a snapshot for a few bins costs more than they do.
constexpr int64_t idle_interval_ms = 256;

// In points for each millisecond of the stream. A core transforms about 400,000 in that time.
double effort_for(search_need need)
{
    switch (need) {
    case search_need::urgent:
        return 80e3;
    case search_need::wanted:
        return 12e3;
    case search_need::interferers:
        return 1.5e3;
    case search_need::ground_interferers:
        return 0.55e3; // their quick passes are a third of a round
    default:
        return 0;
    }
}

} // namespace

search_schedule::search_schedule(std::vector<signal_channel>& channels, canceller& stage,
                                 searcher& finder)
    : d_channels(channels), d_stage(stage), d_finder(finder), d_queue(channels, finder)
{
}

// A C/A satellite that appears at once, as in a simulator, spoils the others until it is cancelled.
// If it is strong enough for that, it shows in the stream's power.
void search_schedule::note_change_of_power()
{
    constexpr double sigmas = 7;             // of one reading, so five of the difference of two
    constexpr int64_t least_pause_ms = 3000; // a radio's power may never be steady
    const int64_t now = d_stage.residual_end_ms();
    const double power = d_stage.input().level().power();
    if (d_power_at_recheck == 0)
        d_power_at_recheck = power;
    if (now < d_next_recheck_ms || std::abs(power - d_power_at_recheck) <=
                                       sigmas * d_stage.input().level().power_scatter() * power)
        return;
    d_power_at_recheck = power;
    d_next_recheck_ms = now + least_pause_ms;
    d_queue.recheck_ca_signals(now);
}

// Snapshots are of the oldest samples that pull-in takes, and are shared for a while.
std::shared_ptr<const search_snapshot> search_schedule::snapshot(const signal_type& type, depth how,
                                                                 int64_t oldest_ms)
{
    std::shared_ptr<const search_snapshot>& kept = d_snapshots[{&type, how}];
    if (!kept || kept->first_millisecond() < oldest_ms) {
        kept = d_finder.snapshot(type, how, d_stage.residual_end_ms() - pull_in_ms);
        const stream_window taken =
            d_stage.residual(type, 0, searcher::milliseconds_needed(type, how));
        d_credit -= snapshot_cost *
                    (static_cast<double>(taken.end) + 2.0 * kept->blocks() * d_finder.length(type));
    }
    return kept;
}

bool search_schedule::is_running(size_t channel) const
{
    return std::any_of(d_running.begin(), d_running.end(),
                       [&](const running_search& each) { return each.channel == channel; });
}

bool search_schedule::start_search()
{
    const int64_t newest_ms = d_stage.residual_end_ms() - pull_in_ms;
    const std::optional<search_pass> pass =
        d_queue.take_next(newest_ms, [this](size_t channel) { return is_running(channel); });
    if (!pass)
        return false;

    const signal_channel& channel = d_channels[pass->channel];
    const auto [centre, half_width] = pass->window;
    const int64_t oldest_ms = std::max(
        newest_ms - (channel.why == interest::named ? pull_in_ms : stale_ms), pass->oldest_ms);
    d_running.push_back({pass->channel,
                         pass->how,
                         {snapshot(*channel.id.type, pass->how, oldest_ms), channel.id.from,
                          centre - half_width, centre + half_width}});
    return true;
}

// The snapshot may be old by now, so the signal is looked up again where pull-in will start.
void search_schedule::finish_search(const running_search& finished)
{
    const std::optional<coarse_fix> found = finished.search.result();
    if (!found)
        return;
    signal_channel& channel = d_channels[finished.channel];
    const signal_type& type = *channel.id.type;
    const int64_t first_ms = d_stage.residual_end_ms() - pull_in_ms;
    constexpr double doppler_change = 500; // Hz: a rocket's, while a snapshot goes stale
    if (const auto fix = d_finder.find(channel, snapshot(type, finished.how, first_ms),
                                       {found->doppler, doppler_change}))
        d_stage.begin_lock(channel, *fix);
    d_credit -= pull_in_cost * static_cast<double>(d_stage.residual(type, 0, pull_in_ms).end);
}

void search_schedule::give_bins(running_search& to)
{
    const signal_type& type = *d_channels[to.channel].id.type;
    const int blocks = searcher::milliseconds_needed(type, to.how) / type.search_ms;
    for (; d_credit > 0 && to.bins_due < to.search.bins_left(); ++to.bins_due)
        d_credit -= blocks * d_finder.length(type);
}

void search_schedule::plan(int64_t milliseconds)
{
    d_queue.note_losses(d_stage.residual_end_ms());
    if (d_stage.residual_end_ms() < pull_in_ms)
        return;
    note_change_of_power();
    d_queue.survey_locks();
    const search_need need = d_queue.need();
    const bool is_idle = need < search_need::wanted;
    d_unpaid_ms += milliseconds;
    if (is_idle && d_unpaid_ms < idle_interval_ms)
        return;
    const int64_t paid_ms = is_idle ? d_unpaid_ms : milliseconds;
    d_unpaid_ms = 0;
    d_credit = std::min(d_credit, 0.0) + effort_for(need) * static_cast<double>(paid_ms);
    for (; !d_running.empty() && d_running.front().search.bins_left() == 0;
         d_running.erase(d_running.begin()))
        finish_search(d_running.front());
    for (running_search& each : d_running)
        give_bins(each);
    while (d_credit > 0 && start_search())
        give_bins(d_running.back());
}

void search_schedule::do_task(size_t number, size_t worker)
{
    running_search& own = d_running[number];
    for (; own.bins_due > 0; --own.bins_due)
        own.search.search_next_bin(d_finder.transform(*d_channels[own.channel].id.type, worker));
}

} // namespace gr::scint::core
