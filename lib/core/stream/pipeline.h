// What `gr_scint apply` does to stored samples: decode, fade, add noise, scale and encode. All
// stages run on one cache-sized block before the next is touched.
#pragma once

#include "core/satellites/satellite_engine.h"
#include "core/stream/analytic_signal.h"
#include "core/stream/sample_codec.h"

#include <array>
#include <variant>

namespace gr::scint::core
{

// Unlike a vector, it spends no time on zeros when it grows back to a size that it has had.
class output_bytes
{
public:
    uint8_t* data() { return d_storage.data(); }
    size_t size() const { return d_size; }
    void resize(size_t size)
    {
        d_storage.resize(std::max(d_storage.size(), size));
        d_size = size;
    }

private:
    std::vector<uint8_t> d_storage = std::vector<uint8_t>(1); // so that data() is never null
    size_t d_size = 0;
};

class pipeline
{
public:
    using settings = sample_codec::settings;
    using stage = std::variant<std::shared_ptr<z_sampler>, std::shared_ptr<satellite_engine>>;

    pipeline(const settings& chosen, stage chosen_stage);

    // Appends to `out` what the bytes give. They must hold whole samples.
    void process(const uint8_t* in, size_t bytes, output_bytes& out);

    // Appends what was still held back.
    void finish(output_bytes& out);

    uint64_t samples() const { return d_samples - left_over(); }
    // After finish(): the samples at the end that do not fill a byte of a packed output.
    size_t left_over() const { return d_unpacked.size(); }
    uint64_t clipped() const { return d_codec->clipped(); }
    double rounding_power() const { return d_codec->rounding_power(); }
    // The number of the input's first sample that is NaN or infinite.
    std::optional<uint64_t> first_non_finite() const;

private:
    static constexpr size_t block = 2048;

    void fade_whole_stream(size_t n, output_bytes& out); // the first `n` of d_block
    void fade_satellites(const uint8_t* in, size_t n, output_bytes& out);
    // write(place) puts up to `room` samples there, as the codec stores them, and says how many.
    template <typename Write>
    void append(size_t room, output_bytes& out, Write write);

    alignas(64) std::array<sample, block> d_block;
    const sample_format &d_in, &d_out;
    std::shared_ptr<sample_codec> d_codec;     // the engine's threads may outlive this object
    std::optional<analytic_signal> d_analytic; // for a real stream that fades as a whole
    stage d_stage;
    std::vector<sample> d_unpacked; // a packed output's samples, until their byte is full
    uint64_t d_samples = 0;
    // For a stream that fades as a whole. The engine keeps its own.
    uint64_t d_received = 0;
    std::optional<uint64_t> d_first_non_finite;
};

} // namespace gr::scint::core
