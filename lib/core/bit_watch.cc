#include "bit_watch.h"

#include <algorithm>
#include <cmath>

namespace gr::scint::core
{

phasor bit_watch::sum(int64_t begin, int64_t end) const
{
    phasor total = 0;
    for (int64_t epoch = std::max<int64_t>(begin, 0); epoch < std::min(end, d_epochs); ++epoch)
        total += d_prompts[epoch % memory];
    return total;
}

void bit_watch::add(phasor prompt)
{
    d_prompts[d_epochs++ % memory] = prompt;
    if (d_epochs < codes_per_bit)
        return;
    vote_for_edge();
    if (d_epochs % codes_per_bit == d_edge)
        finish_bit();
}

// Until the data change sign there are no votes, and any edge serves equally well.
void bit_watch::vote_for_edge()
{
    constexpr int64_t half = codes_per_bit / 2;
    const int64_t middle = d_epochs - half;
    const double reversal = -(sum(middle - half, middle) * std::conj(sum(middle, d_epochs))).real();
    double& votes = d_votes[middle % codes_per_bit];
    votes += std::max(reversal, 0.0);
    if (votes > d_votes[d_edge])
        d_edge = middle % codes_per_bit;
}

void bit_watch::finish_bit()
{
    const phasor mean = sum(d_epochs - codes_per_bit, d_epochs) / double{codes_per_bit};
    double scatter = 0;
    for (int64_t epoch = d_epochs - codes_per_bit; epoch < d_epochs; ++epoch)
        scatter += std::norm(d_prompts[epoch % memory] - mean) / (codes_per_bit - 1);

    // 0.35 is 4 sigma below the mean at 30 dB-Hz.
    d_collapsed = !(std::abs(mean.real()) > 0.35 * d_amplitude);
    // Heavier at first than a plain mean, to forget the bits from while the loops pulled in.
    const double weight = std::max(4 / (++d_bits + 3), 0.02);
    d_amplitude += weight * (std::abs(mean.real()) - d_amplitude);
    d_noise_power += weight * (scatter - d_noise_power);
    if (mean != 0.0)
        d_misalignment += 0.1 * (mean.imag() * mean.imag() / std::norm(mean) - d_misalignment);
}

double bit_watch::sign(int64_t epoch) const
{
    const int64_t first = epoch - (epoch + codes_per_bit - d_edge) % codes_per_bit;
    return sum(first, first + codes_per_bit).real() < 0 ? -1 : 1;
}

double bit_watch::cn0() const
{
    const double power = d_amplitude * d_amplitude;
    if (d_bits == 0 || power == 0)
        return NAN;
    return 10 * std::log10(1000 * power / std::max(d_noise_power, 1e-7 * power));
}

} // namespace gr::scint::core
