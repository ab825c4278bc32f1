"""Finds carriers whose frequency leaves the course that it had, while the others keep theirs.

The fit of clock and motion only says where to look, since a runaway bends the orbit that is fitted
to it. The course is taken from the time before, and from the other signals' own frequencies.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ...._base.common_mode import robust
from ...._base.common_mode.estimate import L1
from ...._base.common_mode.phases import changes_on, epochs
from ...._base.types import Flags, Integers, Reals
from ..following import Followed, as_phase
from ..phase_error import RATE_SECONDS, Difference
from ..signal_log import SignalLog
from .runaway import Runaway

_FEWEST_SIGNALS = 3  # with fewer, the receiver's own move cannot be told from a runaway
_JUMP_HZ, _LONE_JUMP_HZ = 1.5, 5.0  # the second is 1 m/s at L1. A false lock is 25 Hz off or more
_USUAL_MISSES = 4.0  # a jump is also this many times the largest miss of the course before it
_MISFIT_HZ = 0.25  # half a cycle in every other second
_BLOCK_RATES, _BLOCK_SECONDS = 5, 5.0  # a median over a block passes over a burst of slips
_FEWEST_BLOCKS, _FEWEST_BLOCKS_IN_MOTION, _COURSE_BLOCKS = 2, 6, 8  # that a course is fitted to
_REACH_SECONDS = 120.0  # of a misfit from its cause, and of a course
_LASTING_SECONDS = 3.0
_MOST_REFERENCES = 6


@dataclass(frozen=True)
class _Frequencies:
    """Of all signals' differences, in Hz at L1, over the steps between `edges`."""

    edges: Reals
    hertz: Reals
    misfits: Flags  # where the clock and the motion do not explain a signal
    moving: Flags
    block: int

    @property
    def is_lone(self) -> bool:
        return len(self.hertz) < _FEWEST_SIGNALS


def _level(values: Reals, block: int) -> Reals:
    return np.asarray(ndimage.median_filter(np.nan_to_num(values), block, mode="mirror"))


def _frequencies(followed: dict[SignalLog, Followed]) -> _Frequencies:
    edges = epochs([as_phase(log, each.raw) for log, each in followed.items()], RATE_SECONDS)
    block = max(_BLOCK_RATES, round(_BLOCK_SECONDS / np.median(np.diff(edges)))) | 1

    def of(log: SignalLog, raw: Difference) -> Reals:
        cycles = changes_on(edges, raw.times, raw.radians, raw.runs) / (2 * np.pi)
        return np.asarray(cycles / np.diff(edges) * (L1 / log.exact_carrier))

    hertz = np.empty((len(followed), len(edges) - 1))
    misfits, moving = np.zeros(hertz.shape, bool), np.zeros(len(edges) - 1, bool)
    for index, (log, each) in enumerate(followed.items()):
        hertz[index], left = of(log, each.raw), of(log, each.own)
        wild = _level(np.abs(left), block // 2 | 1) > 4 * _MISFIT_HZ
        misfits[index] = wild | (np.abs(_level(left, block)) > _MISFIT_HZ)
        moving |= np.interp(edges[1:], each.raw.times, each.moving, 0, 0) > 0
    return _Frequencies(edges, hertz, misfits, moving, block)


def _begins_to_move(others: Reals, time: Reals, past: int, block: int) -> bool:
    """Whether the others part far more in the two blocks that follow the `past` than in that."""
    apart, line = others - robust.median(others.T), np.c_[np.ones(len(time)), time]
    fitted = robust.regression(apart[:, :past], line[:past], 1.0 * np.isfinite(apart[:, :past]))
    sizes = _level(robust.median(np.abs(apart - fitted @ line.T).T), block)
    return bool(sizes[past:][: 2 * block].max() > max(_MISFIT_HZ, 3 * sizes[:past].max()))


def _departures(found: _Frequencies, index: int, past: Integers, steps: Integers) -> list[Reals]:
    """How far a signal is from the course that it had in the `past`: then, and at `steps`."""
    both, unknown = np.r_[past, steps], [np.full(len(each), np.nan) for each in (past, steps)]
    own, others = found.hertz[index, both], np.delete(found.hertz[:, both], index, axis=0)
    time = (found.edges[both] - found.edges[past[-1]]) / _REACH_SECONDS
    line, first = np.c_[np.ones(len(both)), time], slice(len(past))
    cover = np.isfinite(others[:, : len(past) + 2 * found.block]).mean(axis=1)
    sound = 1 - np.delete(found.misfits[:, past], index, axis=0).mean(axis=1) / 2
    best = np.argsort(-cover * sound, kind="stable")[:_MOST_REFERENCES]
    others = others[best[cover[best] > 0.6]]
    if found.moving[past[-1]] and not found.is_lone and len(others):
        if _begins_to_move(others, time, len(past), found.block):
            return unknown
        # Together, the others show the motion along this signal's line of sight too.
        values, columns = own[None], np.c_[line, (others - robust.median(others)[:, None]).T]
    else:
        values, columns = own - others, line
        values = np.vstack([values, own]) if found.is_lone else values
    known = np.where(np.isfinite(columns).all(axis=1), values, np.nan)
    enough = np.isfinite(known[:, first]).sum(axis=1) >= 3 * columns.shape[1]
    if not enough.any():
        return unknown
    known, columns = known[enough], np.nan_to_num(columns)
    fitted = robust.regression(known[:, first], columns[first], 1.0 * np.isfinite(known[:, first]))
    misses = (known - fitted @ columns.T).T
    # Some of the others may have run away too, so the miss is one of the smaller.
    rank = (np.isfinite(misses).sum(axis=1, keepdims=True) - 1) // 3
    choice = np.take_along_axis(np.argsort(np.abs(misses), axis=1), np.maximum(rank, 0), 1)
    return np.split(np.take_along_axis(misses, choice, 1)[:, 0], [len(past)])


def _roughness(values: Reals) -> float:
    return float(robust.median(np.abs(np.diff(values))))


def _end(away: Reals, times: Reals, limit: float, usual_roughness: float, block: int) -> int:
    """The first step at which the carrier is back on its course, or else their number."""
    size = np.abs(_level(np.where(np.isnan(away), np.inf, away), block))
    earlier = np.r_[np.zeros(block), size][: len(size)]
    is_near = (size < limit) & (times < times[0] + _REACH_SECONDS)
    is_back = is_near | ((earlier > limit) & (size < earlier / 4))  # later, a course is vague
    is_back[: int(np.argmax(size > limit))] = False
    for at in np.flatnonzero(is_back[: len(size) - block // 2]):
        after = slice(at, at + 2 * block)
        is_steady = np.ptp(size[after]) < max(limit, earlier[at] / 4)
        if is_steady and _roughness(away[after]) < 3 * usual_roughness + _MISFIT_HZ / 2:
            return int(at)
    return len(away)


def _may_be_motion(before: Reals, near: Reals, block: int) -> bool:
    """Unless the frequency jumps at once, or leaves a long and straight course."""
    level, second = _level(near, 3), max(1, round(block / _BLOCK_SECONDS))
    is_abrupt = np.abs(level[second:] - level[:-second]).max() > 0.8 * np.abs(level).max()
    is_straight = np.abs(_level(before, block)).max() < 2 * _MISFIT_HZ
    return not (is_abrupt or (is_straight and len(before) >= _FEWEST_BLOCKS_IN_MOTION * block))


def _runaways(found: _Frequencies, index: int) -> Iterator[Runaway]:
    block, edges = found.block, found.edges
    kept = np.flatnonzero(np.isfinite(found.hertz[index]))  # the steps that are still in lock
    reach = 2 * round(_REACH_SECONDS / _BLOCK_SECONDS) * block + 1
    suspect = ndimage.maximum_filter1d(found.misfits[index], reach) | found.is_lone
    at = _FEWEST_BLOCKS * block
    while (at := at + block) < len(kept) - block // 2:
        # The last block is no part of the course, as a runaway may have begun in it.
        past = kept[max(0, at - (_COURSE_BLOCKS + 1) * block) : at - block]
        past = past[edges[past] > edges[kept[at]] - _REACH_SECONDS]
        is_moving = found.moving[kept[at]] and not found.is_lone
        fewest = _FEWEST_BLOCKS_IN_MOTION if is_moving else _FEWEST_BLOCKS
        if not suspect[kept[at]] or len(past) < fewest * block:
            continue
        before, near = _departures(found, index, past, kept[at - block : at + block])
        limit = _USUAL_MISSES * np.abs(_level(before, block)).max()
        limit = max(limit, _LONE_JUMP_HZ if found.is_lone else _JUMP_HZ)
        if (jump := abs(float(robust.median(near[block:])))) < limit:
            continue
        if found.is_lone and _may_be_motion(before, near, block):
            continue
        stays_away = np.abs(near) > max(jump / 10, 3 * robust.spread(before[None])[0, 0])
        first = at - block + int(np.argmin(np.cumsum(np.r_[0, stays_away - 0.5])[:-2]))
        # A lock that the receiver reports as lost ends the runaway.
        gaps = np.diff(edges[kept[first:]], append=np.inf) > _LASTING_SECONDS + 1
        steps = kept[first : first + 1 + int(np.argmax(gaps))]
        _, away = _departures(found, index, past, steps)
        if first < _COURSE_BLOCKS * block and _roughness(before) > 3 * _roughness(away) > 0:
            yield Runaway(-np.inf, edges[steps[0] + 1], jump)  # it was acquired in a false lock
            kept, at = kept[first:], _FEWEST_BLOCKS * block
            continue
        count = _end(away, edges[steps], limit, _roughness(before), block)
        start, end = edges[steps[0]], edges[steps[count - 1] + 1]
        if end - start >= _LASTING_SECONDS:
            end = end + _LASTING_SECONDS if count == len(steps) else end - 1e-6
            yield Runaway(start + 1e-6, end, max(jump, np.abs(_level(away[:count], block)).max()))
            kept, at = np.delete(kept, np.s_[first : first + count]), first


def frequency_runaways(followed: dict[SignalLog, Followed]) -> dict[SignalLog, list[Runaway]]:
    """For the signals that have any."""
    if not (followed := {log: each for log, each in followed.items() if each.common}):
        return {}
    frequencies = _frequencies(followed)
    suspects = frequencies.misfits.any(axis=1) | frequencies.is_lone
    found = {
        log: list(_runaways(frequencies, index))
        for index, log in enumerate(followed)
        if suspects[index]
    }
    found = {log: each for log, each in found.items() if each}
    starts = [each[0].start for each in found.values()]
    if frequencies.is_lone and len(starts) > 1 and np.ptp(starts) < 2 * _BLOCK_SECONDS:
        return {}  # both at once: the receiver began to move
    return found
