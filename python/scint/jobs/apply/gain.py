"""The one fixed gain that keeps a faded stream inside its output format."""

import math
from dataclasses import dataclass

import numpy as np

from ... import _native
from ..._base.arrays import mean_power
from ..._base.spelling import spelled
from ..._base.types import Complexes, Reals
from ..._base.warnings import warn

# A fifth of the promised 1e-5: clipping comes in bursts, so one run scatters about its mean.
_CLIPPED_SHARE = 2e-6
_BINS = 128  # of sample sizes; rounding the peak up to one costs under 0.1 dB
# Times the median magnitude, which is beyond the peaks of noise or of many satellites together.
_LARGEST_SATELLITES = 4.2
_FEW_STEPS = 3  # an RMS below this many quantiser steps buries a 10 dB fade
_NEGLIGIBLE_ERFC = 6  # where it has fallen to 1e-17


@dataclass(frozen=True)
class FadingBounds:
    """How far z can take a sample: the model's highest S4, or a replayed history's peak |z|."""

    s4: float = 0.0
    peak: float = 1.0
    only_satellites: bool = False  # and not the whole stream


def _erfc(x: Reals) -> Reals:
    """SciPy's would take longer to load than this takes to run."""
    values, matters = np.zeros(len(x)), x < _NEGLIGIBLE_ERFC
    values[matters] = list(map(math.erfc, x[matters].tolist()))
    return values


def _parts(sample_format: _native.SampleFormat) -> int:
    """How many numbers share a sample's power."""
    return 1 if sample_format.is_real else 2


def _magnitudes(samples: Complexes, in_format: _native.SampleFormat) -> Reals:
    """Of a real signal they are its envelope, to which a turn of the phase can bring a sample."""
    real, imaginary = samples.real.astype(float), samples.imag.astype(float)
    if in_format.is_real:
        imaginary = np.fft.irfft(-1j * np.fft.rfft(real), len(real))
    magnitudes: Reals = np.sqrt(real**2 + imaginary**2)
    return magnitudes


def _sizes(samples: Complexes, in_format: _native.SampleFormat) -> tuple[Reals, Reals, Reals]:
    """The distribution of (|I| or |Q|, magnitude), rounded up to a grid, and each cell's share."""
    parts = [samples.real, samples.imag][: _parts(in_format)]
    part, magnitude = np.abs(parts, dtype=float), _magnitudes(samples, in_format)
    top_part, top = part.max(), magnitude.max()
    cells = np.ceil(part / top_part * _BINS) * (_BINS + 1) + np.ceil(magnitude / top * _BINS)
    counts = np.bincount(cells.astype(int).ravel())
    cell = np.flatnonzero(counts)

    # The probe is too short to show the rarest peaks. Extend its tail as a Gaussian's would go on.
    common, rare = np.quantile(part, [0.99, 0.999]) ** 2
    decades = np.arange(2, 6)
    tail = np.minimum(np.sqrt(rare + (rare - common) * (decades + 0.5)), in_format.highest)
    return (
        np.r_[cell // (_BINS + 1) * top_part / _BINS, tail],
        np.r_[cell % (_BINS + 1) * top / _BINS, tail],
        np.r_[counts[cell] / part.size, 1e-3 * 10.0**-decades],
    )


def _median(sizes: Reals, shares: Reals) -> float:
    """Of those that are not 0, which may be silence."""
    order = np.argsort(sizes)
    below = np.cumsum((shares * (sizes > 0))[order])
    return float(sizes[order[np.searchsorted(below, below[-1] / 2)]])


def fitting_gain(
    samples: Complexes,
    in_format: _native.SampleFormat,
    bounds: FadingBounds,
    noise_power: float,
    full_scale: float,
) -> float:
    """The largest gain in whole dB, at most 0, at which next to no sample passes `full_scale`."""
    part, magnitude, share = (
        _sizes(samples, in_format) if samples.any() else np.array([[0], [0], [1]])
    )
    diffuse = _native.diffuse_power(bounds.s4)
    # Pulses of interference stand far above the satellites, and do not fade with them.
    most = _LARGEST_SATELLITES * _median(magnitude, share) if bounds.only_satellites else math.inf
    fading_part, fading = np.minimum(part, most), np.minimum(magnitude, most)
    # Given the input, each part of x z + noise is Gaussian. A replayed z may have any phase.
    mean = np.sqrt(1 - diffuse) * fading_part if bounds.peak == 1 else bounds.peak * fading
    mean += part - fading_part
    width = np.sqrt(diffuse * fading**2 + 2 * noise_power / _parts(in_format)) + 1e-30

    def clipped_share(gain_db: int) -> float:
        limit = full_scale * (1 + 1e-6) / 10 ** (gain_db / 20)
        of_parts = share @ (_erfc((limit - mean) / width) + _erfc((limit + mean) / width)) / 2
        return float(_parts(in_format) * of_parts)

    # Bisection over whole dB, from the lowest gain that is allowed. 0 dB is tried first.
    fits, clips = -200, 1
    while clips - fits > 1:
        middle = 0 if clips == 1 else (fits + clips) // 2
        fits, clips = (middle, clips) if clipped_share(middle) <= _CLIPPED_SHARE else (fits, middle)
    return float(fits)


def choose_gain(
    probe: Complexes,
    in_format: _native.SampleFormat,
    out_format: _native.SampleFormat,
    bounds: FadingBounds,
    noise_power: float,
    asked_db: float | None,
) -> float:
    """The output's gain in dB. It is fixed for the whole run, as an AGC would undo the fading."""
    if asked_db is not None:
        gain_db = _native.check_gain("gain", asked_db)
    elif math.isinf(out_format.highest) or (
        (bounds.s4, bounds.peak) == (0, 1) and not noise_power and in_format.name == out_format.name
    ):
        gain_db = 0.0
    else:
        gain_db = fitting_gain(probe, in_format, bounds, noise_power, out_format.highest)
    if out_format.name == "1bit" and not noise_power:
        warn(
            f"1bit output keeps no amplitude; add {spelled('cn0')} so that fades show against noise"
        )
    return gain_db


def warn_of_few_steps(
    probe: Complexes, out_format: _native.SampleFormat, noise_power: float, gain_db: float
) -> None:
    """For a stream that fades as a whole."""
    rms = math.sqrt((mean_power(probe) + noise_power) / _parts(out_format)) * 10 ** (gain_db / 20)
    if 0 < rms < _FEW_STEPS * out_format.step:
        warn(
            f"the output's RMS is only {rms / out_format.step:.2g} steps of {out_format.name}, "
            f"which distorts deep fades; raise it with {spelled('gain')}, or choose a wider "
            f"{spelled('out_format')}"
        )


def float_advice(
    probe: Complexes,
    in_format: _native.SampleFormat,
    bounds: FadingBounds,
    noise_power: float,
    gain_db: float,
) -> list[str]:
    """A note if floats may pass 1.0: they never clip here, but a radio's converter wraps them."""
    safe_db = fitting_gain(probe, in_format, bounds, noise_power, 1.0)
    if safe_db == 0 or gain_db <= safe_db:
        return []
    return [
        f"Peaks can pass a radio's full scale of 1.0; to transmit, use {spelled('gain', safe_db)}."
    ]
