"""One row for the whole receiver, from the scores of its signals."""

import math
from dataclasses import dataclass

from .score import Score, time_between_slips
from .signal_log import SignalLog
from .whole_test import Offered


@dataclass(frozen=True)
class Totals:
    """Over the faded signals, or all if none is faded. Each means what it does in a `Score`.

    `missing` are the signals of which the logs hold nothing. They count as not tracked.
    """

    tracked: float
    tracked_share: float
    losses_of_lock: int
    slips: int | None
    ts: float
    te: float
    missing: list[str]


def _is_of(log: SignalLog, offered: Offered) -> bool:
    if offered.truth.series is None:
        return log.satellite in (offered.satellite, None)
    return log.truth.series is offered.truth.series


def _name(offered: Offered, logs: list[SignalLog]) -> str:
    """With its band, if the satellite is in the logs on another."""
    if offered.satellite and all(log.satellite != offered.satellite for log in logs):
        return str(offered.satellite)
    return " ".join(str(part) for part in (offered.satellite, offered.band) if part)


def _length(span: tuple[float, float]) -> float:
    return span[1] - span[0]


def _share(scores: dict[SignalLog, Score], missing: list[Offered]) -> float:
    """Weighted by the truth's spans, so that what a log leaves out cannot raise it.

    For the same reason, of several signals that share one z, such as L5I and L5Q, the best counts.
    """
    best: dict[object, tuple[float, float]] = {}
    for log, score in scores.items():
        if (length := _length(log.truth.span)) > 0:
            key = log.satellite, id(log.truth.series)
            best[key] = max(best.get(key, (0, 0)), (score.tracked_share * length, length))
    whole = sum(length for _, length in best.values())
    whole += sum(_length(each.truth.span) for each in missing)
    return sum(held for held, _ in best.values()) / whole if whole else math.nan


def _te(scores: list[Score]) -> float:
    """The tracked time over the slips that theory expects in it, to stand beside the total Ts."""
    tracked = [each for each in scores if each.tracked]
    expected = sum(each.tracked / each.te for each in tracked)
    if not tracked or math.isnan(expected):
        return math.nan
    return sum(each.tracked for each in tracked) / expected if expected else math.inf


def totals(scores: dict[SignalLog, Score], offered: list[Offered]) -> Totals:
    """`scores` are of all logged signals, and `offered` is what should have been logged."""
    if any(each.truth.is_faded for each in offered):
        counted = {log: score for log, score in scores.items() if log.truth.is_faded}
    else:
        counted = scores
    missing = [each for each in offered if not any(_is_of(log, each) for log in scores)]
    counts = [score.slips for score in counted.values()]
    slips = None if None in counts else sum(count or 0 for count in counts)
    tracked = float(sum(score.tracked for score in counted.values()))
    return Totals(
        tracked=tracked,
        tracked_share=_share(counted, missing),
        losses_of_lock=sum(score.losses_of_lock for score in counted.values()),
        slips=slips,
        ts=time_between_slips(tracked, slips),
        te=_te(list(counted.values())),
        missing=sorted({_name(each, list(scores)) for each in missing}),
    )
