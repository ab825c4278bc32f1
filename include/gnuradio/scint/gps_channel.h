#pragma once

#include <gnuradio/block.h>
#include <gnuradio/scint/api.h>

#include <optional>

namespace gr::scint
{

/*!
 * \brief gnss_channel for GPS L1 C/A alone, with satellites given by PRN.
 *
 * It gives the same samples, and has the same ports and commands. z is that of a channel with the
 * same seed and the PRN as its stream.
 */
class SCINT_API gps_channel : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<gps_channel>;

    static constexpr double default_bandwidth = 0;

    //! cn0 (dB-Hz) and doppler (Hz) are the input's, as last measured; NaN if never found.
    struct satellite_status {
        int prn;
        bool locked;
        double cn0, doppler;
        double error_db; //!< as in gnss_channel
    };

    /*!
     * \param samp_rate in Hz, 2e6 to 1e8
     * \param prns each 1 to 32, and listed once
     * \param s4 one value for each PRN, or one for all
     * \param tau0 likewise, in s
     * \param seed names the histories
     * \param intermediate_frequency where L1 lies in the stream, in Hz
     * \param bandwidth of the carrier's filter, 1 to 50 Hz; 0 lets it follow the noise and motion
     */
    static sptr make(double samp_rate, const std::vector<int>& prns, const std::vector<double>& s4,
                     const std::vector<double>& tau0, uint64_t seed = 0,
                     double intermediate_frequency = 0.0, double bandwidth = default_bandwidth);

    //! One value for each PRN, or one for all.
    virtual void set_s4(const std::vector<double>& s4) = 0;
    virtual void set_tau0(const std::vector<double>& tau0) = 0;

    virtual std::vector<int> prns() const = 0;
    //! NaN for a satellite that replays a history.
    virtual std::vector<double> s4() const = 0;
    virtual std::vector<double> tau0() const = 0;
    virtual double samp_rate() const = 0;
    virtual std::vector<satellite_status> status() const = 0;

    virtual void schedule(double time, std::optional<double> s4,
                          std::optional<double> tau0 = std::nullopt,
                          std::optional<double> ramp = std::nullopt,
                          std::optional<int> prn = std::nullopt) = 0;
    virtual void set_profile(const std::vector<double>& time, const std::vector<double>& s4,
                             const std::vector<double>& tau0,
                             std::optional<int> prn = std::nullopt) = 0;
    //! Gives one satellite a history, as replay does. Only before the first sample.
    virtual void set_replay(int prn, const std::vector<gr_complex>& z, double rate,
                            bool repeat = false) = 0;

    //! What the next sample gets. S4 is 0 while a satellite is not locked.
    virtual std::vector<double> present_s4() const = 0;
    virtual std::vector<double> present_tau0() const = 0;
};

} // namespace gr::scint
