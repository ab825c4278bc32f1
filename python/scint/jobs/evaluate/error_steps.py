"""How all signals' phase errors change over the same steps, to tell whose fault a change is."""

from typing import NamedTuple

import numpy as np

from ..._base.common_mode.phases import changes_on, epochs
from ..._base.types import Flags, Reals
from .following import Followed, as_phase
from .phase_error import SLOW_STEP, Difference
from .signal_log import SignalLog

_STRONG_POWER = 0.25  # above it, a loop in lock is within 45 degrees of a half cycle
_LOOP_SECONDS, _SLOW_TURN = 0.1, 0.3  # a narrow loop's memory, and a turn in rad over that


class ErrorSteps(NamedTuple):
    """The arrays have a row for each of `logs`, and a column for each step between `times`."""

    logs: list[SignalLog]
    times: Reals
    changes: Reals  # in radians, and NaN in an outage or a fade
    moving: Flags  # for each step

    @property
    def known(self) -> Flags:
        return np.asarray(np.isfinite(self.changes))

    @property
    def odd(self) -> Flags:
        """The changes that are neither jitter nor a slip, as they are far from a half cycle."""
        return np.asarray(np.cos(2 * self.changes) < 0)


def _is_easy(raw: Difference, times: Reals, step: float) -> Flags:
    """Whether any loop can follow the signal at these times: it is strong, and it turns slowly."""
    power = np.abs(raw.z) ** 2
    is_easy = np.interp(times, raw.times, power) > _STRONG_POWER
    if step < SLOW_STEP:  # a slower log does not show what came just before
        earlier = times - _LOOP_SECONDS
        before, now = (np.interp(each, raw.times, raw.true_radians) for each in (earlier, times))
        is_slow = np.abs(now - before) < _SLOW_TURN
        if np.mean(is_slow) < 0.5:  # in such quick fading, a loop in lock is seldom on the phase
            is_easy &= is_slow & (np.interp(earlier, raw.times, power) > _STRONG_POWER)
    return np.asarray(is_easy)


def error_steps(followed: dict[SignalLog, Followed], seconds: float) -> ErrorSteps | None:
    """Over steps of `seconds`, or the log's own if longer. None if there are no errors."""
    logs = [log for log, each in followed.items() if each.error is not None and each.common]
    if not logs:
        return None
    times = epochs([as_phase(log, followed[log].raw) for log in logs], seconds)
    if len(times) < 2:
        return None
    changes = np.empty((len(logs), len(times) - 1), np.float32)
    moving = np.zeros(len(times) - 1, bool)
    for row, log in zip(changes, logs, strict=True):
        raw = followed[log].unsmoothed
        moving |= np.interp(times[1:], raw.times, followed[log].moving, 0, 0) > 0
        strong = _is_easy(raw, times, log.step)
        row[:] = changes_on(times, raw.times, raw.radians, raw.runs)
        row[~(strong[1:] & strong[:-1])] = np.nan
    return ErrorSteps(logs, times, changes, moving)
