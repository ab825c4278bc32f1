#include "blocks/satellite_block.h"
#include "core/base/checks.h"

#include <gnuradio/scint/gps_channel.h>

namespace gr::scint
{

class gps_channel_impl : public satellite_block<gps_channel>
{
public:
    gps_channel_impl(const core::engine_settings& settings, satellite_controls controls)
        : gr::block("scint_gps_channel", complex_ports(1, 1), complex_ports(1, 2)),
          satellite_block(settings, std::move(controls))
    {
    }

    std::vector<int> prns() const override
    {
        std::vector<int> all;
        for (const core::satellite each : listed())
            all.push_back(each.prn());
        return all;
    }

    std::vector<satellite_status> status() const override
    {
        return statuses([](core::signal_id id, const core::signal_status& now) {
            return satellite_status{id.from.prn(), now.locked, now.cn0, now.doppler,
                                    now.error.decibels};
        });
    }

    void schedule(double time, std::optional<double> s4, std::optional<double> tau0,
                  std::optional<double> ramp, std::optional<int> prn) override
    {
        run({{s4, tau0, ramp}, 0, core::check_time("time", time), to_satellite(prn)});
    }

    void set_profile(const std::vector<double>& time, const std::vector<double>& s4,
                     const std::vector<double>& tau0, std::optional<int> prn) override
    {
        follow(core::make_profile(time, s4, tau0), to_satellite(prn));
    }

    void set_replay(int prn, const std::vector<gr_complex>& z, double rate, bool repeat) override
    {
        replay(core::satellite::gps(prn), z, rate, repeat);
    }

private:
    static std::optional<core::satellite> to_satellite(std::optional<int> prn)
    {
        return prn ? std::optional(core::satellite::gps(*prn)) : std::nullopt;
    }
};

gps_channel::sptr gps_channel::make(double samp_rate, const std::vector<int>& prns,
                                    const std::vector<double>& s4, const std::vector<double>& tau0,
                                    uint64_t seed, double intermediate_frequency, double bandwidth)
{
    core::check_between("the number of prns", static_cast<double>(prns.size()), 1, 32, "");
    core::check_rate("samp_rate", samp_rate);
    core::check_between("intermediate_frequency", intermediate_frequency, -samp_rate / 2,
                        samp_rate / 2, " Hz");
    std::vector<core::signal_id> signals;
    signals.reserve(prns.size());
    for (const int prn : prns)
        signals.push_back({core::satellite::gps(prn), &core::signal_table().front()});
    return gnuradio::make_block_sptr<gps_channel_impl>(
        core::engine_settings{samp_rate, core::l1_frequency - intermediate_frequency, bandwidth},
        satellite_controls(samp_rate, signals, s4, tau0, seed, true));
}

} // namespace gr::scint
