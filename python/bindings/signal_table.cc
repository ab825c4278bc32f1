#include "bindings.h"
#include "core/signals/descriptions.h"
#include "core/signals/signal_names.h"

namespace gr::scint::bindings
{

void bind_signal_table(py::module& module)
{
    using row = core::signal_description;
    py::class_<row>(module, "SignalDescription")
        .def_readonly("name", &row::name)
        .def_property_readonly("system",
                               [](const row& self) { return static_cast<char>(self.system); })
        .def_readonly("rinex_codes", &row::rinex_codes)
        .def_readonly("carrier", &row::carrier)
        .def_readonly("chip_rate", &row::chip_rate)
        .def_readonly("code_ms", &row::code_ms)
        .def_readonly("has_pilot", &row::has_pilot)
        .def_readonly("is_boc", &row::is_boc)
        .def(
            "symbol_ms",
            [](const row& self, core::satellite from) { return self.symbols(from).symbol_ms; },
            "satellite"_a);
    module.def("describe_signals", &core::describe_signals);
    module.def("signal_list", &core::signal_list,
               "For a help text: what can be faded singly, as in 'L1CA (G, J, S), ...'.");
    module.def("band_table", [] {
        py::dict frequencies;
        for (const auto& [name, frequency] : core::band_table())
            frequencies[name] = frequency;
        return frequencies;
    });
    module.def(
        "signal_table",
        [] {
            py::list rows;
            for (const core::signal_type& type : core::signal_table())
                rows.append(py::make_tuple(type.name, static_cast<char>(type.system), type.carrier,
                                           type.chip_rate, type.lowest_samp_rate));
            return rows;
        },
        "Each signal's name, system letter, carrier, chip rate and lowest sample rate.");
    module.def(
        "signal_codes",
        [](const std::string& satellite, const std::string& signal) {
            const auto to_bytes = [](const core::chip_sequence& chips) {
                return py::bytes(std::string(chips.begin(), chips.end()));
            };
            const core::signal_id id = core::find_signal(core::satellite::parse(satellite), signal);
            py::list parts;
            for (const core::component& each : id.type->components) {
                const core::symbol_pattern symbols = each.symbols(id.from);
                parts.append(py::make_tuple(to_bytes(each.code(id.from)), to_bytes(symbols.overlay),
                                            symbols.symbol_ms));
            }
            return parts;
        },
        "satellite"_a, "signal"_a,
        "Each component's code and overlay, a byte for a chip, and its symbols' length in ms.");
}

} // namespace gr::scint::bindings
