// Reading a satellite's replica, for the kernels that correlate with it and that draw it.
#pragma once

#include "core/kernels/vectors.h"

namespace gr::scint::core
{

namespace
{

#ifdef SCINT_PLAIN_KERNELS

size_t codes_of(const replica& signal) { return signal.chips[1] ? 2 : 1; }

double code_at(const replica& signal, size_t code, uint64_t phase)
{
    const uint64_t chip = phase >> 32;
    const auto fraction = static_cast<uint32_t>(phase);
    const double sign = (signal.chips[code][chip / 8] << (chip % 32)) >> 31 ? -1 : 1;
    switch (signal.form) {
    case subcarrier::boc_6_1:
        return (6 * fraction) >> 31 ? -sign : sign;
    case subcarrier::even_chips:
        return chip % 2 ? 0 : sign;
    case subcarrier::odd_chips:
        return chip % 2 ? sign : 0;
    default:
        return sign;
    }
}

// A triangle that reaches one sample to either side has this share of its area beyond `distance`.
double share_beyond(double distance) { return std::pow(std::max(1 - distance, 0.0), 2) / 2; }

// The mean under that triangle.
double soft_code_at(const replica& signal, size_t code, uint64_t phase)
{
    const uint32_t edges = edges_per_chip(signal.form);
    const uint64_t piece = (uint64_t{1} << 32) / edges;
    const double since_edge = static_cast<uint32_t>(edges * phase),
                 period = static_cast<double>(edges * signal.code_step);
    const double own = code_at(signal, code, phase);
    return own + (code_at(signal, code, phase - piece) - own) * share_beyond(since_edge / period) +
           (code_at(signal, code, phase + piece) - own) *
               share_beyond((0x1p32 - since_edge) / period);
}

phasor carrier_at(const replica& signal, size_t i)
{
    const auto phase = static_cast<uint32_t>(signal.carrier_phase + i * signal.carrier_step);
    return std::polar(1.0, 2 * pi * 0x1p-32 * phase);
}

#else

// What need not be done for each vector is done for each row of samples.
constexpr size_t row = overrun, vectors_in_row = row / lanes;

size_t row_start(size_t sample_number) { return sample_number - sample_number % row; }

// Steps along a code one vector at a time. The chips under a row all lie in one word of the table,
// so each lane finds its own with a shift instead of a gather.
template <subcarrier Form, size_t Codes>
class code_walker
{
public:
    // A lane keeps its phase modulo 32 chips, which leaves 27 bits for the fraction.
    static constexpr unsigned whole_bits = 5, fraction_bits = 32 - whole_bits;
    static constexpr uint32_t one_chip = 1U << fraction_bits;

    __attribute__((always_inline)) code_walker(const replica& signal, size_t first)
        : d_chips{signal.chips[0], signal.chips[1]},
          d_earliest(signal.code_phase + first * signal.code_step - (uint64_t{1} << 32)),
          d_row_step(row * signal.code_step),
          d_per_period(1 /
                       static_cast<float>(static_cast<uint32_t>(signal.code_step >> whole_bits) *
                                          edges_per_chip(Form))),
          d_lane_step(static_cast<uint32_t>((lanes * signal.code_step + (1U << (whole_bits - 1))) >>
                                            whole_bits)),
          d_lane_phase(
              static_cast<uint32_t>((signal.code_phase + first * signal.code_step) >> whole_bits) +
              lane_numbers() * static_cast<uint32_t>(signal.code_step >> whole_bits))
    {
    }

    // Call before the first vector of each row.
    void enter_row()
    {
        for (size_t code = 0; code < Codes; ++code)
            d_words[code] = words{} + d_chips[code][d_earliest >> 35];
        d_earliest += d_row_step;
    }

    void advance() { d_lane_phase += d_lane_step; }

    // `value` times a code, which is moved ahead by `shift` in 2^-27 chips.
    reals times(reals value, size_t code, uint32_t shift = 0) const
    {
        return without_gaps(negated_where_top_bit(value, sign_bits(code, shift)), shift);
    }

    reals chips(size_t code, uint32_t shift = 0) const
    {
        return without_gaps(signs_of_top_bits(sign_bits(code, shift)), shift);
    }

    // A code that is moved ahead by `shift`, less the same moved back.
    reals early_less_late(size_t code, uint32_t shift) const
    {
#ifdef __AVX512F__
        // The late chip and the next pick the difference, which counts only near their edge.
        if constexpr (Form == subcarrier::none) {
            const words late = d_lane_phase + (2 * one_chip - shift);
            const __m512i two_chips = _mm512_maskz_rolv_epi32(
                0xffff, bits_as<__m512i>(d_words[code]), bits_as<__m512i>(late >> fraction_bits));
            const __mmask16 near_edge = _mm512_cmpgt_epu32_mask(
                bits_as<__m512i>(late << whole_bits),
                bits_as<__m512i>(words{} + ((one_chip - 2 * shift) << whole_bits) - 1));
            return _mm512_maskz_permutevar_ps(near_edge, _mm512_setr4_ps(0, -2, 2, 0), two_chips);
        }
#endif
        return chips(code, shift) - chips(code, -shift);
    }

    // The mean of a code under a triangle that reaches one sample to either side.
    reals soft(size_t code) const
    {
        constexpr uint32_t edges = edges_per_chip(Form);
        constexpr float root_half = 0.70710678F;
        const auto share_beyond = [](reals root) {
            root = root > 0 ? root : reals{};
            return root * root;
        };
        const reals since_edge = to_reals(bits_as<ints>((d_lane_phase * edges) & (one_chip - 1)));
        const reals slope = all(root_half * d_per_period);
        const reals before = share_beyond(multiply_add(since_edge, -slope, all(root_half))),
                    after = share_beyond(multiply_add(
                        since_edge, slope, root_half - static_cast<float>(one_chip) * slope));
        return times(1 - before - after, code) + times(before, code, -(one_chip / edges)) +
               times(after, code, one_chip / edges);
    }

private:
    words sign_bits(size_t code, uint32_t shift) const
    {
        const words phase = d_lane_phase + shift, bits = d_words[code] << (phase >> fraction_bits);
        return Form == subcarrier::boc_6_1 ? bits ^ (phase * (6U << whole_bits)) : bits;
    }

    reals without_gaps(reals value, uint32_t shift) const
    {
        const ints odd = bits_as<ints>((d_lane_phase + shift) << (whole_bits - 1)) >> 31;
        if constexpr (Form == subcarrier::even_chips)
            return bits_as<reals>(bits_as<ints>(value) & ~odd);
        if constexpr (Form == subcarrier::odd_chips)
            return bits_as<reals>(bits_as<ints>(value) & odd);
        return value;
    }

    const uint32_t* d_chips[2];
    uint64_t d_earliest, d_row_step;
    float d_per_period;
    uint32_t d_lane_step;
    words d_lane_phase, d_words[Codes]{};
};

struct complexes {
    reals re, im;

    complexes operator*(const complexes& other) const
    {
        return {multiply_add(re, other.re, -im * other.im),
                multiply_add(re, other.im, im * other.re)};
    }
};

complexes unit_phasors(words turns)
{
    complexes result{};
    polar(all(1), turns, result.re, result.im);
    return result;
}

// The carrier at a sample is the product of two factors: one for its place among `Stride` samples,
// which never changes, and one for that stride. The second comes for `lanes` strides at a time.
template <size_t Stride>
struct carrier_walker {
    static constexpr size_t run = lanes * Stride; // samples

    complexes of_places[Stride / lanes], of_strides, turn;

    __attribute__((always_inline)) carrier_walker(const replica& signal, size_t first)
        : of_strides(unit_phasors(lane_numbers() * (signal.carrier_step * uint32_t{Stride}))),
          turn(unit_phasors(words{} + signal.carrier_step * uint32_t{run}))
    {
        for (size_t v = 0; v < Stride / lanes; ++v)
            of_places[v] = unit_phasors(
                (lane_numbers() + static_cast<uint32_t>(first + v * lanes)) * signal.carrier_step +
                signal.carrier_phase);
    }

    complexes next_run()
    {
        // Plane by plane: GCC would copy the pair in narrow pieces, which stalls the next load.
        const reals re = of_strides.re, im = of_strides.im;
        of_strides = complexes{re, im} * turn;
        return {re, im};
    }
};

// Calls work(form, codes) with both as constants, so that each case gets a loop of its own.
template <typename Work>
void with_constants(const replica& signal, Work work)
{
    using one = std::integral_constant<size_t, 1>;
    const auto with_codes = [&](auto form) {
        return signal.chips[1] ? work(form, std::integral_constant<size_t, 2>())
                               : work(form, one());
    };
    switch (signal.form) {
    case subcarrier::boc_6_1:
        return with_codes(std::integral_constant<subcarrier, subcarrier::boc_6_1>());
    case subcarrier::even_chips:
        return work(std::integral_constant<subcarrier, subcarrier::even_chips>(), one());
    case subcarrier::odd_chips:
        return work(std::integral_constant<subcarrier, subcarrier::odd_chips>(), one());
    default:
        return with_codes(std::integral_constant<subcarrier, subcarrier::none>());
    }
}

// Gives a function that puts 0 in those lanes of the vector at `at` that hold none of the samples.
inline __attribute__((always_inline)) auto lanes_within(sample_range samples, size_t at)
{
    const auto number = bits_as<ints>(lane_numbers() + static_cast<uint32_t>(at));
    const ints kept = (number >= static_cast<int32_t>(samples.first)) &
                      (number < static_cast<int32_t>(samples.end));
    return [kept](reals v) { return bits_as<reals>(bits_as<ints>(v) & kept); };
}

// Calls step(first sample, number in its row, factor, inside) for each vector of the rows that hold
// any of the samples. inside(v) is v with 0 in the lanes that hold none. next_run() gives the
// factors of `lanes` strides.
template <size_t Stride, typename Code, typename Factors, typename Step>
inline __attribute__((always_inline)) void for_each_vector_of(sample_range samples, Code& code,
                                                              Factors next_run, Step step)
{
    constexpr size_t in_row = row / Stride, most_rows = 256; // whose factors are ready beforehand
    alignas(reals) float re[most_rows * in_row], im[most_rows * in_row];
    for (size_t at = row_start(samples.first); at < samples.end;) {
        const size_t left = (samples.end - at + row - 1) / row,
                     rows = left < most_rows ? left : most_rows;
        for (size_t k = 0; k < rows * in_row; k += lanes) {
            const complexes factors = next_run();
            store_all(re + k, factors.re);
            store_all(im + k, factors.im);
        }
        const auto do_row = [&](size_t number, auto is_outermost) __attribute__((always_inline))
        {
            code.enter_row();
            complexes factor{};
#pragma GCC unroll 4
            for (size_t v = 0; v < vectors_in_row; ++v, at += lanes, code.advance()) {
                if (const size_t k = number * in_row + v * lanes / Stride; v * lanes % Stride == 0)
                    factor = {all(re[k]), all(im[k])};
                if constexpr (is_outermost)
                    step(at, v, factor, lanes_within(samples, at));
                else
                    step(at, v, factor, [](reals same) { return same; });
            }
        };
        do_row(0, std::true_type());
#pragma GCC unroll 2
        for (size_t number = 1; number + 1 < rows; ++number)
            do_row(number, std::false_type());
        if (rows > 1)
            do_row(rows - 1, std::true_type());
    }
}

#endif

} // namespace
} // namespace gr::scint::core
