// Vector types as wide as the instruction set that this file is compiled for. Everything has
// internal linkage, so that the linker cannot hand AVX-512 code to a processor without it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <utility>
#ifdef __AVX2__
#include <immintrin.h>
#endif

namespace gr::scint::core::simd
{

#if defined(__AVX512F__)
static constexpr size_t lanes = 16;
#elif defined(__AVX2__)
static constexpr size_t lanes = 8;
#else
static constexpr size_t lanes = 4;
#endif
static constexpr size_t pairs = lanes / 2; // complex samples in a vector

using reals = float __attribute__((vector_size(4 * lanes)));
using ints = int32_t __attribute__((vector_size(4 * lanes)));
using words = uint32_t __attribute__((vector_size(4 * lanes)));

template <typename To, typename From>
static inline To bits_as(From from)
{
    To to;
    std::memcpy(&to, &from, sizeof to);
    return to;
}

// Lane i is rule(i).
template <typename Vector, typename Rule>
static inline Vector tabulate(Rule rule)
{
    Vector v{};
#pragma GCC unroll 16
    for (size_t i = 0; i < lanes; ++i)
        v[i] = rule(i);
    return v;
}

static inline reals all(float value) { return value - reals{}; }

static inline reals alternate(float even, float odd)
{
    return tabulate<ints>([](size_t i) { return static_cast<int32_t>(i % 2); }) ? all(odd)
                                                                                : all(even);
}

static inline ints pair_numbers()
{
    return tabulate<ints>([](size_t i) { return static_cast<int32_t>(i / 2); });
}

// `b` if either is NaN.
static inline reals lesser(reals a, reals b) { return a < b ? a : b; }
static inline reals greater(reals a, reals b) { return a > b ? a : b; }

static inline reals to_reals(ints v) { return __builtin_convertvector(v, reals); }

template <size_t (*Source)(size_t), typename Vector, size_t... Lane>
static inline Vector shuffle(Vector a, Vector b, std::index_sequence<Lane...>)
{
#ifdef __clang__
    return __builtin_shufflevector(a, b, Source(Lane)...);
#else
    return __builtin_shuffle(a, b, words{Source(Lane)...});
#endif
}

template <size_t Distance>
static constexpr size_t opposite(size_t i)
{
    return i ^ Distance;
}
static constexpr size_t real_part(size_t i) { return i & ~size_t{1}; }
static constexpr size_t imaginary_part(size_t i) { return i | 1; }
template <size_t Half>
static constexpr size_t zipped(size_t i)
{
    return Half * pairs + i / 2 + (i % 2) * lanes;
}

template <typename Vector>
static inline Vector swap_pairs(Vector v)
{
    return shuffle<opposite<1>>(v, v, std::make_index_sequence<lanes>());
}

template <size_t Half = lanes / 2>
static inline float sum_of_lanes(reals v)
{
    if constexpr (Half == 0)
        return v[0];
    else
        return sum_of_lanes<Half / 2>(
            v + shuffle<opposite<Half>>(v, v, std::make_index_sequence<lanes>()));
}

// The lower (0) or upper (1) half of re and im, interleaved.
template <size_t Half>
static inline reals zip(reals re, reals im)
{
    return shuffle<zipped<Half>>(re, im, std::make_index_sequence<lanes>());
}

// Writes the sum of the even lanes, and then that of the odd ones.
template <size_t Half = lanes / 2>
static inline void store_sum_of_pairs(float* to, reals v)
{
    if constexpr (Half == 1)
        std::memcpy(to, &v, 2 * sizeof(float));
    else
        store_sum_of_pairs<Half / 2>(
            to, v + shuffle<opposite<Half>>(v, v, std::make_index_sequence<lanes>()));
}

// Fused explicitly, with contraction off: a compiler left to choose may round the body of a loop
// and its tail differently.
static inline reals multiply_add(reals a, reals b, reals c)
{
#if defined(__AVX512F__)
    return _mm512_fmadd_ps(a, b, c);
#elif defined(__AVX2__)
    return _mm256_fmadd_ps(a, b, c);
#else
    return a * b + c;
#endif
}

static inline reals negated_where_top_bit(reals value, words bits)
{
#if defined(__AVX512F__)
    constexpr int a_xor_b_and_c = 0x78; // as one instruction, which the compiler may not choose
    return bits_as<reals>(_mm512_ternarylogic_epi32(bits_as<__m512i>(value), bits_as<__m512i>(bits),
                                                    _mm512_set1_epi32(INT32_MIN), a_xor_b_and_c));
#else
    return bits_as<reals>(bits_as<words>(value) ^ (bits & 0x80000000U));
#endif
}

// 1, or -1 where the top bit is set.
static inline reals signs_of_top_bits(words bits)
{
#if defined(__AVX2__) && !defined(__AVX512F__)
    return _mm256_blendv_ps(all(1), all(-1), bits_as<reals>(bits));
#else
    return negated_where_top_bit(all(1), bits);
#endif
}

static inline reals complex_multiply(reals x, reals z)
{
#if defined(__AVX512F__)
    return _mm512_fmaddsub_ps(_mm512_maskz_moveldup_ps(0xffff, x), z,
                              _mm512_maskz_movehdup_ps(0xffff, x) * swap_pairs(z));
#elif defined(__AVX2__)
    return _mm256_fmaddsub_ps(_mm256_moveldup_ps(x), z, _mm256_movehdup_ps(x) * swap_pairs(z));
#else
    constexpr auto each = std::make_index_sequence<lanes>();
    return shuffle<real_part>(x, x, each) * z +
           shuffle<imaginary_part>(x, x, each) * (swap_pairs(z) * alternate(-1, 1));
#endif
}

static inline reals square_root(reals v)
{
    for (size_t i = 0; i < lanes; ++i)
        v[i] = __builtin_sqrtf(v[i]);
    return v;
}

// `count` samples, up to `pairs`; the other lanes are 0.
static inline reals load(const float* from, size_t count)
{
    reals v{};
    if (count == pairs) {
        std::memcpy(&v, from, sizeof v);
        return v;
    }
#if defined(__AVX512F__)
    v = _mm512_maskz_loadu_ps(static_cast<__mmask16>((1U << (2 * count)) - 1), from);
#elif defined(__AVX2__)
    v = _mm256_maskload_ps(from, bits_as<__m256i>(pair_numbers() < static_cast<int32_t>(count)));
#else
    std::memcpy(&v, from, 2 * count * sizeof(float));
#endif
    return v;
}

static inline void store(float* to, reals v, size_t count)
{
    if (count == pairs) {
        std::memcpy(to, &v, sizeof v);
        return;
    }
#if defined(__AVX512F__)
    _mm512_mask_storeu_ps(to, static_cast<__mmask16>((1U << (2 * count)) - 1), v);
#elif defined(__AVX2__)
    _mm256_maskstore_ps(to, bits_as<__m256i>(pair_numbers() < static_cast<int32_t>(count)), v);
#else
    std::memcpy(to, &v, 2 * count * sizeof(float));
#endif
}

// Calls step(float offset, sample count) for each vector of samples [begin, end).
template <typename Step>
static inline __attribute__((always_inline)) void for_each_vector(size_t begin, size_t end,
                                                                  Step step)
{
    size_t i = begin;
#pragma GCC unroll 4
    for (; i + pairs <= end; i += pairs)
        step(2 * i, pairs);
    if (i < end)
        step(2 * i, end - i);
}

} // namespace gr::scint::core::simd
