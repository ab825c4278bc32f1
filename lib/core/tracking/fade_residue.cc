#include "core/tracking/fade_residue.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace gr::scint::core
{
namespace
{

constexpr double recent_seconds = 8;
// In standard errors. Where one memory spans the whole stream the noise is exponential and not
// normal, and passes the first at about one lag in 150.
constexpr double threshold_sigmas = 4, resolution_sigmas = 5;
constexpr double largest_share = 1e3; // for a signal of which the input shows nothing

double agreement(phasor one, phasor other) { return (one * std::conj(other)).real(); }

} // namespace

void fade_residue::add(const reading& next)
{
    if (next.millisecond % window_ms == 0 || next.millisecond != d_last.millisecond + 1) {
        d_window = {};
        d_count = 0;
    }
    d_window.asked += next.asked;
    for (size_t lag = 0; lag < lags; ++lag) {
        d_window.left[lag] += next.left[lag];
        // Neighbours differ by their noise alone.
        if (d_count > 0 && lag < usual_lags)
            d_window.noise += std::norm(next.left[lag] - d_last.left[lag]) * window_ms /
                              (2.0 * (window_ms - 1) * usual_lags);
    }
    d_last = next;
    if (++d_count == window_ms)
        close_window();
}

void fade_residue::close_window()
{
    const double seconds =
        static_cast<double>(d_last.millisecond -
                            std::exchange(d_last_closed_ms, d_last.millisecond)) /
        1000;
    const double weight = d_last.weight;
    // Crosstalk that lasts for a window is noise to the longer memories, as data bits scramble it.
    const double noise = d_window.noise,
                 clutter = noise + d_last.crosstalk[0] * window_ms * window_ms;
    std::array<products, memories.size()> window{};
    for (size_t m = 0; m < memories.size(); ++m) {
        sums& earlier = d_earlier[m];
        const bool is_alone = m == 0;
        const sums& other = is_alone ? d_window : earlier;
        const double kept = is_alone ? 1 : std::exp(-seconds / memories[m]);
        const double crosstalk = std::sqrt(d_last.crosstalk[m]) * window_ms;
        products& product = window[m];
        for (size_t lag = 0; lag < lags; ++lag)
            product.left[lag] =
                weight * kept *
                (agreement(d_window.left[lag], other.left[lag]) - (is_alone ? noise : 0));
        product.asked = weight * kept * agreement(d_window.asked, other.asked);
        product.crosstalk = weight * kept * crosstalk * (is_alone ? crosstalk : earlier.crosstalk);
        const double squared = std::pow(weight * kept, 2);
        product.noise_variance = squared * noise * (is_alone ? noise : earlier.noise / 2);
        product.variance = squared * clutter * (is_alone ? clutter : earlier.clutter / 2);
        if (is_alone)
            continue;
        earlier.asked = kept * earlier.asked + d_window.asked;
        for (size_t lag = 0; lag < lags; ++lag)
            earlier.left[lag] = kept * earlier.left[lag] + d_window.left[lag];
        earlier.noise = kept * kept * earlier.noise + noise;
        earlier.clutter = kept * kept * earlier.clutter + clutter;
        earlier.crosstalk = kept * earlier.crosstalk + crosstalk;
    }
    d_recent.include(window, std::exp(-seconds / recent_seconds));
    d_overall.include(window, 1);
}

void fade_residue::totals::include(const std::array<products, memories.size()>& window, double kept)
{
    found = {0, largest_share, largest_share, false};
    for (size_t m = 0; m < memories.size(); ++m) {
        products& total = of[m];
        total.asked = kept * total.asked + window[m].asked;
        total.crosstalk = kept * total.crosstalk + window[m].crosstalk;
        total.noise_variance = kept * kept * total.noise_variance + window[m].noise_variance;
        total.variance = kept * kept * total.variance + window[m].variance;
        const double sigma = std::sqrt(total.variance), threshold = threshold_sigmas * sigma;
        const auto share = [&](double power) {
            return power < largest_share * total.asked ? power / total.asked : largest_share;
        };
        found.resolution =
            std::min(found.resolution, share(resolution_sigmas * std::sqrt(total.noise_variance)));
        found.masked = std::min(found.masked, share(resolution_sigmas * sigma + total.crosstalk));
        for (size_t lag = 0; lag < lags; ++lag) {
            total.left[lag] = kept * total.left[lag] + window[m].left[lag];
            const double excess = total.left[lag] - total.crosstalk;
            // Breiman's garrote: nothing up to the threshold, and nearly all of a clear excess.
            const double error =
                excess > threshold ? share(excess - threshold * threshold / excess) : 0;
            if (error > found.error) {
                found.error = error;
                found.is_off_prompt = total.left[lag] > 1.5 * total.left[0];
            }
        }
    }
}

} // namespace gr::scint::core
