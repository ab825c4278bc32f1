#include "core/satellites/satellite_engine.h"
#include "bindings.h"
#include "core/signals/band.h"

namespace gr::scint::bindings
{

void bind_satellite_engine(py::module& module)
{
    using core::satellite_engine;
    using core::signal_id;
    using core::signal_status;
    py::class_<signal_id>(module, "Signal")
        .def_readonly("satellite", &signal_id::from)
        .def_property_readonly("name", [](const signal_id& self) { return self.type->name; })
        .def_property_readonly("carrier", [](const signal_id& self) { return self.type->carrier; })
        .def_property_readonly("chip_rate",
                               [](const signal_id& self) { return self.type->chip_rate; })
        .def_property_readonly("stream", &signal_id::stream);
    module.def("signals_in_band", &core::signals_in_band, "samp_rate"_a, "centre_frequency"_a,
               "satellites"_a);

    py::class_<signal_status>(module, "SignalStatus")
        .def_readonly("locked", &signal_status::locked)
        .def_readonly("cn0", &signal_status::mean_cn0)
        .def_readonly("doppler", &signal_status::doppler)
        .def_readonly("code_drift", &signal_status::code_drift)
        .def_readonly("power", &signal_status::power)
        .def_property_readonly(
            "error_db", [](const signal_status& self) { return self.overall_error.decibels; })
        .def_property_readonly(
            "resolution_db",
            [](const signal_status& self) { return self.overall_error.resolution_db; })
        .def_property_readonly(
            "masked_db", [](const signal_status& self) { return self.overall_error.masked_db; })
        .def_property_readonly("error_was_seen",
                               [](const signal_status& self) {
                                   return self.overall_error.cause != core::error_cause::unresolved;
                               })
        .def_property_readonly(
            "likely_cause",
            [](const signal_status& self) { return self.overall_error.likely_cause(); })
        .def_readonly("switches", &signal_status::switches);

    py::class_<satellite_engine, std::shared_ptr<satellite_engine>>(module, "SatelliteEngine")
        .def(py::init([](double samp_rate, double centre_frequency,
                         const std::vector<signal_id>& signals,
                         const std::vector<std::shared_ptr<core::z_sampler>>& samplers,
                         const std::vector<bool>& named, double bandwidth, double onset) {
                 std::vector<core::faded_signal> faded;
                 for (size_t i = 0; i < signals.size(); ++i)
                     faded.push_back({signals[i], samplers.at(i), named.at(i)});
                 auto engine = std::make_shared<satellite_engine>(
                     core::engine_settings{samp_rate, centre_frequency, bandwidth,
                                           core::recording_timing(samp_rate), onset},
                     faded);
                 engine->keep_switches();
                 return engine;
             }),
             "samp_rate"_a, "centre_frequency"_a, "signals"_a, "samplers"_a, "named"_a,
             "bandwidth"_a = 0.0, "onset"_a = 0.0)
        .def("interference",
             [](const satellite_engine& self) {
                 const auto [all, with_pulses, with_tones] = self.interference();
                 return std::tuple(all, with_pulses, with_tones);
             })
        .def("statuses", [](const satellite_engine& self) {
            std::vector<signal_status> all;
            for (size_t i = 0; i < self.faded_count(); ++i)
                all.push_back(self.channel(i).status);
            return all;
        });
    module.attr("FADE_IN_SECONDS") = core::signal_channel::fade_in_seconds;
    module.attr("WARNING_ERROR_DB") = core::fade_error::warning_db;
}

} // namespace gr::scint::bindings
