// Finds the satellites at the start of a recording, so that they can be faded from its first
// sample.
#pragma once

#include "core/acquisition/searcher.h"

namespace gr::scint::core
{

// The first `milliseconds` of the input must be in `stage`. They are tracked again each time that
// more has been found, which uncovers weaker satellites. The last pass is left standing.
void search_opening(std::vector<signal_channel>& channels, canceller& stage, searcher& finder,
                    worker_pool& pool, int64_t milliseconds, int64_t step_ms);

} // namespace gr::scint::core
