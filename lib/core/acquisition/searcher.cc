#include "core/acquisition/searcher.h"

namespace gr::scint::core
{
namespace
{

// Seen from the ground, a GNSS satellite's Doppler stays within 5 kHz.
constexpr double half_width = 6000;
constexpr int windows_on_each_side = 4;

int blocks_for(const signal_type& type, depth how)
{
    return how == depth::quick   ? std::max(1, 4 / type.search_ms)
           : type.search_ms < 10 ? 32 / type.search_ms
                                 : 2;
}

} // namespace

searcher::searcher(const std::vector<signal_channel>& channels, const canceller& stage,
                   size_t workers)
    : d_channels(channels), d_stage(stage), d_transforms(workers)
{
    // Planning a transform is slow, so none is left until the stream runs.
    for (const signal_channel& each : channels) {
        const signal_type& type = *each.id.type;
        if (d_code_ms.count(&type))
            continue;
        d_code_ms[&type] =
            static_cast<int>(type.components[0].code(each.id.from).size()) / type.chips_per_ms();
        for (auto& by_length : d_transforms)
            for (const int size : {length(type), pull_in_transform_length})
                if (!by_length[size])
                    by_length[size] = std::make_unique<fft>(size);
    }
}

std::pair<double, double> searcher::doppler_range() const
{
    value_range found;
    for (const signal_channel& each : d_channels)
        if (each.lock)
            found.include(each.lock->doppler());
    return found.low <= found.high ? std::pair(found.low, found.high) : std::pair(0.0, 0.0);
}

bool searcher::seems_in_orbit() const
{
    const auto [lowest, highest] = doppler_range();
    return highest - lowest > 2 * half_width;
}

doppler_window searcher::likely_window() const
{
    const auto [lowest, highest] = doppler_range();
    const bool off_centre = std::max(-lowest, highest) > half_width && !seems_in_orbit();
    return {off_centre ? 1000 * std::round((lowest + highest) / 2000) : 0, half_width};
}

std::vector<doppler_window> searcher::other_windows() const
{
    std::vector<doppler_window> windows;
    if (likely_window().centre != 0)
        windows.push_back({0, half_width});
    for (int step = 1; step <= windows_on_each_side; ++step)
        for (const int side : {1, -1})
            windows.push_back({side * step * 2 * half_width, half_width});
    return windows;
}

int searcher::milliseconds_needed(const signal_type& type, depth how)
{
    return blocks_for(type, how) * type.search_ms;
}

std::shared_ptr<const search_snapshot> searcher::snapshot(const signal_type& type, depth how,
                                                          int64_t first_millisecond, size_t worker)
{
    const stream_window window = d_stage.residual(type, first_millisecond, first_millisecond);
    return std::make_shared<search_snapshot>(
        window.samples, window.samp_rate, window.intermediate_frequency, type, d_code_ms.at(&type),
        first_millisecond, blocks_for(type, how), transform(type, worker));
}

std::optional<signal_fix> searcher::find(signal_channel& channel,
                                         const std::shared_ptr<const search_snapshot>& snapshot,
                                         doppler_window window, size_t worker)
{
    fft& own_transform = transform(*channel.id.type, worker);
    code_search search(snapshot, channel.id.from, window.centre - window.half_width,
                       window.centre + window.half_width);
    while (search.bins_left() > 0)
        search.search_next_bin(own_transform);
    const std::optional<coarse_fix> found = search.result();
    if (!found)
        return std::nullopt;
    return pull_in(channel.replica(), *found,
                   d_stage.residual(*channel.id.type, snapshot->first_millisecond(),
                                    d_stage.residual_end_ms()),
                   *d_transforms[worker].at(pull_in_transform_length));
}

} // namespace gr::scint::core
