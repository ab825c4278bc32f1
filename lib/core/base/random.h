// Counter-based random numbers: draw n of a key is a pure function of (key, n), so nothing depends
// on buffer sizes. Users publish seeds: no constant here may ever change. See docs/model.md.
#pragma once

#include <cstdint>

namespace gr::scint::core
{

// Keeps the uses of one seed independent of each other.
enum class purpose : uint64_t {
    fading = 1,
    thermal_noise = 2,
    data_bits = 3,
    screens = 4,
    dither = 5
};

// This header is also compiled once per instruction set: internal linkage keeps the copies apart.

// One step of SplitMix64 (Steele, Lea and Flood, 2014).
static constexpr uint64_t splitmix(uint64_t x)
{
    x += 0x9e3779b97f4a7c15;
    x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9;
    x = (x ^ (x >> 27)) * 0x94d049bb133111eb;
    return x ^ (x >> 31);
}

static constexpr uint64_t make_key(uint64_t seed, uint64_t stream, purpose use)
{
    return splitmix(splitmix(splitmix(seed) + static_cast<uint64_t>(use)) + stream);
}

// Threefry-2x32 with 20 rounds (Salmon et al., 2011), in place. Word is uint32_t or a vector of it.
template <typename Word>
static inline void threefry(uint64_t key, Word& low, Word& high)
{
    constexpr unsigned rotations[8] = {13, 15, 26, 6, 17, 29, 16, 24};
    const auto key_low = static_cast<uint32_t>(key);
    const auto key_high = static_cast<uint32_t>(key >> 32);
    const uint32_t schedule[3] = {key_low, key_high, key_low ^ key_high ^ 0x1bd11bda};
    low += schedule[0];
    high += schedule[1];
#pragma GCC unroll 20
    for (unsigned round = 0; round < 20; ++round) {
        const unsigned by = rotations[round % 8];
        low += high;
        high = ((high << by) | (high >> (32 - by))) ^ low;
        if (round % 4 == 3) {
            const unsigned injection = round / 4 + 1;
            low += schedule[injection % 3];
            high += schedule[(injection + 1) % 3] + injection;
        }
    }
}

static inline uint32_t random_word(uint64_t key, uint64_t counter)
{
    auto low = static_cast<uint32_t>(counter);
    auto high = static_cast<uint32_t>(counter >> 32);
    threefry(key, low, high);
    return low;
}

} // namespace gr::scint::core
