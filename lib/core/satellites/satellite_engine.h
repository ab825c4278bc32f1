// Fades single satellites inside a stream. It holds the stream back, so that each replica can be
// smoothed from both sides before its samples go out. docs/model.md has the method.
//
// A sample meets these stages, in this order. complete_millisecond() runs them.
//
//   1. hold       conditioning/delay_line keeps it as it came.
//   2. condition  conditioning/input_conditioner makes a copy without DC, gain steps and
//                 interference. Stages 3 to 6 work on that copy.
//   3. acquire    acquisition/opening_search and search_schedule look for signals, and pull them
//   in.
//   4. track      tracking/signal_tracker follows each with a PLL and a DLL.
//   5. cancel     cancellation/canceller subtracts all tracked replicas, which leaves the residual,
//                 and fits the radio's filter (front_end) to that.
//   6. smooth     tracking/signal_estimator measures each signal again on the residual, and smooths
//                 its phase, amplitude and code from both sides into the exact replica.
//   7. draw       renderer adds (z - 1) times each exact replica to the held sample, and rounds it.
//   8. verify     output_check correlates what was stored with the plain codes.
#pragma once

#include "core/acquisition/search_schedule.h"
#include "core/satellites/renderer.h"

namespace gr::scint::core
{

struct faded_signal {
    signal_id id;
    std::shared_ptr<z_sampler> z;
    bool named; // and not just one of "all", most of which are absent
};

class satellite_engine
{
public:
    satellite_engine(const engine_settings& settings, const std::vector<faded_signal>& signals);
    ~satellite_engine();

    void keep_switches();

    // Says how the samples are stored. It must come before the first of them.
    void open_stream(const stream_coding& coding = {});

    struct progress {
        size_t taken = 0, given = 0;
    };
    // Takes up to `n` samples and gives up to `room`. A step that fits is spared a copy, so once
    // some have been given it begins no step that does not. `unfaded`, if not null, gets the input
    // that belongs to the output.
    progress process(const void* in, size_t n, void* out, size_t room, sample* unfaded = nullptr);
    // How many more it takes before it gives the next step; 0 once the input has ended.
    size_t samples_to_next_step() const;
    size_t longest_step() const { return start_of(d_settings.timing.step_ms) + 1; }

    // Called after each step of the stream.
    std::function<void()> after_step;

    // The input has ended: process() now gives all that was held back.
    void finish() { d_ended = true; }
    // The input goes on after a break: drops what was held back, and searches again.
    void restart();

    bool has_output() const { return d_given < d_rendered; }
    bool holds_samples() const { return d_given < d_received; }
    int64_t most_held() const
    {
        return start_of(d_settings.timing.delay_ms() + d_settings.timing.step_ms + 1);
    }
    uint64_t received() const { return d_before_restart + d_received; }
    // The number of the input's first sample that was NaN or infinite.
    std::optional<uint64_t> first_non_finite() const { return d_first_non_finite; }
    // Since the last restart.
    const interference_counts& interference() const { return d_interference; }
    // The signals that were asked for come first, in their order.
    size_t faded_count() const { return d_faded_count; }
    const signal_channel& channel(size_t index) const { return d_channels[index]; }

private:
    struct stages;

    int64_t start_of(int64_t millisecond) const
    {
        return millisecond_start(millisecond, d_settings.samp_rate);
    }
    size_t take(const uint8_t* in, size_t n);
    size_t give(uint8_t* out, size_t room, sample* unfaded);
    void complete_millisecond();
    void flush();
    void search_once(int64_t milliseconds);
    void prepare_output(int64_t end_millisecond);
    void render(size_t search_tasks);

    const engine_settings d_settings;
    const size_t d_faded_count;
    std::vector<signal_channel> d_channels;
    std::unique_ptr<delay_line> d_input;
    std::unique_ptr<stages> d_stages;
    aligned_vector<uint8_t> d_output;
    aligned_vector<sample> d_decoded; // a millisecond of the input
    std::optional<uint64_t> d_first_non_finite;
    interference_counts d_interference;
    // Where the next step is to be rendered, and where the last one was.
    uint8_t *d_next_output = nullptr, *d_last_output = nullptr;

    // Positions count from the last restart.
    uint64_t d_before_restart = 0;
    int64_t d_received = 0, d_output_begin = 0, d_rendered = 0, d_given = 0;
    int64_t d_received_ms = 0, d_rendered_ms = 0;
    bool d_ended = false, d_sharing = false;
    worker_pool d_pool; // last, so that its threads end before all that they work on
};

} // namespace gr::scint::core
