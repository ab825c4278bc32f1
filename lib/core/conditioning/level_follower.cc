#include "core/conditioning/level_follower.h"

#include <cmath>

namespace gr::scint::core
{
namespace
{

constexpr double power_ms = 50, first_scatter = 0.05;
// A change of power counts if it is this large, as a logarithm, and lasts this long. Anything less
// is left to each satellite's own amplitude.
constexpr double least_step = 0.2, step_sigmas = 6;
constexpr int64_t step_ms = 3;
constexpr double convincing = 4; // a log-likelihood ratio
// A rise that is not shown to be the gain's is waited out for this long, as it may be a burst. The
// verdict must come before a live block's output does.
constexpr int64_t longest_burst_ms = 20, longest_fall_ms = 6;
// In more noise than this, as a multiple of the usual, the loops do better to coast while they can.
constexpr double most_trackable_noise = 10;
constexpr int64_t longest_coast_ms = 50;

} // namespace

level_follower::level_follower(double samp_rate, size_t kept_ms)
    : d_samp_rate(samp_rate), d_blocks(kept_ms), d_kept_ms(static_cast<int64_t>(kept_ms)),
      d_scatter(first_scatter)
{
}

// The lower quartile, as the stream may open within a burst.
void level_follower::rewind()
{
    std::vector<double> powers;
    for (int64_t k = 0; k < std::min(d_millisecond, d_kept_ms); ++k)
        if (d_blocks[k].power > 0)
            powers.push_back(d_blocks[k].power);
    std::sort(powers.begin(), powers.end());
    d_power = powers.empty() ? 0 : powers[powers.size() / 4];
    d_gain = powers.empty() ? 1 : std::sqrt(d_power);
    d_power_blocks = 2;
    d_millisecond = d_deviating_ms = 0;
    d_has_begun = false;
}

double level_follower::add(double power, double power_with_pulses)
{
    const bool is_usual = std::isfinite(power) && follow(power);
    if (!std::isfinite(power))
        d_deviating_ms = 0;
    d_blocks[d_millisecond++] = {power == 0 ? 0 : d_gain, power, power_with_pulses, is_usual};
    if (d_power == 0 && power > 0 && d_is_steady && d_deviating_ms >= step_ms) {
        d_gain = std::sqrt(d_deviating_power);
        adopt_change();
        review_opening();
    }
    // A millisecond that is off the usual power is scaled by its own, which tames a burst.
    if (!d_blocks[d_millisecond - 1].is_usual && power > 0)
        return std::sqrt((d_power > 0 ? power_of_copy() : 1) / power);
    return d_power > 0 ? 1 / d_gain : 0;
}

// Returns whether the millisecond is at the level that d_gain stands for.
bool level_follower::follow(double power)
{
    const double change = power > 0 && d_power > 0 ? std::abs(std::log(power / d_power)) : HUGE_VAL;
    const double limit = std::max(least_step, step_sigmas * d_scatter);
    d_scatter += (std::min({change, limit, 0.1}) - d_scatter) / power_ms;
    if (change < limit) {
        d_has_begun = true;
        d_deviating_ms = 0;
        d_power_blocks = std::min(d_power_blocks + 1, power_ms);
        d_power += (power - d_power) / d_power_blocks;
        return true;
    }
    const double last = d_blocks[d_millisecond - 1].power;
    d_is_steady = ++d_deviating_ms > 1 && std::abs(power - last) <= limit * power;
    d_deviating_power = (power + last) / 2;
    // No gain explains silence, and any satellites are to be lost in it.
    return power == 0 && d_has_begun && d_is_steady && d_deviating_ms >= step_ms;
}

std::optional<level_follower::change> level_follower::change_to_judge() const
{
    if (d_deviating_ms < step_ms || !d_is_steady || d_deviating_power == 0)
        return std::nullopt;
    // The first millisecond may be partly from before the change.
    return change{d_millisecond - std::min(d_deviating_ms - 1, longest_burst_ms),
                  std::sqrt(d_power / d_deviating_power)};
}

void level_follower::judge(double evidence)
{
    const bool has_fallen = d_deviating_power < d_power,
               is_overdue = d_deviating_ms >= (has_fallen ? longest_fall_ms : longest_burst_ms);
    if (evidence > (is_overdue ? -convincing : convincing)) {
        const double usual = power_of_copy();
        const auto [low, high] = std::minmax(d_power, d_deviating_power);
        const int64_t first = d_millisecond - std::min(d_deviating_ms, longest_burst_ms);
        for (int64_t k = first; k < d_millisecond; ++k)
            d_blocks[k].gain = std::sqrt(d_blocks[k].power / usual);
        // The louder side of a large step passes for a pulse, and is missing from the power.
        for (int64_t k = std::max<int64_t>(first - 1, 0); k <= first; ++k)
            if (const double whole = d_blocks[k].power_with_pulses;
                d_blocks[k].gain > 0 && whole > std::exp(least_step) * d_blocks[k].power)
                d_blocks[k].gain = std::sqrt(std::clamp(whole, low, high) / usual);
        d_gain = std::sqrt(d_deviating_power / usual);
        adopt_change();
    } else if (d_deviating_ms >= longest_coast_ms ||
               ((is_overdue || (has_fallen && evidence < -convincing)) &&
                d_deviating_power < most_trackable_noise * d_power)) {
        adopt_change();
    }
}

void level_follower::adopt_change()
{
    d_power = d_deviating_power;
    d_power_blocks = 2;
    d_deviating_ms = 0;
}

// The stream's level is known only once it has been steady, as it may open with a spike or silence.
void level_follower::review_opening()
{
    for (int64_t k = std::max<int64_t>(d_millisecond - d_kept_ms, 0); k < d_millisecond; ++k) {
        block& each = d_blocks[k];
        if (each.power != 0) {
            each.gain = d_gain;
            each.is_usual = std::abs(std::log(each.power / d_power)) < least_step;
        }
    }
}

double level_follower::power(int64_t millisecond) const
{
    const double own = d_blocks[millisecond].power;
    return std::isnan(own) ? d_power : own;
}

double level_follower::least_signal_level(int64_t millisecond) const
{
    const auto [gain, power, with_pulses, is_usual] = d_blocks[millisecond];
    return is_usual || !(power > 0) ? 1 : std::min(1.0, gain * std::sqrt(power_of_copy() / power));
}

double level_follower::power_scatter() const
{
    return 1 / std::sqrt(2 * power_ms * d_samp_rate / 1000);
}

} // namespace gr::scint::core
