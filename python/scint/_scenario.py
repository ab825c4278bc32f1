"""What `apply` puts on a stream, and the truth of it."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from . import _native
from ._levels import Swing
from ._types import Complexes
from .formats.history import History, Track
from .formats.profile import Timeline


@dataclass(frozen=True)
class Modelled:
    """The Cornell model along a timeline, which has one row if nothing changes."""

    timeline: Timeline
    seed: int
    stream: int

    @property
    def swing(self) -> Swing:
        return Swing(s4=max(self.timeline.s4))

    @property
    def onset_ramp(self) -> float:
        return self.timeline.tau0[0]

    @property
    def truth_rate(self) -> float:
        """100 Hz, or the next power of ten that puts ten points in the shortest tau0."""
        return float(10 ** max(2, math.ceil(math.log10(10 / min(self.timeline.tau0)) - 1e-9)))

    def fader(self, rate: float) -> _native.Fader:
        _, s4, tau0 = self.timeline
        fader = _native.Fader(rate, s4[0], tau0[0], self.seed, self.stream)
        fader.set_profile(*self.timeline)
        return fader

    def parameters(self) -> dict[str, Any]:
        time, s4, tau0 = self.timeline
        values = (
            {"s4": s4[0], "tau0": tau0[0]}
            if len(time) == 1
            else {"profile": self.timeline._asdict()}
        )
        return {"model": "cornell", **values, "seed": self.seed, "stream": self.stream}

    def ending(self, duration: float) -> list[str]:
        return []


@dataclass(frozen=True)
class Replayed:
    z: Complexes
    rate: float
    repeat: bool
    name: str

    @property
    def swing(self) -> Swing:
        return Swing(peak=max(1.0, float(np.abs(self.z).max())) * 1.02)  # cubics overshoot a little

    @property
    def onset_ramp(self) -> float:
        return _native.BRIDGE_SECONDS

    @property
    def truth_rate(self) -> float:
        return max(100.0, self.rate)

    def fader(self, rate: float) -> _native.Fader:
        return _native.Fader.replaying(rate, self.z, self.rate, self.repeat)

    def parameters(self) -> dict[str, Any]:
        return {"model": "replay", "history": self.name, "repeat": self.repeat}

    def ending(self, duration: float) -> list[str]:
        length = (len(self.z) - 1) / self.rate
        if duration <= length + 1.001 / self.rate:
            return []
        after = "started again" if self.repeat else "the rest is unfaded; see --repeat"
        return [f"The history ended after {length:g} s, and {after}."]


Scintillation = Modelled | Replayed


def truth_length(duration: float, rate: float) -> int:
    return math.ceil(duration * rate - 1e-6)


class WholeStream:
    """One z(t) on everything in the stream."""

    def __init__(self, scintillation: Scintillation, samp_rate: float, onset: float | None) -> None:
        self._scintillation, self._onset = scintillation, onset
        self.swing = scintillation.swing
        self.stage = self._fader(samp_rate)

    def _fader(self, rate: float) -> _native.Fader:
        fader = self._scintillation.fader(rate)
        if self._onset:
            fader.fade_in(self._onset, self._scintillation.onset_ramp)
        return fader

    def check_truth_rate(self, rate: float | None) -> float:
        """The rate to use. A bad one is refused now, and not after hours of streaming."""
        rate = self._scintillation.truth_rate if rate is None else rate
        self._fader(_native.check_rate("truth-rate", rate))
        return rate

    def outcome(self) -> dict[str, Any]:
        return {}

    def summary(self, duration: float) -> list[str]:
        together = "Everything in the input faded together, any noise in it included."
        return [*self._scintillation.ending(duration), together]

    def parameters(self) -> dict[str, Any]:
        return {**self._scintillation.parameters(), "onset": self._onset}

    def truth(self, duration: float, rate: float) -> History:
        z = self._fader(rate).take(truth_length(duration, rate))
        return History(rate, [Track(z)], self.parameters())
