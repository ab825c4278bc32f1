// The locked signals that share a waveform, and so a front end.
#pragma once

#include "core/cancellation/front_end.h"
#include "core/cancellation/signal_channel.h"

namespace gr::scint::core
{

struct waveform_group {
    front_end response;
    std::vector<signal_channel*> channels{};
    measuring measured = measuring::on_residual;
    int64_t cancelled_before = INT64_MAX; // a sample; the later ones keep these signals

    // For the step that begins at this millisecond and sample.
    void choose_measuring(int64_t millisecond, int64_t first_sample);
};

} // namespace gr::scint::core
