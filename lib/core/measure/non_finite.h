// Finds a stream's first sample that is NaN or infinite, so that the user can be told when it came.
#pragma once

#include "core/base/types.h"
#include "core/kernels/kernels.h"

#include <algorithm>
#include <cmath>
#include <optional>

namespace gr::scint::core
{

inline bool is_not_finite(sample value)
{
    return !std::isfinite(value.real()) || !std::isfinite(value.imag());
}

inline std::optional<size_t> find_non_finite(const sample* samples, size_t n)
{
    // Their sum of squares is far quicker to look at than the samples are.
    float sums[3];
    kernels().moments(sums, floats(samples), n, 0, 0);
    const sample* end = samples + n;
    const sample* found = std::isfinite(sums[2]) ? end : std::find_if(samples, end, is_not_finite);
    return found == end ? std::nullopt : std::optional<size_t>(found - samples);
}

} // namespace gr::scint::core
