#include "bindings.h"

#include <gnuradio/scint/thermal_noise.h>

namespace gr::scint::bindings
{

void bind_thermal_noise(py::module& module)
{
    sync_block_class<thermal_noise>(
        module, "thermal_noise",
        "Add white Gaussian noise, so that a satellite of mean power carrier_power has a C/N0 of "
        "cn0 dB-Hz. Put it after the fading.")
        .def(py::init([](double samp_rate, double cn0, double carrier_power,
                         const py::object& seed) {
                 return thermal_noise::make(samp_rate, cn0, carrier_power, to_seed("seed", seed));
             }),
             "samp_rate"_a, "cn0"_a, "carrier_power"_a = 1.0, "seed"_a = 0)
        .def("set_samp_rate", &thermal_noise::set_samp_rate, "samp_rate"_a, without_gil())
        .def("set_cn0", &thermal_noise::set_cn0, "cn0"_a, without_gil())
        .def("set_carrier_power", &thermal_noise::set_carrier_power, "carrier_power"_a,
             without_gil())
        .def("samp_rate", &thermal_noise::samp_rate, without_gil())
        .def("cn0", &thermal_noise::cn0, without_gil())
        .def("carrier_power", &thermal_noise::carrier_power, without_gil());
}

} // namespace gr::scint::bindings
