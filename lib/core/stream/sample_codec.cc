#include "core/stream/sample_codec.h"

#include "core/base/checks.h"

#include <stdexcept>

namespace gr::scint::core
{
namespace
{

const sample_format& unpacked(const std::string& name)
{
    const sample_format& format = find_format(name);
    return format.is_packed() ? find_format("cf32") : format;
}

} // namespace

sample_codec::sample_codec(const settings& chosen)
    : d_in(unpacked(chosen.in_format)), d_out(unpacked(chosen.out_format)),
      d_conjugate(chosen.conjugate),
      d_gain(static_cast<float>(std::pow(10.0, check_gain("gain", chosen.gain_db) / 20)))
{
    if (d_in.is_real != d_out.is_real)
        throw std::invalid_argument("the formats must both be real, or both complex");
    // A real output keeps only the real part of the noise, which has half of its power.
    if (chosen.noise_power > 0)
        d_noise.emplace(chosen.noise_power * (d_out.is_real ? 2 : 1), chosen.seed, chosen.stream);
}

void sample_codec::conjugate_if_asked(sample* samples, size_t n) const
{
    if (d_conjugate)
        for (size_t i = 0; i < n; ++i)
            samples[i] = std::conj(samples[i]);
}

void sample_codec::encode(sample* samples, size_t n, uint64_t first, uint8_t* out)
{
    if (d_noise)
        d_noise->add_from(first, samples, samples, n);
    conjugate_if_asked(samples, n);
    if (const size_t clipped = d_out.encode(samples, out, n, d_gain))
        d_clipped += clipped;
}

} // namespace gr::scint::core
