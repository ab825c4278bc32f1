"""Finds the times at which the receiver's clock or motion cannot be told from slips.

A slip moves one signal by whole half cycles. What is left of the clock or the motion moves many
signals, by any amount.
"""

import numpy as np
from scipy import ndimage

from ..._base.common_mode import robust
from ..._base.types import Flags, Integers, Reals
from .error_steps import ErrorSteps, error_steps
from .following import Followed
from .outages import Span
from .phase_error import RATE_SECONDS, SLOW_STEP
from .signal_log import SignalLog, joined, spans_of

_STRETCH_STEPS, _STRETCH_SECONDS = 9, 5.0  # a stretch is as long as both
_FEWEST_IN_A_STRETCH, _SHARE_IN_A_STRETCH = 3, 0.12  # a random phase has a half
_SHARE_OF_SIGNALS = 0.25
_SPREADS, _LEAST_MISS = 4.0, 0.35  # a slip misses its half cycle by less than either, in rad
_JOLT_SECONDS = 1.0
_AMPLE_SIGNALS = 13


def _sums(flags: Flags, width: int) -> Integers:
    return np.asarray(ndimage.convolve1d(flags.astype(np.int16), np.ones(width), mode="constant"))


def _are_most(affected: Integers, signals: Integers) -> Flags:
    """More than half. One signal always looks sound, as the clock is then made to follow it."""
    return np.asarray(affected >= np.maximum(np.minimum(signals // 2 + 1, signals - 1), 1))


def _stretches(steps: ErrorSteps) -> Flags:
    """Where large odd changes are many, and are not those of one noisy signal."""
    width = max(_STRETCH_STEPS, round(_STRETCH_SECONDS / np.median(np.diff(steps.times))) | 1)
    odd = _sums(steps.odd & (np.abs(steps.changes) > np.pi / 2), width)
    known = _sums(steps.known, width)
    signals, affected = np.count_nonzero(known, axis=0), np.count_nonzero(odd, axis=0)
    many = odd.sum(axis=0) >= np.maximum(
        _FEWEST_IN_A_STRETCH, _SHARE_IN_A_STRETCH * known.sum(axis=0)
    )
    is_shaky = steps.moving & (affected >= np.maximum(2, _SHARE_OF_SIGNALS * signals))
    shared = is_shaky | _are_most(affected, signals)
    return np.asarray(ndimage.maximum_filter1d(many & shared, width))


def _misses(changes: Reals) -> Reals:
    return np.asarray(np.abs(changes - np.pi * np.round(changes / np.pi)))


def _jolts(steps: ErrorSteps, is_fast: bool) -> Flags:
    """Single steps in which signals seem to slip, but by no half cycles."""
    limit = _SPREADS * robust.spread(steps.changes)
    # With few satellites in motion, even one odd signal is likelier the fit's fault than its own.
    is_shaky = steps.moving & (len(steps.logs) < _AMPLE_SIGNALS)
    large = np.abs(steps.changes) > np.where(is_shaky, np.pi / 2, np.maximum(limit, np.pi / 2))
    misses = _misses(steps.changes)
    for shift in (-1, 1) if is_fast else ():  # a slip may be under way at either end
        misses = np.fmin(misses, _misses(steps.changes + np.roll(steps.changes, shift, axis=1)))
    odd = np.count_nonzero(large & (misses > np.clip(limit, _LEAST_MISS, np.pi / 4)), axis=0)
    larges, signals = large.sum(axis=0), steps.known.sum(axis=0)
    disturbed = np.count_nonzero(np.abs(steps.changes) > np.clip(limit, _LEAST_MISS, 1), axis=0)
    is_shared = _are_most(disturbed, signals)
    return np.asarray((is_shared | is_shaky) & (odd >= np.maximum(1, _SHARE_OF_SIGNALS * larges)))


def unexplained_spans(followed: dict[SignalLog, Followed]) -> list[Span]:
    """In the stream's time."""
    fine, coarse = (error_steps(followed, seconds) for seconds in (RATE_SECONDS, _JOLT_SECONDS))
    if not fine or not coarse:
        return []
    step = float(np.median(np.diff(fine.times)))
    marked = _stretches(coarse) | _jolts(coarse, is_fast=step < SLOW_STEP)
    return joined(spans_of(_stretches(fine), fine.times) + spans_of(marked, coarse.times), step / 2)
