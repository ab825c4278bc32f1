"""Histories of z(t), as the readers and writers of history files pass them."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .. import _bands
from .._types import Complexes, Reals

FORMAT_VERSION = 1


@dataclass(frozen=True)
class Track:
    """One signal's z. Without phase, z holds the amplitude."""

    z: Complexes
    prn: int | None = None
    band: str | None = None
    has_phase: bool = True

    @property
    def label(self) -> str:
        return f"{f'PRN {self.prn}' if self.prn else ''} {self.band or ''}".strip() or "z"


@dataclass(frozen=True)
class History:
    """Equally long tracks, with element k at start + k / rate."""

    rate: float
    tracks: list[Track]
    parameters: dict[str, Any] = field(default_factory=dict)
    start: float = 0.0

    @property
    def times(self) -> Reals:
        return self.start + np.arange(len(self.tracks[0].z)) / self.rate

    def select(self, prn: int | None = None, band: str | None = None) -> list[Track]:
        """The tracks that match; a track with no label matches any. Never empty."""
        band = band and _bands.label(band)
        found = [
            track
            for track in self.tracks
            if (not prn or track.prn in (prn, None)) and (not band or track.band in (band, None))
        ]
        if not found:
            wanted = Track(self.tracks[0].z, prn, band).label
            raise ValueError(f"there is no history for {wanted}, only for {self._labels()}")
        return found

    def one(self, prn: int | None = None, band: str | None = None) -> Track:
        found = self.select(prn, band)
        if len(found) > 1:
            raise ValueError(f"there are several histories ({self._labels()}); choose PRN and band")
        return found[0]

    def _labels(self) -> str:
        return ", ".join(track.label for track in self.tracks)


def check_version(version: float) -> None:
    if version != FORMAT_VERSION:
        raise ValueError(
            f"it has format version {version:g}, and this release reads {FORMAT_VERSION}; "
            "upgrade gr-scint"
        )
