// What gnss_channel and gps_channel are, but for how they name a satellite.
#pragma once

#include "blocks/support/buffer_memory.h"
#include "blocks/support/commands.h"
#include "blocks/support/ports.h"
#include "blocks/support/rate_watch.h"
#include "blocks/support/satellite_controls.h"
#include "blocks/support/satellite_reports.h"
#include "blocks/support/stall_watch.h"
#include "blocks/support/truth_feed.h"
#include "core/fading/replayed_history.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>

namespace gr::scint
{

template <typename Interface>
class satellite_block : public Interface, public truth_source
{
public:
    void set_s4(const std::vector<double>& s4) override { set("s4", s4, &core::change::s4); }
    void set_tau0(const std::vector<double>& tau0) override
    {
        set("tau0", tau0, &core::change::tau0);
    }

    std::vector<double> s4() const override
    {
        return get([](const core::z_sampler& z) { return z.model().s4(); });
    }
    std::vector<double> tau0() const override
    {
        return get([](const core::z_sampler& z) { return z.model().tau0(); });
    }
    std::vector<double> present_s4() const override { return get(&core::z_sampler::present_s4); }
    std::vector<double> present_tau0() const override
    {
        return get(&core::z_sampler::present_tau0);
    }
    double samp_rate() const override { return d_samp_rate; }

    // GNU Radio has just emptied its buffers and reset the count that tags are placed by.
    bool start() override
    {
        const std::scoped_lock lock(d_mutex);
        d_engine.restart();
        this->set_relative_rate(1, 1); // tags are placed by it
        if (const gr::block_detail_sptr ports = this->detail()) {
            map_buffers_now(*ports);
            // GNU Radio has noted each buffer's size as its maximum. At the next start that would
            // make it ignore the minimum.
            for (int port = 0; port < ports->noutputs(); ++port)
                if (this->max_output_buffer(port) >= this->min_output_buffer(port))
                    this->set_max_output_buffer(port, -1);
        }
        d_stall_watch.note_progress();
        return true;
    }

    bool stop() override
    {
        wait_for_truth_files();
        const std::scoped_lock lock(d_mutex);
        ask_for_long_input_buffer();
        const gr::block_detail_sptr ports = this->detail();
        d_reports.note_stop(ports && ports->done());
        return true;
    }

    // Asking for no input is what gets the held samples out once the input has ended.
    void forecast(int /*n*/, gr_vector_int& required) override
    {
        const std::scoped_lock lock(d_mutex);
        const bool can_give =
            d_engine.has_output() || (this->detail()->input(0)->done() && d_engine.holds_samples());
        required[0] = can_give ? 0 : 1;
        if (!can_give && d_engine.holds_samples())
            d_stall_watch.check(*this, *this->d_logger);
    }

    int general_work(int room, gr_vector_int& available, gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        const std::scoped_lock lock(d_mutex);
        const size_t fresh = available[0];
        if (fresh == 0 && input_has_ended())
            d_engine.finish();
        // Nothing goes downstream, and no command gets in, until this call ends.
        const size_t most = std::min<size_t>(room, d_engine.longest_step());
        const auto done =
            d_engine.process(input(inputs), fresh, output(outputs), most, output(outputs, 1));
        collect_truth();
        d_stall_watch.note_progress();
        d_rate_watch.check(d_samp_rate, *this->d_logger, [&](auto& tags, const auto& key) {
            this->get_tags_in_window(tags, 0, 0, done.taken, key);
        });
        this->consume_each(static_cast<int>(done.taken));
        return static_cast<int>(done.given);
    }

protected:
    satellite_block(const core::engine_settings& settings, satellite_controls controls)
        : d_samp_rate(settings.samp_rate), d_controls(std::move(controls)),
          d_engine(settings, d_controls.signals()),
          d_reports(*this, *this->d_logger, d_engine, d_samp_rate)
    {
        d_engine.open_stream();
        ask_for_long_input_buffer();
        for (const int port : {0, 1})
            this->set_min_output_buffer(port, static_cast<long>(queued_samples(settings)));
        d_engine.after_step = [this] { d_reports.update(); };
        const pmt::pmt_t port = pmt::intern("cmd");
        this->message_port_register_in(port);
        this->set_msg_handler(port, [this](const pmt::pmt_t& message) {
            handle_command(message, *this->d_logger,
                           [this](const command& parsed) { run(parsed); });
        });
    }

    const std::vector<core::satellite>& listed() const { return d_controls.satellites(); }

    // describe(id, status) for each signal that was named or has been found.
    template <typename Describe>
    auto statuses(Describe describe) const
    {
        const std::scoped_lock lock(d_mutex);
        std::vector<std::invoke_result_t<Describe, core::signal_id, core::signal_status>> all;
        for (size_t i = 0; i < d_engine.faded_count(); ++i)
            if (const core::signal_channel& each = d_engine.channel(i); each.is_of_note())
                all.push_back(describe(each.id, each.status));
        return all;
    }

    void run(const command& asked)
    {
        const std::scoped_lock lock(d_mutex);
        d_controls.run(asked);
    }

    void follow(const std::vector<core::profile_row>& rows, std::optional<core::satellite> id)
    {
        const std::scoped_lock lock(d_mutex);
        d_controls.set_profile(rows, id);
    }

    void replay(core::satellite id, const std::vector<gr_complex>& z, double rate, bool repeat)
    {
        const core::replayed_history history(z, rate, repeat);
        const std::scoped_lock lock(d_mutex);
        if (d_engine.received() > 0)
            throw std::invalid_argument("a history must be set before the first sample");
        for (core::z_sampler* each : d_controls.samplers(id))
            each->set_source(std::make_unique<core::replayed_history>(history));
    }

private:
    // The output comes a step at a time. With room for two, a radio still has samples to send while
    // the next is worked out. At a high rate the engine needs most of a core, and so is slow to
    // make up for a pause. It then works further ahead, though that delays commands by as much.
    static int64_t queued_samples(const core::engine_settings& settings)
    {
        constexpr double high_rate = 10e6;
        constexpr int64_t ahead_ms = 100;
        return core::millisecond_start(
            settings.samp_rate > high_rate ? ahead_ms : 2 * settings.timing.step_ms + 1,
            settings.samp_rate);
    }

    std::vector<core::z_sampler*> samplers() override { return d_controls.samplers(std::nullopt); }

    // A second path from the buffer upstream must wait for our output, and deadlocks the flowgraph
    // unless that buffer holds all that we hold back. GNU Radio sizes it for twice its reader's
    // decimation, so the block poses as a decimator while it is not running. A history would size
    // it too, but unlock() drops a history's samples, and an existing buffer has no room for them.
    void ask_for_long_input_buffer()
    {
        this->set_relative_rate(1, static_cast<uint64_t>(d_engine.most_held()));
    }

    bool input_has_ended() const
    {
        const gr::buffer_reader_sptr reader = this->detail()->input(0);
        const gr::thread::scoped_lock lock(*reader->mutex());
        return reader->done() && reader->items_available() == 0;
    }

    void set(const char* name, const std::vector<double>& values,
             std::optional<double> core::change::*field)
    {
        const std::scoped_lock lock(d_mutex);
        d_controls.set(name, values, field);
    }

    std::vector<double> get(const satellite_controls::getter& read) const
    {
        const std::scoped_lock lock(d_mutex);
        return d_controls.get(read);
    }

    const double d_samp_rate;
    satellite_controls d_controls;
    core::satellite_engine d_engine;
    satellite_reports d_reports;
    rate_watch d_rate_watch;
    stall_watch d_stall_watch;
};

} // namespace gr::scint
