// A signal that may be in the stream: whether it is wanted, what is known of it, and its fading.
#pragma once

#include "core/cancellation/fade_error.h"
#include "core/cancellation/signal_lock.h"
#include "core/fading/z_sampler.h"

namespace gr::scint::core
{

// How a signal came to be in the engine, which decides how hard it is searched for.
enum class interest {
    interfering, // never faded, but cancelled so that the others can be measured
    any,         // faded if it is there
    named
};

// The values are the latest while the signal was locked, and NaN if it never was.
struct signal_status {
    bool locked = false;
    double cn0 = NAN, doppler = NAN, code_drift = NAN;
    double mean_cn0 = NAN; // over all the time that it was locked
    double power = NAN;    // mean |x|^2 in the stream
    // Over the last few seconds of fading, and over all of it.
    fade_error error{}, overall_error{};
    // The times at which fading began and ended, in turns; kept only if asked for.
    std::optional<std::vector<double>> switches{};
};

class signal_channel
{
public:
    static constexpr double fade_in_seconds = 1;

    // `z` is null for an interfering signal.
    signal_channel(signal_id id, interest why, std::shared_ptr<z_sampler> z);

    const signal_id id;
    const interest why;
    const std::shared_ptr<z_sampler> z;
    signal_status status;
    std::unique_ptr<signal_lock> lock;

    // Of "all", only those that have been found are worth a word.
    bool is_of_note() const { return why == interest::named || !std::isnan(status.doppler); }
    const signal_replica& replica();
    // `gain` turns the lock's amplitude into the stream's.
    void update_status(double gain);
    // How many other signals of the same waveform are tracked.
    void set_neighbours(size_t count) { d_errors.set_neighbours(count, id.type->chips_per_ms()); }
    // Forgets the signal, and ends its fading at once.
    void drop_lock();
    // Forgets that it was ever found. Only before any of it has been faded.
    void refute();

    // Readies the fading of the samples [begin, end), which come next, and `margin` on either side.
    // Nothing fades before the time `onset`.
    void prepare(int64_t begin, int64_t end, int64_t margin, double onset);
    // The part of the next prepare() that needs only the lock, and so can be done while drawing.
    void prepare_ahead(int64_t begin, int64_t end, int64_t margin);
    // Whether the samples that were readied get any fading.
    bool has_change() const { return !d_pieces.empty(); }
    // Adds (z - 1) times the replica on some of those samples to `out`.
    void draw_change(planar out, int64_t begin, int64_t end, chip_edges edges) const;
    // The mean of z - 1 over some of them, and the most that |z - 1|^2 reaches on any.
    phasor mean_change(int64_t begin, int64_t end) const;
    double largest_change() const;

    // Takes what the check of the output has read on them.
    void add_reading(const fade_residue::reading& reading) { d_residue.add(reading); }
    // Puts the errors into the status, once those samples are out and checked.
    void update_errors();

private:
    enum class fading { off, on, ending };

    void note_switch(double time);

    std::unique_ptr<signal_replica> d_replica;
    fading d_fading = fading::off;
    error_estimate d_errors;
    // What that read when the samples were readied. It goes on meanwhile, in the background.
    error_estimate::parts d_recent_estimate, d_overall_estimate;
    fade_residue d_residue;
    std::vector<z_sampler::run> d_pieces;
    int64_t d_begin = 0, d_end = 0;
    double d_glide_end = HUGE_VAL;
    double d_cn0_sum = 0, d_cn0_count = 0;
};

} // namespace gr::scint::core
