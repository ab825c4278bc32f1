// Dither ahead of rounding, which lets a change of less than one step survive on average.
#pragma once

#include "core/kernels/vectors.h"

namespace gr::scint::core
{
namespace
{

// Wellons's "lowbias32" hash, which is several times cheaper than Threefry and enough for dither.
template <typename Word>
Word scrambled(Word word)
{
    word = (word ^ (word >> 16)) * 0x7feb352dU;
    word = (word ^ (word >> 15)) * 0x846ca68bU;
    return word ^ (word >> 16);
}

#ifdef SCINT_PLAIN_KERNELS

uint32_t dither(float* values, const float* before, size_t n, const scaling& scale, uint32_t key,
                uint32_t first)
{
    uint32_t variance = 0;
    for (uint32_t i = 0; i < 2 * n; ++i) {
        if (values[i] == before[i])
            continue;
        const float steps = values[i] * scale.gain + scale.offset;
        if (const float off = std::abs(steps - std::nearbyint(steps)); off <= 0.5F)
            variance += static_cast<uint32_t>(off * (1 - off) * dither_variance_scale + 0.5F);
        const auto random = static_cast<int32_t>(scrambled((2 * first + i) ^ key));
        values[i] += static_cast<float>(random) * (0x1p-32F / scale.gain);
    }
    return variance;
}

#else

uint32_t dither(float* values, const float* before, size_t n, const scaling& scale, uint32_t key,
                uint32_t first)
{
    const reals gain = all(scale.gain), offset = all(scale.offset),
                size = all(0x1p-32F / scale.gain);
    const words numbers = lane_numbers() + 2 * first;
    ints variances{};
    for_each_vector(0, n, [&](size_t at, size_t count) {
        const reals value = load(values + at, count), steps = value * gain + offset;
        const ints is_changed = value != load(before + at, count);
        // Adding and removing 1.5 * 2^23 rounds to the nearest whole number.
        const reals error = steps - ((steps + 0x1.8p23F) - 0x1.8p23F);
        const reals off = bits_as<reals>(bits_as<ints>(error) & INT32_MAX);
        // NaN counts as 0.
        const reals variance = greater(off * (1 - off) * dither_variance_scale + 0.5F, reals{});
        variances = is_changed ? variances + __builtin_convertvector(variance, ints) : variances;
        const words random = scrambled((numbers + static_cast<uint32_t>(at)) ^ key);
        store(values + at, is_changed ? value + to_reals(bits_as<ints>(random)) * size : value,
              count);
    });
    uint32_t total = 0;
    for (size_t i = 0; i < lanes; ++i)
        total += variances[i];
    return total;
}

#endif

} // namespace
} // namespace gr::scint::core
