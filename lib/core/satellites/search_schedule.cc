#include "core/satellites/search_schedule.h"

namespace gr::scint::core
{
namespace
{

// Points for each millisecond of the stream. A core transforms about 400,000 in that time.
constexpr double hurried_effort = 80e3, usual_effort = 12e3, idle_effort = 1.5e3;
// Searching a few bins again and pulling in cost about as much as this many passes over the
// samples.
constexpr double pull_in_passes = 1.5, snapshot_passes = 2;
constexpr int64_t stale_ms = 1000;
// With this many satellites in one window the receiver is on the ground, and its tuning is known.
// One that is not faded then matters only if a quick look there finds it, which is a third of a
// round.
constexpr std::ptrdiff_t telling_locks = 6;
constexpr double watching_effort = 0.55e3;
// Idle searching is saved up, as fetching a snapshot for a few bins costs more than they do.
constexpr int64_t idle_interval_ms = 256;

// A round goes through the likely window deeply, then each other window quickly, then each deeply.
// Between any two of those, the likely window gets a quick look.
constexpr size_t other_window_count = 9, quick_round = 2 * (1 + other_window_count),
                 whole_round = quick_round + 2 * other_window_count;

double weight_of(const signal_channel& channel)
{
    if (channel.why == interest::named)
        return 64;
    return channel.why == interest::any && channel.id.type == signal_table().data() ? 8 : 1;
}

size_t hurried_passes_for(const signal_channel& channel)
{
    if (channel.why == interest::named)
        return whole_round;
    return weight_of(channel) > 1 ? quick_round : channel.why == interest::any ? 2 : 1;
}

} // namespace

search_schedule::search_schedule(std::vector<signal_channel>& channels, canceller& stage,
                                 searcher& finder)
    : d_channels(channels), d_stage(stage), d_finder(finder)
{
    for (const signal_channel& each : channels)
        d_turns.push_back({0, hurried_passes_for(each)});
}

void search_schedule::skip_first_round()
{
    for (turn& each : d_turns)
        each.hurried_passes = 0;
}

void search_schedule::note_losses()
{
    for (size_t i = 0; i < d_turns.size(); ++i) {
        const signal_channel& channel = d_channels[i];
        if (d_turns[i].was_locked && !channel.lock) {
            const bool was_real = !std::isnan(channel.status.doppler);
            d_turns[i] = {was_real ? 0 : d_turns[i].passes,
                          was_real ? quick_round : d_turns[i].hurried_passes, d_effort_share, false,
                          d_stage.residual_end_ms()};
        }
        d_turns[i].was_locked = channel.lock != nullptr;
    }
}

// A C/A satellite that appears at once, as in a simulator, spoils the others until it is cancelled.
// If it is strong enough for that, it shows in the stream's power.
void search_schedule::note_change_of_power()
{
    constexpr double sigmas = 7;             // of one reading, so five of the difference of two
    constexpr int64_t least_pause_ms = 3000; // a radio's power may never be steady
    const int64_t now = d_stage.residual_end_ms();
    const double power = d_stage.input().level().power();
    if (d_power_at_glance == 0)
        d_power_at_glance = power;
    if (now < d_next_glance_ms || std::abs(power - d_power_at_glance) <=
                                      sigmas * d_stage.input().level().power_scatter() * power)
        return;
    d_power_at_glance = power;
    d_next_glance_ms = now + least_pause_ms;
    for (size_t i = 0; i < d_turns.size(); ++i) {
        if (!d_channels[i].lock && !d_turns[i].is_hurried() &&
            d_channels[i].id.type == signal_table().data()) {
            d_turns[i].glance_is_due = true;
            d_turns[i].changed_ms = now;
        }
    }
}

void search_schedule::survey_locks()
{
    d_in_orbit = d_finder.seems_in_orbit();
    d_on_ground = !d_in_orbit &&
                  telling_locks <=
                      std::count_if(d_channels.begin(), d_channels.end(),
                                    [](const signal_channel& each) { return each.status.locked; });
}

double search_schedule::effort_per_ms() const
{
    double effort = 0;
    for (size_t i = 0; i < d_turns.size(); ++i) {
        if (d_channels[i].lock)
            continue;
        const bool wanted = d_channels[i].why != interest::interfering;
        effort = std::max(effort, d_turns[i].is_hurried() ? hurried_effort
                                  : wanted                ? usual_effort
                                  : d_on_ground           ? watching_effort
                                                          : idle_effort);
    }
    return effort;
}

size_t search_schedule::place_in_round(size_t channel) const
{
    if (d_turns[channel].glance_is_due ||
        (d_on_ground && d_channels[channel].why == interest::interfering))
        return 0;
    const bool thorough = d_channels[channel].why == interest::named || d_in_orbit;
    return d_turns[channel].passes % (thorough ? whole_round : quick_round);
}

depth search_schedule::next_depth(size_t channel) const
{
    const size_t place = place_in_round(channel);
    return place == 1 || (place % 2 == 1 && place > quick_round) ? depth::deep : depth::quick;
}

doppler_window search_schedule::next_window(size_t channel) const
{
    doppler_window likely = d_finder.likely_window();
    if (const double last_seen = d_channels[channel].status.doppler;
        std::abs(last_seen - likely.centre) > likely.half_width)
        likely.centre = 1000 * std::round(last_seen / 1000);
    const size_t place = place_in_round(channel);
    if (place % 2 == 0 || place == 1)
        return likely;
    const std::vector<doppler_window> others = d_finder.other_windows();
    const size_t window = (place / 2 - 1) % other_window_count;
    return window < others.size() ? others[window] : likely;
}

double search_schedule::next_effort(size_t channel) const
{
    constexpr double bins_per_coherent_ms = 24; // in a window
    const signal_type& type = *d_channels[channel].id.type;
    return bins_per_coherent_ms * searcher::milliseconds_needed(type, next_depth(channel)) *
           d_finder.length(type);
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
        d_credit -= snapshot_passes *
                    (static_cast<double>(taken.end) + 2.0 * kept->blocks() * d_finder.length(type));
    }
    return kept;
}

bool search_schedule::is_running(size_t channel) const
{
    return std::any_of(d_running.begin(), d_running.end(),
                       [&](const running_search& each) { return each.channel == channel; });
}

// Worst-case fair queueing (Bennett and Zhang, 1996): of the signals that have not had more than
// their share, next is the one that will have had the least effort for its weight.
std::optional<size_t> search_schedule::next_in_turn(int64_t newest_ms) const
{
    std::optional<size_t> next;
    std::tuple<bool, bool, double> earliest;
    for (size_t i = 0; i < d_turns.size(); ++i) {
        const turn& own = d_turns[i];
        if (d_channels[i].lock || own.changed_ms > newest_ms || is_running(i))
            continue;
        const std::tuple order(!own.is_hurried(), own.effort_share > d_effort_share,
                               own.effort_share + next_effort(i) / weight_of(d_channels[i]));
        if (!next || order < earliest) {
            next = i;
            earliest = order;
        }
    }
    return next;
}

// Hurried passes are free.
void search_schedule::charge_pass(size_t channel)
{
    turn& own = d_turns[channel];
    if (std::exchange(own.glance_is_due, false))
        return;
    if (own.passes >= own.hurried_passes) {
        double all_weights = 0;
        for (const signal_channel& each : d_channels)
            all_weights += each.lock ? 0 : weight_of(each);
        own.effort_share += next_effort(channel) / weight_of(d_channels[channel]);
        d_effort_share += next_effort(channel) / all_weights;
    }
    ++own.passes;
}

bool search_schedule::start_search()
{
    const int64_t newest_ms = d_stage.residual_end_ms() - pull_in_ms;
    const std::optional<size_t> next = next_in_turn(newest_ms);
    if (!next)
        return false;

    const signal_channel& channel = d_channels[*next];
    const signal_type& type = *channel.id.type;
    const depth how = next_depth(*next);
    const auto [centre, half_width] = next_window(*next);
    charge_pass(*next);
    const int64_t oldest_ms =
        std::max(newest_ms - (channel.why == interest::named ? pull_in_ms : stale_ms),
                 d_turns[*next].changed_ms);
    d_running.push_back({*next,
                         how,
                         {snapshot(type, how, oldest_ms), channel.id.from, centre - half_width,
                          centre + half_width}});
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
    d_credit -= pull_in_passes * static_cast<double>(d_stage.residual(type, 0, pull_in_ms).end);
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
    note_losses();
    if (d_stage.residual_end_ms() < pull_in_ms)
        return;
    note_change_of_power();
    survey_locks();
    const double effort = effort_per_ms();
    const bool is_idle = effort <= idle_effort;
    d_unpaid_ms += milliseconds;
    if (is_idle && d_unpaid_ms < idle_interval_ms)
        return;
    const int64_t paid_ms = is_idle ? d_unpaid_ms : milliseconds;
    d_unpaid_ms = 0;
    d_credit = std::min(d_credit, 0.0) + effort * static_cast<double>(paid_ms);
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
