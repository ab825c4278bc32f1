// Holds every vector kernel that this processor runs to the plain one, at awkward lengths and
// alignments, and checks that none writes outside its buffer.
#include "check.h"
#include "core/base/random.h"
#include "core/kernels/kernels.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

using namespace gr::scint::core;

namespace
{

constexpr size_t margin = 32;

std::vector<float> noise(size_t n, uint64_t key)
{
    std::vector<float> samples(2 * (n + margin));
    plain_kernels.add_noise(samples.data(), samples.data(), n + margin, 1, key, 0);
    return samples;
}

template <typename Run>
void compare(const kernel_set& set, double tolerance, Run run)
{
    for (size_t n : {0, 1, 2, 3, 7, 8, 9, 15, 16, 17, 31, 33, 255, 4099}) {
        for (size_t shift = 0; shift < 9; ++shift) {
            const auto in = noise(n, n);
            auto expected = noise(n, 99), got = expected;
            const auto expected_result = run(plain_kernels, &expected[2 * shift], &in[2], n);
            CHECK(run(set, &got[2 * shift], &in[2], n) == expected_result);
            for (size_t i = 0; i < got.size(); ++i)
                CHECK(std::abs(got[i] - expected[i]) <= tolerance);
        }
    }
}

// The buffers that compare() gives are taken as two planes of n values, which a kernel may overrun.
planar planes(const float* values, size_t n)
{
    return {const_cast<float*>(values), const_cast<float*>(values) + n + overrun};
}

void check_replica(const kernel_set& set, const replica& signal)
{
    const float weights[] = {0.6F, 0.1F, 0, -0.3F};
    for (const size_t lead : {0, 5, 95}) {
        const auto samples = [=](size_t n) { return sample_range{std::min(lead, n), n}; };
        const auto drawing = [&](ramp gain, bool soft_edges) {
            return [=](const kernel_set& k, float* out, const float*, size_t n) {
                return k.draw(planes(out, n), samples(n), signal, weights, gain, soft_edges), 0;
            };
        };
        // Over half a vector the gain moves by 3e-5, and the carrier's rounding adds as much.
        compare(set, 1e-4, drawing({0.7F, -1.2F, -2e-6F, 3e-6F}, false));
        if (signal.code_step * edges_per_chip(signal.form) < 0x110000000)
            compare(set, 1e-4, drawing({0.7F, -1.2F, 0, 0}, true));
        const uint32_t spacing = lead ? 0x1a000000 : 0x40000000;
        for (uint32_t codes = 0; codes <= (signal.chips[1] ? 2 : 1); ++codes)
            for (const carrier_form carrier : {carrier_form::exact, carrier_form::held})
                compare(set, 5e-3, [&](const kernel_set& k, float* out, const float* in, size_t n) {
                    return k.correlate(out, planes(in, n), samples(n), signal, {codes, spacing},
                                       carrier),
                           0;
                });
    }
}

void check_replica_kernels(const kernel_set& set)
{
    std::vector<uint32_t> words(750);
    for (size_t j = 0; j < words.size(); ++j)
        for (size_t chip = 8 * j; chip < 8 * j + 32; ++chip)
            words[j] |= (random_word(1, chip) & 1) << (31 - chip % 32);
    // BOC(1,1) at 3 MS/s in half chips, a little more, and C/A code at 25 MS/s; with a high IF.
    for (const uint64_t step : {0xae978d00ULL, 0x1665e3540ULL, 0xa79be00ULL}) {
        for (const subcarrier form : {subcarrier::none, subcarrier::boc_6_1, subcarrier::even_chips,
                                      subcarrier::odd_chips}) {
            replica signal{
                {words.data(), nullptr}, 0x312345600, step, 0xcb000000, 0x25c80a3b, form};
            check_replica(set, signal);
            signal.chips[1] = words.data() + 4;
            if (form == subcarrier::none || form == subcarrier::boc_6_1)
                check_replica(set, signal);
        }
    }
}

void check_planar_kernels(const kernel_set& set)
{
    const std::vector<float> taps = noise(0, 5);
    compare(set, 1e-5, [&](const kernel_set& k, float* out, const float* in, size_t n) {
        return k.filter(planes(out, n), planes(in, n) + 8, n, taps.data(), 9), 0;
    });
    compare(set, 5e-3, [](const kernel_set& k, float* out, const float* in, size_t n) {
        return k.lag_products(out, planes(in, n) + 3, planes(in, n) + 8, n, 9), 0;
    });
    compare(set, 1e-2, [](const kernel_set& k, float* out, const float* in, size_t n) {
        return k.moments(out, in, n, 0.1F, -0.3F), 0;
    });
    compare(set, 1e-4, [](const kernel_set& k, float* out, const float* in, size_t n) {
        return k.cell_energies(out, in, n, 48, 0.1F, -0.3F), 0;
    });
    compare(set, 0, [](const kernel_set& k, float* out, const float* in, size_t n) {
        return k.to_planar(planes(out, n), in, n, 2, 0.1F, -0.3F), 0;
    });
    compare(set, 0, [](const kernel_set& k, float* out, const float* in, size_t n) {
        const size_t whole = n / 16 * 16;
        return k.add_multiple(planes(out, n), planes(in, n), planes(in, n) + 3, whole, 2, -1), 0;
    });
    compare(set, 0, [](const kernel_set& k, float* out, const float* in, size_t n) {
        return k.add_planar(out, in, planes(in, n), n, 2), 0;
    });
    compare(set, 0, [](const kernel_set& k, float* out, const float* in, size_t n) {
        return k.copy(out, in, n), 0;
    });
    compare(set, 2e-6, [](const kernel_set& k, float* out, const float* in, size_t n) {
        return k.conjugate_multiply(out, in, in + 6, n), 0;
    });
    compare(set, 0, [](const kernel_set& k, float* out, const float* in, size_t n) {
        return k.add_power(out, in, n), 0;
    });
    compare(set, 1e-3, [](const kernel_set& k, float* out, const float* in, size_t n) {
        return k.keep_highest(out, out + 2, in, n / 32 * 32), 0;
    });
}

void check_set(const kernel_set& set)
{
    // Results reach 8, where floats are 1e-6 apart.
    const ramp z{0.7F, -1.2F, -2e-5F, 3e-5F};
    compare(set, 2e-6, [&](const kernel_set& k, float* out, const float* in, size_t n) {
        return k.ramp_multiply(out, in, n, z, 60001), 0;
    });
    compare(set, 3e-7, [&](const kernel_set& k, float* out, const float*, size_t n) {
        return k.ramp_fill(out, n, z, 60001), 0;
    });
    // The counter crosses 2^32 inside a vector.
    compare(set, 2e-6, [](const kernel_set& k, float* out, const float* in, size_t n) {
        return k.add_noise(out, in, n, 1, 0x0123456789abcdef, 0xfffffffd), 0;
    });
    for (const scaling& scale : {scaling{100, 0, -128, 127, true},
                                 {100, 127.5, 0, 255, true},
                                 {0.5, 0, -0.9F, 0.9F, false}})
        compare(set, 0, [&](const kernel_set& k, float* out, const float* in, size_t n) {
            std::vector<float> spoiled(in, in + 2 * n);
            if (n > 3) {
                spoiled[1] = std::numeric_limits<float>::quiet_NaN();
                spoiled[2] = -std::numeric_limits<float>::infinity();
                spoiled[5] = 3e30F;
            }
            return k.saturate(out, spoiled.data(), n, scale);
        });
    compare(set, 0, [](const kernel_set& k, float* out, const float* in, size_t n) {
        std::copy_n(in, n, out); // half of the numbers are unchanged
        return k.dither(out, in, n, 0.125F, 0x1234567, 0x7ffffffd), 0;
    });
    for (const size_t bytes : {1, 2}) {
        for (const float zero : {0.0F, 127.5F})
            compare(set, 0, [=](const kernel_set& k, float* out, const float* in, size_t n) {
                return k.widen(out, reinterpret_cast<const uint8_t*>(in) + 1, n, bytes, zero, 0.5F),
                       0;
            });
        compare(set, 0, [=](const kernel_set& k, float* out, const float* in, size_t n) {
            std::vector<float> whole(n);
            std::transform(in, in + n, whole.begin(), [](float x) { return std::round(20 * x); });
            std::vector<uint8_t> stored(n * bytes);
            k.narrow(stored.data(), whole.data(), n, bytes);
            plain_kernels.widen(out, stored.data(), n, bytes, 0, 1);
            CHECK(std::equal(whole.begin(), whole.end(), out));
            return 0;
        });
    }
    hilbert_filter filter{};
    std::copy_n(noise(hilbert_taps, 7).begin(), hilbert_taps, filter.taps);
    // Sums reach 12, where floats are 1e-6 apart, and are rounded once or twice for each tap. The
    // input has its exact size, so that a sanitizer sees a read beyond it.
    compare(set, 1e-5, [&](const kernel_set& k, float* out, const float* in, size_t n) {
        const std::vector<float> exact(in, in + n + 2 * hilbert_reach);
        return k.hilbert(out, exact.data(), n, filter), 0;
    });
    check_replica_kernels(set);
    check_planar_kernels(set);
    std::printf("%s\n", set.name);
}

} // namespace

int main()
{
    // Random123's known answer for the digits of pi.
    uint32_t low = 0x243f6a88, high = 0x85a308d3;
    threefry(0x0370734413198a2e, low, high);
    CHECK(low == 0xc4923a9c && high == 0x483df7a0);

    for (size_t i = 0; available_kernels(i) != &plain_kernels; ++i)
        check_set(*available_kernels(i));
}
