#include "core/conditioning/input_conditioner.h"

namespace gr::scint::core
{
namespace
{

constexpr double offset_ms = 100;
// Tones are looked for at this interval, and whenever the power rises by this factor. Excision then
// stays on for a while, so as to meet the next burst at its start.
constexpr int64_t tone_look_ms = 96, tone_memory_ms = 1000;
constexpr double suspicious_rise = 1.15;
constexpr double least_share_kept = 0.25;

} // namespace

input_conditioner::input_conditioner(double samp_rate, double centre_frequency,
                                     const delay_line& raw, size_t kept_ms)
    : d_samp_rate(samp_rate), d_raw(raw), d_filter(samp_rate, centre_frequency, raw),
      d_level(samp_rate, kept_ms), d_blocks(kept_ms)
{
    d_filter.exciser();
}

void input_conditioner::rewind()
{
    d_level.rewind();
    d_counts = {};
    d_intact_from = INT64_MAX;
    d_offset = d_offset_blocks = 0;
}

const sample* input_conditioner::clean(int64_t begin, size_t n, int64_t real_end)
{
    const int64_t now = milliseconds();
    const auto cleaned = [&](bool of_tones) {
        return d_filter.clean(begin, n, real_end, sample(d_offset), of_tones);
    };
    // Excision would spread a short burst of a tone over the spectrum, where blanking removes it.
    const auto blanking_suffices = [&] {
        return !d_filter.pulses().empty() &&
               static_cast<double>(d_filter.blanked()) <
                   (1 - least_share_kept) * static_cast<double>(n) &&
               d_filter.power_without_pulses() < suspicious_rise * d_level.power();
    };
    const sample* samples = cleaned(false);
    const bool look_is_due =
        now % tone_look_ms == 0 || d_filter.power_with_pulses() > suspicious_rise * d_level.power();
    if (!blanking_suffices() &&
        (now < d_tones_until_ms ||
         (look_is_due && d_filter.exciser().finds_tones(d_raw, begin, real_end))))
        samples = cleaned(true);
    if (d_filter.had_tones())
        d_tones_until_ms = now + tone_memory_ms;
    return samples;
}

void input_conditioner::note_interference(block& here)
{
    here.pulses = d_filter.pulses();
    here.shares_kept.clear();
    if (d_filter.had_tones())
        for (const signal_type& type : signal_table())
            here.shares_kept.push_back(static_cast<float>(d_filter.share_kept(type)));
    d_counts.with_pulses += !here.pulses.empty();
    d_counts.with_tones += d_filter.had_tones();
}

void input_conditioner::add(int64_t real_end, planar_stream& copy)
{
    const int64_t now = milliseconds(), begin = millisecond_start(now, d_samp_rate),
                  end = millisecond_start(now + 1, d_samp_rate);
    const auto n = static_cast<size_t>(std::clamp(real_end, begin, end) - begin),
               length = static_cast<size_t>(end - begin);
    const sample* in = clean(begin, n, real_end);
    block& here = d_blocks[now];
    note_interference(here);
    const bool had_level = d_level.power() > 0;
    const double scale =
        d_level.add(n == length ? measure(in, n) : NAN, d_filter.power_with_pulses());
    here.offset = sample(d_offset);
    if (!had_level || !d_level.is_usual(now) || !here.pulses.empty() || had_tones(now) || now == 0)
        d_intact_from = end + 1;
    ++d_counts.milliseconds;

    const planar out = copy.at(begin);
    const auto blank = [&](sample_range samples) {
        std::fill(out.re + samples.first, out.re + samples.end, 0.0F);
        std::fill(out.im + samples.first, out.im + samples.end, 0.0F);
    };
    d_kernels->to_planar(out, floats(in), n, static_cast<float>(scale), here.offset.real(),
                         here.offset.imag());
    std::for_each(here.pulses.begin(), here.pulses.end(), blank);
    blank({n, length});
    copy.written(begin, end - begin);
}

// Follows the offset, and returns the power around it, both from the samples that are not blanked.
double input_conditioner::measure(const sample* in, size_t n)
{
    constexpr double rounding = 1e-5; // of the sums, which are floats
    std::array<float, 3> sums{};
    const sample offset(d_offset);
    d_kernels->moments(sums.data(), floats(in), n, offset.real(), offset.imag());
    const auto count = static_cast<double>(n - d_filter.blanked());
    const phasor deviation = phasor(sums[0], sums[1]) / count;
    double power = sums[2] / count - std::norm(deviation);
    if (!std::isfinite(power))
        return NAN;
    if (power < rounding * std::norm(deviation))
        power = 0;
    follow_offset(deviation, power / count);
    return power;
}

// A running mean, which starts afresh if the offset jumps.
void input_conditioner::follow_offset(phasor deviation, double variance)
{
    // Wider than noise needs: a clean satellite near 0 Hz has a mean of up to 6 % of its amplitude.
    constexpr double jump_sigmas = 10;
    const bool jumped = std::norm(deviation) > jump_sigmas * jump_sigmas * variance;
    d_offset_blocks = jumped ? 1 : std::min(d_offset_blocks + 1, offset_ms);
    d_offset += deviation / d_offset_blocks;
}

segment_quality input_conditioner::quality(const signal_type& type, int64_t begin,
                                           int64_t end) const
{
    if (begin >= d_intact_from)
        return {1, true};
    bool is_usual = begin >= 0;
    double kept = 0;
    by_milliseconds(
        {std::max<int64_t>(begin, 0), end}, d_samp_rate,
        [&](int64_t millisecond, const tile& part) {
            is_usual &= d_level.is_usual(millisecond);
            const block& here = d_blocks[millisecond];
            const int64_t origin = millisecond_start(millisecond, d_samp_rate);
            size_t samples = part.size();
            for (const auto [first, last] : here.pulses)
                samples -= std::clamp<size_t>(last, part.begin - origin, part.end - origin) -
                           std::clamp<size_t>(first, part.begin - origin, part.end - origin);
            kept += static_cast<double>(samples) * d_level.least_signal_level(millisecond) *
                    (had_tones(millisecond) ? here.shares_kept[&type - signal_table().data()] : 1);
        });
    kept /= static_cast<double>(end - begin);
    return {kept, is_usual && kept >= least_share_kept};
}

} // namespace gr::scint::core
