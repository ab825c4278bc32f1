"""When a signal was in lock, and when it was not."""

import math
from typing import NamedTuple

import numpy as np

from ..._base.types import Integers
from ..._base.warnings import warn
from .signal_log import SignalLog

PULL_IN_SECONDS = 1.0  # left out after each acquisition
_SHORTEST_LOCK = 0.1  # in s: a dump's channel that gives up sooner had only a false acquisition


class Locks(NamedTuple):
    """In the stream's time, and within `span`, which is what both log and fading cover."""

    span: tuple[float, float]
    rows: Integers  # those that are scored
    acquisitions: list[float]
    outages: list[tuple[float, float]]
    losses: int

    @property
    def share(self) -> float:
        """Of the span, the part in which the receiver gave a phase."""
        length = self.span[1] - self.span[0]
        lost = sum(end - start for start, end in self.outages)
        return max(0.0, 1 - lost / length) if length > 0 else math.nan


def find_locks(
    log: SignalLog, offset: float, log_span: tuple[float, float], counts_samples: bool
) -> Locks:
    """`log_span` is that of all signals, so that one that ceases before the others is lost."""
    start = max(log.truth.span[0], log_span[0] - offset)
    end = min(log.truth.span[1], log_span[1] - offset)
    pause = max(PULL_IN_SECONDS, 1.5 * log.step)
    locks: list[list[float]] = []  # the first and last time of each
    lost, settled = True, []
    for arc in log.arcs:
        first, last = arc.times[0] - offset, arc.times[-1] - offset
        if lost or first - locks[-1][1] > pause:
            locks.append([first, last])
        locks[-1][1], lost = last, arc.ends_in_loss
        settled.append(locks[-1][0] + PULL_IN_SECONDS - 1e-6)
    lost = lost or locks[-1][1] < log_span[1] - offset - pause

    ends = [last for first, last in locks if last - first >= _SHORTEST_LOCK or not counts_samples]
    ends = [last for last in ends if lost or last != locks[-1][1]]
    # A row stands for the step that follows it.
    gaps = zip(
        [-math.inf, *(last + log.step for _, last in locks)],
        [*(first for first, _ in locks), math.inf if lost else -math.inf],
        strict=True,
    )
    # A loss-of-lock flag is an outage of no length, but there is none before the log's first row.
    outages = [
        (max(since, start), min(until, end)) for since, until in gaps if until > start + 1e-6
    ]
    times = log.times - offset
    scored = (times >= np.array(settled)[log.arc_of_row]) & (times >= start - 1e-6)
    return Locks(
        (start, end),
        np.flatnonzero(scored & (times <= end + 1e-6)),
        [first for first, _ in locks],
        [(float(since), float(until)) for since, until in outages if until > since - 1e-6],
        sum(bool(start <= last < end) for last in ends),
    )


def _check_gaps(logs: list[SignalLog], offset: float, span: tuple[float, float]) -> None:
    """A gap in every satellite is more likely the logger's, or a lost fix, than lost lock."""
    times = np.unique(np.concatenate([log.times for log in logs])) - offset
    times = times[(times >= span[0]) & (times <= span[1])]
    gaps = np.flatnonzero(np.diff(times) > 1.5 * max(log.step for log in logs))
    if len(gaps) and len({log.satellite for log in logs}) > 2:
        warn(
            f"all satellites are missing at once in {len(gaps)} of the log's gaps, first at "
            f"{times[gaps[0]]:.1f} s; each such gap counts as a loss of lock for all"
        )


def all_locks(
    logs: list[SignalLog], chosen: list[SignalLog], offset: float, counts_samples: bool
) -> dict[SignalLog, Locks]:
    """Those of all `logs`. Warnings are about the `chosen` ones."""
    spans = [arc.log_span for log in logs for arc in log.arcs if arc.log_span]
    log_span = min(span[0] for span in spans), max(span[1] for span in spans)
    locks = {log: find_locks(log, offset, log_span, counts_samples) for log in logs}
    if not counts_samples:
        starts, ends = zip(*(locks[log].span for log in chosen), strict=True)
        _check_gaps(logs, offset, (min(starts), max(ends)))
    return locks
