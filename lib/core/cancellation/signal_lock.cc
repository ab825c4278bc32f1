#include "core/cancellation/signal_lock.h"

namespace gr::scint::core
{

void signal_lock::track_segment(const input_conditioner& input, const planar_stream& samples,
                                measuring how)
{
    const int64_t number = d_tracker.size();
    const placement& next = d_tracker.next();
    d_tracker.track(samples, input.quality(d_signal.type(), next.begin, next.end),
                    next.begin < d_cancelled_from ? measuring::on_residual : how);
    d_begins[number + 1] = d_tracker.next().begin;
    d_phases[number] = d_tracker[number].phase;
}

void signal_lock::catch_up(const input_conditioner& input, const planar_stream& residual)
{
    while (!d_lost_at && d_tracker.next().end <= d_cancelled_from) {
        track_segment(input, residual, measuring::on_residual);
        measure(input, residual, d_cancelled_from);
        steer(chip_edges::hard);
    }
}

void signal_lock::track(const input_conditioner& input, const planar_stream& samples, int64_t end,
                        measuring how)
{
    while (!d_lost_at && d_tracker.next().end <= end)
        track_segment(input, samples, how);
}

void signal_lock::measure(const input_conditioner& input, const planar_stream& residual,
                          int64_t end)
{
    constexpr int64_t confirming_ms = pull_in_ms + 40;
    while (!d_lost_at && d_estimator.measured() < d_tracker.size()) {
        const placement& where = d_tracker[d_estimator.measured()].where;
        if (where.end > end)
            break;
        d_estimator.measure(d_tracker, residual, where.begin >= d_cancelled_from,
                            input.quality(d_signal.type(), where.begin, where.end));
        note_loss();
    }
    d_confirmed |= !d_lost_at && d_estimator.measured() >= confirming_ms;
}

void signal_lock::steer(chip_edges edges)
{
    d_tracker.steer(d_estimator.code_offset(d_tracker.size()), d_estimator.shares(), edges);
}

void signal_lock::note_loss()
{
    if (const std::optional<int64_t> last = d_estimator.presence().lost_after(); last && !d_lost_at)
        d_lost_at = d_tracker[d_estimator.measured() - 1].where.begin -
                    millisecond_start(d_estimator.measured() - 1 - *last, d_samp_rate);
}

void signal_lock::conclude()
{
    d_estimator.conclude();
    note_loss();
}

bool signal_lock::is_refuted() const
{
    return d_lost_at &&
           *d_lost_at - first_sample() < millisecond_start(shortest_pull_in_ms, d_samp_rate);
}

int64_t signal_lock::segment_at(int64_t sample_number) const
{
    const int64_t last = d_tracker.size() - 1;
    const double back =
        static_cast<double>(d_begins[last + 1] - 1 - sample_number) * 1000 / d_samp_rate;
    int64_t number = std::clamp<int64_t>(last - static_cast<int64_t>(back), 0, last);
    while (number > 0 && d_begins[number] > sample_number)
        --number;
    while (number < last && d_begins[number + 1] <= sample_number)
        ++number;
    return number;
}

void signal_lock::draw(planar out, int64_t begin, int64_t end, const drawn_segment& segment,
                       phasor factor, phasor step, chip_edges edges) const
{
    const int64_t from = std::max(begin, segment.where.begin),
                  to = std::min(end, segment.where.end);
    if (from < to)
        d_signal.draw(out + (from - begin), from, to, segment,
                      factor + static_cast<double>(from - begin) * step, step, edges);
}

void signal_lock::draw_tracked(planar out, int64_t begin, int64_t end, double sign,
                               chip_edges edges) const
{
    if (d_lost_at || d_tracker.size() == 0)
        return;
    for (int64_t k = segment_at(begin); k < d_tracker.size() && d_begins[k] < end; ++k)
        if (d_begins[k] >= d_cancelled_from)
            draw(out, begin, end, d_tracker[k], sign, 0, edges);
}

void signal_lock::settle(int64_t begin, int64_t end, error_estimate& errors)
{
    d_estimator.skip_to(segment_at(begin));
    d_estimator.settle(d_tracker, std::min(segment_at(end - 1) + 1, d_estimator.measured()),
                       errors);
}

void signal_lock::pick_exact(int64_t begin, int64_t end)
{
    d_picked.clear();
    for (int64_t k = segment_at(begin); k < d_estimator.settled() && d_begins[k] < end; ++k)
        d_picked.push_back(d_estimator[k]);
}

void signal_lock::draw_exact(planar out, int64_t begin, int64_t end, phasor factor, phasor step,
                             chip_edges edges) const
{
    auto segment =
        std::partition_point(d_picked.begin(), d_picked.end(),
                             [&](const drawn_segment& each) { return each.where.end <= begin; });
    for (; segment != d_picked.end() && segment->where.begin < end; ++segment)
        draw(out, begin, end, *segment, factor, step, edges);
}

// From the change of phase over a while: the loop's own frequency is too noisy to show.
double signal_lock::doppler() const
{
    const int64_t last = d_tracker.size() - 1, span = std::min<int64_t>(last, doppler_span_ms);
    if (span < 1)
        return d_start.doppler;
    const double cycles = (d_phases[last] - d_phases[last - span]) / (2 * pi);
    return d_start.doppler + cycles * 1000 / static_cast<double>(span);
}

double signal_lock::code_drift() const
{
    if (d_tracker.rate_is_commensurate())
        return NAN;
    return d_start.code_drift + d_estimator.code_offset(d_estimator.measured()).first * 1000 /
                                    static_cast<double>(d_estimator.measured() + 1);
}

} // namespace gr::scint::core
