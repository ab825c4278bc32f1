// The kernels as their definitions read. Tests hold the vector ones to these.
#include "kernels.h"
#include "random.h"
#include "types.h"

#include <algorithm>
#include <cmath>

namespace gr::scint::core
{
namespace
{

phasor load(const float* in, size_t i) { return {in[2 * i], in[2 * i + 1]}; }

void store(float* out, size_t i, phasor value)
{
    out[2 * i] = static_cast<float>(value.real());
    out[2 * i + 1] = static_cast<float>(value.imag());
}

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

void add_noise(float* out, const float* in, size_t n, float rms, uint64_t key, uint64_t first)
{
    for (size_t i = 0; i < n; ++i) {
        auto low = static_cast<uint32_t>(first + i);
        auto high = static_cast<uint32_t>((first + i) >> 32);
        threefry(key, low, high);
        const double uniform = static_cast<float>((low >> 1) | 1) * 0x1p-31;
        const double radius = rms * std::sqrt(std::abs(std::log(uniform)));
        store(out, i, load(in, i) + std::polar(radius, 2 * pi * 0x1p-32 * high));
    }
}

size_t saturate(float* out, const float* in, size_t n, const scaling& scale)
{
    size_t clipped = 0;
    for (size_t i = 0; i < n; ++i) {
        bool changed = false;
        for (size_t part = 2 * i; part < 2 * i + 2; ++part) {
            float value = in[part] * scale.gain + scale.offset;
            if (scale.whole)
                value = std::nearbyint(value);
            out[part] = std::isnan(value) ? scale.offset : std::clamp(value, scale.low, scale.high);
            changed |= out[part] != value;
        }
        clipped += changed;
    }
    return clipped;
}

// `tap` is 0 for late, 1 for prompt and 2 for early.
phasor replica_at(const replica& signal, size_t i, unsigned tap)
{
    const uint32_t word = signal.half_chips[(signal.code_phase + i * signal.code_step) >> 32];
    const double turned = static_cast<double>(i) * std::atan2(signal.turn_im, signal.turn_re);
    return phasor(signal.carrier_re, signal.carrier_im) * std::polar(1.0, turned) *
           ((word << tap) >> 31 ? -1.0 : 1.0);
}

void correlate(float* sums, const float* in, size_t n, const replica& signal)
{
    for (unsigned tap = 0; tap < 3; ++tap) {
        phasor sum = 0;
        for (size_t i = 0; i < n; ++i)
            sum += load(in, i) * std::conj(replica_at(signal, i, tap));
        store(sums, tap, sum);
    }
}

void inject(float* out, const float* z, size_t n, const replica& signal)
{
    for (size_t i = 0; i < n; ++i)
        store(out, i, load(out, i) + (load(z, i) - 1.0) * replica_at(signal, i, 1));
}

} // namespace

const kernel_set plain_kernels = {"plain",  ramp_multiply, ramp_fill, add_noise,
                                  saturate, correlate,     inject};

} // namespace gr::scint::core
