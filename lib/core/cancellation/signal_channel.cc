#include "core/cancellation/signal_channel.h"

namespace gr::scint::core
{

signal_channel::signal_channel(signal_id id, interest why, std::shared_ptr<z_sampler> z)
    : id(id), why(why), z(std::move(z))
{
    if (this->z)
        this->z->bypass();
}

const signal_replica& signal_channel::replica()
{
    if (!d_replica)
        d_replica = std::make_unique<signal_replica>(id);
    return *d_replica;
}

void signal_channel::update_status(double gain)
{
    const bool confirmed = lock && lock->is_confirmed();
    status.locked = confirmed && !lock->lost_at();
    if (!status.locked && !(confirmed && std::isnan(status.cn0)))
        return;
    status.cn0 = lock->cn0();
    status.mean_cn0 = (d_cn0_sum += status.cn0) / ++d_cn0_count;
    status.doppler = lock->doppler();
    status.code_drift = lock->code_drift();
    status.power = std::pow(lock->amplitude() * gain, 2);
}

void signal_channel::note_switch(double time)
{
    if (status.switches)
        status.switches->push_back(time);
}

void signal_channel::drop_lock()
{
    if (d_fading == fading::on)
        note_switch(z->time());
    if (d_fading != fading::off)
        z->bypass();
    d_fading = fading::off;
    status.locked = false;
    lock.reset();
}

void signal_channel::refute()
{
    drop_lock();
    d_cn0_sum = d_cn0_count = 0;
    status.cn0 = status.mean_cn0 = status.doppler = status.code_drift = status.power = NAN;
}

void signal_channel::prepare(int64_t begin, int64_t end, int64_t margin, double onset)
{
    d_pieces.clear();
    const std::optional<int64_t> lost_at = lock ? lock->lost_at() : std::nullopt;
    if (lost_at && (*lost_at <= begin || !z || !lock->is_confirmed()))
        drop_lock();
    if (!z)
        return;

    const auto seconds_to = [&](int64_t sample_number) {
        return static_cast<double>(sample_number - begin) / z->samp_rate();
    };
    const double start = std::max(z->time(), onset);
    if (d_fading == fading::off && lock && lock->is_confirmed() && lock->first_sample() <= begin &&
        start < z->time() + seconds_to(std::min(end, lost_at.value_or(end)))) {
        d_fading = fading::on;
        d_errors.start_window();
        d_residue.forget_recent();
        z->fade_in(start,
                   start == 0 ? 0 : fade_in_seconds); // the first sample has no past to jump from
        d_glide_end = start == 0 ? HUGE_VAL : start + fade_in_seconds;
        note_switch(start);
    }
    // A new lock is at its roughest during the glide, when little of its error reaches the output.
    if (z->time() >= d_glide_end) {
        d_glide_end = HUGE_VAL;
        d_errors.renew_recent();
    }

    // The tracker is ahead of these samples, so a loss is known in time to glide out before it.
    // That takes all the time there is, but leaves most of a short lock as it is.
    if (lost_at && d_fading == fading::on &&
        *lost_at - end < (*lost_at - lock->first_sample()) / 4) {
        d_fading = fading::ending;
        const double lost_time = z->time() + seconds_to(*lost_at);
        z->fade_out(lost_time - z->time());
        note_switch(lost_time);
    }

    z->take_runs(end - begin, d_pieces);
    if (d_fading == fading::off)
        return d_pieces.clear();
    d_begin = begin;
    d_end = end;
    prepare_ahead(begin, end, margin);
    lock->pick_exact(begin - margin, end + margin);
    d_recent_estimate = d_errors.recent();
    d_overall_estimate = d_errors.overall();
}

void signal_channel::update_errors()
{
    if (d_fading == fading::off)
        return;
    status.error = {d_recent_estimate, d_residue.recent()};
    status.overall_error = {d_overall_estimate, d_residue.overall()};
}

phasor signal_channel::mean_change(int64_t begin, int64_t end) const
{
    phasor sum = 0;
    for (const z_sampler::run& piece : d_pieces) {
        const int64_t from = std::max(begin - d_begin, piece.begin),
                      to = std::min(end - d_begin, piece.end);
        const double middle =
            static_cast<double>(from + to - 1) / 2 - static_cast<double>(piece.begin);
        if (from < to)
            sum += static_cast<double>(to - from) * (piece.z + middle * piece.step - 1.0);
    }
    return sum / static_cast<double>(end - begin);
}

double signal_channel::largest_change() const
{
    double largest = 0;
    for (const auto& [begin, end, z, step] : d_pieces)
        largest = std::max({largest, std::norm(z - 1.0),
                            std::norm(z + static_cast<double>(end - begin) * step - 1.0)});
    return largest;
}

void signal_channel::prepare_ahead(int64_t begin, int64_t end, int64_t margin)
{
    if (d_fading == fading::off)
        return;
    if (const int64_t gone = lock->lost_at().value_or(INT64_MAX); gone > begin)
        lock->settle(begin - margin, std::min(end + margin, gone), d_errors);
}

void signal_channel::draw_change(planar out, int64_t begin, int64_t end, chip_edges edges) const
{
    auto piece =
        std::partition_point(d_pieces.begin(), d_pieces.end(), [&](const z_sampler::run& each) {
            return d_begin + each.end <= std::min(begin, d_end - 1);
        });
    for (; piece != d_pieces.end() && d_begin + piece->begin < std::max(end, d_begin + 1);
         ++piece) {
        // The first and last pieces go on into the margins.
        const int64_t from = piece->begin == 0 ? begin : std::max(begin, d_begin + piece->begin);
        const int64_t to =
            d_begin + piece->end == d_end ? end : std::min(end, d_begin + piece->end);
        const phasor z_there =
            piece->z + static_cast<double>(from - d_begin - piece->begin) * piece->step;
        lock->draw_exact(out + (from - begin), from, to, z_there - 1.0, piece->step, edges);
    }
}

} // namespace gr::scint::core
