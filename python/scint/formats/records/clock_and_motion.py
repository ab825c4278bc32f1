"""Takes a receiver's clock and motion out of its phases, as its other satellites show them."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..._base.bands import band_frequency
from ..._base.common_mode import robust
from ..._base.common_mode.estimate import common_parts
from ..._base.common_mode.phases import Phase, changes_on, epochs
from ..._base.types import Flags, Reals
from .carrier import without_steps
from .record import Readings

_SECONDS = 1.0  # phase and level are judged by their changes over this long, like sigma-phi's
_LONGEST_STEP = 2.0  # in s: over a longer one, the orbit cannot be told from the clock
_FEWEST_CHANGES = 8
_HELPS = 0.9  # the others' fading comes with their clock, so that must calm a phase this much
_STEADY_DB, _SHARED_DB = 1.5, 0.5  # as S4 of 0.25 and of 0.1 change the level
# Of the phase's second differences, in rad. The strongest fading gives about 2.
_QUIET, _UNSTEADY, _BEYOND_FADING = 0.25, 1.5, 2 * np.pi
_RADIANS_PER_DB = 0.5  # of the level's changes. Fading gives 0.2
_MUCH_BORROWED = 0.25  # of the variance: sigma-phi is then 15 % too high


class Cleaned(NamedTuple):
    """One signal's readings. `doubt` says what the user should know of its phase."""

    readings: list[Readings]
    has_changed: bool = False
    doubt: str | None = None


def _phase(readings: list[Readings]) -> tuple[Phase, Flags] | None:
    """A signal's rows as one phase, and the steps between them at which the clock was stepped."""
    times = np.concatenate([each.times for each in readings])
    steps, first = np.diff(times), readings[0]
    if any(each.carrier is None for each in readings) or len(times) <= _FEWEST_CHANGES:
        return None
    if not (steps.min() > 0 and np.median(steps) <= _LONGEST_STEP and np.isfinite(steps).all()):
        return None
    breaks = steps > 1.5 * np.median(steps)
    breaks[np.cumsum([len(each.times) for each in readings[:-1]], dtype=int) - 1] = True
    logged = np.concatenate([np.asarray(each.carrier) for each in readings])
    carrier = first.frequency or band_frequency(first.band or "L1")
    radians, jumps = without_steps(times, logged, carrier, breaks)
    stepped = np.abs(np.diff(logged - radians)) > 1
    power = np.concatenate([np.abs(each.z) ** 2 for each in readings])
    runs = np.r_[0, np.cumsum(breaks | jumps | stepped)]
    power /= power.mean() or 1
    return Phase(times, radians, runs, power, carrier, first.satellite), stepped


def _unsteadiness(grid: Reals, phase: Phase) -> float:
    """The size of its second differences, as a standard deviation that minds bursts but no slip."""
    rates = changes_on(grid, phase.times, phase.radians, phase.runs) / np.diff(grid)
    second = np.diff(rates)[np.isfinite(np.diff(rates))]
    if len(second) < _FEWEST_CHANGES:
        return np.nan
    return float(np.quantile(np.abs(second - np.median(second)), 0.9) / 1.645)


def _level_changes(grid: Reals, phase: Phase) -> Reals:
    return changes_on(grid, phase.times, 10 * np.log10(phase.power + 1e-6), phase.runs)


def _fade_alike(grid: Reals, phases: list[Phase]) -> bool:
    """As when a whole stream is faded by one z, whose phase would then pass for the clock's."""
    changes = np.array(
        [_level_changes(grid, each) for each in {x.source: x for x in phases}.values()]
    )
    changes = changes[:, np.isfinite(changes).sum(axis=0) > 1]
    if changes.shape[1] < _FEWEST_CHANGES:
        return False
    shared = robust.median(changes.T)
    own = np.median(robust.spread(changes - shared))
    return bool(robust.spread(shared[None])[0, 0] > max(_SHARED_DB, 2 * own))


def _with_phase(readings: list[Readings], radians: Reals, stepped: Flags) -> list[Readings]:
    # Over a step of the clock, its wander cannot be measured, and the phase is taken to rest.
    radians = radians - np.r_[0, np.cumsum(np.diff(radians) * stepped)]
    parts = np.split(radians, np.cumsum([len(each.times) for each in readings[:-1]], dtype=int))
    return [replace(each, carrier=part) for each, part in zip(readings, parts, strict=True)]


def _judged(cleaned: Cleaned, unsteadiness: float, level_db: float, is_lone: bool) -> Cleaned:
    """A phase that is far livelier than its level is the receiver's doing, not the sky's."""
    cause = "its phase holds the receiver's motion or clock, which too few satellites show"
    is_beyond = unsteadiness > _BEYOND_FADING
    is_odd = unsteadiness > _UNSTEADY and level_db < _STEADY_DB
    if (is_beyond and is_odd) if is_lone else (is_beyond or is_odd):
        bare = [replace(each, carrier=None, has_phase=False) for each in cleaned.readings]
        return Cleaned(bare, doubt=f"{cause}, so only its level is used")
    if _is_lively(unsteadiness, level_db):
        return cleaned._replace(doubt=f"most likely {cause}")
    return cleaned


def _is_lively(unsteadiness: float, level_db: float) -> bool:
    return unsteadiness > min(_BEYOND_FADING, max(2 * _QUIET, _RADIANS_PER_DB * level_db))


def without_clock_and_motion(signals: list[list[Readings]]) -> list[Cleaned]:
    """For each signal of one file. Those that have no carrier phase stay as they are."""
    found = [Cleaned(each) for each in signals]
    usable = {index: rows for index, each in enumerate(signals) if (rows := _phase(each))}
    phases = [phase for phase, _ in usable.values()]
    if not phases:
        return found
    grid, is_lone = epochs(phases, _SECONDS), len({each.source for each in phases}) < 2
    if not is_lone and _fade_alike(grid, phases):
        doubt = "all satellites fade alike, so the receiver's clock is left in their phases"
        return [each._replace(doubt=doubt) for each in found]

    parts = [None] * len(phases) if is_lone else common_parts(phases, without_fading=False)
    left, levels = {}, {}
    for (index, (phase, stepped)), common in zip(usable.items(), parts, strict=True):
        left[index] = _unsteadiness(grid, phase)
        levels[index] = robust.spread(_level_changes(grid, phase)[None])[0, 0]
        if common is None:
            continue
        own = replace(phase, radians=phase.radians - common.radians)
        if (after := _unsteadiness(grid, own)) < _HELPS * left[index]:
            is_borrowed = common.borrowed > _MUCH_BORROWED and after > _QUIET
            left[index], readings = after, _with_phase(signals[index], own.radians, stepped)
            doubt = f"about {common.borrowed:.0%} of its phase's variance is the other satellites'"
            found[index] = Cleaned(readings, True, doubt if is_borrowed else None)
    # One satellite may well scintillate in phase alone. The receiver's faults are in most of them.
    if np.mean([_is_lively(left[index], levels[index]) for index in usable]) >= 0.5:
        for index in usable:
            found[index] = _judged(found[index], left[index], levels[index], is_lone)
    return found
