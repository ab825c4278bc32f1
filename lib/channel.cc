#include "fading_block.h"
#include "ports.h"
#include "rate_watch.h"

#include <gnuradio/scint/channel.h>

namespace gr::scint
{

class channel_impl : public fading_block<channel>
{
public:
    explicit channel_impl(core::fader fader)
        : gr::sync_block("scint_channel", complex_ports(1, 1), complex_ports(1, 2)),
          fading_block(std::move(fader))
    {
    }

    int work(int n, gr_vector_const_void_star& inputs, gr_vector_void_star& outputs) override
    {
        const std::scoped_lock lock(d_mutex);
        d_rate_watch.check(d_fader.samp_rate(), *d_logger, [&](auto& tags, const auto& key) {
            get_tags_in_window(tags, 0, 0, n, key);
        });
        d_fader.process(input(inputs), output(outputs), output(outputs, 1), n);
        return n;
    }

private:
    rate_watch d_rate_watch;
};

channel::sptr channel::make(double samp_rate, double s4, double tau0, uint64_t seed,
                            uint64_t stream)
{
    return gnuradio::make_block_sptr<channel_impl>(core::fader(samp_rate, s4, tau0, seed, stream));
}

} // namespace gr::scint
