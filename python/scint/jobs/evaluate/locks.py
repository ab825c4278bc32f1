"""When a signal was in lock, and when it was not."""

from typing import NamedTuple

import numpy as np

from ..._base.types import Integers
from ..._base.warnings import warn
from .outages import (
    Span,
    is_early,
    outages_within,
    share_outside,
    time_before,
    warn_of_early_end,
)
from .signal_log import SignalLog

PULL_IN_SECONDS = 1.0  # left out after each acquisition
_SHORTEST_LOCK = 0.1  # in s: a dump's channel that gives up sooner had only a false acquisition


class Locks(NamedTuple):
    """In the stream's time, and within `span`, which is the truth's whatever the log covers."""

    span: Span
    rows: Integers  # those that are scored
    acquisitions: list[float]
    outages: list[Span]  # the time before the first lock is one, though it is no loss
    losses: int
    before_lock: float
    logged: Span  # the part of `span` from the start of the logs to their end
    spared: float  # the last seconds of `span`, which have no rows and are too few for an outage

    @property
    def share(self) -> float:
        """Of the span, the part in which the receiver gave a phase."""
        return share_outside(self.outages, (self.span[0], self.span[1] - self.spared))


def find_locks(log: SignalLog, offset: float, log_span: Span, counts_samples: bool) -> Locks:
    """`log_span` is that of all signals, on the log's clock."""
    start, end = span = log.truth.span
    locks: list[list[float]] = []  # the first and last time of each
    lost, settled = True, []
    for arc in log.arcs:
        first, last = float(arc.times[0] - offset), float(arc.times[-1] - offset)
        if lost or first - locks[-1][1] > max(PULL_IN_SECONDS, 1.5 * log.step):
            locks.append([first, last])
        locks[-1][1], lost = last, arc.ends_in_loss
        settled.append(locks[-1][0] + PULL_IN_SECONDS - 1e-6)

    ends = [last for first, last in locks if last - first >= _SHORTEST_LOCK or not counts_samples]
    outages = outages_within(span, [(first, last) for first, last in locks], log.step)
    times = log.times - offset
    scored = (times >= np.array(settled)[log.arc_of_row]) & (times >= start - 1e-6)
    return Locks(
        span,
        np.flatnonzero(scored & (times <= end + 1e-6)),
        [first for first, _ in locks],
        outages,
        sum(start <= last and is_early(last, end, log.step) for last in ends),
        time_before(locks[0][0], outages),
        (max(start, log_span[0] - offset), min(end, log_span[1] - offset)),
        0.0 if is_early(locks[-1][1], end, log.step) else max(0.0, end - locks[-1][1] - log.step),
    )


def _check_gaps(logs: list[SignalLog], offset: float, span: tuple[float, float]) -> None:
    """A gap in every satellite is more likely the logger's, or a lost fix, than lost lock."""
    times = np.unique(np.concatenate([log.times for log in logs])) - offset
    times = times[(times >= span[0]) & (times <= span[1])]
    gaps = np.flatnonzero(np.diff(times) > 1.5 * max(log.step for log in logs))
    if len(gaps):  # locks are taken to hold over an epoch that the reader had to skip
        held = np.concatenate([log.times[:-1][np.diff(log.arc_of_row) == 0] for log in logs])
        gaps = gaps[~np.isin(times[gaps], held - offset)]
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
    starts, ends = zip(*(locks[log].span for log in chosen), strict=True)
    last, step = log_span[1] - offset, max(log.step for log in logs)
    warn_of_early_end("the log", last, max(ends), step, "a loss of lock")
    if not counts_samples:
        _check_gaps(logs, offset, (min(starts), max(ends)))
    return locks
