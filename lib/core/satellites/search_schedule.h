// Keeps looking for the signals that are not locked, a little in each step of the stream. The
// effort is counted in points transformed and not in time, so the output is the same on every
// machine.
#pragma once

#include "core/satellites/searcher.h"

namespace gr::scint::core
{

class search_schedule
{
public:
    search_schedule(std::vector<signal_channel>& channels, canceller& stage, searcher& finder);

    // After an opening search that has found something, there is no first round to hurry through.
    void skip_first_round();

    // Locks what the last tasks have found, and sets new ones with the effort that is due for this
    // much of the stream.
    void plan(int64_t milliseconds);
    // All must be done before the next plan(). They touch nothing else of the engine.
    size_t tasks() const { return d_running.size(); }
    void do_task(size_t number, size_t worker);

private:
    struct turn {
        size_t passes = 0;       // since it was last locked
        size_t hurried_passes;   // how many of those are urgent
        double effort_share = 0; // so far, divided by its weight
        bool was_locked = false;
        int64_t changed_ms = 0;     // earlier samples say nothing of where it is now
        bool glance_is_due = false; // a quick look in the likely window, ahead of its round

        bool is_hurried() const { return glance_is_due || passes < hurried_passes; }
    };

    struct running_search {
        size_t channel;
        depth how;
        code_search search;
        int bins_due = 0;
    };

    void note_losses();
    void note_change_of_power();
    void survey_locks();
    double effort_per_ms() const;
    size_t place_in_round(size_t channel) const;
    depth next_depth(size_t channel) const;
    doppler_window next_window(size_t channel) const;
    double next_effort(size_t channel) const;
    std::optional<size_t> next_in_turn(int64_t newest_ms) const;
    void charge_pass(size_t channel);
    bool start_search();
    void finish_search(const running_search& finished);
    void give_bins(running_search& to);
    bool is_running(size_t channel) const;
    std::shared_ptr<const search_snapshot> snapshot(const signal_type& type, depth how,
                                                    int64_t oldest_ms);

    std::vector<signal_channel>& d_channels;
    canceller& d_stage;
    searcher& d_finder;
    std::vector<turn> d_turns;
    std::map<std::pair<const signal_type*, depth>, std::shared_ptr<const search_snapshot>>
        d_snapshots;
    std::vector<running_search> d_running;
    int64_t d_unpaid_ms = 0, d_next_glance_ms = 0;
    double d_power_at_glance = 0;
    double d_credit = 0, d_effort_share = 0;
    bool d_in_orbit = false, d_on_ground = false;
};

} // namespace gr::scint::core
