#include "core/satellites/output_check.h"

namespace gr::scint::core
{
namespace
{

// Checking a millisecond costs about as much as fading it. So each signal is checked throughout at
// first, for as long as this many samples of all the signals last but within these limits. After
// that the share of its windows falls as its fading goes on, down to one in `longest_interval`.
constexpr double dense_samples = 1.5e7, least_dense_seconds = 0.14, most_dense_seconds = 2;
constexpr double cost_of_loading = 1; // of reading the samples back, in signals
constexpr int64_t longest_interval = 64;

// In chips. The usual lags are the prompt, and pairs out to half a chip or a sample, whichever is
// further. An echo or a filter pulls the tracked code aside, and most is then left in a narrow peak
// at the true code. So the others comb a sample on either side.
double lag_of(size_t number, double chips_per_sample)
{
    constexpr std::array<double, fade_residue::usual_lags> shares{0, -0.1, 0.1, -0.4, 0.4, -1, 1};
    if (number < shares.size())
        return std::max(0.5, chips_per_sample) * shares[number];
    constexpr auto teeth = static_cast<double>(fade_residue::lags - shares.size());
    return chips_per_sample * ((2 * static_cast<double>(number - shares.size()) + 1) / teeth - 1);
}

// A burst that leaves less of the signals' amplitude than this would only swamp the check's sums.
constexpr double least_signal_level = 0.2;

} // namespace

output_check::output_check(const engine_settings& settings, const delay_line& raw,
                           std::vector<signal_channel>& channels, worker_pool& pool)
    : d_settings(settings), d_raw(raw), d_channels(channels), d_pool(pool),
      d_schedules(channels.size()), d_workspaces(pool.workers())
{
}

// Codes that repeat every millisecond correlate with each other at -30 dB, and at worst -24 dB.
// That lasts for as long as their Dopplers differ by whole kilohertz.
fade_residue::by_memory output_check::crosstalk_into(const signal_channel& channel,
                                                     const tile& samples) const
{
    fade_residue::by_memory powers{};
    if (channel.lock->signal().code_ms(0) > 1)
        return powers;
    const signal_type& type = *channel.id.type;
    const phasor change = channel.mean_change(samples.begin, samples.end);
    for (const signal_channel& other : d_channels) {
        if (&other == &channel || !other.status.locked || other.id.type->carrier != type.carrier ||
            other.id.type->chip_rate != type.chip_rate || other.lock->signal().code_ms(0) > 1)
            continue;
        const double power = other.status.power / type.chips_per_ms() *
                             std::norm(other.mean_change(samples.begin, samples.end) - change);
        const double beat = std::remainder(other.status.doppler - channel.status.doppler, 1000.0);
        for (size_t m = 0; m < powers.size(); ++m) {
            constexpr double worst_pair = 4, half_window = fade_residue::window_ms / 2000.0;
            const double seconds = m == 0 ? half_window : fade_residue::memories[m];
            powers[m] += worst_pair * power / (1 + std::pow(2 * pi * beat * seconds, 2));
        }
    }
    return powers;
}

void output_check::plan_window(size_t channel, int64_t millisecond, const tile& samples,
                               int64_t dense_windows)
{
    schedule& own = d_schedules[channel];
    own.window = millisecond / fade_residue::window_ms;
    // Intervals are powers of two, so that signals share their windows and the work on those.
    if (own.windows_faded++ >= dense_windows * own.interval)
        own.interval = std::min(4 * own.interval, longest_interval);
    own.is_due = millisecond % fade_residue::window_ms == 0 && own.window % own.interval == 0;
    if (own.is_due)
        own.crosstalk = crosstalk_into(d_channels[channel], samples);
}

void output_check::add_job(size_t channel, int64_t millisecond, const tile& samples)
{
    signal_channel& own = d_channels[channel];
    signal_job job{
        &own, own.mean_change(samples.begin, samples.end), {}, 0, d_schedules[channel].lag_count,
        {}};
    if (job.change == 0.0)
        return;
    job.result.millisecond = millisecond;
    job.result.weight = static_cast<double>(d_schedules[channel].interval);
    job.result.crosstalk = d_schedules[channel].crosstalk;
    const signal_replica& signal = own.lock->signal();
    own.lock->for_each_tracked(samples.begin, samples.end, [&](const tracked_segment& segment) {
        aim& next = job.aims.at(job.aim_count++);
        next.where = segment.for_measuring();
        next.where.begin -= samples.begin;
        next.where.end -= samples.begin;
        for (size_t i = 0; i < signal.main_components(); ++i)
            next.weights[i] = std::copysign(1.0, segment.evidence[i]) * std::conj(signal.share(i));
    });
    d_signals.push_back(job);
}

void output_check::prepare(const tile& samples, const canceller& stage)
{
    d_first_sample = samples.begin;
    d_milliseconds.clear();
    d_signals.clear();
    d_fading.clear();
    for (size_t i = 0; i < d_channels.size(); ++i) {
        if (d_channels[i].has_change())
            d_fading.push_back(i);
        else if (!d_channels[i].lock)
            d_schedules[i] = {};
    }
    // The comb is costly, and needed only where the stream shows signs of a filter or an echo.
    for (const waveform_group& group : stage.groups())
        for (const signal_channel* each : group.channels)
            d_schedules[each - d_channels.data()].lag_count =
                group.response.is_active() ? fade_residue::lags : fade_residue::usual_lags;
    const double dense_seconds =
        std::clamp(dense_samples / d_settings.samp_rate /
                       (static_cast<double>(d_fading.size()) + cost_of_loading),
                   least_dense_seconds, most_dense_seconds);
    const auto dense_windows = static_cast<int64_t>(1000 * dense_seconds / fade_residue::window_ms);

    by_milliseconds(samples, d_settings.samp_rate, [&](int64_t millisecond, const tile& part) {
        if (part.end < millisecond_start(millisecond + 1, d_settings.samp_rate))
            return;
        const size_t first = d_signals.size();
        for (const size_t i : d_fading) {
            if (d_schedules[i].window != millisecond / fade_residue::window_ms)
                plan_window(i, millisecond, part, dense_windows);
            if (d_schedules[i].is_due)
                add_job(i, millisecond, part);
        }
        if (d_signals.size() > first)
            d_milliseconds.push_back(
                {part, stage.input().offset(millisecond), stage.input().had_tones(millisecond),
                 stage.input().level().least_signal_level(millisecond) < least_signal_level, first,
                 d_signals.size()});
    });
}

// Interference is the same in x and y, so y - x is free of it, and only x has to be cleaned.
void output_check::load(const millisecond_job& job, const uint8_t* stored, int64_t real_end,
                        workspace& space) const
{
    const auto& [begin, end] = job.samples;
    const size_t n = job.samples.size();
    const stream_coding& coding = d_raw.coding();
    stored += (begin - d_first_sample) * coding.out_bytes;
    float* change = floats(space.stored.data());
    const sample* unfaded = d_raw.read(begin, n, space.decoded.data());
    if (coding.read_back)
        coding.read_back(stored, unfaded, n, begin, space.stored.data());
    else
        copy_bytes(reinterpret_cast<uint8_t*>(change), stored, n * sizeof(sample));
    const float* input = floats(unfaded);
    for (size_t i = 0; i < 2 * n; ++i)
        change[i] -= input[i];
    d_kernels->to_planar(space.change.at(0), change, n, 1, 0, 0);

    const sample* cleaned = space.filter.clean(begin, n, real_end, job.offset, job.has_tones);
    d_kernels->to_planar(space.input.at(0), floats(cleaned), n, 1, job.offset.real(),
                         job.offset.imag());
}

void output_check::correlate(signal_job& job, const tile& samples, workspace& space) const
{
    const size_t n = samples.size();
    const signal_replica& signal = job.channel->replica();
    const double kept = space.filter.share_kept(signal.type()) *
                        (1 - static_cast<double>(space.filter.blanked()) / static_cast<double>(n));
    if (!(kept > 0))
        return;
    // y - z x is (y - x) - (z - 1) x.
    const sample factor(-job.change / kept);
    d_kernels->add_multiple(space.left.at(0), space.change.at(0), space.input.at(0), n,
                            factor.real(), factor.imag());

    const auto correlation = [&](const planar_stream& stream, const aim& at, double lag) {
        placement where = at.where;
        where.chip += lag;
        const int64_t begin = std::max<int64_t>(where.begin, 0),
                      end = std::min(where.end, static_cast<int64_t>(n));
        const component_correlations sums =
            signal.correlate_part(stream, where, begin, end, signal.main_components(), 0);
        return (sums[0].prompt * at.weights[0] + sums[1].prompt * at.weights[1]) *
               static_cast<double>(end - begin) / static_cast<double>(n);
    };
    const double size = std::abs(job.change);
    for (size_t k = 0; k < job.aim_count; ++k) {
        const aim& at = job.aims[k];
        job.result.asked += correlation(space.input, at, 0) * size / kept;
        for (size_t i = 0; i < job.lag_count; ++i)
            job.result.left[i] +=
                correlation(space.left, at, lag_of(i, at.where.chips_per_sample)) *
                std::conj(job.change) / size;
    }
}

void output_check::run(const uint8_t* stored, int64_t real_end)
{
    d_pool.run(d_milliseconds.size(), true, [&](size_t number, size_t worker) {
        std::unique_ptr<workspace>& space = d_workspaces[worker];
        if (!space) {
            const double rate = d_settings.samp_rate;
            const aligned_vector<sample> samples(millisecond_start(1, rate) + 1);
            const planar_stream stream(rate, 2, 0);
            space.reset(new workspace{{d_settings.samp_rate, d_settings.centre_frequency, d_raw},
                                      samples,
                                      samples,
                                      stream,
                                      stream,
                                      stream});
        }
        const millisecond_job& job = d_milliseconds[number];
        if (job.is_drowned)
            return;
        load(job, stored, real_end, *space);
        for (size_t i = job.first_signal; i < job.end_signal; ++i)
            correlate(d_signals[i], job.samples, *space);
    });
    for (const signal_job& each : d_signals)
        each.channel->add_reading(each.result);
}

} // namespace gr::scint::core
