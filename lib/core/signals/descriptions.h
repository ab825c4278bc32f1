// The table's rows as the readers of logs need them.
#pragma once

#include "core/signals/signal_table.h"

namespace gr::scint::core
{

// Those that can be faded, in the table's order, and then those without codes.
std::vector<signal_description> describe_signals();

} // namespace gr::scint::core
