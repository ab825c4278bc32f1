"""Measures each signal of a history or of a receiver's record."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from .. import analysis
from .._base.satellites import prn_of
from .._base.spelling import spelled
from .._base.warnings import warn
from ..formats.histories.history import Series
from ..formats.output import Outputs
from ..formats.plot_file import Figure, PlotFile
from ..formats.records.files import RecordFile, read_records
from ..formats.records.phase_check import check_phase
from ..formats.records.record import Record
from .listener import Listener
from .options import Name

_LEAST_STEPS = 2  # in a lag that the record resolves
_LEAST_RATE = 0.5  # in Hz: slower records see only multipath and the satellite's rise


@dataclass(frozen=True)
class AnalyzeOptions:
    """Which signals to measure, and how."""

    prn: Name = None
    band: str | None = None
    rate: float | None = None
    cutoff: float | None = None
    threshold: float = 10.0
    plot: str | None = None
    force: bool = False


@dataclass(frozen=True)
class Measured:
    """One unbroken span of one signal. Times count from the file's first."""

    series: Series
    label: str
    record: Record  # with its intensity detrended
    trend_db: float  # the range of what that took out
    found: analysis.Analysis


@dataclass(frozen=True)
class _Span:
    prn: int | None
    satellite: str | None
    band: str | None
    rate: float  # in Hz
    start: float  # in s from the file's first time
    bridged: float  # the seconds of short gaps that were filled in
    intensity_trend_db: float  # the range of the slow trend that was taken out


@dataclass(frozen=True)
class MeasuredHistory(analysis.Analysis, _Span):
    """One unbroken span of one signal: which it is, and what was measured in it."""


@dataclass(frozen=True)
class AnalyzeResult:
    """What was measured."""

    rate: float  # of the first history, in Hz
    histories: list[MeasuredHistory]
    warnings: list[str] = field(default_factory=list)


def summary(results: list[Measured]) -> AnalyzeResult:
    """What `run` found, without the samples."""
    histories = [
        MeasuredHistory(
            prn=prn_of(each.series.satellite),
            satellite=str(each.series.satellite) if each.series.satellite else None,
            band=each.series.band,
            rate=each.record.rate,
            start=each.record.start,
            bridged=each.record.bridged,
            intensity_trend_db=each.trend_db,
            **vars(each.found),
        )
        for each in results
    ]
    return AnalyzeResult(histories[0].rate, histories)


def _faded_span(record: Record) -> Record:
    """A truth is exactly 1 before its onset, and after a history that it replays has ended."""
    faded = np.flatnonzero(record.z != 1)
    if faded.size < 2:
        return record
    first, end = int(faded[0]), int(faded[-1]) + 1
    return replace(record, z=record.z[first:end], start=first / record.rate)


def _without_level(found: analysis.Analysis) -> analysis.Analysis:
    """Only sigma-phi can be had from the phase alone."""
    minutes = [replace(each, s4=math.nan) for each in found.minutes if each.sigma_phi_rad >= 0]
    return replace(
        found, s4=math.nan, tau0=math.nan, tau0_fit=math.nan, chi_square=None, minutes=minutes
    )


def _measure(
    series: Series, label: str, record: Record, is_exact: bool, options: AnalyzeOptions
) -> Measured:
    trend_db = 0.0
    if is_exact:
        record = _faded_span(record)
    else:
        z = analysis.detrend_intensity(record.z, record.rate)
        gain = np.abs(z[record.z != 0] / record.z[record.z != 0])
        record, trend_db = replace(record, z=z), round(20 * math.log10(gain.max() / gain.min()), 3)
    found = analysis.analyze(
        record.z, record.rate, record.has_phase, options.cutoff, options.threshold, record.phase
    )
    if record.has_phase and not is_exact:
        detrended = analysis.detrend(record.z, record.rate, found.cutoff, record.phase)
        check_phase(detrended, record.rate, label)
    found = replace(
        found,
        fades=[replace(each, time=each.time + record.start) for each in found.fades],
        minutes=[replace(each, time=each.time + record.start) for each in found.minutes],
    )
    found = found if record.has_level else _without_level(found)
    return Measured(series, label, record, trend_db, found)


def _is_unresolved(measured: Measured) -> bool:
    rate, lag = measured.record.rate, measured.found.intensity_time
    return measured.record.from_receiver and (lag * rate < _LEAST_STEPS or rate < _LEAST_RATE)


def _measure_all(file: RecordFile, options: AnalyzeOptions) -> list[Measured]:
    chosen = file.history.select(file.history.satellite_named(options.prn), options.band)
    labels, results = [series.label for series in chosen], []
    for series in chosen:
        label, signal = series.label, file.signal(series)
        if signal and labels.count(label) > 1:
            label += f" signal {signal}"
        results += [
            _measure(series, label, record, file.is_exact, options)
            for record in file.records(series)
        ]
    if not results:
        raise ValueError(f"{file.path}: a record needs at least two times without a gap between")
    if unresolved := [each for each in results if _is_unresolved(each)]:
        where = f" in {len(unresolved)} of {len(results)} records" if len(results) > 1 else ""
        rate = unresolved[0].record.rate
        what = "S4 or tau0" if rate < _LEAST_RATE else "tau0"
        warn(
            f"do not rely on {what}{where}: at {rate:.3g} Hz, the changes are "
            "noise or are too fast to follow"
        )
    return results


def run(
    path: str, options: AnalyzeOptions, draw: Callable[[Measured, str], Figure], listener: Listener
) -> list[Measured]:
    """Measure the signals that the options choose. `draw` gets the one to plot, and a title."""
    with Outputs(options.force, [path]) as outputs:
        plot_file = PlotFile(outputs, options.plot) if options.plot else None
        results = _measure_all(read_records(path, options.rate, prn=options.prn), options)
        if plot_file:
            parts = [each for each in results if each.series is results[0].series]
            shown = max(parts, key=lambda each: each.found.duration)
            labelled = shown.series.satellite or shown.series.band
            plot_file.save(draw(shown, Path(path).name + (f", {shown.label}" if labelled else "")))
            if len(parts) > 1:
                listener.note(f"The plot shows the longest part, from {shown.record.start:.10g} s")
            if len(results) > len(parts):
                listener.note(
                    f"The plot shows {shown.label}; choose another with {spelled('prn')} and "
                    f"{spelled('band')}"
                )
    return results
