"""Picks the series of a history file that goes on each signal."""

from pathlib import Path

from ..._base.bands import carrier_label
from ..._base.satellites import Satellite
from ..._base.signals import Signal
from ..._base.spelling import spelled
from ..._base.warnings import warn
from ...formats.histories.history import is_near
from ..options import Name
from .z_sources import ReplaySource


class Replays:
    """The file of `history`. `band` overrides each signal's own."""

    def __init__(self, path: str, band: Name, repeat: bool, samp_rate: float) -> None:
        from ...formats.records.files import read_records  # slow to load, and seldom wanted

        self._file = read_records(path, samp_rate, rate_is_given=False).to_replay()
        self.history, self._name = self._file.history, Path(path).name
        self._band, self._repeat = str(band) if band else None, repeat
        self._sources: dict[tuple[int, ...], ReplaySource] = {}
        self._has_warned = False

    def for_stream(self, prn: Name) -> ReplaySource:
        """The series that `prn` and `band` choose."""
        return self._source(self.history.satellite_named(prn), self._band)

    def for_signal(self, signal: Signal) -> ReplaySource:
        """The series of the signal's satellite and band."""
        band = self._band or self.history.band_for(signal.satellite, signal.carrier)
        if band and not (self._band or is_near(band, signal.carrier) or self._has_warned):
            self._has_warned = True
            warn(
                f"the history of {band} in {self._name} is put on signals at "
                f"{carrier_label(signal.carrier)}; if that is meant, add {spelled('band', band)}"
            )
        return self._source(signal.satellite, band)

    def _source(self, satellite: Satellite | None, band: str | None) -> ReplaySource:
        """Each series is scaled, and warned of, once."""
        key = tuple(map(id, self.history.select(satellite, band)))
        if key not in self._sources:
            z, rate = self._file.for_replay(satellite, band)
            self._sources[key] = ReplaySource(z, rate, self._repeat, self._name)
        return self._sources[key]
