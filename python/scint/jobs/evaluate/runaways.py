"""Finds carriers that have left their signal while the receiver still claims lock."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from ..._base.common_mode import robust
from ..._base.types import Flags, Integers, Reals
from .error_steps import ErrorSteps, error_steps
from .following import Followed
from .phase_error import rates_of
from .signal_log import SignalLog

_FEWEST_SIGNALS = 3  # with fewer, a jump of the clock cannot be told from that of one carrier
_JUMP_HZ, _LONE_JUMP_HZ = 1.5, 5.0  # the second is 1 m/s at L1. A false lock is 25 Hz off or more
_BEYOND_THE_PAST, _PAST_COUNTS = 3.0, 6  # times the largest jump in so many lasting times
_LASTING_RATES, _LASTING_SECONDS = 5, 3.0  # twice as long as a burst of slips in a fade
_SOON_SECONDS = 20.0  # after longer, the fitted orbit has begun to follow the runaway

# The evidence, in each step outside a fade, that a phase has ceased to follow the signal.
_QUIET, _SLIPPED, _ASTRAY = -1, 1, 2
_ENOUGH = 15  # jitter of 20 degrees gives as much in one step of 300,000
_STEP_SECONDS = (
    0.2,
    1.0,
)  # a random phase shows soonest at the one, and a coasting one at the other
_VISIBLE_TURN = 0.4  # in rad: so much of the truth's phase is plain to see beside jitter
_SHORTEST_SECONDS = 5.0
_FOLLOWED_STEPS = 6
# The mean evidence is below the first with jitter of 23 degrees, and above the second if random.
_FOLLOWING, _RANDOM = -0.5, 0.45


class Runaway(NamedTuple):
    """In the stream's time. `hertz` is None if the phase went astray without a jump."""

    start: float
    end: float
    hertz: float | None


class _Frequency(NamedTuple):
    """A phase error's frequency in Hz. `level` is its median over `count` rates around each."""

    times: Reals
    hertz: Reals
    count: int
    level: Reals
    jumps: Reals  # from the level before each rate to that after, less the recent slope


def _frequency(log: SignalLog, followed: Followed, is_lone: bool) -> _Frequency | None:
    raw = followed.raw if is_lone else followed.own
    times, rates = rates_of(raw, log.step) if log.step else (np.empty(0), np.empty(0))
    if len(times) < 2 * _LASTING_RATES:
        return None
    count = max(_LASTING_RATES, round(_LASTING_SECONDS / np.median(np.diff(times)))) | 1
    hertz, rows = rates / (2 * np.pi), np.arange(len(times))
    level = ndimage.median_filter(hertz, count, mode="reflect")
    before, after = np.maximum(rows - count // 2 - 1, 0), np.minimum(rows + count // 2, rows[-1])
    seconds = times[after] - times[before]
    slopes = (level[after] - level[before]) / seconds
    recent = ndimage.median_filter(
        slopes, _PAST_COUNTS * count + 1, origin=_PAST_COUNTS * count // 2
    )
    unbroken = seconds < count * np.median(np.diff(times)) + _LASTING_SECONDS
    inside = (rows >= count) & (rows <= len(rows) - count)
    return _Frequency(times, hertz, count, level, (slopes - recent) * seconds * unbroken * inside)


def _return(found: _Frequency, first: int, base: float, least: float) -> int:
    """The rate at which the carrier is back, or else the one after its lock's last."""
    times, sign = found.times[first:], np.sign(found.level[first + found.count // 2] - base)
    away, jumps = sign * (found.level[first:] - base), sign * found.jumps[first:]
    is_back = (away < np.maximum.accumulate(away) / 3) & (times < times[0] + _SOON_SECONDS)
    # A later return is a jump the other way, and then calm.
    opposite = -jumps > max(least, away[: found.count].max() / 2)
    ahead = ndimage.maximum_filter1d(np.abs(jumps), 2 * found.count, origin=-found.count)
    is_back[1:] |= opposite[:-1] & (ahead[1:] <= least)
    is_back[1:] |= np.diff(times) > _LASTING_SECONDS + 1
    return first + int(np.argmax(is_back)) if is_back.any() else len(found.times)


def _onset(found: _Frequency, at: int) -> tuple[int, float]:
    """The first rate that stays away, for a jump that begins to show `at` one; and the base."""
    count = found.count
    base, ahead = float(found.level[at - count // 2 - 1]), found.level[at + count // 2]
    away = np.abs(found.hertz[at - count : at + count] - base) > abs(ahead - base) / 4
    first = at - count + int(np.argmin(np.cumsum(np.r_[0, away - 0.5])))
    return min(first, len(found.times) - count), base


def _begins_astray(found: _Frequency, first: int) -> bool:
    """Whether the jump is the end of a false acquisition, whose frequency is far rougher."""
    length = _PAST_COUNTS * found.count
    before, after = (np.abs(np.diff(x)) for x in np.split(found.hertz[: first + length], [first]))
    return 1 < first < length and bool(np.median(before) > 3 * np.median(after))


def _after_jumps(found: _Frequency, onsets: Integers, least: float) -> Iterator[Runaway]:
    times, half_step, done = found.times, float(np.median(np.diff(found.times))) / 2, 0
    for at in onsets:
        if at < done + found.count:
            continue
        (first, base), size = _onset(found, at), float(_size(found)[at + found.count // 2])
        if not done and _begins_astray(found, first):
            yield Runaway(-np.inf, times[first], size)
            done = first
            continue
        done = _return(found, first, base, least)
        if times[done - 1] - times[first] + 2 * half_step >= _LASTING_SECONDS:
            end = times[done] - 1.5 * half_step if done < len(times) else np.inf
            yield Runaway(times[first] - half_step / 2, end, size)


def _size(found: _Frequency) -> Reals:
    """Of the largest jump near each rate."""
    return np.asarray(ndimage.maximum_filter1d(np.abs(found.jumps), found.count))


def _after_calm(found: _Frequency, is_lone: bool) -> Flags:
    """The jumps that stand out from the signal's own recent past, as those of a walk do not."""
    size, length = np.abs(found.jumps), _PAST_COUNTS * found.count
    past = np.r_[np.zeros(2 * found.count), size][: len(size)]
    largest = ndimage.maximum_filter1d(past, length, origin=(length - 1) // 2)
    has_past = np.arange(len(size)) >= (3 * found.count + 1 if is_lone else 0)
    return np.asarray(has_past & (size > _BEYOND_THE_PAST * largest))


def frequency_runaways(followed: dict[SignalLog, Followed]) -> dict[SignalLog, list[Runaway]]:
    """Those whose frequency jumps while the other signals' do not."""
    is_lone = sum(each.common is not None for each in followed.values()) < _FEWEST_SIGNALS
    measured = {log: _frequency(log, each, is_lone) for log, each in followed.items()}
    frequencies, found = {log: each for log, each in measured.items() if each}, {}
    least = _LONE_JUMP_HZ if is_lone else _JUMP_HZ
    for log, own in frequencies.items():
        onsets = np.flatnonzero((np.abs(own.jumps) > least) & _after_calm(own, is_lone))
        others = [each for each in frequencies.values() if each is not own]
        if len(onsets) and others:
            sizes = [
                np.interp(own.times[onsets], x.times, _size(x), np.nan, np.nan) for x in others
            ]
            shared = robust.quantiles(np.transpose(sizes), [2 / 3])[:, 0]
            onsets = onsets[~(shared > np.minimum(least, np.abs(own.jumps[onsets]) / 4))]
        found[log] = list(_after_jumps(own, onsets, least))
    return {log: each for log, each in found.items() if each}


def _evidence(steps: ErrorSteps, followed: dict[SignalLog, Followed]) -> Reals:
    sizes = np.abs(steps.changes)
    evidence = np.select([steps.odd, sizes > np.pi / 2, steps.known], [_ASTRAY, _SLIPPED, _QUIET])
    evidence = evidence.astype(np.int8)
    for row, changes, log in zip(evidence, steps.changes, steps.logs, strict=True):
        raw = followed[log].raw
        # The error of a loop that coasts is the truth's own phase.
        turns = np.diff(np.interp(steps.times, raw.times, raw.true_radians))
        row[(np.abs(turns) > _VISIBLE_TURN) & (np.abs(changes - turns) < np.abs(turns) / 3)] = (
            _ASTRAY
        )
    return evidence


def _crowds(evidence: Reals) -> Iterator[slice]:
    """The stretches over which the evidence adds up to enough, as Page's CUSUM test finds them."""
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


def _is_a_change(evidence: Reals, crowd: slice) -> bool:
    """A signal that never followed may only be noisy, or have the wrong truth."""
    before, within = evidence[: crowd.start], evidence[crowd]
    has_followed = before.sum() <= min(-_FOLLOWED_STEPS, _FOLLOWING * np.count_nonzero(before))
    return bool(has_followed and within.sum() >= _RANDOM * np.count_nonzero(within))


def phase_runaways(followed: dict[SignalLog, Followed]) -> dict[SignalLog, list[Runaway]]:
    """Those whose phase ceases to follow the truth, while most others still do."""
    found: dict[SignalLog, list[Runaway]] = {}
    for seconds in _STEP_SECONDS:
        if not (steps := error_steps(followed, seconds)):
            break
        evidence = _evidence(steps, followed)
        for index, log in enumerate(steps.logs):
            own = evidence[index]
            for crowd in _crowds(own):
                start, end = steps.times[crowd.start], steps.times[crowd.stop]
                others = np.delete(evidence[:, crowd], index, axis=0)
                sums = others.sum(axis=1)[others.any(axis=1)]
                stands_out = np.median(sums) < 0 if len(sums) else seconds < 1 and log.step < 0.4
                if stands_out and _is_a_change(own, crowd) and end - start >= _SHORTEST_SECONDS:
                    is_last = own[crowd.stop :].sum() > -_FOLLOWED_STEPS
                    is_last &= np.count_nonzero(own[crowd.stop :]) < _ENOUGH
                    found.setdefault(log, []).append(
                        Runaway(start, np.inf if is_last else end, None)
                    )
    return found
