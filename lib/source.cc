#include "fading_block.h"
#include "ports.h"

#include <gnuradio/scint/source.h>

namespace gr::scint
{

class source_impl : public fading_block<source>
{
public:
    explicit source_impl(core::fader fader)
        : gr::sync_block("scint_source", complex_ports(0, 0), complex_ports(1, 1)),
          fading_block(std::move(fader))
    {
    }

    int work(int n, gr_vector_const_void_star& /*inputs*/, gr_vector_void_star& outputs) override
    {
        const std::scoped_lock lock(d_mutex);
        d_fader.process(nullptr, nullptr, output(outputs), n);
        return n;
    }
};

source::sptr source::make(double samp_rate, double s4, double tau0, uint64_t seed, uint64_t stream)
{
    return gnuradio::make_block_sptr<source_impl>(core::fader(samp_rate, s4, tau0, seed, stream));
}

} // namespace gr::scint
