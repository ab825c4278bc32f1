#include "core/tracking/backward_pass.h"

namespace gr::scint::core
{
namespace
{

constexpr size_t halves = backward_pass::filters / 4;

float sum_of(quad four) { return (four[0] + four[1]) + (four[2] + four[3]); }

} // namespace

void backward_pass::add(double measurement, const values& residual, bool is_gap)
{
    affine_map& map = d_blocks[d_size / block_points];
    if (d_size % block_points == 0) {
        map = {};
        for (size_t i = 0; i < map.size(); ++i)
            map[i][i].fill(quad{} + 1);
    }
    if (d_size % block_points == block_points - 1)
        d_blocks.prefetch(d_size / block_points + 1);
    d_points.prefetch(d_size + 2);
    d_points[d_size++] = {residual, measurement, d_gains_set - 1, is_gap};
    const gains& gain = d_gains[d_gains_set - 1];
    const float measured = is_gap ? 0 : 1;
    for (auto& [by_value, by_slope, by_curvature, constant] : map) {
        for (size_t h = 0; h < halves; ++h) {
            const quad fed_back = measured * by_value[h];
            constant[h] += fed_back * residual[h];
            by_value[h] += by_slope[h] + by_curvature[h] / 2 - fed_back * gain[0][h];
            by_slope[h] += by_curvature[h] - fed_back * gain[1][h];
            by_curvature[h] -= fed_back * gain[2][h];
        }
    }
}

void backward_pass::smooth(int64_t first, int64_t end, const values& weights,
                           std::vector<double>& out) const
{
    out.resize(end - first);
    for (int64_t k = first; k < end; ++k)
        out[k - first] = d_points[k].measurement;
    const int64_t first_whole_block = (end + block_points - 1) / block_points,
                  end_block = (d_size + block_points - 1) / block_points;
    for (size_t h = 0; h < halves; ++h) {
        if (sum_of(weights[h]) == 0)
            continue;
        quad value{}, slope{}, curvature{}; // the adjoint
        for (int64_t block = end_block - 1; block >= first_whole_block; --block) {
            const auto before = [&, map = &d_blocks[block]](size_t i) {
                const std::array<values, 4>& row = (*map)[i];
                return (row[0][h] * value + row[1][h] * slope) +
                       (row[2][h] * curvature + row[3][h]);
            };
            const quad new_value = before(0), new_slope = before(1);
            curvature = before(2);
            value = new_value;
            slope = new_slope;
        }
        for (int64_t k = std::min(d_size, first_whole_block * block_points) - 1; k >= first; --k) {
            const point& here = d_points[k];
            const gains& gain = d_gains[here.gains_number];
            const quad correction =
                gain[0][h] * value + (gain[1][h] * slope + gain[2][h] * curvature);
            if (k < end)
                out[k - first] += sum_of(weights[h] * (correction - here.residual[h]));
            curvature += value / 2 + slope;
            slope += value;
            if (!here.is_gap)
                value += here.residual[h] - correction;
        }
    }
}

} // namespace gr::scint::core
