"""Puts readings on even steps: short gaps are bridged, and long ones split them."""

import itertools

import numpy as np

from ..._base.types import Integers, Reals
from ..histories.history import uniform_rate
from .carrier import without_motion, without_steps
from .record import Readings, Record

# A gap is bridged if it is this short, or lacks no more rows than this.
_SHORT_SECONDS, _FEW_ROWS = 0.5, 2
_MOST_ROWS_BRIDGED = 500  # in one gap
_MAX_PARTS = 1000
_UNEVEN = 0.05  # of a step: room for times that were rounded when they were written
_UNEVEN_IN_RECEIVERS = 0.25  # they step their clocks by a millisecond


def _steps_taken(readings: Readings) -> tuple[Reals, float]:
    """How many usual steps lie between each row and the next, and the usual step."""
    times = readings.times
    if (bad := ~(np.abs(times) < 1e12)).any():
        raise ValueError(f"the time at {readings.place(int(np.argmax(bad)))} is no usable number")
    steps = np.diff(times)
    kind, wrong = "a time that does not rise", steps <= 0
    if not wrong.any():
        usual = float(np.sort(steps)[(len(steps) - 1) // 2])
        uniform_rate(np.array([0, usual]), readings.place)  # refuses a rate out of range
        taken = np.round(steps / usual)
        tolerance = _UNEVEN_IN_RECEIVERS if readings.from_receiver else _UNEVEN
        wrong = (taken == 0) | ((taken <= 3) & (np.abs(steps / usual - taken) > tolerance * taken))
        if not wrong.any():
            return taken, usual
        kind = f"the usual step is {usual:.6g} s, but there is an uneven step"
    at = int(np.argmax(wrong))
    raise ValueError(
        f"{kind} at {readings.place(at + 1)}: {times[at]:.12g} s is followed by "
        f"{times[at + 1]:.12g} s"
    )


def _record(
    readings: Readings, rows: slice, index: Integers, carrier: Reals | None, origin: float
) -> Record:
    """`index` is each row's place on the even steps."""
    times, z, grid = readings.times[rows], readings.z[rows], np.arange(index[-1] + 1)
    rate = uniform_rate(np.linspace(times[0], times[-1], len(grid)), readings.place)
    phase = None
    if carrier is not None:
        phase = np.interp(grid, index, without_motion(index / rate, carrier[rows], np.abs(z)))
        z = np.interp(grid, index, np.abs(z)) * np.exp(1j * phase)
    elif len(grid) > len(z):
        # A straight line between the values themselves would cut corners, and invent fades.
        turn = np.exp(1j * np.interp(grid, index, np.unwrap(np.angle(z))))
        filled = np.interp(grid, index, np.abs(z)) * turn
        filled[index] = z
        z = filled
    return Record(
        z,
        rate,
        float(times[0]) - origin,
        phase,
        readings.has_phase,
        readings.has_level,
        readings.from_receiver,
        (len(grid) - len(index)) / rate,
    )


def even_records(readings: Readings, origin: float) -> list[Record]:
    """The unbroken spans of two rows or more, with their starts counted from `origin`."""
    if len(readings.times) < 2:
        return []
    taken, usual = _steps_taken(readings)
    breaks = taken - 1 > np.clip(_SHORT_SECONDS / usual + 1e-3, _FEW_ROWS, _MOST_ROWS_BRIDGED)
    if np.sum(taken[~breaks] - 1) > len(taken):
        raise ValueError("more rows are missing in short gaps than are there")
    carrier = readings.carrier
    if carrier is not None:
        band = readings.frequency or readings.band
        carrier, jumps = without_steps(readings.times, carrier, band, breaks)
        breaks |= jumps
    index = np.r_[0, np.cumsum(np.where(breaks, 1, taken))].astype(np.intp)
    edges = np.r_[0, np.flatnonzero(breaks) + 1, len(index)]
    if len(edges) - 1 > _MAX_PARTS:
        raise ValueError(f"gaps split it into {len(edges) - 1} parts; the limit is {_MAX_PARTS}")
    return [
        _record(readings, slice(first, end), index[first:end] - index[first], carrier, origin)
        for first, end in itertools.pairwise(edges)
        if end - first > 1
    ]
