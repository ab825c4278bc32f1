// White Gaussian noise for a nominal C/N0. Sample n's noise depends on the seed and n alone.
#pragma once

#include "checks.h"
#include "kernels.h"
#include "random.h"
#include "types.h"

#include <cmath>

namespace gr::scint::core
{

// The noise power in a bandwidth of samp_rate.
inline double noise_power(double samp_rate, double cn0, double carrier_power)
{
    return check_positive("carrier_power", carrier_power, 1e20, "") *
           check_rate("samp_rate", samp_rate) / std::pow(10.0, check_cn0(cn0) / 10);
}

class thermal
{
public:
    thermal(double power, uint64_t seed, uint64_t stream = 0)
        : d_key(make_key(seed, stream, purpose::thermal_noise))
    {
        set_power(power);
    }

    void set_power(double power) { d_rms = static_cast<float>(std::sqrt(power)); }

    void add(const sample* in, sample* out, size_t n)
    {
        d_kernels->add_noise(floats(out), floats(in), n, d_rms, d_key, d_position);
        d_position += n;
    }

private:
    const kernel_set* d_kernels = &kernels();
    uint64_t d_key;
    float d_rms = 0;
    uint64_t d_position = 0;
};

} // namespace gr::scint::core
