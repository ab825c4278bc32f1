#include "bindings.h"

#include <gnuradio/scint/replay.h>

namespace gr::scint::bindings
{

void bind_replay(py::module& module)
{
    sync_block_class<replay>(
        module, "replay",
        "Multiply a stream by the history z, given at `rate` Hz. Output 1 is the interpolated "
        "z.\n\n"
        "After its last value z glides for 1 s to 1, or with `repeat` to its start.")
        .def(py::init([](double samp_rate, const array<core::sample>& z, double rate, bool repeat) {
                 return replay::make(samp_rate, to_history(z), rate, repeat);
             }),
             "samp_rate"_a, "z"_a, "rate"_a, "repeat"_a = false)
        .def("set_samp_rate", &replay::set_samp_rate, "samp_rate"_a, without_gil())
        .def("samp_rate", &replay::samp_rate, without_gil());
}

} // namespace gr::scint::bindings
