"""The time, level and phase in a receiver's table, whether it is to be scored or analysed."""

import re
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..._base.bands import wavelength
from ..._base.types import Complexes, Reals
from ..._base.warnings import warn
from ..histories.csv_file import quadrature_column
from ..text.clock import DAY, WEEK, is_stamp, order_is_open, read_stamps, unwrapped
from ..text.columns import (
    I_NAMES,
    LEVEL_NAMES,
    PHASE_NAMES,
    RADIANS,
    TIME_NAMES,
    read_amplitude,
    read_times,
)
from ..text.table import Column, Recogniser, Table, read_table
from . import septentrio, ublox

# Whole titles that receivers' tools write, in lower case and without spaces, and what they mean.
_OTHER_TITLES = (
    (r"(rcv|gps)tow(s)?", "tow", TIME_NAMES),
    (r"(gps|utc|date)time|utc|gpst|epoch", "time", TIME_NAMES),
    (r"cpmes(cycles)?", "phase (cycles)", PHASE_NAMES),
)
# A receiver's estimates of the level. They serve, in this order, where a table has nothing better.
_ESTIMATES = ("c ?n ?[0o]", "snr")
# A phase that passes through 0 may be rounded to it, but not for this many rows on end.
_MOST_TRUE_ZEROS = 4
_NEAR_ZERO = 5  # in large steps of the phase: how far from 0 it may be beside a true zero


def _plainly_titled(columns: list[Column]) -> list[Column]:
    """A title is replaced only where no other column has that meaning."""
    columns = list(columns)
    for pattern, title, names in _OTHER_TITLES:
        for column in columns:
            taken = any(each.name in names for each in columns)
            if not taken and re.fullmatch(pattern, "".join(column.words)):
                columns[column.index] = replace(column, meaning=title)
    return columns


def open_table(path: str | Path, is_header: Recogniser, expected: str) -> Table:
    """As `read_table`, with receivers' own titles and layouts, and Septentrio's bare files."""
    table = read_table(
        path,
        lambda found: is_header(_plainly_titled(ublox.single_columns(found))),
        expected,
        septentrio.name_columns,
    )
    if not (table.has_header or septentrio.is_raw_text(table) or septentrio.is_ismr(table)):
        raise ValueError(f"{path} has no header line that names {expected}")
    table = ublox.one_row_a_measurement(table)
    return replace(table, columns=_plainly_titled(table.columns))


def row_times(table: Table, signals: Iterable[list[int]]) -> tuple[Reals, float | None]:
    """Each row's time and, if it has dates, the GPS time that this counts from.

    Where the time of one of the `signals` starts again with the day or the week, all count on.
    """
    cells, day = table.cells(table.require(TIME_NAMES)), table.find(("date",))
    if is_stamp(cells[0]):
        if day and is_stamp(f"{table.cells(day)[0]} {cells[0]}"):
            cells = [" ".join(parts) for parts in zip(table.cells(day), cells, strict=True)]
        (times, dated), period = read_stamps(table, cells), DAY
        if dated:
            if order_is_open(cells[0], cells[-1]):
                warn(
                    f"{table.path}: {cells[0]!r} is read with its day before its month; "
                    "if that is wrong, write dates as 2024-02-08"
                )
            week = float(times.min() - times.min() % WEEK)
            return np.round(times - week, 6), week
    else:
        times, period = read_times(table), WEEK
    if np.ptp(times) <= period and any(np.any(np.diff(times[x]) < -period / 2) for x in signals):
        times = unwrapped(times, period, in_order=False)
    return times, None


def _estimates(columns: list[Column]) -> list[Column]:
    return [
        column
        for pattern in _ESTIMATES
        for column in columns
        if re.fullmatch(f"(l[125] )?{pattern}( .*)?", " ".join(column.words))
    ]


def has_level(columns: list[Column]) -> bool:
    """Whether `amplitudes` or `i_and_q` has something to read."""
    return any(each.name in I_NAMES + LEVEL_NAMES for each in columns) or bool(_estimates(columns))


def _level_column(table: Table) -> tuple[Column | None, bool]:
    """Under a title that `read_amplitude` knows, and whether it is a receiver's estimate."""
    estimates = _estimates(table.columns)
    others = replace(table, columns=[each for each in table.columns if each not in estimates])
    if (column := others.find(LEVEL_NAMES)) or not estimates:
        return column, column is not None and column.unit == "dbhz"
    if len(estimates) > 1 and estimates[1].name[0] == estimates[0].name[0]:
        warn(f"{table.path}: of its levels, only column {estimates[0].title!r} is read")
    return Column(estimates[0].index, "power linear" if "lin" in estimates[0].unit else "cn0"), True


def amplitudes(table: Table) -> tuple[Reals, bool]:
    """From the column of levels, and whether that is C/N0. NaN for a blank, or a C/N0 of 0."""
    column, is_cn0 = _level_column(table)
    found = np.full(len(table.rows), np.nan)
    if column:
        values = table.numbers(table.columns[column.index], allow_missing=True)
        known = np.flatnonzero(np.isfinite(values) & ~(is_cn0 & (values == 0))).tolist()
        if known:
            rows, lines = [table.rows[row] for row in known], [table.lines[row] for row in known]
            found[known] = read_amplitude(replace(table, columns=[column], rows=rows, lines=lines))
    return found, is_cn0


def i_and_q(table: Table, i: Column) -> Complexes:
    """A column of I with its Q. NaN for a blank."""
    q = quadrature_column(table, i)
    return np.asarray(
        table.numbers(i, allow_missing=True) + 1j * table.numbers(q, allow_missing=True)
    )


def phase_units(band: str) -> dict[str, float]:
    """The radians in each unit that a carrier phase may have."""
    return {**RADIANS, "m": 2 * np.pi / wavelength(band)}


def without_false_zeros(phase: Reals) -> Reals:
    """One signal's phase, with NaN where the receiver wrote 0.0 for one that it did not have."""
    zero = phase == 0
    steps = np.abs(np.diff(np.where(zero, np.nan, phase)))
    steps = steps[np.isfinite(steps)]
    near = _NEAR_ZERO * np.quantile(steps, 0.9) if len(steps) else 0
    cleaned = phase.copy()
    for first, end in np.flatnonzero(np.diff(np.r_[False, zero, False])).reshape(-1, 2):
        around = np.abs(phase[max(first - 1, 0) : end + 1])
        if end - first > _MOST_TRUE_ZEROS or not np.all(around <= near):
            cleaned[first:end] = np.nan
    return cleaned
