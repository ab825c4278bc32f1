// What acquisition hands to tracking.
#pragma once

#include <cstdint>

namespace gr::scint::core
{

// The signal at the start of one segment, which is a millisecond of its code.
struct signal_fix {
    int64_t index;
    double start;                 // in samples, with a fraction
    double doppler, doppler_rate; // in Hz and Hz/s
    double cycles;                // the carrier's phase, IF included, at `cycles_at`
    double cycles_at;
    double code_drift; // in chips/s, beyond what Doppler explains
    double amplitude;  // of the main components together
    double noise;      // the variance of one segment's correlation
};

// Pull-in makes a fix from at most, and at least, so much of the stream.
inline constexpr int pull_in_ms = 128;
inline constexpr int shortest_pull_in_ms = 36;

} // namespace gr::scint::core
