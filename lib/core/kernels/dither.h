// Dither ahead of rounding, which lets a change of less than one step survive on average.
#pragma once

#include "core/kernels/vectors.h"

namespace gr::scint::core
{
namespace
{

// Wellons's "lowbias32" hash, which is several times cheaper than Threefry and enough for dither.
uint32_t scrambled(uint32_t word)
{
    word = (word ^ (word >> 16)) * 0x7feb352dU;
    word = (word ^ (word >> 15)) * 0x846ca68bU;
    return word ^ (word >> 16);
}

// The compiler vectorises this one as it stands, because its sum is of integers.
uint32_t dither(float* values, const float* before, size_t n, const scaling& scale, uint32_t key,
                uint32_t first)
{
    const float gain = scale.gain, offset = scale.offset, step = 1 / gain;
    uint32_t variance = 0;
    for (uint32_t i = 0; i < 2 * static_cast<uint32_t>(n); ++i) {
        const float value = values[i], steps = value * gain + offset;
        const auto random = static_cast<int32_t>(scrambled((2 * first + i) ^ key));
        // Adding and removing 1.5 * 2^23 rounds to the nearest whole number.
        const float distance = __builtin_fabsf(steps - ((steps + 0x1.8p23F) - 0x1.8p23F));
        const bool is_changed = value != before[i];
        const float share = (is_changed & (distance <= 0.5F)) ? distance : 0;
        variance += static_cast<int32_t>(share * (1 - share) * dither_variance_scale + 0.5F);
        values[i] = is_changed ? value + static_cast<float>(random) * 0x1p-32F * step : value;
    }
    return variance;
}

} // namespace
} // namespace gr::scint::core
