// Follows a stream's power from one millisecond to the next, and works out the radio's gain from
// it.
//
// The power alone cannot tell a step of the gain from a burst of noise. Only the former moves the
// satellites too, so a change of power is put to the tracking loops, which coast until it is
// judged.
#pragma once

#include "core/base/rings.h"

#include <optional>

namespace gr::scint::core
{

class level_follower
{
public:
    // Meanwhile the copy is scaled as if the gain had stepped. If noise has come instead, the
    // signals in it have `amplitude_if_noise` times their amplitude.
    struct change {
        int64_t first_millisecond;
        double amplitude_if_noise;
    };

    level_follower(double samp_rate, size_t kept_ms);

    // Takes the next millisecond's power, or NaN, and that before blanking. Returns the factor that
    // makes its copy.
    double add(double power, double power_with_pulses);
    // The change that is to be judged before the next millisecond, if any.
    std::optional<change> change_to_judge() const;
    // `evidence` is the log-likelihood ratio of a step of the gain against noise.
    void judge(double evidence);
    // Starts again from the first millisecond, with the power and the scatter that it has had.
    void rewind();

    // The stream's mean power, and how far noise alone moves that, as a share of it.
    double power() const { return d_power; }
    double power_scatter() const;
    double power_of_copy() const { return d_power / (d_gain * d_gain); }
    // That of one millisecond; the mean stands in where it could not be measured.
    double power(int64_t millisecond) const;
    // What turns the copy back into the stream's own level. It is 0 for silence.
    double gain(int64_t millisecond) const { return d_blocks[millisecond].gain; }
    double gain() const { return d_gain; }
    // Whether a millisecond has the level that its gain stands for.
    bool is_usual(int64_t millisecond) const { return d_blocks[millisecond].is_usual; }
    // The signals' amplitude in its copy, as a share of their usual one, if a rise was all noise.
    double least_signal_level(int64_t millisecond) const;

private:
    struct block {
        double gain = 1, power = 0, power_with_pulses = 0;
        bool is_usual = false;
    };

    bool follow(double power);
    void adopt_change();
    void review_opening();

    double d_samp_rate;
    ring<block> d_blocks;
    int64_t d_kept_ms, d_millisecond = 0;
    double d_gain = 1, d_power = 0, d_power_blocks = 0;
    bool d_has_begun = false; // whether a millisecond has been at the usual power
    double d_scatter;         // from one millisecond to the next, as a logarithm
    // How many milliseconds in a row have been off the usual power, the mean of the last two, and
    // whether those agree.
    int64_t d_deviating_ms = 0;
    double d_deviating_power = 0;
    bool d_is_steady = false;
};

} // namespace gr::scint::core
