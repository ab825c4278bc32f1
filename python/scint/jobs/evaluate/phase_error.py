"""True minus measured carrier phase, without the satellite's motion and the receiver's clock."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage, signal

from ..._base.types import Complexes, Integers, Reals
from . import trend
from .outages import Span
from .signal_log import SignalLog, stretch_numbers

RATE_SECONDS = 0.2  # the trend is built from rates this long, so that a slip spoils one or two
_SMOOTHING_SECONDS = 1.0  # much slower than a carrier loop, so that its jitter is left in
_FEWEST_RATES = 5  # fewer cannot tell a trend from a slip
SLOW_STEP = 0.4  # in s: a median of rates so far apart is too slow for a clock's wander
_SLOW_WIDTH = 2.0  # in rows: the smoothing that takes its place
_CLOCK_STEP = 1e-3  # in s: receivers move their clocks by multiples of this
_CLOCK_STEP_TOLERANCE = 1e-4  # of it: Doppler and a crystal's error stretch it by less


@dataclass(frozen=True)
class Difference:
    """True minus measured phase, at the stream's times. It is continuous within each of `runs`."""

    rows: Integers  # those of the signal's log
    times: Reals
    z: Complexes
    true_radians: Reals  # the unwrapped phase of z
    radians: Reals
    runs: Integers

    def less(self, radians: Reals) -> "Difference":
        """With a part of it taken away."""
        return replace(self, radians=self.radians - radians)

    def outside(self, spans: list[Span]) -> tuple["Difference", Integers]:
        """Without its rows within `spans`, and the indices of those that are left."""
        if not spans:
            return self, np.arange(len(self.times))
        # A span of one step holds no row, and still breaks the run.
        stretches = stretch_numbers(self.times, [(a + 1e-6, b - 1e-6) for a, b in spans])
        at = np.flatnonzero(stretches % 2 == 0)
        runs = (self.runs + stretches)[at]
        phases = self.true_radians[at], self.radians[at]
        return Difference(self.rows[at], self.times[at], self.z[at], *phases, runs), at

    def slices(self) -> list[slice]:
        """One for each run."""
        starts = np.flatnonzero(np.diff(self.runs, prepend=-1)).tolist()
        return [slice(*ends) for ends in zip(starts, [*starts[1:], len(self.runs)], strict=False)]


def _clock_steps(times: Reals, phase: Reals, carrier: float, step: float) -> Reals:
    """1 between the rows where the phase or the time jumps by whole milliseconds, and else 0."""
    steps = np.diff(times)
    jumps = np.diff(phase) - np.median(np.diff(phase) / steps) * steps
    count = np.abs(jumps) / (2 * np.pi * carrier * _CLOCK_STEP)
    in_phase = (count > 0.5) & (np.abs(count - np.round(count)) < _CLOCK_STEP_TOLERANCE * count)
    shift = np.abs(steps - step) / _CLOCK_STEP
    in_time = (shift > 0.5) & (np.abs(shift - np.round(shift)) < 0.01) & (steps < 1.5 * step)
    # Times that are only rounded, or a change of rate, are off the usual step all along.
    neighbours = np.r_[False, in_time[:-1]] | np.r_[in_time[1:], False]
    return np.asarray(in_phase | (in_time & ~neighbours & (in_time.mean() < 0.05)), float)


def difference(log: SignalLog, rows: Integers, offset: float, reading: int) -> Difference:
    """For some of a log's rows, with `offset` as the log's time at the start of the stream."""
    times, measured = log.times[rows] - offset, log.phase(reading)[rows]
    z, true_phase = log.truth.at(times)
    runs = log.arc_of_row[rows]
    if len(rows) > 1:
        runs = (
            runs + np.r_[0, np.cumsum(_clock_steps(times, measured, log.exact_carrier, log.step))]
        )
    return Difference(
        rows.astype(np.int32), times, z, true_phase, true_phase - measured, runs.astype(np.int32)
    )


def rates_of(raw: Difference, step: float) -> tuple[Reals, Reals]:
    """Times, and the difference's rate of change around each in rad/s."""
    times, length = raw.times, step * max(1, round(RATE_SECONDS / step))
    begins = np.repeat(*np.unique(raw.runs, return_index=True, return_counts=True)[1:])
    ticks = np.floor((times - times[begins] + step / 2) / length)
    at = np.flatnonzero((np.diff(ticks, prepend=-1) != 0) | (np.diff(raw.runs, prepend=-1) != 0))
    within = np.diff(raw.runs[at]) == 0
    middles = (times[at][1:] + times[at][:-1]) / 2
    return middles[within], (np.diff(raw.radians[at]) / np.diff(times[at]))[within]


def _trend(raw: Difference, step: float) -> Reals | None:
    """The satellite's motion and the clock's drift. One fit spans all runs, so short ones count."""
    times, (middles, rates) = raw.times, rates_of(raw, step)
    if len(rates) < _FEWEST_RATES:
        return None
    fitted = trend.orbit(middles, rates)
    if step < SLOW_STEP:
        wander = trend.running_median(rates - fitted)
    else:
        # Doubling the angle hides the slips, and leaves a multiple of half a cycle to be found.
        turns = (rates - fitted) * step
        doubled = ndimage.gaussian_filter1d(np.exp(2j * turns), _SLOW_WIDTH)
        wander = np.unwrap(np.angle(doubled)) / 2
        wander = (wander + np.pi * trend.running_median(np.round((turns - wander) / np.pi))) / step
    between = (times[1:] + times[:-1]) / 2
    slope = np.median(np.diff(fitted) / np.diff(middles))  # carries the rate on past either end
    rate = slope * between + np.interp(between, middles, fitted + wander - slope * middles)
    return np.asarray(np.r_[0, np.cumsum(rate * np.diff(times))])


def detrended(raw: Difference, step: float) -> Difference | None:
    """Less what its own rates show of motion and drift, or None if there are too few rows."""
    moved = _trend(raw, step) if len(raw.times) > _FEWEST_RATES and step else None
    return None if moved is None else raw.less(moved)


def phase_error(raw: Difference, step: float) -> Reals | None:
    """With everything slow taken out and the slips left in, or None if there are too few rows."""
    left = detrended(raw, step)
    return levelled(left) if left else None


def levelled(raw: Difference) -> Reals:
    """A difference that has no Doppler left, less what still wanders in it."""
    error = raw.radians.copy()
    for run in raw.slices():
        own = error[run] - error[run][0]
        steps = np.diff(raw.times[run])
        width = max(3.0, _SMOOTHING_SECONDS / np.median(steps)) if len(steps) else 1.0
        # Doubling the angle hides half-cycle slips, so what still wanders can be smoothed out.
        weighted = np.abs(raw.z[run]) ** 2 * np.exp(2j * own)
        doubled = _gaussian(weighted, min(width, len(own)))
        error[run] = own - np.unwrap(np.angle(doubled)) / 2
    return error


def _gaussian(values: Complexes, width: float) -> Complexes:
    """By FFT, since a log at 1000 Hz makes the window thousands of rows long."""
    reach = int(4 * width + 0.5)
    window = np.exp(-0.5 * (np.arange(-reach, reach + 1) / width) ** 2)
    return np.asarray(signal.oaconvolve(np.pad(values, reach, "symmetric"), window, "valid"))
