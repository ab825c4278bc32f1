// Compiled once per instruction set; SCINT_KERNELS and SCINT_KERNELS_NAME say which.
#include "kernels.h"
#include "random.h"
#include "simd.h"

namespace gr::scint::core
{
namespace
{

using namespace simd;

reals sample_numbers(size_t first)
{
    return to_reals(pair_numbers() + static_cast<int32_t>(first));
}

void ramp_multiply(float* out, const float* in, size_t n, const ramp& z, uint32_t first)
{
    const reals start = alternate(z.re, z.im), slope = alternate(z.step_re, z.step_im);
    const auto multiply = [&](size_t at, size_t count, reals k) {
        store(out + at, complex_multiply(load(in + at, count), multiply_add(k, slope, start)),
              count);
    };
    // A store that straddles two cache lines costs double, and knots fall on any sample.
    size_t head = (-reinterpret_cast<uintptr_t>(out) % sizeof(reals)) / (2 * sizeof(float));
    head = head < n ? head : n;
    if (head)
        multiply(0, head, sample_numbers(first));
    // Two counters take turns: with one, each vector would wait for the last one's addition.
    reals k = sample_numbers(first + head), k_next = k + static_cast<float>(pairs);
    for_each_vector(head, n, [&](size_t at, size_t count) {
        multiply(at, count, k);
        const reals k_after = k + static_cast<float>(2 * pairs);
        k = k_next;
        k_next = k_after;
    });
}

void ramp_fill(float* out, size_t n, const ramp& z, uint32_t first)
{
    const reals start = alternate(z.re, z.im), slope = alternate(z.step_re, z.step_im);
    reals k = sample_numbers(first);
    for_each_vector(0, n, [&](size_t at, size_t count) {
        store(out + at, multiply_add(k, slope, start), count);
        k += static_cast<float>(pairs);
    });
}

template <typename... Rest>
reals polynomial(reals x, float constant, Rest... rest)
{
    if constexpr (sizeof...(rest) == 0)
        return all(constant);
    else
        return multiply_add(polynomial(x, rest...), x, all(constant));
}

// -ln(u) for the uniform number u in (0, 1] that `word` stands for.
reals exponential(words word)
{
    constexpr int32_t root_half = 0x3f3504f3, mantissa_bits = 23;
    const ints bits = bits_as<ints>(to_reals(bits_as<ints>((word >> 1) | 1))) - root_half;
    const reals m = bits_as<reals>((bits & ((1 << mantissa_bits) - 1)) + root_half);
    const reals s = (m - 1.0F) / (m + 1.0F); // ln m = 2 atanh s
    const reals log_m = s * polynomial(s * s, 2.0F, 2.0F / 3, 2.0F / 5, 2.0F / 7, 2.0F / 9);
    return to_reals(31 - (bits >> mantissa_bits)) * 0.69314718056F - log_m;
}

// radius * exp(2 pi j turn / 2^32)
void polar(reals radius, words turn, reals& re, reals& im)
{
    const words quadrant = (turn + (1U << 29)) >> 30;
    const reals x = to_reals(bits_as<ints>(turn - (quadrant << 30))) * (6.28318530718F * 0x1p-32F);
    const reals xx = x * x;
    const reals sin = x * polynomial(xx, 1.0F, -1.0F / 6, 1.0F / 120, -1.0F / 5040, 1.0F / 362880);
    const reals cos = polynomial(xx, 1.0F, -1.0F / 2, 1.0F / 24, -1.0F / 720, 1.0F / 40320);
    const ints odd = bits_as<ints>(quadrant & 1);
    radius = bits_as<reals>(bits_as<words>(radius) ^ ((quadrant >> 1) << 31));
    re = radius * (odd ? -sin : cos);
    im = radius * (odd ? cos : sin);
}

// Box-Muller: it has no rejection step, so every lane and every machine takes the same path.
void add_noise(float* out, const float* in, size_t n, float rms, uint64_t key, uint64_t first)
{
    const auto lane = tabulate<words>([](size_t i) { return static_cast<uint32_t>(i); });
    for (size_t i = 0; i < n; i += lanes) {
        words low = lane + static_cast<uint32_t>(first + i);
        words high = static_cast<uint32_t>((first + i) >> 32) - bits_as<words>(low < lane);
        threefry(key, low, high);
        reals re, im;
        polar(square_root(exponential(low)) * rms, high, re, im);
        const auto add = [&](size_t at, reals noise) {
            const size_t count = n - at < pairs ? n - at : pairs;
            store(out + 2 * at, load(in + 2 * at, count) + noise, count);
        };
        add(i, zip<0>(re, im));
        if (i + pairs < n)
            add(i + pairs, zip<1>(re, im));
    }
}

size_t saturate(float* out, const float* in, size_t n, const scaling& scale)
{
    // Adding and removing 1.5 * 2^23 rounds to the nearest whole number.
    const reals rounder = all(scale.whole ? 0x1.8p23F : 0.0F);
    const reals gain = all(scale.gain), offset = all(scale.offset);
    const reals low = all(scale.low), high = all(scale.high);
    ints clipped{};
    for_each_vector(0, n, [&](size_t at, size_t count) {
        const reals value = (load(in + at, count) * gain + offset + rounder) - rounder;
        reals held = value < low ? low : value;
        held = held > high ? high : held;
        held = held >= low ? held : offset; // only NaN fails this
        const ints changed = held != value;
        clipped -= changed | swap_pairs(changed);
        store(out + at, held, count);
    });
    size_t total = 0;
    for (size_t i = 0; i < lanes; i += 2)
        total += clipped[i];
    return total;
}

// Steps along a replica one vector at a time. The chips under a vector all fit in one table word,
// so each lane finds its own with a shift instead of a gather.
class replica_walker
{
public:
    // `sense` is -1 for the conjugate.
    replica_walker(const replica& signal, double sense)
        : d_half_chips(signal.half_chips), d_phase(signal.code_phase),
          d_step(pairs * signal.code_step), d_lane_phase(tabulate<words>([&](size_t i) {
              return static_cast<uint32_t>((i / 2 * signal.code_step) >> 8);
          }))
    {
        double re = 1, im = 0;
        for (size_t i = 0; i < lanes; i += 2) {
            d_carrier[i] = static_cast<float>(re * signal.carrier_re - im * signal.carrier_im);
            d_carrier[i + 1] =
                static_cast<float>(sense * (re * signal.carrier_im + im * signal.carrier_re));
            const double next_re = re * signal.turn_re - im * signal.turn_im;
            im = re * signal.turn_im + im * signal.turn_re;
            re = next_re;
        }
        // The turn less one: a float so near 1 would round the same way at every step.
        d_turn_re = all(static_cast<float>(re - 1));
        d_turn_im = alternate(static_cast<float>(-sense * im), static_cast<float>(sense * im));
    }

    reals carrier() const { return d_carrier; }

    // Late, prompt and early chips in the top three bits.
    words chips() const
    {
        const words offset = (d_lane_phase + (static_cast<uint32_t>(d_phase) >> 8)) >> 24;
        return (words{} + d_half_chips[d_phase >> 32]) << offset;
    }

    void advance()
    {
        d_phase += d_step;
        d_carrier += multiply_add(swap_pairs(d_carrier), d_turn_im, d_carrier * d_turn_re);
    }

private:
    const uint32_t* d_half_chips;
    uint64_t d_phase, d_step;
    words d_lane_phase;
    reals d_carrier{}, d_turn_re{}, d_turn_im{};
};

reals negate_where_top_bit(reals v, words bits)
{
    return bits_as<reals>(bits_as<words>(v) ^ (bits & 0x80000000U));
}

void correlate(float* sums, const float* in, size_t n, const replica& signal)
{
    replica_walker walker(signal, -1);
    reals taps[3] = {};
    for_each_vector(0, n, [&](size_t at, size_t count) {
        const reals wiped = complex_multiply(load(in + at, count), walker.carrier());
        const words chips = walker.chips();
        for (unsigned tap = 0; tap < 3; ++tap)
            taps[tap] += negate_where_top_bit(wiped, chips << tap);
        walker.advance();
    });
    for (size_t part = 0; part < 6; ++part) {
        sums[part] = 0;
        for (size_t i = part % 2; i < lanes; i += 2)
            sums[part] += taps[part / 2][i];
    }
}

void inject(float* out, const float* z, size_t n, const replica& signal)
{
    replica_walker walker(signal, 1);
    const reals one = alternate(1, 0);
    for_each_vector(0, n, [&](size_t at, size_t count) {
        const reals change = complex_multiply(load(z + at, count) - one, walker.carrier());
        store(out + at, load(out + at, count) + negate_where_top_bit(change, walker.chips() << 1),
              count);
        walker.advance();
    });
}

} // namespace

const kernel_set SCINT_KERNELS = {SCINT_KERNELS_NAME, ramp_multiply, ramp_fill, add_noise,
                                  saturate,           correlate,     inject};

} // namespace gr::scint::core
