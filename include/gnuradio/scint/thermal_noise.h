#pragma once

#include <gnuradio/scint/api.h>
#include <gnuradio/sync_block.h>

namespace gr::scint
{

/*!
 * \brief Adds white Gaussian noise for a nominal C/N0. Put it after the fading.
 *
 * The noise power is carrier_power * samp_rate / 10^(cn0 / 10). A sample's noise depends on the
 * seed and the sample's number alone, and repeats after 2^64 samples. The methods are thread-safe.
 */
class SCINT_API thermal_noise : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<thermal_noise>;

    /*!
     * \param samp_rate in Hz, above 0 and up to 1e10
     * \param cn0 in dB-Hz, -50 to 200
     * \param carrier_power the mean |x|^2 of one unfaded satellite, above 0
     * \param seed the noise is independent of a channel with the same seed
     */
    static sptr make(double samp_rate, double cn0, double carrier_power = 1.0, uint64_t seed = 0);

    virtual void set_samp_rate(double samp_rate) = 0;
    virtual void set_cn0(double cn0) = 0;
    virtual void set_carrier_power(double carrier_power) = 0;

    virtual double samp_rate() const = 0;
    virtual double cn0() const = 0;
    virtual double carrier_power() const = 0;
};

} // namespace gr::scint
