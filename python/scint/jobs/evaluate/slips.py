"""Counts the slips in a phase error, in the half or whole cycles that the receiver can slip by."""

from typing import NamedTuple

import numpy as np

from ..._base.slips import HOLD_SECONDS, jitter_deg, slip_times
from ..._base.types import Reals
from ...formats.logs.signals import WITH_PILOT
from .locks import PULL_IN_SECONDS, Locks
from .phase_error import Difference
from .signal_log import SignalLog

_SETTLED_SECONDS = 0.5  # a loop that holds one half cycle for this long has settled on it
_FADE_POWER = 0.1  # in a deeper fade, a loop may be far off for a moment and not slip
_FEWEST_ROWS = 2
_EVIDENCE = 10.0  # the logarithm of how much likelier than jitter two slips around one row must be


class Piece(NamedTuple):
    """A continuous part of the phase error. `at` is its place in the difference."""

    at: slice
    times: Reals
    error: Reals


class Slips(NamedTuple):
    """`period` is the size of the smallest slip, in radians."""

    pieces: list[Piece]
    period: float
    times: list[float]
    is_withheld: bool = False  # the receiver's clock or motion could not be told from slips

    @property
    def jitter_deg(self) -> float:
        errors = [piece.error for piece in self.pieces]
        return jitter_deg(np.concatenate(errors), self.period) if errors else np.nan


def _settled(times: Reals, error: Reals) -> tuple[list[int], Reals]:
    """The rows from which the error stays on one half cycle for long, and those half cycles."""
    levels = np.round(error / np.pi)
    starts = np.r_[0, np.flatnonzero(np.diff(levels)) + 1]
    lasting = starts[times[np.r_[starts[1:], len(times)] - 1] - times[starts] >= _SETTLED_SECONDS]
    return lasting.tolist(), levels[lasting]


def _without_corrections(times: Reals, error: Reals, corrections: Reals) -> Reals:
    """A receiver that learns of a half-cycle slip from the data puts it right. That is no slip."""
    error = error.copy()
    for row in np.searchsorted(times, corrections - 1e-6):
        if (
            0 < row < len(times)
            and abs(halves := round((error[row] - error[row - 1]) / np.pi)) == 1
        ):
            error[row:] -= halves * np.pi
    return error


def _times(piece: Piece, power: Reals, period: float, step: float) -> list[float]:
    kept = np.ones(len(power), bool)
    if step > 0.9 * HOLD_SECONDS:
        # One row of a slow log says nothing of how long the error held.
        levels = np.round(piece.error / period)
        changes = np.r_[True, np.diff(levels) != 0, True]
        beyond = np.abs(piece.error - period * np.r_[levels[0], levels[:-1]]) - period / 2
        is_noise = period * beyond < _EVIDENCE * np.radians(jitter_deg(piece.error, period)) ** 2
        is_noise[0] = False
        kept = ~(changes[:-1] & changes[1:] & ((power < _FADE_POWER) | is_noise))
    return list(slip_times(piece.times[kept], piece.error[kept], period).tolist())


def find_slips(log: SignalLog, locks: Locks, raw: Difference, error: Reals, offset: float) -> Slips:
    """`error` is what is left of `raw`."""
    corrections = np.array([time for arc in log.arcs for time in arc.corrections]) - offset
    pieces, level, rests_on_halves = [], 0.0, False
    for run in raw.slices():
        times = raw.times[run]
        own = _without_corrections(times, error[run], corrections)
        lasting, levels = _settled(times, own)
        rests_on_halves |= bool(np.any(np.diff(levels) % 2))
        acquired = locks.acquisitions[np.searchsorted(locks.acquisitions, times[0], "right") - 1]
        pulling_in = times[0] < acquired + PULL_IN_SECONDS + log.step and log.step < HOLD_SECONDS
        first = lasting[0] if pulling_in and lasting else 0
        if len(times) - first >= _FEWEST_ROWS:
            # Go on from the last piece's cycle, so that the join does not look like a slip.
            resting = levels[0] if lasting else np.round(own[first] / np.pi)
            own = own[first:] + np.pi * (level - resting)
            level += levels[-1] - resting if lasting else 0
            pieces.append(Piece(slice(run.start + first, run.stop), times[first:], own))

    # A loop on a pilot cannot rest half a cycle off. One that does is on the data.
    period = 2 * np.pi if log.signal in WITH_PILOT and not rests_on_halves else np.pi
    power = np.abs(raw.z) ** 2
    found = [time for each in pieces for time in _times(each, power[each.at], period, log.step)]
    return Slips(pieces, period, found)
