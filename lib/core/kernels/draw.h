// Adds a satellite's replica to a stream, with a gain that moves along a straight line.
#pragma once

#include "core/kernels/replica.h"

namespace gr::scint::core
{

namespace
{

#ifdef SCINT_PLAIN_KERNELS

void draw(planar out, sample_range samples, const replica& signal, const float* weights,
          const ramp& gain, bool soft_edges)
{
    for (size_t i = samples.first; i < samples.end; ++i) {
        phasor chips = 0;
        for (size_t code = 0; code < codes_of(signal); ++code)
            chips += load(weights, code) *
                     (soft_edges ? soft_code_at
                                 : code_at)(signal, code, signal.code_phase + i * signal.code_step);
        add_to(out, i,
               (phasor(gain.re, gain.im) +
                static_cast<double>(i) * phasor(gain.step_re, gain.step_im)) *
                   carrier_at(signal, i) * chips);
    }
}

#else

template <subcarrier Form, size_t Codes, bool SoftEdges>
void draw_as(planar out, sample_range samples, const replica& signal, const float* weights,
             const ramp gain)
{
    const size_t origin = row_start(samples.first);
    code_walker<Form, Codes> code(signal, origin);
    carrier_walker<row> carrier(signal, origin);
    complexes weighted[Codes][vectors_in_row];
    for (size_t k = 0; k < Codes; ++k)
        for (size_t v = 0; v < vectors_in_row; ++v)
            weighted[k][v] =
                carrier.of_places[v] * complexes{all(weights[2 * k]), all(weights[2 * k + 1])};

    // Each row takes the gain of its middle sample, or of the nearest one that is drawn.
    reals middle = to_reals(bits_as<ints>(lane_numbers() * uint32_t{row})) +
                   (static_cast<float>(static_cast<int32_t>(origin)) + (row - 1) / 2.0F);
    const reals lowest = to_reals(ints{} + static_cast<int32_t>(samples.first)),
                highest = to_reals(ints{} + static_cast<int32_t>(samples.end - 1));
    const bool is_steady = gain.re == 1 && gain.im == 0 && gain.step_re == 0 && gain.step_im == 0;
    const auto next_run = [&] {
        if (is_steady)
            return carrier.next_run();
        const reals place = lesser(greater(middle, lowest), highest);
        middle += float{carrier_walker<row>::run};
        return carrier.next_run() * complexes{multiply_add(place, all(gain.step_re), all(gain.re)),
                                              multiply_add(place, all(gain.step_im), all(gain.im))};
    };
    for_each_vector_of<row>(
        samples, code, next_run, [&](size_t at, size_t v, complexes factor, auto inside) {
            auto [re, im] = weighted[0][v];
            if constexpr (SoftEdges) {
                const reals chips = code.soft(0);
                re *= chips;
                im *= chips;
            } else if constexpr (Codes == 1 && vectors_in_row == 1) { // saves copying two registers
                factor = {code.times(factor.re, 0), code.times(factor.im, 0)};
            } else {
                re = code.times(re, 0);
                im = code.times(im, 0);
            }
            if constexpr (Codes == 2) {
                const reals chips = SoftEdges ? code.soft(1) : code.chips(1);
                re = multiply_add(chips, weighted[1][v].re, re);
                im = multiply_add(chips, weighted[1][v].im, im);
            }
            re = inside(re);
            im = inside(im);
            const reals x = load_all(out.re + at), y = load_all(out.im + at);
            store_all(out.re + at, multiply_add(re, factor.re, multiply_add(-im, factor.im, x)));
            store_all(out.im + at, multiply_add(re, factor.im, multiply_add(im, factor.re, y)));
        });
}

void draw(planar out, sample_range samples, const replica& signal, const float* weights,
          const ramp& gain, bool soft_edges)
{
    with_constants(signal, [&](auto form, auto codes) {
        constexpr subcarrier Form = decltype(form)::value;
        constexpr size_t Codes = decltype(codes)::value;
        if (soft_edges)
            draw_as<Form, Codes, true>(out, samples, signal, weights, gain);
        else
            draw_as<Form, Codes, false>(out, samples, signal, weights, gain);
    });
}

#endif

} // namespace
} // namespace gr::scint::core
