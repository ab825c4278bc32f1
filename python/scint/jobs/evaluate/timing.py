"""Finds the log's time at the stream's first sample, and checks one that was given."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..._base.spelling import spelled
from ..._base.warnings import collected_warnings, warn
from .likeness import LONG_SECONDS, Comparison, Likeness, comparisons, plain_levels
from .reading import best_reading
from .signal_log import SignalLog

# A search tries up to a million offsets, or e^14, so chance alone can give a gain of about 14.
_SURE_GAIN, _SURE_BREADTH = 18.0, 3.0
_CLEAR_GAIN = 10.0  # enough to choose between two offsets
_LEAST_COHERENCE = 0.6  # that of 12 degrees of jitter: an unsteadier phase has other fading in it
_PEAKS = 3
_FIRST_PARTS = (0.5, 0.25)
_SMOOTHING_LAG = 2.0  # in s: the most by which a receiver's C/N0 is late
_FINE_STEPS = np.arange(-25, 26) * 1e-3  # in s
_PRECISION = 0.005  # in s
# In s. The phase lags with the carrier loop: by 10 ms at 30 Hz in GNSS-SDR, and 39 ms at 10 Hz.
_AGREEMENT, _LONGEST_LAG = 0.04, 0.1


class Timing(NamedTuple):
    """`reading` is of the phase's unit and sign, or None if nothing has shown it."""

    offset: float
    reading: int | None
    found: float | None  # the offset that the log itself shows
    fits: bool = True  # False if the log is known not to follow the truth at `offset`


class _Match(NamedTuple):
    comparison: Comparison
    offset: float
    gain: float
    reading: int | None


def _gain(comparison: Comparison, offset: float) -> float:
    likeness = comparison.at(offset)
    return likeness.gain if likeness else -np.inf


def _is_sure(likeness: Likeness) -> bool:
    return likeness.gain > _SURE_GAIN and likeness.breadth > _SURE_BREADTH


def _snapped(offset: float) -> float:
    """To a whole second that is very near, as streams often start on one."""
    return float(round(offset)) if abs(round(offset) - offset) < _PRECISION else offset


def _settled(logs: list[SignalLog], level: _Match) -> _Match | None:
    """A match of the level, with the offset and the reading that the phases then show."""
    found = best_reading(logs, level.offset, is_rough=True)
    return found and level._replace(offset=_snapped(found[0]), reading=found[1])


def _refined(match: _Match) -> _Match:
    """To the millisecond."""
    offsets = np.round(round(match.offset, 3) + _FINE_STEPS, 3)
    gains = [_gain(match.comparison, offset) for offset in offsets]
    offset, gain = float(offsets[np.argmax(gains)]), max(gains)
    return match._replace(offset=_snapped(offset), gain=gain)


def _search(ways: list[Comparison]) -> _Match | None:
    matches = [
        _Match(way, offset, likeness.gain, way.reading)
        for way in ways
        for offset in way.peaks(_PEAKS)
        if (likeness := way.at(offset)) and _is_sure(likeness)
    ]
    if not matches:
        return None
    best = max(matches, key=lambda match: match.gain)
    for other in matches:
        if abs(other.offset - best.offset) > 5 and other.gain > 0.7 * best.gain:
            warn(
                f"the log follows the truth at offsets of both {best.offset:.2f} and "
                f"{other.offset:.2f} s, as if the stream was played twice; {spelled('offset')} "
                "chooses"
            )
            break
    return _refined(best)


def _unconfirmed(ways: list[Comparison], offset: float, is_given: bool) -> Timing:
    """No offset stands out. That is no fault if the fading is too weak or brief to show one."""
    at_offset = [(likeness, way.reading) for way in ways if (likeness := way.at(offset))]
    possible = [
        (likeness, reading)
        for likeness, reading in at_offset
        if likeness.gain > -_CLEAR_GAIN and likeness.coherence > _LEAST_COHERENCE
    ]
    if not possible and (at_offset or (ways and not is_given)):
        raise ValueError(
            "the log does not follow the truth at any offset, so there is no score; check that "
            f"both are of the same run, and {spelled('prn')}, {spelled('band')} and "
            f"{spelled('rate')}"
            + ("" if at_offset else f". Weak or brief fading needs {spelled('offset')}")
        )
    best, reading = max(possible, key=lambda each: each[0].gain, default=(None, None))
    if best is None or best.gain < _CLEAR_GAIN:
        warn(
            "the fading is too weak or too brief to show that the log follows the truth; "
            f"an offset of {offset:.10g} s is {'used as given' if is_given else 'assumed'}"
        )
    return Timing(offset, reading, None)


def _disagrees(match: _Match, assumed: float, logs: list[SignalLog]) -> bool:
    """Not if only the phase is late and the level is on time, which is a narrow loop's lag."""
    late = match.offset - assumed
    if match.reading != match.comparison.reading:  # `_settled` has no gain to compare
        return not -_AGREEMENT <= late < _LONGEST_LAG
    if abs(late) <= _AGREEMENT or _gain(match.comparison, assumed) >= match.gain - _CLEAR_GAIN:
        return False
    return not 0 < late < _LONGEST_LAG or not any(
        _gain(way, assumed) > _gain(way, match.offset) + _CLEAR_GAIN
        for way in comparisons(logs, of_phase=False)
    )


def _untimed(logs: list[SignalLog], given: float | None, counts_samples: bool) -> Timing:
    """The truth has no fading for these signals, as in a quiet run."""
    if given is not None or counts_samples:
        return Timing(given or 0.0, None, None)
    first, last = min(log.times[0] for log in logs), max(log.times[-1] for log in logs)
    end = max(log.truth.span[1] for log in logs)
    counts_from_start = -1 < first < end and last < end + 2
    offset = 0.0 if counts_from_start else round(float(last - end), 3)
    warn(
        "the log cannot be timed, since the truth has no fading for it. It is taken to "
        + ("count from the stream's start" if counts_from_start else "end with the stream")
        + f"; give {spelled('offset')}, such as that of a faded run of the same recording"
    )
    return Timing(offset, None, None)


def _best_match(logs: list[SignalLog]) -> _Match | None:
    with collected_warnings() as said:
        level = _search(list(comparisons(logs, of_phase=False)))
    # In a long log the level is tried first, as it needs one search where the phase needs six.
    is_long = max(np.ptp(log.times) + np.ptp(log.truth.span) for log in logs) > LONG_SECONDS
    match = level and is_long and _settled(logs, level)
    if not match:
        phase = _search(list(comparisons(logs, of_phase=True)))
        if phase and not (level and _outweighs(level, phase)):
            return phase
        level = level or _search(list(plain_levels(logs)))
        match = level and ((not is_long and _settled(logs, level)) or level)
    for message in said:
        warn(message)
    return match or None


def _outweighs(level: _Match, phase: _Match) -> bool:
    """A cheap clock's wander can be like the truth's phase by chance, but not like its level."""
    is_apart = abs(level.offset - phase.offset) > _SMOOTHING_LAG
    return is_apart and level.gain > phase.gain + _gain(level.comparison, phase.offset)


def _first_parts(logs: list[SignalLog]) -> Iterator[list[SignalLog]]:
    """The logs, and then less and less of them, in case the receiver ceased to follow."""
    yield logs
    first, last = min(log.times[0] for log in logs), max(log.times[-1] for log in logs)
    for share in _FIRST_PARTS if last > first else ():
        end = first + share * (last - first)
        yield [log.without([(end, np.inf)]) for log in logs if log.times[0] < end]


def find_timing(logs: list[SignalLog], given: float | None, counts_samples: bool) -> Timing:
    """A `given` offset is kept. A log that `counts_samples` most likely has an offset of 0."""
    assumed = 0.0 if given is None else given
    if not any(log.truth.is_faded for log in logs):
        return _untimed(logs, given, counts_samples)
    match = next(filter(None, map(_best_match, _first_parts(logs))), None)
    if not match:
        if given is not None and (confirmed := best_reading(logs, given, is_rough=False)):
            return Timing(*confirmed, None)
        return _unconfirmed(list(comparisons(logs, of_phase=True)), assumed, given is not None)

    reading, disagrees = match.reading, _disagrees(match, assumed, logs)
    if reading is None and match.comparison.is_differenced:
        warn(
            "the log's level follows the truth, but its phase does not, so slips may be false; "
            "the receiver's clock may be too unsteady for this rate of logging"
        )
    if given is not None and disagrees:
        warn(
            f"the log does not follow the truth at {spelled('offset')} {given:.14g}, but at "
            f"{match.offset:.3f}; leave {spelled('offset')} out, or slips will be false"
        )
    keeps = given is not None or (counts_samples and not disagrees)
    return Timing(
        assumed if keeps else match.offset, reading, match.offset, not (keeps and disagrees)
    )
