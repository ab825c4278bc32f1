#include "fading.h"

#include "checks.h"

#include <stdexcept>

namespace gr::scint::core
{
namespace
{

// Glides move this angle. S4 itself would not do: the direct component has infinite slope at 1.
double mixing_angle(double s4) { return std::asin(std::sqrt(diffuse_power(s4))); }

} // namespace

double diffuse_power(double s4)
{
    check_s4(s4);
    return s4 * s4 / (1 + std::sqrt(1 - s4 * s4)); // 1 - sqrt(1 - S4^2), without cancellation
}

std::vector<profile_row> make_profile(const std::vector<double>& time,
                                      const std::vector<double>& s4,
                                      const std::vector<double>& tau0)
{
    if (s4.size() != time.size() || tau0.size() != time.size())
        throw std::invalid_argument("a profile's time, s4 and tau0 must have the same length");
    check_between("the number of profile rows", static_cast<double>(time.size()), 1,
                  max_profile_rows, "");
    std::vector<profile_row> rows;
    for (size_t i = 0; i < time.size(); ++i) {
        rows.push_back({check_time("time", time[i]), check_s4(s4[i]), check_tau0(tau0[i])});
        if (i > 0 && time[i] <= time[i - 1])
            refuse("time", "later than the row before (" + to_text(time[i - 1]) + " s)", time[i]);
    }
    return rows;
}

fading::fading(double s4, double tau0, uint64_t seed, uint64_t stream)
    : d_diffuse(seed, stream), d_s4(s4), d_theta(glide::resting(mixing_angle(s4))),
      d_tau0(glide::resting(check_tau0(tau0)))
{
}

// The integral of knots_per_tau0 / tau0(t), in closed form so that no error builds up.
double fading::knots_walked(double t) const
{
    const double elapsed = t - d_tau0.start;
    const double gliding = std::min(elapsed, d_tau0.duration);
    double periods = (elapsed - gliding) / d_tau0.to;
    if (gliding > 0) {
        const double growth = d_tau0.at(t) / d_tau0.from - 1;
        periods += gliding / d_tau0.from * (growth == 0 ? 1 : std::log1p(growth) / growth);
    }
    return d_knots_at_tau0_start + knots_per_tau0 * periods;
}

void fading::glide_s4(double s4, double t, double duration)
{
    d_s4 = s4;
    d_theta = {d_theta.at(t), mixing_angle(s4), t, duration};
}

void fading::glide_tau0(double tau0, double t, double duration)
{
    d_knots_at_tau0_start = knots_walked(t);
    d_tau0 = {d_tau0.at(t), tau0, t, duration};
}

void fading::apply(const change& request, double t)
{
    pass_profile_rows(t);
    // A new tau0 only changes how fast the knots are walked, so it needs no glide.
    if (request.tau0)
        glide_tau0(*request.tau0, t, 0);
    // GRC repeats callbacks; the same target again must not restart its glide.
    if (request.s4 && (*request.s4 != d_s4 || request.ramp))
        glide_s4(*request.s4, t, request.ramp.value_or(d_tau0.at(t)));
}

void fading::follow(std::vector<profile_row> profile, double t)
{
    d_profile = std::move(profile);
    d_next_row = 0;
    while (t > 0 && d_next_row + 1 < d_profile.size() && d_profile[d_next_row].time <= t)
        ++d_next_row;
    // Before the first sample there is nothing to jump from.
    const profile_row& row = d_profile[d_next_row];
    glide_s4(row.s4, t, t > 0 ? std::max(row.time - t, row.tau0) : 0);
    glide_tau0(row.tau0, t, t > 0 ? std::max(row.time - t, 0.0) : 0);
}

void fading::pass_profile_rows(double t)
{
    while (d_next_row + 1 < d_profile.size() && d_profile[d_next_row].time <= t) {
        const double start = d_profile[d_next_row].time;
        const profile_row& next = d_profile[++d_next_row];
        glide_s4(next.s4, start, next.time - start);
        glide_tau0(next.tau0, start, next.time - start);
    }
}

double fading::shortest_tau0_ahead(double t) const
{
    double shortest = std::min(d_tau0.at(t), d_tau0.to);
    for (size_t i = d_next_row; i < d_profile.size(); ++i)
        if (d_profile[i].time > t)
            shortest = std::min(shortest, d_profile[i].tau0);
    return shortest;
}

line fading::at(double t, const glide& depth)
{
    pass_profile_rows(t);
    const double walked = knots_walked(t), tau0 = d_tau0.at(t), speed = knots_per_tau0 / tau0;
    d_diffuse.seek(static_cast<uint64_t>(walked));
    const double fraction = walked - static_cast<double>(d_diffuse.knot());
    const phasor rise = d_diffuse.right() - d_diffuse.left();
    const phasor w = d_diffuse.left() + fraction * rise;

    const double theta = d_theta.at(t) * depth.at(t);
    const double theta_slope = d_theta.slope(t) * depth.at(t) + d_theta.at(t) * depth.slope(t);
    if (theta != d_cached_theta) {
        d_cached_theta = theta;
        d_cos = std::cos(theta);
        d_sin = std::sin(theta);
    }

    double until = std::min({t + (1 - fraction) / speed, d_theta.steady_until(t, glide_tolerance),
                             d_tau0.steady_until(t, glide_tolerance * tau0),
                             depth.steady_until(t, glide_tolerance)});
    if (d_next_row + 1 < d_profile.size())
        until = std::min(until, d_profile[d_next_row].time);
    return {d_cos + d_sin * w, d_sin * speed * rise + theta_slope * (d_cos * w - d_sin), until};
}

} // namespace gr::scint::core
