// Between the stream's interleaved samples and the planar ones that tracking works on.
#pragma once

#include "core/kernels/vectors.h"

namespace gr::scint::core
{

namespace
{

// The compiler vectorises this one as it stands.
void to_planar(planar out, const float* in, size_t n, float gain, float offset_re, float offset_im)
{
    constexpr float largest = 1e12F; // leaves room for the sums of squares that follow
    const auto finite = [](float value) { return __builtin_fabsf(value) < largest ? value : 0.0F; };
    for (size_t i = 0; i < n; ++i) {
        out.re[i] = finite(gain * (in[2 * i] - offset_re));
        out.im[i] = finite(gain * (in[2 * i + 1] - offset_im));
    }
}

#ifdef SCINT_PLAIN_KERNELS

void copy(float* out, const float* in, size_t n) { std::copy_n(in, n, out); }

void moments(float* sums, const float* in, size_t n, float offset_re, float offset_im)
{
    phasor sum = 0;
    double energy = 0;
    for (size_t i = 0; i < n; ++i) {
        sum += load(in, i) - phasor(offset_re, offset_im);
        energy += std::norm(load(in, i) - phasor(offset_re, offset_im));
    }
    store(sums, 0, sum);
    sums[2] = static_cast<float>(energy);
}

void cell_energies(float* energies, const float* in, size_t n, size_t cell, float offset_re,
                   float offset_im)
{
    for (size_t first = 0; first < n; first += cell) {
        float sums[3];
        moments(sums, in + 2 * first, std::min(cell, n - first), offset_re, offset_im);
        *energies++ = sums[2];
    }
}

void add_multiple(planar out, planar a, planar b, size_t n, float factor_re, float factor_im)
{
    for (size_t i = 0; i < n; ++i) {
        out.re[i] = a.re[i] + (b.re[i] * factor_re - b.im[i] * factor_im);
        out.im[i] = a.im[i] + (b.re[i] * factor_im + b.im[i] * factor_re);
    }
}

void add_planar(float* out, const float* in, planar change, size_t n, float gain)
{
    for (size_t i = 0; i < n; ++i) {
        out[2 * i] = in[2 * i] + gain * change.re[i];
        out[2 * i + 1] = in[2 * i + 1] + gain * change.im[i];
    }
}

#else

void copy(float* out, const float* in, size_t n)
{
    size_t i = 0;
    for (; i + lanes <= n; i += lanes) {
        store_all(out + i, load_all(in + i));
        asm(""); // or the compiler would make this loop a call to the library
    }
    for (; i < n; ++i) {
        out[i] = in[i];
        asm("");
    }
}

void add_multiple(planar out, planar a, planar b, size_t n, float factor_re, float factor_im)
{
    for (size_t i = 0; i < n; i += lanes) {
        const reals re = load_all(b.re + i), im = load_all(b.im + i);
        store_all(out.re + i, load_all(a.re + i) + (re * factor_re - im * factor_im));
        store_all(out.im + i, load_all(a.im + i) + (re * factor_im + im * factor_re));
    }
}

void add_planar(float* out, const float* in, planar change, size_t n, float gain)
{
    for (size_t i = 0; i < n; i += lanes) {
        const reals re = load_all(change.re + i) * gain, im = load_all(change.im + i) * gain;
        const auto add = [&](size_t at, reals value) {
            const size_t count = n - at < pairs ? n - at : pairs;
            store(out + 2 * at, load(in + 2 * at, count) + value, count);
        };
        add(i, zip<0>(re, im));
        if (i + pairs < n)
            add(i + pairs, zip<1>(re, im));
    }
}

void moments(float* sums, const float* in, size_t n, float offset_re, float offset_im)
{
    const reals offset = alternate(offset_re, offset_im);
    reals sum{}, energy{};
    for_each_vector(0, n, [&](size_t at, size_t count) {
        const reals value = first_lanes(load(in + at, count) - offset, 2 * count);
        sum += value;
        energy += value * value;
    });
    sums[0] = sum_of_lanes(sum * alternate(1, 0));
    sums[1] = sum_of_lanes(sum * alternate(0, 1));
    sums[2] = sum_of_lanes(energy);
}

void cell_energies(float* energies, const float* in, size_t n, size_t cell, float offset_re,
                   float offset_im)
{
    const reals offset = alternate(offset_re, offset_im);
    for (size_t first = 0; first < n; first += cell) {
        reals energy{};
        for_each_vector(first, first + cell < n ? first + cell : n, [&](size_t at, size_t count) {
            const reals value = first_lanes(load(in + at, count) - offset, 2 * count);
            energy = multiply_add(value, value, energy);
        });
        *energies++ = sum_of_lanes(energy);
    }
}

#endif

} // namespace
} // namespace gr::scint::core
