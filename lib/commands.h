// Messages on a `cmd` port.
#pragma once

#include "core/fader.h"

#include <gnuradio/logger.h>
#include <pmt/pmt.h>

#include <functional>

namespace gr::scint
{

struct command {
    core::change request;
    uint64_t offset = 0; // always in the past, so it means now
    std::optional<int> prn;
};

// Parses the message and runs it. Anything wrong is logged: an exception that left a message
// handler would kill the block's thread.
void handle_command(const pmt::pmt_t& message, gr::logger& log,
                    const std::function<void(const command&)>& run);

} // namespace gr::scint
