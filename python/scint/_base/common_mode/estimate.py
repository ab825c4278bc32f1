"""The orbit, the clock and the motion in each of a receiver's phases, over a whole log."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..types import Flags, Integers, Reals
from .fit import Window
from .models import best_fit
from .phases import Phase, changes_on, epochs, usual_step

L1 = 1575.42e6  # phases are compared as if at this carrier
STEP_SECONDS = 0.1  # a slip is quicker than this, and so stands out from the clock's wander
_FINEST_SECONDS = 0.02  # within a step, the clock is followed this closely
_WINDOW_SECONDS = 120.0
_FEWEST_STEPS = 8
_FADE_POWER = 0.3


class Common(NamedTuple):
    """For one signal."""

    radians: Reals  # at each of its rows
    borrowed: float  # of the variance that is left, the share that the other signals have put in
    moving: Flags  # the rows for which the clock alone was not enough
    disputed: Reals  # the times of slips that may be any satellite's


def _windows(grid: Reals) -> Iterator[tuple[slice, Reals]]:
    """Steps that overlap by half, with weights that fade from each window into the next."""
    halves = max(2, round(2 * float(np.ptp(grid)) / _WINDOW_SECONDS))
    edges, middles = np.linspace(grid[0], grid[-1], halves + 1), (grid[1:] + grid[:-1]) / 2
    for start, end in zip(edges, edges[2:], strict=False):
        steps = slice(*np.searchsorted(middles, [start, end]))
        if steps.stop - steps.start >= _FEWEST_STEPS:
            yield steps, np.sin(np.pi * (middles[steps] - start) / (end - start)) ** 2 + 1e-9


def _witnesses(sources: Integers, counts: Integers) -> Integers:
    """For each signal, the one from its source with the most steps.

    A few steps fit any clock, so a signal with only those takes the longest of all.
    """
    own = np.argmax((sources[:, None] == sources) * (1 + counts), axis=1)
    return np.where(counts[own] >= _FEWEST_STEPS, own, np.argmax(counts))


def _strength(grid: Reals, phase: Phase) -> Reals:
    power = np.interp(grid, phase.times, phase.power)
    power = np.minimum(power[1:], power[:-1])
    return np.asarray(power / (power + _FADE_POWER) + 1e-3, np.float32)


def _departures(grid: Reals, within: Reals, phase: Phase) -> Reals:
    """How a phase departs from a straight line at the times `within` each step of `grid`."""
    line = np.interp(within, grid, np.interp(grid, phase.times, phase.radians))
    departures = np.interp(within, phase.times, phase.radians) - line
    return np.asarray(departures * (L1 / phase.carrier), np.float32)


def _integral(grid: Reals, changes: Reals, times: Reals) -> Reals:
    """The sum of `changes` up to each time. Where one is NaN, the last known rate goes on."""
    lengths, known = np.diff(grid), np.flatnonzero(np.isfinite(changes))
    last_known = np.maximum(np.searchsorted(known, np.arange(len(lengths)), "right") - 1, 0)
    rates = (changes / lengths)[known[last_known]]
    step = np.clip(np.searchsorted(grid, times, "right") - 1, 0, len(rates) - 1)
    return np.asarray(
        np.r_[0, np.cumsum(rates * lengths)][step] + rates[step] * (times - grid[step])
    )


def common_parts(phases: Sequence[Phase], without_fading: bool) -> list[Common | None]:
    """For each phase, or None if it is too short.

    Phases `without_fading` have had the truth taken out. What is smooth in them is then motion,
    even if too few satellites show it.
    """
    grid = epochs(phases, STEP_SECONDS) if phases else np.empty(0)
    if len(grid) <= _FEWEST_STEPS:
        return [None] * len(phases)
    middles, stretch = (grid[1:] + grid[:-1]) / 2, np.diff(grid) / np.median(np.diff(grid))
    changes = np.empty((len(phases), len(middles)))
    for row, each in zip(changes, phases, strict=True):
        row[:] = (
            changes_on(grid, each.times, each.radians, each.runs) * (L1 / each.carrier) / stretch
        )
    strength = np.array([_strength(grid, each) for each in phases])
    parts = max(1, round(STEP_SECONDS / max(usual_step(phases), _FINEST_SECONDS)))
    within = grid[:-1] + np.diff(grid) * np.arange(1, parts)[:, None] / parts
    departures = np.stack([_departures(grid, within, each) for each in phases], axis=1)
    listed = [each.source for each in phases]
    sources = np.array([listed.index(each) for each in listed])

    predicted, detail, weights = np.zeros_like(changes), 0 * departures, np.zeros_like(changes)
    borrowed, (moving, disputed) = np.zeros((2, len(phases))), np.zeros((2, len(middles)))
    for steps, taper in _windows(grid):
        counts = np.isfinite(changes[:, steps]).sum(axis=1)
        if counts.max() < _FEWEST_STEPS:
            continue
        used = np.flatnonzero(counts)
        own = changes[used, steps]
        witness = _witnesses(sources[used], counts[used])
        trust = np.where(np.isfinite(own), strength[used, steps], 0.0)
        window = Window(middles[steps], own, trust, witness)
        fit = best_fit(window, without_fading)
        weight = taper * np.where(window.present, 1, 1e-3) * window.present.any(axis=0)
        weight *= np.minimum(counts[used, None] / (2 * _FEWEST_STEPS), 1) ** 4
        weights[used, steps] += weight
        predicted[used, steps] += weight * fit.predicted
        for total, each in zip(detail, departures, strict=True):
            total[used, steps] += weight * fit.solution.from_others(each[used, steps], witness)
        moving[steps] += fit.moves
        disputed[steps] += taper * np.where(fit.disputed, 1, -1)
        borrowed[:, used] += fit.solution.leverage[witness].sum(axis=1), counts[used]

    del changes, strength  # room for the results
    found: list[Common | None] = []
    fine_times = np.vstack([grid[:-1], within]).T.ravel()
    for index, each in enumerate(phases):
        if not weights[index].any():
            found.append(None)
            continue
        weight = np.where(weights[index] > 0, weights[index], np.nan)
        radians = _integral(grid, predicted[index] / weight * stretch, each.times)
        if parts > 1:
            fine = np.vstack([np.zeros(len(weight)), np.nan_to_num(detail[:, index] / weight)])
            radians += np.interp(each.times, fine_times, fine.T.ravel(), right=0)
        share, moves = np.divide(*borrowed[:, index]), np.interp(each.times, middles, moving) > 0
        found.append(Common(radians * (each.carrier / L1), share, moves, middles[disputed > 0]))
    return found
