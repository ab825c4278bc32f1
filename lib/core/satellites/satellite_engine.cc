#include "core/satellites/satellite_engine.h"

#include "core/acquisition/opening_search.h"
#include "core/base/checks.h"
#include "core/measure/non_finite.h"
#include "core/satellites/output_check.h"

namespace gr::scint::core
{
namespace
{

const engine_settings& checked(const engine_settings& settings)
{
    check_between("samp_rate", settings.samp_rate, 2e6, 1e8, " Hz");
    check_time("onset", settings.onset);
    if (settings.bandwidth != 0)
        check_between("bandwidth", settings.bandwidth, 1, 50, " Hz, or 0 for automatic");
    return settings;
}

std::vector<signal_channel> make_channels(const engine_settings& settings,
                                          const std::vector<faded_signal>& signals)
{
    std::vector<signal_channel> channels;
    const auto has = [&](signal_id id) {
        return std::any_of(channels.begin(), channels.end(),
                           [&](const signal_channel& each) { return each.id == id; });
    };
    for (const auto& [id, z, named] : signals) {
        if (has(id))
            throw std::invalid_argument("each satellite must be listed once, got " +
                                        id.from.name() + " twice");
        channels.emplace_back(id, named ? interest::named : interest::any, z);
    }
    if (channels.empty())
        throw std::invalid_argument("there is no satellite to fade");
    // C/A codes are so short that they disturb each other, and so cheap to find that they are the
    // best guide to a radio's frequency error.
    const signal_type& gps = signal_table().front();
    if (std::abs(settings.intermediate_frequency(gps)) <= settings.samp_rate / 2)
        for (const satellite each : satellite::all_of(gps.system))
            if (!has({each, &gps}))
                channels.emplace_back(signal_id{each, &gps}, interest::interfering, nullptr);
    return channels;
}

} // namespace

struct satellite_engine::stages {
    canceller cancelling;
    searcher finding;
    search_schedule schedule;
    renderer rendering;
    output_check checking;
    bool opening_searched;

    stages(const engine_settings& settings, const delay_line& raw,
           std::vector<signal_channel>& channels, worker_pool& pool)
        : cancelling(settings, raw, channels, pool), finding(channels, cancelling, pool.workers()),
          schedule(channels, cancelling, finding), rendering(settings, channels, pool),
          checking(settings, raw, channels, pool), opening_searched(settings.timing.opening_ms == 0)
    {
    }
};

satellite_engine::satellite_engine(const engine_settings& settings,
                                   const std::vector<faded_signal>& signals)
    : d_settings(checked(settings)), d_faded_count(signals.size()),
      d_channels(make_channels(settings, signals))
{
}

void satellite_engine::open_stream(const stream_coding& coding)
{
    if (d_input)
        throw std::logic_error("an engine fades only one stream");
    d_input = std::make_unique<delay_line>(
        coding, most_held() + start_of(tone_exciser::reach_ms + 1), start_of(1) + 1);
    d_decoded.resize(coding.in_is_float && coding.decode ? start_of(1) + 1 : 0);
    d_output.resize(longest_step() * coding.out_bytes);
    d_stages = std::make_unique<stages>(d_settings, *d_input, d_channels, d_pool);
}

satellite_engine::~satellite_engine() = default;

void satellite_engine::keep_switches()
{
    for (signal_channel& each : d_channels)
        each.status.switches.emplace();
}

void satellite_engine::restart()
{
    d_ended = false;
    if (d_received == 0)
        return;
    d_pool.finish();
    for (signal_channel& each : d_channels)
        each.drop_lock();
    d_stages.reset();
    d_stages = std::make_unique<stages>(d_settings, *d_input, d_channels, d_pool);
    d_before_restart += d_rendered;
    d_received = d_output_begin = d_rendered = d_given = d_received_ms = d_rendered_ms = 0;
}

satellite_engine::progress satellite_engine::process(const void* in, size_t n, void* out,
                                                     size_t room, sample* unfaded)
{
    const stream_coding& coding = d_input->coding();
    progress done;
    for (size_t moved = 1; moved > 0;) {
        uint8_t* to = static_cast<uint8_t*>(out) + done.given * coding.out_bytes;
        size_t taken = 0;
        const bool step_fits = room - done.given >= longest_step();
        if (!has_output() && (step_fits || done.given == 0)) {
            d_next_output = step_fits ? to : d_output.data();
            if (!d_ended)
                taken = take(static_cast<const uint8_t*>(in) + done.taken * coding.in_bytes,
                             n - done.taken);
            else if (holds_samples())
                flush();
        }
        const size_t given = give(to, room - done.given, unfaded ? unfaded + done.given : nullptr);
        done = {done.taken + taken, done.given + given};
        moved = taken + given;
    }
    return done;
}

size_t satellite_engine::samples_to_next_step() const
{
    const int64_t step = d_settings.timing.step_ms;
    return d_ended ? 0 : start_of((d_received_ms / step + 1) * step) - d_received;
}

// Up to the end of a millisecond.
size_t satellite_engine::take(const uint8_t* in, size_t n)
{
    const int64_t missing = start_of(d_received_ms + 1) - d_received,
                  taken = std::min(missing, static_cast<int64_t>(n));
    if (taken > 0)
        d_input->write(d_received, in, taken);
    if (taken > 0 && d_input->coding().in_is_float && !d_first_non_finite) {
        const sample* samples = d_input->read(d_received, taken, d_decoded.data());
        if (const auto place = find_non_finite(samples, taken))
            d_first_non_finite = received() + *place;
    }
    d_received += taken;
    if (taken == missing)
        complete_millisecond();
    return taken;
}

// Up to a millisecond, which is as much of the input as lies in one piece.
size_t satellite_engine::give(uint8_t* out, size_t room, sample* unfaded)
{
    const size_t n = std::min<size_t>(std::min(d_rendered - d_given, start_of(1)), room);
    if (n == 0)
        return 0;
    const size_t bytes = d_input->coding().out_bytes;
    if (const uint8_t* ready = d_last_output + (d_given - d_output_begin) * bytes; ready != out)
        copy_bytes(out, ready, n * bytes);
    if (const sample* input = unfaded ? d_input->read(d_given, n, unfaded) : nullptr;
        input != unfaded)
        std::copy_n(input, n, unfaded);
    d_given += static_cast<int64_t>(n);
    return n;
}

void satellite_engine::search_once(int64_t milliseconds)
{
    stages& work = *d_stages;
    if (std::exchange(work.opening_searched, true))
        return;
    search_opening(d_channels, work.cancelling, work.finding, d_pool, milliseconds,
                   d_settings.timing.step_ms);
    if (std::any_of(d_channels.begin(), d_channels.end(),
                    [](const signal_channel& each) { return each.lock != nullptr; }))
        work.schedule.end_urgency();
}

// Runs the stages, once a step is complete. If its samples are tracked in the background, the
// caller's thread meanwhile draws older ones, hands those on and brings the next. Each core then
// keeps most of its data to itself.
void satellite_engine::complete_millisecond()
{
    stages& work = *d_stages;
    const int64_t now = ++d_received_ms;
    if (now % d_settings.timing.step_ms != 0 || now < d_settings.timing.opening_ms)
        return;
    d_pool.finish();
    search_once(now);
    if (!d_settings.timing.tracks_in_background)
        work.cancelling.advance(now);
    prepare_output(std::max<int64_t>(now - d_settings.timing.delay_ms(), 0));
    work.schedule.plan(d_settings.timing.step_ms);
    if (d_settings.timing.tracks_in_background) {
        const tile next{d_rendered, start_of(now - d_settings.timing.lag_ms)};
        d_pool.start([&work, now, next] {
            work.cancelling.advance(now, INT64_MAX, [&](signal_channel& each) {
                each.prepare_ahead(next.begin, next.end, front_end::max_reach);
            });
        });
    }
    render(work.schedule.tasks());
}

// Zeros after the end complete the last segments. Then each call renders one more step.
void satellite_engine::flush()
{
    constexpr int64_t padding_ms = canceller::lag_ms + 3;
    d_pool.finish();
    if (start_of(d_received_ms) <= d_received) {
        search_once(d_received_ms);
        d_received_ms += padding_ms;
        d_stages->cancelling.advance(d_received_ms, d_received);
        d_stages->cancelling.conclude();
    }
    prepare_output(d_rendered_ms + d_settings.timing.step_ms);
    render(0);
}

void satellite_engine::prepare_output(int64_t end_millisecond)
{
    stages& work = *d_stages;
    for (signal_channel& each : d_channels)
        each.update_status(work.cancelling.input().level().gain());
    d_rendered_ms = end_millisecond;
    d_output_begin = std::exchange(d_rendered, std::min(start_of(end_millisecond), d_received));
    const tile samples{d_output_begin, d_rendered};
    d_sharing = d_settings.timing.tracks_in_background || work.cancelling.worth_sharing(samples);
    work.rendering.prepare(samples, work.cancelling, d_sharing);
    work.checking.prepare(samples, work.cancelling);
    d_interference = work.cancelling.input().counts();
}

void satellite_engine::render(size_t search_tasks)
{
    stages& work = *d_stages;
    d_last_output = d_next_output;
    d_pool.run(search_tasks + work.rendering.tiles(), d_sharing, [&](size_t i, size_t worker) {
        if (i < search_tasks)
            work.schedule.do_task(i, worker);
        else
            work.rendering.render_tile(i - search_tasks, *d_input, d_last_output, worker);
    });
    work.checking.run(d_last_output, d_received);
    for (signal_channel& each : d_channels)
        each.update_errors();
    if (after_step)
        after_step();
}

} // namespace gr::scint::core
