"""Sorts the arcs of all logs by signal, and gives each signal its own series of the truth."""

from dataclasses import replace

from ..._base.bands import band_frequency
from ..._base.satellites import Satellite
from ..._base.signals import KNOWN_SIGNALS, has_codes
from ..._base.spelling import spelled
from ..._base.warnings import warn
from ...formats.histories.history import History, Series, is_near
from ...formats.logs.arc import Arc
from ...formats.logs.signals import LoggedSignal
from .signal_log import SignalLog
from .truth import Truth


def _suits(band: str | None, other: str | None) -> bool:
    return not band or not other or is_near(band, band_frequency(other))


def _series(history: History, satellite: Satellite | None, band: str | None) -> list[Series]:
    near = [
        series
        for series in history.series
        if (not satellite or series.satellite in (satellite, None)) and _suits(series.band, band)
    ]
    if not band:
        return near
    distances = [abs(band_frequency(each.band or band) - band_frequency(band)) for each in near]
    return [each for each, apart in zip(near, distances, strict=True) if apart == min(distances)]


def _identified(
    arc: Arc, history: History, only: Satellite | None, band: str | None
) -> LoggedSignal:
    """Where a dump leaves its system open, the user decides, then the truth, then GPS."""
    if not arc.candidates:
        return LoggedSignal(arc.satellite or only, arc.signal, arc.band)
    bands = [band] if band else [series.band for series in history.series]
    possible = [each for each in arc.candidates if any(_suits(x, each.band) for x in bands)]
    asked = [each for each in possible if each.satellite == only]
    in_truth = [
        each
        for each in possible
        if any(
            series.satellite and (series.band or not each.band)
            for series in _series(history, each.satellite, each.band)
        )
    ]
    default = [each for each in arc.candidates if each.satellite == arc.satellite and not each.band]
    for found in (asked[:1], in_truth, default, possible):
        if len(found) == 1:
            return found[0]
    if only or not possible:
        return arc.candidates[0]  # it is left out in any case
    names = " or ".join(dict.fromkeys(str(each.satellite) for each in possible))
    raise ValueError(f"a dump does not show whether it is of {names}; say so with {spelled('prn')}")


def _usual_signal(satellite: Satellite | None, band: str) -> str | None:
    """What a log that names no signal is taken to hold: the system's first on that carrier."""
    carrier = band_frequency(band)
    for row in KNOWN_SIGNALS:
        # A pilot changes how slips are counted, so one is assumed only of what can be faded singly.
        is_assumed = has_codes(row) or not row.has_pilot
        if satellite and (row.system, row.carrier) == (satellite.system, carrier) and is_assumed:
            return row.name
    return None


def on_one_time_scale(arcs: list[Arc]) -> tuple[list[Arc], float | None]:
    """Dated logs count from the start of their earliest GPS week, which is returned too."""
    epoch = min((arc.epoch for arc in arcs if arc.epoch is not None), default=None)
    moved = []
    for arc in arcs:
        shift = arc.epoch - epoch if arc.epoch is not None and epoch is not None else 0.0
        first, last = arc.log_span or (arc.times[0], arc.times[-1])
        moved.append(
            replace(
                arc,
                times=arc.times + shift if shift else arc.times,  # arcs may share their times
                log_span=(first + shift, last + shift),
                corrections=tuple(time + shift for time in arc.corrections),
            )
        )
    return moved, epoch


def signal_logs(
    arcs: list[Arc], history: History, only: Satellite | None, band: str | None, skip: float
) -> list[SignalLog]:
    """One for each signal on the truth's bands, or on `band`. `only` names an unnamed log."""
    named = [(_identified(arc, history, only, band), arc) for arc in arcs]
    truth_bands = list(dict.fromkeys(series.band for series in history.series if series.band))
    log_bands = list(dict.fromkeys(which.band for which, _ in named if which.band))
    wanted = [band] if band else truth_bands
    if not wanted:  # a truth that names no band is of L1, unless the log has none of that
        wanted = ["L1"] if any(_suits(each, "L1") for each in log_bands) else log_bands[:1]

    groups: dict[LoggedSignal, list[Arc]] = {}
    for which, arc in named:
        own = [each.band for each in _series(history, which.satellite, band) if each.band]
        its_band = which.band or band or [*own, *wanted, "L1"][0]
        if not wanted or any(_suits(each, its_band) for each in wanted):
            signal = which.signal or _usual_signal(which.satellite, its_band)
            groups.setdefault(LoggedSignal(which.satellite, signal, its_band), []).append(arc)
    if arcs and not groups:
        raise ValueError(
            f"the logs are of {', '.join(log_bands)}, and the truth is for {', '.join(wanted)}"
        )

    logs, between = [], []
    for which, group in groups.items():
        matches = _series(history, which.satellite, which.band)
        series = matches[0] if matches else None
        if len({band_frequency(each.band) for each in matches if each.band}) > 1:
            between.append(which)  # as AltBOC, whose two halves are E5a and E5b
            continue
        if len(matches) > 1:
            raise ValueError(
                f"the truth has several satellites; give the log a prn column, or {spelled('prn')}"
            )
        truth = Truth(history, series, which.satellite, skip)
        logs.append(SignalLog(which, str(which.band), group, truth))
    if between:
        names = ", ".join(f"{each.satellite or 'the log'} on {each.band}" for each in between)
        problem = f"{names} cannot be scored: it lies between two bands of the truth"
        if not logs:
            raise ValueError(problem)
        warn(problem)
    return sorted(
        logs,
        key=lambda log: ([log.satellite] if log.satellite else [], -log.carrier, log.signal or ""),
    )
