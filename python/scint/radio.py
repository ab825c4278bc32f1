"""Fits a stream to a radio: to the rate that it really runs at, and to its converter."""

from fractions import Fraction

from gnuradio import analog, blocks, filter, gr

__all__ = ["match_converter", "match_rate"]

_LARGEST_DECIMATION = 10_000  # the filter grows with it
_PASSBAND = 0.45  # of the lower rate, on each side of the carrier
_HACKRF_SCALE = 127  # the integer that SoapyHackRF makes of 1.0


def match_rate(rate: float, radio_rate: float) -> list[gr.basic_block]:
    """The blocks that take a complex stream from `rate` to `radio_rate`, both in Hz: none or one.

    Raises ValueError if the radio is too slow, or if no small ratio of integers joins the rates.
    A near ratio would not do: 0.1 ppm moves a GNSS code against its carrier by 30 m/s.
    """
    if not 0 < rate < float("inf"):
        raise ValueError(f"the sample rate must be positive and finite, got {rate}")
    if abs(radio_rate - rate) <= 1:  # some drivers cut their answer to whole hertz
        return []
    rates = f"the signal has {rate:.10g} samples a second and the radio runs at {radio_rate:.10g}"
    if not 2 * _PASSBAND * rate <= radio_rate <= 100 * rate:
        raise ValueError(f"{rates}: make the signal at a rate that the radio can do")
    ratio = Fraction(radio_rate / rate).limit_denominator(_LARGEST_DECIMATION)
    if abs(ratio * rate - radio_rate) > 0.01:
        raise ValueError(f"{rates}, which is no simple ratio: make the signal at a round rate")
    return [filter.rational_resampler_ccf(ratio.numerator, ratio.denominator, [], _PASSBAND)]


def match_converter(driver: str) -> list[gr.basic_block]:
    """The blocks to put between the limiter and the Soapy sink of `driver`: none or one.

    SoapyHackRF cuts samples to 8 bits towards zero, which turns a deep fade into silence.
    It also spoils the fade of a single satellite, which is far smaller than one step. Rounding
    the samples first, with dither, keeps every level right on average.
    """
    if driver != "hackrf":
        return []
    ports = gr.io_signature(1, 1, gr.sizeof_gr_complex)
    dithered = gr.hier_block2("hackrf_dither", ports, ports)
    add = blocks.add_cc()
    # Half a step each way in I and in Q; the source divides its amplitude by the root of 2.
    dither = analog.noise_source_c(analog.GR_UNIFORM, 0.5 * 2**0.5 / _HACKRF_SCALE, 1)
    dithered.connect(dither, (add, 1))
    dithered.connect(
        dithered,
        add,
        blocks.complex_to_interleaved_char(True, _HACKRF_SCALE),
        # Slightly large, so that the driver's cut lands on the same integer.
        blocks.interleaved_char_to_complex(True, _HACKRF_SCALE - 0.01),
        dithered,
    )
    return [dithered]
