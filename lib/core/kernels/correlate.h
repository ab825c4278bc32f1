// The prompt, and the early less the late, correlation of a stream with a replica.
#pragma once

#include "core/kernels/replica.h"

namespace gr::scint::core
{

namespace
{

// The carrier's phase at the middle of the run that holds sample i.
uint32_t held_turn(const replica& signal, size_t i)
{
    const auto half_samples = static_cast<int64_t>(2 * (i - i % held_samples) + held_samples - 1);
    return signal.carrier_phase +
           static_cast<uint32_t>(half_samples * static_cast<int32_t>(signal.carrier_step) / 2);
}

#ifdef SCINT_PLAIN_KERNELS

void correlate(float* sums, planar in, sample_range samples, const replica& signal,
               early_late differences, carrier_form carrier)
{
    phasor total[4];
    for (size_t i = samples.first; i < samples.end; ++i) {
        const phasor turned = carrier == carrier_form::held
                                  ? std::polar(1.0, 2 * pi * 0x1p-32 * held_turn(signal, i))
                                  : carrier_at(signal, i);
        const phasor wiped = load(in, static_cast<ptrdiff_t>(i)) * std::conj(turned);
        const uint64_t phase = signal.code_phase + i * signal.code_step;
        for (size_t code = 0; code < codes_of(signal); ++code)
            total[code] += wiped * code_at(signal, code, phase);
        for (size_t code = 0; code < differences.codes; ++code)
            total[2 + code] += wiped * (code_at(signal, code, phase + differences.spacing) -
                                        code_at(signal, code, phase - differences.spacing));
    }
    for (size_t k = 0; k < 4; ++k)
        store(sums, k, total[k]);
}

#else

// One sum for each code, and then one for each difference.
template <subcarrier Form, size_t Codes, size_t Differences>
struct correlation_sums {
    static constexpr size_t count = Codes + Differences;

    complexes of[count];

    // `is_first` spares the additions to 0.
    __attribute__((always_inline)) void add(reals re, reals im,
                                            const code_walker<Form, Codes>& code, uint32_t shift,
                                            bool is_first = false)
    {
#pragma GCC unroll 4
        for (size_t k = 0; k < count; ++k) {
            const reals weight = k < Codes ? code.chips(k) : code.early_less_late(k - Codes, shift);
            of[k] = {is_first ? re * weight : multiply_add(re, weight, of[k].re),
                     is_first ? im * weight : multiply_add(im, weight, of[k].im)};
        }
    }

    // Adds `part` times the conjugate of `turn`.
    __attribute__((always_inline)) void add_turned(const correlation_sums& part,
                                                   const complexes& turn)
    {
#pragma GCC unroll 4
        for (size_t k = 0; k < count; ++k) {
            const auto& [re, im] = part.of[k];
            of[k] = {multiply_add(re, turn.re, multiply_add(im, turn.im, of[k].re)),
                     multiply_add(-re, turn.im, multiply_add(im, turn.re, of[k].im))};
        }
    }

    __attribute__((always_inline)) void write(float* sums) const
    {
        std::memset(sums, 0, 8 * sizeof(float));
#pragma GCC unroll 4
        for (size_t k = 0; k < count; ++k)
            store_sum_of_pairs(sums + 2 * (k < Codes ? k : k - Codes + 2),
                               zip<0>(of[k].re, of[k].im) + zip<1>(of[k].re, of[k].im));
    }
};

template <subcarrier Form, size_t Codes, size_t Differences>
void correlate_exactly(float* sums, planar in, sample_range samples, const replica& signal,
                       uint32_t shift)
{
    code_walker<Form, Codes> code(signal, row_start(samples.first));
    carrier_walker<lanes> carrier(signal, row_start(samples.first));
    correlation_sums<Form, Codes, Differences> by_lane{}, total{};
    for_each_vector_of<lanes>(
        samples, code, [&] { return carrier.next_run(); },
        [&](size_t at, size_t, const complexes& factor, auto inside) {
            const reals x = inside(load_all(in.re + at)), y = inside(load_all(in.im + at));
            by_lane.add(multiply_add(x, factor.re, y * factor.im),
                        multiply_add(-x, factor.im, y * factor.re), code, shift);
        });
    total.add_turned(by_lane, carrier.of_places[0]);
    total.write(sums);
}

template <subcarrier Form, size_t Codes, size_t Differences>
void correlate_held(float* sums, planar in, sample_range samples, const replica& signal,
                    uint32_t shift)
{
    constexpr size_t most_runs = 64; // whose carrier is worked out beforehand
    alignas(reals) float turn_re[most_runs], turn_im[most_runs];
    code_walker<Form, Codes> code(signal, row_start(samples.first));
    correlation_sums<Form, Codes, Differences> total{};
    const size_t origin = samples.first - samples.first % held_samples;
    for (size_t run = 0, at = origin; at < samples.end; ++run, at += held_samples) {
        if (run % most_runs == 0) {
            const uint32_t step = signal.carrier_step * uint32_t{held_samples};
            words turns = held_turn(signal, at) + lane_numbers() * step;
            for (size_t k = 0; k < most_runs && at + k * held_samples < samples.end; k += lanes) {
                reals re, im;
                polar(all(1), turns, re, im);
                store_all(turn_re + k, re);
                store_all(turn_im + k, im);
                turns += step * uint32_t{lanes};
            }
        }
        correlation_sums<Form, Codes, Differences> part{};
        if (at >= samples.first && at + held_samples <= samples.end) {
#pragma GCC unroll 16
            for (size_t i = 0; i < held_samples; i += lanes, code.advance()) {
                if (i % row == 0)
                    code.enter_row();
                part.add(load_all(in.re + at + i), load_all(in.im + at + i), code, shift, i == 0);
            }
        } else {
            const size_t end = at + held_samples < samples.end ? at + held_samples : samples.end;
            for (size_t i = run ? at : row_start(samples.first); i < end;
                 i += lanes, code.advance()) {
                if (i % row == 0)
                    code.enter_row();
                const auto inside = lanes_within(samples, i);
                part.add(inside(load_all(in.re + i)), inside(load_all(in.im + i)), code, shift);
            }
        }
        total.add_turned(part, {all(turn_re[run % most_runs]), all(turn_im[run % most_runs])});
    }
    total.write(sums);
}

void correlate(float* sums, planar in, sample_range samples, const replica& signal,
               early_late differences, carrier_form carrier)
{
    with_constants(signal, [&](auto form, auto codes) {
        constexpr subcarrier Form = decltype(form)::value;
        constexpr size_t Codes = decltype(codes)::value;
        const auto with_differences = [&](auto count) {
            constexpr size_t Differences = decltype(count)::value;
            const uint32_t shift = differences.spacing >> code_walker<Form, Codes>::whole_bits;
            if (carrier == carrier_form::held)
                correlate_held<Form, Codes, Differences>(sums, in, samples, signal, shift);
            else
                correlate_exactly<Form, Codes, Differences>(sums, in, samples, signal, shift);
        };
        if (differences.codes == 0)
            with_differences(std::integral_constant<size_t, 0>());
        else if (differences.codes == 1)
            with_differences(std::integral_constant<size_t, 1>());
        else
            with_differences(codes);
    });
}

#endif

} // namespace
} // namespace gr::scint::core
