"""Scores all signals of a receiver together, since they share its clock and its motion."""

from typing import NamedTuple

import numpy as np

from ..._base.spelling import spelled
from ..._base.warnings import collected_warnings, warn
from .following import Followed, best_error, follow, jitter
from .locks import all_locks
from .outages import Span
from .phase_error import difference
from .runaways.by_coasting import coasting_runaways
from .runaways.by_frequency import frequency_runaways
from .runaways.by_phase import phase_runaways
from .runaways.runaway import Runaway
from .score import PhaseErrors, Score, score
from .signal_log import SignalLog, joined, stretch_numbers
from .slips import Slips, find_slips
from .timing import Timing
from .unexplained import unexplained_spans

_STEADY_DEGREES = 15.0  # the usual limit of jitter for a loop in lock
_RANDOM_DEGREES = 35.0  # a random phase has 52, and less after smoothing
_SEARCHES = 3  # a runaway spoils the fit around it, and so may hide another
_SHORTEST_RETURN = 10.0  # in s: two runaways with less between them are one
_EDGE_SECONDS = 3.0  # a runaway's ends are known no better
_MOST_UNEXPLAINED = 0.05  # of the time: less is left out, and more withholds the count

Scored = list[tuple[Score, PhaseErrors]]


def _without(log: SignalLog, runaways: list[Runaway], offset: float) -> SignalLog:
    spans = [(each.start + offset, each.end + offset) for each in runaways]
    return log.without(joined(spans, _SHORTEST_RETURN))


def _followed(
    logs: list[SignalLog], timing: Timing, counts_samples: bool
) -> dict[SignalLog, Followed]:
    with collected_warnings():  # they are given once, for the locks that are left in the end
        locks = all_locks(logs, logs, timing.offset, counts_samples)
    reading = timing.reading or 0
    return follow({log: difference(log, locks[log].rows, timing.offset, reading) for log in logs})


def _runaways(followed: dict[SignalLog, Followed]) -> list[list[Runaway]]:
    jumping, coasting = frequency_runaways(followed), coasting_runaways(followed)
    # A jump of frequency spoils the fit around it, and then makes a good phase look random.
    random = {} if jumping else phase_runaways(followed)
    return [
        [x for each in (jumping, coasting, random) for x in each.get(log, [])] for log in followed
    ]


class _InLock(NamedTuple):
    """The logs without their runaways, and those, in the same order."""

    followed: dict[SignalLog, Followed]
    runaways: list[list[Runaway]]
    unexplained: list[Span]


def _while_in_lock(logs: list[SignalLog], timing: Timing, counts_samples: bool) -> _InLock:
    followed = _followed(logs, timing, counts_samples)
    runaways: list[list[Runaway]] = [[] for _ in logs]
    if not timing.fits:
        return _InLock(followed, runaways, [])
    for _ in range(_SEARCHES):
        if not any(found := _runaways(followed)):
            break
        runaways = [old + new for old, new in zip(runaways, found, strict=True)]
        kept = [_without(log, own, timing.offset) for log, own in zip(logs, runaways, strict=True)]
        followed.clear()  # or a long log would be held twice
        followed = _followed(kept, timing, counts_samples)
    spans = unexplained_spans(followed)
    coasts = any(each.coasts for own in runaways for each in own)
    if any(runaways) and not coasts and _is_too_much(spans, followed):  # they are likelier motion
        followed.clear()
        followed, runaways = _followed(logs, timing, counts_samples), [[] for _ in logs]
        spans = joined(spans + unexplained_spans(followed), 0)
    return _InLock(followed, runaways, spans)


def _apart_from(runaways: list[Runaway], times: list[float]) -> list[float]:
    """The slips with which a carrier leaves and returns are part of that loss."""
    spans = joined([(x.start - _EDGE_SECONDS, x.end + _EDGE_SECONDS) for x in runaways], 0)
    return [time for time in times if stretch_numbers(np.array(time), spans) % 2 == 0]


def _tell_of_runaways(log: SignalLog, runaways: list[Runaway], moves: bool) -> None:
    jumps = [each.hertz for each in runaways if each.hertz]
    first = min(each.start if np.isfinite(each.start) else each.end for each in runaways)
    what = f"the phase of {log.name} ceases to follow the signal"
    if jumps:
        what = f"the frequency of {log.name} jumps by up to {max(jumps):.0f} Hz"
    warn(
        f"{what}, first near {first:.0f} s, while the receiver claims lock. That time counts as "
        "a loss of lock" + ("; it is uncertain, as the receiver may be moving" if moves else "")
    )


def _seconds(spans: list[Span]) -> float:
    return sum(end - start for start, end in spans)


def _is_too_much(spans: list[Span], followed: dict[SignalLog, Followed]) -> bool:
    longest = max(np.diff(x.raw.times)[np.diff(x.raw.runs) == 0].sum() for x in followed.values())
    return bool(_seconds(spans) > _MOST_UNEXPLAINED * longest)


def _tell_of_unexplained(spans: list[Span], is_too_much: bool) -> None:
    outcome = "The count of slips is withheld" if is_too_much else "Slips are not counted then"
    warn(
        f"for {_seconds(spans):.0f} s in all, first near {spans[0][0]:.0f} s, the receiver's "
        f"motion or clock cannot be told from slips. {outcome}; hold the receiver still, log "
        "faster, or log more satellites"
    )


def _tell_of_disputes(followed: dict[SignalLog, Followed], left_out: list[Span]) -> None:
    times = next((each.common.disputed for each in followed.values() if each.common), np.empty(0))
    if len(times := times[stretch_numbers(times, left_out) % 2 == 0]):
        warn(
            f"too few satellites agree to show which of them slipped near {times[0]:.0f} s"
            + (f", and at {len(times) - 1} other times" if len(times) > 1 else "")
            + "; log faster, or log more satellites"
        )


def _check(log: SignalLog, followed: Followed, degrees: float) -> None:
    """Warn if one signal does not follow the truth, since every fade would then count as a slip."""
    raw, common = followed.raw, followed.common
    if not log.truth.is_faded:
        if degrees > _STEADY_DEGREES:
            warn(f"the phase of {log.name} is unsteady, but the truth has no fading for it")
    elif degrees >= jitter(best_error(raw.less(raw.true_radians), log.step, common)):
        warn(
            f"the phase of {log.name} does not follow the truth; check {spelled('prn')} and "
            f"{spelled('band')}"
        )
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
    followed, all_runaways, left_out = _while_in_lock(logs, timing, counts_samples)
    kept = list(followed)
    runaways = {kept[logs.index(log)]: all_runaways[logs.index(log)] for log in chosen}
    locks = all_locks(kept, list(runaways), timing.offset, counts_samples)
    is_withheld = _is_too_much(left_out, followed)
    if left_out:
        _tell_of_unexplained(left_out, is_withheld)
    if timing.fits and not is_withheld:
        _tell_of_disputes(followed, left_out)

    moves = any(each.moving.any() for each in followed.values())
    scored = []
    for log, own_runaways in runaways.items():
        if own_runaways:
            _tell_of_runaways(log, own_runaways, moves or len(logs) < 3)
        raw, error, slips = followed[log].raw, followed[log].error, Slips([], np.pi, [])
        if error is not None:
            raw, rows = raw.outside([] if is_withheld else left_out)
            slips = find_slips(log, locks[log], raw, error[rows], timing.offset)
            slips = slips._replace(times=_apart_from(own_runaways, slips.times))
        if is_withheld:
            slips = slips._replace(times=[], is_withheld=True)
        elif slips.pieces:
            _check(log, followed[log], jitter(np.concatenate([x.error for x in slips.pieces])))
        scored.append(score(log, locks[log], raw, slips, cn0, counts_samples))
    return scored
