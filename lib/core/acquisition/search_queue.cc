#include "core/acquisition/search_queue.h"

namespace gr::scint::core
{
namespace
{

// With this many satellites in one window the receiver is on the ground, and its tuning is known.
// A signal that is not faded then matters only if a quick pass in that window finds it.
constexpr std::ptrdiff_t telling_locks = 6;

// The passes of a round up to the last quick one, and all of them.
constexpr size_t other_window_count = 9, quick_round = 2 * (1 + other_window_count),
                 whole_round = quick_round + 2 * other_window_count;

double weight_of(const signal_channel& channel)
{
    if (channel.why == interest::named)
        return 64;
    return channel.why == interest::any && channel.id.type == signal_table().data() ? 8 : 1;
}

size_t urgent_passes_for(const signal_channel& channel)
{
    if (channel.why == interest::named)
        return whole_round;
    return weight_of(channel) > 1 ? quick_round : channel.why == interest::any ? 2 : 1;
}

} // namespace

search_queue::search_queue(const std::vector<signal_channel>& channels, const searcher& finder)
    : d_channels(channels), d_finder(finder)
{
    for (const signal_channel& each : channels)
        d_signals.push_back({0, urgent_passes_for(each)});
}

void search_queue::end_urgency()
{
    for (signal_state& each : d_signals)
        each.urgent_passes = 0;
}

void search_queue::note_losses(int64_t now_ms)
{
    for (size_t i = 0; i < d_signals.size(); ++i) {
        const signal_channel& channel = d_channels[i];
        if (d_signals[i].was_locked && !channel.lock) {
            const bool was_real = !std::isnan(channel.status.doppler);
            d_signals[i] = {was_real ? 0 : d_signals[i].passes,
                            was_real ? quick_round : d_signals[i].urgent_passes, d_effort_share,
                            false, now_ms};
        }
        d_signals[i].was_locked = channel.lock != nullptr;
    }
}

void search_queue::recheck_ca_signals(int64_t now_ms)
{
    for (size_t i = 0; i < d_signals.size(); ++i) {
        if (!d_channels[i].lock && !d_signals[i].is_urgent() &&
            d_channels[i].id.type == signal_table().data()) {
            d_signals[i].recheck_is_due = true;
            d_signals[i].changed_ms = now_ms;
        }
    }
}

void search_queue::survey_locks()
{
    d_in_orbit = d_finder.seems_in_orbit();
    d_on_ground = !d_in_orbit &&
                  telling_locks <=
                      std::count_if(d_channels.begin(), d_channels.end(),
                                    [](const signal_channel& each) { return each.status.locked; });
}

search_need search_queue::need() const
{
    search_need most = search_need::none;
    for (size_t i = 0; i < d_signals.size(); ++i) {
        if (d_channels[i].lock)
            continue;
        const bool wanted = d_channels[i].why != interest::interfering;
        most = std::max(most, d_signals[i].is_urgent() ? search_need::urgent
                              : wanted                 ? search_need::wanted
                              : d_on_ground            ? search_need::ground_interferers
                                                       : search_need::interferers);
    }
    return most;
}

size_t search_queue::place_in_round(size_t channel) const
{
    if (d_signals[channel].recheck_is_due ||
        (d_on_ground && d_channels[channel].why == interest::interfering))
        return 0;
    const bool thorough = d_channels[channel].why == interest::named || d_in_orbit;
    return d_signals[channel].passes % (thorough ? whole_round : quick_round);
}

depth search_queue::next_depth(size_t channel) const
{
    const size_t place = place_in_round(channel);
    return place == 1 || (place % 2 == 1 && place > quick_round) ? depth::deep : depth::quick;
}

doppler_window search_queue::next_window(size_t channel) const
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

double search_queue::next_effort(size_t channel) const
{
    constexpr double bins_per_coherent_ms = 24; // in a window
    const signal_type& type = *d_channels[channel].id.type;
    return bins_per_coherent_ms * searcher::milliseconds_needed(type, next_depth(channel)) *
           d_finder.length(type);
}

// Worst-case fair queueing (Bennett and Zhang, 1996): of the signals that have not had more than
// their share, next is the one that will have had the least effort for its weight.
std::optional<search_pass> search_queue::take_next(int64_t newest_ms,
                                                   const std::function<bool(size_t)>& is_running)
{
    std::optional<size_t> next;
    std::tuple<bool, bool, double> earliest;
    for (size_t i = 0; i < d_signals.size(); ++i) {
        const signal_state& own = d_signals[i];
        if (d_channels[i].lock || own.changed_ms > newest_ms || is_running(i))
            continue;
        const std::tuple order(!own.is_urgent(), own.effort_share > d_effort_share,
                               own.effort_share + next_effort(i) / weight_of(d_channels[i]));
        if (!next || order < earliest) {
            next = i;
            earliest = order;
        }
    }
    if (!next)
        return std::nullopt;
    const search_pass pass{*next, next_depth(*next), next_window(*next),
                           d_signals[*next].changed_ms};
    count_pass(*next);
    return pass;
}

// Urgent passes do not count against a signal's share of the effort.
void search_queue::count_pass(size_t channel)
{
    signal_state& own = d_signals[channel];
    if (std::exchange(own.recheck_is_due, false))
        return;
    if (own.passes >= own.urgent_passes) {
        double all_weights = 0;
        for (const signal_channel& each : d_channels)
            all_weights += each.lock ? 0 : weight_of(each);
        own.effort_share += next_effort(channel) / weight_of(d_channels[channel]);
        d_effort_share += next_effort(channel) / all_weights;
    }
    ++own.passes;
}

} // namespace gr::scint::core
