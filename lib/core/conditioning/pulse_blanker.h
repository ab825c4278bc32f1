// Finds the pulses in a millisecond of a stream, such as those of a radar or of DME.
//
// The samples are cut into cells of a few microseconds. A pulse is a run of cells that are well
// above the quiet ones of the same millisecond, so a step of the gain is none.
#pragma once

#include "core/base/types.h"
#include "core/kernels/kernels.h"

#include <vector>

namespace gr::scint::core
{

class pulse_blanker
{
public:
    struct powers {
        double with_pulses, without_pulses;
    };

    explicit pulse_blanker(double samp_rate);

    // Gives the samples to blank, in order. NaN and infinity count as pulses. `offset` is the
    // stream's DC. Returns the mean powers around that.
    powers find(const sample* in, size_t n, sample offset, std::vector<sample_range>& pulses);

private:
    float quiet_energy(const sample* in, size_t whole_cells);

    const kernel_set* d_kernels = &kernels();
    size_t d_cell; // in samples
    std::vector<float> d_energies, d_probed;
};

} // namespace gr::scint::core
