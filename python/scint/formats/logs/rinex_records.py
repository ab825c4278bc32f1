"""Finds the header, the epochs and their records in a RINEX observation file."""

import math
import re
from collections.abc import Callable
from pathlib import Path

import numpy as np

from ..._base.types import Integers
from .rinex_epochs import Epochs, Fault
from .rinex_header import LABEL, Header, whole_number
from .rinex_text import BLANK, Lines, is_digit, text_blocks
from .rinex_values import FIELDS_A_LINE, NAME, Observations, Records

_POWER_FAILURE, _SLIP_RECORDS = 1, 6  # epoch flags; between them are events with header lines
_NAMES_A_LINE, _NAME_COLUMNS = 12, slice(32, 68)  # in an epoch of RINEX 2
_LONGEST_EPOCH = 4 << 20  # in bytes; the header may be as long
_FIRST_LINE = "RINEX VERSION"
_CUT_OFF = "the file ends within an epoch"
_HAS_LABEL = re.compile(f".{{{LABEL}}}.*[A-Za-z]")


def _names(characters: Integers) -> Integers:
    """Three columns of characters as one number for each row."""
    return np.array([1 << 16, 1 << 8, 1]) @ characters


class Reader:
    """Reads the whole file when it is made. `is_wanted` takes a version, a system and a code."""

    def __init__(self, path: str | Path, is_wanted: Callable[[float, str, str], bool]) -> None:
        self._path, self.header, self.epochs = path, Header(), Epochs(path)
        self.observations = Observations(
            self.header, self.epochs, lambda *signal: is_wanted(self.header.version, *signal)
        )
        # The rows of the records that wait to be read, their epochs, and in RINEX 2 their names.
        self._waiting: list[tuple[Integers, int, str]] = []
        self._has_header = False
        self._lacking = 0  # how many records the last epoch had fewer than it counted
        text, number = b"", 1
        for block in text_blocks(path):
            text += block
            if whole_lines := text[: text.rfind(b"\n") + 1]:
                lines = Lines(whole_lines, number)
                done = self._read_block(lines, is_last=False)
                text = text[lines.starts[done] if done < len(lines) else len(whole_lines) :]
                number += done
            if len(text) > _LONGEST_EPOCH:
                lacking = "epoch" if self._has_header else "line END OF HEADER"
                raise ValueError(f"{path} has no {lacking} in the 4 MiB after line {number}")
        self._read_block(Lines(text, number), is_last=True)
        if not self._has_header:
            raise ValueError(f"{path} has no line END OF HEADER")

    def _header_lines(self, lines: Lines, rows: range) -> None:
        for row in rows:
            try:
                self.header.read(lines[row])
            except ValueError as error:
                raise ValueError(f"{self._path}, line {lines.number + row}: {error}") from None

    def _read_header(self, lines: Lines, is_last: bool) -> int:
        """Returns the row after it, or 0 if it has not ended yet."""
        text = lines.text.upper()
        start = max(0, text.find(_FIRST_LINE.encode()))
        first, end = text.count(b"\n", 0, start), text.find(b"END OF HEADER", start)
        while end >= 0 and end - text.rfind(b"\n", 0, end) <= LABEL:  # only a comment's words
            end = text.find(b"END OF HEADER", end + 1)
        if end < 0 and not is_last:
            return 0
        last = first if end < 0 else text.count(b"\n", 0, end)
        self._header_lines(lines, range(first, last + 1))
        self._has_header = end >= 0
        if self._has_header and not self.header.has_phase:
            raise ValueError(
                f"{self._path}, line {last + 1}: the header lists no carrier phase among the "
                "observation types"
            )
        return last + 1

    def _starts(self, lines: Lines, rows: Integers) -> Integers:
        """The rows at which an epoch, an event or the header of a joined file begins."""
        label = lines.columns(rows, LABEL, 2)
        is_header = (label >= ord("A")).all(axis=0)
        is_start = lines.columns(rows, 0, 1)[0] == ord(">")
        if self.header.version < 3:  # a record has a decimal point where an epoch has blanks
            gap, gap_too, flag = lines.columns(rows, 26, 3)
            is_start = (gap == BLANK) & (gap_too == BLANK) & is_digit(flag)
        is_start &= ~is_header
        is_start[is_header] = [_FIRST_LINE in lines[x].upper() for x in rows[is_header]]
        return rows[is_start]

    def _read_block(self, lines: Lines, is_last: bool) -> int:
        """Returns the first row that is left for the next block, as its epoch may go on there."""
        first = 0 if self._has_header else self._read_header(lines, is_last)
        if not self._has_header:
            return 0
        rows = np.arange(first, len(lines))
        is_filled = (lines.columns(rows, 0, NAME) != BLANK).any(axis=0)
        if self.header.version >= 3:  # there, only an empty or a damaged line has no name
            unnamed = ~is_filled & (lines.lengths[rows] > NAME)
            is_filled[unnamed] = [bool(lines[row].strip()) for row in rows[unnamed]]
        filled, starts = rows[is_filled], self._starts(lines, rows).tolist()
        edges = [*starts, len(lines)] if is_last else starts
        if not edges:
            return first
        if stray := [row for row in range(first, edges[0]) if lines[row].strip()]:
            self.epochs.add_unreadable(lines.number + stray[0], "this line belongs to no epoch")
        places = np.searchsorted(filled, edges).tolist()
        for k in range(len(edges) - 1):
            own, ends_file = range(*edges[k : k + 2]), is_last and k == len(edges) - 2
            self._read_epoch(lines, own, filled[places[k] + 1 : places[k + 1]], ends_file)
        self._read_waiting(lines)
        return edges[-1]

    def _read_epoch(self, lines: Lines, rows: range, filled: Integers, ends_file: bool) -> None:
        """`filled` are the rows after the first that are not blank, in RINEX 3 and 4."""
        line, number, is_new = lines[rows[0]], lines.number + rows[0], self.header.version >= 3
        if _FIRST_LINE in line.upper():
            return self._read_event(lines, rows)
        stamp, rest = (line[1:29], line[29:36]) if is_new else (line[:26], line[26:32])
        try:
            flag = whole_number(rest[:3], "the epoch's flag")
            count = whole_number(rest[3:], "the epoch's count")
            if flag > _SLIP_RECORDS:
                raise ValueError(f"the epoch's flag must be 0 to 6, got {flag}")
            is_event = _POWER_FAILURE < flag < _SLIP_RECORDS
            if is_event and any(
                text.strip() and not _HAS_LABEL.match(text)
                for text in map(lines.__getitem__, rows[1:])
            ):
                raise ValueError("this event is followed by lines that are no header's")
            time = (0.0, 0.0) if is_event else self.header.gps_time(stamp)
            if flag <= _POWER_FAILURE:
                records, names = (filled, "") if is_new else self._old_records(lines, rows, count)
        except ValueError as error:
            return self.epochs.add_unreadable(number, _CUT_OFF if ends_file else str(error))
        if is_event:
            self._read_event(lines, rows[1:])
        elif flag != _SLIP_RECORDS:
            epoch = self.epochs.add(number, time, flag == _POWER_FAILURE)
            self._waiting.append((records, epoch, names))
            usually_lacking, self._lacking = self._lacking, max(0, count - len(records))
            if ends_file and (self._lacking > usually_lacking or self._ends_in_a_value(lines)):
                self.epochs.note(Fault.CUT_OFF, epoch, number, _CUT_OFF)
            elif len(records) != count:
                problem = f"the epoch counts {count} satellites and has {len(records)}"
                self.epochs.note(Fault.COUNT, epoch, number, problem)
        return None

    def _ends_in_a_value(self, lines: Lines) -> bool:
        last_line = lines.text[lines.text.rfind(b"\n") + 1 :]
        return bool(last_line.strip()) and not re.search(rb"\.\d{3}[ \d]{0,2} *$", last_line)

    def _old_records(self, lines: Lines, rows: range, count: int) -> tuple[Integers, str]:
        """The first row of each record in an epoch of RINEX 2, and the satellites' names."""
        heading = rows[: max(1, math.ceil(count / _NAMES_A_LINE))]
        names = "".join(lines[row][_NAME_COLUMNS].ljust(NAME * _NAMES_A_LINE) for row in heading)
        named = math.ceil(len(names.rstrip()) / NAME)
        length = math.ceil(len(self.header.codes("")) / FIELDS_A_LINE)
        end = heading.stop + length * named
        if end > rows.stop or any(lines[row].strip() for row in range(end, rows.stop)):
            raise ValueError(f"the epoch has not the {length * count} lines of {count} satellites")
        return np.arange(heading.stop, end, length), names[: NAME * named].ljust(NAME * named)

    def _read_event(self, lines: Lines, rows: range) -> None:
        if any("COMMENT" not in lines[row][LABEL:] for row in rows):
            self._read_waiting(lines)  # while the header is still theirs
        self._header_lines(lines, rows)

    def _read_waiting(self, lines: Lines) -> None:
        if not self._waiting:
            return
        all_rows, epochs, names = zip(*self._waiting, strict=True)
        self._waiting, rows = [], np.concatenate(all_rows)
        if self.header.version >= 3:
            characters = lines.columns(rows, 0, NAME)
        else:
            characters = (
                np.frombuffer("".join(names).encode("latin-1"), np.uint8).reshape(-1, NAME).T
            )
        epoch_of_row = np.repeat(epochs, [len(each) for each in all_rows])
        self.observations.read(lines, Records(rows, epoch_of_row, _names(characters)))
