#include "core/conditioning/interference_filter.h"

namespace gr::scint::core
{

tone_exciser& interference_filter::exciser()
{
    if (!d_exciser)
        d_exciser = std::make_unique<tone_exciser>(d_samp_rate, d_centre_frequency);
    return *d_exciser;
}

// Tones go first: blanking would chop them, and spread them over the spectrum.
const sample* interference_filter::clean(int64_t first, size_t n, int64_t real_end, sample offset,
                                         bool of_tones)
{
    const sample* samples = d_raw.read(first, n, d_cleaned.data());
    const auto writable = [&] {
        if (const sample* from = std::exchange(samples, d_cleaned.data()); from != samples)
            std::copy_n(from, n, d_cleaned.data());
        return d_cleaned.data();
    };
    d_had_tones = of_tones && n > 0 && exciser().excise(d_raw, first, n, real_end, writable());
    d_powers = d_blanker.find(samples, n, offset, d_pulses);
    d_blanked = 0;
    for (const auto [begin, end] : d_pulses) {
        std::fill_n(writable() + begin, end - begin, offset);
        d_blanked += end - begin;
    }
    return samples;
}

} // namespace gr::scint::core
