#include "core/signals/l5_codes.h"

#include "core/signals/chips.h"

#include <array>

namespace gr::scint::core
{
namespace
{

// XB's advance in chips for PRN 1 to 32, from table 3-Ia.
constexpr std::array<int, 32> i_advances{
    266,  365,  804,  1138, 1509, 1559, 1756, 2084, 2170, 2303, 2527, 2687, 2930, 3471, 3940, 4132,
    4332, 4924, 5343, 5443, 5641, 5816, 5898, 5918, 5955, 6243, 6345, 6477, 6518, 6875, 7168, 7187};
constexpr std::array<int, 32> q_advances{
    1701, 323,  5292, 2020, 5429, 7136, 1041, 5947, 4315, 148,  535,  1939, 5206, 5910, 3595, 5135,
    6082, 6990, 3546, 1523, 4548, 4484, 1893, 3961, 7106, 5299, 4660, 276,  4389, 3783, 1591, 1601};
// For J01 to J10, which are PRN 193 to 202, as IS-QZSS-PNT assigns them.
constexpr std::array<int, 10> qzss_i_advances{5836, 926,  6086, 950,  5905,
                                              3240, 6675, 3197, 1555, 3589};
constexpr std::array<int, 10> qzss_q_advances{4757, 427,  5452, 5182, 6606,
                                              6531, 4268, 3115, 6835, 862};

chip_sequence l5_code(int xb_advance)
{
    constexpr shift_register xa{stages({9, 10, 12, 13}), 0x1fff, stages({13})};
    constexpr shift_register xb{stages({1, 3, 4, 6, 7, 8, 12, 13}), 0x1fff, stages({13})};
    // XA is reset one chip short of its period. XB runs through its own, wherever it starts.
    return add_chips(add_chips(chip_sequence(10230), xa.run(8190)), xb.run(8191), xb_advance);
}

} // namespace

chip_sequence l5i_code(satellite id)
{
    const size_t i = id.number() - 1;
    return l5_code(id.system() == constellation::qzss ? qzss_i_advances.at(i) : i_advances.at(i));
}

chip_sequence l5q_code(satellite id)
{
    const size_t i = id.number() - 1;
    return l5_code(id.system() == constellation::qzss ? qzss_q_advances.at(i) : q_advances.at(i));
}

symbol_pattern l5i_symbols(satellite /*id*/) { return {{0, 0, 0, 0, 1, 1, 0, 1, 0, 1}, 10}; }
symbol_pattern l5q_symbols(satellite /*id*/) { return {neuman_hofman_20(), 0}; }

} // namespace gr::scint::core
