"""What every reader of logs returns."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..._base.satellites import Satellite
from ..._base.types import Integers, Reals
from .signals import LoggedSignal

_LONGEST_STEP = 1.5  # in usual steps: a longer one means that a row is missing
_SURE_GAP = 1.8  # in short steps: times that were stamped on arrival scatter by less
_USUAL_OF = 20  # steps before, or after, so that a log may change its rate
_MOST_DAMAGED = 2  # rows in a row, over which a lock is taken to have held
_PIECE = 1 << 16


@dataclass(frozen=True)
class Arc:
    """One signal's phase, for as long as it is continuous."""

    satellite: Satellite | None
    times: Reals
    phase: Reals
    # What the phase may have to be multiplied by to be radians of z, the likeliest first.
    scales: tuple[float, ...]
    power: Reals | None
    cn0: float
    ends_in_loss: bool  # the log goes on, but not with this lock
    band: str | None = None
    signal: str | None = None
    log_span: tuple[float, float] | None = None  # the file's first and last time, tracked or not
    epoch: float | None = None  # in a log with dates, the GPS time at which `times` is 0
    # Where a dump leaves it open, all that this arc may be of. `satellite` is then only a default.
    candidates: tuple[LoggedSignal, ...] = ()
    # Times at which the receiver may have added half a cycle, having read the data's polarity.
    corrections: tuple[float, ...] = ()
    # In Hz, where the log names its signal. On GLONASS's channels it is not the middle of `band`.
    carrier: float | None = None


def _usual(steps: Reals) -> Reals:
    """Along the last axis: the median, unless that is a gap, as it is in a sparse log."""
    ordered, count = np.sort(steps), steps.shape[-1]
    short, median = ordered[..., count // 10], ordered[..., (count - 1) // 2]
    return np.where(median < _SURE_GAP * short, median, short)


def _usual_steps(steps: Reals, at: Integers) -> Reals:
    """The log's own step around each of those `at`."""
    if len(steps) <= _USUAL_OF:
        return np.full(len(at), _usual(steps))
    sides, usual = sliding_window_view(steps, _USUAL_OF), []
    for piece in np.array_split(at, 1 + len(at) // _PIECE):
        firsts = np.clip([piece - _USUAL_OF + 1, piece], 0, len(sides) - 1)
        usual.append(_usual(sides[firsts]).max(axis=0))
    return np.concatenate(usual)


def unbroken_rows(
    times: Reals, present: Integers, relocked: Integers, after_damage: Integers | None = None
) -> list[Integers]:
    """Of one signal's rising `times`, the runs of `present` rows with no outage between.

    `relocked` are the rows at which the receiver says that it has lost lock since the last.
    Just before the rows `after_damage` the file could not be read, which is not the receiver's
    fault.
    """
    if len(present) < 2:
        return [present] if len(present) else []
    steps = np.diff(times)
    longest = np.full(len(steps), _LONGEST_STEP)
    if after_damage is not None:
        longest[after_damage[after_damage > 0] - 1] += _MOST_DAMAGED
    is_gap = steps > longest * steps.min()  # most steps are cleared without a median
    if len(at := np.flatnonzero(is_gap)):
        is_gap[at] = steps[at] > longest[at] * _usual_steps(steps, at)
    broken = (np.diff(present) > 1) | is_gap[present[:-1]] | np.isin(present[1:], relocked)
    return np.split(present, np.flatnonzero(broken) + 1)


def mean_cn0(power: Reals) -> float:
    """In dB-Hz, from C/N0 as ratios. Fading leaves their mean alone, but not that of decibels."""
    return float(10 * np.log10(power.mean()))
