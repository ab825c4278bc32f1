// Smooths a noisy series from both sides, as much as its own noise and motion allow.
//
// Eight Kalman filters of value, slope and curvature run side by side, each twice or more as wide
// as the one before. Each is scored by how well it predicts the series, and the result is the
// mixture of their fixed-lag smoothers by those scores. So nothing has to be tuned, and a sudden
// change hands the weight to a wide filter for as long as that is needed.
#pragma once

#include "core/tracking/backward_pass.h"

#include <array>
#include <optional>

namespace gr::scint::core
{

class smoother
{
public:
    static constexpr size_t filters = backward_pass::filters;

    // Rates are per point. Spreads are what is known beforehand, as standard deviations in units of
    // one point's noise.
    struct filter_design {
        double natural_frequency; // in radians
        double value_spread, slope_spread, curvature_spread;
    };
    // From the narrowest to the widest.
    using design = std::array<filter_design, filters>;

    // `noise` is a first guess at one point's variance, and `memory` how many points a score lasts.
    smoother(const design& chosen, double first_value, double noise, double memory,
             size_t longest_lag);

    // An empty measurement is a gap, which the filters coast through.
    void add(std::optional<double> measurement);

    int64_t size() const { return d_size; }
    double noise() const { return d_noise; }
    // From the past alone: the value and its slope at the next point.
    std::pair<double, double> prediction() const;
    // The points [first, end), from all that has been added. They must be within the longest lag.
    // Returns their influence: the noise left in them is that of a mean of 1 / influence points.
    double smooth(int64_t first, int64_t end, std::vector<double>& out) const;
    void prefetch(int64_t point) const { d_backward.prefetch(point); }

private:
    // One value for each filter. The compiler turns arithmetic on these into vector instructions.
    using precise = double __attribute__((vector_size(8 * filters)));

    bool has_settled(size_t filter) const;
    void update_gains(bool is_gap);
    static void weigh(const precise& scores, std::array<double, filters>& weights);

    precise d_natural_frequency{}, d_process_noise{};
    std::array<precise, 3> d_state{}, d_gain{};
    // Of the prediction, in units of the noise, in the order 00, 01, 02, 11, 12, 22.
    std::array<precise, 6> d_covariance{};
    precise d_inverse_variance{}, d_log_variance{}; // of the innovation
    precise d_misfit{}, d_score{}, d_log_likelihood{};
    ring<precise> d_scores_less_log_likelihood; // for every few points
    backward_pass d_backward;
    double d_noise, d_memory;
    int64_t d_size = 0, d_measured = 0, d_since_gap = 0;
};

} // namespace gr::scint::core
