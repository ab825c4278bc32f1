#pragma once

#include <gnuradio/scint/api.h>
#include <gnuradio/sync_block.h>

namespace gr::scint
{

/*!
 * \brief Measures a z stream window by window, in constant memory.
 *
 * After each whole window the port `stats` publishes a dict with `time` (the window's end, in s),
 * `s4`, `tau0` and `deepest_fade_db`. The getters give the same values, are thread-safe, and are
 * NaN before the first window ends. Samples that are not finite are passed over.
 */
class SCINT_API monitor : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<monitor>;

    /*!
     * \param samp_rate in Hz, above 0 and up to 1e10
     * \param window in s, from 16 samples and 0.01 s up to 86400 s
     */
    static sptr make(double samp_rate, double window = 60.0);

    virtual double s4() const = 0;
    //! In s. NaN if z is constant, or if the window is too short to see it decorrelate.
    virtual double tau0() const = 0;
    //! How far the lowest power lies below the window's mean power, in dB: 0 or more.
    virtual double deepest_fade_db() const = 0;
};

} // namespace gr::scint
