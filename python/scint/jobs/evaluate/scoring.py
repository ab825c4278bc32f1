"""Scores all signals of a receiver together, since they share its clock and its motion."""

import numpy as np

from ..._base.warnings import collected_warnings, warn
from .error_steps import error_steps
from .following import Followed, best_error, follow, jitter
from .locks import all_locks
from .phase_error import RATE_SECONDS, difference
from .runaways import Runaway, frequency_runaways, phase_runaways
from .score import PhaseErrors, Score, score
from .signal_log import SignalLog, Span, joined, stretch_numbers
from .slips import Slips, find_slips
from .timing import Timing
from .unexplained import unexplained_spans

_STEADY_DEGREES = 15.0  # the usual limit of jitter for a loop in lock
_RANDOM_DEGREES = 35.0  # a random phase has 52, and less after smoothing
_SEARCHES = 3  # a runaway spoils the fit around it, and so may hide another
_SHORTEST_RETURN = 10.0  # in s: two runaways with less between them are one
_MOST_UNEXPLAINED = 0.05  # of the time: less is left out, and more withholds the count

Scored = list[tuple[Score, PhaseErrors]]


def _spans(runaways: list[Runaway]) -> list[Span]:
    return joined([(each.start, each.end) for each in runaways], _SHORTEST_RETURN)


def _while_in_lock(
    logs: list[SignalLog], timing: Timing, counts_samples: bool
) -> tuple[dict[SignalLog, Followed], list[list[Runaway]]]:
    """Each log without its runaways, and those. Both are in the order of `logs`."""
    runaways: list[list[Runaway]] = [[] for _ in logs]
    for searches_left in range(_SEARCHES, -1, -1):
        kept = [
            log.without(
                [(start + timing.offset, end + timing.offset) for start, end in _spans(own)]
            )
            for log, own in zip(logs, runaways, strict=True)
        ]
        with collected_warnings():  # they are given once, for the locks that are left
            locks = all_locks(kept, kept, timing.offset, counts_samples)
        reading = timing.reading or 0
        followed = follow({x: difference(x, locks[x].rows, timing.offset, reading) for x in kept})
        found = (
            searches_left
            and timing.fits
            and (frequency_runaways(followed) or phase_runaways(followed))
        )
        if not found:
            break
        for log, own in zip(kept, runaways, strict=True):
            own += found.get(log, [])
    return followed, runaways


def _tell_of_runaways(log: SignalLog, runaways: list[Runaway], is_lone: bool) -> None:
    jumps = [each.hertz for each in runaways if each.hertz]
    first = min(each.start if np.isfinite(each.start) else each.end for each in runaways)
    what = f"the phase of {log.name} ceases to follow the signal"
    if jumps:
        what = f"the frequency of {log.name} jumps by up to {max(jumps):.0f} Hz"
    warn(
        f"{what}, first near {first:.0f} s, while the receiver claims lock. That time counts as "
        "a loss of lock" + (", which is wrong if the receiver began to move" if is_lone else "")
    )


def _unexplained(followed: dict[SignalLog, Followed]) -> tuple[list[Span], bool]:
    """The times at which slips cannot be counted, and whether they are too much for any count."""
    steps = error_steps(followed, RATE_SECONDS)
    if not steps or not (spans := unexplained_spans(steps)):
        return [], False
    seconds = sum(end - start for start, end in spans)
    logged = np.count_nonzero(steps.known.any(axis=0)) * np.median(np.diff(steps.times))
    is_too_much = bool(seconds > _MOST_UNEXPLAINED * logged)
    outcome = "The count of slips is withheld" if is_too_much else "Slips are not counted then"
    warn(
        f"for {seconds:.0f} s in all, first near {spans[0][0]:.0f} s, the receiver's motion or "
        f"clock cannot be told from slips. {outcome}; hold the receiver still, log faster, or "
        "log more satellites"
    )
    return ([] if is_too_much else spans), is_too_much


def _tell_of_disputes(followed: dict[SignalLog, Followed], left_out: list[Span]) -> None:
    times = next((each.common.disputed for each in followed.values() if each.common), np.empty(0))
    if len(times := times[stretch_numbers(times, left_out) % 2 == 0]):
        warn(
            f"in {len(times)} steps, first near {times[0]:.0f} s, too few satellites agree on the "
            "receiver's clock to show which of them slipped; log faster, or log more satellites"
        )


def _check(log: SignalLog, followed: Followed, degrees: float) -> None:
    """Warn if one signal does not follow the truth, since every fade would then count as a slip."""
    raw, common, _ = followed
    if not log.truth.is_faded:
        if degrees > _STEADY_DEGREES:
            warn(f"the phase of {log.name} is unsteady, but the truth has no fading for it")
    elif degrees >= jitter(best_error(raw.less(raw.true_radians), log.step, common)):
        warn(f"the phase of {log.name} does not follow the truth; check --prn and --band")
    elif degrees > _RANDOM_DEGREES:
        warn(f"the phase of {log.name} is too unsteady for its slips to be counted reliably")


def score_all(
    logs: list[SignalLog],
    chosen: list[SignalLog],
    timing: Timing,
    cn0: float | None,
    counts_samples: bool,
) -> Scored:
    """Scores the `chosen` signals. The other `logs` help to follow the clock and the motion."""
    if timing.reading is None and max(log.readings for log in logs) > 2:
        warn("the log has no fading to tell its phase's unit by; put the unit in the title")
    followed, all_runaways = _while_in_lock(logs, timing, counts_samples)
    kept = list(followed)
    runaways = {kept[logs.index(log)]: all_runaways[logs.index(log)] for log in chosen}
    locks = all_locks(kept, list(runaways), timing.offset, counts_samples)
    left_out, is_withheld = _unexplained(followed) if timing.fits else ([], False)
    if timing.fits and not is_withheld:
        _tell_of_disputes(followed, left_out)

    scored = []
    for log, own_runaways in runaways.items():
        if own_runaways:
            _tell_of_runaways(log, own_runaways, len(logs) == 1)
        (raw, _, error), slips = followed[log], Slips([], np.pi, [])
        if error is not None:
            raw, rows = raw.outside(left_out)
            slips = find_slips(log, locks[log], raw, error[rows], timing.offset)
        if is_withheld:
            slips = slips._replace(times=[], is_withheld=True)
        elif slips.pieces:
            _check(log, followed[log], jitter(np.concatenate([x.error for x in slips.pieces])))
        scored.append(score(log, locks[log], raw, slips, cn0, counts_samples))
    return scored
