"""A receiver's phases on one grid of time."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..types import Integers, Reals

_TIME_TOLERANCE = 2e-3  # in s: clock steps move a receiver's epochs off their grid


@dataclass(frozen=True)
class Phase:
    """One signal's rows. It is continuous for as long as its value in `runs` stays the same."""

    times: Reals
    radians: Reals
    runs: Integers
    power: Reals  # 1 without fading
    carrier: float  # in Hz
    source: object  # phases from one source may share their fading, and cannot vouch for each other


def usual_step(phases: Sequence[Phase]) -> float:
    """Between two rows, in the middling signal."""
    steps = [np.diff(each.times)[np.diff(each.runs) == 0] for each in phases]
    medians = [float(np.median(each)) for each in steps if len(each)]
    return float(np.median(medians)) if medians else 1.0


def epochs(phases: Sequence[Phase], least_step: float) -> Reals:
    """Some of the rows' own times, about `least_step` apart or more."""
    step = usual_step(phases)
    length = step * max(1, round(least_step / step))
    origin = max(phases, key=lambda each: len(each.times)).times[0] - step / 2
    times = np.unique(np.concatenate([each.times for each in phases]))
    return np.asarray(times[np.unique((times - origin) // length, return_index=True)[1]])


def changes_on(grid: Reals, times: Reals, values: Reals, runs: Integers) -> Reals:
    """How `values` change over each step of `grid`, or NaN unless one of `runs` covers it."""
    after = np.searchsorted(times, grid - _TIME_TOLERANCE)
    before = np.searchsorted(times, grid + _TIME_TOLERANCE, "right") - 1
    start, end = before[:-1], after[1:]
    covered = (start >= 0) & (end < len(times))
    covered &= runs[np.maximum(start, 0)] == runs[np.minimum(end, len(times) - 1)]
    return np.where(covered, np.diff(np.interp(grid, times, values)), np.nan)
