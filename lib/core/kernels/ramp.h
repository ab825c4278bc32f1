// A straight piece of z, alone or multiplied into a stream.
#pragma once

#include "core/kernels/vectors.h"

namespace gr::scint::core
{
namespace
{

#ifdef SCINT_PLAIN_KERNELS

phasor ramp_at(const ramp& z, size_t k)
{
    return phasor(z.re, z.im) + static_cast<double>(k) * phasor(z.step_re, z.step_im);
}

void ramp_multiply(float* out, const float* in, size_t n, const ramp& z, uint32_t first)
{
    for (size_t i = 0; i < n; ++i)
        store(out, i, load(in, i) * ramp_at(z, first + i));
}

void ramp_fill(float* out, size_t n, const ramp& z, uint32_t first)
{
    for (size_t i = 0; i < n; ++i)
        store(out, i, ramp_at(z, first + i));
}

#else

reals sample_numbers(size_t first)
{
    return to_reals(pair_numbers() + static_cast<int32_t>(first));
}

#if defined(__AVX2__) && !defined(__AVX512F__)

// Does samples from `begin` on in runs of 64, and returns where it stopped. With real and imaginary
// parts in separate vectors, eight take 11 operations instead of 14, for the same bits.
size_t multiply_in_runs(float* out, const float* in, size_t begin, size_t n, const ramp z,
                        uint32_t first)
{
    constexpr size_t run = 64, ahead = 32;
    // The shuffles work within each half of a vector, which leaves the samples in this order.
    reals k_of_run = to_reals(ints{0, 1, 4, 5, 2, 3, 6, 7} + static_cast<int32_t>(first + begin));
    for (; begin + run <= n; begin += run, k_of_run += float{run}) {
#pragma GCC unroll 8
        for (size_t i = 0; i < run; i += lanes) {
            const size_t at = 2 * (begin + i);
            __builtin_prefetch(in + at + 2 * ahead);
            reals a = load_all(in + at), b = load_all(in + at + lanes);
            asm("" : "+x"(a), "+x"(b)); // or GCC loads each of them twice
            const reals x_re = _mm256_shuffle_ps(a, b, 0x88), x_im = _mm256_shuffle_ps(a, b, 0xdd);
            const reals k = i ? k_of_run + static_cast<float>(i) : k_of_run;
            const reals z_re = multiply_add(k, all(z.step_re), all(z.re)),
                        z_im = multiply_add(k, all(z.step_im), all(z.im));
            const reals re = _mm256_fmsub_ps(x_re, z_re, x_im * z_im),
                        im = multiply_add(x_re, z_im, x_im * z_re);
            store_all(out + at, _mm256_unpacklo_ps(re, im));
            store_all(out + at + lanes, _mm256_unpackhi_ps(re, im));
        }
    }
    return begin;
}

#endif

void ramp_multiply(float* out, const float* in, size_t n, const ramp& z, uint32_t first)
{
    const reals start = alternate(z.re, z.im), slope = alternate(z.step_re, z.step_im);
    const auto multiply = [&](size_t at, size_t count, reals k) {
        store(out + at, complex_multiply(load(in + at, count), multiply_add(k, slope, start)),
              count);
    };
    // A piece can begin on any sample, so the first few are done alone to align the rest: a store
    // that straddles two cache lines costs double.
    size_t head = (-reinterpret_cast<uintptr_t>(out) % sizeof(reals)) / (2 * sizeof(float));
    head = head < n ? head : n;
    if (head)
        multiply(0, head, sample_numbers(first));
#if defined(__AVX2__) && !defined(__AVX512F__)
    head = multiply_in_runs(out, in, head, n, z, first);
#endif
    // Two sample counters take turns, so that a vector need not wait for the addition that the
    // one before it started.
    reals k = sample_numbers(first + head), k_next = k + static_cast<float>(pairs);
    for_each_vector(head, n, [&](size_t at, size_t count) {
        multiply(at, count, k);
        const reals k_after = k + static_cast<float>(2 * pairs);
        k = k_next;
        k_next = k_after;
    });
}

void ramp_fill(float* out, size_t n, const ramp& z, uint32_t first)
{
    const reals start = alternate(z.re, z.im), slope = alternate(z.step_re, z.step_im);
    reals k = sample_numbers(first);
    for_each_vector(0, n, [&](size_t at, size_t count) {
        store(out + at, multiply_add(k, slope, start), count);
        k += static_cast<float>(pairs);
    });
}

#endif

} // namespace
} // namespace gr::scint::core
