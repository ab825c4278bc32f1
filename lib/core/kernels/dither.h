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

void dither(float* values, const float* before, size_t n, float step, uint32_t key, uint32_t first)
{
    for (uint32_t i = 0; i < 2 * n; ++i) {
        const auto random = static_cast<int32_t>(scrambled((2 * first + i) ^ key));
        if (values[i] != before[i])
            values[i] += static_cast<float>(random) * (0x1p-32F * step);
    }
}

#else

void dither(float* values, const float* before, size_t n, float step, uint32_t key, uint32_t first)
{
    const words numbers = lane_numbers() + 2 * first;
    for_each_vector(0, n, [&](size_t at, size_t count) {
        const words random = scrambled((numbers + static_cast<uint32_t>(at)) ^ key);
        const reals value = load(values + at, count),
                    moved = value + to_reals(bits_as<ints>(random)) * (0x1p-32F * step);
        store(values + at, value != load(before + at, count) ? moved : value, count);
    });
}

#endif

} // namespace
} // namespace gr::scint::core
