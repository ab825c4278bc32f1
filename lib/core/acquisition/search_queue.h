// Decides which missing signal is searched for next, and in which Doppler window and how deeply.
//
// A pass is one search for one signal in one window. A signal's passes go in rounds: the likely
// window deeply, then each other window quickly, then each deeply, with a quick pass in the likely
// window between any two. Its first passes after the start or a loss are urgent, and go before all
// others. After those, the signals share the effort by their weights.
#pragma once

#include "core/acquisition/searcher.h"

namespace gr::scint::core
{

struct search_pass {
    size_t channel;
    depth how;
    doppler_window window;
    int64_t oldest_ms; // earlier samples say nothing of where the signal is now
};

// How much searching the missing signals call for, from least to most.
enum class search_need {
    none,
    ground_interferers, // only signals that are not faded are missing, and their window is known
    interferers,        // the same, but they may be at any Doppler
    wanted,
    urgent
};

class search_queue
{
public:
    search_queue(const std::vector<signal_channel>& channels, const searcher& finder);

    // After an opening search that has found something, the first passes are not urgent.
    void end_urgency();
    // A signal that has been lost begins a new round.
    void note_losses(int64_t now_ms);
    // Gives each missing C/A signal one urgent pass in the likely window, outside its round.
    void recheck_ca_signals(int64_t now_ms);
    // Infers from the locks whether the receiver is on the ground or in orbit.
    void survey_locks();

    search_need need() const;
    // The pass that is due, if any can use the samples from `newest_ms` on. It counts as done.
    std::optional<search_pass> take_next(int64_t newest_ms,
                                         const std::function<bool(size_t)>& is_running);

private:
    struct signal_state {
        size_t passes = 0;       // since it was last locked
        size_t urgent_passes;    // how many of those are urgent
        double effort_share = 0; // so far, divided by its weight
        bool was_locked = false;
        int64_t changed_ms = 0;
        bool recheck_is_due = false;

        bool is_urgent() const { return recheck_is_due || passes < urgent_passes; }
    };

    size_t place_in_round(size_t channel) const;
    depth next_depth(size_t channel) const;
    doppler_window next_window(size_t channel) const;
    double next_effort(size_t channel) const;
    void count_pass(size_t channel);

    const std::vector<signal_channel>& d_channels;
    const searcher& d_finder;
    std::vector<signal_state> d_signals;
    double d_effort_share = 0; // what each signal would have had, were all served at once
    bool d_in_orbit = false, d_on_ground = false;
};

} // namespace gr::scint::core
