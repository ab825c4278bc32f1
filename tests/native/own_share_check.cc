// From correlations before and after cancelling, own_share must learn to give the second from the
// first, through a filter that changes the gains and tilts the peak, and beside other signals.
#include "check.h"
#include "core/stream/white_noise.h"
#include "core/tracking/own_share.h"

using namespace gr::scint::core;

int main()
{
    constexpr double others_rms = 0.04; // 16 signals at 45 dB-Hz, on L5
    const main_sums response{{{0.93, 0.04}, {1.05, -0.02}, {0.06, 0.01}}};
    white_noise random(1, 0);
    const auto draw = [&] {
        sample value = 0;
        random.add(&value, &value, 1);
        return phasor(value);
    };

    own_share share;
    int segments = 0;
    for (; !share.is_known() && segments < 1000; ++segments) {
        const component_values gains{draw().real() < 0 ? -0.7 : 0.7, phasor(0, 0.7)};
        main_sums before, after{draw(), draw(), draw()};
        for (size_t i = 0; i < before.size(); ++i)
            before[i] = after[i] + response[i] * gains[i % 2] + others_rms * draw();
        share.add(before, after, gains);
    }
    CHECK(share.is_known());

    const component_values gains{phasor(-0.5, 0.5), phasor(0.5, 0.5)};
    const main_sums alone{response[0] * gains[0], response[1] * gains[1], response[2] * gains[0]};
    // Three standard errors of a mean of that many segments.
    for (const phasor left : main_sums_of(share.as_if_cancelled(alone, gains)))
        CHECK(std::abs(left) < 3 * others_rms / std::sqrt(segments));
}
