// Between stored integers of 8 or 16 bits and floats. The compiler vectorises these as they stand.
#pragma once

#include "core/kernels/vectors.h"

namespace gr::scint::core
{
namespace
{

template <typename Integer>
void widen_as(float* out, const uint8_t* in, size_t count, float zero, float step)
{
    for (size_t i = 0; i < count; ++i) {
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

// A signed integer has the same low bytes as an unsigned one.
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
