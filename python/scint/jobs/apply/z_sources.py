"""The z(t) for one signal: from the model, or replayed."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ... import _native
from ..._base.spelling import spelled
from ..._base.types import Complexes
from ...formats.profiles.profile import Profile
from .gain import FadingBounds

_OVERSHOOT = 1.02  # the cubic through a history's points rises a little above them


@dataclass(frozen=True)
class CornellSource:
    """The Cornell model along a profile, which has one row if nothing changes."""

    profile: Profile
    seed: int
    stream: int

    @property
    def bounds(self) -> FadingBounds:
        return FadingBounds(s4=max(self.profile.s4))

    @property
    def fades(self) -> bool:
        return any(self.profile.s4)

    @property
    def onset_ramp(self) -> float:
        return self.profile.tau0[0]

    def sampler(self, rate: float) -> _native.ZSampler:
        """This z(t) on a sample clock of `rate` Hz."""
        _, s4, tau0 = self.profile
        sampler = _native.ZSampler(rate, s4[0], tau0[0], self.seed, self.stream)
        sampler.set_profile(*self.profile)
        return sampler

    def parameters(self, most_rows: int) -> dict[str, Any]:
        """What a truth file says of it. A profile of more than `most_rows` is only counted."""
        time, s4, tau0 = self.profile
        values: dict[str, Any] = {"profile": self.profile._asdict()}
        if len(time) == 1:
            values = {"s4": s4[0], "tau0": tau0[0]}
        elif len(time) > most_rows:
            values = {"profile_rows": len(time)}
        return {"model": "cornell", **values, "seed": self.seed, "stream": self.stream}

    def misses(self, start: float, end: float) -> bool:
        """Whether it has fading, but all of it outside these times."""
        time, s4, _ = self.profile
        inside = [start, end, *(each for each in time if start < each < end)]
        return any(s4) and (start >= end or not np.interp(inside, time, s4).any())

    def ending_notes(self, duration: float) -> list[str]:
        """None, since the model has no end."""
        return []


@dataclass(frozen=True)
class ReplaySource:
    """A stored series at `rate` Hz, from the file `name`."""

    z: Complexes
    rate: float
    repeat: bool
    name: str

    @property
    def bounds(self) -> FadingBounds:
        return FadingBounds(peak=max(1.0, float(np.abs(self.z).max())) * _OVERSHOOT)

    @property
    def fades(self) -> bool:
        return bool((self.z != 1).any())

    @property
    def onset_ramp(self) -> float:
        return _native.BRIDGE_SECONDS

    def sampler(self, rate: float) -> _native.ZSampler:
        """This z(t) on a sample clock of `rate` Hz."""
        return _native.ZSampler.replaying(rate, self.z, self.rate, self.repeat)

    def parameters(self, most_rows: int) -> dict[str, Any]:
        """What a truth file says of it."""
        return {"model": "replay", "history": self.name, "repeat": self.repeat}

    def misses(self, start: float, end: float) -> bool:
        """Whether none of it falls between these times."""
        return start >= min(end, math.inf if self.repeat else len(self.z) / self.rate)

    def ending_notes(self, duration: float) -> list[str]:
        """A note if the stream outlasted the history."""
        length = (len(self.z) - 1) / self.rate
        if duration <= length + 1.001 / self.rate:
            return []
        after = "started again" if self.repeat else f"the rest is unfaded; see {spelled('repeat')}"
        return [f"The history ended after {length:g} s, and {after}."]


ZSource = CornellSource | ReplaySource
