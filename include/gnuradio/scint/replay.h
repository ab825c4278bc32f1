#pragma once

#include <gnuradio/scint/api.h>
#include <gnuradio/sync_block.h>

namespace gr::scint
{

/*!
 * \brief Multiplies a complex stream by a given history. The optional output 1 is z.
 *
 * z passes through z[k] at time k / rate, on a smooth cubic in the complex plane. After the last
 * value it glides for 1 s, in amplitude and phase, to 1 and stays there; or with \p repeat to z[0],
 * and starts again. Length, alignment and tags are kept. The methods are thread-safe.
 */
class SCINT_API replay : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<replay>;

    /*!
     * \param samp_rate of the stream in Hz, above 0 and up to 1e10
     * \param z 2 to 2^28 finite values, used as they are
     * \param rate of \p z in Hz
     * \param repeat whether to start again after the end
     */
    static sptr make(double samp_rate, const std::vector<gr_complex>& z, double rate,
                     bool repeat = false);

    virtual void set_samp_rate(double samp_rate) = 0;
    virtual double samp_rate() const = 0;
};

} // namespace gr::scint
