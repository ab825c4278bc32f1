"""How well a log follows its truth, for each offset between their times.

Both are reduced to second differences, which an orbit and a slow clock hardly show in. The phase's
are doubled and taken as angles, which hides slips. The difference between two satellites hides the
clock altogether.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import signal, special

from ..._base.common_mode.phases import changes_on
from ..._base.types import Complexes, Integers, Reals
from . import trend
from .signal_log import SignalLog, common_grid
from .truth import Truth

_SEARCH_STEP = 0.02  # in s: the fastest fading changes little in half of this
_LONG_SEARCH_STEP, LONG_SECONDS = 0.05, 7200.0  # for a log and a truth that are longer together
_MOST_SECONDS = 1800.0  # that are compared at one offset
_ORBIT_SECONDS = 1800.0  # that one polynomial follows
_BLOCK = 1 << 14  # so many of those steps of the truth are held at a time
_MOST_SIGNALS = 4  # more would only make the search slower
_FEWEST_VALUES = 8
_SPACINGS = (0.2, 1.0)  # in s: fast fading shows best at the one, and slow or weak at the other


class Likeness(NamedTuple):
    """The evidence that a log follows its truth at one offset."""

    gain: float  # the logarithm of how much likelier the log is with the truth than without
    breadth: float  # in standard errors. One fade that matches by chance leaves it below 2
    coherence: float  # from 0 to 1: how steady the worst phase is once the truth is taken out


@dataclass(frozen=True)
class _Channel:
    """Second differences from the log, NaN in outages, and the truth that should explain them."""

    values: Complexes
    truth: Truth
    reference: Truth | None = None


def _steadiness(coherence: float) -> float:
    """The log-likelihood of each angle under a von Mises law, less that under an even one."""
    mean = min(coherence, 1 - 1e-9)
    kappa = mean * (2 - mean**2) / (1 - mean**2)
    return kappa * (mean - 1) - math.log(special.i0e(kappa))


def _redundancy(values: Complexes) -> float:
    """How many neighbouring values count as one, by Bartlett's formula."""
    centred = values - values.mean()
    lags = range(1, min(6, len(values) // 4))
    power = float(np.vdot(centred, centred).real) + 1e-30
    return 1 + 2 * sum(abs(np.vdot(centred[lag:], centred[:-lag]) / power) ** 2 for lag in lags)


@dataclass(frozen=True)
class Comparison:
    """One way to compare: phases in one `reading` of their unit and sign, or else amplitudes."""

    times: Reals
    spacing: float
    channels: list[_Channel]
    reading: int | None
    is_differenced: bool = True

    def _expected(self, channel: _Channel, times: Reals) -> Complexes:
        def of(truth: Truth) -> Complexes:
            if not self.is_differenced:
                return np.abs(truth.roughly_at(times)).astype(complex)
            before, now, after = (truth.roughly_at(times + k * self.spacing) for k in (-1, 0, 1))
            if self.reading is None:
                return np.asarray(np.abs(before) - 2 * np.abs(now) + np.abs(after), complex)
            return np.exp(2j * np.angle(before * after * np.conj(now) ** 2))

        own = of(channel.truth)
        return own * np.conj(of(channel.reference)) if channel.reference else own

    def _span(self, channel: _Channel) -> tuple[float, float]:
        return channel.truth.span[0] + self.spacing, channel.truth.span[1] - self.spacing

    def at(self, offset: float) -> Likeness | None:
        """None if the log and the fading have too little time in common."""
        gain, coherence, benefits = 0.0, 1.0, []
        for channel in self.channels:
            (start, end), times = self._span(channel), self.times - offset
            used = np.isfinite(channel.values) & (times >= start) & (times <= end)
            if np.count_nonzero(used) < _FEWEST_VALUES:
                continue
            rows = _liveliest(
                channel.values, np.flatnonzero(used), round(_MOST_SECONDS / self.spacing)
            )
            seen, expected = channel.values[rows], self._expected(channel, times[rows])
            if self.reading is None:
                x, y = seen.real - seen.real.mean(), expected.real - expected.real.mean()
                x, y = x / (x.std() + 1e-30), y / (y.std() + 1e-30)
                correlation = float(np.clip(np.mean(x * y), 0, 1 - 1e-9))
                each, benefit = -math.log(1 - correlation**2) / 2, x**2 - (x - y) ** 2
            else:
                left = seen * np.conj(expected)
                coherence = min(coherence, abs(left.mean()))
                each = _steadiness(abs(left.mean())) - _steadiness(abs(seen.mean()))
                benefit = _along_mean(left) - _along_mean(seen)
            redundancy = _redundancy(expected)
            gain += each * len(seen) / redundancy
            benefits.append((benefit.sum(), redundancy * np.sum(benefit**2)))
        if not benefits:
            return None
        total, square = np.sum(benefits, axis=0)
        return Likeness(gain, float(total / math.sqrt(square + 1e-30)), coherence)

    def _correlations(self, start: float, points: int, stride: int) -> Iterator[tuple[int, Reals]]:
        """In blocks, each with its first index. Element k has the log's end at the truth's point k.

        There are `stride` points in a step of the log.
        """
        step, length = self.spacing / stride, (len(self.times) - 1) * stride + 1
        backwards = np.zeros((len(self.channels), length), np.complex64)
        for row, channel in zip(backwards, self.channels, strict=True):
            known = np.isfinite(channel.values)
            row[::-stride][known] = np.conj(_standard(channel.values[known]))
        block, carried = max(length, _BLOCK), np.zeros((2, length - 1), np.float32)
        for first in range(0, points, block):
            times = start + step * np.arange(first, min(first + block, points))
            both = np.pad(carried, ((0, 0), (0, len(times))))
            sums, counts = both
            for seen, channel in zip(backwards, self.channels, strict=True):
                own_start, own_end = self._span(channel)
                faded = (times >= own_start) & (times <= own_end)
                expected = np.zeros(len(times), np.complex64)
                expected[faded] = _standard(self._expected(channel, times[faded]))
                sums += signal.oaconvolve(expected, seen).real
                counts += signal.oaconvolve(faded.astype("f4"), np.abs(seen) ** 2)
            done = slice(len(times) if first + block < points else None)
            carried = both[:, len(times) :]
            yield first, sums[done] / np.sqrt(np.maximum(counts[done], _FEWEST_VALUES))

    def peaks(self, count: int) -> list[float]:
        """The offsets with the highest correlation, to within half of the search's step."""
        start = min(self._span(channel)[0] for channel in self.channels)
        end = max(self._span(channel)[1] for channel in self.channels)
        is_long = end - start + np.ptp(self.times) > LONG_SECONDS
        stride = math.ceil(self.spacing / (_LONG_SEARCH_STEP if is_long else _SEARCH_STEP) - 1e-6)
        step = self.spacing / stride
        if end <= start:
            return []
        found = []
        for first, heights in self._correlations(start, int((end - start) / step) + 1, stride):
            for _ in range(count):
                best = int(np.argmax(heights))
                found.append((heights[best], float(self.times[-1] - start - (first + best) * step)))
                heights[max(0, best - 2 * stride) : best + 2 * stride] = -np.inf
        return [offset for _, offset in sorted(found, reverse=True)[:count]]


def _liveliest(values: Complexes, rows: Integers, count: int) -> Integers:
    """Of `rows`, the `count` in a row whose values change the most."""
    if len(rows) <= count:
        return rows
    total = np.r_[0, np.cumsum(np.abs(np.diff(values[rows])))]
    first = int(np.argmax(total[count:] - total[:-count]))
    return rows[first : first + count]


def _along_mean(angles: Complexes) -> Reals:
    return np.asarray((angles * np.exp(-1j * np.angle(angles.mean()))).real)


def _standard(values: Complexes) -> Complexes:
    return (values - values.mean()) / (values.std() + 1e-12) if len(values) else values


def _second_differences(log: SignalLog, grid: Reals, reading: int | None) -> Complexes:
    if reading is None:
        amplitude = np.sqrt(log.power) if log.power is not None else np.nan * log.times
        return np.diff(changes_on(grid, log.times, amplitude, log.arc_of_row)).astype(complex)
    # Neighbouring rows share slow fading but not noise, so their mean shows weaker fading.
    phase, reach = log.phase(reading), (grid[1] - grid[0]) / 8
    reach = log.step * (reach // log.step) if log.step else 0
    total = np.zeros(len(grid) - 2, complex)
    for shift in {-reach, 0, reach}:
        changes = changes_on(grid + shift, log.times, phase, log.arc_of_row)
        pieces = np.array_split(np.arange(len(changes)), 1 + int(np.ptp(grid) / _ORBIT_SECONDS))
        left = [trend.without_orbit(grid[at[0] : at[-1] + 2], changes[at]) for at in pieces]
        total += np.exp(2j * np.diff(np.concatenate(left)))
    return np.exp(1j * np.angle(total))


def _amplitudes(log: SignalLog, grid: Reals) -> Complexes:
    rows = np.minimum(np.searchsorted(log.times, grid - _SEARCH_STEP), len(log.times) - 1)
    on_grid = np.abs(log.times[rows] - grid) <= _SEARCH_STEP
    return np.where(on_grid, np.sqrt(np.asarray(log.power)[rows]), np.nan).astype(complex)


def _distinct(logs: list[SignalLog]) -> list[SignalLog]:
    """The first few that are faded. Those with one z would each count the same chance likeness."""
    kept: list[SignalLog] = []
    for log in logs:
        if log.truth.is_faded and not any(log.truth.is_same(each.truth) for each in kept):
            kept.append(log)
    return kept[:_MOST_SIGNALS]


def _pair(log: SignalLog, partners: list[SignalLog]) -> list[tuple[SignalLog, SignalLog]]:
    """Two signals with the same z, as when a whole stream is faded, cancel it with the clock."""
    others = [x for x in partners if x.carrier == log.carrier and not x.truth.is_same(log.truth)]
    return [(log, other) for other in others[:1]]


def comparisons(logs: list[SignalLog], of_phase: bool) -> Iterator[Comparison]:
    """Every way to compare these logs' phases, or else their levels, with their truths."""
    by_length = sorted(logs, key=lambda log: -log.step * len(log.times))
    faded = _distinct(by_length)
    quiet = [log for log in by_length if not log.truth.is_faded]
    # A quiet signal is the best partner, unless it is noisy or sets, so faded ones are tried too.
    pairings = [
        [pair for log in faded for pair in _pair(log, quiet[:_MOST_SIGNALS])],
        [pair for index, log in enumerate(faded) for pair in _pair(log, faded[index + 1 :])],
    ]
    grids = {len(grid): grid for each in _SPACINGS for grid in [common_grid(logs, each)]}
    for grid in grids.values() if faded else ():
        if len(grid) < _FEWEST_VALUES + 2:
            continue
        times, spacing = grid[1:-1], float(np.ptp(grid)) / (len(grid) - 1)
        for reading in range(max(log.readings for log in faded)) if of_phase else [None]:
            used = {*faded, *(other for pairs in pairings for _, other in pairs if of_phase)}
            values = {log: _second_differences(log, grid, reading) for log in used}
            singles = [_Channel(values[log], log.truth) for log in faded]
            paired = [
                [_Channel(values[a] * np.conj(values[b]), a.truth, b.truth) for a, b in pairs]
                for pairs in pairings
                if reading is not None
            ]
            for channels in (singles, *paired):
                if any(np.isfinite(channel.values).any() for channel in channels):
                    yield Comparison(times, spacing, channels, reading)


def plain_levels(logs: list[SignalLog]) -> Iterator[Comparison]:
    """For a log with so many gaps that it has few second differences."""
    faded = _distinct(sorted((x for x in logs if x.power is not None), key=lambda x: -len(x.times)))
    if faded and len(grid := common_grid(logs, _SPACINGS[0])) > _FEWEST_VALUES:
        channels = [_Channel(_amplitudes(log, grid), log.truth) for log in faded]
        yield Comparison(grid, float(grid[1] - grid[0]), channels, None, is_differenced=False)
