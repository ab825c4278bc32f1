// Where a thread sums the replicas of one tile.
#pragma once

#include "core/cancellation/front_end.h"
#include "core/tracking/tiles.h"

namespace gr::scint::core
{

// Room for a tile, with a filter's reach on either side.
class tile_buffer
{
public:
    planar samples(const tile& where)
    {
        return planar{d_re.data(), d_im.data()} + (margin + past_boundary(where.begin));
    }

    planar cleared(const tile& where, int reach)
    {
        const planar first = samples(where) + -reach;
        std::fill_n(first.re, where.size() + 2 * reach, 0.0F);
        std::fill_n(first.im, where.size() + 2 * reach, 0.0F);
        return samples(where);
    }

private:
    static constexpr int64_t margin = front_end::max_reach + 3 * overrun;
    alignas(64) std::array<float, tile::longest + 2 * margin> d_re{}, d_im{};
};

} // namespace gr::scint::core
