"""Finds loops that coast: their phase goes on smoothly, while that of the signal turns."""

from collections.abc import Iterator

import numpy as np

from ...._base.common_mode.phases import changes_on, epochs
from ...._base.types import Integers, Reals
from ..following import Followed, as_phase
from ..phase_error import Difference
from ..signal_log import SignalLog
from .cusum import runaways_in
from .runaway import Runaway

_STEP_SECONDS = 0.5  # any carrier loop follows the signal over so long
_VISIBLE, _SLIPPERY = 0.45, 2.0  # in rad: a bend that shows beside jitter, and one that makes slips
_ORBIT_STEPS = 100
_NEAR = 0.3  # of the bend, or in rad
_FOLLOWS, _NEITHER, _COASTS = -3, -1, 2


def _bends(times: Reals, raw: Difference, radians: Reals) -> Reals:
    """Second differences, in which a false frequency does not show."""
    rates = changes_on(times, raw.times, radians, raw.runs) / np.diff(times)
    return np.asarray(np.r_[np.nan, np.diff(rates)] * np.median(np.diff(times)))


def _without_orbit(bends: Reals) -> Reals:
    """An orbit's bend is all but constant over a minute or two."""
    known, left = np.flatnonzero(np.isfinite(bends)), bends.copy()
    for part in np.array_split(known, max(1, len(known) // _ORBIT_STEPS)) if len(known) else ():
        left[part] -= np.median(bends[part])
    return left


def _evidence(times: Reals, own: Followed, partner: Difference | None) -> Iterator[Integers]:
    """With the clock taken as steady, as fitted, and as a partner that follows or coasts has it."""
    true, error = (_bends(times, own.raw, x) for x in (own.raw.true_radians, own.raw.radians))
    errors = [error, _bends(times, own.raw, own.own.radians)]
    if partner:
        clock = _bends(times, partner, partner.radians)
        errors += [error - clock, error - clock + _bends(times, partner, partner.true_radians)]
    near = _NEAR * np.maximum(np.abs(true), 1)
    telling = (np.abs(true) > _VISIBLE) & (np.abs(true) < _SLIPPERY)
    for each in map(_without_orbit, errors):
        verdicts = [np.abs(each) < np.abs(true) / 2, np.abs(each - true) < near, np.isfinite(each)]
        yield telling * np.select(verdicts, [_FOLLOWS, _COASTS, _NEITHER])


def _partner(log: SignalLog, followed: dict[SignalLog, Followed]) -> Difference | None:
    """The signal on its carrier, and with another z, that is logged the longest beside it."""
    span = followed[log].raw.times[[0, -1]]
    others = [
        each.raw
        for other, each in followed.items()
        if other.carrier == log.carrier and not other.truth.is_same(log.truth) and each.common
    ]
    return max(others, key=lambda raw: np.ptp(np.searchsorted(raw.times, span)), default=None)


def coasting_runaways(followed: dict[SignalLog, Followed]) -> dict[SignalLog, list[Runaway]]:
    """For the signals that have any."""
    found = {}
    for log, each in followed.items():
        if log.truth.is_faded and each.common:
            times = epochs([as_phase(log, each.raw)], _STEP_SECONDS)
            if len(times) > 2:
                found[log] = [
                    runaway._replace(coasts=True)
                    for evidence in _evidence(times, each, _partner(log, followed))
                    for runaway, _ in runaways_in(evidence, times)
                ]
    return {log: each for log, each in found.items() if each}
