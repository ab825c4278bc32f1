"""What the amplitude alone tells."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .. import _native
from .._base.arrays import checked_z
from .._base.types import Complexes, Reals

_BINS = 8  # as in the paper's Table I
_LEAST_PER_BIN = 5  # the usual rule for a chi-square test
_WEAKEST_S4 = 1e-3  # below it, the amplitudes are too alike to sort into bins
_JUMP_POWER_RATIO = 100  # a fade's phase jump is taken across its lowest 20 dB


def relative_power(series: Complexes) -> Reals:
    """|z|^2 over its mean."""
    power = (np.abs(series) / np.abs(series).max()) ** 2
    return power / power.mean()


def s4(z: ArrayLike) -> float:
    """The standard deviation of the intensity |z|^2 over its mean."""
    return float(relative_power(checked_z(z)).std())


@dataclass(frozen=True)
class ChiSquare:
    """A good fit has a statistic near bins - 1. NaN where a distribution does not apply."""

    samples: int
    bins: int
    rice: float
    nakagami: float


def chi_square(z: ArrayLike, rate: float, tau0: float) -> ChiSquare:
    """Fit of Rice and Nakagami-m to amplitudes 2 tau0 apart, in equally likely bins.

    Both take the record's own S4. It needs 40 samples, so 80 tau0 of record.
    """
    from scipy import stats

    power = relative_power(checked_z(z))
    index = float(power.std())
    spacing = max(1, round(2 * _native.check_tau0(tau0) * _native.check_rate("rate", rate)))
    amplitudes = np.sqrt(power[::spacing])

    def statistic(probabilities: Reals) -> float:
        counts = np.histogram(probabilities, _BINS, (0, 1))[0]
        return float(stats.chisquare(counts).statistic)

    rice = nakagami = math.nan
    if len(amplitudes) >= _BINS * _LEAST_PER_BIN and _WEAKEST_S4 < index <= math.sqrt(2):
        nakagami = statistic(stats.nakagami.cdf(amplitudes, index**-2))
        # A Rayleigh record's S4 falls on either side of 1, where the Rice model ends.
        diffuse = _native.diffuse_power(min(index, 1))
        sigma = math.sqrt(diffuse / 2)
        rice = statistic(stats.rice.cdf(amplitudes / sigma, math.sqrt(1 - diffuse) / sigma))
    return ChiSquare(len(amplitudes), _BINS, rice, nakagami)


@dataclass(frozen=True)
class Fade:
    """One span below the threshold."""

    time: float  # of the lowest point, in s from the record's start
    depth_db: float  # below the mean power
    length: float  # in s below the threshold
    phase_jump_deg: float  # across the lowest 20 dB of the fade; NaN without phase


def check_threshold(name: str, threshold_db: float) -> float:
    """The depth that counts as a fade, if it is in range. An error calls it `name`."""
    return _native.check_positive(name, threshold_db, 200, " dB")


def fades(
    z: ArrayLike, rate: float, threshold_db: float = 10.0, has_phase: bool = True
) -> list[Fade]:
    """Each span more than `threshold_db` below the mean power."""
    series = checked_z(z)
    _native.check_rate("rate", rate)
    power, phase = relative_power(series), np.unwrap(np.angle(series))
    below = power < 10 ** (-check_threshold("threshold_db", threshold_db) / 10)
    edges = np.flatnonzero(np.diff(np.r_[False, below, False])).reshape(-1, 2)
    found = []
    for start, end in edges.tolist():
        lowest = start + int(np.argmin(power[start:end]))
        # A long fade wanders before and after its jump, so look only where it is near its lowest.
        outside = start + np.flatnonzero(power[start:end] > _JUMP_POWER_RATIO * power[lowest])
        before = outside[outside < lowest].max(initial=max(start - 1, 0))
        after = outside[outside > lowest].min(initial=min(end, len(phase) - 1))
        jump = phase[after] - phase[before] if has_phase else math.nan
        depth = -10 * math.log10(power[lowest]) if power[lowest] else math.inf
        found.append(Fade(lowest / rate, depth, (end - start) / rate, math.degrees(jump)))
    return found
