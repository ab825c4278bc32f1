#pragma once

#include <gnuradio/scint/api.h>
#include <gnuradio/sync_block.h>

#include <string>

namespace gr::scint
{

/*!
 * \brief One unit-power GNSS test signal at baseband, with code and carrier coherent.
 *
 * It has the signal's data and pilot with their overlays. Data symbols are random, except on GPS
 * L1 C/A, which is gps_source's signal. With no delay, sample 0 starts every code, overlay and
 * symbol. Chips are rectangular and not filtered. The BOC(6,1) parts of E1 and B1C are sent at a
 * samp_rate of 14e6 or more.
 */
class SCINT_API gnss_source : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<gnss_source>;

    /*!
     * \param samp_rate in Hz, 1 to 1e10
     * \param satellite as in RINEX: G01 to G32, E01 to E50, C01 to C63, J01 to J10, S20 to S58
     * \param signal such as "L1CA" or "E5a", in any case; a wrong name's error lists the right ones
     * \param doppler in Hz at the signal's own carrier, within half of samp_rate and 1e7
     * \param seed picks the data symbols
     * \param delay of code and data in s, 0 to 1; it keeps the satellites of a composite apart
     */
    static sptr make(double samp_rate, const std::string& satellite, const std::string& signal,
                     double doppler = 0.0, uint64_t seed = 0, double delay = 0.0);
};

} // namespace gr::scint
