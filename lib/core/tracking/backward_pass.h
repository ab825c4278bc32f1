// The backward pass of Bryson and Frazier, for eight Kalman filters of value, slope and curvature.
// It moves each filtered value by what all later points tell.
//
// The pass is linear, so that over a whole block of points is one affine map. Those are built as
// the points come, and a pass from far ahead takes the blocks in single strides.
#pragma once

#include "core/base/rings.h"
#include "core/base/types.h"

#include <array>

namespace gr::scint::core
{

class backward_pass
{
public:
    static constexpr size_t filters = 8;
    // A value for each filter.
    using values = std::array<quad, filters / 4>;

    // The gains, carried one step on. With the noise as the unit, the first row of the filtered
    // covariance equals the gain, so nothing else has to be kept.
    using gains = std::array<values, 3>;

    explicit backward_pass(size_t longest_lag)
        : d_points(longest_lag), d_gains(longest_lag), d_blocks(longest_lag / block_points + 2)
    {
    }

    // For the points from the next on.
    void set_gains(const gains& from_now)
    {
        d_gains[d_gains_set++] = from_now;
        d_gains.prefetch(d_gains_set + 1);
    }
    // `residual` is by how much `measurement` lies above each filtered value, which is also the
    // innovation over its variance. In a gap any number can stand in for the measurement.
    void add(double measurement, const values& residual, bool is_gap);
    // For a point that is soon to be smoothed.
    void prefetch(int64_t number) const
    {
        d_points.prefetch(number);
        if (d_gains_set > d_size)
            d_gains.prefetch(number + 1);
    }
    // The smoothed values of the points [first, end), with the filters mixed by `weights`.
    void smooth(int64_t first, int64_t end, const values& weights, std::vector<double>& out) const;

private:
    static constexpr int64_t block_points = 16;

    struct point {
        values residual;
        double measurement;
        uint32_t gains_number;
        bool is_gap;
    };

    // From the adjoint after a block to that before it. A row's last column is the constant.
    using affine_map = std::array<std::array<values, 4>, 3>;

    ring<point> d_points;
    ring<gains> d_gains;
    ring<affine_map> d_blocks;
    int64_t d_size = 0;
    uint32_t d_gains_set = 1; // the first are 0
};

} // namespace gr::scint::core
