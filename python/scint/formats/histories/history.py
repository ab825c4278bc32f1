"""Histories of z(t), as the readers and writers of history files pass them."""

import json
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ... import _native
from ..._base.bands import band_frequency, band_label, carrier_label
from ..._base.satellites import Satellite, optional_satellite
from ..._base.spelling import spelled
from ..._base.types import Complexes, Reals
from ..._base.warnings import warn
from ..text.columns import NEAR_UNITY

NEWEST_VERSION = 2
_SAME_BAND = 20e6  # in Hz: B1I fades as L1 does, and L2 not as L5
_PIECE = 1 << 14  # values that are written at a time
_STEP_TOLERANCE = 0.05  # of a step: room for times that were rounded when they were written


@dataclass(frozen=True)
class Series:
    """One signal's z. Without phase, z holds the amplitude."""

    z: Complexes
    satellite: Satellite | None = None
    band: str | None = None
    has_phase: bool = True

    @property
    def label(self) -> str:
        name = str(self.satellite) if self.satellite else ""
        return f"{name} {self.band or ''}".strip() or "z"

    def pieces(self) -> Iterator[Complexes]:
        """z a little at a time, since a long truth lies on disk and not in memory."""
        for first in range(0, len(self.z), _PIECE):
            yield np.asarray(self.z[first : first + _PIECE])


@dataclass(frozen=True)
class History:
    """What a history file holds: equally long series, with element k at start + k / rate."""

    rate: float
    series: list[Series]
    parameters: dict[str, Any] = field(default_factory=dict)
    start: float = 0.0

    def __len__(self) -> int:
        return len(self.series[0].z)

    @property
    def format_version(self) -> int:
        """The oldest that can hold it. Version 1 knows only GPS."""
        systems = {series.satellite.system for series in self.series if series.satellite}
        return 1 if systems <= {"G"} else 2

    @property
    def times(self) -> Reals:
        return self.start + np.arange(len(self)) / self.rate

    def part(self, first: int, end: int) -> "History":
        """The elements from `first` to just before `end`, at their own times."""
        all_series = [replace(series, z=series.z[first:end]) for series in self.series]
        return replace(self, series=all_series, start=self.start + first / self.rate)

    def time_pieces(self) -> Iterator[Reals]:
        """`times`, cut as `pieces` cuts z."""
        for first in range(0, len(self), _PIECE):
            yield self.start + np.arange(first, min(first + _PIECE, len(self))) / self.rate

    def satellite_named(self, given: object) -> Satellite | None:
        """The satellite for a `prn` argument. If no series names one, any number will do."""
        try:
            return optional_satellite(given)
        except ValueError:
            if str(given).strip().isdecimal() and not any(each.satellite for each in self.series):
                return None
            raise

    def has(self, satellite: Satellite) -> bool:
        """Whether some series is for this satellite, or for any."""
        return any(series.satellite in (satellite, None) for series in self.series)

    def select(self, satellite: Satellite | None = None, band: str | None = None) -> list[Series]:
        """The series that match; one with no label matches any. Never empty.

        Another name of the band, such as L1 for E1, serves if the file lacks the one given.
        """
        band = band and band_label(band)
        found = [
            each for each in self.series if not satellite or each.satellite in (satellite, None)
        ]
        if band:
            found = [each for each in found if each.band in (band, None)] or [
                each for each in found if band_frequency(str(each.band)) == band_frequency(band)
            ]
        if not found:
            wanted = Series(self.series[0].z, satellite, band).label
            raise ValueError(f"there is no history for {wanted}, only for {self._labels()}")
        return found

    def band_for(self, satellite: Satellite, carrier: float) -> str | None:
        """The satellite's band that is at or near `carrier`, in Hz, or else its only one."""
        bands = list(dict.fromkeys(each.band for each in self.select(satellite) if each.band))
        nearest = min(bands, key=lambda band: abs(band_frequency(band) - carrier), default=None)
        if nearest and len(bands) > 1 and not is_near(nearest, carrier):
            raise ValueError(
                f"there is no history for {satellite} on {carrier_label(carrier)}, "
                f"only on {', '.join(bands)}; choose one with {spelled('band')}"
            )
        return nearest

    def for_replay(self, satellite: Satellite | None = None, band: str | None = None) -> Complexes:
        """The z of the one series that matches, scaled to unit power if it is far from that."""
        series, *others = self.select(satellite, band)
        if others:
            raise ValueError(f"there are several histories ({self._labels()}); choose PRN and band")
        if not series.has_phase:
            warn("this history has no phase, so it is far easier to track than real scintillation")
        with np.errstate(over="ignore"):
            power = float(np.mean(np.abs(series.z) ** 2))
        # Our own histories are exact even when a short one sits in a fade.
        if self.parameters or power == 0 or NEAR_UNITY[0] < power < NEAR_UNITY[1]:
            return series.z
        warn(f"this history has a mean power of {power:.3g}, and is scaled to 1")
        return series.z / np.sqrt(power)

    def parameters_of(self, satellite: Satellite | None) -> dict[str, Any]:
        """What the file says of one satellite's fading: the inverse of `joined_parameters`."""
        each = self.parameters.get("satellites")
        stated = each.get(_key(satellite)) if isinstance(each, dict) else self.parameters
        return stated if isinstance(stated, dict) else {}

    def _labels(self) -> str:
        return ", ".join(series.label for series in self.series)


def is_near(band: str, carrier: float) -> bool:
    """Whether a history of that band suits a signal at `carrier`, in Hz."""
    return abs(band_frequency(band) - carrier) < _SAME_BAND


def _key(satellite: Satellite | None) -> str:
    return str(satellite.prn if satellite and satellite.system == "G" else satellite)


def joined_parameters(each: Mapping[Satellite | None, dict[str, Any]]) -> dict[str, Any]:
    """A truth's parameters, from those of each satellite, or of the whole stream under None."""
    if None in each:
        return each[None]
    return {"satellites": {_key(satellite): own for satellite, own in each.items()}}


def check_version(version: float) -> None:
    """Refuse a file of a format version that this release does not know."""
    if version not in range(1, NEWEST_VERSION + 1):
        raise ValueError(
            f"it has format version {version:g}, and this release reads up to "
            f"{NEWEST_VERSION}; upgrade gr-scint"
        )


def parse_parameters(text: str) -> dict[str, Any]:
    """They only describe the values, so a file whose spreadsheet mangled them still opens."""
    try:
        parameters = json.loads(text)
    except (ValueError, RecursionError):
        return {}
    return parameters if isinstance(parameters, dict) else {}


def uniform_rate(times: Reals, place: Callable[[int], str]) -> float:
    """The rate of evenly spaced times. `place` names an index for the error."""
    if len(times) < 2:
        raise ValueError("a history needs at least two times")
    bad = ~(np.abs(times) < 1e12)
    if bad.any():
        raise ValueError(f"the time at {place(int(np.argmax(bad)))} is not a usable number")
    steps = np.diff(times)
    usual = float(np.median(steps))
    uneven = (steps <= 0) | (np.abs(steps - usual) > _STEP_TOLERANCE * abs(usual))
    if uneven.any():
        at = int(np.argmax(uneven))
        kind = "an uneven step"
        if steps[at] <= 0 or steps[at] > 1.5 * usual:
            kind = "a gap" if steps[at] > 0 else "a time that does not rise"
        raise ValueError(
            f"{kind} at {place(at + 1)}: {times[at]:.12g} s is followed by {times[at + 1]:.12g} s, "
            f"and the usual step is {usual:.6g} s"
        )
    rate = (len(times) - 1) / float(times[-1] - times[0])
    # Times counted from a distant epoch have lost their last digits.
    blur = max(1e-12, 4 * float(np.spacing(np.abs(times).max())) * rate / len(times))
    whole = rate >= 1 and abs(rate - round(rate, 0)) < blur * rate
    return _native.check_rate("the history's rate", round(rate, 0) if whole else rate)
