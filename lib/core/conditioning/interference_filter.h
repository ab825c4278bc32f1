// A millisecond of the input without its tones and pulses, for whatever is to correlate with it.
// The stream itself keeps both.
#pragma once

#include "core/conditioning/pulse_blanker.h"
#include "core/conditioning/tone_exciser.h"

namespace gr::scint::core
{

class interference_filter
{
public:
    interference_filter(double samp_rate, double centre_frequency, const delay_line& raw)
        : d_samp_rate(samp_rate), d_centre_frequency(centre_frequency), d_raw(raw),
          d_blanker(samp_rate), d_cleaned(static_cast<size_t>(samp_rate / 1000) + 2)
    {
    }

    // Planning a transform is slow, so a stage that will need one asks for it before the stream
    // runs.
    tone_exciser& exciser();

    // Cleans the `n` samples from `first` on. Those from `real_end` on count as 0. Pulses are
    // replaced by `offset`, the stream's DC. The result holds until the next call.
    const sample* clean(int64_t first, size_t n, int64_t real_end, sample offset, bool of_tones);

    // All these are of the last clean(). The pulses count from its first sample.
    const std::vector<sample_range>& pulses() const { return d_pulses; }
    size_t blanked() const { return d_blanked; }
    bool had_tones() const { return d_had_tones; }
    double power_with_pulses() const { return d_powers.with_pulses; }
    double power_without_pulses() const { return d_powers.without_pulses; }
    // The share of a signal's correlation that excision left.
    double share_kept(const signal_type& type)
    {
        return d_had_tones ? d_exciser->share_kept(type) : 1;
    }

private:
    const double d_samp_rate, d_centre_frequency;
    const delay_line& d_raw;
    pulse_blanker d_blanker;
    std::unique_ptr<tone_exciser> d_exciser;
    aligned_vector<sample> d_cleaned;
    std::vector<sample_range> d_pulses;
    size_t d_blanked = 0;
    bool d_had_tones = false;
    pulse_blanker::powers d_powers{};
};

} // namespace gr::scint::core
