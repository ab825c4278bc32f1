"""Scores all signals of a receiver together, since they share its clock."""

import math

import numpy as np

from ..._base.slips import jitter_deg
from ..._base.types import Reals
from ..._base.warnings import warn
from .clock import common_wander
from .locks import all_locks
from .phase_error import Difference, difference, frequency_jumps, phase_error
from .score import PhaseErrors, Score, score
from .signal_log import SignalLog, common_grid
from .slips import Slips, find_slips
from .timing import Timing

_CLOCK_SECONDS = 0.1  # a slip is quicker than this, and so stands out from the clock's wander
_FINEST_CLOCK_SECONDS = 0.02
_CLOCK_HELPS = 0.9  # the others' jitter comes with their clock, so that must lower it this much
_STEADY_DEGREES = 15.0  # the usual limit of jitter for a loop in lock
_RANDOM_DEGREES = 35.0  # a random phase has 52, and less after smoothing
_RUNAWAY_HZ = 5.0  # 1 m/s at L1. A false lock is 25 Hz off or more

Scored = list[tuple[Score, PhaseErrors]]


def _jitter(error: Reals | None) -> float:
    return math.inf if error is None else jitter_deg(error, np.pi)


def _error(raw: Difference, step: float, wander: Reals | None) -> Reals | None:
    alone = phase_error(raw, step)
    helped = None if wander is None else phase_error(raw.less(wander), step)
    return helped if _jitter(helped) < _CLOCK_HELPS * _jitter(alone) else alone


def _check(log: SignalLog, raw: Difference, wander: Reals | None, jitter: float) -> None:
    """Warn if one signal does not follow the truth, since every fade would then count as a slip."""
    if log.truth.is_faded:
        unfaded = raw.less(log.truth.at(raw.times)[1])
        if jitter >= _jitter(_error(unfaded, log.step, wander)):
            warn(f"the phase of {log.name} does not follow the truth; check --prn and --band")
        elif jitter > _RANDOM_DEGREES:
            warn(f"the phase of {log.name} is too unsteady for its slips to be counted reliably")
    elif jitter > _STEADY_DEGREES:
        warn(f"the phase of {log.name} is unsteady, but the truth has no fading for it")


def _check_frequency(log: SignalLog, raw: Difference, wander: Reals | None) -> None:
    """A loop that has run away would pass for motion, and so score better than one that slips."""
    times, jumps = frequency_jumps(raw, log.step)
    if wander is not None:
        jumps = np.minimum(jumps, frequency_jumps(raw.less(wander), log.step)[1])
    if jumps.max(initial=0) > _RUNAWAY_HZ:
        warn(
            f"the frequency of {log.name} jumps by up to {jumps.max():.0f} Hz, first near "
            f"{times[np.argmax(jumps > _RUNAWAY_HZ)]:.0f} s. Unless the receiver moves, its loop "
            "has lost lock and does not say so, and its score is too good"
        )


def score_all(
    logs: list[SignalLog],
    chosen: list[SignalLog],
    timing: Timing,
    cn0: float | None,
    counts_samples: bool,
) -> Scored:
    """Scores the `chosen` signals. The other `logs` help to follow the clock."""
    locks = all_locks(logs, chosen, timing.offset, counts_samples)

    def differences(of: list[SignalLog], reading: int) -> dict[SignalLog, Difference]:
        return {log: difference(log, locks[log].rows, timing.offset, reading) for log in of}

    reading = timing.reading
    if reading is None:
        longest = max(logs, key=lambda log: (log.truth.is_faded, len(locks[log].rows)))
        if longest.readings > 2:
            warn("the log has no fading to tell its phase's unit by; put the unit in the title")
        reading = min(
            range(longest.readings),
            key=lambda k: _jitter(phase_error(differences([longest], k)[longest], longest.step)),
        )
    raws = differences(logs, reading)
    wanders = {}
    if len(tracked := [log for log in logs if len(raws[log].times) > 1]) > 1:
        grid = common_grid(tracked, _CLOCK_SECONDS) - timing.offset
        step = max(min(log.step for log in tracked), _FINEST_CLOCK_SECONDS)
        parts, carriers = max(1, round(_CLOCK_SECONDS / step)), [log.carrier for log in tracked]
        found = common_wander(grid, parts, [raws[log] for log in tracked], carriers)
        wanders = dict(zip(tracked, found, strict=True))

    scored = []
    for log in chosen:
        raw, slips = raws[log], Slips([], np.pi, [])
        if (error := _error(raw, log.step, wanders.get(log))) is not None:
            slips = find_slips(log, locks[log], raw, error, timing.offset)
        if slips.pieces:
            pulled_in = np.concatenate([piece.error for piece in slips.pieces])
            _check(log, raw, wanders.get(log), _jitter(pulled_in))
            _check_frequency(log, raw, wanders.get(log))
        scored.append(score(log, locks[log], raw, slips, cn0, counts_samples))
    return scored
