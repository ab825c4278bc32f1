#include "core/acquisition/code_search.h"

namespace gr::scint::core
{
namespace
{

// What the mean of n unit exponentials passes in one of a thousand searches of `cells` cells, by
// Wilson and Hilferty's approximation. A false alarm costs only the time to refute it.
double noise_threshold(double n, double cells)
{
    const double log_odds = std::log(1000 * cells);
    const double sigmas =
        std::sqrt(2 * log_odds - std::log(4 * pi * log_odds)); // a Gaussian's tail
    return std::min(std::pow(1 - 1 / (9 * n) + sigmas / (3 * std::sqrt(n)), 3), log_odds);
}

// Sums the samples that fall into each cell. That is the matched filter, and makes the search's
// cost the same at any rate.
std::vector<sample> resample(const planar_stream& in, double samp_rate,
                             double intermediate_frequency, int64_t first, int milliseconds,
                             size_t cells)
{
    std::vector<sample> sums(cells);
    const double cells_per_sample = static_cast<double>(cells) * 1000 / milliseconds / samp_rate;
    const double origin = static_cast<double>(first) * samp_rate / 1000;
    const phasor turn = std::polar(1.0, -2 * pi * intermediate_frequency / samp_rate);
    phasor carrier = 1;
    for (int64_t millisecond = first; millisecond < first + milliseconds; ++millisecond) {
        const int64_t begin = millisecond_start(millisecond, samp_rate);
        const auto n = static_cast<int>(millisecond_start(millisecond + 1, samp_rate) - begin);
        const planar x = in.at(begin);
        const double lead = static_cast<double>(begin) - origin;
        for (int i = 0; i < n; ++i, carrier *= turn)
            sums[std::min<size_t>(static_cast<int>((lead + i) * cells_per_sample), cells - 1)] +=
                sample(x.re[i], x.im[i]) * sample(carrier);
    }
    return sums;
}

int wrapped(int value, int period) { return (value % period + period) % period; }

} // namespace

int search_length(const signal_type& type, int code_ms)
{
    const auto edges = static_cast<int>(edges_per_chip(type.components[0].form));
    int length = 1; // the first power of two with one and a half points between two edges
    while (2 * length < 3 * edges * code_ms * type.chips_per_ms())
        length *= 2;
    return length;
}

search_snapshot::search_snapshot(const planar_stream& in, double samp_rate,
                                 double intermediate_frequency, const signal_type& type,
                                 int code_ms, int64_t first, int blocks, fft& transform)
    : d_type(&type), d_samp_rate(samp_rate), d_first(first), d_code_ms(code_ms),
      d_length(search_length(type, code_ms)), d_blocks(blocks),
      d_bins_per_line(2 * type.search_ms / code_ms),
      d_spectra(static_cast<size_t>(blocks) * d_bins_per_line * d_length)
{
    const size_t cells = static_cast<size_t>(d_length) * type.search_ms / code_ms;
    std::vector<sample> one_bin(cells);
    const phasor turn = std::polar(1.0, -pi / static_cast<double>(cells));
    phasor carrier = 1;
    for (size_t i = 0; i < cells; ++i, carrier *= turn)
        one_bin[i] = sample(carrier);

    sample* next = d_spectra.data();
    for (int block = 0; block < blocks; ++block) {
        std::vector<sample> x = resample(in, samp_rate, intermediate_frequency,
                                         first + block * type.search_ms, type.search_ms, cells);
        for (int bin = 0; bin < d_bins_per_line; ++bin) {
            // The code repeats, so its periods are added before the transform.
            sample* folded = transform.input();
            std::fill_n(folded, d_length, 0.0F);
            for (size_t period = 0; period < cells; period += d_length)
                for (int i = 0; i < d_length; ++i)
                    folded[i] += x[period + i];
            next = std::copy_n(transform.execute(), d_length, next);
            for (size_t i = 0; i < cells; ++i)
                x[i] *= one_bin[i];
        }
    }
}

code_search::code_search(std::shared_ptr<const search_snapshot> snapshot, satellite id,
                         double lowest_doppler, double highest_doppler)
    : d_id(id), d_snapshot(std::move(snapshot)),
      d_first_bin(static_cast<int>(std::floor(lowest_doppler / d_snapshot->bin_width()))),
      d_next_bin(d_first_bin),
      d_last_bin(static_cast<int>(std::ceil(highest_doppler / d_snapshot->bin_width())))
{
}

void code_search::transform_code(fft& transform)
{
    d_highest = d_power = std::vector<float>(d_snapshot->d_length);
    const component& searched = d_snapshot->type().components[0];
    const chip_sequence code = searched.code(d_id);
    const size_t length = d_power.size();
    const float scale = 1 / static_cast<float>(length * length); // keeps the powers within a float
    for (size_t i = 0; i < length; ++i) {
        const size_t half_chip = (2 * i + 1) * code.size() / length, chip = half_chip / 2;
        const bool negative = code[chip] != (searched.form == subcarrier::boc_1_1 && half_chip % 2);
        const bool left_out = searched.form == subcarrier::even_chips && chip % 2;
        transform.input()[i] = left_out ? 0 : negative ? -scale : scale;
    }
    const sample* spectrum = transform.execute();
    d_code_spectrum.assign(spectrum, spectrum + length);
}

// Transforming conj(X) C forward gives the conjugate of the correlation, which has its power.
void code_search::search_next_bin(fft& transform)
{
    if (d_code_spectrum.empty())
        transform_code(transform);
    const search_snapshot& snapshot = *d_snapshot;
    const int bin = d_next_bin++, length = snapshot.d_length;
    const int fine = wrapped(bin, snapshot.d_bins_per_line);
    const int shift = wrapped((bin - fine) / snapshot.d_bins_per_line, length);
    // Doppler makes the code come a little earlier in each block.
    const double cells_per_block =
        static_cast<double>(length) * snapshot.type().search_ms / snapshot.d_code_ms;
    const double creep = cells_per_block * bin * snapshot.bin_width() / snapshot.type().carrier;

    std::fill(d_power.begin(), d_power.end(), 0.0F);
    for (int block = 0; block < snapshot.d_blocks; ++block) {
        const sample* x =
            &snapshot
                 .d_spectra[static_cast<size_t>(block * snapshot.d_bins_per_line + fine) * length];
        const sample* code = d_code_spectrum.data();
        sample* product = transform.input();
        d_kernels->conjugate_multiply(floats(product), floats(x + shift), floats(code),
                                      length - shift);
        d_kernels->conjugate_multiply(floats(product + length - shift), floats(x),
                                      floats(code + length - shift), shift);
        const sample* sums = transform.execute();
        const int early = wrapped(static_cast<int>(std::lround(creep * (block + 0.5))), length);
        d_kernels->add_power(d_power.data() + early, floats(sums), length - early);
        d_kernels->add_power(d_power.data(), floats(sums + length - early), early);
    }
    std::array<float, 2> top_and_sum{};
    d_kernels->keep_highest(top_and_sum.data(), d_highest.data(), d_power.data(), length);
    d_total_power += top_and_sum[1];
    if (top_and_sum[0] > d_best_power) {
        d_best_power = top_and_sum[0];
        d_best_bin = bin;
    }
}

std::optional<coarse_fix> code_search::result() const
{
    const search_snapshot& snapshot = *d_snapshot;
    const int length = snapshot.d_length;
    const double cells = static_cast<double>(length) * (d_last_bin - d_first_bin + 1);
    const double mean = d_total_power / cells,
                 threshold = mean * noise_threshold(snapshot.d_blocks, cells);
    if (!(d_best_power > threshold))
        return std::nullopt;

    // Other satellites and tones also rise above the noise, but in many places alike.
    constexpr int peak_width = 6; // cells: a chip and a half of BOC(1,1), with its side peaks
    const auto phase =
        static_cast<int>(std::max_element(d_highest.begin(), d_highest.end()) - d_highest.begin());
    float runner_up = 0;
    for (int p = phase + peak_width; p <= phase + length - peak_width; ++p)
        runner_up = std::max(runner_up, d_highest[p % length]);
    if (d_best_power - mean < (runner_up > threshold ? 2 : 1.15) * (runner_up - mean))
        return std::nullopt;

    const double milliseconds = static_cast<double>(snapshot.d_first) +
                                static_cast<double>(phase) / length * snapshot.d_code_ms;
    return coarse_fix{milliseconds * snapshot.d_samp_rate / 1000,
                      d_best_bin * snapshot.bin_width()};
}

} // namespace gr::scint::core
