// Notices that a signal has gone or jumped, and tells since when.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>

namespace gr::scint::core
{

class loss_detector
{
public:
    explicit loss_detector(double amplitude) : d_level(amplitude) {}

    // Takes each segment's amplitude, and the variance of its correlation.
    void add(int64_t number, double amplitude, double noise)
    {
        // A CUSUM test of no signal against one at 0.6 of the level, so that a drop of 6 dB is
        // none.
        const double snr = std::min(d_level * d_level / noise, highest_snr);
        d_evidence = std::max(0.0, d_evidence + snr * (0.36 - 1.2 * amplitude / d_level));
        if (d_evidence == 0 && !d_lost)
            d_last_seen = number;

        d_level += (amplitude - d_level) / level_ms;
        if (d_evidence > threshold || !(d_level > 0 && snr > lowest_snr))
            d_lost = true;
    }

    // For a segment that could not be measured. A lock that is hardly ever measured is none.
    void coast(int64_t number, double measured_share)
    {
        constexpr double least_share = 0.1;
        if (measured_share < least_share && !d_lost) {
            d_lost = true;
            d_last_seen = number;
        }
    }

    // A dropped sample or two leave the signal on the flank of its peak. Finding it afresh is
    // quicker and more exact than following it. `error` is the code's, in widths of the peak.
    void add_code(int64_t number, double error, double variance)
    {
        constexpr double jump = 0.2, least_variance = 0.01, largest_error = 0.5;
        for (code_test& side : d_code_tests) {
            const double ahead = std::clamp(side.sign * error, -largest_error, largest_error);
            side.evidence = std::max(0.0, side.evidence + jump * (ahead - jump / 2) /
                                                              std::max(variance, least_variance));
            if (side.evidence == 0 || number < settling_ms)
                side = {side.sign, 0, number};
            if (side.evidence > threshold) {
                d_lost = true;
                d_last_seen = std::min(d_last_seen, side.last_right);
            }
        }
    }

    // At the end of a stream no more evidence will come, so less has to do.
    void conclude() { d_lost |= d_evidence > final_threshold; }

    double level() const { return d_level; }
    // The last segment in which the signal was there, once it is lost.
    std::optional<int64_t> lost_after() const
    {
        return d_lost ? std::optional(d_last_seen) : std::nullopt;
    }

private:
    static constexpr double threshold = 25, final_threshold = 12; // log-likelihood ratios
    // So that even a strong signal must be gone for some 9 ms, and one spoiled segment is no loss.
    static constexpr double highest_snr = 8;
    static constexpr double lowest_snr = 0.4; // 26 dB-Hz
    static constexpr double level_ms = 200;
    static constexpr int64_t settling_ms =
        100; // until then the code may be as far off as pull-in left it

    struct code_test {
        double sign, evidence;
        int64_t last_right;
    };

    double d_level, d_evidence = 0;
    int64_t d_last_seen = 0;
    bool d_lost = false;
    std::array<code_test, 2> d_code_tests{{{1, 0, 0}, {-1, 0, 0}}};
};

} // namespace gr::scint::core
