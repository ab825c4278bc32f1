// What `gr_scint apply` does to stored samples: decode, fade, add noise, scale and encode. All
// stages run on one cache-sized block before the next is touched.
#pragma once

#include "fader.h"
#include "sample_format.h"
#include "thermal.h"

#include <array>

namespace gr::scint::core
{

class pipeline
{
public:
    struct settings {
        std::string in_format, out_format;
        bool conjugate; // the stored samples, in and out, are I - jQ
        double gain_db, noise_power;
        uint64_t seed;
    };

    pipeline(const settings& chosen, std::shared_ptr<fader> whole_stream);

    // Appends to `out` what the bytes give. They must hold whole samples.
    void process(const uint8_t* in, size_t bytes, std::vector<uint8_t>& out);

    uint64_t samples() const { return d_samples; }
    uint64_t clipped() const { return d_clipped; }

private:
    static constexpr size_t block = 2048;

    void conjugate_if_asked(size_t n);
    void emit(size_t n, std::vector<uint8_t>& out);

    const sample_format &d_in, &d_out;
    bool d_conjugate;
    float d_gain;
    std::optional<thermal> d_noise;
    std::shared_ptr<fader> d_whole_stream;
    uint64_t d_samples = 0, d_clipped = 0;
    alignas(64) std::array<sample, block> d_block;
};

} // namespace gr::scint::core
