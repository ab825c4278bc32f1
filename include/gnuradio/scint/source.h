#pragma once

#include <gnuradio/scint/fading_controls.h>
#include <gnuradio/sync_block.h>

namespace gr::scint
{

//! \brief Produces z(t) alone: what a channel with the same arguments multiplies by.
class SCINT_API source : virtual public gr::sync_block, public fading_controls
{
public:
    using sptr = std::shared_ptr<source>;

    //! \copydoc channel::make
    static sptr make(double samp_rate, double s4, double tau0, uint64_t seed = 0,
                     uint64_t stream = 0);
};

} // namespace gr::scint
