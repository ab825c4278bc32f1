#include "core/tracking/signal_tracker.h"

namespace gr::scint::core
{
namespace
{

constexpr double amplitude_ms = 50, noise_ms = 500, measured_share_ms = 32;
// Evidence is reckoned as if a segment's signal were at most this far above its noise.
constexpr double highest_snr = 100;
constexpr int steps_review_ms = 20;

// A locked loop's angles are small, and for those a Padé approximant is as exact as a float.
double angle_of(phasor value)
{
    if (!(std::abs(value.imag()) < 0.4 * value.real()))
        return std::arg(value);
    const double t = value.imag() / value.real(), tt = t * t;
    return t * (945 + tt * (735 + 64 * tt)) / (945 + tt * (1050 + 225 * tt));
}

} // namespace

std::pair<double, double> amplitude_and_angle(phasor wiped, double amplitude, double noise)
{
    // The polar form is exact for a strong signal. For a weak one it would add noise of its own.
    constexpr double strong = 10;
    if (amplitude * amplitude > strong * noise)
        return {std::sqrt(std::norm(wiped)) - noise / (4 * amplitude), angle_of(wiped)};
    return {wiped.real(), std::clamp(wiped.imag() / amplitude, -pi, pi)};
}

signal_tracker::signal_tracker(const signal_replica& signal, const signal_fix& start,
                               double samp_rate, double intermediate_frequency, chip_edges edges,
                               size_t segments_kept)
    : d_signal(signal), d_samp_rate(samp_rate), d_chips(signal.type().chips_per_ms()),
      d_first_doppler(start.doppler), d_code_drift(start.code_drift),
      d_steady_cycles_per_sample((intermediate_frequency + start.doppler) / samp_rate),
      d_steady_cycles(start.cycles +
                      (std::ceil(start.start) - start.cycles_at) * d_steady_cycles_per_sample),
      d_pll(2 * pi * start.doppler_rate * 1e-6), d_amplitude(start.amplitude), d_noise(start.noise),
      d_last_in_phase(start.amplitude), d_code_steps(samp_rate, signal.type()),
      d_fine_cells(boc_6_1_shows() ? d_code_steps.fine_cells() : 1), d_segments(segments_kept)
{
    for (size_t i = 0; i < signal.main_components(); ++i) {
        d_syncs.emplace_back(signal.symbols(i), signal.code_ms(i));
        d_shares[i] = signal.share(i);
    }
    if (edges == chip_edges::soft)
        d_code_steps.retire();
    d_code_steps.review(doppler(), std::norm(d_amplitude * d_shares[0]) / d_noise);
    const double begin = std::ceil(start.start);
    plan(start.index, static_cast<int64_t>(begin),
         (begin - start.start) * signal.type().chip_rate / samp_rate);
}

double signal_tracker::doppler() const
{
    return d_first_doppler + d_pll.frequency() * 1000 / (2 * pi);
}

void signal_tracker::plan(int64_t index, int64_t begin, double chip)
{
    double chips_per_sample =
        (d_signal.type().chip_rate_at(doppler()) + d_code_drift) / d_samp_rate;
    if (d_code_steps.engaged()) {
        chip = d_code_steps.centre(chip) + d_fine_cells.best_place() * d_code_steps.cell();
        chips_per_sample = d_code_steps.chips_per_sample();
    }
    const auto length = static_cast<int64_t>(std::ceil((d_chips - chip) / chips_per_sample));
    const double cycles_per_chip = d_pll.frequency() / (2 * pi * d_chips);
    d_next = {index,
              begin,
              begin + length,
              chip,
              chips_per_sample,
              d_steady_cycles + d_pll.phase() / (2 * pi) - (d_chips / 2 - chip) * cycles_per_chip,
              d_steady_cycles_per_sample + cycles_per_chip * chips_per_sample};
}

void signal_tracker::track(const planar_stream& in, segment_quality quality, measuring how)
{
    const auto [kept, reliable] = quality;
    d_measured_share += (reliable - d_measured_share) / measured_share_ms;
    prefetch(d_size + 2);
    tracked_segment& segment = d_segments[d_size];
    segment.where = d_next;
    segment.phase = d_pll.phase();
    segment.turning = d_pll.frequency();
    segment.code_offset = d_dll.offset();
    segment.stepped = d_code_steps.engaged();
    segment.sweep = d_code_steps.retired() && !segment.stepped ? d_code_steps.sweep() : 0;
    segment.measured = how;
    segment.measured_share = d_measured_share;

    const bool keeps_sums = how != measuring::on_residual;
    component_correlations sums =
        d_signal.correlate_several(in, segment.for_measuring(), d_syncs.size(), keeps_sums ? 1 : 0);
    if (keeps_sums)
        d_input_sums[d_size] = main_sums_of(sums);
    if (segment.stepped && reliable && follow_code_steps(in, sums[0].prompt))
        sums = d_signal.correlate_several(in, segment.where, d_syncs.size(), 0);
    const double restored = reliable ? 1 / kept : 1;
    const phasor wiped = remove_signs({restored * sums[0].prompt, restored * sums[1].prompt},
                                      reliable ? 1 : kept, segment);
    segment.level = wiped.real() / d_amplitude;
    if (segment.stepped && reliable && d_fine_cells.count() > 1)
        follow_fine_cells(in, segment);
    double phase_correction = 0;
    if (reliable) {
        const auto [amplitude, angle] = amplitude_and_angle(wiped, d_amplitude, d_noise);
        const double cn0 = 1000 * d_amplitude * d_amplitude / d_noise;
        phase_correction = d_pll.correct(angle, cn0, d_measured_share);
        update_level(amplitude);
    }
    const std::vector<component>& components = d_signal.type().components;
    for (size_t i = 0; i < components.size(); ++i)
        segment.gains[i] =
            d_amplitude * d_shares[i] * soft_sign(segment.evidence[components[i].symbols_of]);

    advance(segment, phase_correction);
}

// Moves both loops on to the next segment. The carrier aids the code, by its correction too.
void signal_tracker::advance(const tracked_segment& segment, double phase_correction)
{
    const placement& done = segment.where;
    const auto length = static_cast<double>(done.end - done.begin);
    double chip = done.chip + length * done.chips_per_sample - d_chips;
    if (!segment.stepped)
        chip += d_dll.advance() +
                phase_correction / (2 * pi) * d_signal.type().chip_rate / d_signal.type().carrier;
    d_steady_cycles += length * d_steady_cycles_per_sample;
    d_steady_cycles -= std::floor(d_steady_cycles);
    d_pll.advance();
    if (++d_size % steps_review_ms == 0)
        d_code_steps.review(doppler(), std::norm(d_amplitude * d_shares[0]) / d_noise);
    plan(done.index + 1, done.end, std::clamp(chip, -2.0, 2.0));
}

// Moves this segment, and those since the step, by a cell if the code has stepped, and says if so.
bool signal_tracker::follow_code_steps(const planar_stream& in, phasor prompt)
{
    const double cell = d_code_steps.cell();
    const auto shifted = [&](double chips) {
        placement where = d_next;
        where.chip += chips;
        return d_signal.correlate_several(in, where, 1, 0)[0].prompt;
    };
    const phasor later = shifted(-cell), earlier = shifted(cell),
                 unit = std::conj(d_signal.share(0));
    const double side = ((later + prompt + earlier) * unit).real() < 0 ? -1 : 1;
    const phasor scale = side * unit / (std::norm(unit) * d_amplitude);
    const auto [direction, segments] =
        d_code_steps.update((scale * (later - prompt)).real(), (scale * (earlier - prompt)).real());
    for (int back = 0; back < std::min<int64_t>({segments, steps_review_ms, d_size + 1}); ++back)
        d_segments[d_size - back].where.chip += direction * cell;
    return direction != 0;
}

void signal_tracker::follow_fine_cells(const planar_stream& in, const tracked_segment& segment)
{
    constexpr int64_t settling_segments = 200, one_in = 3;
    const signal_type& type = d_signal.type();
    if (d_size < settling_segments || d_size % one_in == 0) {
        std::array<double, fine_cells::most> matches{};
        placement where = segment.where;
        for (int fine = 0; fine < d_fine_cells.count(); ++fine) {
            where.chip = d_code_steps.centre(segment.where.chip) +
                         d_fine_cells.place_of(fine) * d_code_steps.cell();
            for (size_t i = d_signal.main_components(); i < type.components.size(); ++i) {
                const component& part = type.components[i];
                matches[fine] +=
                    soft_sign(segment.evidence[part.symbols_of]) *
                    (d_signal.correlate(in, where, i).prompt * std::conj(part.amplitude)).real();
            }
        }
        d_fine_cells.add(matches);
    }
    d_fine_cells.move(d_code_steps.cells_per_epoch(type.chip_rate_at(doppler())));
}

// Soft signs keep the amplitude free of bias where a symbol has only just begun.
phasor signal_tracker::remove_signs(const std::array<phasor, 2>& prompts, double expected_level,
                                    tracked_segment& segment)
{
    const double weight = 4 * expected_level * d_amplitude /
                          std::max(d_noise, d_amplitude * d_amplitude / highest_snr);
    phasor wiped = 0;
    for (size_t i = 0; i < d_syncs.size(); ++i) {
        const phasor aligned = prompts[i] * std::conj(d_signal.share(i));
        const double own = std::clamp(weight * aligned.real(), -8 * highest_snr, 8 * highest_snr);
        d_syncs[i].add(segment.where.index, own);
        const double earlier = d_size ? d_segments[d_size - 1].evidence[i] : 0;
        segment.own_evidence[i] = own;
        segment.evidence[i] = own + d_syncs[i].link(segment.where.index).carry(earlier);
        wiped += soft_sign(segment.evidence[i]) * aligned;
    }
    return wiped;
}

double signal_tracker::evidence_for_level(int64_t first_sample, double other_level) const
{
    const double variance = std::max(d_noise / (d_amplitude * d_amplitude), 1 / highest_snr) / 2;
    double evidence = 0;
    for (int64_t k = d_size - 1; k >= 0 && d_segments[k].where.begin >= first_sample; --k) {
        const double level = d_segments[k].level;
        evidence += (std::pow(level - other_level, 2) - std::pow(level - 1, 2)) / (2 * variance);
    }
    return evidence;
}

// The noise comes from the change between neighbours, which the signal's own changes hardly reach.
void signal_tracker::update_level(double in_phase)
{
    constexpr double least_amplitude = 1e-6, least_noise = 1e-7; // the latter reads 100 dB-Hz
    d_amplitude = std::max(d_amplitude + (in_phase - d_amplitude) / amplitude_ms, least_amplitude);
    d_noise +=
        (std::pow(in_phase - std::exchange(d_last_in_phase, in_phase), 2) - d_noise) / noise_ms;
    d_noise = std::max(d_noise, least_noise * d_amplitude * d_amplitude);
}

} // namespace gr::scint::core
