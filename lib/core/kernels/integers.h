// Between stored integers of 8 or 16 bits and floats.
#pragma once

#include "core/kernels/vectors.h"

namespace gr::scint::core
{
namespace
{

#if defined(__AVX2__) && !defined(SCINT_PLAIN_KERNELS)

// As one instruction, where GCC would take four.
template <typename Integer>
ints load_widened(const uint8_t* from)
{
    constexpr bool is_byte = sizeof(Integer) == 1, is_signed = Integer(-1) < 0;
#ifdef __AVX512F__
    const auto bytes = [=] { return _mm_loadu_si128(reinterpret_cast<const __m128i*>(from)); };
    const auto shorts = [=] { return _mm256_loadu_si256(reinterpret_cast<const __m256i*>(from)); };
    return bits_as<ints>(is_byte     ? is_signed ? _mm512_maskz_cvtepi8_epi32(0xffff, bytes())
                                                 : _mm512_maskz_cvtepu8_epi32(0xffff, bytes())
                             : is_signed ? _mm512_maskz_cvtepi16_epi32(0xffff, shorts())
                                     : _mm512_maskz_cvtepu16_epi32(0xffff, shorts()));
#else
    const __m128i stored = is_byte ? _mm_loadl_epi64(reinterpret_cast<const __m128i*>(from))
                                   : _mm_loadu_si128(reinterpret_cast<const __m128i*>(from));
    return bits_as<ints>(is_byte     ? is_signed ? _mm256_cvtepi8_epi32(stored)
                                                 : _mm256_cvtepu8_epi32(stored)
                             : is_signed ? _mm256_cvtepi16_epi32(stored)
                                     : _mm256_cvtepu16_epi32(stored));
#endif
}

#endif

template <typename Integer>
void widen_as(float* out, const uint8_t* in, size_t count, float zero, float step)
{
    size_t i = 0;
#if defined(__AVX2__) && !defined(SCINT_PLAIN_KERNELS)
    // The caller will want what follows next, and the processor does not look past a page's end.
    constexpr size_t ahead = 3072;
#pragma GCC unroll 4
    for (; i + lanes <= count; i += lanes) {
        const uint8_t* from = in + i * sizeof(Integer);
        __builtin_prefetch(from + ahead);
        store_all(out + i, (to_reals(load_widened<Integer>(from)) - zero) * step);
    }
#endif
    for (; i < count; ++i) {
        Integer value;
        __builtin_memcpy(&value, in + i * sizeof value, sizeof value);
        out[i] = (static_cast<float>(value) - zero) * step;
    }
}

void widen(float* out, const uint8_t* in, size_t count, size_t bytes, float zero, float step)
{
    if (zero == 0)
        (bytes == 1 ? widen_as<int8_t> : widen_as<int16_t>)(out, in, count, zero, step);
    else
        (bytes == 1 ? widen_as<uint8_t> : widen_as<uint16_t>)(out, in, count, zero, step);
}

// A signed integer has the same low bytes as an unsigned one. The compiler vectorises this.
template <typename Unsigned>
void narrow_as(uint8_t* out, const float* in, size_t count)
{
    for (size_t i = 0; i < count; ++i) {
        const auto value = static_cast<Unsigned>(static_cast<int32_t>(in[i]));
        __builtin_memcpy(out + i * sizeof value, &value, sizeof value);
    }
}

void narrow(uint8_t* out, const float* in, size_t count, size_t bytes)
{
    (bytes == 1 ? narrow_as<uint8_t> : narrow_as<uint16_t>)(out, in, count);
}

} // namespace
} // namespace gr::scint::core
