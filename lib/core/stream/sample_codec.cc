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

// Variances are summed as whole numbers, so that the order of the threads makes no difference.
constexpr double variance_scale = 4096;

// Signs have no level of their own. This is the one at which they best stand for these samples.
float level_of_signs(const sample* samples, size_t n)
{
    double squares = 0, magnitudes = 0;
    for (size_t i = 0; i < 2 * n; ++i) {
        squares += floats(samples)[i] * floats(samples)[i];
        magnitudes += std::abs(floats(samples)[i]);
    }
    return static_cast<float>(squares / magnitudes);
}

} // namespace

sample_codec::sample_codec(const settings& chosen)
    : d_in(unpacked(chosen.in_format)), d_out(unpacked(chosen.out_format)),
      d_conjugate(chosen.conjugate), d_keeps_only_signs(find_format(chosen.out_format).is_packed()),
      d_gain(static_cast<float>(std::pow(10.0, check_gain("gain", chosen.gain_db) / 20))),
      d_dither_key(static_cast<uint32_t>(make_key(chosen.seed, chosen.stream, purpose::dither)))
{
    if (d_in.is_real != d_out.is_real)
        throw std::invalid_argument("the formats must both be real, or both complex");
    // A real output keeps only the real part of the noise, which has half of its power.
    const double noise_power = chosen.noise_power * (d_out.is_real ? 2 : 1);
    if (noise_power > 0)
        d_noise.emplace(noise_power, chosen.seed, chosen.stream);
    // Added noise of one step or more is dither enough.
    d_needs_dither = d_gain * std::sqrt(noise_power / 2) < d_out.step;
}

void sample_codec::conjugate_if_asked(sample* samples, size_t n) const
{
    if (d_conjugate)
        for (size_t i = 0; i < n; ++i)
            samples[i] = std::conj(samples[i]);
}

// A value that lies a share d of a step from the nearest one gets the variance d (1 - d).
void sample_codec::note_rounding(const sample* samples, const sample* unfaded, size_t n)
{
    if (std::equal(samples, samples + n, unfaded))
        return;
    const double offset = d_out.lowest / d_out.step;
    double variance = 0;
    for (size_t i = 0; i < 2 * n; ++i) {
        const double steps = floats(samples)[i] * d_gain / d_out.step - offset;
        if (const double share = steps - std::floor(steps);
            std::isfinite(share) && floats(samples)[i] != floats(unfaded)[i])
            variance += share * (1 - share);
    }
    d_rounding_variance += std::llround(variance * variance_scale);
    d_dithered += n;
}

void sample_codec::dither(sample* samples, const sample* unfaded, size_t n, uint64_t first)
{
    constexpr size_t noted = 8; // of each piece, which is plenty for a mean
    note_rounding(samples, unfaded, std::min(n, noted));
    kernels().dither(floats(samples), floats(unfaded), n, static_cast<float>(d_out.step / d_gain),
                     d_dither_key, static_cast<uint32_t>(first));
}

double sample_codec::rounding_power() const
{
    const double variance = static_cast<double>(d_rounding_variance) / variance_scale;
    return variance * std::pow(d_out.step / d_gain, 2) /
           static_cast<double>(std::max<uint64_t>(d_dithered, 1));
}

void sample_codec::read_back(const uint8_t* stored, const sample* unfaded, size_t n, uint64_t first,
                             sample* out) const
{
    // The level of the faded samples would give back the very amplitude that signs cannot hold.
    float level = 0;
    if (d_keeps_only_signs) {
        if (d_noise)
            d_noise->add_from(first, unfaded, out, n);
        level = d_gain * level_of_signs(d_noise ? out : unfaded, n);
    }
    d_out.decode(stored, out, n);
    for (size_t i = 0; d_keeps_only_signs && i < 2 * n; ++i)
        floats(out)[i] = floats(out)[i] > 0 ? level : -level;
    if (const float inverse = 1 / d_gain; inverse != 1)
        for (size_t i = 0; i < 2 * n; ++i)
            floats(out)[i] *= inverse;
    conjugate_if_asked(out, n);
    if (d_noise) {
        d_noise->remove_from(first, out, n);
        drop_imaginary_parts_if_real(out, n);
    }
}

void sample_codec::drop_imaginary_parts_if_real(sample* samples, size_t n) const
{
    if (d_out.is_real)
        for (size_t i = 0; i < n; ++i)
            samples[i].imag(0);
}

void sample_codec::encode(sample* samples, size_t n, uint64_t first, uint8_t* out,
                          const sample* unfaded)
{
    if (d_noise) {
        d_noise->add_from(first, samples, samples, n);
        drop_imaginary_parts_if_real(samples, n);
    }
    if (unfaded && d_needs_dither)
        dither(samples, unfaded, n, first);
    conjugate_if_asked(samples, n);
    if (const size_t clipped = d_out.encode(samples, out, n, d_gain))
        d_clipped += clipped;
}

} // namespace gr::scint::core
