// All work done per sample. Buffers hold n interleaved I,Q pairs at any alignment, and `out` may
// be `in`. Kernels never allocate.
#pragma once

#include <cstddef>
#include <cstdint>

namespace gr::scint::core
{

// z at sample k is (re, im) + k (step_re, step_im). It depends on k alone, so a ramp gives the
// same bits however it is cut.
struct ramp {
    float re, im, step_re, step_im;
};
inline constexpr uint32_t max_ramp_length = 1 << 16;

// value * gain + offset, rounded if `whole`, then held within [low, high].
struct scaling {
    float gain, offset, low, high;
    bool whole;
};

// What multiplies each chip of a code. BOC(n,1) is n cycles of a square wave, which starts at +1.
// The last two leave the other chips at 0, for two codes that are interleaved chip by chip.
enum class subcarrier { none, boc_1_1, boc_6_1, even_chips, odd_chips };

// How many times in a chip the waveform can change.
static constexpr uint32_t edges_per_chip(subcarrier form)
{
    return form == subcarrier::boc_6_1 ? 12 : form == subcarrier::boc_1_1 ? 2 : 1;
}

// Samples with I and Q in separate arrays, which is how the satellites' kernels take them. A kernel
// may touch up to `overrun` values past the end, and leaves those as they were.
struct planar {
    float *re, *im;

    __attribute__((always_inline)) planar operator+(ptrdiff_t n) const { return {re + n, im + n}; }
};
inline constexpr size_t overrun = 16;

// The samples [first, end) of a buffer. A kernel may touch the `overrun` values around them, but
// none before sample 0, and is fastest if sample 0 lies on a multiple of 64 bytes.
struct sample_range {
    size_t first, end;
};

// One code, or two that share their timing, times a subcarrier and a carrier. The phases are those
// of sample 0, and it lasts for about a millisecond at most.
struct replica {
    // Word j holds chips 8j to 8j + 31, with chip k in bit 31 - k % 32; a set bit is -1. The second
    // is null if there is only one code, as there must be if the subcarrier leaves chips out.
    const uint32_t* chips[2];
    // In chips with 32 bits of fraction. The phase is at least 1, and the step at most 1.4.
    uint64_t code_phase, code_step;
    uint32_t carrier_phase, carrier_step; // in 2^-32 cycles
    subcarrier form; // not BOC(1,1), which is a plain code with twice as many chips
};

// For the first `codes` codes: how many 2^-32 chips to look on either side; half a chip at most.
struct early_late {
    uint32_t codes, spacing;
};

// A slow carrier may be held at its middle value over each run of this many samples, which spares
// most of its arithmetic. The runs begin at sample 0.
inline constexpr size_t held_samples = 64;
enum class carrier_form { exact, held };

// An antisymmetric filter that is 0 at even lags. taps[k] is its value at lag 2 k + 1.
inline constexpr size_t hilbert_taps = 16, hilbert_reach = 2 * hilbert_taps - 1;
struct hilbert_filter {
    float taps[hilbert_taps];
};

struct kernel_set {
    const char* name;
    // out[i] = in[i] z(first + i)
    void (*ramp_multiply)(float* out, const float* in, size_t n, const ramp& z, uint32_t first);
    // out[i] = z(first + i)
    void (*ramp_fill)(float* out, size_t n, const ramp& z, uint32_t first);
    // out[i] = in[i] + rms * (unit-power complex Gaussian number `first + i` of `key`)
    void (*add_noise)(float* out, const float* in, size_t n, float rms, uint64_t key,
                      uint64_t first);
    // Returns how many samples had I or Q clipped. NaN counts as clipped and becomes `offset`.
    size_t (*saturate)(float* out, const float* in, size_t n, const scaling& scale);
    // Moves each I or Q that differs from `before` at random, by up to half a `step` either way.
    // The move depends on `key` and on the sample's number, `first + i`, alone.
    void (*dither)(float* values, const float* before, size_t n, float step, uint32_t key,
                   uint32_t first);
    // out[i] = (in[i] - zero) step, for `count` integers of 1 or 2 bytes, which are signed if
    // `zero` is 0. `out` is not `in`.
    void (*widen)(float* out, const uint8_t* in, size_t count, size_t bytes, float zero,
                  float step);
    // The reverse, for whole numbers that fit.
    void (*narrow)(uint8_t* out, const float* in, size_t count, size_t bytes);
    // Writes four interleaved sums of in[i] conj(replica[i]): for each code, and then for each
    // early code less the late one. Those that were not asked for are 0.
    void (*correlate)(float* sums, planar in, sample_range samples, const replica& signal,
                      early_late differences, carrier_form carrier);
    // out[i] += gain(i) replica[i], where each code has one of the two interleaved `weights`. The
    // gain may be taken as constant over 16 samples. With `soft_edges`, a sample holds the code's
    // mean under a triangle that reaches to the samples on either side. Only the nearest edge on
    // each side counts, so a step should not be much longer than from one edge to the next.
    void (*draw)(planar out, sample_range samples, const replica& signal, const float* weights,
                 const ramp& gain, bool soft_edges);
    // out[i] += the sum over k < count of taps[k] in[i - k]. The taps are interleaved.
    void (*filter)(planar out, planar in, size_t n, const float* taps, size_t count);
    // sums[k] = the sum of a[i] conj(b[i - k]), for k < count. The sums are interleaved.
    void (*lag_products)(float* sums, planar a, planar b, size_t n, size_t count);
    // The sums of (in[i] - offset), I then Q, and of its squared magnitude.
    void (*moments)(float* sums, const float* in, size_t n, float offset_re, float offset_im);
    // For each `cell` samples, the sum of |in[i] - offset|^2. The last cell may be short.
    void (*cell_energies)(float* energies, const float* in, size_t n, size_t cell, float offset_re,
                          float offset_im);
    // out[i] = gain (in[i] - offset), or 0 where that is not finite.
    void (*to_planar)(planar out, const float* in, size_t n, float gain, float offset_re,
                      float offset_im);
    // out[i] = in[i], for n floats. For a few kilobytes the C library's is several times slower on
    // some processors.
    void (*copy)(float* out, const float* in, size_t n);
    // out[i] = a[i] + factor b[i]. Unlike the others, it may change the `overrun` values of `out`.
    void (*add_multiple)(planar out, planar a, planar b, size_t n, float factor_re,
                         float factor_im);
    // out[i] = in[i] + gain change[i]
    void (*add_planar)(float* out, const float* in, planar change, size_t n, float gain);
    // out[i] = conj(a[i]) b[i]
    void (*conjugate_multiply)(float* out, const float* a, const float* b, size_t n);
    // power[i] += |in[i]|^2
    void (*add_power)(float* power, const float* in, size_t n);
    // highest[i] = max(highest[i], power[i]); result is the largest power and their sum. `n` is a
    // multiple of 16.
    void (*keep_highest)(float* result, float* highest, const float* power, size_t n);
    // out[i] = x[i] + j (filter * x)[i]. `in` is real and is not `out`: it holds x[-hilbert_reach]
    // to x[n - 1 + hilbert_reach].
    void (*hilbert)(float* out, const float* in, size_t n, const hilbert_filter& filter);
};

// The fastest set that this processor runs, unless GR_SCINT_KERNEL names another.
const kernel_set& kernels();

// Sets that this processor runs, fastest first and the plain one last. Null past the end.
const kernel_set* available_kernels(size_t index);

extern const kernel_set plain_kernels, portable_kernels, avx2_kernels, avx512_kernels;

} // namespace gr::scint::core
