// Takes a radio's DC offset and the steps of its gain control out of the copy that is tracked. The
// stream itself keeps both.
#pragma once

#include "core/base/types.h"
#include "core/tracking/planar_stream.h"

namespace gr::scint::core
{

class input_conditioner
{
public:
    input_conditioner(double samp_rate, size_t gains_kept);

    // Puts the next millisecond into `copy`. Its first `n` samples are real; the rest count as 0.
    void add(const sample* in, int64_t n, planar_stream& copy);

    int64_t milliseconds() const { return d_millisecond; }
    // The mean power of the copy.
    double power() const { return d_power / (d_gain * d_gain); }
    // The stream's own, and how far noise alone moves that, as a share of it.
    double stream_power() const { return d_power; }
    double stream_power_scatter() const;
    // What turns the copy back into the stream's own level. It is 0 for silence.
    double gain(int64_t millisecond) const { return d_blocks[millisecond].gain; }
    double gain() const { return d_gain; }
    // Not if the samples hold a NaN or a spike, follow a step too closely, or lie outside the
    // stream.
    bool reliable(int64_t begin, int64_t end) const;

private:
    struct block {
        double gain = 1, power = 0;
        bool reliable = false;
    };

    double measure(const sample* in, int64_t n);
    void review_opening();
    void follow_offset(phasor deviation, double variance);
    bool follow_power(double power);

    const kernel_set* d_kernels = &kernels();
    double d_samp_rate;
    ring<block> d_blocks;
    int64_t d_gains_kept, d_millisecond = 0;
    int64_t d_reliable_from = INT64_MAX; // so are all later samples
    phasor d_offset;
    double d_offset_blocks = 0;
    double d_gain = 1, d_power = 0, d_power_blocks = 0;
    double d_power_scatter = 0.05; // from one millisecond to the next, as a logarithm
    int d_deviating = 0;           // how many blocks in a row have been off the usual power
    double d_deviating_power = 0;
};

} // namespace gr::scint::core
