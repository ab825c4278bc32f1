#include "tracker.h"

namespace gr::scint::core
{
namespace
{

constexpr double period_seconds = 1e-3;
constexpr double max_chip_offset = 2; // at the start of a period; within the table's margin
constexpr double pull_in_bandwidth = 25;
constexpr int64_t settling_epochs = 1500, give_up_epochs = 4000;
constexpr double lock_cn0 = 29, loss_cn0 = 26;
constexpr double lock_misalignment = 0.1, loss_misalignment = 0.25;

double to_hertz(double radians_per_period)
{
    return radians_per_period / (2 * pi * period_seconds);
}

// Narrowing as 1 / t is what a least-squares fit to all the data so far would do.
double bandwidth_after(int64_t epochs, double final_bandwidth)
{
    return std::max(
        final_bandwidth,
        std::min(pull_in_bandwidth, 6 / (period_seconds * static_cast<double>(epochs + 1))));
}

} // namespace

tracker::tracker(int prn, const tracking_settings& settings)
    : d_settings(settings), d_code(make_ca_code(prn)),
      d_carrier_loop(3, settings.bandwidth, period_seconds), d_code_steps(settings.samp_rate)
{
    for (size_t i = 0; i < d_half_chips.size(); ++i)
        for (size_t bit = 0; bit < 32; ++bit)
            d_half_chips[i] =
                (d_half_chips[i] << 1) |
                d_code[(i + bit + 2 * code_length - table_margin - 1) / 2 % code_length];
}

void tracker::begin(const acquired& found, uint64_t from_sample)
{
    const double chips_per_second = chip_rate_at(found.doppler);
    const double elapsed =
        static_cast<double>(from_sample) / d_settings.samp_rate - found.code_start;
    const double to_go = code_length - std::fmod(elapsed * chips_per_second, code_length);
    const double chips_per_sample = chips_per_second / d_settings.samp_rate;
    const double wait = std::ceil(to_go / chips_per_sample);

    d_state = state::measuring_frequency;
    d_count = 0;
    d_first_doppler = found.doppler;
    d_carrier_loop = loop_filter(3, bandwidth_after(0, d_settings.bandwidth), period_seconds);
    d_code_loop = {};
    d_code_steps = code_steps(d_settings.samp_rate);
    d_bits = bit_watch();
    plan(from_sample + static_cast<uint64_t>(wait), wait * chips_per_sample - to_go, 0,
         found.doppler);
}

void tracker::plan(uint64_t begin, double chip, double phase, double doppler)
{
    double chips_per_sample = chip_rate_at(doppler) / d_settings.samp_rate;
    if (d_code_steps.engaged()) {
        chip = d_code_steps.centre(chip);
        chips_per_sample = d_code_steps.chips_per_sample();
    }
    const auto length = static_cast<uint64_t>(std::ceil((code_length - chip) / chips_per_sample));
    d_next = {begin,
              begin + length,
              chip,
              chips_per_sample,
              std::remainder(phase, 2 * pi),
              2 * pi * (d_settings.intermediate_frequency + doppler) / d_settings.samp_rate,
              d_bits.amplitude()};
}

replica tracker::replica_from(const epoch& period, uint64_t sample_number, double amplitude) const
{
    const uint64_t skipped = sample_number - period.begin;
    const auto step = static_cast<uint64_t>(period.chips_per_sample * 0x1p33);
    const auto start = static_cast<uint64_t>((2 * period.chip + table_margin) * 0x1p32);
    const phasor carrier =
        amplitude *
        std::polar(1.0, period.phase + period.radians_per_sample * static_cast<double>(skipped));
    const phasor turn = std::polar(1.0, period.radians_per_sample);
    return {d_half_chips.data(), start + skipped * step, step,
            carrier.real(),      carrier.imag(),         turn.real(),
            turn.imag()};
}

// Squaring removes the data and leaves a tone at twice the frequency error, which is within
// 250 Hz. Returns the phase error at the end of the last period.
double tracker::pin_frequency()
{
    constexpr int trials = 4 * frequency_epochs;
    phasor best = 0;
    double best_step = 0;
    for (int trial = -trials / 2; trial < trials / 2; ++trial) {
        const double step = 2 * pi * trial / trials;
        const phasor turn = std::polar(1.0, step);
        phasor sum = 0;
        for (const phasor& square : d_squares)
            sum = sum * turn + square;
        if (std::norm(sum) > std::norm(best)) {
            best = sum;
            best_step = step;
        }
    }
    d_first_doppler += to_hertz(best_step / 2);
    d_bits = bit_watch(std::sqrt(std::abs(best) / frequency_epochs));
    d_state = best == 0.0 ? state::idle : state::pulling_in;
    d_count = 0;
    return (std::arg(best) + best_step / 2) / 2;
}

std::array<sample, 3> tracker::correlate(const sample* x, epoch period, double shift) const
{
    period.chip += shift;
    const uint64_t length = period.end - period.begin;
    std::array<sample, 3> sums;
    d_kernels->correlate(floats(sums.data()), floats(x), length,
                         replica_from(period, period.begin, 1 / static_cast<double>(length)));
    if (!std::isfinite(std::norm(sums[0]) + std::norm(sums[1]) + std::norm(sums[2])))
        sums = {}; // the loops coast over a NaN in the stream
    return sums;
}

// Returns the correction in chips, and mends the periods since the step, which have not gone out
// yet.
double tracker::follow_code_steps(const sample* x, phasor& prompt, double scale)
{
    const double cell = d_code_steps.cell();
    const phasor later = correlate(x, d_next, -cell)[1], earlier = correlate(x, d_next, cell)[1];
    const auto [direction, epochs] =
        d_code_steps.update(scale * (later - prompt).real(), scale * (earlier - prompt).real());
    for (int back = 0; back < std::min(epochs, codes_per_bit); ++back) {
        double& chip = d_epochs[(d_count - back) % bit_watch::memory].chip;
        chip = std::clamp(chip + direction * cell, -max_chip_offset, max_chip_offset);
    }
    if (direction != 0)
        prompt = direction > 0 ? earlier : later;
    return direction * cell;
}

void tracker::advance(const sample* x, uint64_t first, uint64_t end, bool judge)
{
    while (d_state != state::idle && d_next.end <= end) {
        const sample* samples = x + (d_next.begin - first);
        const auto [late, on_time, early] = correlate(samples, d_next, 0);
        phasor prompt = on_time;
        const auto length = static_cast<double>(d_next.end - d_next.begin);
        double chip = d_next.chip + length * d_next.chips_per_sample - code_length;
        double phase = d_next.phase + length * d_next.radians_per_sample, offset = 0;

        if (d_state == state::measuring_frequency) {
            d_squares[d_count++] = prompt * prompt;
            if (d_count == frequency_epochs)
                phase += pin_frequency();
        } else {
            d_epochs[d_count % bit_watch::memory] = d_next;
            // Decision-directed, so the detectors stay linear when one millisecond is noisy.
            const double side = prompt.real() < 0 ? -1 : 1;
            const double scale = side / std::max(d_bits.amplitude(), 1e-30);
            chip +=
                d_code_steps.engaged()
                    ? follow_code_steps(samples, prompt, scale)
                    : d_code_loop.update(std::clamp(scale * (early - late).real() / 2, -1.0, 1.0));
            offset = to_hertz(d_carrier_loop.update(std::clamp(scale * prompt.imag(), -2.0, 2.0)));
            d_bits.add(prompt);
            if (++d_count % codes_per_bit == 0) {
                d_carrier_loop.set_bandwidth(bandwidth_after(d_count, d_settings.bandwidth));
                d_code_steps.review(doppler(), std::pow(10.0, d_bits.cn0() / 10) * period_seconds);
            }
            if (judge)
                judge_lock();
        }
        plan(d_next.end, std::clamp(chip, -max_chip_offset, max_chip_offset), phase,
             d_first_doppler + offset);
    }
}

void tracker::judge_lock()
{
    if (d_count < 10 * codes_per_bit)
        return; // the bit edges are not known yet
    const double cn0 = d_bits.cn0(), misalignment = d_bits.misalignment();
    const bool overdue = d_state != state::locked && d_count > give_up_epochs;
    if (d_bits.collapsed() || !(cn0 > loss_cn0) || misalignment > loss_misalignment || overdue)
        d_state = state::idle;
    else if (d_count >= settling_epochs && cn0 > lock_cn0 && misalignment < lock_misalignment)
        d_state = state::locked;
}

void tracker::inject(sample* out, const sample* z, uint64_t begin, uint64_t end) const
{
    for (int64_t number = d_count - bit_watch::memory; number < d_count; ++number) {
        const epoch& period = d_epochs[number % bit_watch::memory];
        const uint64_t from = std::max(begin, period.begin), to = std::min(end, period.end);
        if (from < to)
            d_kernels->inject(floats(out + (from - begin)), floats(z + (from - begin)), to - from,
                              replica_from(period, from, period.amplitude * d_bits.sign(number)));
    }
}

double tracker::doppler() const
{
    return d_state == state::idle ? NAN : d_first_doppler + to_hertz(d_carrier_loop.speed());
}

} // namespace gr::scint::core
