#include "core/stream/pipeline.h"
#include "bindings.h"

namespace gr::scint::bindings
{
namespace
{

using byte_array = py::array_t<uint8_t, py::array::c_style>;

// Keeps one output buffer for the whole run. What process() returns holds until the next call.
struct buffered_pipeline {
    core::pipeline stages;
    core::output_bytes out;

    py::memoryview process(const byte_array& in)
    {
        return collect([&] { stages.process(in.data(), in.size(), out); });
    }

    py::memoryview finish()
    {
        return collect([&] { stages.finish(out); });
    }

    template <typename Work>
    py::memoryview collect(Work work)
    {
        out.resize(0);
        {
            const py::gil_scoped_release unlocked;
            work();
        }
        return py::memoryview::from_memory(out.data(), static_cast<py::ssize_t>(out.size()), true);
    }
};

array<core::sample> decode(const core::sample_format& format, const byte_array& in)
{
    array<core::sample> samples(static_cast<py::ssize_t>(in.size() * 8 / format.bits));
    format.decode(in.data(), samples.mutable_data(), samples.size());
    return samples;
}

} // namespace

void bind_pipeline(py::module& module)
{
    using core::sample_format;
    py::class_<sample_format>(module, "SampleFormat")
        .def(py::init([](const std::string& name) { return core::find_format(name); }), "name"_a)
        .def_readonly("name", &sample_format::name)
        .def_readonly("bits", &sample_format::bits)
        .def_readonly("is_real", &sample_format::is_real)
        .def_readonly("lowest", &sample_format::lowest)
        .def_readonly("highest", &sample_format::highest)
        .def_readonly("step", &sample_format::step)
        .def("decode", &decode, "data"_a);

    py::class_<buffered_pipeline>(module, "Pipeline")
        .def(py::init([](core::pipeline::stage chosen_stage, const std::string& in_format,
                         const std::string& out_format, bool conjugate, double gain_db,
                         double noise_power, const py::object& seed, const py::object& stream) {
                 const core::pipeline::settings chosen{in_format,
                                                       out_format,
                                                       conjugate,
                                                       gain_db,
                                                       noise_power,
                                                       to_seed("seed", seed),
                                                       to_seed("stream", stream)};
                 return buffered_pipeline{{chosen, std::move(chosen_stage)}, {}};
             }),
             "stage"_a, "in_format"_a, "out_format"_a, "conjugate"_a, "gain_db"_a, "noise_power"_a,
             "seed"_a, "stream"_a = 0)
        .def("process", &buffered_pipeline::process, "data"_a)
        .def("finish", &buffered_pipeline::finish)
        .def_property_readonly("samples",
                               [](const buffered_pipeline& self) { return self.stages.samples(); })
        .def_property_readonly(
            "left_over", [](const buffered_pipeline& self) { return self.stages.left_over(); })
        .def_property_readonly(
            "rounding_power",
            [](const buffered_pipeline& self) { return self.stages.rounding_power(); })
        .def_property_readonly(
            "first_non_finite",
            [](const buffered_pipeline& self) { return self.stages.first_non_finite(); })
        .def_property_readonly("clipped",
                               [](const buffered_pipeline& self) { return self.stages.clipped(); });

    module.def("noise_power", &core::noise_power, "samp_rate"_a, "cn0"_a, "carrier_power"_a);
}

} // namespace gr::scint::bindings
