#include "core/tracking/smoother.h"

#include <cmath>

namespace gr::scint::core
{
namespace
{

// However badly a filter has done, this much log-likelihood brings it back.
constexpr double lowest_score = -15;
// In units of 1 / natural frequency: after this long a filter's gains are steady.
constexpr double settling = 12;
constexpr double least_counted_score = -4.6; // a weight of 1 %
constexpr double least_noise = 1e-12;
constexpr int64_t points_per_score = 4;

template <typename Precise>
backward_pass::values rounded(const Precise& precise)
{
    backward_pass::values result{};
    for (size_t i = 0; i < backward_pass::filters; ++i)
        result[i / 4][i % 4] = static_cast<float>(precise[i]);
    return result;
}

} // namespace

smoother::smoother(const design& chosen, double first_value, double noise, double memory,
                   size_t longest_lag)
    : d_scores_less_log_likelihood(longest_lag / points_per_score + 2), d_backward(longest_lag),
      d_noise(std::max(noise, least_noise)), d_memory(memory)
{
    for (size_t i = 0; i < filters; ++i) {
        d_natural_frequency[i] = chosen[i].natural_frequency;
        // White noise on the curvature gives Butterworth poles at the sixth root of its variance.
        d_process_noise[i] = std::pow(chosen[i].natural_frequency, 6);
        d_state[0][i] = first_value;
        d_covariance[0][i] = std::pow(chosen[i].value_spread, 2);
        d_covariance[3][i] = std::pow(chosen[i].slope_spread, 2);
        d_covariance[5][i] = std::pow(chosen[i].curvature_spread, 2);
        d_misfit[i] = d_noise;
    }
}

// A gap is a measurement that tells nothing, and leaves the covariance as it was predicted.
void smoother::update_gains(bool is_gap)
{
    auto [p00, p01, p02, p11, p12, p22] = d_covariance;
    for (size_t i = 0; i < filters; ++i)
        if (!is_gap && !has_settled(i))
            d_log_variance[i] = std::log(p00[i] + 1);
    d_inverse_variance = is_gap ? precise{} + 1 : 1 / (p00 + 1);
    d_gain = {p00 * d_inverse_variance, p01 * d_inverse_variance, p02 * d_inverse_variance};
    if (!is_gap) {
        p11 -= d_gain[1] * p01;
        p12 -= d_gain[1] * p02;
        p22 -= d_gain[2] * p02;
    }
    // One step on: the value gains the slope and half the curvature, and the slope the curvature.
    const precise a0 = d_gain[0] + d_gain[1] + d_gain[2] / 2, a1 = d_gain[1] + p11 + p12 / 2,
                  a2 = d_gain[2] + p12 + p22 / 2;
    d_backward.set_gains({rounded(a0), rounded(d_gain[1] + d_gain[2]), rounded(d_gain[2])});
    d_covariance = {a0 + a1 + a2 / 2,    a1 + a2,   a2,
                    p11 + 2 * p12 + p22, p12 + p22, p22 + d_process_noise};
}

bool smoother::has_settled(size_t filter) const
{
    return static_cast<double>(d_since_gap) * d_natural_frequency[filter] >= settling;
}

void smoother::add(std::optional<double> measurement)
{
    precise innovation{};
    // Steady gains would make a filter unstable where most points are missing.
    if (!measurement || !has_settled(0))
        update_gains(!measurement);
    d_since_gap = measurement ? d_since_gap + 1 : 0;
    if (measurement) {
        constexpr double guess_points = 4; // how much the first guess of the noise counts
        const double forgetting =
            std::max(1 / (static_cast<double>(d_measured++) + guess_points), 4 / d_memory);
        innovation = *measurement - d_state[0];
        const precise misfit = innovation * innovation * d_inverse_variance;
        const precise log_likelihood = -0.5 * (d_log_variance + misfit * (1 / d_noise));
        d_misfit += forgetting * (misfit - d_misfit);
        d_log_likelihood += log_likelihood;
        d_score = d_score * (1 - 1 / d_memory) + log_likelihood;
        double best_score = d_score[0], least_misfit = d_misfit[0];
        for (size_t i = 1; i < filters; ++i) {
            best_score = std::max(best_score, +d_score[i]);
            least_misfit = std::min(least_misfit, +d_misfit[i]);
        }
        for (size_t i = 0; i < filters; ++i)
            d_score[i] = std::max(d_score[i] - best_score, lowest_score);
        d_noise = std::max(least_misfit, least_noise);
    }
    const precise value = d_state[0] + d_gain[0] * innovation;
    if (d_size % points_per_score == 0)
        d_scores_less_log_likelihood[d_size / points_per_score] = d_score - d_log_likelihood;
    d_scores_less_log_likelihood.prefetch(++d_size / points_per_score + 1);
    const double seen = measurement.value_or(value[0]);
    d_backward.add(seen, rounded(seen - value), !measurement);
    const precise slope = d_state[1] + d_gain[1] * innovation,
                  curvature = d_state[2] + d_gain[2] * innovation;
    d_state = {value + slope + curvature / 2, slope + curvature, curvature};
}

void smoother::weigh(const precise& scores, std::array<double, filters>& weights)
{
    double best = scores[0], total = 0;
    for (size_t i = 1; i < filters; ++i)
        best = std::max(best, +scores[i]);
    for (size_t i = 0; i < filters; ++i)
        total += weights[i] =
            scores[i] - best < least_counted_score ? 0 : std::exp(scores[i] - best);
    for (double& weight : weights)
        weight /= total;
}

std::pair<double, double> smoother::prediction() const
{
    std::array<double, filters> weights{};
    weigh(d_score, weights);
    double value = 0, slope = 0;
    for (size_t i = 0; i < filters; ++i) {
        value += weights[i] * d_state[0][i];
        slope += weights[i] * d_state[1][i];
    }
    return {value, slope};
}

double smoother::smooth(int64_t first, int64_t end, std::vector<double>& out) const
{
    // A filter is judged by its score at these points, and by all that has come since.
    std::array<double, filters> weights{};
    weigh(d_scores_less_log_likelihood[first / points_per_score] + d_log_likelihood, weights);

    const double lag = static_cast<double>(d_size - 1) - static_cast<double>(first + end - 1) / 2;
    double influence = 0;
    for (size_t i = 0; i < filters; ++i) {
        if (weights[i] == 0)
            continue;
        // A steady filter's variance is 2 w, and falls to w / 3 within about 1 / w of lag. One that
        // is still settling is no better than a mean of all its points.
        const double w = d_natural_frequency[i];
        influence += weights[i] * std::min(1.0, std::max(w * (1 + 5 * std::exp(-2 * w * lag)) / 3,
                                                         d_gain[0][i] / 6));
    }
    d_backward.smooth(first, end, rounded(weights), out);
    return influence;
}

} // namespace gr::scint::core
