// Follows one signal through the input with a wide PLL and a carrier-aided DLL. Its replica is good
// enough to cancel the signal with, and to measure it against; signal_estimator makes the exact
// one.
#pragma once

#include "core/tracking/code_steps.h"
#include "core/tracking/dll.h"
#include "core/tracking/fine_cells.h"
#include "core/tracking/own_share.h"
#include "core/tracking/pll.h"
#include "core/tracking/signal_fix.h"
#include "core/tracking/symbol_sync.h"

namespace gr::scint::core
{

// Where a segment is measured for its exact replica. `on_both` teaches own_share.
enum class measuring : uint8_t { on_residual, on_both, on_input };

// What interference and its removal have left of a signal in a segment's samples.
struct segment_quality {
    double kept; // the share of its amplitude; perhaps more where the samples are unfit
    bool is_fit; // to be measured; otherwise the loops coast, and only the symbols are read
};

struct tracked_segment : drawn_segment {
    // The replica's phase at the middle of the segment, in radians, less that of a steady carrier
    // at the first Doppler. It is continuous.
    double phase, turning; // the second is its change over the segment
    double code_offset;    // the DLL's
    // For each main component's sign: from this segment, and from all up to it.
    std::array<double, 2> own_evidence, evidence;
    double level;          // the prompt's in-phase part, as a share of the usual amplitude
    double measured_share; // of the last few dozen segments; the loops coasted through the rest
    bool stepped;
    measuring measured;
    double sweep; // see code_steps

    placement for_measuring() const
    {
        placement swept = where;
        swept.chip -= sweep / 2;
        swept.chips_per_sample += sweep / static_cast<double>(where.end - where.begin);
        return swept;
    }
};

class signal_tracker
{
public:
    static constexpr int64_t input_sums_kept = 64; // segments

    signal_tracker(const signal_replica& signal, const signal_fix& start, double samp_rate,
                   double intermediate_frequency, chip_edges edges, size_t segments_kept);

    // Segments are numbered from 0, and size() is the next to be tracked.
    int64_t size() const { return d_size; }
    const tracked_segment& operator[](int64_t number) const { return d_segments[number]; }
    void prefetch(int64_t number) const { d_segments.prefetch(number); }
    const placement& next() const { return d_next; }
    void track(const planar_stream& in, segment_quality quality, measuring how);
    // The log-likelihood ratio that the signal has kept its amplitude since `first_sample`, against
    // having `other_level` times that.
    double evidence_for_level(int64_t first_sample, double other_level) const;
    // Of a recent segment that is not measured on the residual alone.
    const main_sums& input_sums(int64_t number) const { return d_input_sums[number]; }

    // What the estimator has found, for the segments still to come.
    void steer(std::pair<double, double> code_offset_and_rate, const component_values& shares,
               chip_edges edges)
    {
        d_dll.aim(code_offset_and_rate);
        d_shares = shares;
        if (edges == chip_edges::soft)
            d_code_steps.retire();
    }

    sign_link link(size_t component, int64_t index) const { return d_syncs[component].link(index); }
    bool rate_is_commensurate() const { return d_code_steps.rate_is_commensurate(); }
    // At a commensurate rate the samples of BOC(6,1) can equal those of BOC(1,1), and the two
    // cannot be told apart.
    bool boc_6_1_shows() const
    {
        return !rate_is_commensurate() || d_code_steps.chips_per_sample() < 1.0 / 12;
    }
    double code_roughness() const { return d_code_steps.roughness(); }
    double doppler() const;
    // The variance of one segment's correlation, other satellites included.
    double noise() const { return d_noise; }

private:
    bool follow_code_steps(const planar_stream& in, phasor prompt);
    void follow_fine_cells(const planar_stream& in, const tracked_segment& segment);
    phasor remove_signs(const std::array<phasor, 2>& prompts, double expected_level,
                        tracked_segment& segment);
    void update_level(double in_phase);
    void advance(const tracked_segment& segment, double phase_correction);
    void plan(int64_t index, int64_t begin, double chip);

    const signal_replica& d_signal;
    const double d_samp_rate, d_chips, d_first_doppler, d_code_drift;
    const double d_steady_cycles_per_sample;
    double d_steady_cycles; // at the start of the next segment
    pll d_pll;
    dll d_dll;
    double d_amplitude, d_noise, d_last_in_phase, d_measured_share = 1;
    component_values d_shares{};
    std::vector<symbol_sync> d_syncs;
    code_steps d_code_steps;
    fine_cells d_fine_cells;
    placement d_next{};
    ring<tracked_segment> d_segments;
    ring<main_sums> d_input_sums{input_sums_kept};
    int64_t d_size = 0;
};

// A correlation, with its signs removed, as an amplitude and an angle whose noise has no bias.
// `amplitude` and `noise` are its usual magnitude and variance.
std::pair<double, double> amplitude_and_angle(phasor wiped, double amplitude, double noise);

} // namespace gr::scint::core
