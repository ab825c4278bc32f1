"""What `apply` puts on a stream, and the truth of it."""

import abc
import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from .. import _native
from .._notes import warn
from ..formats.history import History, Track
from .levels import Swing
from .scintillation import Scintillation


class Scenario(abc.ABC):
    stage: _native.Fader | _native.CompositeFader

    def __init__(self, parts: Iterable[Scintillation], onset: float) -> None:
        self._parts, self._onset = list(parts), _native.check_time("onset", onset)
        swings = [part.swing for part in self._parts]
        # Fading all of a stream bounds what fading some of it can do.
        self.swing = Swing(max(each.s4 for each in swings), max(each.peak for each in swings))

    def check_truth_rate(self, rate: float | None) -> float:
        """The rate to use. A bad one is refused now, and not after hours of streaming."""
        if rate is None:
            return max(part.truth_rate for part in self._parts)
        for part in self._parts:
            part.fader(_native.check_rate("truth-rate", rate))
        return rate

    def truth_size(self, duration: float, rate: float) -> tuple[int, int]:
        """Its length, and its number of histories."""
        return _points_before(duration, rate), len(self._parts)

    @abc.abstractmethod
    def parameters(self) -> dict[str, Any]: ...

    @abc.abstractmethod
    def truth(self, duration: float, rate: float) -> History: ...

    @abc.abstractmethod
    def outcome(self, duration: float) -> tuple[dict[str, Any], list[str]]:
        """For scripts, and for people."""


def _points_before(time: float, rate: float) -> int:
    return math.ceil(time * rate - 1e-6)


def _outside(start: float, duration: float) -> str:
    if start >= duration:
        return f"the stream ended before the onset at {start:g} s"
    return f"its profile or history has no fading from {start:g} to {duration:g} s of the stream"


class WholeStream(Scenario):
    """One z(t) on everything in the stream."""

    def __init__(self, scintillation: Scintillation, samp_rate: float, onset: float) -> None:
        super().__init__([scintillation], onset)
        self._scintillation = scintillation
        self.stage = self._fader(samp_rate)

    def _fader(self, rate: float) -> _native.Fader:
        fader = self._scintillation.fader(rate)
        if self._onset:
            fader.fade_in(self._onset, self._scintillation.onset_ramp)
        return fader

    def parameters(self) -> dict[str, Any]:
        return {**self._scintillation.parameters(), "onset": self._onset}

    def truth(self, duration: float, rate: float) -> History:
        z = self._fader(rate).take(_points_before(duration, rate))
        return History(rate, [Track(z)], self.parameters())

    def outcome(self, duration: float) -> tuple[dict[str, Any], list[str]]:
        if self._scintillation.misses(self._onset, duration):
            warn(f"NOTHING WAS FADED: {_outside(self._onset, duration)}")
            return {}, []
        together = "Everything in the input faded together, any noise in it included."
        return {}, [*self._scintillation.ending(duration), together]


class Satellites(Scenario):
    """A z(t) of its own on each of some GPS satellites."""

    stage: _native.CompositeFader

    def __init__(
        self,
        by_prn: dict[int, Scintillation],
        samp_rate: float,
        onset: float,
        intermediate_frequency: float,
        bandwidth: float,
    ) -> None:
        super().__init__(by_prn.values(), onset)
        self._by_prn = by_prn
        faders = [each.fader(samp_rate) for each in self._parts]
        self.stage = _native.CompositeFader(
            samp_rate, list(by_prn), faders, intermediate_frequency, bandwidth, onset
        )

    def parameters(self) -> dict[str, Any]:
        each = {str(prn): part.parameters() for prn, part in self._by_prn.items()}
        return {"satellites": each, "onset": self._onset}

    def truth(self, duration: float, rate: float) -> History:
        tracks = []
        for satellite in self.stage.satellites():
            fader, done = self._by_prn[satellite.prn].fader(rate), 0
            z = np.ones(_points_before(duration, rate), np.complex64)
            for start, end in _faded_spans(satellite, duration):
                first, last = _points_before(start, rate), _points_before(end, rate)
                fader.fade_in(start, _native.FADE_IN_SECONDS)
                z[first:last], done = fader.take(last - done)[first - done :], last
            tracks.append(Track(z, satellite.prn))
        return History(rate, tracks, self.parameters())

    def outcome(self, duration: float) -> tuple[dict[str, Any], list[str]]:
        values, lines = [], ["PRN  at the end  C/N0 (dB-Hz)  Doppler (Hz)  faded (s)  losses"]
        for satellite in self.stage.satellites():
            spans, losses = _faded_spans(satellite, duration), len(satellite.switches) // 2
            cn0, doppler = satellite.cn0, satellite.doppler
            values.append(
                {
                    "prn": satellite.prn,
                    "locked": satellite.locked,
                    "cn0": cn0,
                    "doppler": doppler,
                    "faded": spans,
                }
            )
            state = (
                "locked" if satellite.locked else "not found" if math.isnan(doppler) else "no lock"
            )
            faded = sum(end - start for start, end in spans)
            measured = f"{cn0:12.1f}  {doppler:12.0f}".replace("nan", "  -")
            lines.append(f"{satellite.prn:3}  {state:10}  {measured}  {faded:9.1f}  {losses:6}")
            if not spans:
                warn(f"PRN {satellite.prn} WAS NEVER FADED: {self._why_not(satellite, duration)}")
            elif self._by_prn[satellite.prn].misses(spans[0][0], duration):
                warn(f"PRN {satellite.prn} WAS NEVER FADED: {_outside(spans[0][0], duration)}")
            elif losses:
                warn(f"PRN {satellite.prn} was lost {losses} time(s), and unfaded while it was")
        endings = dict.fromkeys(line for part in self._parts for line in part.ending(duration))
        return {"satellites": values}, [*lines, *endings]

    def _why_not(self, satellite: _native.Satellite, duration: float) -> str:
        if satellite.locked:
            return "the stream ended before its fading could begin"
        if math.isnan(satellite.doppler):
            return "it was not found; check that it is in view, and --rate, --format and --if"
        if duration < 3:
            return "it was found, but locking takes about 2 s"
        return "it was found but not held; try a wider --bandwidth, or --conjugate"


def _faded_spans(satellite: _native.Satellite, duration: float) -> list[tuple[float, float]]:
    switches = satellite.switches
    return list(zip(switches[::2], [*switches[1::2], duration], strict=False))
