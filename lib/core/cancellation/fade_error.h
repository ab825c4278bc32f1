// How far the fading of a signal is from the ideal: the mean square error of 20 ms correlations, at
// the worst of early, prompt and late, as a share of the signal's power and as it would be at S4
// = 1.
#pragma once

#include "core/tracking/error_estimate.h"
#include "core/tracking/fade_residue.h"

namespace gr::scint::core
{

enum class error_cause {
    noise,     // in the replica, as the signal is weak
    motion,    // the replica lags behind the signal
    shape,     // an echo, or a filter that the replica does not have
    level,     // the change in the output has the wrong size
    unresolved // the stream is too short or too weak to tell whether there is this much
};

struct fade_error {
    static constexpr double warning_db = -20; // worse than this, a 20 dB fade is half filled
    // From this error up, `decibels` is at most `margin_db` too low.
    static constexpr double promised_db = -30, margin_db = 5;

    double decibels = NAN;
    double resolution_db = NAN; // a smaller error may have escaped the check of the output
    double masked_db = NAN;     // the same with the crosstalk from other satellites' codes
    error_cause cause = error_cause::noise;

    fade_error() = default;

    // Noise in the replica cancels the same noise in the input, so that no check of the output can
    // see it. It is added from what the smoothers predict.
    fade_error(const error_estimate::parts& predicted, const fade_residue::finding& seen)
    {
        constexpr double mean_square_of_z_minus_1 = 2;
        const auto in_db = [](double share) {
            return 10 * std::log10(mean_square_of_z_minus_1 * share);
        };
        const double wrong = std::max(predicted.misfit, seen.error);
        decibels = in_db(predicted.noise + predicted.start + wrong);
        resolution_db = in_db(seen.resolution);
        masked_db = in_db(seen.masked);
        if (resolution_db > promised_db)
            decibels = std::max(decibels, resolution_db - margin_db);
        // Among dozens of weak signals, noise alone takes one just past the check's threshold. And
        // a signal that was hardly changed shows little but the changes of the others.
        constexpr double useless_db = -10;
        const bool is_certain =
            resolution_db <= promised_db ||
            (resolution_db < useless_db && in_db(seen.error - 2 * seen.resolution) > warning_db);
        const double known = is_certain ? wrong : predicted.misfit;
        if (!is_certain && in_db(predicted.noise + known) <= warning_db) {
            cause = error_cause::unresolved;
        } else if (known > predicted.noise) {
            cause = 3 * predicted.misfit > known ? error_cause::motion
                    : seen.is_off_prompt         ? error_cause::shape
                                                 : error_cause::level;
        }
    }

    // In words for a warning.
    const char* likely_cause() const
    {
        switch (cause) {
        case error_cause::noise:
            return "the signal is weak";
        case error_cause::motion:
            return "its phase or level changes faster than the tracking follows, as from "
                   "vibration, a poor clock or a fixed bandwidth";
        case error_cause::shape:
            return "it has an echo (multipath), or the stream was filtered at its own rate";
        case error_cause::level:
            return "interference or quick steps of the gain hide its level, it has a close echo, "
                   "or the stream was filtered at its own rate";
        default:
            return "the stream is too short or too weak to judge";
        }
    }
};

} // namespace gr::scint::core
