"""Page's CUSUM test, on evidence that is positive for a runaway and negative for a lock."""

from collections.abc import Iterator

import numpy as np

from ...._base.types import Integers, Reals
from .runaway import Runaway

_ENOUGH = 15
_SHORTEST_SECONDS = 5.0
_FOLLOWED = -6  # the sum before a runaway, and after one that ends
_FOLLOWING, _ASTRAY = -0.5, 0.45  # the most that the mean may be before one, and the least in it


def _rises(evidence: Integers) -> Iterator[slice]:
    """The stretches over which the evidence adds up to enough."""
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


def runaways_in(evidence: Integers, times: Reals) -> Iterator[tuple[Runaway, slice]]:
    """With their steps, which lie between `times`. Evidence of 0 is none."""
    for steps in _rises(evidence):
        before, within, after = np.split(evidence, [steps.start, steps.stop])
        last_in_lock = np.flatnonzero(before)[-1:] + 1
        start, end = times[int(last_in_lock.max(initial=0))], times[steps.stop]
        # A signal that never followed may only be noisy, or have the wrong truth.
        has_followed = before.sum() <= min(_FOLLOWED, _FOLLOWING * np.count_nonzero(before))
        is_astray = within.sum() >= _ASTRAY * np.count_nonzero(within)
        if has_followed and is_astray and end - start >= _SHORTEST_SECONDS:
            returns = after.sum() <= _FOLLOWED or np.count_nonzero(after) >= _ENOUGH
            yield Runaway(start, end if returns else np.inf, None), steps
