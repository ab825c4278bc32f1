// What the parts of the satellite engine share.
#pragma once

#include "core/signals/signal_table.h"

#include <cmath>
#include <cstdint>

namespace gr::scint::core
{

// How long the engine holds the stream back, and how it spends that time.
struct engine_timing {
    static constexpr int64_t longest_step_ms = 32;

    int64_t step_ms;    // it works in steps of whole milliseconds, so buffer sizes never show
    int64_t lag_ms;     // how far the smoothers look ahead
    int64_t opening_ms; // how much is searched before any of the stream goes out
    // Whether a step is tracked by other threads while the caller's draws an older one. Otherwise
    // each stage is finished before the next begins.
    bool tracks_in_background;

    int64_t delay_ms() const { return lag_ms + (tracks_in_background ? step_ms : 0); }
};

// A live stream must go out soon.
inline constexpr engine_timing live_timing{4, 32, 0, false};

// A recording may be held back for as long as helps. The fastest get less, to bound the memory.
inline engine_timing recording_timing(double samp_rate)
{
    const bool is_fast = samp_rate > 40e6;
    return {engine_timing::longest_step_ms, is_fast ? 160 : 288, is_fast ? 160 : 192, true};
}

struct engine_settings {
    double samp_rate;
    double centre_frequency; // the radio frequency that lies at 0 Hz in the stream
    // In Hz, of the smoother of the carrier's phase; 0 lets it follow the signal. The PLL sets its
    // own: see tracking/pll.h.
    double bandwidth = 0;
    engine_timing timing = live_timing;
    double onset = 0;

    double intermediate_frequency(const signal_type& type) const
    {
        return type.carrier - centre_frequency;
    }
};

} // namespace gr::scint::core
