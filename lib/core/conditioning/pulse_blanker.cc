#include "core/conditioning/pulse_blanker.h"

#include <algorithm>
#include <cmath>

namespace gr::scint::core
{
namespace
{

// A DME pulse lasts 3.5 microseconds. In a cell of that length, noise of 2 MHz or more has enough
// independent samples never to reach the threshold: blanking its peaks would bias the signals.
constexpr double cell_seconds = 4e-6;
constexpr size_t least_cell = 16;
// In multiples of a quiet cell's energy: what makes a pulse, and what belongs to its flanks.
constexpr float pulse_level = 5, flank_level = 2;
constexpr size_t probed_cells = 48; // enough for a quartile

} // namespace

pulse_blanker::pulse_blanker(double samp_rate)
    : d_cell(least_cell * static_cast<size_t>(std::ceil(samp_rate * cell_seconds / least_cell)))
{
}

// The median of the cells that hold no pulse, provided that a quarter of them hold none. A gap that
// was filled with zeros says nothing of the noise.
float pulse_blanker::quiet_energy(const sample* in, size_t whole_cells)
{
    d_probed.clear();
    for (size_t cell = 0; cell < whole_cells; cell += (whole_cells / probed_cells) | 1) {
        const sample* first = in + cell * d_cell;
        if (std::isfinite(d_energies[cell]) &&
            std::any_of(first, first + d_cell, [](sample each) { return each != 0.0F; }))
            d_probed.push_back(d_energies[cell]);
    }
    if (d_probed.empty())
        return HUGE_VALF;
    const auto ranked = [this](size_t rank) {
        const auto place = d_probed.begin() + static_cast<ptrdiff_t>(rank);
        std::nth_element(d_probed.begin(), place, d_probed.end());
        return *place;
    };
    const float limit = pulse_level * ranked(d_probed.size() / 4);
    const auto quiet =
        std::count_if(d_probed.begin(), d_probed.end(), [=](float each) { return each <= limit; });
    return ranked(quiet / 2);
}

pulse_blanker::powers pulse_blanker::find(const sample* in, size_t n, sample offset,
                                          std::vector<sample_range>& pulses)
{
    const size_t cells = (n + d_cell - 1) / d_cell;
    d_energies.resize(cells);
    d_kernels->cell_energies(d_energies.data(), floats(in), n, d_cell, offset.real(),
                             offset.imag());
    pulses.clear();
    float total = 0, highest = 0;
    for (const float energy : d_energies) {
        total += energy;
        highest = std::max(highest, energy);
    }
    const double power = total / static_cast<double>(n);
    // Most milliseconds have too few cells that are quiet beside the loudest, and need no sorting.
    const auto quiet_cells = std::count_if(d_energies.begin(), d_energies.end(), [=](float each) {
        return pulse_level * each <= highest;
    });
    if (std::isfinite(total) && static_cast<size_t>(quiet_cells) < cells / 10)
        return {power, power};

    const float quiet = quiet_energy(in, n / d_cell);
    const auto is_above = [&](size_t cell, float level) {
        return !(d_energies[cell] < level * quiet);
    };
    for (size_t cell = 0, blanked_end = 0; cell < cells; ++cell) {
        if (cell < blanked_end || !is_above(cell, pulse_level) || d_energies[cell] == 0)
            continue;
        size_t first = cell;
        while (first > blanked_end && is_above(first - 1, flank_level))
            --first;
        blanked_end = cell + 1;
        while (blanked_end < cells && is_above(blanked_end, flank_level))
            ++blanked_end;
        pulses.push_back({first * d_cell, std::min(blanked_end * d_cell, n)});
    }
    double kept_energy = 0;
    size_t kept = 0, begin = 0;
    const auto keep_until = [&](size_t end) {
        kept += end - begin;
        for (size_t cell = begin / d_cell; cell * d_cell < end && begin < end; ++cell)
            kept_energy += d_energies[cell];
    };
    for (const sample_range& pulse : pulses) {
        keep_until(pulse.first);
        begin = pulse.end;
    }
    keep_until(n);
    return {power, kept_energy / static_cast<double>(kept)};
}

} // namespace gr::scint::core
