#include "bindings.h"

PYBIND11_MODULE(_native, module)
{
    using namespace gr::scint::bindings;
    py::module::import("gnuradio.gr"); // registers the blocks' base classes

    module.attr("VERSION") = SCINT_VERSION;
    bind_fading_blocks(module);
    bind_gps_source(module);
    bind_gnss_source(module);
    bind_limiter(module);
    bind_thermal_noise(module);
    bind_monitor(module);
    bind_replay(module);
    bind_testbed(module);
    bind_satellite(module);
    bind_signal_table(module);
    bind_termination(module);
    bind_truth(module);
    bind_z_sampler(module);
    bind_gps_channel(module);
    bind_gnss_channel(module);
    bind_satellite_engine(module);
    bind_pipeline(module);
    bind_kernels(module);
    bind_checks(module);
}
