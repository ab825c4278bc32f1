#include "pipeline.h"

namespace gr::scint::core
{

pipeline::pipeline(const settings& chosen, std::shared_ptr<fader> whole_stream)
    : d_in(find_format(chosen.in_format)), d_out(find_format(chosen.out_format)),
      d_conjugate(chosen.conjugate),
      d_gain(static_cast<float>(std::pow(10.0, check_gain("gain", chosen.gain_db) / 20))),
      d_whole_stream(std::move(whole_stream))
{
    if (chosen.noise_power > 0)
        d_noise.emplace(chosen.noise_power, chosen.seed);
}

void pipeline::conjugate_if_asked(size_t n)
{
    if (d_conjugate)
        for (size_t i = 0; i < n; ++i)
            d_block[i] = std::conj(d_block[i]);
}

void pipeline::emit(size_t n, std::vector<uint8_t>& out)
{
    if (d_noise)
        d_noise->add(d_block.data(), d_block.data(), n);
    conjugate_if_asked(n);
    const size_t bytes = n * d_out.bits / 8;
    out.resize(out.size() + bytes);
    d_clipped += d_out.encode(d_block.data(), out.data() + out.size() - bytes, n, d_gain);
    d_samples += bytes * 8 / d_out.bits;
}

void pipeline::process(const uint8_t* in, size_t bytes, std::vector<uint8_t>& out)
{
    const size_t total = bytes * 8 / d_in.bits;
    for (size_t done = 0; done < total; done += block) {
        const size_t n = std::min(block, total - done);
        d_in.decode(in + done * d_in.bits / 8, d_block.data(), n);
        conjugate_if_asked(n);
        d_whole_stream->process(d_block.data(), d_block.data(), nullptr, n);
        emit(n, out);
    }
}

} // namespace gr::scint::core
