#include "core/signals/signal_table.h"

#include "core/signals/b1c_codes.h"
#include "core/signals/b1i_codes.h"
#include "core/signals/galileo_codes.h"
#include "core/signals/l1ca_codes.h"
#include "core/signals/l2c_codes.h"
#include "core/signals/l5_codes.h"

#include <cmath>

namespace gr::scint::core
{
namespace
{

constexpr double l2_frequency = 1227.6e6, l5_frequency = 1176.45e6, e5b_frequency = 1207.14e6;
constexpr double b1i_frequency = 1561.098e6, b3i_frequency = 1268.52e6;
constexpr phasor j{0, 1};

template <int SymbolMs>
symbol_pattern no_overlay(satellite /*id*/)
{
    return {{}, SymbolMs};
}

std::vector<signal_type> make_table()
{
    using std::sqrt;
    using form = subcarrier;
    const double half_power = sqrt(0.5);

    const std::vector<component> l1ca{{l1ca_code, no_overlay<20>, form::none, 1, 0}};
    // RTCA DO-229, appendix A: 500 symbols a second.
    const std::vector<component> sbas{{l1ca_code, no_overlay<2>, form::none, 1, 0}};
    // OS SIS ICD, section 2.3.3: B minus C. BOC(6,1) is added in B, and subtracted in C.
    const std::vector<component> e1{
        {e1c_code, e1c_symbols, form::boc_1_1, -sqrt(10.0 / 22), 0},
        {e1b_code, no_overlay<4>, form::boc_1_1, sqrt(10.0 / 22), 1},
        {e1c_code, e1c_symbols, form::boc_6_1, sqrt(1.0 / 22), 0},
        {e1b_code, no_overlay<4>, form::boc_6_1, sqrt(1.0 / 22), 1},
    };
    // BDS-SIS-ICD-B1C-1.0, section 4.2: the pilot's BOC(6,1) part is in phase with the data.
    const std::vector<component> b1c{
        {b1c_pilot_code, b1c_pilot_symbols, form::boc_1_1, j * sqrt(29.0 / 44), 0},
        {b1c_data_code, no_overlay<10>, form::boc_1_1, 0.5, 1},
        {b1c_pilot_code, b1c_pilot_symbols, form::boc_6_1, sqrt(1.0 / 11), 0},
    };
    const std::vector<component> b1i{{b1i_code, b1i_symbols, form::none, 1, 0}};
    // IS-GPS-200, section 3.2.2: CM and CL take turns on one carrier, CM first.
    const std::vector<component> l2c{
        {l2cm_code, no_overlay<20>, form::even_chips, half_power, 0},
        {l2cl_code, no_overlay<0>, form::odd_chips, half_power, 1},
    };
    // IS-GPS-705, section 3.3.1.5: Q lags I by 90 degrees.
    const std::vector<component> l5{
        {l5q_code, l5q_symbols, form::none, -j * half_power, 0},
        {l5i_code, l5i_symbols, form::none, half_power, 1},
    };
    // OS SIS ICD, section 2.3.1: the lower sideband of AltBOC, taken alone, is I + jQ.
    const std::vector<component> e5a{
        {e5aq_code, e5aq_symbols, form::none, j * half_power, 0},
        {e5ai_code, e5ai_symbols, form::none, half_power, 1},
    };

    // Name, system, RINEX codes (RINEX 4.01, tables 10 to 16), carrier, chip rate, lowest sample
    // rate, milliseconds of search, components. The search prefers earlier rows, so add at the end.
    return {
        {"L1CA", constellation::gps, "1 1C", l1_frequency, 1.023e6, 2e6, 4, l1ca},
        {"L1CA", constellation::qzss, "1 1C", l1_frequency, 1.023e6, 2e6, 4, l1ca},
        {"L1CA", constellation::sbas, "1 1C", l1_frequency, 1.023e6, 2e6, 1, sbas},
        {"E1", constellation::galileo, "1 1B 1C 1X", l1_frequency, 1.023e6, 3e6, 4, e1},
        {"B1C", constellation::beidou, "1D 1P 1X", l1_frequency, 1.023e6, 3e6, 10, b1c},
        {"B1I", constellation::beidou, "2 2I 2Q 2X", b1i_frequency, 2.046e6, 3e6, 1, b1i},
        {"L2C", constellation::gps, "2S 2L 2X", l2_frequency, 1.023e6, 2e6, 20, l2c},
        {"L5", constellation::gps, "5 5I 5Q 5X", l5_frequency, 10.23e6, 10e6, 1, l5},
        {"E5a", constellation::galileo, "5 5I 5Q 5X", l5_frequency, 10.23e6, 10e6, 1, e5a},
        {"L2C", constellation::qzss, "2S 2L 2X", l2_frequency, 1.023e6, 2e6, 20, l2c},
        {"L5", constellation::qzss, "5 5I 5Q 5X", l5_frequency, 10.23e6, 10e6, 1, l5},
    };
}

} // namespace

const std::vector<signal_type>& signal_table()
{
    static const std::vector<signal_type> table = make_table();
    return table;
}

const std::vector<signal_description>& signals_without_codes()
{
    using sky = constellation;
    // Name, system, RINEX codes, carrier, chip rate, milliseconds of code, symbols, pilot, BOC.
    static const std::vector<signal_description> table{
        {"L1CB", sky::qzss, "1E", l1_frequency, 1.023e6, 1, no_overlay<20>, false, true},
        {"E5b", sky::galileo, "7 7I 7Q 7X", e5b_frequency, 10.23e6, 1, no_overlay<4>, true, false},
        {"B3I", sky::beidou, "6 6I 6Q 6X", b3i_frequency, 10.23e6, 1, b1i_symbols, false, false},
    };
    return table;
}

const std::vector<named_band>& band_table()
{
    static const std::vector<named_band> table{
        {"L1", l1_frequency},  {"L2", l2_frequency},   {"L5", l5_frequency}, {"E1", l1_frequency},
        {"E5a", l5_frequency}, {"E5b", e5b_frequency}, {"E5", 1191.795e6},   {"E6", 1278.75e6},
    };
    return table;
}

} // namespace gr::scint::core
