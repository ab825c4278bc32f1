// What the opening search and the running one share: where to look, and the transforms to look
// with.
#pragma once

#include "core/acquisition/pull_in.h"
#include "core/cancellation/canceller.h"

#include <map>

namespace gr::scint::core
{

// A quick search finds C/A code from about 40 dB-Hz, and a deep one from about 33.
enum class depth { quick, deep };

struct doppler_window {
    double centre, half_width;
};

class searcher
{
public:
    searcher(const std::vector<signal_channel>& channels, const canceller& stage, size_t workers);

    // Where satellites are for a receiver on the ground, given those that have been found.
    doppler_window likely_window() const;
    // The windows that cover the rest of +-50 kHz, nearest first. A low orbit or a cheap radio's
    // crystal needs those.
    std::vector<doppler_window> other_windows() const;
    // Whether the satellites that have been found lie too far apart for one window.
    bool seems_in_orbit() const;

    static int milliseconds_needed(const signal_type& type, depth how);
    std::shared_ptr<const search_snapshot> snapshot(const signal_type& type, depth how,
                                                    int64_t first_millisecond, size_t worker = 0);
    int length(const signal_type& type) const { return search_length(type, d_code_ms.at(&type)); }
    fft& transform(const signal_type& type, size_t worker = 0)
    {
        return *d_transforms[worker].at(length(type));
    }

    // Searches a whole window at once, and pulls in what it finds from the snapshot's start on.
    std::optional<signal_fix> find(signal_channel& channel,
                                   const std::shared_ptr<const search_snapshot>& snapshot,
                                   doppler_window window, size_t worker = 0);

private:
    std::pair<double, double> doppler_range() const;

    const std::vector<signal_channel>& d_channels;
    const canceller& d_stage;
    std::map<const signal_type*, int> d_code_ms;
    std::vector<std::map<int, std::unique_ptr<fft>>> d_transforms; // by worker, then by length
};

} // namespace gr::scint::core
