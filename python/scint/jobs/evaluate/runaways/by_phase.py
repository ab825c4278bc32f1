"""Finds carriers whose phase ceases to follow the signal: it is random, or the loop coasts."""

from collections.abc import Iterator

import numpy as np

from ...._base.types import Reals
from ..error_steps import ErrorSteps, error_steps
from ..following import Followed
from ..phase_error import SLOW_STEP
from ..signal_log import SignalLog
from .runaway import Runaway

# The evidence, in each step outside a fade, that a phase has ceased to follow the signal.
_QUIET, _SLIPPED, _ASTRAY = -1, 1, 2
_ENOUGH = 15  # jitter of 20 degrees gives as much in one step of 300,000
# A random phase shows soonest over the one, and a coasting one over the other.
_STEP_SECONDS = (0.2, 1.0)
_FEWEST_IN_MOTION = 7  # signals: with fewer, motion that is left over can show in just one
_VISIBLE_TURN = 0.4  # in rad: so much of the truth's phase is plain to see beside jitter
_SHORTEST_SECONDS = 5.0
_FOLLOWED_STEPS = 6
# The mean evidence is below the first with jitter of 23 degrees, and above the second if random.
_FOLLOWING, _RANDOM = -0.5, 0.45


def _evidence(steps: ErrorSteps, followed: dict[SignalLog, Followed]) -> Reals:
    sizes = np.abs(steps.changes)
    evidence = np.select([steps.odd, sizes > np.pi / 2, steps.known], [_ASTRAY, _SLIPPED, _QUIET])
    evidence = evidence.astype(np.int8)
    for row, changes, log in zip(evidence, steps.changes, steps.logs, strict=True):
        raw = followed[log].raw
        # The error of a loop that coasts is the truth's own phase.
        turns = np.diff(np.interp(steps.times, raw.times, raw.true_radians))
        coasts = (np.abs(turns) > _VISIBLE_TURN) & (np.abs(changes - turns) < np.abs(turns) / 3)
        row[coasts] = _ASTRAY
    return evidence


def _crowds(evidence: Reals) -> Iterator[slice]:
    """The stretches over which the evidence adds up to enough, as Page's CUSUM test finds them."""
    total = np.r_[0, np.cumsum(evidence)]
    rise, done = total - np.minimum.accumulate(total), 0
    while rise.max() >= _ENOUGH:
        sure = int(np.argmax(rise >= _ENOUGH))
        start, later = int(np.flatnonzero(rise[:sure] == 0)[-1]), rise[sure:]
        over = np.argmax(np.r_[np.maximum.accumulate(later) - later, _ENOUGH] >= _ENOUGH)
        end = sure + int(np.argmax(later[:over]))
        yield slice(done + start, done + end)
        done += end
        rise = total[done:] - np.minimum.accumulate(total[done:])


def _is_a_change(evidence: Reals, crowd: slice) -> bool:
    """A signal that never followed may only be noisy, or have the wrong truth."""
    before, within = evidence[: crowd.start], evidence[crowd]
    has_followed = before.sum() <= min(-_FOLLOWED_STEPS, _FOLLOWING * np.count_nonzero(before))
    return bool(has_followed and within.sum() >= _RANDOM * np.count_nonzero(within))


def _stands_out(steps: ErrorSteps, evidence: Reals, index: int, crowd: slice) -> bool:
    """Whether it is this signal's fault, and not that of the clock or the motion."""
    others = np.delete(evidence[:, crowd], index, axis=0)
    if not len(sums := others.sum(axis=1)[others.any(axis=1)]):
        return steps.logs[index].step < SLOW_STEP
    is_shaky = steps.moving[crowd].any() and len(steps.logs) < _FEWEST_IN_MOTION
    return bool(np.median(sums) < 0 and not is_shaky)


def _runaways(steps: ErrorSteps, evidence: Reals, index: int) -> Iterator[Runaway]:
    own = evidence[index]
    for crowd in _crowds(own):
        start, end, after = steps.times[crowd.start], steps.times[crowd.stop], own[crowd.stop :]
        is_long = end - start >= _SHORTEST_SECONDS
        if is_long and _is_a_change(own, crowd) and _stands_out(steps, evidence, index, crowd):
            returns = after.sum() <= -_FOLLOWED_STEPS or np.count_nonzero(after) >= _ENOUGH
            yield Runaway(start, end if returns else np.inf, None)


def phase_runaways(followed: dict[SignalLog, Followed]) -> dict[SignalLog, list[Runaway]]:
    """For the signals that have any."""
    found: dict[SignalLog, list[Runaway]] = {}
    for steps in filter(None, (error_steps(followed, seconds) for seconds in _STEP_SECONDS)):
        evidence = _evidence(steps, followed)
        for index, log in enumerate(steps.logs):
            for runaway in _runaways(steps, evidence, index):
                found.setdefault(log, []).append(runaway)
    return found
