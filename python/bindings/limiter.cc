#include "bindings.h"

#include <gnuradio/scint/limiter.h>

namespace gr::scint::bindings
{

void bind_limiter(py::module& module)
{
    sync_block_class<limiter>(module, "limiter",
                              "Attenuate by backoff_db, then hold I and Q within +-127/128 so "
                              "that no radio's converter wraps.")
        .def(py::init(&limiter::make), "backoff_db"_a = 0.0)
        .def("set_backoff_db", &limiter::set_backoff_db, "backoff_db"_a)
        .def("backoff_db", &limiter::backoff_db)
        .def("clipped", &limiter::clipped, "The number of samples clipped so far.");
}

} // namespace gr::scint::bindings
