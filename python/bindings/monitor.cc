#include "bindings.h"

#include <gnuradio/scint/monitor.h>

namespace gr::scint::bindings
{

void bind_monitor(py::module& module)
{
    sync_block_class<monitor>(module, "monitor",
                              "Measure a z stream. After each window (in seconds) the port `stats` "
                              "publishes time, s4, tau0 and deepest_fade_db.")
        .def(py::init(&monitor::make), "samp_rate"_a, "window"_a = 60.0)
        .def("s4", &monitor::s4)
        .def("tau0", &monitor::tau0)
        .def("deepest_fade_db", &monitor::deepest_fade_db, "In dB below the window's mean power.");
}

} // namespace gr::scint::bindings
