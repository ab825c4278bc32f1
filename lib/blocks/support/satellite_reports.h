// What a block tells the world of its satellites: on its ports `status` and `z`, and in the log.
#pragma once

#include "blocks/support/ports.h"
#include "core/satellites/satellite_engine.h"

#include <gnuradio/basic_block.h>

namespace gr::scint
{

class satellite_reports
{
public:
    satellite_reports(gr::basic_block& block, gr::logger& log, const core::satellite_engine& engine,
                      double samp_rate);

    // After each step of the stream.
    void update();
    // When the stream has ended, or else the flowgraph was stopped or locked. A block cannot tell
    // those two apart, and so does not know whether more will follow.
    void note_stop(bool stream_ended);

private:
    struct reported {
        const core::signal_channel& channel;
        pmt::pmt_t satellite, signal;
        std::shared_ptr<core::truth_tap> tap;
        bool locked = false, ever_locked = false, warned_of_absence = false,
             warned_of_error = false, noted_as_unresolved = false;

        std::string name() const;
    };

    double now() const;
    void publish_status(const reported& each);
    void publish_z(reported& each);
    void log_lock_change(reported& each);
    void warn_if_inexact(reported& each);
    void warn_of_those_never_locked(bool had_time);

    gr::basic_block& d_block;
    gr::logger& d_log;
    const core::satellite_engine& d_engine;
    const double d_samp_rate;
    const pmt::pmt_t d_status_port = pmt::intern("status"), d_z_port = pmt::intern("z");
    const message_form d_status_form{"time",   "prn", "satellite", "signal",
                                     "locked", "cn0", "doppler",   "error_db"};
    const message_form d_z_form{"time", "rate", "prn", "satellite", "signal", "z"};
    std::vector<reported> d_signals;
    double d_next_status = 1;
    bool d_warned_of_non_finite = false;
    // The occasions for a warning of absence that come only once.
    bool d_was_overdue = false, d_stopped_early = false, d_stopped_later = false;
};

} // namespace gr::scint
