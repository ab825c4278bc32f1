// Makes the copy of the input that is tracked: without a radio's DC offset and the steps of its
// gain control, and without interference. The stream itself keeps them all.
#pragma once

#include "core/conditioning/interference_filter.h"
#include "core/conditioning/level_follower.h"
#include "core/tracking/signal_tracker.h"
#include "core/tracking/tiles.h"

namespace gr::scint::core
{

// In how many of a stream's milliseconds each kind was found.
struct interference_counts {
    int64_t milliseconds = 0, with_pulses = 0, with_tones = 0;
};

class input_conditioner
{
public:
    // It reads this far past the millisecond that it conditions.
    static constexpr int64_t lookahead_ms = tone_exciser::reach_ms;

    input_conditioner(double samp_rate, double centre_frequency, const delay_line& raw,
                      size_t kept_ms);

    // Puts the next millisecond into `copy`. The samples from `real_end` on count as 0.
    void add(int64_t real_end, planar_stream& copy);
    // Starts again from the first millisecond, with the level that the stream has usually had.
    void rewind();

    int64_t milliseconds() const { return d_counts.milliseconds; }
    const interference_counts& counts() const { return d_counts; }
    const level_follower& level() const { return d_level; }
    level_follower& level() { return d_level; }
    sample offset(int64_t millisecond) const { return d_blocks[millisecond].offset; }
    bool had_tones(int64_t millisecond) const { return !d_blocks[millisecond].shares_kept.empty(); }

    // Of these samples of the copy. They are unfit to measure if they are mostly blanked, off the
    // usual level, or outside the stream.
    segment_quality quality(const signal_type& type, int64_t begin, int64_t end) const;

private:
    struct block {
        sample offset;
        std::vector<sample_range> pulses;
        std::vector<float> shares_kept; // after excision, by row of the signal table; or empty
    };

    const sample* clean(int64_t begin, size_t n, int64_t real_end);
    void note_interference(block& here);
    double measure(const sample* in, size_t n);
    void follow_offset(phasor deviation, double variance);

    const kernel_set* d_kernels = &kernels();
    const double d_samp_rate;
    const delay_line& d_raw;
    interference_filter d_filter;
    level_follower d_level;
    ring<block> d_blocks;
    interference_counts d_counts;
    int64_t d_tones_until_ms = 0;
    int64_t d_intact_from = INT64_MAX; // from this sample on, the copy holds all of each signal
    phasor d_offset;
    double d_offset_blocks = 0;
};

} // namespace gr::scint::core
