// Replicas are summed over stretches of the stream that stay in a core's own cache. They are cut
// the same way whatever the number of threads.
#pragma once

#include "core/tracking/planar_stream.h"

#include <algorithm>
#include <utility>
#include <vector>

namespace gr::scint::core
{

struct tile {
    static constexpr int64_t longest = 12800;

    int64_t begin, end;

    size_t size() const { return static_cast<size_t>(end - begin); }
};

// Calls work(part) for the fewest equal parts that are no longer than `longest`.
template <typename Work>
void in_parts(const tile& whole, int64_t longest, Work work)
{
    const int64_t length = whole.end - whole.begin, count = (length + longest - 1) / longest;
    for (int64_t i = 0; i < count; ++i)
        work(tile{whole.begin + length * i / count, whole.begin + length * (i + 1) / count});
}

// Calls work(millisecond, part) for each millisecond that holds some of a tile.
template <typename Work>
void by_milliseconds(const tile& whole, double samp_rate, Work work)
{
    auto millisecond = static_cast<int64_t>(static_cast<double>(whole.begin) * 1000 / samp_rate);
    for (int64_t begin = whole.begin; begin < whole.end; ++millisecond) {
        const int64_t end = std::min(millisecond_start(millisecond + 1, samp_rate), whole.end);
        if (begin < end)
            work(millisecond, tile{std::exchange(begin, end), end});
    }
}

inline void cut_into_tiles(const tile& whole, std::vector<tile>& tiles)
{
    tiles.clear();
    in_parts(whole, tile::longest, [&](const tile& part) { tiles.push_back(part); });
}

// For work that changes a stream in place, tiles begin and end here. A kernel rewrites whole
// vectors, so two threads' tiles must not share one.
inline int64_t aligned_start(int64_t sample_number)
{
    return sample_number + past_boundary(-sample_number);
}

inline tile aligned(const tile& samples)
{
    return {aligned_start(samples.begin), aligned_start(samples.end)};
}

} // namespace gr::scint::core
