"""The z(t) that one signal's log is compared with. Only the part that is asked for is read."""

import math
from collections.abc import Iterator

import numpy as np
from scipy import ndimage

from ... import analysis, theory
from ..._base.arrays import resample
from ..._base.satellites import Satellite
from ..._base.types import Complexes, Integers, Reals
from ...formats.histories.history import History, Series

_FINE_RATE = 1000.0  # in Hz: fine enough to unwrap the phase through a deep fade
# z is straight enough if it bends by less than this of its size. Its phase errs by an eighth of it.
_STRAIGHT = 0.2
_PIECE_SECONDS = 200.0  # so much is held at a time
_MARGIN = 32  # points of the history beyond a piece, for the interpolator to settle on
_SCAN = 1 << 15  # points at a time
_HELD = 1 << 17  # points: 22 minutes at 100 Hz, which is enough to measure tau0 in
_DEEP_FADE = 10 ** (-15 / 10)  # in power: deeper fades are those that cause slips


def _touched(z: Complexes) -> tuple[int, int] | None:
    """The first and last index at which z is not 1."""

    def in_first_piece(starts: range) -> Integers:
        pieces = (start + np.flatnonzero(z[start : start + _SCAN] != 1) for start in starts)
        return next((indices for indices in pieces if len(indices)), np.empty(0, int))

    starts = range(0, len(z), _SCAN)
    early = in_first_piece(starts)
    return (int(early[0]), int(in_first_piece(starts[::-1])[-1])) if len(early) else None


def _finer_in_fades(z: Complexes, factor: int) -> tuple[Reals, Complexes]:
    """z with more points where a straight line would not do, and their places among its own."""
    places, size = np.arange(len(z), dtype=float), np.abs(z)
    if factor == 1 or len(z) < 3:
        return places, z
    bend, move = np.pad(np.abs(np.diff(z, 2)), 1, "edge"), np.abs(np.diff(z))
    nearest = (size[1:] + size[:-1] - move) / 2  # a step comes no nearer to 0 than this
    curved = np.r_[np.maximum(bend[1:], bend[:-1]) > _STRAIGHT * nearest, False]
    if not curved.any():
        return places, z
    around = np.flatnonzero(ndimage.maximum_filter1d(curved, 2 * _MARGIN + 1))
    fine = resample(z[around], 1, factor).reshape(-1, factor)[curved[around], 1:]
    before = np.repeat(np.flatnonzero(curved), factor - 1)
    between = before + np.tile(np.arange(1, factor) / factor, len(fine))
    return np.insert(places, before + 1, between), np.insert(z, before + 1, fine.ravel())


class Truth:
    """One signal's z between the points of a history. Without a series, it is 1."""

    def __init__(
        self, history: History, series: Series | None, satellite: Satellite | None, skip: float
    ) -> None:
        self.series, self.rate, self._start = series, history.rate, history.start
        self._z = series.z if series else np.broadcast_to(np.complex64(1), len(history))
        self._held: tuple[int, Complexes] = 0, self._z[:0]  # the last slice read, and its index
        touched = _touched(self._z) if series else None
        first, last = touched or (0, len(history) - 1)
        self.is_faded = touched is not None
        self.onset = self._start + first / self.rate  # whatever is skipped
        first = min(last, max(first, math.ceil((skip - self._start) * self.rate)))
        # The time that is scored: that of the fading, or all. `WholeTest` may narrow it.
        self.span = (self._start + first / self.rate, self._start + last / self.rate)
        self._stated = history.parameters_of(satellite or series.satellite) if series else {}
        stated = (self._stated.get("cn0"), history.parameters.get("cn0"))
        self.cn0 = next((float(each) for each in stated if isinstance(each, int | float)), None)

    def between(self, start: float, end: float) -> tuple[float, Complexes]:
        """The history's own points within these times, and the time of the first."""
        first = max(0, math.ceil((start - self._start) * self.rate - 1e-6))
        last = max(-1, math.floor((end - self._start) * self.rate + 1e-6))
        return self._start + first / self.rate, self._z[first : last + 1]

    def roughly_at(self, times: Reals) -> Complexes:
        """z on straight lines between the history's points, which is quick for any times."""
        place = np.clip((times - self._start) * self.rate, 0, len(self._z) - 1)
        before = place.astype(int)
        after, (first, z) = np.minimum(before + 1, len(self._z) - 1), self._held
        if len(times) and not first <= before.min() <= after.max() < first + len(z):
            # With room on both sides, as the search asks for much the same times again and again.
            first = max(0, int(before.min()) - _SCAN // 32)
            self._held = first, z = first, self._z[first : int(after.max()) + _SCAN // 32]
        left, right = z[before - first], z[after - first]
        return np.asarray(left + (place - before) * (right - left))

    def at(self, times: Reals) -> tuple[Complexes, Reals]:
        """z and its unwrapped phase at rising times within the history."""
        if not self.is_faded:
            return np.broadcast_to(np.complex64(1), len(times)), np.broadcast_to(0.0, len(times))
        z, phase = np.ones(len(times), np.complex64), np.zeros(len(times))
        first = 0
        while first < len(times):
            # Each piece begins with the last one's final row, to go on from its phase.
            end = max(first + 1, int(np.searchsorted(times, times[first] + _PIECE_SECONDS)))
            rows = slice(max(first - 1, 0), end)
            if times[first] - times[rows.start] > _PIECE_SECONDS:
                rows = slice(first, end)  # after so long an outage, whole cycles mean nothing
            margin = _MARGIN / self.rate
            start, coarse = self.between(times[rows][0] - margin, times[rows][-1] + margin)
            places, fine = _finer_in_fades(coarse, math.ceil(_FINE_RATE / self.rate))
            wanted = (times[rows] - start) * self.rate
            turns = np.r_[np.angle(fine[0]), np.angle(fine[1:] * np.conj(fine[:-1]))]
            before = np.clip(np.searchsorted(places, wanted, "right") - 1, 0, len(places) - 1)
            values = np.interp(wanted, places, fine)
            piece = np.cumsum(turns, dtype=float)[before] + np.angle(values * np.conj(fine[before]))
            cycles = np.round((phase[rows.start] - piece[0]) / (2 * np.pi))
            z[rows] = values
            phase[rows], first = piece + 2 * np.pi * cycles, end
        return z, phase

    def _pieces(self, start: float, end: float) -> Iterator[tuple[float, Complexes]]:
        """`between`, a part at a time, since a day of z is too much to hold."""
        first = max(0, math.ceil((start - self._start) * self.rate - 1e-6))
        last = min(len(self._z) - 1, math.floor((end - self._start) * self.rate + 1e-6))
        for at in range(first, last + 1, _HELD):
            yield self._start + at / self.rate, self._z[at : min(at + _HELD, last + 1)]

    def fade_times(self) -> list[float]:
        """When each fade of over 15 dB within `span` is at its deepest."""
        found: list[float] = []
        for start, z in self._pieces(*self.span) if self.is_faded else ():
            power = np.abs(z) ** 2
            labels, count = ndimage.label(power < _DEEP_FADE)
            lowest = ndimage.minimum_position(power, labels, range(1, count + 1)) if count else []
            found += [start + index / self.rate for (index,) in lowest]
        return found

    def strength(self, start: float, end: float) -> tuple[float, Complexes]:
        """The S4 between these times, and their z, or of a long time its most faded part."""
        if not self.is_faded:
            return (0.0, np.ones(2, complex)) if start < end else (math.nan, np.empty(0, complex))
        count, total, squares, most, sample = 0, 0.0, 0.0, -1.0, self._z[:0]
        for _, z in self._pieces(start, end):
            power = np.square(z.real, dtype=float) + np.square(z.imag, dtype=float)
            count, total, squares = count + len(z), total + power.sum(), squares + power @ power
            if (spread := len(z) * float(power.var())) > most:
                most, sample = spread, z
        if count < 2 or not sample.any():
            return math.nan, self._z[:0]
        return math.sqrt(max(0.0, count * squares / total**2 - 1)), sample

    def bit_error_time(self, cn0: float, faded: Complexes, s4: float | None = None) -> float:
        """For the S4 and tau0 that were asked for, or else for `s4` and what `faded` shows."""
        if math.isnan(cn0) or len(faded) < 2:
            return math.nan
        stated, tau0 = self._stated.get("s4"), self._stated.get("tau0")
        if isinstance(stated, float) and isinstance(tau0, float):
            s4 = stated
        else:
            s4, tau0 = analysis.s4(faded) if s4 is None else s4, analysis.tau0(faded, self.rate)
        return theory.bit_error_time(min(s4, 1), 1 if math.isnan(tau0) else tau0, cn0)

    def is_same(self, other: "Truth") -> bool:
        """Whether both come from one series."""
        return self._z is other._z
