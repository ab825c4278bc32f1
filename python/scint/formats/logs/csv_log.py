"""A table of time and carrier phase, from any receiver."""

import math
from pathlib import Path

import numpy as np

from ..._base.types import Integers, Reals
from ..._base.warnings import warn
from ..text.columns import I_NAMES, PHASE_NAMES, Q_NAMES, TIME_NAMES
from ..text.table import Column, Table
from . import table_columns
from .arc import Arc, mean_cn0, unbroken_rows
from .table_signals import rows_by_signal
from .ublox import Tracking, glonass_carrier

_EXACT = 2e-6  # in s: 5 kHz of Doppler turns the phase by a hundredth of a cycle in this time
_MOST_BLUR = 0.25  # of a step


def _is_header(columns: list[Column]) -> bool:
    names = {column.name for column in columns}
    return not names.isdisjoint(TIME_NAMES) and not names.isdisjoint(PHASE_NAMES)


def _power(table: Table) -> tuple[Reals, bool]:
    """Each row's power, which is NaN where there is none, and whether it is C/N0."""
    amplitude, is_cn0 = table_columns.amplitudes(table)
    pairs = [column for column in table.columns if column.name in I_NAMES]
    if np.isnan(amplitude).all() and len(pairs) == 1 and table.find(Q_NAMES):
        return np.abs(table_columns.i_and_q(table, pairs[0])) ** 2, False
    return amplitude**2, is_cn0


def _epochs(times: Reals, phase: Reals, signals: list[Integers]) -> Reals:
    """The times on even steps, if the phase shows that its rows were measured so.

    A time that was rounded, or stamped on arrival, is off by enough for the Doppler to make slips.
    """
    distinct, place = np.unique(times, return_inverse=True)
    if len(distinct) < 4:
        return times
    steps = np.diff(distinct)
    usual = steps[np.abs(steps / np.sort(steps)[len(steps) // 2] - 1) < 2 * _MOST_BLUR].mean()
    count = np.r_[0, np.cumsum(np.round(steps / usual))]
    since = distinct - distinct[0]
    slope = np.cov(count, since)[0, 1] / count.var(ddof=1)
    even = distinct[0] + since.mean() + slope * (count - count.mean())
    if not _EXACT < np.abs(even - distinct).max() < _MOST_BLUR * usual or min(np.diff(even)) <= 0:
        return times
    votes = 0.0
    for rows in signals:
        as_written, as_even = (
            np.abs(np.diff(np.diff(phase[rows]) / np.diff(each[place[rows]])))
            for each in (distinct, even)
        )
        uneven = np.abs(np.diff((distinct - even)[place[rows]], 2)) > _EXACT
        votes += np.nansum(np.sign(as_written - as_even)[uneven])
    return even[place] if votes > 0 else times


def read_csv_log(path: str | Path, band: str) -> list[Arc]:
    """The arcs of each signal. `band` gives the wavelength of a phase in metres, if no row does."""
    table = table_columns.open_table(path, _is_header, "time and carrier phase")
    column, listed = table.require(PHASE_NAMES), rows_by_signal(table)
    times, epoch = table_columns.row_times(table, listed.values())
    phase, (power, is_cn0) = table.numbers(column, allow_missing=True), _power(table)
    groups = {which: np.array(rows) for which, rows in listed.items()}
    tracking = Tracking.of(table, column)
    for rows in groups.values():
        if np.any(backward := np.diff(times[rows]) < 1e-9):
            raise table.error(rows[np.argmax(backward) + 1], "the time does not rise")
        phase[rows[~tracking.has_phase(rows)]] = np.nan
        phase[rows] = table_columns.without_false_zeros(phase[rows])
    if unknown := sorted({each.signal for each in groups if each.signal and not each.band}):
        warn(f"{path}: signal {unknown[0][:40]!r} is not known, and is taken to be on {band}")
    times = _epochs(times, phase, list(groups.values()))
    span = float(times.min()), float(times.max())

    arcs = []
    for which, rows in groups.items():
        units = table_columns.phase_units(which.band or band)
        sizes = [table.unit_size(column, units)] if column.unit else sorted(set(units.values()))
        present, has_level = np.isfinite(phase[rows]), np.isfinite(power[rows]).any()
        if has_level:
            present &= np.isfinite(power[rows])
        relocked = tracking.relocked(rows, times)
        for own in unbroken_rows(times[rows], np.flatnonzero(present), relocked):
            part = rows[own]
            arcs.append(
                Arc(
                    which.satellite,
                    times[part],
                    phase[part],
                    tuple(sign * size for size in sizes for sign in (1, -1)),
                    power[part] if has_level else None,
                    mean_cn0(power[part]) if is_cn0 and has_level else math.nan,
                    # Where rows only cease, as at the end of a dump, the caller decides.
                    ends_in_loss=bool(part[-1] < rows[-1]),
                    band=which.band,
                    signal=which.signal,
                    log_span=span,
                    epoch=epoch,
                    corrections=tuple(times[part[tracking.corrected(part)]].tolist()),
                    carrier=glonass_carrier(table, which.band, part[0]),
                )
            )
    return arcs
