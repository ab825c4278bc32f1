// The input while the engine holds it back. It stays as it was stored, which for 8-bit samples is a
// quarter of the memory that floats would move.
#pragma once

#include "core/base/rings.h"
#include "core/base/types.h"
#include "core/kernels/kernels.h"

#include <cstring>
#include <functional>

namespace gr::scint::core
{

// How the engine's input and output are stored. A side without its function is complex floats.
// Both functions are called from several threads at once.
struct stream_coding {
    size_t in_bytes = sizeof(sample), out_bytes = sizeof(sample); // for each sample
    std::function<void(const uint8_t* in, sample* out, size_t n)> decode{};
    // `first` is the number of the first sample. `faded` may be overwritten.
    std::function<void(sample* faded, const sample* unfaded, size_t n, int64_t first, uint8_t* out)>
        encode{};
    // The reverse of `encode`, for the check of the output.
    std::function<void(const uint8_t* stored, const sample* unfaded, size_t n, int64_t first,
                       sample* out)>
        read_back{};
    bool in_is_float = true; // and so may hold NaN
};

inline void copy_bytes(uint8_t* out, const uint8_t* in, size_t bytes)
{
    const auto misalignment =
        (reinterpret_cast<uintptr_t>(out) | reinterpret_cast<uintptr_t>(in) | bytes) %
        sizeof(float);
    if (misalignment == 0)
        kernels().copy(reinterpret_cast<float*>(out), reinterpret_cast<const float*>(in),
                       bytes / sizeof(float));
    else
        std::memcpy(out, in, bytes);
}

class delay_line
{
public:
    // Sizes are in samples. No more than `longest_run` can be written or read at once.
    delay_line(stream_coding coding, int64_t capacity, int64_t longest_run)
        : d_coding(std::move(coding)), d_bytes(bytes_of(capacity), bytes_of(longest_run))
    {
    }

    const stream_coding& coding() const { return d_coding; }

    void write(int64_t position, const uint8_t* in, int64_t n)
    {
        copy_bytes(d_bytes.at(bytes_of(position)), in, bytes_of(n));
        d_bytes.written(bytes_of(position), bytes_of(n));
    }

    // The result lies in `space` if the samples had to be decoded.
    const sample* read(int64_t position, size_t n, sample* space) const
    {
        const uint8_t* stored = d_bytes.at(bytes_of(position));
        if (!d_coding.decode)
            return reinterpret_cast<const sample*>(stored);
        d_coding.decode(stored, space, n);
        return space;
    }

private:
    int64_t bytes_of(int64_t samples) const
    {
        return samples * static_cast<int64_t>(d_coding.in_bytes);
    }

    stream_coding d_coding;
    sample_ring<uint8_t> d_bytes;
};

} // namespace gr::scint::core
