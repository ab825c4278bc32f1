#include "core/acquisition/opening_search.h"

namespace gr::scint::core
{
namespace
{

bool is_held(const signal_channel& channel) { return channel.lock && !channel.lock->is_refuted(); }

class opening_search
{
public:
    opening_search(std::vector<signal_channel>& channels, canceller& stage, searcher& finder,
                   worker_pool& pool, int64_t milliseconds, int64_t step_ms)
        : d_channels(channels), d_stage(stage), d_finder(finder), d_pool(pool),
          d_milliseconds(milliseconds), d_step_ms(step_ms)
    {
    }

    void look_everywhere(int64_t first_millisecond);
    bool has_found_any() const
    {
        return std::any_of(d_channels.begin(), d_channels.end(), is_held);
    }

    using choice = std::function<bool(const signal_channel&)>;

    // Returns whether any of the chosen signals was newly found.
    bool look(const choice& chosen, depth how, const std::vector<doppler_window>& windows)
    {
        std::vector<signal_channel*> missing;
        std::map<const signal_type*, std::shared_ptr<const search_snapshot>> snapshots;
        for (signal_channel& each : d_channels) {
            const signal_type& type = *each.id.type;
            const bool long_enough =
                d_stage.residual_end_ms() - d_first_millisecond >=
                std::max(shortest_pull_in_ms, searcher::milliseconds_needed(type, how));
            if (is_held(each) || !long_enough || !chosen(each))
                continue;
            missing.push_back(&each);
            if (!snapshots[&type])
                snapshots[&type] = d_finder.snapshot(type, how, d_first_millisecond);
        }
        std::vector<std::optional<signal_fix>> fixes(missing.size());
        d_pool.run(missing.size(), true, [&](size_t i, size_t worker) {
            for (size_t w = 0; w < windows.size() && !fixes[i]; ++w)
                fixes[i] = d_finder.find(*missing[i], snapshots.at(missing[i]->id.type), windows[w],
                                         worker);
        });
        if (std::none_of(fixes.begin(), fixes.end(),
                         [](const auto& fix) { return fix.has_value(); }))
            return false;
        d_stage.rewind();
        for (size_t i = 0; i < missing.size(); ++i)
            if (const std::optional<signal_fix>& fix = fixes[i])
                d_stage.begin_lock(*missing[i], *fix);
        track();
        return true;
    }

    // Strong satellites hide weak ones until they are cancelled.
    void look_repeatedly(const choice& chosen, const std::vector<doppler_window>& windows)
    {
        constexpr int most_rounds = 3;
        for (int round = 0; round < most_rounds && look(chosen, depth::quick, windows); ++round) {
        }
    }

    void track()
    {
        for (int64_t done = 0; done < d_milliseconds;)
            d_stage.advance(done = std::min(done + d_step_ms, d_milliseconds));
    }

private:
    std::vector<signal_channel>& d_channels;
    canceller& d_stage;
    searcher& d_finder;
    worker_pool& d_pool;
    int64_t d_milliseconds, d_step_ms, d_first_millisecond = 0;
};

void opening_search::look_everywhere(int64_t first_millisecond)
{
    d_first_millisecond = first_millisecond;
    // The signal that is cheapest to search for goes first, and shows where the others will be.
    const auto cost = [this](const signal_channel& each) {
        return std::pair(d_finder.length(*each.id.type), each.id.type);
    };
    const signal_type* cheapest =
        std::min_element(d_channels.begin(), d_channels.end(), [&](const auto& a, const auto& b) {
            return cost(a) < cost(b);
        })->id.type;
    const auto is_cheapest = [&](const signal_channel& each) { return each.id.type == cheapest; };
    const auto is_wanted = [](const signal_channel& each) {
        return each.why != interest::interfering;
    };
    const auto is_named = [](const signal_channel& each) { return each.why == interest::named; };
    const bool cheapest_is_ca = cheapest == &signal_table().front();

    look_repeatedly(is_cheapest, {d_finder.likely_window()});
    const bool lacks_some =
        std::any_of(d_channels.begin(), d_channels.end(),
                    [&](const signal_channel& each) { return is_wanted(each) && !is_held(each); });
    if (lacks_some && (cheapest_is_ca || !has_found_any()))
        look_repeatedly(is_cheapest, d_finder.other_windows());
    // A second attempt is not worth the cost of the others, unless it has found a C/A signal.
    if (first_millisecond > 0 && cheapest_is_ca && !has_found_any()) {
        look(is_named, depth::deep, {d_finder.likely_window()});
        return;
    }

    // For the longest codes a quick search saves less than it costs, unless they are likely there.
    look(
        [&](const signal_channel& each) {
            return !is_cheapest(each) && (each.id.type->search_ms < 10 || is_named(each));
        },
        depth::quick, {d_finder.likely_window()});
    look(is_wanted, depth::deep, {d_finder.likely_window()});
    const bool in_orbit = d_finder.seems_in_orbit();
    look(
        [&](const signal_channel& each) {
            return !is_cheapest(each) && (is_named(each) || (in_orbit && is_wanted(each)));
        },
        depth::quick, d_finder.other_windows());

    const bool cheapest_may_be_far = cheapest_is_ca && (in_orbit || !has_found_any());
    look(
        [&](const signal_channel& each) {
            return is_named(each) || (cheapest_may_be_far && is_cheapest(each) && is_wanted(each));
        },
        depth::deep, d_finder.other_windows());
}

} // namespace

void search_opening(std::vector<signal_channel>& channels, canceller& stage, searcher& finder,
                    worker_pool& pool, int64_t milliseconds, int64_t step_ms)
{
    opening_search search(channels, stage, finder, pool, milliseconds, step_ms);
    search.track();

    // A recording often opens with a glitch, while its radio settles.
    constexpr int64_t settled_ms = 32;
    for (const int64_t first_millisecond : {int64_t{0}, settled_ms})
        if (!search.has_found_any())
            search.look_everywhere(first_millisecond);

    // Again, with the front end and each signal's start as the passes so far have found them.
    constexpr int most_passes = 4; // a filter is found, then soft edges, then the filter for those
    for (int pass = 0; pass < most_passes && search.has_found_any() &&
                       (pass == 0 || stage.front_ends_have_changed());
         ++pass) {
        stage.rewind();
        search.track();
    }
    for (signal_channel& each : channels) {
        if (each.lock && each.lock->is_refuted())
            each.refute();
        else if (each.lock)
            each.lock->confirm();
        each.update_status(stage.input().level().gain());
    }
}

} // namespace gr::scint::core
