"""All of one signal's arcs as one series of rows, beside its truth."""

import copy
from dataclasses import replace

import numpy as np

from ..._base.bands import band_frequency
from ..._base.types import Flags, Integers, Reals
from ...formats.logs.arc import Arc
from ...formats.logs.signals import LoggedSignal
from .outages import Span
from .truth import Truth


def _part(arc: Arc, rows: Flags) -> Arc:
    power = None if arc.power is None else arc.power[rows]
    return replace(arc, times=arc.times[rows], phase=arc.phase[rows], power=power)


def _without_overlaps(arcs: list[Arc]) -> list[Arc]:
    """In order of time. Where two files or channels hold the same time, the earlier arc counts."""
    kept: list[Arc] = []
    for arc in sorted(arcs, key=lambda arc: arc.times[0]):
        new = arc.times > kept[-1].times[-1] if kept else np.ones(len(arc.times), bool)
        if new.any():
            kept.append(arc if new.all() else _part(arc, new))
    return kept


class SignalLog:
    """Times are the log's own. `carrier` is in Hz, and `step` is the usual one between rows."""

    def __init__(self, which: LoggedSignal, band: str, arcs: list[Arc], truth: Truth) -> None:
        self.satellite, self.signal, self.truth = which.satellite, which.signal, truth
        self.carrier = band_frequency(band)
        self.exact_carrier = arcs[0].carrier or self.carrier  # that of its channel, in GLONASS
        self._take(_without_overlaps(arcs))

    def _take(self, arcs: list[Arc]) -> None:
        self.arcs = arcs
        self.times: Reals = np.concatenate([arc.times for arc in self.arcs])
        lengths = [len(arc.times) for arc in self.arcs]
        self.arc_of_row: Integers = np.repeat(np.arange(len(lengths), dtype=np.int32), lengths)
        self.power: Reals | None = None
        if all(arc.power is not None for arc in self.arcs):
            self.power = np.concatenate([arc.power for arc in self.arcs if arc.power is not None])
        steps = np.diff(self.times)[np.diff(self.arc_of_row) == 0]
        self.step = max(round(float(np.median(steps)), 6), 1e-6) if len(steps) else 0.0
        self.readings = max(len(arc.scales) for arc in self.arcs)

    @property
    def name(self) -> str:
        return str(self.satellite) if self.satellite else "the log"

    def rows_within(self, span: Span) -> Integers:
        return np.arange(*np.searchsorted(self.times, span))

    def without(self, spans: list[Span]) -> "SignalLog":
        """As if the receiver had reported a loss of lock for each of `spans`."""
        arcs = []
        for arc in self.arcs if spans else ():
            stretches = stretch_numbers(arc.times, spans)
            for each in np.unique(stretches[stretches % 2 == 0]):
                lost = arc.ends_in_loss or bool(each < stretches[-1])
                arcs.append(replace(_part(arc, stretches == each), ends_in_loss=lost))
        shorter = copy.copy(self)
        if arcs:
            shorter._take(arcs)
        return shorter

    def phase(self, reading: int) -> Reals:
        """In radians of z, for one of the `readings` of its unit and sign."""
        parts = [arc.scales[reading % len(arc.scales)] * arc.phase for arc in self.arcs]
        is_wrapped = np.ptp(np.concatenate(parts)) <= 2 * np.pi + 1e-6
        return np.concatenate([np.unwrap(part) if is_wrapped else part for part in parts])


def common_grid(logs: list[SignalLog], least_step: float) -> Reals:
    """Even times over all logs, which fall on the receiver's own epochs if it has such."""
    longest = max(logs, key=lambda log: log.step * len(log.times))
    own = longest.step or least_step
    step, origin = own * max(1, round(least_step / own)), longest.times[0]
    first, last = min(log.times[0] for log in logs), max(log.times[-1] for log in logs)
    return np.asarray(
        origin + step * np.arange(round((first - origin) / step), (last - origin) / step + 1.5)
    )


def stretch_numbers(times: Reals, spans: list[Span]) -> Integers:
    """Rising numbers that are odd for the times within `spans`, which are in order and apart."""
    return np.asarray(np.searchsorted(np.ravel(spans), times))


def spans_of(flags: Flags, times: Reals) -> list[Span]:
    """Those of the steps between `times` for which `flags` are set."""
    edges = times[np.flatnonzero(np.diff(np.r_[0, flags, 0]))].tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def joined(spans: list[Span], least_gap: float) -> list[Span]:
    """In order, and without the gaps between them that are shorter."""
    kept: list[Span] = []
    for start, end in sorted(spans):
        if kept and start < kept[-1][1] + least_gap:
            kept[-1] = kept[-1][0], max(end, kept[-1][1])
        else:
            kept.append((start, end))
    return kept
