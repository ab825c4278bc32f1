// A correlation that holds the carrier must give a signal's own amplitude at any Doppler, and the
// noise that noise_gain() says.
#include "check.h"
#include "core/stream/white_noise.h"
#include "core/tracking/signal_replica.h"

using namespace gr::scint::core;

namespace
{

constexpr double rate = 2.6e6;
constexpr int64_t length = 2600;

// Written out from the definition, so that it shares no kernel with the correlation.
void write_signal(planar out, const chip_sequence& code, const placement& where, phasor amplitude)
{
    for (int64_t i = 0; i < length; ++i) {
        const auto n = static_cast<double>(i);
        const auto chip = static_cast<size_t>(where.chip + n * where.chips_per_sample);
        const phasor value = (code[chip % code.size()] ? -amplitude : amplitude) *
                             std::polar(1.0, 2 * pi * (where.cycles + n * where.cycles_per_sample));
        out.re[i] = static_cast<float>(value.real());
        out.im[i] = static_cast<float>(value.imag());
    }
}

// Over that of the exact correlation of the same samples.
double noise_ratio(const signal_replica& signal, const planar_stream& in, const placement& where)
{
    constexpr int trials = 4000;
    white_noise noise(1, 0);
    double held = 0, exact = 0;
    for (int trial = 0; trial < trials; ++trial) {
        std::vector<sample> samples(length);
        noise.add(samples.data(), samples.data(), length);
        kernels().to_planar(in.at(where.begin), floats(samples.data()), length, 1, 0, 0);
        held += std::norm(signal.correlate_several(in, where, 1, 0)[0].prompt);
        exact += std::norm(signal.correlate(in, where, 0).prompt);
    }
    return held / exact;
}

} // namespace

int main()
{
    const signal_id id{satellite::gps(7), &signal_table().front()};
    const signal_replica signal(id);
    const planar_stream in(rate, 4, 0);
    const phasor amplitude{0.6, -0.8};
    // The carrier is held up to 5078 Hz.
    for (const double doppler : {0.0, 900.0, -3000.0, 5070.0, -5070.0, 5090.0, 650e3}) {
        for (const int64_t begin : {0, 5, 15}) {
            const placement where{0,   begin,         begin + length, 0.17, 1.023e6 / rate,
                                  0.3, doppler / rate};
            write_signal(in.at(begin), id.type->components[0].code(id.from), where, amplitude);
            // A run that is cut short is off by up to 0.2 rad on 32 of the 2600 samples.
            CHECK(std::abs(signal.correlate_several(in, where, 1, 0)[0].prompt - amplitude) < 3e-3);
            // The two differ by 0.23 of the noise, which leaves 0.5 % of scatter in the ratio.
            CHECK(begin > 0 ||
                  std::abs(noise_ratio(signal, in, where) - noise_gain(where)) < 0.015);
        }
    }
}
