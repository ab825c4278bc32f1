"""A table of level, phase or I and Q over time, for one signal or for many."""

import contextlib
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from ..._base.spelling import spelled_job
from ..._base.types import Complexes, Integers, Reals
from ..._base.warnings import warn
from ..histories import csv_file
from ..logs import septentrio, table_columns
from ..logs.table_signals import MAX_SIGNALS, rows_by_signal
from ..logs.ublox import Tracking, glonass_carrier
from ..profiles import titles
from ..text.columns import I_NAMES, PHASE_NAMES, RADIANS, TIME_NAMES
from ..text.table import Column, Table
from .record import Readings

_FAR_FROM_ZERO = 1e3  # in radians: a phase so large is a receiver's, and no angle of z
_EXPECTED = "time with I and Q, or with amplitude, power, dB, C/N0 or SNR"


def _is_header(columns: list[Column]) -> bool:
    has_time = any(column.name in TIME_NAMES for column in columns)
    return (has_time and table_columns.has_level(columns)) or titles.is_header(columns)


def open_table(path: str | Path) -> Table:
    """The table in a file. One whose layout is not of this module is refused."""
    return table_columns.open_table(path, _is_header, _EXPECTED)


def _refuse_summaries(table: Table) -> None:
    """A monitor's minutes hold a mean C/N0, whose scatter is no S4."""
    if not table.has_header:
        if len(table.columns) == len(septentrio.RAW_TITLES):
            return
        kind = "an ISMR file"
    elif titles.is_header(table.columns) and not _has_samples(table):
        kind = "a table of S4, as an ISMR file is"
    else:
        return
    raise ValueError(
        f"{table.path} is {kind}: it sums up the fading, and holds no record of it. "
        f"{spelled_job('apply', 'profile')} takes it; for a record, use the receiver's 50 Hz data "
        "(sbf2ismr -r)"
    )


def _has_samples(table: Table) -> bool:
    """Whether a table with a column of S4 also has a level at more than one row in 10 s."""
    with contextlib.suppress(ValueError):
        steps = np.diff(np.unique(table_columns.row_times(table, [])[0]))
        return table_columns.has_level(table.columns) and bool(steps.min(initial=np.inf) < 10)
    return False


def _is_angle_of(z: Complexes, values: Reals) -> bool:
    """Whether a phase column, in any unit, only repeats what I and Q say."""
    return any(
        np.nanmax(np.abs(np.angle(z * np.exp(-1j * size * values))), initial=0) < 0.02
        and np.nanmax(np.abs(size * np.diff(values)), initial=0) <= 2 * np.pi
        for size in set(RADIANS.values())
    )


def _phase(table: Table, pair: Complexes | None) -> tuple[Reals, Column] | None:
    """The column of phase and its values, if it adds something to a `pair` of I and Q."""
    if not (column := table.find(PHASE_NAMES)):
        return None
    values = table.numbers(column, allow_missing=True)
    if np.isnan(values).all() or (pair is not None and _is_angle_of(pair, values)):
        return None
    if not column.unit and np.nanmax(np.abs(values)) <= 2 * np.pi + 1e-3:
        warn(
            f"{table.path}: column {column.title!r} is read as radians; add _deg or _cycles if not"
        )
        column = column.with_unit("rad")
    return values, column


def _with_phase(readings: Readings, phase: Reals, beside_pair: bool) -> Readings:
    """A phase that z can hold goes into z. One that moves too fast for that is kept beside it."""
    amplitude = np.abs(readings.z)
    is_wrapped = np.ptp(phase) <= 2 * np.pi + 1e-3
    is_slow = np.abs(np.diff(phase)).max(initial=0) < np.pi
    if not beside_pair and not readings.from_receiver and (is_wrapped or is_slow):
        return replace(readings, z=amplitude * np.exp(1j * phase), has_phase=True)
    carrier = np.unwrap(phase) if is_wrapped else phase
    return replace(readings, z=amplitude + 0j, carrier=carrier, has_phase=True, from_receiver=True)


def _locks(rows: Integers, times: Reals, tracking: Tracking | None) -> list[Integers]:
    """The places in one signal's rows, split wherever the receiver says that the phase may jump."""
    if tracking is None:
        return [np.arange(len(rows))]
    valid = tracking.has_phase(rows)
    breaks = np.r_[tracking.relocked(rows, times), tracking.corrected(rows), np.flatnonzero(~valid)]
    edges = np.unique(breaks[valid[breaks - 1] | valid[breaks]])
    return [places[valid[places]] for places in np.split(np.arange(len(rows)), edges)]


def table_readings(table: Table) -> list[Readings]:
    """The rows that have all their values, for each signal."""
    _refuse_summaries(table)
    signals, lines = rows_by_signal(table), np.array(table.lines)
    times, _ = table_columns.row_times(table, signals.values())
    pairs = [column for column in table.columns if column.name in I_NAMES]
    if len(signals) * len(pairs) > MAX_SIGNALS:
        raise ValueError(f"{table.path} has more than the {MAX_SIGNALS} signals allowed")
    all_z = [(table_columns.i_and_q(table, i), *csv_file.column_labels(i)) for i in pairs]
    is_cn0 = False
    if not pairs:
        amplitudes, is_cn0 = table_columns.amplitudes(table)
        all_z = [(amplitudes + 0j, None, None)]
    phase = _phase(table, all_z[0][0] if pairs else None) if len(pairs) < 2 else None
    tracking = Tracking.of(table, phase[1]) if phase else None

    found = []
    for (satellite, signal, signal_band), listed in signals.items():
        for z, own_satellite, own_band in all_z:
            band, radians = own_band or signal_band, np.zeros(len(listed))
            own = np.array(listed)
            if phase:
                units = table_columns.phase_units(band or "L1")
                radians = phase[0][own] * table.unit_size(phase[1], units)
            for places in _locks(own, times, tracking):
                places = places[np.isfinite(z[own[places]])]
                part = radians[places]
                # In a table of z itself, a phase that rests at 0 is no outage.
                if phase and (pairs or is_cn0 or np.any(np.abs(part) > _FAR_FROM_ZERO)):
                    part = table_columns.without_false_zeros(part)
                rows, part = own[places][np.isfinite(part)], part[np.isfinite(part)]
                if not rows.size:
                    continue
                readings = Readings(
                    own_satellite or satellite,
                    band,
                    times[rows],
                    z[rows],
                    signal=signal,
                    has_phase=bool(pairs),
                    from_receiver=is_cn0,
                    place=partial(_line, lines[rows]),
                    frequency=glonass_carrier(table, band, rows[0]),
                )
                found.append(_with_phase(readings, part, bool(pairs)) if phase else readings)
    return found


def _line(lines: Integers, index: int) -> str:
    return f"line {lines[index]}"
