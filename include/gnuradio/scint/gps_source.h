#pragma once

#include <gnuradio/scint/api.h>
#include <gnuradio/sync_block.h>

namespace gr::scint
{

/*!
 * \brief gnss_source for GPS L1 C/A alone, with the satellite given by PRN.
 *
 * The data are well-formed LNAV subframes without an ephemeris: a receiver can track the signal
 * and find its bit edges, but not fix a position. With no delay, sample 0 starts subframe 1, 30 s
 * into the week, at a carrier phase of 0. Chips are rectangular and not filtered.
 */
class SCINT_API gps_source : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<gps_source>;

    /*!
     * \param samp_rate in Hz, 1 to 1e10; receivers need 2e6 or more
     * \param prn 1 to 32
     * \param doppler in Hz, within half of samp_rate and 1e7
     * \param seed picks the filler data bits
     * \param delay of code and data in s, 0 to 1; it keeps the satellites of a composite apart
     */
    static sptr make(double samp_rate, int prn, double doppler = 0.0, uint64_t seed = 0,
                     double delay = 0.0);
};

} // namespace gr::scint
