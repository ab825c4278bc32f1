#pragma once

#include "core/signals/signal_table.h"

#include <string>

namespace gr::scint::core
{

// The signal of that name, in any letter case. The error lists those that the satellite has.
signal_id find_signal(satellite from, const std::string& name);

// A name, and the same with the letters of the systems that send it: "L1CA (G, J, S)".
struct signal_choice {
    std::string name, label;
};

// Each name that `find_signal` takes, once, with GPS's first.
std::vector<signal_choice> signal_choices();
// Their labels, with commas between.
std::string signal_list();

} // namespace gr::scint::core
