#pragma once

#include <complex>

namespace gr::scint::core
{

using sample = std::complex<float>;
using phasor = std::complex<double>;
// Four at a time is what every processor can do in its registers.
using quad = float __attribute__((vector_size(16)));

inline constexpr double pi = 3.14159265358979323846;

// The kernels take interleaved floats, the layout that the standard guarantees for std::complex.
inline float* floats(sample* samples) { return reinterpret_cast<float*>(samples); }
inline const float* floats(const sample* samples)
{
    return reinterpret_cast<const float*>(samples);
}

} // namespace gr::scint::core
