#pragma once

#include <gnuradio/scint/fading_controls.h>
#include <gnuradio/sync_block.h>

namespace gr::scint
{

/*!
 * \brief Multiplies a complex stream by ionospheric scintillation z(t), with E|z|^2 = 1.
 *
 * Output 0 is the input times z, and the optional output 1 is z. Sample n gets z(n / samp_rate).
 * Length, alignment and tags are kept, and S4 = 0 passes samples bit for bit.
 */
class SCINT_API channel : virtual public gr::sync_block, public fading_controls
{
public:
    using sptr = std::shared_ptr<channel>;

    /*!
     * \param samp_rate in Hz, above 0 and up to 1e10
     * \param s4 scintillation index, 0 to 1
     * \param tau0 the 1/e lag of the complex field in s, from one sample to 1e6
     * \param seed names the history; every value is deterministic
     * \param stream picks an independent history under one seed
     */
    static sptr make(double samp_rate, double s4, double tau0, uint64_t seed = 0,
                     uint64_t stream = 0);
};

} // namespace gr::scint
