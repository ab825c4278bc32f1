// Turns a search's coarse fix into one that the loops can start from with no transient, or refutes
// it. It goes over the same stored samples several times, which a loop could not do.
#pragma once

#include "core/acquisition/code_search.h"
#include "core/tracking/signal_fix.h"
#include "core/tracking/signal_replica.h"

namespace gr::scint::core
{

inline constexpr int pull_in_transform_length = 512;

// The fix is for the segment that holds the window's first sample.
std::optional<signal_fix> pull_in(const signal_replica& signal, const coarse_fix& found,
                                  const stream_window& window, fft& transform);

} // namespace gr::scint::core
