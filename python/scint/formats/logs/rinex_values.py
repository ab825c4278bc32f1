"""Reads the values of many RINEX records at once, and sorts them by satellite and signal."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._base.types import Flags, Integers, Reals
from .rinex_epochs import HABIT, Epochs, Fault
from .rinex_header import Header, SignalCodes, number, whole_number
from .rinex_text import BLANK, NUMBER, Lines, decimal_values, is_digit

FIELDS_A_LINE = 5  # in RINEX 2
NAME = 3  # characters, such as G07
_FIELD = NUMBER + 2  # a value, its loss-of-lock flag, and a digit for its strength
# The kinds of value after which a writer may leave out those two columns. GNSS-SDR does after S.
_WITHOUT_FLAGS = ("", "S", "SD", "SDC", "SDCL")
_LARGEST_DB, _LARGEST_VALUE = 400, 1e10
# One signal at one epoch. NaN is a value that is blank or 0.0.
_ROW = np.dtype([("epoch", "i4"), ("flags", "u1"), ("cycles", "f8"), ("strength", "f8")])
_ROW_WITH_RANGE = np.dtype([*_ROW.descr, ("metres", "f8")])

Rows = NDArray[Any]


class Records(NamedTuple):
    """For each record in a block of lines: its first row, its epoch, and its name as a number."""

    rows: Integers
    epochs: Integers
    names: Integers


class _Column(NamedTuple):
    """One observation type in all records. `place` is its line in a record, and its column."""

    place: tuple[int, int]
    values: Reals
    flags: Integers
    fits: Flags


def _places(codes: list[str], version: float, without_flags: str) -> dict[str, tuple[int, int]]:
    if version < 3:
        return {x: (k // FIELDS_A_LINE, k % FIELDS_A_LINE * _FIELD) for k, x in enumerate(codes)}
    ends = np.cumsum([NAME] + [NUMBER if x[0] in without_flags else _FIELD for x in codes])
    return {code: (0, int(first)) for code, first in zip(codes, ends, strict=False)}


def _column(lines: Lines, rows: Integers, place: tuple[int, int], has_flag: bool) -> _Column:
    characters = lines.columns(rows + place[0], place[1], NUMBER + 1)
    values, fits = decimal_values(characters[:NUMBER])
    flags = characters[NUMBER] if has_flag else np.full(len(rows), BLANK, np.uint8)
    digit = is_digit(flags)
    return _Column(place, values, (flags & 15) * digit, fits & (digit | (flags == BLANK)))


def _odd_value(line: str, first: int, code: str) -> float:
    """One that is not written as the standard says, such as with fewer decimals."""
    text, flag = line[first : first + NUMBER], line[first + NUMBER : first + NUMBER + 1]
    if code[0] == "L" and flag.strip() and not "0" <= flag <= "9":
        raise ValueError(f"the loss-of-lock flag of {code} must be a digit")
    if len(text) < NUMBER:  # values end at the right of their field
        raise ValueError(f"{code} is cut short or out of its columns")
    return number(text, code)


def _satellite(name: int) -> tuple[str, int]:
    text = name.to_bytes(NAME, "big").decode("latin-1")
    return text[0].strip().upper() or "G", whole_number(text[1:], "a satellite's number")


class Observations:
    """The rows of each signal. `is_wanted` takes a system's letter and the code of a phase."""

    def __init__(
        self, header: Header, epochs: Epochs, is_wanted: Callable[[str, str], bool]
    ) -> None:
        self._header, self._epochs, self._is_wanted = header, epochs, is_wanted
        # Buffers that grow in place leave no holes in memory, as lists of small arrays would.
        self._stored: dict[tuple[str, str], tuple[np.dtype[Any], bytearray]] = {}
        self._first_lines: dict[tuple[str, str], tuple[int, int]] = {}  # and the place in each
        self._layouts: dict[str, str] = {}  # each system's choice of `_WITHOUT_FLAGS`

    def signals(self) -> list[tuple[str, str]]:
        """The satellite's name and the phase's code, in the order of their first records."""
        return sorted(self._stored, key=self._first_lines.__getitem__)

    def pop(self, signal: tuple[str, str]) -> Rows:
        """Hands over a signal's rows, so that their memory is free once the caller is done."""
        kind, data = self._stored.pop(signal)
        return np.frombuffer(data, kind)

    def read(self, lines: Lines, records: Records) -> None:
        """The records must all be of the header as it is now."""
        names, which = np.unique(records.names, return_inverse=True)
        systems, numbers = np.full(len(names), ""), np.zeros(len(names), int)
        for k, name in enumerate(names.tolist()):
            try:
                system, numbers[k] = _satellite(name)
                if not self._header.codes(system):
                    raise ValueError(f"the header lists no observation types for system {system}")
                systems[k] = system
            except ValueError as error:
                self._note(Fault.RECORD, lines, records, np.flatnonzero(which == k), str(error))
        for system in sorted(set(systems.tolist()) - {""}):
            own = np.flatnonzero((systems == system)[which])
            own = own[np.argsort(numbers[which[own]], kind="stable")]
            by_satellite = Records(records.rows[own], records.epochs[own], numbers[which[own]])
            self._read_system(lines, by_satellite, system)

    def _note(self, fault: Fault, lines: Lines, records: Records, at: Integers, text: str) -> None:
        for epoch, row in zip(records.epochs[at].tolist(), records.rows[at].tolist(), strict=True):
            self._epochs.note(fault, epoch, lines.number + row, text)

    def _best_columns(
        self, lines: Lines, rows: Integers, system: str, codes: list[str]
    ) -> dict[str, _Column]:
        """In the layout that most records fit. A few that leave the file's layout are damaged."""
        best: dict[str, _Column] = {}
        fewest, version, known = math.inf, self._header.version, self._layouts.get(system)
        for kinds in dict.fromkeys([known or "", *_WITHOUT_FLAGS]) if version >= 3 else [""]:
            places = _places(self._header.codes(system), version, kinds)
            columns = {
                code: _column(lines, rows, places[code], code[0] == "L" and "L" not in kinds)
                for code in codes
            }
            misfits = np.count_nonzero(~np.all([each.fits for each in columns.values()], axis=0))
            if misfits < fewest:
                best, fewest, self._layouts[system] = columns, misfits, kinds
            if fewest < (1 if known is None else HABIT):
                break
        return best

    def _check(
        self, lines: Lines, records: Records, system: str, columns: dict[str, _Column]
    ) -> None:
        """Reads the odd values and scales all. What is 0, or in a faulty record, becomes NaN."""
        faulty = np.zeros(len(records.rows), bool)
        for code, ((line, first), values, _, fits) in columns.items():
            for at in np.flatnonzero(~fits).tolist():
                row = int(records.rows[at]) + line
                fault, problem = Fault.COLUMNS, f"{code} is out of its columns"
                try:
                    values[at] = _odd_value(lines[row], first, code)
                except ValueError as error:
                    fault, problem, faulty[at] = Fault.RECORD, str(error), True
                self._epochs.note(fault, int(records.epochs[at]), lines.number + row, problem)
            values /= self._header.factor(system, code)
            large = np.abs(values) > (_LARGEST_DB if code[0] == "S" else _LARGEST_VALUE)
            self._note(Fault.RECORD, lines, records, np.flatnonzero(large), f"{code} is too large")
            faulty |= large
        for column in columns.values():
            column.values[faulty | (column.values == 0)] = math.nan

    def _read_system(self, lines: Lines, records: Records, system: str) -> None:
        """The records are in the order of their satellites, whose numbers are their `names`."""
        # The range shows a GLONASS signal's frequency, and RTKLIB's false phases from SBF.
        with_range = system == "R" or self._header.from_sbf
        signals = [
            each if with_range else each._replace(range=None)
            for each in self._header.signals(system)
            if self._is_wanted(system, each.phase)
        ]
        if not signals:
            return
        codes = [code for each in signals for code in each if code]
        columns = self._best_columns(lines, records.rows, system, codes)
        self._check(lines, records, system, columns)
        again = np.r_[False, (np.diff(records.names) == 0) & (np.diff(records.epochs) == 0)]
        self._note(
            Fault.DUPLICATE, lines, records, np.flatnonzero(again), "a satellite is listed twice"
        )
        numbers, starts = np.unique(records.names[~again], return_index=True)
        first_lines = (lines.number + records.rows[~again][starts]).tolist()
        for place, signal in enumerate(signals):
            rows = _rows(records.epochs, columns, signal)
            if again.any():
                rows, differing = _merged(rows, again)
                problem = "a satellite is listed twice, with different phases"
                self._note(Fault.CONFLICT, lines, records, differing, problem)
            for prn, line, own in zip(
                numbers, first_lines, np.split(rows, starts[1:]), strict=True
            ):
                key = f"{system}{prn:02}", signal.phase
                self._first_lines.setdefault(key, (line, place))
                self._store(key, own, with_range)

    def _store(self, signal: tuple[str, str], rows: Rows, with_range: bool) -> None:
        if signal not in self._stored:
            if np.isnan(rows["cycles"]).all():
                return  # headers list many signals that a satellite does not send
            self._stored[signal] = _ROW_WITH_RANGE if with_range else _ROW, bytearray()
        kind, data = self._stored[signal]
        data += rows[list(kind.names or ())].astype(kind).tobytes()


def _rows(epochs: Integers, columns: dict[str, _Column], signal: SignalCodes) -> Rows:
    rows = np.empty(len(epochs), _ROW_WITH_RANGE)
    rows["epoch"], rows["flags"] = epochs, columns[signal.phase].flags
    for name, code in zip(("cycles", "strength", "metres"), signal, strict=True):
        rows[name] = columns[code].values if code else math.nan
    return rows


def _merged(rows: Rows, again: Flags) -> tuple[Rows, Integers]:
    """The first row with a phase, of those that are `again` the same; and the rows that differ."""
    group = np.cumsum(~again) - 1
    order = np.lexsort((np.isnan(rows["cycles"]), group))
    merged = rows[order[~again]]
    return merged, np.flatnonzero(np.abs(rows["cycles"] - merged["cycles"][group]) > 0)
