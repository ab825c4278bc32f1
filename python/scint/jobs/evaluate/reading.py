"""Judges a phase's sign, its unit and its offset by all signals at once.

The right ones leave the least in the faded signals, once the clock and the motion are taken out.
That is slower than the search of `likeness`, but holds for a receiver that moves.
"""

import math

import numpy as np

from ..._base.common_mode.fit import loss
from .following import common_of
from .outages import Span
from .phase_error import RATE_SECONDS, Difference, difference, rates_of
from .signal_log import SignalLog

_SECONDS, _MOST_STEPS = 60.0, 200  # the part of the log that is used
_PARTS_TRIED = 20
_CLEAR = 0.1  # a misfit lower by this, or residuals a tenth smaller, is no chance
_LAGS = (0.0, 0.25, 0.5, 0.75, 1.0, 1.25)  # in s: a smoothed C/N0 is late, and so is its offset
_FINER_STEPS = (0.12, 0.06, 0.03, 0.015, 0.007)
_PLAIN = 0.5  # a misfit lower by this ends the search


def _liveliest(logs: list[SignalLog], offset: float) -> Span | None:
    """In the log's time, the part in which its rows see the most fading."""
    faded = [log for log in logs if log.truth.is_faded]
    if not faded:
        return None
    length = min(_SECONDS, _MOST_STEPS * max(0.1, *(log.step for log in faded)))
    first = min(max(log.times[0], log.truth.span[0] + offset) for log in faded)
    last = max(min(log.times[-1], log.truth.span[1] + offset) for log in faded)

    def fading(start: float) -> float:
        rows = [log.times[log.rows_within((start, start + length))] - offset for log in faded]
        z = [log.truth.roughly_at(times) for log, times in zip(faded, rows, strict=True)]
        return sum(float(np.abs(np.diff(each)).sum()) for each in z)

    count = int(np.clip((last - first) / length + 1, 1, _PARTS_TRIED))
    start = max(np.linspace(first, max(first, last - length), count), key=fading)
    return (start, min(start + length, last)) if last > first else None


def _misfit(logs: list[SignalLog], part: Span, offset: float, reading: int, faded: bool) -> float:
    """Of the faded signals: with their truth if `faded`, and else as if they had none."""
    raws: dict[SignalLog, Difference] = {}
    for log in logs:
        start, end = log.truth.span[0] + offset, log.truth.span[1] + offset
        rows = log.rows_within((max(part[0], start), min(part[1], end)))
        raw = difference(log, rows, offset, reading)
        raws[log] = raw if faded else raw.less(raw.true_radians)
    left = [
        rates_of(raws[log].less(common.radians), log.step)[1] * max(log.step, RATE_SECONDS)
        for log, common in common_of(raws).items()
        if log.truth.is_faded
    ]
    changes = np.concatenate([np.empty(0), *left])
    return float(np.mean(loss(changes))) if len(changes) else math.inf


def best_reading(logs: list[SignalLog], offset: float, is_rough: bool) -> tuple[float, int] | None:
    """The offset and the reading, or None unless the truth then explains the phase.

    An offset that `is_rough` is that of the level, and a better one is sought near it.
    """
    if not (part := _liveliest(logs, offset)):
        return None
    readings = range(max(log.readings for log in logs))  # each unit, with one sign and the other
    misfits: dict[tuple[float, int], float] = {}
    unfaded = [_misfit(logs, part, offset, k, False) for k in readings[::2]]
    for near in offset - np.array(_LAGS) if is_rough else [offset]:
        misfits |= {(near, k): _misfit(logs, part, near, k, True) for k in readings}
        if any(misfit < unfaded[k // 2] - _PLAIN for (_, k), misfit in misfits.items()):
            break
    # A unit that is too small leaves little of anything, so each is held against its own misfit.
    offset, reading = min(misfits, key=lambda each: misfits[each] - unfaded[each[1] // 2])
    best = misfits[offset, reading]
    for step in _FINER_STEPS if is_rough and best < unfaded[reading // 2] else ():
        nearby = [
            (_misfit(logs, part, x, reading, True), x) for x in (offset - step, offset + step)
        ]
        best, offset = min((best, offset), *nearby)
    # A wrong truth can lower the misfit by chance, but then does so with either sign.
    opposite = _misfit(logs, part, offset, reading ^ 1, True)
    explains = best < min(unfaded[reading // 2], opposite) - _CLEAR
    return (round(float(offset), 3) if is_rough else offset, reading) if explains else None
