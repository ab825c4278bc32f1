"""Finds carriers whose phase has become random."""

import numpy as np

from ...._base.types import Integers
from ..error_steps import ErrorSteps, error_steps
from ..following import Followed
from ..phase_error import RATE_SECONDS, SLOW_STEP
from ..signal_log import SignalLog
from .cusum import runaways_in
from .runaway import Runaway

# The evidence of each step outside a fade. With jitter of 20 degrees, it adds up to enough in one
# step of 300,000; with over 23 degrees, a signal is not taken to have followed.
_QUIET, _SLIPPED, _ODD = -1, 1, 2
_FEWEST_IN_MOTION = 7  # signals: with fewer, motion that is left over can show in just one


def _stands_out(steps: ErrorSteps, evidence: Integers, index: int, crowd: slice) -> bool:
    """Whether it is this signal's fault, and not that of the clock or the motion."""
    others = np.delete(evidence[:, crowd], index, axis=0)
    if not len(sums := others.sum(axis=1)[others.any(axis=1)]):
        return steps.logs[index].step < SLOW_STEP
    is_shaky = steps.moving[crowd].any() and len(steps.logs) < _FEWEST_IN_MOTION
    return bool(np.median(sums) < 0 and not is_shaky)


def phase_runaways(followed: dict[SignalLog, Followed]) -> dict[SignalLog, list[Runaway]]:
    """For the signals that have any."""
    if not (steps := error_steps(followed, RATE_SECONDS)):
        return {}
    kinds = [steps.odd, np.abs(steps.changes) > np.pi / 2, steps.known]
    evidence = np.select(kinds, [_ODD, _SLIPPED, _QUIET])
    found = {
        log: [
            runaway
            for runaway, crowd in runaways_in(evidence[index], steps.times)
            if _stands_out(steps, evidence, index, crowd)
        ]
        for index, log in enumerate(steps.logs)
    }
    return {log: each for log, each in found.items() if each}
