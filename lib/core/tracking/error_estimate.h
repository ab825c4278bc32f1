// How far a signal's replica is from the signal, as the estimator itself can tell.
//
// The figures are mean square errors of 20 ms correlations, as shares of the signal's power. Noise
// that the smoothers let into the replica cannot be seen in what is left, and is worked out from
// their widths. A replica that lags shows as more being left in the prompt than the noise explains.
#pragma once

#include "core/base/types.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace gr::scint::core
{

class error_estimate
{
public:
    static constexpr int window_ms = 20;

    struct parts {
        double noise = NAN, misfit = 0; // the first is NaN before the first window ends
        double start = 0;               // more noise, from what the first windows had yet to learn
    };

    // For each segment, as shares of the amplitude: what is left in the prompt, the error of the
    // code in chips times its steepness, and the variance of the noise in the replica.
    void add(phasor left, double code_error, double replica_noise)
    {
        d_left += left / double{window_ms};
        d_code_error += code_error / window_ms;
        d_window.replica_noise += replica_noise / window_ms;
        // Neighbours differ by their noise alone, of which a window's mean keeps 1 / 20.
        if (d_segments > 0)
            d_window.expected +=
                (std::norm(left - d_last_left) + std::pow(code_error - d_last_code_error, 2)) /
                (2 * window_ms * (window_ms - 1));
        d_last_left = left;
        d_last_code_error = code_error;
        if (++d_segments < window_ms)
            return;
        d_window.seen = std::norm(d_left) + d_code_error * d_code_error;
        d_window.replica_noise += d_doubt * d_doubt;
        d_recent.include(d_window, std::exchange(d_recent_kept, 1 - 1 / recent_windows));
        d_overall.include(d_window, 1);
        start_window();
    }

    // For a segment that was drowned, so that its symbol may be in doubt. Takes its sign's
    // variance.
    void add_unmeasured(double sign_variance)
    {
        d_doubt += std::sqrt(std::max(sign_variance, 0.0)) / window_ms;
    }

    void start_window()
    {
        d_window = {};
        d_left = d_code_error = d_doubt = 0;
        d_segments = 0;
    }

    // Each other signal's replica takes in a little of this one, and so takes that out of what is
    // measured. On C/A code without noise, 11 of them left an error of about -55 dB.
    void set_neighbours(size_t count, int chips_per_ms)
    {
        constexpr double share_times_chips = 0.092, least = 5e-7; // so error_db stops at -60
        d_unseen =
            least + std::pow(share_times_chips * static_cast<double>(count) / chips_per_ms, 2);
    }

    // So that the next window replaces the recent ones, which stand until then.
    void renew_recent() { d_recent_kept = 0; }

    parts recent() const { return d_recent.split(d_unseen); }
    parts overall() const
    {
        // At the start the smoothers have only one side, and the components' shares are unknown.
        // That costs about as much as fitting this many more numbers to the whole run would.
        constexpr double fitted = 2;
        parts result = d_overall.split(d_unseen);
        result.start = fitted * d_overall.expected / (d_overall.windows * d_overall.windows);
        return result;
    }

private:
    static constexpr double recent_windows = 100;

    struct sums {
        double windows = 0, seen = 0, expected = 0, replica_noise = 0;

        void include(const sums& window, double kept)
        {
            *this = {kept * windows + 1, kept * seen + window.seen,
                     kept * expected + window.expected,
                     kept * replica_noise + window.replica_noise};
        }

        parts split(double unseen) const
        {
            // An excess within two of its standard errors is taken for chance.
            const double excess = std::max(seen - expected * (1 + 2 / std::sqrt(windows)), 0.0);
            return {replica_noise / windows + unseen, windows > 0 ? excess / windows : 0};
        }
    };

    sums d_window, d_recent, d_overall;
    phasor d_left, d_last_left;
    double d_code_error = 0, d_doubt = 0, d_last_code_error = 0, d_unseen = 0, d_recent_kept = 0;
    int d_segments = 0;
};

} // namespace gr::scint::core
