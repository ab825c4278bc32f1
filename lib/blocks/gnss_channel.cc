#include "blocks/satellite_block.h"
#include "core/base/checks.h"
#include "core/signals/band.h"

#include <gnuradio/scint/gnss_channel.h>

#include <strings.h>

namespace gr::scint
{

class gnss_channel_impl : public satellite_block<gnss_channel>
{
public:
    gnss_channel_impl(const core::engine_settings& settings, satellite_controls controls)
        : gr::block("scint_gnss_channel", complex_ports(1, 1), complex_ports(1, 2)),
          satellite_block(settings, std::move(controls)), d_frequency(settings.centre_frequency)
    {
    }

    std::vector<std::string> satellites() const override
    {
        std::vector<std::string> names;
        for (const core::satellite each : listed())
            names.push_back(each.name());
        return names;
    }

    double frequency() const override { return d_frequency; }

    std::vector<signal_status> status() const override
    {
        return statuses([](core::signal_id id, const core::signal_status& now) {
            return signal_status{id.from.name(), id.type->name, id.from.prn(),     now.locked,
                                 now.cn0,        now.doppler,   now.error.decibels};
        });
    }

    void schedule(double time, std::optional<double> s4, std::optional<double> tau0,
                  std::optional<double> ramp, const std::optional<std::string>& satellite) override
    {
        run({{s4, tau0, ramp}, 0, core::check_time("time", time), parse(satellite)});
    }

    void set_profile(const std::vector<double>& time, const std::vector<double>& s4,
                     const std::vector<double>& tau0,
                     const std::optional<std::string>& satellite) override
    {
        follow(core::make_profile(time, s4, tau0), parse(satellite));
    }

    void set_replay(const std::string& satellite, const std::vector<gr_complex>& z, double rate,
                    bool repeat) override
    {
        replay(core::satellite::parse(satellite), z, rate, repeat);
    }

private:
    static std::optional<core::satellite> parse(const std::optional<std::string>& name)
    {
        return name ? std::optional(core::satellite::parse(*name)) : std::nullopt;
    }

    const double d_frequency;
};

gnss_channel::sptr gnss_channel::make(double samp_rate, const std::vector<std::string>& satellites,
                                      const std::vector<double>& s4,
                                      const std::vector<double>& tau0, uint64_t seed,
                                      double frequency, double bandwidth)
{
    std::optional<std::vector<core::satellite>> named;
    if (satellites.size() != 1 || strcasecmp(satellites[0].c_str(), "all") != 0) {
        named.emplace();
        for (const std::string& name : satellites)
            named->push_back(core::satellite::parse(name));
    }
    return gnuradio::make_block_sptr<gnss_channel_impl>(
        core::engine_settings{samp_rate, frequency, bandwidth},
        satellite_controls(samp_rate, core::signals_in_band(samp_rate, frequency, named), s4, tau0,
                           seed, named.has_value()));
}

} // namespace gr::scint
