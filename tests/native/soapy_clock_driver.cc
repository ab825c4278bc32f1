// A Soapy transmitter with no hardware: it consumes samples by the clock out of a FIFO, records
// them, and counts underruns. Arguments: record=PATH for the cf32 samples, report=PATH for JSON.
#include <SoapySDR/Device.hpp>
#include <SoapySDR/Registry.hpp>

#include <chrono>
#include <complex>
#include <fstream>
#include <thread>

namespace
{

using steady = std::chrono::steady_clock;

class clock_device : public SoapySDR::Device
{
public:
    explicit clock_device(SoapySDR::Kwargs args) : d_report(args["report"])
    {
        if (args.count("record"))
            d_record.open(args["record"], std::ios::binary);
    }

    size_t getNumChannels(int direction) const override { return direction == SOAPY_SDR_TX; }
    size_t getStreamMTU(SoapySDR::Stream*) const override { return 1 << 15; }
    SoapySDR::RangeList getSampleRateRange(int, size_t) const override { return {{1e3, 1e8}}; }
    void setSampleRate(int, size_t, double rate) override { d_rate = rate; }
    void setFrequency(int, size_t, double hz, const SoapySDR::Kwargs&) override
    {
        d_frequency = hz;
    }
    // Like a bladeRF's, the range does not include 0, and the radio does not start at its bottom.
    SoapySDR::Range getGainRange(int, size_t) const override { return {17, 73}; }
    void setGain(int, size_t, double gain) override { d_gain = gain; }

    SoapySDR::Stream* setupStream(int, const std::string&, const std::vector<size_t>&,
                                  const SoapySDR::Kwargs&) override
    {
        return reinterpret_cast<SoapySDR::Stream*>(this);
    }

    int writeStream(SoapySDR::Stream*, const void* const* buffers, size_t n, int&, long long,
                    long) override
    {
        const auto now = steady::now();
        if (now > d_empty_at) {
            d_underruns += d_samples > 0;
            d_empty_at = now;
        }
        d_empty_at += std::chrono::duration_cast<steady::duration>(
            std::chrono::duration<double>(static_cast<double>(n) / d_rate));
        d_samples += n;
        if (d_record.is_open())
            d_record.write(static_cast<const char*>(buffers[0]), n * sizeof(std::complex<float>));
        std::this_thread::sleep_until(d_empty_at - fifo_length);
        return static_cast<int>(n);
    }

    void closeStream(SoapySDR::Stream*) override
    {
        d_record.flush();
        std::ofstream report(d_report);
        report.precision(12);
        report << "{\"samples\": " << d_samples << ", \"underruns\": " << d_underruns
               << ", \"rate\": " << d_rate << ", \"frequency\": " << d_frequency
               << ", \"gain\": " << d_gain << "}\n";
    }

private:
    static constexpr std::chrono::milliseconds fifo_length{50};

    std::string d_report;
    std::ofstream d_record;
    steady::time_point d_empty_at;
    size_t d_samples = 0, d_underruns = 0;
    double d_rate = 1e6, d_frequency = 0, d_gain = 60;
};

const SoapySDR::Registry registration(
    "scint_clock", [](const SoapySDR::Kwargs& args) { return SoapySDR::KwargsList{args}; },
    [](const SoapySDR::Kwargs& args) -> SoapySDR::Device* { return new clock_device(args); },
    SOAPY_SDR_ABI_VERSION);

} // namespace
