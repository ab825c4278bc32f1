// The carrier's phase-locked loop (PLL): of third order, with Butterworth poles, and updated once a
// segment. It is wide, so that it holds the signal through any motion. The replica that is faded
// does not have its phase, but that of the smoother in signal_estimator, which is the one that the
// user's `bandwidth` sets.
#pragma once

#include <algorithm>

namespace gr::scint::core
{

class pll
{
public:
    // The noise bandwidth in Hz: as wide as leaves 0.08 rad of jitter, within limits. `cn0` is a
    // ratio, in Hz.
    static double bandwidth(double cn0)
    {
        constexpr double phase_variance = 0.0064, narrowest = 10, widest = 120;
        return std::clamp(phase_variance * cn0, narrowest, widest);
    }

    explicit pll(double acceleration) : d_acceleration(acceleration) {}

    // At the middle of the next segment, in radians, and its change over one segment. Both leave
    // out a steady carrier at the Doppler with which the signal was acquired.
    double phase() const { return d_phase; }
    double frequency() const { return d_frequency; }

    // Takes the discriminator's `error`, and returns by how much that has moved the phase. If only
    // a share of the recent segments was measured, the loop narrows and counts those for more, or
    // it would be unstable.
    double correct(double error, double cn0, double measured_share)
    {
        const double natural = bandwidth(cn0) * 1.2 / 1000; // in radians a segment
        const double narrowed = natural * measured_share;
        d_phase += 2 * natural * error;
        d_frequency += 2 * natural * narrowed * error;
        d_acceleration += natural * narrowed * narrowed * error;
        return 2 * natural * error;
    }

    void advance()
    {
        d_phase = d_phase + d_frequency + d_acceleration / 2;
        d_frequency += d_acceleration;
    }

private:
    double d_phase = 0, d_frequency = 0, d_acceleration;
};

} // namespace gr::scint::core
