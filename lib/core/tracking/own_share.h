// What cancelling a signal takes out of its own correlations. That is about its gains, but a front
// end's filter bends it. Once it is known, correlations on the input can stand in for those on the
// residual, wherever the other signals are lost in the noise.
#pragma once

#include "core/tracking/signal_replica.h"

#include <algorithm>

namespace gr::scint::core
{

// The prompts of two components, and the code error of the first.
using main_sums = std::array<phasor, 3>;

inline main_sums main_sums_of(const component_correlations& all)
{
    return {all[0].prompt, all[1].prompt, all[0].code_error};
}

class own_share
{
public:
    // Takes a segment's correlations before and after cancelling, and the gains that were drawn.
    void add(const main_sums& before, const main_sums& after, const component_values& gains)
    {
        for (size_t i = 0; i < before.size(); ++i) {
            const phasor gain = gains[i % 2];
            d_match[i] = kept * d_match[i] + (before[i] - after[i]) * std::conj(gain);
            d_energy[i] = kept * d_energy[i] + std::norm(gain);
        }
        d_segments = std::min(d_segments + 1, least_segments);
    }

    bool has_begun() const { return d_segments > 0; }
    bool is_known() const { return d_segments == least_segments; }

    component_correlations as_if_cancelled(main_sums sums, const component_values& gains) const
    {
        for (size_t i = 0; i < sums.size(); ++i)
            sums[i] -= d_energy[i] > 0 ? d_match[i] / d_energy[i] * gains[i % 2] : 0;
        return {{{sums[0], sums[2]}, {sums[1], 0}}};
    }

private:
    // The other signals then leave an error of under -45 dB in it, and less as it goes on.
    static constexpr int least_segments = 256;
    static constexpr double kept = 0.999;

    main_sums d_match{};
    std::array<double, 3> d_energy{};
    int d_segments = 0;
};

} // namespace gr::scint::core
