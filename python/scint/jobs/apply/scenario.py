"""What `apply` puts on a stream: one z(t) on all of it, or one on each of some signals."""

import json
import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from ... import _native
from ..._base.satellites import Satellite
from ..._base.signals import Signal
from ..._base.spelling import spelled
from ...formats.histories.history import joined_parameters
from ...formats.iq.recording import Recording
from ...formats.profiles.profile import steady
from .gain import FadingBounds
from .z_sources import CornellSource, ZSource

# Of all satellites together. More would take a file's header past the size that we read.
_MOST_PROFILE_ROWS = 10_000
_MOST_CHARACTERS = 1 << 20  # of JSON that so many rows and all the other parameters can take
_RUN_CHARACTERS, _SATELLITE_CHARACTERS = 512, 64  # the most beside the sources' own parameters
_UNFADED = CornellSource(steady(0, 1), seed=0, stream=0)


@dataclass(frozen=True)
class Target:
    """A signal to fade."""

    signal: Signal
    source: ZSource | None  # None if it is one of "all" that the profile or history lacks
    named: bool  # and not just one of "all", most of which are absent


class Scenario:
    """The z(t) of each signal, or of the whole stream, and the stage applying it."""

    stage: _native.ZSampler | _native.SatelliteEngine
    targets: Sequence[Target] = ()

    def __init__(self, sources: Sequence[ZSource], samp_rate: float, onset: float) -> None:
        self.sources, self.onset = sources, _native.check_time("onset", onset)
        self._samplers = [source.sampler(samp_rate) for source in sources]
        # Fading all of a stream bounds what fading some of it can do.
        bounds = [source.bounds for source in sources]
        self.bounds = FadingBounds(
            max(each.s4 for each in bounds), max(each.peak for each in bounds)
        )

    @property
    def signals(self) -> list[Signal]:
        return [each.signal for each in self.targets]

    def tap(self, rate: float | None) -> list[_native.TruthTap]:
        """A tap for the truth on each source, by default at the rate that suits them all."""
        if rate is None:
            rate = max(sampler.truth_rate() for sampler in self._samplers)
        for source in self.sources:  # refuses a rate with less than one value in a tau0
            source.sampler(_native.check_rate(spelled("truth_rate"), rate))
        return [sampler.add_tap(rate) for sampler in self._samplers]

    def most_characters(self) -> int:
        """A bound on the JSON of a run's parameters, which are known only at its end."""
        total = _RUN_CHARACTERS
        for source in self.sources:
            total += len(json.dumps(source.parameters(_MOST_PROFILE_ROWS))) + _SATELLITE_CHARACTERS
            if total >= _MOST_CHARACTERS:
                break
        return total

    def parameters(self, cn0s: Mapping[int, float], held: Collection[int] = ()) -> dict[str, Any]:
        """What a truth file and SigMF metadata say of the fading.

        `cn0s` has the output's C/N0 for the index of each target that is worth a word. Those
        that are not among the `held` are marked, since in a quiet run z does not tell them apart.
        """
        if not self.targets:
            return {**self.sources[0].parameters(_MOST_PROFILE_ROWS), "onset": self.onset}
        each: dict[Satellite | None, dict[str, Any]] = {}
        for index, cn0 in cn0s.items():
            signal, source = self.targets[index].signal, self.targets[index].source
            if source and each.get(signal.satellite, {}).get("cn0") is None:
                own = source.parameters(_MOST_PROFILE_ROWS // len(cn0s))
                each[signal.satellite] = {**own, "cn0": cn0 if math.isfinite(cn0) else None}
        for satellite in each.keys() - {self.targets[index].signal.satellite for index in held}:
            each[satellite]["held"] = False
        return {**joined_parameters(each), "onset": self.onset}


class WholeStream(Scenario):
    """One z(t) on everything in the stream."""

    def __init__(self, source: ZSource, samp_rate: float, onset: float) -> None:
        super().__init__([source], samp_rate, onset)
        self.stage = self._samplers[0]
        if onset:
            self.stage.fade_in(onset, source.onset_ramp)


class PerSatellite(Scenario):
    """A z(t) of its own on each of some satellites."""

    stage: _native.SatelliteEngine

    def __init__(
        self, targets: Sequence[Target], recording: Recording, onset: float, bandwidth: float
    ) -> None:
        super().__init__([each.source or _UNFADED for each in targets], recording.rate, onset)
        self.targets, self.bounds = targets, replace(self.bounds, only_satellites=True)
        self.stage = _native.SatelliteEngine(
            recording.rate,
            recording.centre_frequency,
            self.signals,
            self._samplers,
            [each.named for each in targets],
            bandwidth,
            onset,
        )
