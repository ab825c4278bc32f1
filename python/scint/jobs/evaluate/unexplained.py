"""Finds the times at which the receiver's clock or motion cannot be told from slips.

A slip moves one signal by whole half cycles. What is left of the clock or the motion moves many
signals, by any amount.
"""

import numpy as np
from scipy import ndimage

from ..._base.types import Flags, Integers
from .error_steps import ErrorSteps
from .signal_log import Span, spans_of

_STRETCH_STEPS, _STRETCH_SECONDS = 9, 5.0  # a stretch is as long as both
# So many large odd changes, and such a share of all, mark one step or one stretch.
_IN_A_STEP, _IN_A_STRETCH = (2, 0.25), (3, 0.12)
_SHARE_OF_SIGNALS = 0.3


def _sums(flags: Flags, width: int) -> Integers:
    return np.asarray(ndimage.convolve1d(flags.astype(np.int16), np.ones(width), mode="constant"))


def _crowded(odd: Flags, known: Flags, width: int, least: tuple[int, float]) -> Flags:
    """The steps within `width` of which such changes are many, and are not of one signal alone."""
    odds, knowns = _sums(odd, width), _sums(known, width)
    signals, affected = np.count_nonzero(knowns, axis=0), np.count_nonzero(odds, axis=0)
    many = odds.sum(axis=0) >= np.maximum(least[0], least[1] * knowns.sum(axis=0))
    shared = affected >= np.maximum(np.minimum(signals, 2), _SHARE_OF_SIGNALS * signals)
    return np.asarray(ndimage.maximum_filter1d(many & shared, max(3, width)))


def unexplained_spans(steps: ErrorSteps) -> list[Span]:
    """In the stream's time."""
    if len(steps.times) < 2:
        return []
    odd, known = steps.odd & (np.abs(steps.changes) > np.pi / 2), steps.known
    width = max(_STRETCH_STEPS, round(_STRETCH_SECONDS / np.median(np.diff(steps.times))) | 1)
    crowded = _crowded(odd, known, 1, _IN_A_STEP) | _crowded(odd, known, width, _IN_A_STRETCH)
    return spans_of(crowded, steps.times)
