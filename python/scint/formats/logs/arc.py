"""What every reader of logs returns."""

from dataclasses import dataclass

import numpy as np

from ..._base.satellites import Satellite
from ..._base.types import Integers, Reals
from .signals import LoggedSignal

_LONGEST_STEP = 1.5  # in usual steps: a longer one means that a row is missing
_USUAL_OF = 31  # steps, so that a log may change its rate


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


def unbroken_rows(times: Reals, present: Integers, relocked: Integers) -> list[Integers]:
    """Of one signal's rising `times`, the runs of `present` rows with no outage between.

    `relocked` are the rows at which the receiver says that it has lost lock since the last.
    """
    from scipy import ndimage  # slow to load, and the blocks import this module

    if len(present) < 2:
        return [present] if len(present) else []
    steps = np.diff(times)
    usual = np.full(len(steps), np.sort(steps)[(len(steps) - 1) // 2])
    if len(steps) > _USUAL_OF:
        usual = ndimage.median_filter(steps, _USUAL_OF, mode="reflect")
    before = present[:-1]
    broken = (
        (np.diff(present) > 1)
        | (steps[before] > _LONGEST_STEP * usual[before])
        | np.isin(present[1:], relocked)
    )
    return np.split(present, np.flatnonzero(broken) + 1)


def mean_cn0(power: Reals) -> float:
    """In dB-Hz, from C/N0 as ratios. Fading leaves their mean alone, but not that of decibels."""
    return float(10 * np.log10(power.mean()))
