#include "pipeline.h"

#include <utility>

namespace gr::scint::core
{

pipeline::pipeline(const settings& chosen, stage fading)
    : d_in(find_format(chosen.in_format)), d_out(find_format(chosen.out_format)),
      d_conjugate(chosen.conjugate),
      d_gain(static_cast<float>(std::pow(10.0, check_gain("gain", chosen.gain_db) / 20))),
      d_fading(std::move(fading))
{
    if (chosen.noise_power > 0)
        d_noise.emplace(chosen.noise_power, chosen.seed);
}

void pipeline::conjugate_if_asked(sample* samples, size_t n) const
{
    if (d_conjugate)
        for (size_t i = 0; i < n; ++i)
            samples[i] = std::conj(samples[i]);
}

void pipeline::emit(sample* samples, size_t n, std::vector<uint8_t>& out)
{
    if (d_noise)
        d_noise->add(samples, samples, n);
    conjugate_if_asked(samples, n);
    const size_t bytes = n * d_out.bits / 8;
    out.resize(out.size() + bytes);
    d_clipped += d_out.encode(samples, out.data() + out.size() - bytes, n, d_gain);
    d_samples += bytes * 8 / d_out.bits;
}

// Emits whole blocks only, since a packed format cannot end in the middle of a byte.
void pipeline::drain(composite_fader& composite, std::vector<uint8_t>& out)
{
    while (const size_t n = composite.pull(d_faded.data() + d_faded_size, block - d_faded_size)) {
        d_faded_size = (d_faded_size + n) % block;
        if (d_faded_size == 0)
            emit(d_faded.data(), block, out);
    }
}

void pipeline::process(const uint8_t* in, size_t bytes, std::vector<uint8_t>& out)
{
    const size_t total = bytes * 8 / d_in.bits;
    for (size_t done = 0; done < total; done += block) {
        const size_t n = std::min(block, total - done);
        d_in.decode(in + done * d_in.bits / 8, d_block.data(), n);
        conjugate_if_asked(d_block.data(), n);
        if (const auto* whole_stream = std::get_if<0>(&d_fading)) {
            (*whole_stream)->process(d_block.data(), d_block.data(), nullptr, n);
            emit(d_block.data(), n, out);
            continue;
        }
        composite_fader& composite = *std::get<1>(d_fading);
        for (size_t pushed = 0; pushed < n; drain(composite, out))
            pushed += composite.push(d_block.data() + pushed, n - pushed);
    }
}

void pipeline::finish(std::vector<uint8_t>& out)
{
    if (const auto* composite = std::get_if<1>(&d_fading)) {
        (*composite)->finish();
        drain(**composite, out);
        emit(d_faded.data(), std::exchange(d_faded_size, 0), out);
    }
}

} // namespace gr::scint::core
