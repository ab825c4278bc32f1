#pragma once

#include <gnuradio/block.h>
#include <gnuradio/scint/api.h>

#include <optional>
#include <string>

namespace gr::scint
{

/*!
 * \brief Fades single satellites of any supported system inside a composite stream.
 *
 * Satellites are named as in RINEX, such as "G21", "E07", "C30", "J02" or "S37"; a bare number is a
 * GPS PRN. Each known signal of theirs that lies in the stream's band is found, tracked and faded,
 * data and pilot alike. The known signals are those that gnss_source makes. A satellite's signals
 * above 1.4 GHz share one z(t), and those below share another.
 *
 * It acquires and tracks each signal within 50 kHz of Doppler, and adds (z - 1) times its replica.
 * z runs on the stream's own time, and glides in over 1 s from the moment of lock. Everything else
 * passes unchanged, as does a signal that is absent, not yet locked or lost.
 *
 * Output sample n belongs to input sample n and keeps its tags. It leaves up to 37 ms later, so
 * that the replica can be smoothed from both sides. Restarting or unlocking the flowgraph drops
 * those samples, and the satellites are acquired again. The optional output 1 is the input, aligned
 * with output 0.
 *
 * The methods are thread-safe, and behave as those of fading_controls. `cmd` takes the same keys
 * and `satellite`; without one, a command is for all. `status` publishes a dict with the fields of
 * signal_status and `time` for each signal, once a second and when its lock changes. `z` publishes
 * the z that each signal got, ten times a second: a dict of `satellite`, `signal`, `prn`, the
 * vector `z`, its `rate`, and the `time` of its first value. An absent or lost signal is logged.
 */
class SCINT_API gnss_channel : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<gnss_channel>;

    //! The values are the input's, as last measured, and NaN if the signal was never found.
    struct signal_status {
        std::string satellite, signal;
        int prn;
        bool locked;
        double cn0, doppler; //!< in dB-Hz and Hz
        //! How far the fading of the last 2 s is from the ideal, as it would be at S4 = 1.
        double error_db;
    };

    /*!
     * \param samp_rate in Hz, 2e6 to 1e8
     * \param satellites their names, each once; or just "all", for whichever are found
     * \param s4 one value for each satellite, or one for all
     * \param tau0 likewise, in s
     * \param seed names the histories
     * \param frequency the radio frequency that lies at 0 Hz in the stream, in Hz
     * \param bandwidth of the carrier's filter, 1 to 50 Hz; 0 lets it follow the noise and motion
     */
    static sptr make(double samp_rate, const std::vector<std::string>& satellites,
                     const std::vector<double>& s4, const std::vector<double>& tau0,
                     uint64_t seed = 0, double frequency = 1575.42e6, double bandwidth = 0);

    //! With "all", every satellite that has a signal in the band. The lists below follow this one.
    virtual std::vector<std::string> satellites() const = 0;
    virtual double samp_rate() const = 0;
    virtual double frequency() const = 0;
    //! One for each signal of a named satellite; with "all", for each that has been found.
    virtual std::vector<signal_status> status() const = 0;

    virtual void set_s4(const std::vector<double>& s4) = 0;
    virtual void set_tau0(const std::vector<double>& tau0) = 0;
    virtual std::vector<double> s4() const = 0;
    virtual std::vector<double> tau0() const = 0;
    virtual std::vector<double> present_s4() const = 0;
    virtual std::vector<double> present_tau0() const = 0;

    //! Without a satellite, these two are for all.
    virtual void schedule(double time, std::optional<double> s4,
                          std::optional<double> tau0 = std::nullopt,
                          std::optional<double> ramp = std::nullopt,
                          const std::optional<std::string>& satellite = std::nullopt) = 0;
    virtual void set_profile(const std::vector<double>& time, const std::vector<double>& s4,
                             const std::vector<double>& tau0,
                             const std::optional<std::string>& satellite = std::nullopt) = 0;
    //! Gives one satellite a history, as replay does. Only before the first sample.
    virtual void set_replay(const std::string& satellite, const std::vector<gr_complex>& z,
                            double rate, bool repeat = false) = 0;
};

} // namespace gr::scint
