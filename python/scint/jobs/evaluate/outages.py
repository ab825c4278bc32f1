"""The parts of a test in which a receiver gave nothing, be it carrier phase or fixes.

Taking rows from a log never shortens its outages, so a worse receiver never scores better.
"""

import math
from collections.abc import Sequence

from ..._base.spelling import spelled
from ..._base.warnings import warn

Span = tuple[float, float]  # a start and an end, in s

_LEAST_LEEWAY = 2.0  # in s: a receiver does not work through the last samples in its buffers
_ROUNDING = 1e-6  # in s


def leeway(step: float) -> float:
    """How long after its last row a log may be taken to go on, if its rows are `step` apart."""
    return max(_LEAST_LEEWAY, 1.5 * step)


def is_early(last: float, end: float, step: float) -> bool:
    """Whether rows that stop at `last` fall short of `end` by more than their leeway."""
    return bool(last < end - leeway(step))


def outages_within(span: Span, held: Sequence[Span], step: float) -> list[Span]:
    """`held` has the first and last time of each unbroken run of rows, in order.

    A row stands for the step that follows it, so a loss-of-lock flag is an outage of no length.
    A log need not have a row at the very start of `span`, nor within the leeway of its end.
    """
    start, end = span
    lasts, firsts = [-math.inf, *(last for _, last in held)], [*(x for x, _ in held), math.inf]
    outages = [
        (max(last + step, start), min(first, end))
        for last, first in zip(lasts, firsts, strict=True)
        if first > start + max(step - _ROUNDING, _ROUNDING) and is_early(last, end, step)
    ]
    return [(since, max(since, until)) for since, until in outages if until > since - _ROUNDING]


def share_outside(outages: Sequence[Span], span: Span) -> float:
    """Of `span`, the part that is in none of its `outages`. NaN if it has no length."""
    length = span[1] - span[0]
    lost = sum(until - since for since, until in outages)
    return max(0.0, 1 - lost / length) if length > 0 else math.nan


def time_before(first: float, outages: Sequence[Span]) -> float:
    """The length of the outage that comes before a log's `first` row, or 0."""
    return outages[0][1] - outages[0][0] if outages and outages[0][1] <= first else 0.0


def warn_of_early_end(name: str, last: float, end: float, step: float, counted_as: str) -> None:
    """A receiver that has failed often just stops writing, so its log looks faultless."""
    if is_early(last, end, step):
        missing = end - last
        warn(
            f"{name} ends {missing:.{0 if missing >= 10 else 1}f} s early, at {last:.1f} of "
            f"{end:.1f} s, and the rest counts as {counted_as}. If the test itself was shorter, "
            f"give {spelled('duration')}"
        )
