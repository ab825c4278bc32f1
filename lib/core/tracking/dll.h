// The code's delay-locked loop (DLL), which the carrier aids. Its discriminator is early minus late
// on the residual, and its loop filter is the code's Kalman filter; both are in signal_estimator.
// This part moves the replica's code to where that filter predicts it.
#pragma once

#include <algorithm>
#include <tuple>
#include <utility>

namespace gr::scint::core
{

class dll
{
public:
    // In chips: how far the code has been steered from where the carrier alone would put it.
    double offset() const { return d_offset; }

    // The filter's prediction of that offset, and of its change with each segment.
    void aim(std::pair<double, double> offset_and_rate)
    {
        std::tie(d_wanted_offset, d_wanted_rate) = offset_and_rate;
    }

    // Goes on by one segment, and returns the chips by which the code moves for it.
    double advance()
    {
        constexpr double longest_move = 0.25; // the replica stays on the correlation's peak
        d_wanted_offset += d_wanted_rate;
        const double move = std::clamp(d_wanted_offset - d_offset, -longest_move, longest_move);
        d_offset += move;
        return move;
    }

private:
    double d_offset = 0, d_wanted_offset = 0, d_wanted_rate = 0;
};

} // namespace gr::scint::core
