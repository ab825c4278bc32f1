#include "core/conditioning/tone_exciser.h"

#include <algorithm>
#include <numeric>

namespace gr::scint::core
{
namespace
{

// In multiples of the noise floor. The strongest line of a C/A code is 15 times its neighbours'
// mean, and must not pass for a tone where there is no noise to cover it.
constexpr float tone_level = 30, skirt_level = 3;
// The floor follows a front end's passband in bands of this many bins. Interference that is wider
// than half of one, 60 kHz or more, counts as noise.
constexpr int band_bins = 128;
constexpr float largest_sample = 1e14F; // its power in a bin still fits a float

int frame_length(double samp_rate)
{
    return 1 << static_cast<int>(std::log2(samp_rate * tone_exciser::reach_ms / 1000));
}

} // namespace

tone_exciser::tone_exciser(double samp_rate, double centre_frequency)
    : d_samp_rate(samp_rate), d_centre_frequency(centre_frequency),
      d_length(frame_length(samp_rate)), d_transform(d_length), d_window(d_length),
      d_decoded(d_length), d_powers(d_length), d_floor(d_length / band_bins),
      d_signal_spectra(signal_table().size())
{
    for (int i = 0; i < d_length; ++i)
        d_window[i] = static_cast<float>(std::pow(std::sin(pi * i / d_length), 2));
}

// No band counts as quieter than the mean of all: a weak tone in a stopband does no harm.
void tone_exciser::measure_floor()
{
    constexpr int stride = 4; // under the window, closer bins are not independent
    constexpr float median_of_exponential = 0.693F;
    std::array<float, band_bins / stride> probed{};
    for (size_t band = 0; band < d_floor.size(); ++band) {
        for (size_t i = 0; i < probed.size(); ++i)
            probed[i] = d_powers[band * band_bins + i * stride];
        const auto middle = probed.begin() + probed.size() / 2;
        std::nth_element(probed.begin(), middle, probed.end());
        d_floor[band] = *middle / median_of_exponential;
    }
    const float mean =
        std::accumulate(d_floor.begin(), d_floor.end(), 0.0F) / static_cast<float>(d_floor.size());
    for (float& each : d_floor)
        each = std::max(each, mean);
}

void tone_exciser::analyse(const delay_line& raw, int64_t first, int64_t real_end)
{
    const int64_t begin = std::clamp<int64_t>(-first, 0, d_length),
                  end = std::max(std::min(real_end, first + d_length) - first, begin);
    const float* in = floats(raw.read(first + begin, end - begin, d_decoded.data()));
    float* windowed = floats(d_transform.input());
    std::fill_n(windowed, 2 * d_length, 0.0F);
    for (int64_t i = 2 * begin; i < 2 * end; ++i)
        if (const float value = in[i - 2 * begin]; std::abs(value) < largest_sample)
            windowed[i] = value * d_window[i / 2];
    d_spectrum = d_transform.execute();
    std::fill(d_powers.begin(), d_powers.end(), 0.0F);
    kernels().add_power(d_powers.data(), floats(d_spectrum), d_length);
    measure_floor();

    // The window puts DC into three bins, which make no tone: the conditioner follows DC itself.
    const auto is_above = [this](int bin, float level) {
        const int wrapped = bin & (d_length - 1);
        return d_powers[wrapped] > level * d_floor[wrapped / band_bins];
    };
    d_tone_bins.clear();
    for (int bin = 2, lowest = -d_length, end_bin = d_length; bin < std::min(end_bin, d_length - 1);
         ++bin) {
        if (!is_above(bin, tone_level))
            continue;
        int low = bin;
        while (low > lowest && is_above(low - 1, skirt_level))
            --low;
        if (d_tone_bins.empty())
            end_bin = low + d_length;
        while (bin + 1 < end_bin && is_above(bin + 1, skirt_level))
            ++bin;
        for (; low <= bin; ++low)
            d_tone_bins.push_back(low & (d_length - 1));
        lowest = low;
    }
}

bool tone_exciser::finds_tones(const delay_line& raw, int64_t first, int64_t real_end)
{
    analyse(raw, first, real_end);
    return !d_tone_bins.empty();
}

bool tone_exciser::excise(const delay_line& raw, int64_t first, size_t n, int64_t real_end,
                          sample* samples)
{
    const int64_t hop = d_length / 2, end = first + static_cast<int64_t>(n);
    d_excised.clear();
    for (int64_t frame = first / hop * hop - hop; frame < end; frame += hop) {
        analyse(raw, frame, real_end);
        if (d_tone_bins.empty())
            continue;
        // The forward transform of the conjugate is the conjugate of the inverse transform.
        std::fill_n(d_transform.input(), d_length, 0.0F);
        for (const int bin : d_tone_bins)
            d_transform.input()[bin] = std::conj(d_spectrum[bin]) / static_cast<float>(d_length);
        const sample* tones = d_transform.execute();
        const int64_t from = std::max(frame, first), to = std::min(frame + d_length, end);
        float share = 0;
        for (int64_t i = from; i < to; ++i) {
            samples[i - first] -= std::conj(tones[i - frame]);
            share += d_window[i - frame];
        }
        for (const int bin : d_tone_bins)
            d_excised.emplace_back(bin, share / static_cast<float>(n));
    }
    return !d_excised.empty();
}

// Each bin's share of the signal's power, for rectangular chips of a random code.
const std::vector<float>& tone_exciser::spectrum_of(const signal_type& type)
{
    std::vector<float>& shares = d_signal_spectra[&type - signal_table().data()];
    if (!shares.empty())
        return shares;
    const bool is_split = type.components[0].form == subcarrier::boc_1_1;
    for (int bin = 0; bin < d_length; ++bin) {
        const double hertz = std::remainder(
            bin * d_samp_rate / d_length - (type.carrier - d_centre_frequency), d_samp_rate);
        const double x = pi * hertz / type.chip_rate / (is_split ? 2 : 1);
        const double sinc = x == 0 ? 1 : std::sin(x) / x;
        shares.push_back(static_cast<float>(std::pow(is_split ? sinc * std::sin(x) : sinc, 2)));
    }
    const float total = std::accumulate(shares.begin(), shares.end(), 0.0F);
    for (float& each : shares)
        each /= total;
    return shares;
}

double tone_exciser::share_kept(const signal_type& type)
{
    const std::vector<float>& shares = spectrum_of(type);
    double lost = 0;
    for (const auto& [bin, weight] : d_excised)
        lost += shares[bin] * weight;
    return 1 - lost;
}

} // namespace gr::scint::core
