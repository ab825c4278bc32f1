// y = x + the sum over the faded signals of (z - 1) times each one's replica.
#pragma once

#include "core/cancellation/canceller.h"

namespace gr::scint::core
{

class renderer
{
public:
    renderer(const engine_settings& settings, std::vector<signal_channel>& channels,
             worker_pool& pool)
        : d_settings(settings), d_channels(channels), d_pool(pool), d_workspaces(pool.workers())
    {
    }

    // Readies the fading of these samples. All that render_tile() needs of the canceller is copied,
    // so that the two can then run side by side.
    void prepare(const tile& samples, const canceller& stage, bool share);

    size_t tiles() const { return d_tiles.size(); }
    // `out` is where the first of the prepared samples goes.
    void render_tile(size_t number, const delay_line& in, uint8_t* out, size_t worker);

private:
    struct workspace {
        static constexpr int64_t block =
            1024; // samples that go through all the last stages at once

        tile_buffer change, replicas;
        alignas(64) std::array<sample, block> unfaded, faded;
    };

    struct changing_group {
        replica_shape shape;
        std::vector<const signal_channel*> channels;
    };

    struct gain_stretch {
        tile samples;
        double gain;
        double most_power; // of the change
    };

    // Gives the sum of (z - 1) times each replica, unless no signal is fading.
    std::optional<planar> draw_changes(const tile& where, workspace& space) const;
    float bounded_gain(const gain_stretch& stretch, planar change, size_t n) const;

    const kernel_set* d_kernels = &kernels();
    const engine_settings d_settings;
    std::vector<signal_channel>& d_channels;
    worker_pool& d_pool;
    std::vector<workspace> d_workspaces;
    std::vector<tile> d_tiles;
    std::vector<changing_group> d_groups;
    std::vector<gain_stretch> d_gains; // one for each millisecond
};

} // namespace gr::scint::core
