// Scaling, rounding and clipping, ahead of a conversion to integers.
#pragma once

#include "core/kernels/vectors.h"

namespace gr::scint::core
{
namespace
{

#ifdef SCINT_PLAIN_KERNELS

size_t saturate(float* out, const float* in, size_t n, const scaling& scale)
{
    size_t clipped = 0;
    for (size_t i = 0; i < n; ++i) {
        bool changed = false;
        for (size_t part = 2 * i; part < 2 * i + 2; ++part) {
            float value = in[part] * scale.gain + scale.offset;
            if (scale.whole)
                value = std::nearbyint(value);
            out[part] = std::isnan(value) ? scale.offset : std::clamp(value, scale.low, scale.high);
            changed |= out[part] != value;
        }
        clipped += changed;
    }
    return clipped;
}

#else

size_t clip(float* values, size_t n, const scaling& scale)
{
    const reals offset = all(scale.offset), low = all(scale.low), high = all(scale.high);
    ints clipped{};
    for_each_vector(0, n, [&](size_t at, size_t count) {
        const reals value = load(values + at, count);
        reals held = value < low ? low : value;
        held = held > high ? high : held;
        held = held >= low ? held : offset; // only NaN fails this
        const ints changed = held != value;
        clipped -= changed | swap_pairs(changed);
        store(values + at, held, count);
    });
    size_t total = 0;
    for (size_t i = 0; i < lanes; i += 2)
        total += clipped[i];
    return total;
}

// Clipping is rare, and costs more than looking for it.
size_t saturate(float* out, const float* in, size_t n, const scaling& scale)
{
    // Adding and removing 1.5 * 2^23 rounds to the nearest whole number.
    const reals rounder = all(scale.whole ? 0x1.8p23F : 0.0F);
    const reals gain = all(scale.gain), offset = all(scale.offset);
    const reals low = all(scale.low), high = all(scale.high);
    ints all_fit = ~ints{};
    for_each_vector(0, n, [&](size_t at, size_t count) {
        const reals value = (load(in + at, count) * gain + offset + rounder) - rounder;
        all_fit = ((value >= low) & (value <= high)) ? all_fit : 0;
        store(out + at, value, count);
    });
    return sum_of_lanes(to_reals(~all_fit)) == 0 ? 0 : clip(out, n, scale);
}

#endif

} // namespace
} // namespace gr::scint::core
