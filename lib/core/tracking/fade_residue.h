// What the output still holds of a signal that should have been faded: the statistics of the check.
//
// If the fade has arrived, y - z x holds none of the signal at any lag, but only noise. Its
// correlations with the plain code are summed over windows of 20 ms. An error shows as a window
// agreeing with the ones before it, which noise does not. Errors last for very different times, so
// that is tested with several memories.
#pragma once

#include "core/base/types.h"

#include <array>
#include <cstdint>

namespace gr::scint::core
{

class fade_residue
{
public:
    static constexpr int window_ms = 20;
    // The first is the prompt. A reading may leave all but the usual ones at 0.
    static constexpr size_t lags = 19, usual_lags = 7;
    // In seconds. The first stands for a window alone.
    static constexpr std::array<double, 4> memories{0, 0.05, 0.3, 3};
    using by_memory = std::array<double, memories.size()>;

    // One millisecond's correlations, with the carrier, the symbols and the phase of z - 1 removed.
    struct reading {
        int64_t millisecond;
        double weight; // for how many milliseconds of the stream it stands
        phasor asked;  // of (z - 1) x
        std::array<phasor, lags> left;
        // The most power that other satellites' codes can add to `left` and keep up for each
        // memory.
        by_memory crosstalk;
    };

    // Powers are shares of the power of the change that was asked for.
    struct finding {
        double error = 0;      // at the worst lag; 0 unless it stands out from the noise
        double resolution = 0; // a lasting error of this much would stand out from the noise
        double masked = 0;     // and this much, from the noise and the other satellites' codes
        bool is_off_prompt = false;
    };

    void add(const reading& next);

    // Over the last few seconds, and over all the readings.
    const finding& recent() const { return d_recent.found; }
    const finding& overall() const { return d_overall.found; }
    void forget_recent() { d_recent = {}; }

private:
    // Sums over a window, or over the earlier ones that a memory holds.
    struct sums {
        phasor asked;
        std::array<phasor, lags> left{};
        double noise = 0;     // the variance of each of `left`
        double clutter = 0;   // the same with the crosstalk that acts as noise
        double crosstalk = 0; // as an amplitude
    };

    // Sums over the windows of their products with what a memory holds.
    struct products {
        std::array<double, lags> left{};
        double asked = 0, crosstalk = 0, noise_variance = 0, variance = 0;
    };

    struct totals {
        std::array<products, memories.size()> of{};
        finding found;

        void include(const std::array<products, memories.size()>& window, double kept);
    };

    void close_window();

    sums d_window;
    int d_count = 0;
    reading d_last{};
    std::array<sums, memories.size()> d_earlier{};
    int64_t d_last_closed_ms = 0;
    totals d_recent, d_overall;
};

} // namespace gr::scint::core
