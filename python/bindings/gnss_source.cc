#include "bindings.h"
#include "core/signals/signal_names.h"

#include <gnuradio/scint/gnss_source.h>

namespace gr::scint::bindings
{

void bind_gnss_source(py::module& module)
{
    const std::string help =
        "One unit-power GNSS test signal at baseband, with its data and pilot.\n\n"
        "satellite is a name such as 'E07', or a GPS PRN. doppler is in Hz, and delay (of code\n"
        "and data) 0 to 1 s. signal is one that lists the satellite's letter:\n" +
        core::signal_list() + ".";
    sync_block_class<gnss_source>(module, "gnss_source", help.c_str())
        .def(py::init([](double samp_rate, const std::variant<double, std::string>& satellite,
                         const std::string& signal, double doppler, const py::object& seed,
                         double delay) {
                 const auto* prn = std::get_if<double>(&satellite);
                 return gnss_source::make(samp_rate,
                                          prn ? core::satellite::gps(*prn).name()
                                              : std::get<std::string>(satellite),
                                          signal, doppler, to_seed("seed", seed), delay);
             }),
             "samp_rate"_a, "satellite"_a, "signal"_a, "doppler"_a = 0.0, "seed"_a = 0,
             "delay"_a = 0.0);
}

} // namespace gr::scint::bindings
