// Keeps looking for the signals that are not locked, a little in each step of the stream. It runs
// the passes that search_queue chooses, a Doppler bin at a time. The effort is counted in points
// transformed and not in time, so the output is the same on every machine.
#pragma once

#include "core/acquisition/search_queue.h"

namespace gr::scint::core
{

class search_schedule
{
public:
    search_schedule(std::vector<signal_channel>& channels, canceller& stage, searcher& finder);

    void end_urgency() { d_queue.end_urgency(); }

    // Locks what the last tasks have found, and sets new ones with the effort that is due for this
    // much of the stream.
    void plan(int64_t milliseconds);
    // All must be done before the next plan(). They touch nothing else of the engine.
    size_t tasks() const { return d_running.size(); }
    void do_task(size_t number, size_t worker);

private:
    struct running_search {
        size_t channel;
        depth how;
        code_search search;
        int bins_due = 0;
    };

    void note_change_of_power();
    bool start_search();
    void finish_search(const running_search& finished);
    void give_bins(running_search& to);
    bool is_running(size_t channel) const;
    std::shared_ptr<const search_snapshot> snapshot(const signal_type& type, depth how,
                                                    int64_t oldest_ms);

    std::vector<signal_channel>& d_channels;
    canceller& d_stage;
    searcher& d_finder;
    search_queue d_queue;
    std::map<std::pair<const signal_type*, depth>, std::shared_ptr<const search_snapshot>>
        d_snapshots;
    std::vector<running_search> d_running;
    double d_credit = 0;     // the points that may still be transformed, or that are owed
    int64_t d_unpaid_ms = 0; // of the stream, for which no credit has been given yet
    int64_t d_next_recheck_ms = 0;
    double d_power_at_recheck = 0;
};

} // namespace gr::scint::core
