#include "core/tracking/signal_estimator.h"

namespace gr::scint::core
{
namespace
{

constexpr int amplitude_stride = 4, code_stride = 8; // segments
constexpr int64_t longest_symbol_ms = 20;
constexpr double noise_ms = 250;
constexpr int64_t settling_segments = 200; // in which a new lock measures every component
constexpr double unknown = 100;            // a spread that leaves the first measurements to decide

// Natural frequencies here are in rad/s. The narrowest suits a still receiver with a perfect clock,
// and the widest a simulator that steps a rocket's Doppler ten times a second.
smoother::design phase_design(double bandwidth)
{
    constexpr std::array<double, smoother::filters> natural{2, 4.3, 9, 19, 41, 87, 186, 400};
    smoother::design design{};
    for (size_t i = 0; i < design.size(); ++i)
        design[i] = {(bandwidth > 0 ? 1.2 * bandwidth : natural[i]) / 1000, unknown, 1, 0.1};
    return design;
}

// Amplitude and code start from pull-in's values, and each filter expects them to move only as fast
// as it can follow. Every other one doubts those values, which other satellites may have spoiled.
smoother::design slow_design(const std::array<double, smoother::filters>& natural, int stride)
{
    smoother::design design{};
    for (size_t i = 0; i < design.size(); ++i) {
        const double w = natural[i] * stride / 1000;
        design[i] = {w, i % 2 ? 20 : 0.5, 2 * std::pow(w, 1.5), 2 * std::pow(w, 2.5)};
    }
    return design;
}

smoother::design amplitude_design()
{
    return slow_design({0.2, 0.6, 1.8, 5, 14, 36, 90, 200}, amplitude_stride);
}

// The DLL's loop filters. The second and fourth are narrow, but
// ready for a drift that pull-in measured only roughly.
smoother::design code_design()
{
    smoother::design design = slow_design({0.1, 0.1, 0.4, 0.4, 1.5, 5, 15, 40}, code_stride);
    design[1].slope_spread = 0.01;
    design[3].slope_spread = 0.1;
    return design;
}

double steepness(const signal_replica& signal)
{
    return signal.type().components[0].form == subcarrier::boc_1_1 ? 3 : 1;
}

} // namespace

void signal_estimator::slow_series::add(double measurement)
{
    sum += measurement;
    ++count;
    skip();
}

void signal_estimator::slow_series::skip()
{
    if (++segments < stride)
        return;
    smoothed.add(count ? std::optional(sum / count) : std::nullopt);
    sum = count = segments = 0;
}

void signal_estimator::slow_series::smooth(int64_t first_segment, int64_t end_segment)
{
    first_point = std::clamp<int64_t>(first_segment / stride - 1, 0, smoothed.size() - 1);
    influence =
        smoothed.smooth(first_point, std::min(end_segment / stride + 2, smoothed.size()), points);
}

double signal_estimator::slow_series::at(int64_t segment) const
{
    const double place =
        std::clamp((static_cast<double>(segment - first_point * stride) + 0.5) / stride - 0.5, 0.0,
                   static_cast<double>(points.size() - 1));
    const auto before = static_cast<size_t>(place), after = std::min(before + 1, points.size() - 1);
    return points[before] +
           (place - static_cast<double>(before)) * (points[after] - points[before]);
}

signal_estimator::signal_estimator(const signal_replica& signal, const signal_fix& start,
                                   double bandwidth, size_t segments_kept)
    : d_phase(phase_design(bandwidth), 0, start.noise / (2 * start.amplitude * start.amplitude),
              2000, segments_kept),
      d_amplitude{{amplitude_design(), start.amplitude, start.noise / (2 * amplitude_stride), 1000,
                   segments_kept / amplitude_stride + 4},
                  amplitude_stride},
      d_code{{code_design(), 0, start.noise / (8 * code_stride * start.amplitude * start.amplitude),
              1000, segments_kept / code_stride + 4},
             code_stride},
      d_signal(signal), d_shares(signal), d_presence(start.amplitude), d_noise(start.noise),
      d_last_amplitude(start.amplitude), d_measurements(segments_kept), d_segments(settled_kept)
{
}

// Segments are settled as fast as they are measured, so one more of each is fetched every time.
void signal_estimator::prefetch(const signal_tracker& tracker)
{
    d_measurements.prefetch(measured() + 2);
    const int64_t number = d_settled + d_measured_since_settling++;
    if (number >= measured())
        return;
    tracker.prefetch(number + longest_symbol_ms);
    d_measurements.prefetch(number);
    d_segments.prefetch(number);
    d_phase.prefetch(number);
    d_amplitude.smoothed.prefetch(number / amplitude_stride);
    d_code.smoothed.prefetch(number / code_stride);
}

component_correlations signal_estimator::correlate(const signal_tracker& tracker,
                                                   const planar_stream& residual, size_t count,
                                                   size_t steering)
{
    const tracked_segment& segment = tracker[measured()];
    if (segment.measured == measuring::on_input)
        return d_own_share.as_if_cancelled(tracker.input_sums(measured()), segment.gains);
    const component_correlations sums =
        d_signal.correlate_several(residual, segment.for_measuring(), count, steering);
    if (segment.measured == measuring::on_both)
        d_own_share.add(tracker.input_sums(measured()), main_sums_of(sums), segment.gains);
    else if (d_own_share.has_begun()) // the front end may be changing
        d_own_share = {};
    return sums;
}

void signal_estimator::measure(const signal_tracker& tracker, const planar_stream& residual,
                               bool cancelled, segment_quality quality)
{
    prefetch(tracker);
    const int64_t number = measured();
    const tracked_segment& segment = tracker[number];
    measurement& result = d_measurements[number];
    const auto [kept, reliable] = quality;
    result.reliable = reliable;
    if (!reliable) {
        d_presence.coast(number, segment.measured_share);
        d_phase.add(std::nullopt);
        d_amplitude.skip();
        d_code.skip();
        return;
    }

    // BOC(6,1) parts change slowly, so once they are known one segment in four does for them.
    const bool parts_due = number < settling_segments || number % 4 == 0;
    const size_t count = parts_due && tracker.boc_6_1_shows() ? d_signal.type().components.size()
                                                              : d_signal.main_components();
    // A steep peak is worth the cost of a second component's code error.
    const size_t steering = steepness(d_signal) > 1 ? d_signal.main_components() : 1;
    double steering_power = 0;
    component_values prompts{};
    phasor wiped = 0, code_error = 0;
    const component_correlations sums = correlate(tracker, residual, count, steering);
    for (size_t i = 0; i < count; ++i) {
        prompts[i] = (sums[i].prompt + (cancelled ? segment.gains[i] : 0)) / kept;
        if (i < steering) {
            code_error +=
                sums[i].code_error * soft_sign(segment.evidence[i]) * std::conj(d_signal.share(i));
            steering_power += std::norm(d_signal.share(i));
        }
        if (i < d_signal.main_components())
            wiped += prompts[i] * soft_sign(segment.evidence[i]) * std::conj(d_signal.share(i));
    }
    const double level = d_presence.level();
    const auto [amplitude, angle] = amplitude_and_angle(wiped, level, d_noise);
    result.prompts = {prompts[0], prompts[1]};
    result.code_offset = segment.code_offset +
                         std::clamp(code_error.real() / (kept * level * steering_power), -2.0, 2.0);
    d_phase.add(segment.phase + angle);
    d_amplitude.add(amplitude);
    d_code.add(segment.stepped ? segment.code_offset : result.code_offset);
    d_presence.add(number, amplitude, d_noise);
    if (!segment.stepped) {
        const double error = result.code_offset - segment.code_offset;
        const double beyond_steps =
            error - std::clamp(error, -tracker.code_roughness(), tracker.code_roughness());
        d_presence.add_code(number, beyond_steps * steepness(d_signal),
                            d_noise / (4 * level * level * steering_power));
    }
    d_noise +=
        (std::pow(amplitude - std::exchange(d_last_amplitude, amplitude), 2) - d_noise) / noise_ms;
    if (count > 1)
        measure_shares(segment, prompts, count, wiped);
}

void signal_estimator::measure_shares(const tracked_segment& segment,
                                      const component_values& prompts, size_t count, phasor wiped)
{
    const double level = d_presence.level();
    for (size_t i = 0; i < count; ++i) {
        const double sign = soft_sign(segment.evidence[d_signal.type().components[i].symbols_of]);
        d_shares.add(i, sign * prompts[i] / level, wiped / level);
    }
}

// Evidence from the segments that follow is carried back, and added to that from those before.
void signal_estimator::decide_signs(const signal_tracker& tracker, int64_t end)
{
    d_signs.resize(end - d_settled);
    for (size_t i = 0; i < d_signal.main_components(); ++i) {
        double later = 0;
        for (int64_t k = std::min(tracker.size(), end + longest_symbol_ms) - 1; k >= d_settled;
             --k) {
            if (k < end)
                d_signs[k - d_settled][i] = soft_sign(tracker[k].evidence[i] + later);
            later =
                tracker.link(i, tracker[k].where.index).carry(tracker[k].own_evidence[i] + later);
        }
    }
}

double signal_estimator::replica_noise(double phase_influence) const
{
    // The 20 ms of a correlation smooth the replica's noise further.
    const auto variance = [](const smoother& series, double influence, double stride) {
        return series.noise() / std::hypot(1 / influence, error_estimate::window_ms / stride);
    };
    // The phase's own misfit includes its motion, which the amplitude's does not.
    const double noise_share =
        std::min(1.0, d_noise / (2 * std::pow(d_presence.level(), 2) * d_phase.noise()));
    return noise_share * variance(d_phase, phase_influence, 1) +
           variance(d_amplitude.smoothed, d_amplitude.influence, amplitude_stride) /
               std::pow(d_presence.level(), 2) +
           // A code that is off lowers both the amplitude measured and its match with the signal.
           variance(d_code.smoothed, d_code.influence, code_stride) *
               std::pow(2 * steepness(d_signal), 2);
}

void signal_estimator::settle(const signal_tracker& tracker, int64_t end, error_estimate& errors)
{
    if (end <= d_settled)
        return;
    // One more on either side gives the frequency.
    const int64_t first = std::max<int64_t>(d_settled - 1, 0), last = std::min(end, measured() - 1);
    const double phase_influence = d_phase.smooth(first, last + 1, d_phases);
    d_amplitude.smooth(d_settled, end);
    d_code.smooth(d_settled, end);
    decide_signs(tracker, end);
    const double noise = replica_noise(phase_influence);
    const std::vector<component>& components = d_signal.type().components;

    for (int64_t k = d_settled; k < end; ++k) {
        const tracked_segment& tracked = tracker[k];
        const int64_t before = std::max(k - 1, first), after = std::min(k + 1, last);
        const double turning = (d_phases[after - first] - d_phases[before - first]) /
                               static_cast<double>(std::max<int64_t>(after - before, 1));
        const double extra_cycles = (turning - tracked.turning) / (2 * pi); // per segment
        const double amplitude = d_amplitude.at(k),
                     code_offset = tracked.stepped ? tracked.code_offset : d_code.at(k);

        drawn_segment& exact = d_segments[k];
        exact.where = tracked.where;
        exact.where.chip += code_offset - tracked.code_offset;
        exact.where.cycles -= extra_cycles / 2;
        exact.where.cycles_per_sample +=
            extra_cycles / static_cast<double>(tracked.where.end - tracked.where.begin);
        const phasor turn = std::polar(1.0, d_phases[k - first] - tracked.phase);
        const std::array<double, 2>& signs = d_signs[k - d_settled];
        for (size_t i = 0; i < components.size(); ++i)
            exact.gains[i] = amplitude * turn * shares()[i] * signs[components[i].symbols_of];

        const measurement& seen = d_measurements[k];
        if (!seen.reliable) {
            errors.add_unmeasured(1 - signs[0] * signs[0]);
            continue;
        }
        phasor left = 0;
        for (size_t i = 0; i < d_signal.main_components(); ++i)
            left += (seen.prompts[i] - exact.gains[i]) * std::conj(turn * d_signal.share(i)) *
                    std::copysign(1.0, signs[i]);
        // The amplitude was measured at the tracker's code, and is low by as much as that was off.
        const double amplitude_bias = (code_offset - tracked.code_offset) * steepness(d_signal);
        errors.add(left / d_presence.level(),
                   (seen.code_offset - code_offset) * steepness(d_signal),
                   noise + amplitude_bias * amplitude_bias);
    }
    d_settled = end;
    d_measured_since_settling = 0;
}

std::pair<double, double> signal_estimator::code_offset(int64_t segment) const
{
    const auto [value, slope] = d_code.smoothed.prediction();
    const double ahead =
        (static_cast<double>(segment - d_code.smoothed.size() * code_stride) + 0.5) / code_stride -
        0.5;
    return {value + ahead * slope, slope / code_stride};
}

signal_fix signal_estimator::improved(signal_fix start, double samp_rate) const
{
    std::vector<double> first;
    d_amplitude.smoothed.smooth(0, 1, first);
    start.amplitude = std::clamp(first[0], start.amplitude / 2, start.amplitude * 2);
    d_code.smoothed.smooth(0, d_code.smoothed.size(), first);
    start.start -= first[0] * samp_rate / d_signal.type().chip_rate;
    // Another satellite at the same Doppler can make pull-in see a drift where there is none.
    const double seconds = static_cast<double>(first.size()) * code_stride / 1000;
    if (std::abs(start.code_drift + (first.back() - first[0]) / seconds) <
        std::abs(start.code_drift) / 3)
        start.code_drift = 0;
    return start;
}

} // namespace gr::scint::core
