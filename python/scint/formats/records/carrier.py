"""Takes the receiver's clock steps and the satellite's motion out of a continuous phase."""

import numpy as np

from ..._base.bands import band_frequency
from ..._base.types import Flags, Reals

_KNOT_SECONDS = 120.0  # a cubic follows an orbit over this long, and fading is far faster
_LEAST_ROWS_A_KNOT = 20
_MEAN_SECONDS = 6.0  # several times as long as a fade
_NEIGHBOURS = 9  # steps whose median gives the Doppler
_JUMP_CYCLES = 20  # no ionosphere moves the phase so far in a step of up to a second


def without_steps(
    times: Reals, phase: Reals, band: str | float | None, gaps: Flags
) -> tuple[Reals, Flags]:
    """The phase less its clock steps of whole milliseconds, and the steps at which it still jumps.

    `gaps` marks the steps across which the phase need not be continuous.
    """
    from scipy import ndimage

    seconds, cycles = np.diff(times), np.diff(phase) / (2 * np.pi)
    # Less the Doppler's drift, so that the median holds at the ends too.
    doppler = cycles / seconds
    drift = (
        np.median(np.diff(doppler) / seconds[1:]) * (times[1:] - times[0])
        if doppler[1:].size
        else 0
    )
    usual = ndimage.median_filter(doppler - drift, _NEIGHBOURS, mode="mirror") + drift
    excess = cycles - usual * seconds
    limit = _JUMP_CYCLES * np.maximum(1, seconds) ** 2
    jumps = (np.abs(excess) > limit) & ~gaps
    millisecond = band_frequency(band or "L1") / 1000
    whole = np.round(excess / millisecond) * millisecond
    is_clock = jumps & (whole != 0) & (np.abs(excess - whole) < limit)
    # What is left of a step beyond half a cycle is the Doppler over that millisecond.
    removed = np.where(is_clock, np.where(np.abs(excess - whole) < 0.5, whole, excess), 0)
    return phase - 2 * np.pi * np.r_[0, np.cumsum(removed)], jumps & ~is_clock


def _spline(times: Reals, phase: Reals) -> Reals:
    """The best cubic spline, which is one cubic for a record of under four minutes."""
    from scipy import interpolate

    degree = min(3, len(times) - 1)
    pieces = max(1, int(min(float(np.ptp(times)) / _KNOT_SECONDS, len(times) / _LEAST_ROWS_A_KNOT)))
    inner = times[len(times) * np.arange(1, pieces) // pieces]
    knots = np.r_[[times[0]] * (degree + 1), inner, [times[-1]] * (degree + 1)]
    return np.asarray(interpolate.make_lsq_spline(times, phase, knots, degree)(times))


def without_motion(times: Reals, phase: Reals, amplitude: Reals) -> Reals:
    """The phase less a smooth curve, still continuous."""
    from scipy import ndimage

    phase = phase - np.interp(times, times[[0, -1]], phase[[0, -1]])  # keeps the last digits
    phase -= _spline(times, phase)
    # The whole cycles that deep fades add bend that fit. The phase of the mean of z has none.
    rows = min(len(times), max(1, round(_MEAN_SECONDS * len(times) / float(np.ptp(times)))))
    for _ in range(2):
        i, q = (ndimage.uniform_filter1d(amplitude * f(phase), rows) for f in (np.cos, np.sin))
        phase -= _spline(times, np.unwrap(np.arctan2(q, i)))
    return phase
