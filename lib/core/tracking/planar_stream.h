// A stream as tracking reads it.
#pragma once

#include "core/base/rings.h"
#include "core/kernels/kernels.h"

#include <cmath>

namespace gr::scint::core
{

// The first sample at or after a whole millisecond.
inline int64_t millisecond_start(int64_t millisecond, double samp_rate)
{
    return static_cast<int64_t>(std::ceil(static_cast<double>(millisecond) * samp_rate / 1000));
}

// Buffers hold every 16th sample of the stream on a multiple of 64 bytes, for the kernels' sake.
// This is how far past such a boundary a sample lies.
inline int64_t past_boundary(int64_t sample_number)
{
    return sample_number & static_cast<int64_t>(overrun - 1);
}

// A run of a little over one millisecond, or of `longest_run`, is in one piece wherever it begins.
class planar_stream
{
public:
    planar_stream(double samp_rate, int64_t milliseconds, int64_t longest_run)
        : d_re(millisecond_start(milliseconds, samp_rate),
               std::max(millisecond_start(2, samp_rate), longest_run)),
          d_im(millisecond_start(milliseconds, samp_rate),
               std::max(millisecond_start(2, samp_rate), longest_run))
    {
    }

    planar at(int64_t position) const
    {
        return {const_cast<float*>(d_re.at(position)), const_cast<float*>(d_im.at(position))};
    }

    void written(int64_t position, int64_t n)
    {
        d_re.written(position, n);
        d_im.written(position, n);
    }

private:
    sample_ring<float> d_re, d_im;
};

// A stretch of a stream, as one signal sees it.
struct stream_window {
    const planar_stream& samples;
    double samp_rate, intermediate_frequency;
    int64_t begin, end;
    double power; // of the whole stream, before any satellite was cancelled
};

} // namespace gr::scint::core
