"""Histories as tables: our own, and those that users bring."""

import json
import re
from pathlib import Path
from typing import BinaryIO

import numpy as np

from ... import _native
from ..._base.bands import band_label
from ..._base.satellites import Satellite, any_satellite
from ..._base.types import Reals
from ..._base.warnings import warn
from ..text.columns import (
    I_NAMES,
    LEVEL_NAMES,
    PHASE_NAMES,
    Q_NAMES,
    RADIANS,
    TIME_NAMES,
    read_amplitude,
    read_satellites,
    read_times,
)
from ..text.encodings import MAX_BYTES
from ..text.table import Column, Table, read_table
from .history import History, Series, check_version, parse_parameters, uniform_rate

_HEADER_BYTES = 1 << 20  # kept free for the parameters
_CELL_BYTES = 16  # the longest that "%.9g" and a comma can be
# A satellite's name has two digits and a band's has one, so E05 is not E5.
_LABELLED_TITLE = re.compile(
    r"i(?:[_ ](prn\d{1,2}|[gecjsri]\d\d))?(?:[_ ]([le]\d[ab]?|b1[ci]|l1ca|l2c|[\d.]+mhz))?"
)
_JSON_STRING = re.compile(r'"((?:[^"\\]|\\.)*)"')
# Quotes, delimiters and the signs that start a formula. A hyphen inside a word is harmless.
_ACTIVE_IN_SPREADSHEETS = re.compile(r'(?P<kept>\\\\)|\\"|[,;|=+@]|(?<![A-Za-z0-9])-')


def row_bytes(series_count: int) -> int:
    """The longest that a row can be."""
    return (2 * series_count + 1) * _CELL_BYTES + 4


def max_rows(series_count: int) -> int:
    """The most rows that one file may have, so that whatever is written can be read back."""
    return (MAX_BYTES - _HEADER_BYTES) // row_bytes(series_count)


def _inert_json(value: object) -> str:
    """JSON whose strings start no formula, at whatever mark a spreadsheet splits the line."""

    def escape(found: re.Match[str]) -> str:
        return found[0] if found["kept"] else f"\\u{ord(found[0][-1]):04x}"

    def inert(string: re.Match[str]) -> str:
        return f'"{_ACTIVE_IN_SPREADSHEETS.sub(escape, string[1])}"'

    return _JSON_STRING.sub(inert, json.dumps(value))


def _satellite_title(series: Series) -> str:
    satellite = series.satellite
    return f"prn{satellite.prn}" if satellite and satellite.system == "G" else str(satellite or "")


def write_csv(file: BinaryIO, history: History) -> None:
    """Write a column of times, and columns of I and Q for each series."""
    titles = ["time_s"]
    for series in history.series:
        label = "".join(f"_{part}" for part in (_satellite_title(series), series.band) if part)
        titles += [f"i{label}", f"q{label}"]
    header = [
        f"# gr-scint history format {history.format_version}",
        f"# parameters: {_inert_json(history.parameters)}",
        ",".join(titles),
    ]
    if len(history) == 1:
        header.insert(1, f"# rate: {history.rate!r}")  # one time alone does not show it
    file.write("".join(f"{line}\n" for line in header).encode())
    formats = ["%.15g"] + ["%.9g"] * (2 * len(history.series))
    pieces = (series.pieces() for series in history.series)
    for times, *each in zip(history.time_pieces(), *pieces, strict=True):
        parts = [part for z in each for part in (z.real, z.imag)]
        np.savetxt(file, np.column_stack([times, *parts]), formats, ",")


def _is_header(columns: list[Column]) -> bool:
    names = {column.name for column in columns}
    return not names.isdisjoint(TIME_NAMES) and not names.isdisjoint(I_NAMES + LEVEL_NAMES)


def quadrature_column(table: Table, i: Column) -> Column:
    """The column of Q that goes with one of I."""
    partners = [q for q in table.columns if q.name in Q_NAMES and q.unit == i.unit]
    if len(partners) != 1:
        raise ValueError(f"{table.path}: column {i.title!r} needs one Q column to go with it")
    return partners[0]


def column_labels(i: Column) -> tuple[Satellite | None, str | None]:
    """The satellite and band in a title such as i_prn5_L1."""
    label = _LABELLED_TITLE.fullmatch(i.title.lower())
    name, band = label.groups() if label else (None, None)
    return any_satellite(name) if name else None, band and band_label(band)


def _pair_series(table: Table, i: Column) -> Series:
    z = table.numbers(i) + 1j * table.numbers(quadrature_column(table, i))
    return Series(z, *column_labels(i))


def _phase(table: Table, column: Column) -> Reals:
    if not column.unit and np.abs(table.numbers(column)).max() <= 2 * np.pi + 1e-3:
        warn(
            f"{table.path}: column {column.title!r} is read as radians; add _deg or _cycles if not"
        )
        return table.numbers(column)
    return table.scaled(column, RADIANS)


def _all_series(table: Table) -> list[Series]:
    in_phase = [column for column in table.columns if column.name in I_NAMES]
    if in_phase:
        return [_pair_series(table, column) for column in in_phase]
    phase = table.find(PHASE_NAMES)
    turn = np.exp(1j * _phase(table, phase)) if phase else 1 + 0j
    return [Series(read_amplitude(table) * turn, has_phase=phase is not None)]


def read_csv(path: str | Path) -> History:
    """Read a table of time with I and Q, or with a level and perhaps a phase."""
    return history_in(
        read_table(path, _is_header, "time with I and Q, or with amplitude, power or dB")
    )


def is_our_own(table: Table) -> bool:
    """Whether `write_csv` wrote it."""
    return any("gr-scint history format" in line for line in table.preamble)


def history_in(table: Table) -> History:
    """A table's values as they stand. A gap is refused."""
    path = table.path
    if len(set(read_satellites(table))) > 1:
        raise ValueError(
            f"{path} has a prn column; give each satellite columns such as i_prn5, q_prn5"
        )
    preamble = "\n".join(table.preamble)
    version = re.search(r"gr-scint history format (\d{1,9})", preamble)
    parameters = re.search(r"parameters: (\{.*\})", preamble)
    times = read_times(table)
    try:
        check_version(int(version[1]) if version else 1)
        if len(times) == 1 and (stated := re.search(r"# rate: (\d[\d.e+-]*)", preamble)):
            rate = _native.check_rate("rate", float(stated[1]))
        else:
            rate = uniform_rate(times, lambda row: f"line {table.lines[row]}")
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None
    return History(
        rate,
        _all_series(table),
        parse_parameters(parameters[1] if parameters else ""),
        float(times[0]),
    )
