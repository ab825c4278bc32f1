// The filters between a satellite and the recording round its chips. This fits one short FIR filter
// that does the same to the sum of all the replicas of one waveform, and finds out
// whether those need soft chip edges.
#pragma once

#include "core/base/types.h"
#include "core/tracking/signal_replica.h"

#include <array>
#include <optional>

namespace gr::scint::core
{

// What the fit has found.
struct replica_shape {
    chip_edges edges = chip_edges::hard;
    // An odd number, which delay by none. There are none while the chips show no sign of a filter,
    // as a simulator's do not.
    std::vector<sample> taps;

    int reach() const { return static_cast<int>(taps.size() / 2); }
    // out += the filtered `replicas`, which must go on for reach() samples on either side.
    void add_filtered(planar out, planar replicas, size_t n) const;
};

class front_end
{
public:
    static constexpr int longest_interval_ms = 256; // between two measurements
    static constexpr int max_reach = 32;

    // Sums over one stretch of the stream, for lags in samples.
    struct lag_sums {
        std::array<sample, 2 * max_reach + 1> own;      // the replicas with themselves, from lag 0
        std::array<sample, 2 * max_reach + 1> residual; // the residual with them, from lag -reach
        float residual_power;
        // For what soft edges would change in the replicas: the residual with it, and its energy.
        float softening_match, softening_energy;
    };

    front_end(const signal_type& type, double samp_rate, double intermediate_frequency);

    // Whether a signal has the same waveform, but for its codes.
    bool serves(const signal_type& type) const;
    // The filter that is fitted has 2 reach + 1 taps.
    int reach() const { return d_reach; }
    const replica_shape& shape() const { return d_shape; }
    bool is_active() const { return d_active; }
    chip_edges edges() const { return d_shape.edges; }
    // Whether measure() needs the replicas with soft edges as well.
    bool tries_soft_edges() const { return d_active && edges() == chip_edges::hard; }
    // One millisecond in this many should go into the fit.
    int measuring_interval_ms() const;
    // Whether the last solve() changed the filter so much that the signals should be measured
    // again.
    bool has_changed() const { return d_solves_since_change < 1; }

    // `replicas` are as they were added to the residual: negated.
    lag_sums measure(planar residual, planar replicas, std::optional<planar> softening,
                     size_t n) const;

    void add(const lag_sums& sums);
    // Fits the filter to all that was added, and then lets that fade a little.
    void solve();
    void forget();

private:
    bool soft_edges_fit_better(double noise, double filter_share);
    void set_taps();

    const kernel_set* d_kernels = &kernels();
    const signal_type* d_type;
    int d_reach, d_flank_lag;
    std::vector<phasor> d_to_baseband;    // for each lag from -reach to 2 reach
    std::vector<double> d_hard_with_soft; // for each lag from -reach to reach
    // The normal equations for the filter's difference from no filter, at baseband.
    std::vector<double> d_gram;
    std::vector<phasor> d_target, d_difference;
    // What has been added since the last solve().
    std::vector<double> d_new_gram;
    std::vector<phasor> d_new_residual;
    double d_noise_sum = 0, d_stretches = 0;
    double d_softening_match = 0, d_softening_energy = 0;
    bool d_active = false, d_commensurate;
    int d_solves_since_change = 1;
    replica_shape d_shape;
};

} // namespace gr::scint::core
