#include "core/cancellation/front_end.h"

#include "core/tracking/code_steps.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace gr::scint::core
{
namespace
{

// A 2 MHz filter rings for a few chips of C/A code on either side.
constexpr double reach_in_chips = 3.5;
constexpr int least_reach = 12;
constexpr double kept_at_each_solve = 0.996; // a memory of 8 s
// Noise alone explains one of its variances for each tap. The filter is used from three times that.
constexpr double significance = 3;
constexpr double negligible_share = 1e-5; // of the replicas' power
constexpr double ridge = 1e-4;            // keeps the taps small where the replicas have no power

std::vector<phasor> toeplitz_times(const std::vector<double>& row, const std::vector<phasor>& x)
{
    std::vector<phasor> product(x.size());
    for (size_t i = 0; i < x.size(); ++i)
        for (size_t k = 0; k < x.size(); ++k)
            product[i] += row[i > k ? i - k : k - i] * x[k];
    return product;
}

// Levinson's recursion, for a symmetric matrix that is given by its first row.
std::vector<phasor> solve_toeplitz(const std::vector<double>& row, const std::vector<phasor>& right)
{
    std::vector<double> predictor{1};
    std::vector<phasor> x{right[0] / row[0]};
    double error = row[0];
    for (size_t n = 1; n < row.size(); ++n) {
        double reflection = 0;
        phasor missing = right[n];
        for (size_t i = 0; i < n; ++i) {
            reflection -= predictor[i] * row[n - i] / error;
            missing -= x[i] * row[n - i];
        }
        predictor.push_back(0);
        const std::vector<double> before = predictor;
        for (size_t i = 0; i <= n; ++i)
            predictor[i] += reflection * before[n - i];
        error *= 1 - reflection * reflection;
        x.emplace_back(0);
        for (size_t i = 0; i <= n; ++i)
            x[i] += missing / error * predictor[n - i];
    }
    return x;
}

// The correlation of a random code's hard replica with its soft one, this many samples apart. The
// hard one slides by `sweep` chips meanwhile.
double hard_with_soft(subcarrier form, double chips_per_sample, double sweep, int lag)
{
    constexpr int points = 32, slides = 8; // on each side of the triangle, and over the sweep
    double sum = 0;
    for (int slide = 0; slide < slides; ++slide) {
        for (int i = -points; i < points; ++i) {
            const double offset = (i + 0.5) / points;
            const double chips = std::abs((lag + offset) * chips_per_sample +
                                          sweep * ((slide + 0.5) / slides - 0.5));
            const double plain = 1 - chips, split = std::max(1 - 3 * chips, chips - 1);
            if (chips < 1)
                sum += (1 - std::abs(offset)) * (form == subcarrier::boc_1_1 ? split : plain);
        }
    }
    return sum / (points * slides);
}

} // namespace

front_end::front_end(const signal_type& type, double samp_rate, double intermediate_frequency)
    : d_type(&type),
      d_reach(std::clamp(static_cast<int>(reach_in_chips * samp_rate / type.chip_rate), least_reach,
                         max_reach)),
      d_flank_lag(std::clamp(static_cast<int>(samp_rate / type.chip_rate / 4), 1, d_reach)),
      d_gram(2 * d_reach + 1), d_target(d_gram.size()), d_difference(d_gram.size()),
      d_new_gram(d_gram.size()), d_new_residual(d_gram.size()),
      d_commensurate(code_steps(samp_rate, type).rate_is_commensurate())
{
    for (int lag = -d_reach; lag <= 2 * d_reach; ++lag)
        d_to_baseband.push_back(
            std::polar(1.0, -2 * pi * intermediate_frequency / samp_rate * lag));
    const double sweep = code_steps(samp_rate, type).sweep();
    for (int lag = -d_reach; lag <= d_reach; ++lag)
        d_hard_with_soft.push_back(
            hard_with_soft(type.components[0].form, type.chip_rate / samp_rate, sweep, lag));
}

bool front_end::serves(const signal_type& type) const
{
    return type.carrier == d_type->carrier && type.chip_rate == d_type->chip_rate &&
           type.components[0].form == d_type->components[0].form;
}

void replica_shape::add_filtered(planar out, planar replicas, size_t n) const
{
    const sample plain = 1;
    kernels().filter(out, replicas + reach(), n, floats(taps.empty() ? &plain : taps.data()),
                     2 * reach() + 1);
}

front_end::lag_sums front_end::measure(planar residual, planar replicas,
                                       std::optional<planar> softening, size_t n) const
{
    lag_sums sums{};
    // With the last samples left out of every product, the Gram matrix could fail to be positive.
    for (size_t lag = 0; lag < d_gram.size(); ++lag)
        d_kernels->lag_products(floats(&sums.own[lag]), replicas + static_cast<ptrdiff_t>(lag),
                                replicas, n - lag, 1);
    d_kernels->lag_products(floats(sums.residual.data()), residual, replicas + d_reach, n,
                            d_gram.size());
    sample energy;
    d_kernels->lag_products(floats(&energy), residual, residual, n, 1);
    sums.residual_power = energy.real() / static_cast<float>(n);
    if (softening) {
        sample match;
        d_kernels->lag_products(floats(&match), residual, *softening, n, 1);
        d_kernels->lag_products(floats(&energy), *softening, *softening, n, 1);
        sums.softening_match = match.real();
        sums.softening_energy = energy.real();
    }
    return sums;
}

// Doppler is small beside the chip rate, so at baseband the replicas' autocorrelation is real.
void front_end::add(const lag_sums& sums)
{
    for (size_t k = 0; k < d_gram.size(); ++k) {
        d_new_gram[k] += (phasor(sums.own[k]) * d_to_baseband[d_reach + k]).real();
        d_new_residual[k] -= phasor(sums.residual[k]) * d_to_baseband[k];
    }
    d_softening_match += sums.softening_match;
    d_softening_energy += sums.softening_energy;
    d_noise_sum += sums.residual_power;
    ++d_stretches;
}

void front_end::solve()
{
    if (!(d_new_gram[0] > 0))
        return;
    // The residual was left by the filter as it has been, so its share is put back.
    const std::vector<phasor> explained = toeplitz_times(d_new_gram, d_difference);
    for (size_t k = 0; k < d_gram.size(); ++k) {
        d_gram[k] = kept_at_each_solve * d_gram[k] + std::exchange(d_new_gram[k], 0);
        d_target[k] =
            kept_at_each_solve * d_target[k] + std::exchange(d_new_residual[k], 0) + explained[k];
    }
    const double noise = (d_noise_sum *= kept_at_each_solve) / (d_stretches *= kept_at_each_solve);
    std::vector<double> row = d_gram;
    row[0] *= 1 + ridge;
    d_difference = solve_toeplitz(row, d_target);

    // A delay common to all satellites is theirs to follow, so the filter must leave the two flanks
    // of the peak equally high. So are gain and phase; for soft edges, see set_taps().
    std::vector<phasor> seen = toeplitz_times(d_gram, d_difference);
    const double tilt = (seen[d_reach + d_flank_lag] - seen[d_reach - d_flank_lag]).real() /
                        (2 * (row[0] - d_gram[2 * d_flank_lag]));
    const bool soft = d_shape.edges == chip_edges::soft;
    if (!soft)
        d_difference[d_reach] -= seen[d_reach] / d_gram[0];
    d_difference[d_reach + d_flank_lag] -= tilt;
    d_difference[d_reach - d_flank_lag] += tilt;

    seen = toeplitz_times(d_gram, d_difference);
    double energy = 0;
    for (size_t k = 0; k < seen.size(); ++k)
        energy += (std::conj(d_difference[k]) * seen[k]).real();
    const double by_chance = noise * static_cast<double>(seen.size());
    const bool was_active =
        std::exchange(d_active, soft || (energy > significance * by_chance &&
                                         energy > negligible_share * d_gram[0]));
    const double kept = soft ? 1 : d_active ? 1 - by_chance / energy : 0;
    for (phasor& each : d_difference)
        each *= kept;

    d_solves_since_change = d_active && !was_active ? 0 : d_solves_since_change + 1;
    if (tries_soft_edges() && soft_edges_fit_better(noise, energy / d_gram[0])) {
        d_shape.edges = chip_edges::soft;
        d_solves_since_change = -1; // the filter is still that for hard edges
        forget();
    }
    set_taps();
}

// Amplitudes are measured with the hard replica, so a soft one is scaled to give that the same
// correlation. Left to the fit, its gain and the amplitudes would both make up for the same loss.
void front_end::set_taps()
{
    std::vector<phasor> response = d_difference;
    response[d_reach] += 1;
    const phasor gain = edges() == chip_edges::hard
                            ? 1
                            : std::inner_product(response.begin(), response.end(),
                                                 d_hard_with_soft.begin(), phasor{});
    d_shape.taps.clear();
    for (size_t k = 0; k < response.size() && d_active; ++k) {
        d_difference[k] = response[k] / gain - (static_cast<int>(k) == d_reach ? 1.0 : 0.0);
        d_shape.taps.emplace_back(response[k] / gain / d_to_baseband[k]);
    }
}

// A stream is of one kind throughout, so there is no way back to hard edges.
bool front_end::soft_edges_fit_better(double noise, double filter_share)
{
    constexpr double least_share = 0.003, sigmas = 5, least_match = 0.1;
    // At a commensurate rate the two kinds of replica can be the same, and only the filter tells.
    if (d_commensurate)
        return filter_share > least_share;
    d_softening_match *= kept_at_each_solve;
    d_softening_energy *= kept_at_each_solve;
    return filter_share > least_share && d_softening_match > least_match * d_softening_energy &&
           d_softening_match > sigmas * std::sqrt(noise * d_softening_energy / 2);
}

// A front end does not change, so once it is known it needs few samples, and fewer if there is
// none.
int front_end::measuring_interval_ms() const
{
    constexpr double enough = 3e4; // signal to noise in all: one satellite at 45 dB-Hz for 1 s
    const bool is_rough =
        d_solves_since_change < 2 || !(d_gram[0] * d_stretches > enough * d_noise_sum);
    return is_rough ? 1 : d_active ? 32 : longest_interval_ms;
}

void front_end::forget()
{
    d_gram = d_new_gram = std::vector<double>(d_gram.size());
    d_target = d_new_residual = std::vector<phasor>(d_gram.size());
    d_noise_sum = d_stretches = d_softening_match = d_softening_energy = 0;
}

} // namespace gr::scint::core
