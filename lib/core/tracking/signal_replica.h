// One signal's waveform, a segment at a time: correlated with a stream, or drawn into one. A
// segment is one millisecond of the code. Every symbol of every signal begins where a segment does.
#pragma once

#include "core/signals/signal_table.h"
#include "core/tracking/planar_stream.h"

#include <array>

namespace gr::scint::core
{

// Where a segment lies: on the samples [begin, end), with these phases at `begin`.
struct placement {
    int64_t index; // segment 0 begins a period of every code
    int64_t begin, end;
    double chip, chips_per_sample; // from the segment's first chip, and within a few chips of it
    double cycles, cycles_per_sample;
};

// A value for each of a signal's components.
using component_values = std::array<phasor, max_components>;

// A segment with the complex amplitude of each component on it.
struct drawn_segment {
    placement where;
    component_values gains;
};

// A simulator takes a sample of each chip's level at one instant, and so its stream holds aliases.
// A radio filters before it samples, and a replica with those aliases would not cancel its signals.
enum class chip_edges { hard, soft };

struct correlation {
    phasor prompt;
    // Divided by the prompt, this is how many chips the signal's code is ahead of the replica's.
    phasor code_error;
};
using component_correlations = std::array<correlation, max_components>;

class signal_replica
{
public:
    static constexpr double max_chip_offset = 8;

    explicit signal_replica(signal_id id);

    const signal_type& type() const { return *d_id.type; }
    signal_id id() const { return d_id; }
    // The first one or two components have symbols of their own. The rest are BOC(6,1) parts.
    size_t main_components() const { return d_main_components; }
    // A main component's amplitude, where the main components together have unit power.
    phasor share(size_t component) const { return d_shares[component]; }
    int code_ms(size_t component) const { return d_codes[component].milliseconds; }
    const symbol_pattern& symbols(size_t component) const { return d_symbols[component]; }

    // Means over the segment, so that a component of amplitude 1 gives a prompt of 1.
    correlation correlate(const planar_stream& in, const placement& where, size_t component,
                          bool with_code_error = false) const;
    // The same for the first `count` components, with the code error of the first `steering`. To
    // save time a slow carrier is held, which leaves the signal as it is and raises the noise.
    component_correlations correlate_several(const planar_stream& in, const placement& where,
                                             size_t count, size_t steering) const
    {
        return correlate_part(in, where, where.begin, where.end, count, steering);
    }
    // The same over the samples [begin, end) of the segment.
    component_correlations correlate_part(const planar_stream& in, const placement& where,
                                          int64_t begin, int64_t end, size_t count,
                                          size_t steering) const;
    // Adds the samples [begin, end) to `out`, whose first sample is `begin`. The segment is
    // multiplied by `factor` there, which grows by `step` with each sample.
    void draw(planar out, int64_t begin, int64_t end, const drawn_segment& segment, phasor factor,
              phasor step, chip_edges edges) const;

private:
    // A component as the kernels take it.
    struct packed_code {
        std::vector<uint32_t> words;
        subcarrier form;
        int pieces_per_chip, pieces_per_ms, milliseconds;
        bool pairs_with_next; // so that one pass serves both
    };

    replica from(const placement& where, int64_t sample_number, size_t component,
                 size_t codes) const;
    void correlate_codes(const planar_stream& in, const placement& where, int64_t begin,
                         int64_t end, size_t component, size_t codes, size_t steering,
                         carrier_form carrier, correlation* results) const;

    const kernel_set* d_kernels = &kernels();
    signal_id d_id;
    size_t d_main_components = 0;
    component_values d_shares{};
    std::array<symbol_pattern, max_components> d_symbols{};
    std::vector<packed_code> d_codes;
};

// By what factor correlate_several() raises the noise's power: 0.22 dB at most.
double noise_gain(const placement& where);

// What gives a waveform with this subcarrier unit power.
double unit_power_scale(subcarrier form);

} // namespace gr::scint::core
