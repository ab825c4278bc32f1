#include "core/acquisition/pull_in.h"

namespace gr::scint::core
{
namespace
{

// Below this a loop slips too often to draw a replica from.
constexpr double least_cn0 = 29;
// Noise gives each cell of the tone search a score that is exponential with a mean of 1.
constexpr double least_tone_score = 17;
constexpr double max_doppler_rate = 480; // Hz/s: 9 g at L1

// A steady replica laid over the window, whose parameters are improved one after another.
class open_loop
{
public:
    open_loop(const signal_replica& signal, const coarse_fix& found, const stream_window& window)
        : d_signal(signal), d_window(window), d_chips(signal.type().chips_per_ms()),
          d_doppler(found.doppler), d_chip_rate(signal.type().chip_rate_at(found.doppler))
    {
        // The first segment must hold the window's first sample, however the code is moved later.
        const double earliest = static_cast<double>(window.begin) -
                                signal_replica::max_chip_offset * period() / d_chips;
        d_index = static_cast<int64_t>(std::floor((earliest - found.code_start) / period()));
        d_start = found.code_start + static_cast<double>(d_index) * period();
        d_count =
            std::min(pull_in_ms,
                     static_cast<int>((static_cast<double>(window.end) - d_start) / period()) - 1);
    }

    int count() const { return d_count; }

    // Both from the power of the prompts, so the data and the carrier's phase do not matter.
    void choose_code_shift(std::initializer_list<double> chips, int segments)
    {
        advance_code(best_of(chips, [&](double shift) { return power(segments, shift, 0); }), 0);
    }

    double choose_doppler_shift(std::initializer_list<double> hertz, int segments)
    {
        const double shift = best_of(hertz, [&](double each) { return power(segments, 0, each); });
        d_doppler += shift;
        return shift;
    }

    void follow_code_rate();
    bool fit_carrier(fft& transform);
    void fit_code(bool trust_doppler);
    void find_long_code();
    bool is_another_satellites_echo() const;
    std::optional<signal_fix> finish();

private:
    double period() const { return d_chips * d_window.samp_rate / d_chip_rate; }
    double seconds_to(int segment) const { return (segment + 0.5) * period() / d_window.samp_rate; }

    void advance_code(double chips, double chips_per_segment)
    {
        const double samples = chips * period() / d_chips;
        d_start -= samples;
        d_cycles -= samples * (d_window.intermediate_frequency + d_doppler) / d_window.samp_rate;
        d_chip_rate += 1000 * chips_per_segment;
    }

    placement place(int segment, double code_shift = 0, double doppler_shift = 0) const
    {
        const double start = d_start + segment * period(), chips_per_sample = d_chips / period();
        const double begin = std::ceil(start), t = seconds_to(segment);
        const double frequency = d_window.intermediate_frequency + d_doppler + doppler_shift;
        const double cycles_per_sample = (frequency + d_doppler_rate * t) / d_window.samp_rate;
        const double middle_cycles = d_cycles + (frequency + d_doppler_rate * t / 2) * t;
        return {d_index + segment,
                static_cast<int64_t>(begin),
                static_cast<int64_t>(std::ceil(start + period())),
                (begin - start) * chips_per_sample + code_shift,
                chips_per_sample,
                middle_cycles + (begin - start - period() / 2) * cycles_per_sample,
                cycles_per_sample};
    }

    phasor prompt(int segment, double code_shift = 0, double doppler_shift = 0) const
    {
        return d_signal.correlate(d_window.samples, place(segment, code_shift, doppler_shift), 0)
            .prompt;
    }

    double power(int segments, double code_shift, double doppler_shift) const
    {
        double sum = 0;
        for (int k = 0; k < segments; ++k)
            sum += std::norm(prompt(k, code_shift, doppler_shift));
        return sum / segments;
    }

    template <typename Score>
    static double best_of(std::initializer_list<double> choices, Score score)
    {
        std::pair<double, double> best{-1, 0};
        for (const double choice : choices)
            best = std::max(best, {score(choice), choice});
        return best.second;
    }

    const signal_replica& d_signal;
    const stream_window& d_window;
    const double d_chips;
    double d_doppler, d_chip_rate, d_doppler_rate = 0, d_start = 0, d_cycles = 0;
    int64_t d_index = 0;
    int d_count = 0;
    double d_power = 0, d_noise = 0; // of the first component's prompts
};

// A tuner's own offset moves the carrier and not the code, so the code may drift by many chips a
// second from where Doppler puts it. A Kalman filter of offset and drift follows that.
void open_loop::follow_code_rate()
{
    constexpr double error_variance = 0.03; // chips^2, as at 36 dB-Hz
    const double largest_drift = d_chip_rate * 50e3 / d_signal.type().carrier / 1000; // per segment
    const double level = power(shortest_pull_in_ms / 2, 0, 0);
    double offset = 0, drift = 0;
    double offset_variance = 0.02, covariance = 0,
           drift_variance = std::pow(std::min(largest_drift, 0.04) / 4, 2);
    for (int k = 0; k < d_count && level > 0; ++k) {
        const correlation sums = d_signal.correlate(d_window.samples, place(k, offset), 0, true);
        const double error =
            std::clamp((sums.code_error * std::conj(sums.prompt)).real() / level, -1.0, 1.0);
        const double total = offset_variance + error_variance;
        const double offset_gain = offset_variance / total, drift_gain = covariance / total;
        drift += drift_gain * error;
        offset += offset_gain * error + drift;
        drift_variance -= drift_gain * covariance;
        covariance *= 1 - offset_gain;
        offset_variance = offset_variance * (1 - offset_gain) + 2 * covariance + drift_variance;
        covariance += drift_variance;
    }
    advance_code(offset - drift * (d_count + 0.5), drift);
}

// Squaring the prompts removes the data, and leaves a tone at twice the frequency error, which must
// be within 250 Hz. A Doppler rate makes that tone a chirp.
bool open_loop::fit_carrier(fft& transform)
{
    constexpr int length = pull_in_transform_length;
    std::vector<phasor> squares(d_count);
    double total_power = 0, fourth_powers = 0, magnitude_changes = 0, last_magnitude = 0;
    for (int k = 0; k < d_count; ++k) {
        const phasor value = prompt(k);
        squares[k] = value * value;
        total_power += std::norm(value) / d_count;
        fourth_powers += std::norm(squares[k]);
        // The first segment may begin before the stream does.
        magnitude_changes +=
            k > 1 ? std::pow(std::abs(value) - last_magnitude, 2) / (d_count - 2) : 0;
        last_magnitude = std::abs(value);
    }

    // A rate must explain the tone clearly better than none does, or noise would pick one.
    constexpr double handicap = 1.1;
    const double rate_step = 0.5 / std::pow(seconds_to(d_count), 2);
    const auto rate_steps = static_cast<int>(max_doppler_rate / rate_step);
    double best_score = 0, best_rate = 0, best_frequency = 0;
    for (int step = -rate_steps; step <= rate_steps; ++step) {
        std::fill_n(transform.input(), length, 0.0F);
        for (int k = 0; k < d_count; ++k)
            transform.input()[k] =
                sample(squares[k] / total_power *
                       std::polar(1.0, -2 * pi * step * rate_step * std::pow(seconds_to(k), 2)));
        const sample* spectrum = transform.execute();
        for (int line = 0; line < length; ++line) {
            const double score = std::norm(spectrum[line]) / (step ? handicap : 1);
            if (score > best_score) {
                best_score = score;
                best_rate = step * rate_step;
                best_frequency =
                    std::remainder(line, length) / length / 2 * d_window.samp_rate / period();
            }
        }
    }

    phasor tone = 0;
    for (int k = 0; k < d_count; ++k)
        tone += squares[k] *
                std::polar(1.0, -2 * pi * (2 * best_frequency + best_rate * seconds_to(k)) *
                                    seconds_to(k));
    d_doppler += best_frequency;
    d_doppler_rate += best_rate;
    d_cycles += std::arg(tone) / (4 * pi);
    // The tone of a strong signal is spoiled more by its motion than by noise; its magnitudes are
    // not.
    constexpr double strong = 10;
    const bool is_strong = total_power > strong * magnitude_changes;
    d_noise = is_strong ? magnitude_changes : total_power - std::abs(tone) / d_count;
    d_power = total_power - d_noise;
    return std::norm(tone) > least_tone_score * fourth_powers;
}

// A straight line through the code errors. With `trust_doppler`, the code's rate becomes the one
// that Doppler gives, unless the line clearly says otherwise.
void open_loop::fit_code(bool trust_doppler)
{
    const double middle = (d_count - 1) / 2.0, spread = d_count * (d_count * d_count - 1) / 12.0;
    double mean = 0, slope = 0, squares = 0;
    for (int k = 0; k < d_count; ++k) {
        const correlation sums = d_signal.correlate(d_window.samples, place(k), 0, true);
        const double error = (sums.code_error * std::conj(sums.prompt)).real() / d_power;
        mean += error / d_count;
        slope += error * (k - middle) / spread;
        squares += error * error / d_count;
    }
    constexpr double sigmas = 4;
    const double doppler = d_doppler + d_doppler_rate * seconds_to(d_count / 2);
    const double explained = (d_signal.type().chip_rate_at(doppler) - d_chip_rate) / 1000;
    if (trust_doppler && std::pow(slope - explained, 2) < sigmas * sigmas * squares / spread)
        slope = explained;
    advance_code(mean - slope * d_count / 2, slope);
}

// A short code picks up a strong satellite 21 dB down, wherever their Dopplers differ by whole
// kilohertz. Unlike a real signal, that shows the same tone at other code phases too.
bool open_loop::is_another_satellites_echo() const
{
    constexpr double strongest_echo = 0.01, longest_code = 2046;
    if (d_power > strongest_echo * d_window.power || d_chips * d_signal.code_ms(0) > longest_code)
        return false;
    constexpr std::array<double, 12> shifts{-7, -6, -5, -4, -3, -2, 2, 3, 4, 5, 6, 7};
    double tones = 0, by_chance = 0;
    for (const double shift : shifts) {
        phasor tone = 0;
        for (int k = 0; k < d_count; ++k) {
            const phasor value = prompt(k, shift), square = value * value;
            tone += square;
            by_chance += std::norm(square) / shifts.size();
        }
        tones += std::norm(tone) / shifts.size();
    }
    // The highest echo has about 8 times the power of the usual one.
    return tones > 2.5 * by_chance && 25 * std::sqrt(tones - by_chance) / d_count > d_power;
}

// L2C's pilot code is 75 times as long as the data code that the search found.
void open_loop::find_long_code()
{
    if (d_signal.main_components() < 2 || d_signal.code_ms(1) == d_signal.code_ms(0))
        return;
    std::pair<double, int> best{0, 0};
    for (int skip = 0; skip < d_signal.code_ms(1); skip += d_signal.code_ms(0)) {
        phasor sum = 0;
        for (int k = 0; k < shortest_pull_in_ms / 2; ++k) {
            placement where = place(k);
            where.index += skip;
            sum += d_signal.correlate(d_window.samples, where, 1).prompt;
        }
        best = std::max(best, {std::norm(sum), skip});
    }
    d_index += best.second;
}

std::optional<signal_fix> open_loop::finish()
{
    // What is left of cancelled satellites can look like a signal beside the little noise that a
    // simulator's stream has, but not beside the stream's whole power.
    const double power = d_power / std::norm(d_signal.share(0));
    const double noise_density =
        std::max(d_noise / 1000, 0.5 * d_window.power / d_window.samp_rate);
    if (!(10 * std::log10(power / noise_density) > least_cn0))
        return std::nullopt;
    const double doppler = d_doppler + d_doppler_rate * seconds_to(d_count / 2);
    signal_fix fix{d_index,
                   d_start,
                   d_doppler,
                   d_doppler_rate,
                   std::remainder(d_cycles, 1.0),
                   d_start,
                   d_chip_rate - d_signal.type().chip_rate_at(doppler),
                   std::sqrt(power),
                   d_noise};
    fix.cycles -= std::arg(d_signal.share(0)) / (2 * pi);
    return fix;
}

} // namespace

std::optional<signal_fix> pull_in(const signal_replica& signal, const coarse_fix& found,
                                  const stream_window& window, fft& transform)
{
    open_loop trial(signal, found, window);
    const int few = shortest_pull_in_ms - 4;
    if (trial.count() < few)
        return std::nullopt;
    // A change of sign within one of the search's integrations splits its peak in frequency.
    const bool ambiguous = signal.type().search_ms == 1;
    const bool has_side_peaks = signal.type().components[0].form == subcarrier::boc_1_1;
    if (ambiguous)
        trial.choose_doppler_shift({-750, -500, -250, 0, 250, 500, 750}, few);
    trial.choose_code_shift({-0.6, -0.4, -0.2, 0, 0.2, 0.4, 0.6}, few);
    trial.follow_code_rate();
    if (has_side_peaks)
        trial.choose_code_shift({-0.55, 0, 0.55}, trial.count());
    if (!trial.fit_carrier(transform))
        return std::nullopt;
    // Off by 500 Hz, the squares give the same tone, but the carrier's phase must be found again.
    trial.choose_doppler_shift({-500, 0, 500}, trial.count());
    trial.fit_code(false);
    trial.fit_code(true);
    if (!trial.fit_carrier(transform) || trial.is_another_satellites_echo())
        return std::nullopt;
    trial.find_long_code();
    return trial.finish();
}

} // namespace gr::scint::core
