// Fades a recording, whose tracking runs in the background while the caller draws, searches and
// reads the statuses. A satellite rises and another sets. It is ThreadSanitizer that judges.
#include "check.h"
#include "core/satellites/satellite_engine.h"
#include "core/signals/band.h"
#include "core/signals/test_signal.h"
#include "core/stream/white_noise.h"

#include <cstdlib>

using namespace gr::scint::core;

int main()
{
    constexpr double rate = 4e6;
    constexpr size_t millisecond = 4000, rise_ms = 250, set_ms = 700, end_ms = 1500;
    setenv("GR_SCINT_THREADS", "3", 1);
    const std::vector ids = signals_in_band(
        rate, l1_frequency, {{satellite::gps(1), satellite::gps(2), satellite::parse("E05")}});
    std::vector<faded_signal> faded;
    std::vector<test_signal> sources;
    for (const signal_id id : ids) {
        faded.push_back({id, std::make_shared<z_sampler>(rate, 1, 0.5, 0, id.stream()), true});
        sources.emplace_back(rate, id, 700.0 * static_cast<double>(sources.size()) - 900, 0, 0.07);
    }
    satellite_engine engine({rate, l1_frequency, 0, recording_timing(rate)}, faded);
    engine.open_stream();

    white_noise noise(rate / 1e5, 0);
    std::vector<sample> part(millisecond), out(64 * millisecond);
    std::vector<size_t> locked_ms(ids.size());
    for (size_t ms = 0; ms < end_ms; ++ms) {
        std::vector<sample> in(millisecond);
        for (size_t i = 0; i < ids.size(); ++i) {
            sources[i].generate(part.data(), millisecond);
            const bool in_view = i == 0 ? ms >= rise_ms : i == 1 ? ms < set_ms : true;
            for (size_t k = 0; k < millisecond && in_view; ++k)
                in[k] += part[k];
            locked_ms[i] += engine.channel(i).status.locked;
        }
        noise.add(in.data(), in.data(), millisecond);
        CHECK(engine.process(in.data(), millisecond, out.data(), out.size()).taken == millisecond);
    }
    CHECK(locked_ms[0] > 0 && locked_ms[1] > 0 && !engine.channel(1).status.locked);
    // The engine goes while a step is still being tracked.
}
