// Every signal, as one row each. The engine, the readers of logs, and the lists in GRC and in the
// help texts know nothing else of them.
#pragma once

#include "core/base/types.h"
#include "core/kernels/kernels.h"
#include "core/signals/satellite.h"

#include <vector>

namespace gr::scint::core
{

// Chips as 0 and 1. A 1 is sent as -1.
using chip_sequence = std::vector<uint8_t>;

// What multiplies a spreading code from one of its periods to the next.
struct symbol_pattern {
    chip_sequence overlay; // one chip for each code period; empty if there is none
    int symbol_ms;         // the length of a data symbol; 0 on a pilot
};

// One spreading code on one subcarrier.
struct component {
    // At the signal's chip rate, and a whole number of milliseconds long. Where the subcarrier
    // leaves every other chip out, those chips are 0.
    chip_sequence (*code)(satellite);
    symbol_pattern (*symbols)(satellite);
    subcarrier form;
    // As broadcast, for a waveform of unit power. The squares of a signal's add up to 1.
    phasor amplitude;
    // For a BOC(6,1) part: the component whose data and overlay it shares. Otherwise its own index.
    size_t symbols_of;
};

struct signal_type {
    const char* name;
    constellation system;
    // RINEX's band and attribute, such as "5I 5Q". A band alone is RINEX 2's name for the signal.
    const char* rinex_codes;
    double carrier, chip_rate; // in Hz
    double lowest_samp_rate;   // below this, too little of the signal is in the stream
    int search_ms; // how long the search may integrate coherently, in whole code periods
    // The first is searched for. A second has symbols of its own. Any BOC(6,1) parts come last.
    std::vector<component> components;

    int chips_per_ms() const { return static_cast<int>(chip_rate / 1000); }
    // Code and carrier come from one clock, so Doppler stretches both alike.
    double chip_rate_at(double doppler) const { return chip_rate * (1 + doppler / carrier); }
};

inline constexpr size_t max_components = 4;
inline constexpr double l1_frequency = 1575.42e6;

// The signals that can be faded singly. GPS L1 C/A comes first.
const std::vector<signal_type>& signal_table();

// What it takes to recognise a signal in a receiver's log.
struct signal_description {
    const char* name;
    constellation system;
    const char* rinex_codes;
    double carrier, chip_rate;            // in Hz; the rate is that of the code that is acquired
    int code_ms;                          // that code's period
    symbol_pattern (*symbols)(satellite); // of the data component; only their length is used
    bool has_pilot, is_boc;
};

// The signals that logs can name, but whose codes are not here.
const std::vector<signal_description>& signals_without_codes();

struct named_band {
    const char* name;
    double frequency; // in Hz
};

// Where two have one frequency, files use the first.
const std::vector<named_band>& band_table();

// One signal of one satellite.
struct signal_id {
    satellite from;
    const signal_type* type;

    bool operator==(const signal_id& other) const
    {
        return from == other.from && type == other.type;
    }
    // The `stream` that picks its z(t). A satellite's signals near one frequency share theirs, as
    // they do in the sky.
    uint64_t stream() const { return from.stream() + (type->carrier < 1.4e9 ? 1000 : 0); }
};

} // namespace gr::scint::core
