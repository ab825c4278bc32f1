#include "core/cancellation/waveform_group.h"

namespace gr::scint::core
{
namespace
{

// Fast codes disturb each other only as a little white noise would. Slower ones, with the lines in
// their spectra, do harm at any level.
bool are_lost_in_the_noise(const std::vector<signal_channel*>& channels)
{
    constexpr double least_chip_rate = 10e6;
    constexpr double most_added_noise = 0.07; // 0.3 dB
    constexpr double highest_cn0 = 52;        // or a search could take it for another signal
    double added_noise = 0;
    for (const signal_channel* each : channels) {
        const double chip_rate = each->id.type->chip_rate;
        if (chip_rate < least_chip_rate || each->lock->rate_is_commensurate())
            return false;
        const double cn0 = each->lock->cn0();
        if (!(cn0 < highest_cn0))
            return false;
        added_noise += std::pow(10.0, cn0 / 10) / chip_rate;
    }
    return added_noise < most_added_noise;
}

} // namespace

// Cancelling such signals gains nothing. It goes on for an eighth of the time, which keeps the
// front end and each signal's own share up to date.
void waveform_group::choose_measuring(int64_t millisecond, int64_t first_sample)
{
    constexpr int64_t round_ms = front_end::longest_interval_ms, cancelling_ms = round_ms / 8;
    const auto is_ready = [](const signal_channel* each) {
        return each->lock->can_measure_on_input();
    };
    if (response.measuring_interval_ms() == 1 || !are_lost_in_the_noise(channels))
        measured = measuring::on_residual;
    else if (millisecond % round_ms < cancelling_ms ||
             !std::all_of(channels.begin(), channels.end(), is_ready))
        measured = measuring::on_both;
    else
        measured = measuring::on_input;
    // The segments that have been tracked so far all end by this sample.
    cancelled_before =
        measured == measuring::on_input ? std::min(cancelled_before, first_sample) : INT64_MAX;
}

} // namespace gr::scint::core
