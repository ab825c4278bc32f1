#include "core/recorded.h"
#include "fader_block.h"

#include <gnuradio/scint/replay.h>

namespace gr::scint
{

class replay_impl : public fader_block<replay>
{
public:
    explicit replay_impl(core::fader fader)
        : gr::sync_block("scint_replay", complex_ports(1, 1), complex_ports(1, 2)),
          fader_block(std::move(fader))
    {
    }
};

replay::sptr replay::make(double samp_rate, const std::vector<gr_complex>& z, double rate,
                          bool repeat)
{
    return gnuradio::make_block_sptr<replay_impl>(
        core::fader(samp_rate, std::make_unique<core::recorded>(z, rate, repeat)));
}

} // namespace gr::scint
