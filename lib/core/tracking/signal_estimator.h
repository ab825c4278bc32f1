// Makes the exact replica of a tracked signal. It measures the signal on the residual, where the
// other satellites are gone, and smooths its phase, amplitude and code from both sides.
#pragma once

#include "core/tracking/component_shares.h"
#include "core/tracking/error_estimate.h"
#include "core/tracking/loss_detector.h"
#include "core/tracking/signal_tracker.h"
#include "core/tracking/smoother.h"

namespace gr::scint::core
{

class signal_estimator
{
public:
    static constexpr int64_t settled_kept = 64; // segments

    // A `bandwidth` of 0 lets the smoothing follow the signal.
    signal_estimator(const signal_replica& signal, const signal_fix& start, double bandwidth,
                     size_t segments_kept);

    // Measures the tracker's next segment. `cancelled` says whether its replica was taken out of
    // the residual.
    void measure(const signal_tracker& tracker, const planar_stream& residual, bool cancelled,
                 segment_quality quality);
    int64_t measured() const { return d_phase.size(); }

    // Settles the segments before `end`, which must have been measured. Their errors go to
    // `errors`.
    void settle(const signal_tracker& tracker, int64_t end, error_estimate& errors);
    // Gives up the segments before `end`, which will not be drawn.
    void skip_to(int64_t end) { d_settled = std::max(d_settled, end); }
    int64_t settled() const { return d_settled; }
    const drawn_segment& operator[](int64_t number) const { return d_segments[number]; }

    // Where the code is expected at a segment still to come, and how that moves with each one.
    std::pair<double, double> code_offset(int64_t segment) const;
    const component_values& shares() const { return d_shares.values(); }
    bool can_measure_on_input() const { return d_own_share.is_known(); }
    const loss_detector& presence() const { return d_presence; }
    void conclude() { d_presence.conclude(); }
    // `start` again, with the amplitude and code that smoothing has since found for that moment.
    signal_fix improved(signal_fix start, double samp_rate) const;

private:
    // A quantity that changes slowly is averaged over several segments before it is smoothed.
    struct slow_series {
        smoother smoothed;
        int stride, count = 0, segments = 0;
        double sum = 0;
        int64_t first_point = 0;
        std::vector<double> points{};
        double influence = 1;

        void add(double measurement);
        void skip();
        void smooth(int64_t first_segment, int64_t end_segment);
        double at(int64_t segment) const;
    };

    struct measurement {
        std::array<phasor, 2> prompts;
        double code_offset;
        bool reliable;
    };

    void prefetch(const signal_tracker& tracker);
    component_correlations correlate(const signal_tracker& tracker, const planar_stream& residual,
                                     size_t count, size_t steering);
    void measure_shares(const tracked_segment& segment, const component_values& prompts,
                        size_t count, phasor wiped);
    void decide_signs(const signal_tracker& tracker, int64_t end);
    double replica_noise(double phase_influence) const;

    smoother d_phase;
    slow_series d_amplitude, d_code;
    const signal_replica& d_signal;
    component_shares d_shares;
    own_share d_own_share;
    loss_detector d_presence;
    double d_noise, d_last_amplitude;
    ring<measurement> d_measurements;
    ring<drawn_segment> d_segments;
    int64_t d_settled = 0, d_measured_since_settling = 0;
    std::vector<double> d_phases;
    std::vector<std::array<double, 2>> d_signs;
};

} // namespace gr::scint::core
