"""RINEX observation files, which every receiver's log can be turned into."""

import math
from collections.abc import Collection, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..._base.bands import SPEED_OF_LIGHT, band_frequency
from ..._base.satellites import Satellite
from ..._base.warnings import collected_warnings, warn
from ..histories.history import is_near
from .arc import Arc, mean_cn0, unbroken_rows
from .glonass import CHANNEL_SPACING, channel_carrier, channel_in_data
from .rinex_epochs import Timeline
from .rinex_header import Header
from .rinex_records import Reader
from .rinex_text import first_text
from .rinex_values import Rows
from .signals import LoggedSignal, rinex_band, rinex_signal

_LOST_LOCK, _HALF_CYCLE_UNKNOWN = 1, 2  # bits of the loss-of-lock flag
_SCALES = (-2 * np.pi, 2 * np.pi)  # the standard's phase grows with range, and z's falls
_LIKELY_CN0 = (10, 65)  # in dB-Hz: RINEX 2 lets a receiver give strength in units of its own
# RTKLIB 2.4.3 b34 gets two things wrong in a Septentrio log. It divides C/N0 by 250, and it takes
# SBF's mark for "no phase" for the phase less the pseudorange, in cycles.
_SBF_STRENGTH_FACTOR, _SBF_NO_PHASE = 250, -8388.608
_OLD_CONVBIN = "CONVBIN 2.4"


def is_rinex(path: str | Path) -> bool:
    """Whether a file begins as RINEX does. Its names are too many to go by."""
    if not Path(path).is_file():
        return False  # a pipe cannot be read twice
    try:
        head = first_text(path).upper()
    except ValueError:
        return False  # a dump may begin as a packed file does, and a table's reader says the same
    if b"CRINEX VERS" in head:
        raise ValueError(f"{path} is Hatanaka-compressed RINEX; unpack it with crx2rnx")
    return b"RINEX VERSION / TYPE" in head


def _mend_sbf(rows: Rows, carrier: float) -> None:
    less_range = rows["cycles"] - rows["metres"] * carrier / SPEED_OF_LIGHT
    rows["cycles"][np.abs(less_range - _SBF_NO_PHASE) < 0.01] = np.nan
    if not np.any(rows["strength"] > 1):
        rows["strength"] *= _SBF_STRENGTH_FACTOR


def _arcs(
    which: LoggedSignal, carrier: float | None, rows: Rows, timeline: Timeline
) -> Iterator[Arc]:
    places, cycles, strength = timeline.places[rows["epoch"]], rows["cycles"], rows["strength"]
    times, present = timeline.times[places], np.isfinite(cycles)
    has_strength = bool(np.isfinite(strength[present]).any())
    if has_strength:
        present &= np.isfinite(strength)
    is_cn0 = has_strength and _LIKELY_CN0[0] < np.median(strength[present]) < _LIKELY_CN0[1]
    relocked = (rows["flags"] & _LOST_LOCK > 0) | timeline.after_power_failure[places]
    after_damage = timeline.after_skip[places] & (np.diff(places, prepend=-2) == 1)
    span = float(timeline.times[0]), float(timeline.times[-1])
    for part in unbroken_rows(times, *map(np.flatnonzero, (present, relocked, after_damage))):
        power = 10 ** (strength[part] / 10)
        unknown = rows["flags"][part] & _HALF_CYCLE_UNKNOWN > 0
        first, last = places[part[[0, -1]]]
        yield Arc(
            which.satellite,
            # Arcs share the epochs' times where they can, which saves a third of their memory.
            timeline.times[first : last + 1] if last - first < len(part) else times[part],
            cycles[part],
            _SCALES,
            power if is_cn0 else None,
            mean_cn0(power) if is_cn0 else math.nan,
            ends_in_loss=bool(times[part[-1]] < span[1]),
            band=which.band,
            signal=which.signal,
            log_span=span,
            epoch=timeline.week,
            corrections=tuple(times[part[1:][unknown[:-1] & ~unknown[1:]]].tolist()),
            carrier=carrier,
        )


def _has_channels(which: LoggedSignal | Arc) -> bool:
    return bool(which.satellite and which.satellite.system == "R") and which.band in CHANNEL_SPACING


def _with_channel(arc: Arc, channels: dict[int, int]) -> Arc:
    if arc.satellite and _has_channels(arc) and arc.satellite.prn in channels:
        return replace(arc, carrier=channel_carrier(str(arc.band), channels[arc.satellite.prn]))
    return arc


def _signal_arcs(which: LoggedSignal, rows: Rows, header: Header, timeline: Timeline) -> list[Arc]:
    """A GLONASS channel that the header lacks is added to it, if these rows show it."""
    rows, band = rows[timeline.places[rows["epoch"]] >= 0], str(which.band)
    carrier: float | None = band_frequency(band)
    if which.satellite and _has_channels(which):
        slot, times = which.satellite.prn, timeline.times[timeline.places[rows["epoch"]]]
        if slot not in header.channels:
            channel = channel_in_data(band, times, rows["cycles"], rows["metres"])
            header.channels |= {} if channel is None else {slot: channel}
        carrier = channel_carrier(band, header.channels[slot]) if slot in header.channels else None
    if header.from_sbf and "metres" in (rows.dtype.names or ()):
        _mend_sbf(rows, carrier or band_frequency(band))
    return list(_arcs(which, carrier, rows, timeline))


def _read(path: str | Path, wanted: Collection[str] | None) -> list[Arc]:
    def is_wanted(version: float, system: str, code: str) -> bool:
        band = rinex_band(system, code, version)
        return not wanted or any(band and is_near(band, band_frequency(x)) for x in wanted)

    reader = Reader(path, is_wanted)
    header, timeline = reader.header, reader.epochs.timeline()
    if header.program.startswith(_OLD_CONVBIN) and header.source.startswith("u-blox"):
        warn(
            f"{path} is from RTKLIB 2.4, which drops a u-blox's L5, E5a and B1C, and takes a noisy "
            "phase for a loss of lock; convert it with RTKLIB-EX, as docs/logs.md says"
        )
    arcs: list[Arc] = []
    named, unknown = set(), set()
    for name, code in reader.observations.signals():
        rows = reader.observations.pop((name, code))
        try:
            which = rinex_signal(Satellite(name.encode("ascii").decode()), code, header.version)
        except ValueError:
            unknown.add(name)
            continue
        if which:
            # Two components of one signal, such as L5I and L5Q, are tracked apart.
            which = which._replace(signal=code) if which in named else which
            found = _signal_arcs(which, rows, header, timeline)
            named |= {which} if found else set()
            arcs += found
    if unknown:
        warn(f"{path}: left out {', '.join(sorted(unknown))}, as there is no such satellite")
    # One signal of a satellite may have shown the channel for its others.
    return [_with_channel(arc, header.channels) for arc in arcs]


def read_rinex(path: str | Path, wanted: Collection[str] | None = None) -> list[Arc]:
    """The arcs of each signal. Times are GPS time, from the start of the first epoch's week.

    To save time and memory, only signals on or near the bands `wanted` are read, if there are any.
    """
    with collected_warnings() as said:
        arcs = _read(path, wanted)
    if wanted and not arcs:
        return read_rinex(path)
    if not arcs:
        raise ValueError(
            f"{said[0]}, and no carrier phase is left" if said else f"{path} holds no carrier phase"
        )
    for message in said:
        warn(message)
    return arcs
