#pragma once

#include <gnuradio/scint/api.h>
#include <gnuradio/sync_block.h>

namespace gr::scint
{

/*!
 * \brief A fixed gain, then saturation of I and Q at +-127/128. Put it last before a radio.
 *
 * Radio drivers convert floats to integers unchecked, so a sample at or past full scale (1.0)
 * wraps round. 127/128 is safe down to 8 bits. NaN becomes 0. The methods are thread-safe.
 */
class SCINT_API limiter : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<limiter>;

    //! \param backoff_db attenuation, -200 to 200 dB; a negative value amplifies
    static sptr make(double backoff_db = 0.0);

    virtual void set_backoff_db(double backoff_db) = 0;
    virtual double backoff_db() const = 0;

    //! The number of samples so far whose I, Q or both were clipped.
    virtual uint64_t clipped() const = 0;
};

} // namespace gr::scint
