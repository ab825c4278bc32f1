// The stages of `gr_scint apply` before the fading, and those after it. Several threads may use one
// codec at once, on any stretches of the stream. A packed format counts as complex floats here, as
// a stretch could end within one of its bytes.
#pragma once

#include "core/stream/sample_format.h"
#include "core/stream/white_noise.h"

#include <atomic>
#include <optional>

namespace gr::scint::core
{

class sample_codec
{
public:
    struct settings {
        std::string in_format, out_format;
        bool conjugate; // the stored samples, in and out, are I - jQ, or real and inverted
        double gain_db, noise_power; // the power is the mean |noise|^2, real or complex
        uint64_t seed, stream;       // of the noise
    };

    explicit sample_codec(const settings& chosen);

    // Of one sample.
    size_t in_bytes() const { return d_in.bits / 8; }
    size_t out_bytes() const { return d_out.bits / 8; }

    // Whether the stored samples can be used as they are.
    bool input_is_plain() const { return &d_in == &find_format("cf32") && !d_conjugate; }
    void decode(const uint8_t* in, sample* out, size_t n) const { d_in.decode(in, out, n); }
    void conjugate_if_asked(sample* samples, size_t n) const;
    // Adds noise, conjugates, scales and stores the samples from number `first` on, and overwrites
    // them meanwhile. Given `unfaded`, the numbers that differ from it are rounded up or down at
    // random, so that they are right on average: one satellite is far smaller than a step of 8
    // bits.
    void encode(sample* samples, size_t n, uint64_t first, uint8_t* out,
                const sample* unfaded = nullptr);
    // What encode() was given, as far as the stored samples still tell it.
    void read_back(const uint8_t* stored, const sample* unfaded, size_t n, uint64_t first,
                   sample* out) const;

    uint64_t clipped() const { return d_clipped; }
    // The mean power that rounding at random has added to the samples that got it, before the gain.
    double rounding_power() const;

private:
    void drop_imaginary_parts_if_real(sample* samples, size_t n) const;
    void note_rounding(const sample* samples, const sample* unfaded, size_t n);
    void dither(sample* samples, const sample* unfaded, size_t n, uint64_t first);

    const sample_format &d_in, &d_out;
    bool d_conjugate, d_keeps_only_signs, d_needs_dither;
    float d_gain;
    std::optional<white_noise> d_noise;
    uint32_t d_dither_key;
    std::atomic<uint64_t> d_clipped = 0, d_dithered = 0, d_rounding_variance = 0;
};

} // namespace gr::scint::core
