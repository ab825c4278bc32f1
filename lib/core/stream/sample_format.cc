#include "core/stream/sample_format.h"

#include "core/kernels/kernels.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <limits>
#include <stdexcept>
#include <type_traits>

static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "the sample formats are little-endian");

namespace gr::scint::core
{
namespace
{

// The numbers that are stored for one sample.
constexpr size_t real = 1, complex = 2;

template <typename Number, size_t Parts>
void read_numbers(const uint8_t* in, sample* out, size_t n, float zero, float step)
{
    const auto number = [=](size_t i) {
        Number value;
        std::memcpy(&value, in + i * sizeof value, sizeof value);
        return std::is_integral_v<Number> ? (static_cast<float>(value) - zero) * step
                                          : static_cast<float>(value);
    };
    if constexpr (Parts == real)
        for (size_t i = 0; i < n; ++i) {
            floats(out)[2 * i] = number(i);
            floats(out)[2 * i + 1] = 0;
        }
    else if constexpr (sizeof(Number) <= 2)
        kernels().widen(floats(out), in, 2 * n, sizeof(Number), zero, step);
    else
        for (size_t i = 0; i < 2 * n; ++i)
            floats(out)[i] = number(i);
}

template <typename Number>
void write_numbers(const float* in, size_t stride, uint8_t* out, size_t count)
{
    if (sizeof(Number) <= 2 && stride == 1)
        return kernels().narrow(out, in, count, sizeof(Number));
    for (size_t i = 0; i < count; ++i) {
        const float number = in[i * stride];
        const auto value =
            static_cast<Number>(std::is_integral_v<Number> ? std::rint(number) : number);
        std::memcpy(out + i * sizeof value, &value, sizeof value);
    }
}

// The kernel works on pairs of numbers, so it is given two real samples at a time.
template <typename Integer>
size_t write_real_parts(const sample* in, uint8_t* out, size_t n, const scaling& scale)
{
    constexpr size_t longest = 512;
    alignas(64) float parts[2 * longest];
    size_t clipped = 0;
    for (size_t done = 0; done < n; done += longest) {
        const size_t count = std::min(longest, n - done);
        const float* from = floats(in + done);
        for (size_t i = 0; i < count; ++i)
            parts[i] = from[2 * i];
        parts[count] = 0;
        const bool any_clipped = kernels().saturate(parts, parts, (count + 1) / 2, scale) > 0;
        write_numbers<Integer>(parts, 1, out + done * sizeof(Integer), count);
        if (any_clipped) { // it counts pairs too, so count again with each sample as a pair
            for (size_t i = 0; i < count; ++i)
                parts[2 * i] = parts[2 * i + 1] = from[2 * i];
            clipped += kernels().saturate(parts, parts, count, scale);
        }
    }
    return clipped;
}

template <typename Integer, size_t Parts, int64_t FullScale, int64_t Low, int64_t High>
struct integer_format {
    // Unsigned samples sit around the middle of their range, as an RTL-SDR's do.
    static constexpr float zero = Low < 0 ? 0 : High / 2.0F;

    static void decode(const uint8_t* in, sample* out, size_t n)
    {
        read_numbers<Integer, Parts>(in, out, n, zero, 1.0F / FullScale);
    }

    static size_t encode(sample* in, uint8_t* out, size_t n, float gain)
    {
        // The kernel can round only numbers below 2^22, so wider ones are rounded when written.
        const scaling scale{gain * FullScale, zero, Low, High, sizeof(Integer) < 4};
        if constexpr (Parts == real)
            return write_real_parts<Integer>(in, out, n, scale);
        const size_t clipped = kernels().saturate(floats(in), floats(in), n, scale);
        write_numbers<Integer>(floats(in), 1, out, 2 * n);
        return clipped;
    }

    static constexpr sample_format named(const char* name)
    {
        constexpr double step = 1.0 / FullScale, lowest = (Low - zero) * step,
                         highest = (High - zero) * step;
        return {name,  8 * Parts * sizeof(Integer), Parts == real, lowest, highest, step, decode,
                encode};
    }
};

constexpr double unbounded = std::numeric_limits<double>::infinity();

template <typename Float, size_t Parts>
struct float_format {
    static void decode(const uint8_t* in, sample* out, size_t n)
    {
        read_numbers<Float, Parts>(in, out, n, 0, 1);
    }

    static size_t encode(sample* in, uint8_t* out, size_t n, float gain)
    {
        if (gain != 1)
            for (size_t i = 0; i < n; ++i)
                in[i] *= gain;
        write_numbers<Float>(floats(in), 2 / Parts, out, Parts * n);
        return 0;
    }

    static constexpr sample_format named(const char* name)
    {
        return {name,  8 * Parts * sizeof(Float), Parts == real, -unbounded, unbounded, 0, decode,
                encode};
    }
};

// gps-sdr-sim's packing: I, Q, I, Q from the top bit down, and 1 is positive.
void decode_signs(const uint8_t* in, sample* out, size_t n)
{
    for (size_t byte = 0; byte < n / 4; ++byte)
        for (size_t bit = 0; bit < 8; ++bit)
            floats(out)[8 * byte + bit] = static_cast<float>(((in[byte] >> (7 - bit)) & 1) * 2 - 1);
}

size_t encode_signs(sample* in, uint8_t* out, size_t n, float /*gain*/)
{
    for (size_t byte = 0; byte < n / 4; ++byte) {
        unsigned packed = 0;
        for (size_t bit = 0; bit < 8; ++bit)
            packed = (packed << 1) | (floats(in)[8 * byte + bit] > 0);
        out[byte] = static_cast<uint8_t>(packed);
    }
    return 0;
}

constexpr int64_t two_to_31 = int64_t{1} << 31, two_to_23 = int64_t{1} << 23;

constexpr sample_format formats[] = {
    float_format<double, complex>::named("cf64"),
    float_format<float, complex>::named("cf32"),
    // The top is the largest float below 2^31.
    integer_format<int32_t, complex, two_to_31, -two_to_31, two_to_31 - 128>::named("ci32"),
    // What a .sdriq file makes of ci32: 24 bits at the low end of 32.
    integer_format<int32_t, complex, two_to_23, -two_to_23, two_to_23 - 1>::named("ci24"),
    integer_format<int16_t, complex, 32768, -32768, 32767>::named("ci16"),
    integer_format<uint16_t, complex, 32768, 0, 65535>::named("cu16"),
    integer_format<int16_t, complex, 2048, -2047, 2047>::named("sc16q11"),
    integer_format<int8_t, complex, 128, -128, 127>::named("ci8"),
    integer_format<uint8_t, complex, 128, 0, 255>::named("cu8"),
    {"1bit", 2, false, -unbounded, unbounded, 0, decode_signs, encode_signs},
    float_format<float, real>::named("rf32"),
    integer_format<int16_t, real, 32768, -32768, 32767>::named("ri16"),
    integer_format<int8_t, real, 128, -128, 127>::named("ri8"),
    integer_format<uint8_t, real, 128, 0, 255>::named("ru8"),
};

} // namespace

const sample_format& find_format(const std::string& name)
{
    for (const sample_format& format : formats)
        if (name == format.name)
            return format;
    throw std::invalid_argument("unknown sample format " + name);
}

} // namespace gr::scint::core
