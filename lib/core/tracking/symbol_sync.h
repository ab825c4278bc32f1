// Finds where a component's symbols begin and how its overlay lies, and from that the sign of each
// segment. Evidence is a log-likelihood ratio for a positive sign.
#pragma once

#include "core/signals/signal_table.h"

#include <algorithm>
#include <cmath>

namespace gr::scint::core
{

// How a segment's sign follows from the one before.
struct sign_link {
    float factor;    // 1 or -1, by the overlay
    float certainty; // the most evidence that carries over; 0 where a new symbol begins

    double carry(double evidence) const
    {
        return factor * std::clamp<double>(evidence, -certainty, certainty);
    }
};

// The expected value of a sign.
inline double soft_sign(double evidence)
{
    constexpr double beyond_doubt = 16;
    return std::abs(evidence) > beyond_doubt ? std::copysign(1.0, evidence)
                                             : std::tanh(evidence / 2);
}

class symbol_sync
{
public:
    symbol_sync(const symbol_pattern& pattern, int code_ms);

    // Takes each segment's own evidence, in order.
    void add(int64_t index, double evidence);
    // From segment index - 1 to `index`, as all the evidence so far has it.
    sign_link link(int64_t index) const;

private:
    // Of four alignments at a time.
    struct alignments {
        quad sum{};      // of the evidence within the present symbol
        quad penalty{};  // for evidence that disagreed within symbols; it fades with time
        quad handicap{}; // keeps the places beyond the last alignment from ever being the best
    };

    int position(int64_t index) const
    {
        const auto rest = static_cast<int>(index % d_period);
        return rest < 0 ? rest + d_period : rest;
    }

    // For each segment of two periods and a little more: the overlay's sign, and 0 where a symbol
    // begins but otherwise 1.
    std::vector<float> d_overlay, d_goes_on;
    int d_symbol_ms, d_period;
    bool d_is_pilot;
    std::vector<alignments> d_alignments; // empty if the code's own period marks the symbols
    int d_best = 0;
    float d_unaligned_certainty = 0, d_certainty;
};

} // namespace gr::scint::core
