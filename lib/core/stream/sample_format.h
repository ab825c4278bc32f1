// Stored samples to and from complex floats on which full scale is 1.0.
#pragma once

#include "core/base/types.h"

#include <cstdint>
#include <string>

namespace gr::scint::core
{

struct sample_format {
    const char* name;
    size_t bits; // per sample
    // A real sample is decoded with an imaginary part of 0, and encoding drops the imaginary part.
    bool is_real;
    // What a float may be and still fit; infinite where nothing clips.
    double lowest, highest;
    double step; // of the quantiser; 0 where there is none to speak of
    // n is a whole number of bytes. encode() overwrites `in`, and returns the samples clipped.
    void (*decode)(const uint8_t* in, sample* out, size_t n);
    size_t (*encode)(sample* in, uint8_t* out, size_t n, float gain);

    bool is_packed() const { return bits < 8; }
    bool is_float() const { return step == 0 && !is_packed(); }
};

const sample_format& find_format(const std::string& name);

} // namespace gr::scint::core
