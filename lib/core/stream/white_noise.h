// White Gaussian noise for a nominal C/N0. Sample n's noise depends on the seed and n alone.
#pragma once

#include "core/base/noise_power.h"
#include "core/base/random.h"
#include "core/base/types.h"
#include "core/kernels/kernels.h"

#include <cmath>

namespace gr::scint::core
{

class white_noise
{
public:
    white_noise(double power, uint64_t seed, uint64_t stream = 0)
        : d_key(make_key(seed, stream, purpose::thermal_noise))
    {
        set_power(power);
    }

    void set_power(double power) { d_rms = static_cast<float>(std::sqrt(power)); }

    void add(const sample* in, sample* out, size_t n)
    {
        add_from(d_position, in, out, n);
        d_position += n;
    }

    // For the samples from number `first` on, in any order.
    void add_from(uint64_t first, const sample* in, sample* out, size_t n) const
    {
        d_kernels->add_noise(floats(out), floats(in), n, d_rms, d_key, first);
    }

    // Undoes add_from().
    void remove_from(uint64_t first, sample* samples, size_t n) const
    {
        d_kernels->add_noise(floats(samples), floats(samples), n, -d_rms, d_key, first);
    }

private:
    const kernel_set* d_kernels = &kernels();
    uint64_t d_key;
    float d_rms = 0;
    uint64_t d_position = 0;
};

} // namespace gr::scint::core
