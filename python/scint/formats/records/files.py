"""Opens a history or a measured record, whatever its format. docs/formats.md describes them."""

import contextlib
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from ... import analysis
from ..._base.satellites import Satellite, optional_satellite
from ..._base.types import Complexes
from ..._base.warnings import warn
from ..damage import damage_explained
from ..histories import csv_file
from ..histories.files import read_history_file
from ..histories.history import History, Series
from ..logs.rinex import is_rinex
from ..matlab import load_mat
from ..output import STANDARD_STREAM
from ..profiles.titles import satellite_column
from .clock_and_motion import Cleaned, without_clock_and_motion
from .data_bits import without_data_bits
from .gaps import even_records
from .log_file import log_readings
from .phase_check import check_phase
from .record import Readings, Record
from .table_file import open_table, table_readings

_LEAST_ROWS, _LEAST_SECONDS = 10, 1.0  # of a part that is worth measuring, beside a longer one


@dataclass(frozen=True)
class RecordFile:
    """A file's signals. `history` holds them if there are no readings, and else labels them."""

    path: str | Path
    history: History
    _readings: dict[int, list[Readings]] = field(default_factory=dict)  # by the `id` of a series
    _is_of_one_prn: bool = False  # a table whose column of satellites has one value

    @property
    def is_exact(self) -> bool:
        """Whether gr-scint wrote it, so that it is z itself."""
        return bool(self.history.parameters)

    @cached_property
    def _cleaned(self) -> dict[int, Cleaned]:
        found = without_clock_and_motion(list(self._readings.values()))
        return dict(zip(self._readings, found, strict=True))

    def to_replay(self) -> "RecordFile":
        """Without its label if it is a table of one satellite, which then serves any."""
        if not self._is_of_one_prn:
            return self
        found = [replace(each, satellite=None) for own in self._readings.values() for each in own]
        return _from_readings(self.path, found)

    def signal(self, series: Series) -> str | None:
        """The file's own name for a series' signal."""
        return self._readings[id(series)][0].signal if self._readings else None

    def records(self, series: Series) -> list[Record]:
        """The unbroken spans of one series, which may be none. What is mended gets a warning."""
        name = f"{self.path}, {series.label}" if series.satellite or series.band else str(self.path)
        if not self._readings:
            whole = Record(series.z, self.history.rate, has_phase=series.has_phase)
            return [whole if self.is_exact else without_data_bits(whole, name)]
        all_readings, _, doubt = self._cleaned[id(series)]
        if doubt:
            warn(f"{name}: {doubt}")
        try:
            parts = [
                part for each in all_readings for part in even_records(each, self.history.start)
            ]
        except ValueError as error:
            raise ValueError(f"{name}: {error}") from None
        kept = [
            each for each in parts if len(each.z) >= max(_LEAST_ROWS, _LEAST_SECONDS * each.rate)
        ]
        kept = kept or sorted(parts, key=lambda part: len(part.z))[-1:]
        if bridged := sum(part.bridged for part in kept):
            warn(f"{name}: {bridged:.4g} s in short gaps are bridged")
        if len(kept) > 1:
            warn(f"{name}: long gaps or jumps of the phase split it into {len(kept)} parts")
        used = sum(len(part.z) - round(part.bridged * part.rate) for part in kept)
        if left_out := sum(len(each.times) for each in all_readings) - used:
            warn(f"{name}: parts too short to measure are left out, {left_out} rows in all")
        return [without_data_bits(part, name) for part in kept]

    def for_replay(self, satellite: Satellite | None, band: str | None) -> tuple[Complexes, float]:
        """The z that matches and its rate. Of a receiver's record, the longest part, detrended."""
        series, *others = self.history.select(satellite, band)
        is_chosen = all(
            (each.satellite, each.band) == (series.satellite, series.band) for each in others
        )
        if self.is_exact or (others and not (is_chosen and self._readings)):
            return self.history.for_replay(satellite, band), self.history.rate
        if others:
            warn(f"of several signals for {series.label}, {self.signal(series)} is replayed")
        parts = self.records(series)
        if not parts:
            raise ValueError(f"{self.path}: a history needs at least two times")
        record = max(parts, key=lambda part: len(part.z) / part.rate)
        if len(parts) > 1:
            length = len(record.z) / record.rate
            warn(f"only the longest part is replayed: {length:g} s, from {record.start:.10g} s on")
        if self._readings and self._cleaned[id(series)].has_changed:
            warn("this record is replayed without the receiver's clock and motion")
        z = _detrended(record) if record.from_receiver and record.z.any() else record.z
        if self._readings and record.has_phase and z.any():
            check_phase(z, record.rate, str(self.path))
        alone = History(record.rate, [replace(series, z=z, has_phase=record.has_phase)])
        return alone.for_replay(), record.rate


def _detrended(record: Record) -> Complexes:
    z, removed = analysis.detrend_intensity(record.z, record.rate), []
    if not np.array_equal(z, record.z):
        removed.append("the slow trend of its intensity")
    if record.has_phase:
        cutoff = (
            analysis.detrending_cutoff(z, record.rate, record.phase)
            if record.has_level
            else min(0.1, record.rate / 10)
        )
        z = analysis.detrend(z, record.rate, cutoff, record.phase)
        removed += [f"its phase below {cutoff:.3g} Hz"] if cutoff else []
        removed += ["its Doppler"] if not cutoff and record.phase is not None else []
    if removed:
        warn(f"this record is replayed without {' and '.join(removed)}")
    if not record.has_level:
        warn("this record has no level, so it has no fades and is far easier to track than the sky")
    return z


def _from_readings(path: str | Path, found: list[Readings]) -> RecordFile:
    signals: dict[tuple[object, ...], list[Readings]] = {}
    for each in found:
        if each.times.size:
            signals.setdefault((each.satellite, each.band, each.signal), []).append(each)
    if not signals:
        raise ValueError(f"{path} holds no measurements")
    firsts = [first for first, *_ in signals.values()]
    all_series = [Series(each.z, each.satellite, each.band, each.has_phase) for each in firsts]
    history = History(np.nan, all_series, start=min(float(each.times[0]) for each in firsts))
    return RecordFile(path, history, dict(zip(map(id, all_series), signals.values(), strict=True)))


def _is_dump(path: str | Path) -> bool:
    with damage_explained(path, "a .mat"):
        return "PRN_start_sample_count" in load_mat(path, ("PRN_start_sample_count",))


def read_records(
    path: str | Path, samp_rate: float | None = None, rate_is_given: bool = True, prn: object = None
) -> RecordFile:
    """`samp_rate` in Hz, and the user's `prn`, are for a dump, as in `read_log`."""
    named = None
    with contextlib.suppress(ValueError):  # `satellite_named` judges it, once the file is known
        named = optional_satellite(prn)
    suffix = Path(path).suffix.lower()
    if (suffix == ".mat" and _is_dump(path)) or (Path(path).is_file() and is_rinex(path)):
        return _from_readings(path, log_readings(path, samp_rate, rate_is_given, named))
    if suffix in (".mat", ".npz"):
        return RecordFile(path, read_history_file(path))
    try:
        table = open_table("/dev/stdin" if path == STANDARD_STREAM else path)
    except ValueError as no_table:
        if not Path(path).is_file():  # a pipe cannot be read again
            raise
        try:
            return _from_readings(path, log_readings(path, samp_rate, rate_is_given, named))
        except ValueError as no_log:
            raise no_table if "no header line" in str(no_log) else no_log from None
    if csv_file.is_our_own(table):
        return RecordFile(path, csv_file.history_in(table))
    file = _from_readings(path, table_readings(table))
    is_one = len({series.satellite for series in file.history.series}) == 1
    return replace(file, _is_of_one_prn=is_one and satellite_column(table) is not None)
