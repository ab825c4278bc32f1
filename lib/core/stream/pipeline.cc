#include "core/stream/pipeline.h"

#include "core/measure/non_finite.h"

#include <algorithm>
#include <stdexcept>

namespace gr::scint::core
{
namespace
{

// The engine takes a real stream as it is. Each satellite in it is the sum of two mirror images,
// of which the engine tracks and fades one. The other one changes by the conjugate of that.
void fade_mirror_images(sample* faded, const sample* unfaded, size_t n)
{
    for (size_t i = 0; i < n; ++i) {
        const float before = unfaded[i].real(), after = faded[i].real();
        faded[i] = after == before ? before : after + (after - before);
    }
}

stream_coding coding_for(const std::shared_ptr<sample_codec>& codec, const sample_format& in)
{
    stream_coding coding{codec->in_bytes(), codec->out_bytes()};
    if (!codec->input_is_plain())
        coding.decode = [codec](const uint8_t* in, sample* out, size_t n) {
            codec->decode(in, out, n);
            codec->conjugate_if_asked(out, n);
        };
    coding.encode = [codec, is_real = in.is_real](sample* faded, const sample* unfaded, size_t n,
                                                  int64_t first, uint8_t* out) {
        if (is_real)
            fade_mirror_images(faded, unfaded, n);
        codec->encode(faded, n, first, out, unfaded);
    };
    coding.read_back = [codec](const uint8_t* stored, const sample* unfaded, size_t n,
                               int64_t first,
                               sample* out) { codec->read_back(stored, unfaded, n, first, out); };
    coding.in_is_float = in.is_float();
    return coding;
}

} // namespace

pipeline::pipeline(const settings& chosen, stage chosen_stage)
    : d_in(find_format(chosen.in_format)), d_out(find_format(chosen.out_format)),
      d_codec(std::make_shared<sample_codec>(chosen)), d_stage(std::move(chosen_stage))
{
    if (d_stage.index() == 1)
        std::get<1>(d_stage)->open_stream(coding_for(d_codec, d_in));
    else if (d_in.is_real)
        d_analytic.emplace(block);
}

template <typename Write>
void pipeline::append(size_t room, output_bytes& out, Write write)
{
    const size_t old_size = out.size(), waiting = d_unpacked.size();
    size_t written = 0;
    if (!d_out.is_packed()) {
        out.resize(old_size + room * d_codec->out_bytes());
        written = write(out.data() + old_size);
        out.resize(old_size + written * d_codec->out_bytes());
    } else {
        d_unpacked.resize(waiting + room);
        written = write(reinterpret_cast<uint8_t*>(d_unpacked.data() + waiting));
        d_unpacked.resize(waiting + written);
        const size_t bytes = d_unpacked.size() * d_out.bits / 8, packed = bytes * 8 / d_out.bits;
        out.resize(old_size + bytes);
        d_out.encode(d_unpacked.data(), out.data() + old_size, packed, 1);
        d_unpacked.erase(d_unpacked.begin(), d_unpacked.begin() + static_cast<ptrdiff_t>(packed));
    }
    d_samples += written;
}

void pipeline::fade_whole_stream(size_t n, output_bytes& out)
{
    sample* samples = d_block.data();
    if (const auto place = d_in.is_float() ? find_non_finite(samples, n) : std::nullopt) {
        d_first_non_finite = d_first_non_finite.value_or(d_received + *place);
        if (d_analytic) // its filter would spread them to their neighbours
            std::replace_if(samples, samples + n, is_not_finite, 0.0F);
    }
    d_received += n;
    if (d_analytic)
        n = d_analytic->process(samples, n, samples);
    d_codec->conjugate_if_asked(samples, n);
    std::get<0>(d_stage)->process(samples, samples, nullptr, n);
    append(n, out, [&](uint8_t* place) {
        d_codec->encode(samples, n, d_samples, place);
        return n;
    });
}

void pipeline::fade_satellites(const uint8_t* in, size_t n, output_bytes& out)
{
    satellite_engine& engine = *std::get<1>(d_stage);
    for (size_t taken = 0; taken < n;) {
        const size_t count = std::min(n - taken, engine.samples_to_next_step());
        if (count == 0)
            throw std::logic_error("samples were given after the end of the stream");
        const size_t room = count == engine.samples_to_next_step() ? engine.longest_step() : 0;
        append(room, out, [&](uint8_t* place) {
            return engine.process(in + taken * d_codec->in_bytes(), count, place, room).given;
        });
        taken += count;
    }
}

void pipeline::process(const uint8_t* in, size_t bytes, output_bytes& out)
{
    const size_t total = bytes * 8 / d_in.bits;
    if (d_stage.index() == 1 && !d_in.is_packed())
        return fade_satellites(in, total, out);
    for (size_t done = 0; done < total; done += block) {
        const size_t n = std::min(block, total - done);
        d_in.decode(in + done * d_in.bits / 8, d_block.data(), n);
        if (d_stage.index() == 0)
            fade_whole_stream(n, out);
        else
            fade_satellites(reinterpret_cast<const uint8_t*>(d_block.data()), n, out);
    }
}

std::optional<uint64_t> pipeline::first_non_finite() const
{
    return d_stage.index() == 1 ? std::get<1>(d_stage)->first_non_finite() : d_first_non_finite;
}

void pipeline::finish(output_bytes& out)
{
    if (d_stage.index() == 1) {
        satellite_engine& engine = *std::get<1>(d_stage);
        engine.finish();
        const size_t room = engine.longest_step();
        while (engine.holds_samples())
            append(room, out,
                   [&](uint8_t* place) { return engine.process(nullptr, 0, place, room).given; });
    } else if (d_analytic) {
        std::fill_n(d_block.data(), hilbert_reach, 0.0F);
        fade_whole_stream(hilbert_reach, out);
        d_analytic.reset(); // a second call must add nothing
    }
}

} // namespace gr::scint::core
