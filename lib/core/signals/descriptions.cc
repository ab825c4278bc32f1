#include "core/signals/descriptions.h"

namespace gr::scint::core
{
namespace
{

signal_description describe(const signal_type& type)
{
    const satellite any = satellite::all_of(type.system).front();
    const component& acquired = type.components.front();
    // A code that takes turns with another has every second chip.
    const double chip_rate = type.chip_rate / (acquired.form == subcarrier::even_chips ? 2 : 1);
    const int code_ms = static_cast<int>(acquired.code(any).size()) / type.chips_per_ms();
    const bool is_boc = acquired.form == subcarrier::boc_1_1;

    bool has_pilot = false;
    auto symbols = acquired.symbols;
    for (const component& each : type.components) {
        if (each.symbols(any).symbol_ms == 0)
            has_pilot = true;
        else
            symbols = each.symbols;
    }
    return {type.name, type.system, type.rinex_codes, type.carrier, chip_rate,
            code_ms,   symbols,     has_pilot,        is_boc};
}

} // namespace

std::vector<signal_description> describe_signals()
{
    std::vector<signal_description> all;
    for (const signal_type& type : signal_table())
        all.push_back(describe(type));
    all.insert(all.end(), signals_without_codes().begin(), signals_without_codes().end());
    return all;
}

} // namespace gr::scint::core
