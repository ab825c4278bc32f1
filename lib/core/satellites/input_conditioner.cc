#include "core/satellites/input_conditioner.h"

namespace gr::scint::core
{
namespace
{

constexpr double offset_ms = 100, power_ms = 50;
// A change of power is a step of the gain if it is this large and lasts this long. Anything less is
// left to each satellite's own amplitude.
constexpr double least_step = 0.2, step_sigmas = 6;
constexpr int step_ms = 3;

} // namespace

input_conditioner::input_conditioner(double samp_rate, size_t gains_kept)
    : d_samp_rate(samp_rate), d_blocks(gains_kept), d_gains_kept(static_cast<int64_t>(gains_kept))
{
}

void input_conditioner::add(const sample* in, int64_t n, planar_stream& copy)
{
    const int64_t begin = millisecond_start(d_millisecond, d_samp_rate);
    const int64_t length = millisecond_start(d_millisecond + 1, d_samp_rate) - begin;
    const double power = n == length ? measure(in, n) : NAN;
    const bool had_level = d_power > 0;
    const bool reliable = std::isfinite(power) && follow_power(power);
    d_blocks[d_millisecond++] = {power == 0 ? 0 : d_gain, power, reliable};
    if (!had_level && d_power > 0)
        review_opening();
    if (!reliable || !had_level)
        d_reliable_from = begin + length + 1;

    // A block that is off the usual power is scaled by its own, which tames a spike.
    double scale = d_power > 0 ? 1 / d_gain : 0;
    if (!reliable && power > 0 && std::isfinite(power))
        scale = std::sqrt((d_power > 0 ? this->power() : 1) / power);
    const planar out = copy.at(begin);
    d_kernels->to_planar(out, floats(in), n, static_cast<float>(scale),
                         static_cast<float>(d_offset.real()), static_cast<float>(d_offset.imag()));
    std::fill(out.re + n, out.re + length, 0.0F);
    std::fill(out.im + n, out.im + length, 0.0F);
    copy.written(begin, length);
}

// Follows the offset, and returns the power around it.
double input_conditioner::measure(const sample* in, int64_t n)
{
    constexpr double rounding = 1e-5; // of the sums, which are floats
    std::array<float, 3> sums{};
    const sample offset(d_offset);
    d_kernels->moments(sums.data(), floats(in), n, offset.real(), offset.imag());
    const phasor deviation = phasor(sums[0], sums[1]) / static_cast<double>(n);
    double power = sums[2] / static_cast<double>(n) - std::norm(deviation);
    if (!std::isfinite(power))
        return NAN;
    if (power < rounding * std::norm(deviation))
        power = 0;
    follow_offset(deviation, power / static_cast<double>(n));
    return power;
}

// The stream's level is known only once it has been steady, as it may open with a spike or silence.
void input_conditioner::review_opening()
{
    for (int64_t k = std::max<int64_t>(d_millisecond - d_gains_kept, 0); k < d_millisecond; ++k) {
        block& each = d_blocks[k];
        if (each.power != 0) {
            each.gain = d_gain;
            each.reliable = std::abs(std::log(each.power / d_power)) < least_step;
        }
    }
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

// Returns whether the block is at the level that d_gain stands for.
bool input_conditioner::follow_power(double power)
{
    const double change = power > 0 && d_power > 0 ? std::abs(std::log(power / d_power)) : HUGE_VAL;
    const double limit = std::max(least_step, step_sigmas * d_power_scatter);
    d_power_scatter += (std::min({change, limit, 0.1}) - d_power_scatter) / power_ms;
    if (change < limit) {
        d_deviating = 0;
        d_power_blocks = std::min(d_power_blocks + 1, power_ms);
        d_power += (power - d_power) / d_power_blocks;
        return true;
    }
    const bool steady = d_deviating > 1 && std::abs(power - d_deviating_power) <= limit * power;
    d_deviating = steady || d_deviating < 2 ? std::min(d_deviating + 1, step_ms) : 2;
    const double new_power = (power + std::exchange(d_deviating_power, power)) / 2;
    if (d_deviating < step_ms)
        return false;
    if (power == 0) // silence: no gain explains it, and any satellites are to be lost
        return d_power > 0;
    d_gain = std::sqrt(new_power / (d_power > 0 ? this->power() : 1));
    d_power = new_power;
    d_power_blocks = 2;
    d_deviating = 0;
    for (int back = 1; back < step_ms; ++back)
        if (block& earlier = d_blocks[d_millisecond - back]; earlier.power != 0)
            earlier.gain = d_gain;
    return true;
}

double input_conditioner::stream_power_scatter() const
{
    return 1 / std::sqrt(2 * power_ms * d_samp_rate / 1000);
}

bool input_conditioner::reliable(int64_t begin, int64_t end) const
{
    if (begin >= d_reliable_from)
        return true;
    const auto block_of = [this](int64_t sample_number) {
        return std::min(
            static_cast<int64_t>(static_cast<double>(sample_number) * 1000 / d_samp_rate),
            d_millisecond - 1);
    };
    return begin >= 0 && d_blocks[block_of(begin)].reliable && d_blocks[block_of(end - 1)].reliable;
}

} // namespace gr::scint::core
