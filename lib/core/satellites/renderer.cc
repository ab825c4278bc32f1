#include "core/satellites/renderer.h"

namespace gr::scint::core
{

namespace
{

// As a multiple of the stream's power. It leaves a lone signal without noise some room.
constexpr double most_replica_power = 2;

} // namespace

void renderer::prepare(const tile& samples, const canceller& stage, bool share)
{
    d_pool.run(d_channels.size(), share, [&](size_t i, size_t) {
        if (samples.size() > 0)
            d_channels[i].prepare(samples.begin, samples.end, front_end::max_reach,
                                  d_settings.onset);
    });
    cut_into_tiles(samples, d_tiles);
    d_groups.resize(stage.groups().size());
    for (size_t g = 0; g < d_groups.size(); ++g) {
        const std::vector<signal_channel*>& channels = stage.groups()[g].channels;
        d_groups[g].shape = stage.groups()[g].response.shape();
        d_groups[g].channels.clear();
        std::copy_if(channels.begin(), channels.end(), std::back_inserter(d_groups[g].channels),
                     [](const signal_channel* each) { return each->has_change(); });
    }
    double largest_change = 0;
    for (const signal_channel& each : d_channels)
        largest_change = std::max(largest_change, each.largest_change());
    const level_follower& level = stage.input().level();
    d_gains.clear();
    by_milliseconds(samples, d_settings.samp_rate, [&](int64_t millisecond, const tile& part) {
        d_gains.push_back({part, level.gain(millisecond),
                           most_replica_power * largest_change * level.power(millisecond)});
    });
}

// Whatever the engine believes, the replicas together cannot be stronger than the stream.
float renderer::bounded_gain(const gain_stretch& stretch, planar change, size_t n) const
{
    constexpr size_t least_samples = 256; // fewer may all lie on a peak of the signals' sum
    sample energy;
    d_kernels->lag_products(floats(&energy), change, change, n, 1);
    if (!std::isfinite(energy.real()))
        return 0;
    const double most_energy = stretch.most_power * static_cast<double>(std::max(n, least_samples));
    const double gain = stretch.gain;
    return static_cast<float>(
        gain * gain * energy.real() > most_energy ? std::sqrt(most_energy / energy.real()) : gain);
}

std::optional<planar> renderer::draw_changes(const tile& where, workspace& space) const
{
    std::optional<planar> change;
    for (const auto& [shape, channels] : d_groups) {
        if (channels.empty())
            continue;
        if (!change)
            change = space.change.cleared(where, 0);
        const int reach = shape.reach();
        const planar replicas = reach ? space.replicas.cleared(where, reach) : *change;
        for (const signal_channel* each : channels)
            each->draw_change(replicas + -reach, where.begin - reach, where.end + reach,
                              shape.edges);
        if (reach)
            shape.add_filtered(*change, replicas, where.size());
    }
    return change;
}

void renderer::render_tile(size_t number, const delay_line& in, uint8_t* out, size_t worker)
{
    const tile& where = d_tiles[number];
    workspace& space = d_workspaces[worker];
    const std::optional<planar> change = draw_changes(where, space);
    const stream_coding& coding = in.coding();
    for (const gain_stretch& stretch : d_gains) {
        const int64_t begin = std::max(stretch.samples.begin, where.begin),
                      end = std::min(stretch.samples.end, where.end);
        const float gain = change && begin < end
                               ? bounded_gain(stretch, *change + (begin - where.begin), end - begin)
                               : 0;
        for (int64_t at = begin; at < end; at += workspace::block) {
            const auto n = static_cast<size_t>(std::min(workspace::block, end - at));
            uint8_t* to = out + (at - d_tiles.front().begin) * coding.out_bytes;
            const sample* unfaded = in.read(at, n, space.unfaded.data());
            sample* faded = coding.encode ? space.faded.data() : reinterpret_cast<sample*>(to);
            if (gain > 0)
                d_kernels->add_planar(floats(faded), floats(unfaded), *change + (at - where.begin),
                                      n, gain);
            else
                d_kernels->copy(floats(faded), floats(unfaded), 2 * n);
            if (coding.encode)
                coding.encode(faded, unfaded, n, at, to);
        }
    }
}

} // namespace gr::scint::core
