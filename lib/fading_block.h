// The controls that channel and source share: a lock and a message port around one fader.
#pragma once

#include "commands.h"

#include <mutex>
#include <stdexcept>

namespace gr::scint
{

template <typename Interface>
class fading_block : public Interface
{
public:
    void set_s4(double s4) override
    {
        const std::scoped_lock lock(d_mutex);
        d_fader.set({s4, {}, {}});
    }

    void set_tau0(double tau0) override
    {
        const std::scoped_lock lock(d_mutex);
        d_fader.set({{}, tau0, {}});
    }

    void set_samp_rate(double samp_rate) override
    {
        const std::scoped_lock lock(d_mutex);
        d_fader.set_samp_rate(samp_rate);
    }

    double s4() const override
    {
        const std::scoped_lock lock(d_mutex);
        return d_fader.model().s4();
    }

    double tau0() const override
    {
        const std::scoped_lock lock(d_mutex);
        return d_fader.model().tau0();
    }

    double samp_rate() const override
    {
        const std::scoped_lock lock(d_mutex);
        return d_fader.samp_rate();
    }

    void schedule(double time, std::optional<double> s4, std::optional<double> tau0,
                  std::optional<double> ramp) override
    {
        const std::scoped_lock lock(d_mutex);
        d_fader.schedule_at_time(time, {s4, tau0, ramp});
    }

    void set_profile(const std::vector<double>& time, const std::vector<double>& s4,
                     const std::vector<double>& tau0) override
    {
        auto rows = core::make_profile(time, s4, tau0);
        const std::scoped_lock lock(d_mutex);
        d_fader.set_profile(std::move(rows));
    }

protected:
    explicit fading_block(core::fader fader) : d_fader(std::move(fader))
    {
        const pmt::pmt_t port = pmt::intern("cmd");
        this->message_port_register_in(port);
        this->set_msg_handler(port, [this](const pmt::pmt_t& message) {
            handle_command(message, *this->d_logger, [this](const command& parsed) {
                if (parsed.prn)
                    throw std::invalid_argument("only gps_channel takes a prn");
                const std::scoped_lock lock(d_mutex);
                d_fader.schedule_at_sample(parsed.offset, parsed.request);
            });
        });
    }

    // The scheduler takes no lock around work(), so the block has its own.
    mutable std::mutex d_mutex;
    core::fader d_fader;
};

} // namespace gr::scint
