// One signal, from when it was found until it is lost.
#pragma once

#include "core/conditioning/input_conditioner.h"
#include "core/tracking/signal_estimator.h"

namespace gr::scint::core
{

class signal_lock
{
public:
    // Segments that begin before the sample `cancelled_from` are still in the residual.
    signal_lock(const signal_replica& signal, const signal_fix& start, double samp_rate,
                double intermediate_frequency, double bandwidth, chip_edges edges,
                size_t segments_kept, int64_t cancelled_from)
        : d_estimator(signal, start, bandwidth, segments_kept), d_signal(signal), d_start(start),
          d_samp_rate(samp_rate), d_cancelled_from(cancelled_from),
          d_tracker(signal, start, samp_rate, intermediate_frequency, edges, segments_kept),
          d_begins(segments_kept + 1)
    {
        d_begins[0] = d_tracker.next().begin;
    }

    // Goes through the past, up to the sample from which it is cancelled.
    void catch_up(const input_conditioner& input, const planar_stream& residual);
    // Each takes the segments that end by the sample `end`: before and after they are cancelled.
    void track(const input_conditioner& input, const planar_stream& samples, int64_t end,
               measuring how);
    void measure(const input_conditioner& input, const planar_stream& residual, int64_t end);

    // Gives the tracker what has been measured.
    void steer(chip_edges edges);
    // The stream has ended.
    void conclude();

    // Adds the tracker's replica, times `sign`, on the samples [begin, end) to `out`.
    void draw_tracked(planar out, int64_t begin, int64_t end, double sign, chip_edges edges) const;
    // Makes the exact replica of the samples [begin, end). Successive calls must not go back.
    void settle(int64_t begin, int64_t end, error_estimate& errors);
    // Picks those of the samples [begin, end) for draw_exact(), which may then run at the same time
    // as the next step is tracked and settled.
    void pick_exact(int64_t begin, int64_t end);
    // Adds that replica, times a factor that starts at `factor` and grows by `step` with each
    // sample.
    void draw_exact(planar out, int64_t begin, int64_t end, phasor factor, phasor step,
                    chip_edges edges) const;

    // Calls visit(segment) for each tracked segment that holds some of the samples [begin, end).
    template <typename Visit>
    void for_each_tracked(int64_t begin, int64_t end, Visit visit) const
    {
        for (int64_t k = segment_at(begin); k < d_tracker.size() && d_begins[k] < end; ++k)
            if (d_begins[k + 1] > begin)
                visit(d_tracker[k]);
    }

    const signal_replica& signal() const { return d_signal; }
    const signal_tracker& tracker() const { return d_tracker; }
    int64_t first_sample() const { return static_cast<int64_t>(std::ceil(d_start.start)); }
    // Whether the residual has borne the signal out, for longer than it takes to lose one.
    bool is_confirmed() const { return d_confirmed; }
    // For the opening of a recording, where a signal that was lost at once was never there.
    bool is_refuted() const;
    void confirm() { d_confirmed = true; }
    // The sample from which it is gone.
    std::optional<int64_t> lost_at() const { return d_lost_at; }

    bool can_measure_on_input() const { return d_estimator.can_measure_on_input(); }
    bool rate_is_commensurate() const { return d_tracker.rate_is_commensurate(); }

    double amplitude() const { return d_estimator.presence().level(); }
    double cn0() const
    {
        const double noise = d_tracker.noise() / noise_gain(d_tracker.next());
        return 10 * std::log10(1000 * amplitude() * amplitude() / noise);
    }
    double doppler() const;
    // In chips/s beyond what Doppler explains; NaN at a sample rate that hides it.
    double code_drift() const;
    signal_fix improved_start() const { return d_estimator.improved(d_start, d_samp_rate); }

private:
    static constexpr int64_t doppler_span_ms = 100;

    void track_segment(const input_conditioner& input, const planar_stream& samples, measuring how);
    // The segment that holds a sample, or the nearest one that has been tracked.
    int64_t segment_at(int64_t sample_number) const;
    void note_loss();
    void draw(planar out, int64_t begin, int64_t end, const drawn_segment& segment, phasor factor,
              phasor step, chip_edges edges) const;

    signal_estimator d_estimator;
    const signal_replica& d_signal;
    const signal_fix d_start;
    const double d_samp_rate;
    const int64_t d_cancelled_from;
    signal_tracker d_tracker;
    ring<int64_t> d_begins; // each segment's first sample, close together for the cache's sake
    ring<double> d_phases{doppler_span_ms + 1};
    std::vector<drawn_segment> d_picked;
    bool d_confirmed = false;
    std::optional<int64_t> d_lost_at;
};

} // namespace gr::scint::core
