#include "blocks/support/satellite_reports.h"

namespace gr::scint
{
namespace
{

constexpr double z_rate = 100;
constexpr size_t z_values_per_message = 10;
constexpr double overdue_seconds = 5; // by then the search has been through its likely places
constexpr double early_seconds = 1;   // until then, a satellite that is there may well be unfound

} // namespace

satellite_reports::satellite_reports(gr::basic_block& block, gr::logger& log,
                                     const core::satellite_engine& engine, double samp_rate)
    : d_block(block), d_log(log), d_engine(engine), d_samp_rate(samp_rate)
{
    block.message_port_register_out(d_status_port);
    block.message_port_register_out(d_z_port);
    for (size_t i = 0; i < engine.faded_count(); ++i) {
        const core::signal_channel& each = engine.channel(i);
        d_signals.push_back({each, pmt::intern(each.id.from.name()),
                             pmt::intern(each.id.type->name), each.z->add_tap(z_rate)});
    }
}

std::string satellite_reports::reported::name() const
{
    const auto [from, type] = channel.id;
    return type == &core::signal_table().front() ? from.name() : from.name() + " " + type->name;
}

double satellite_reports::now() const
{
    return static_cast<double>(d_engine.received()) / d_samp_rate;
}

void satellite_reports::update()
{
    const bool status_due = now() >= d_next_status;
    if (status_due)
        d_next_status = std::floor(now()) + 1;
    for (reported& each : d_signals) {
        const bool changed = each.channel.status.locked != each.locked;
        if (changed || (status_due && each.channel.is_of_note()))
            publish_status(each);
        if (changed)
            log_lock_change(each);
        if (status_due)
            warn_if_inexact(each);
        if (each.tap->z.size() >= z_values_per_message)
            publish_z(each);
    }
    if (const auto first = d_engine.first_non_finite();
        first && !std::exchange(d_warned_of_non_finite, true))
        d_log.warn("the input has NaN or infinite samples, the first at {:.6f} s",
                   static_cast<double>(*first) / d_samp_rate);
    if (now() >= overdue_seconds && !std::exchange(d_was_overdue, true))
        warn_of_those_never_locked(true);
}

// Any stop may be the last, so it must warn. But a flowgraph may be locked many times, so only the
// first early stop and the first later one do.
void satellite_reports::note_stop(bool stream_ended)
{
    if (d_was_overdue)
        return;
    const bool early = now() < early_seconds;
    if (stream_ended)
        warn_of_those_never_locked(true);
    else if (!std::exchange(early ? d_stopped_early : d_stopped_later, true))
        warn_of_those_never_locked(!early);
}

void satellite_reports::publish_status(const reported& each)
{
    const core::signal_status& status = each.channel.status;
    d_block.message_port_pub(
        d_status_port,
        d_status_form.fill({pmt::from_double(now()), pmt::from_long(each.channel.id.from.prn()),
                            each.satellite, each.signal, pmt::from_bool(status.locked),
                            pmt::from_double(status.cn0), pmt::from_double(status.doppler),
                            pmt::from_double(status.error.decibels)}));
}

void satellite_reports::publish_z(reported& each)
{
    const double start = static_cast<double>(each.tap->first) / z_rate;
    const std::vector<core::sample> z = each.tap->take();
    if (each.channel.is_of_note())
        d_block.message_port_pub(
            d_z_port, d_z_form.fill({pmt::from_double(start), pmt::from_double(z_rate),
                                     pmt::from_long(each.channel.id.from.prn()), each.satellite,
                                     each.signal, pmt::init_c32vector(z.size(), z)}));
}

void satellite_reports::log_lock_change(reported& each)
{
    each.locked = each.channel.status.locked;
    each.ever_locked = true;
    if (!each.locked)
        d_log.warn("{:s} was lost at {:.2f} s, and is NOT FADED until it is locked again",
                   each.name(), now());
    else if (each.warned_of_absence)
        d_log.info("{:s} is locked at {:.2f} s, and its fading glides in", each.name(), now());
    each.warned_of_absence = !each.locked;
}

void satellite_reports::warn_if_inexact(reported& each)
{
    constexpr double hysteresis_db = 3;
    const core::fade_error& error = each.channel.status.error;
    if (error.cause == core::error_cause::unresolved) {
        if (each.locked && error.resolution_db > core::fade_error::warning_db &&
            !std::exchange(each.noted_as_unresolved, true))
            d_log.info("{:s} is too weak, or too briefly faded, to judge at {:.0f} s: an error of "
                       "up to {:.0f} dB could go unseen",
                       each.name(), now(), error.resolution_db);
        return;
    }
    const bool poor =
        each.locked &&
        error.decibels > core::fade_error::warning_db - (each.warned_of_error ? hysteresis_db : 0);
    if (poor && !each.warned_of_error)
        d_log.warn("{:s} is faded with an error of {:.0f} dB at {:.0f} s, so its deep fades are "
                   "partly filled. The likely cause: {:s}",
                   each.name(), error.decibels, now(), error.likely_cause());
    each.warned_of_error = poor;
}

void satellite_reports::warn_of_those_never_locked(bool had_time)
{
    constexpr const char* cut_short = "the flowgraph was stopped or locked before the search ended";
    constexpr const char* one_absent =
        "it has not been found; check that it is in view at 35 dB-Hz "
        "or more, and the sample rate and frequency";
    constexpr const char* all_absent =
        "no satellite has been found; check the sample rate and frequency";
    bool any_of_note = false;
    for (reported& each : d_signals) {
        any_of_note |= each.channel.is_of_note();
        if (each.channel.is_of_note() && !each.ever_locked) {
            each.warned_of_absence = true;
            d_log.warn("{:s} is NOT FADED after {:.1f} s: {:s}", each.name(), now(),
                       had_time ? one_absent : cut_short);
        }
    }
    if (!any_of_note)
        d_log.warn("NOTHING IS FADED after {:.1f} s: {:s}", now(),
                   had_time ? all_absent : cut_short);
}

} // namespace gr::scint
