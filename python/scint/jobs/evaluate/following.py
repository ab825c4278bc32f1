"""Each signal's phase error, once the receiver's clock and motion are taken out of it."""

import math
from typing import NamedTuple

import numpy as np

from ..._base.common_mode.estimate import Common, common_parts
from ..._base.common_mode.phases import Phase
from ..._base.slips import jitter_deg
from ..._base.types import Flags, Reals
from .phase_error import SLOW_STEP, Difference, detrended, levelled, phase_error
from .signal_log import SignalLog

_OTHERS_HELP = 0.9  # their jitter comes with their clock, so that must lower a signal's this much


class Followed(NamedTuple):
    """`common` is the part of `raw` that the orbit, the clock and the motion explain."""

    raw: Difference
    common: Common | None
    error: Reals | None
    step: float

    @property
    def own(self) -> Difference:
        """Without `common`."""
        return self.raw.less(self.common.radians) if self.common else self.raw

    @property
    def unsmoothed(self) -> Difference:
        """The error before its smoothing, which would round any jump to half cycles.

        In a slow log, even the trend is fitted to so few rows that a random phase looks steady.
        """
        return (self.step < SLOW_STEP and detrended(self.own, self.step)) or self.own

    @property
    def moving(self) -> Flags:
        """The rows for which the clock alone was not enough."""
        return self.common.moving if self.common else np.zeros(len(self.raw.times), bool)


def as_phase(log: SignalLog, raw: Difference) -> Phase:
    """With the truth taken out, two signals of one satellite are as good as two satellites."""
    return Phase(raw.times, raw.radians, raw.runs, np.abs(raw.z) ** 2, log.exact_carrier, log)


def common_of(raws: dict[SignalLog, Difference]) -> dict[SignalLog, Common]:
    """What the receiver's clock and motion put in each difference that is long enough."""
    logs = [log for log, raw in raws.items() if len(raw.times) > 1]
    found = common_parts([as_phase(log, raws[log]) for log in logs], without_fading=True)
    return {log: each for log, each in zip(logs, found, strict=True) if each}


def jitter(error: Reals | None) -> float:
    """In degrees, and infinite if there is no error to take it of."""
    return math.inf if error is None else jitter_deg(error, np.pi)


def _jumps(raw: Difference, error: Reals) -> int:
    return np.count_nonzero(np.diff(np.round(error / np.pi))[np.diff(raw.runs) == 0])


def best_error(raw: Difference, step: float, common: Common | None) -> Reals | None:
    """Of up to three ways to the error, the steadiest of those that make the fewest slips."""
    alone = phase_error(raw, step)
    if alone is None or common is None:
        return alone
    left = raw.less(common.radians)
    plain = levelled(left)
    # A steady clock needs no help. Motion that is left over needs the signal's own trend as well.
    ways = [(_OTHERS_HELP * jitter(alone), alone), (jitter(plain), plain)]
    if _jumps(raw, plain) and (helped := phase_error(left, step)) is not None:
        ways.append((jitter(helped) / _OTHERS_HELP, helped))
    jumps = [_jumps(raw, error) for _, error in ways]
    few = [way for way, count in zip(ways, jumps, strict=True) if count <= 1.1 * min(jumps)]
    return min(few, key=lambda way: way[0])[1]


def follow(raws: dict[SignalLog, Difference]) -> dict[SignalLog, Followed]:
    """For all signals of one receiver."""
    common = common_of(raws)
    return {
        log: Followed(raw, common.get(log), best_error(raw, log.step, common.get(log)), log.step)
        for log, raw in raws.items()
    }
