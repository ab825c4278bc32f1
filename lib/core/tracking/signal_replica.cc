#include "core/tracking/signal_replica.h"

namespace gr::scint::core
{
namespace
{

// Chips of the code's end stand before its start, and the reverse. This is even, and a whole number
// of words, so that it moves no chip within its word.
constexpr int64_t table_margin = 64;

std::vector<uint32_t> pack(const chip_sequence& code)
{
    std::vector<uint32_t> words((code.size() + 2 * table_margin) / 8 + 1);
    uint32_t window = 0;
    for (size_t k = 0, chip = code.size() - table_margin; k < 8 * words.size() + 24; ++k) {
        const uint32_t bit = 0x80000000U >> (k % 32);
        window = code[chip] ? window | bit : window & ~bit;
        chip = chip + 1 == code.size() ? 0 : chip + 1;
        if (k >= 31 && k % 8 == 7)
            words[(k - 31) / 8] = window;
    }
    return words;
}

// BOC(1,1) sends each chip, and then its opposite.
chip_sequence in_half_chips(const chip_sequence& code)
{
    chip_sequence halves(2 * code.size());
    for (size_t i = 0; i < halves.size(); ++i)
        halves[i] = code[i / 2] ^ (i % 2);
    return halves;
}

uint32_t to_turn(double cycles)
{
    return static_cast<uint32_t>(static_cast<int64_t>(cycles * 0x1p32 + (cycles < 0 ? -0.5 : 0.5)));
}

carrier_form quickest_carrier(const placement& where)
{
    constexpr double most_cycles = 1.0 / 8; // in one run
    return std::abs(where.cycles_per_sample) * held_samples <= most_cycles ? carrier_form::held
                                                                           : carrier_form::exact;
}

// What makes up for the signal that a held carrier loses: x / sin x, by its series.
double made_up(const placement& where, carrier_form carrier)
{
    const double x = pi * held_samples * where.cycles_per_sample;
    return carrier == carrier_form::held ? 1 + x * x * (1.0 / 6 + x * x * (7.0 / 360)) : 1;
}

} // namespace

double noise_gain(const placement& where)
{
    return std::pow(made_up(where, quickest_carrier(where)), 2);
}

double unit_power_scale(subcarrier form)
{
    return form == subcarrier::even_chips || form == subcarrier::odd_chips ? std::sqrt(2.0) : 1.0;
}

signal_replica::signal_replica(signal_id id) : d_id(id)
{
    double main_power = 0;
    for (const component& each : type().components) {
        const chip_sequence code = each.code(id.from);
        const int milliseconds = static_cast<int>(code.size()) / type().chips_per_ms();
        const bool is_split = each.form == subcarrier::boc_1_1;
        const int pieces = is_split ? 2 : 1;
        const size_t i = d_codes.size();
        if (i % 2)
            d_codes.back().pairs_with_next = type().components[i - 1].form == each.form &&
                                             d_codes.back().milliseconds == milliseconds;
        d_codes.push_back({pack(is_split ? in_half_chips(code) : code),
                           is_split ? subcarrier::none : each.form, pieces,
                           pieces * type().chips_per_ms(), milliseconds, false});
        if (each.symbols_of != i)
            continue;
        d_symbols[i] = each.symbols(id.from);
        main_power += std::norm(each.amplitude);
        ++d_main_components;
    }
    for (size_t i = 0; i < d_main_components; ++i)
        d_shares[i] = type().components[i].amplitude / std::sqrt(main_power);
}

replica signal_replica::from(const placement& where, int64_t sample_number, size_t component,
                             size_t codes) const
{
    const packed_code& code = d_codes[component];
    const int64_t period = code.milliseconds;
    const int64_t segment = period > 1 ? (where.index % period + period) % period : 0;
    const auto skipped = static_cast<double>(sample_number - where.begin);
    const double chip = std::clamp(where.chip, -max_chip_offset, max_chip_offset) +
                        skipped * where.chips_per_sample;
    const double scale = code.pieces_per_chip * 0x1p32;
    const int64_t whole = segment * code.pieces_per_ms + table_margin;
    return {{code.words.data(), codes > 1 ? d_codes[component + 1].words.data() : nullptr},
            static_cast<uint64_t>((whole << 32) + static_cast<int64_t>(chip * scale)),
            static_cast<uint64_t>(static_cast<int64_t>(where.chips_per_sample * scale)),
            to_turn(where.cycles + skipped * where.cycles_per_sample),
            to_turn(where.cycles_per_sample),
            code.form};
}

void signal_replica::correlate_codes(const planar_stream& in, const placement& where, int64_t begin,
                                     int64_t end, size_t component, size_t codes, size_t steering,
                                     carrier_form carrier, correlation* results) const
{
    // The correlation peak of BOC(1,1) falls off three times as steeply as that of plain chips. Its
    // code must be that much more exact, which a narrower spacing gives where the rate allows one.
    const packed_code& code = d_codes[component];
    const bool is_steep = code.pieces_per_chip > 1;
    const double spacing = is_steep ? std::clamp(where.chips_per_sample, 0.05, 0.125) : 0.25;
    const double steepness = is_steep ? 3 : 1;
    const int64_t lead = past_boundary(begin), length = end - begin;
    std::array<sample, 4> sums;
    d_kernels->correlate(floats(sums.data()), in.at(begin - lead),
                         {static_cast<size_t>(lead), static_cast<size_t>(lead + length)},
                         from(where, begin - lead, component, codes),
                         {static_cast<uint32_t>(steering),
                          static_cast<uint32_t>(spacing * code.pieces_per_chip * 0x1p32)},
                         carrier);
    const double scale =
        made_up(where, carrier) * unit_power_scale(code.form) / static_cast<double>(length);
    for (size_t k = 0; k < codes; ++k)
        results[k] = {scale * phasor(sums[k]), scale / (2 * steepness) * phasor(sums[2 + k])};
}

correlation signal_replica::correlate(const planar_stream& in, const placement& where,
                                      size_t component, bool with_code_error) const
{
    correlation result;
    correlate_codes(in, where, where.begin, where.end, component, 1, with_code_error,
                    carrier_form::exact, &result);
    return result;
}

component_correlations signal_replica::correlate_part(const planar_stream& in,
                                                      const placement& where, int64_t begin,
                                                      int64_t end, size_t count,
                                                      size_t steering) const
{
    component_correlations results;
    for (size_t i = 0, codes = 0; i < count; i += codes) {
        codes = d_codes[i].pairs_with_next && i + 1 < count ? 2 : 1;
        correlate_codes(in, where, begin, end, i, codes, std::clamp(steering, i, i + codes) - i,
                        quickest_carrier(where), &results[i]);
    }
    return results;
}

void signal_replica::draw(planar out, int64_t begin, int64_t end, const drawn_segment& segment,
                          phasor factor, phasor step, chip_edges edges) const
{
    const int64_t lead = past_boundary(begin);
    // The kernel is quicker with a gain of 1, so a steady one goes into the weights.
    const phasor steady = step == 0.0 ? std::exchange(factor, 1) : 1;
    const sample first(factor - static_cast<double>(lead) * step), growth(step);
    for (size_t i = 0, codes = 0; i < d_codes.size(); i += codes) {
        const subcarrier form = d_codes[i].form;
        codes = d_codes[i].pairs_with_next ? 2 : 1;
        const phasor scale = steady * unit_power_scale(form);
        const std::array weights{sample(scale * segment.gains[i]),
                                 sample(scale * segment.gains[i + codes - 1])};
        const bool outside_band = edges == chip_edges::soft && form == subcarrier::boc_6_1 &&
                                  segment.where.chips_per_sample * edges_per_chip(form) > 1;
        if (outside_band || (weights[0] == 0.0F && weights[1] == 0.0F))
            continue;
        d_kernels->draw(
            out + -lead, {static_cast<size_t>(lead), static_cast<size_t>(lead + end - begin)},
            from(segment.where, begin - lead, i, codes), floats(weights.data()),
            {first.real(), first.imag(), growth.real(), growth.imag()}, edges == chip_edges::soft);
    }
}

} // namespace gr::scint::core
