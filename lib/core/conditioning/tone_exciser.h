// Takes tones and other narrow-band interference out of a stream, by frequency-domain excision.
//
// The stream is cut into frames of up to a millisecond that overlap by half, under a Hann window.
// The bins that stand far above their neighbourhood are transformed back and subtracted.
#pragma once

#include "core/base/aligned.h"
#include "core/base/fft.h"
#include "core/conditioning/delay_line.h"
#include "core/signals/signal_table.h"

namespace gr::scint::core
{

class tone_exciser
{
public:
    // A frame reaches up to this far before and after the samples that are cleaned.
    static constexpr int64_t reach_ms = 1;

    tone_exciser(double samp_rate, double centre_frequency);

    // Looks at one frame, from the sample `first` on. The samples from `real_end` on count as 0.
    bool finds_tones(const delay_line& raw, int64_t first, int64_t real_end);
    // `samples` holds the `n` from `first` on, and loses their tones. Returns whether it had any.
    bool excise(const delay_line& raw, int64_t first, size_t n, int64_t real_end, sample* samples);
    // The share of a signal's correlation that the last excise() left in place.
    double share_kept(const signal_type& type);

private:
    // Leaves the frame's spectrum in d_spectrum, and its bins to excise in d_tone_bins.
    void analyse(const delay_line& raw, int64_t first, int64_t real_end);
    void measure_floor();
    const std::vector<float>& spectrum_of(const signal_type& type);

    const double d_samp_rate, d_centre_frequency;
    const int d_length;
    fft d_transform;
    std::vector<float> d_window;
    aligned_vector<sample> d_decoded;
    const sample* d_spectrum = nullptr;
    std::vector<float> d_powers, d_floor; // by bin, and by band of bins
    std::vector<int> d_tone_bins;
    // Each bin that was excised, with its frame's share of the samples.
    std::vector<std::pair<int, float>> d_excised;
    std::vector<std::vector<float>> d_signal_spectra; // by row of the signal table
};

} // namespace gr::scint::core
