#include "core/kernels.h"
#include "bindings.h"

namespace gr::scint::bindings
{

void bind_kernels(py::module& module)
{
    module.def("kernel_name", [] { return core::kernels().name; });
    module.def("kernel_names", [] {
        std::vector<std::string> names;
        while (const core::kernel_set* set = core::available_kernels(names.size()))
            names.emplace_back(set->name);
        return names;
    });
}

} // namespace gr::scint::bindings
