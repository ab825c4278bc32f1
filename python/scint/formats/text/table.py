"""Tables of numbers, however a spreadsheet or a person has written them."""

import csv
import re
import unicodedata
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from ..._base.types import Reals
from ..._base.warnings import warn
from .encodings import read_text

_DELIMITERS = (";", "\t", ",", "|", " ")
_MISSING = ("", "nan", "-nan", "n/a", "na", "#n/a")
_LARGEST = 1e30  # so that no later arithmetic overflows
_HEADER_WITHIN = 100  # lines
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")  # 1,200 may be 1200 or 1.2
_SPREADSHEET_ERROR = re.compile(r"#(N/A|[A-Z/0]+[!?]|#{2,12})")
_UNITS = "m?s|sec|min|h|dB|dB[- ]?Hz|deg|\u00b0|rad|cycles|m|linear"
_UNIT = re.compile(rf"\s*[(\[]?(-?|{_UNITS})[)\]]?\s*", re.I)
_WITH_UNIT = re.compile(rf"\s*([-+\u2212]?[\d.,]+(?:e[-+]?\d+)?)\s*({_UNITS})\s*", re.I)
_RULE = re.compile(r"\s*(```\w*|~~~|:?-{3,}:?|={3,})?\s*")  # under a header, or Markdown's fence
_TOTAL = re.compile(r"(grand )?(totals?|sum|average|mean):?", re.I)
_NEGATIVE = re.compile(r"\(([\d.,]+)\)|([\d.,]+)-")  # in a spreadsheet's formats for accounts
_NOISE_IN_NUMBERS = str.maketrans({"\u2212": "-", "\u2019": None, "'": None, " ": None})


@dataclass(frozen=True)
class Column:
    """A column, whose title gives its name and unit."""

    index: int
    title: str
    meaning: str = ""  # a title of ours that stands for a maker's own

    @cached_property
    def words(self) -> list[str]:
        """'Phase (deg)' and 'phase_deg' both give ['phase', 'deg']."""
        plain = unicodedata.normalize("NFKC", self.meaning or self.title).lower()
        plain = plain.replace("\u03c4", "tau").replace("\u00b0", " deg")
        plain = re.sub(r"\b(tau|s)[ _]([04])", r"\1\2", plain).replace("c/n0", "cn0")
        return re.findall(r"[^\W_]+", re.sub(r"^carrier[ _]", "", plain))

    @property
    def name(self) -> str:
        return self.words[0] if self.words else ""

    @property
    def unit(self) -> str:
        return "".join(self.words[1:])

    def with_unit(self, cell: str) -> "Column":
        """For a table that gives its units in a row of their own, or in the cells."""
        unit = cell.strip(" -()[]")
        is_new = "".join(Column(0, unit).words) not in ("", self.unit)
        return Column(self.index, f"{self.title} {unit}") if is_new else self


@dataclass(frozen=True)
class Table:
    """The cells of a table as text, and ways to read a column with errors that name the line."""

    path: str | Path
    preamble: list[str]
    columns: list[Column]
    rows: list[list[str]]
    lines: list[int]  # where each row stands in the file
    has_header: bool = True

    def error(self, row: int, problem: str) -> ValueError:
        """The error to raise for a problem in a row."""
        return ValueError(f"{self.path}, line {self.lines[row]}: {problem}")

    def find(self, names: Collection[str]) -> Column | None:
        """The column with one of these names, if there is one. Two are an error."""
        found = [column for column in self.columns if column.name in names]
        if len(found) > 1:
            titles = " and ".join(repr(column.title) for column in found[:2])
            raise ValueError(f"{self.path}: columns {titles} mean the same; keep one")
        return found[0] if found else None

    def require(self, names: Sequence[str]) -> Column:
        """The column with one of these names, which must be there."""
        column = self.find(names)
        if column is None:
            titles = ", ".join(column.title for column in self.columns[:12])
            raise ValueError(f"{self.path} has no column '{names[0]}'; its header is: {titles}")
        return column

    def cells(self, column: Column) -> list[str]:
        """A column's text, with "" where a row is too short."""
        return [row[column.index].strip() if column.index < len(row) else "" for row in self.rows]

    def unit_size(self, column: Column, units: Mapping[str, float]) -> float:
        """The value that `units` gives for the column's unit."""
        if column.unit not in units:
            known = ", ".join(unit for unit in units if unit)
            raise ValueError(
                f"{self.path}: the unit of column {column.title!r} is unclear; "
                f"put one of {known} in its title"
            )
        return units[column.unit]

    def scaled(self, column: Column, units: Mapping[str, float]) -> Reals:
        """A column's numbers, times the size of its unit."""
        return self.unit_size(column, units) * self.numbers(column)

    def numbers(self, column: Column, allow_missing: bool = False) -> Reals:
        """A column's numbers. With `allow_missing`, an empty cell is NaN and no error."""
        cells = self.cells(column)
        try:
            if self._decimal_mark != ".":
                raise ValueError
            values = np.array(cells, dtype=float)
        except ValueError:
            values = np.array([self._number(row, column, cell) for row, cell in enumerate(cells)])
        for row in np.flatnonzero(~(np.abs(values) < _LARGEST)).tolist():
            if not (allow_missing and cells[row].lower() in _MISSING):
                raise self.error(
                    row, f"column {column.title!r} needs a number, got {cells[row][:40]!r}"
                )
        return values

    @cached_property
    def _decimal_mark(self) -> str | None:
        """From the first number that can only be read one way. None if there is no such number."""
        saw_comma = False
        for row in self.rows:
            for cell in row:
                number = re.fullmatch(r"[-+\u2212]?[\d.,]*([.,])\d+(?:[eE].+)?", cell.strip())
                if number and cell.count(number[1]) == 1 and not _GROUPED.fullmatch(number[0]):
                    return number[1]
                saw_comma = saw_comma or bool(number and number[1] == ",")
        return None if saw_comma else "."

    def _number(self, row: int, column: Column, cell: str) -> float:
        text = unicodedata.normalize("NFKC", cell).translate(_NOISE_IN_NUMBERS)
        if negative := _NEGATIVE.fullmatch(text):
            text = f"-{negative[1] or negative[2]}"
        if self._decimal_mark is None and _GROUPED.fullmatch(text):
            raise self.error(
                row,
                f"{cell!r} in column {column.title!r} may have a decimal mark or a thousands "
                "separator; write it without separators, and with a decimal point",
            )
        grouping = "." if self._decimal_mark == "," else ","
        if re.fullmatch(rf"[+-]?[1-9]\d{{0,2}}(\{grouping}\d{{3}})+([^\d{grouping}]\d*)?", text):
            text = text.replace(grouping, "")
        try:
            return float(text.replace(",", "."))
        except ValueError:
            return float("nan")


def _split(lines: Sequence[str], delimiter: str) -> Iterator[list[str]]:
    """Line by line, so that a stray quote cannot swallow the rows after it."""
    for line in lines:
        if delimiter == " ":
            yield re.findall(
                r"[^\s(\[]+(?:\s*[(\[][^)\]]*[)\]])?", line.replace('"', "").replace("# ", "#")
            )
        elif '"' in line and len(line) < csv.field_size_limit():
            yield next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        else:
            yield line.split(delimiter)


def _columns(titles: Sequence[str]) -> list[Column]:
    return [Column(index, title.strip(" #%\t")) for index, title in enumerate(titles)]


def _is_number(cell: str) -> bool:
    return bool(re.fullmatch(r"[-+\u2212']?[.,]?\d[\d.,]*(?:[eE][-+]?\d+)?", cell.strip()))


def _has_titles_above(lines: Sequence[str], delimiter: str, count: int) -> bool:
    """Whether the last of these lines has a word for each of `count` columns."""
    last = next((line for line in reversed(lines) if line.strip(f" \t{delimiter}")), "")
    cells = [cell for cell in next(_split([last], delimiter)) if cell.strip(" #%")]
    is_short_sentence = delimiter == " " and count <= 3
    return len(cells) == count and not is_short_sentence and not any(map(_is_number, cells))


Recogniser = Callable[[list[Column]], bool]
Namer = Callable[[list[str]], Sequence[str] | None]


def _find_header(
    lines: Sequence[str], is_header: Recogniser, name_columns: Namer | None
) -> tuple[int, str, list[Column], bool] | None:
    """The first row's line, the delimiter, the columns, and whether the file titles them."""
    found = None
    for number, line in enumerate(lines[:_HEADER_WITHIN]):
        for delimiter in _DELIMITERS:
            cells = next(_split([line], delimiter))
            filled = [cell for cell in cells if cell.strip()]
            if len(filled) < 2:
                continue
            values = sum(_is_number(cell) or cell.strip().lower() in _MISSING for cell in filled)
            if values > len(filled) // 2 and any(map(_is_number, filled[:2])):
                if found:
                    return found
                if name_columns and (titles := name_columns(filled)):
                    if _has_titles_above(lines[:number], delimiter, len(filled)):
                        return None  # a header that we do not know: the order may be any
                    return number, delimiter, _columns(titles), False
            elif is_header(_columns(cells)):
                # A title may mention the columns too: the last candidate above the data wins.
                found = number + 1, delimiter, _columns(cells), True
                break
    return found


def _drop_totals(table: Table) -> None:
    """A spreadsheet's last row may sum up the others, under a word where they have a value."""
    word, above = table.rows[-1][0].strip(), table.rows[0][0]
    if _TOTAL.fullmatch(word) and re.search(r"\d", above):
        warn(str(table.error(-1, f"the row {word!r} is left out")))
        del table.rows[-1], table.lines[-1]


def _move_units_to_titles(table: Table) -> None:
    """Where every value of a column has the same unit typed beside it."""
    for column, first in zip(table.columns, table.rows[0], strict=False):
        if not (model := _WITH_UNIT.fullmatch(first)):
            continue
        cells = zip(table.rows, table.cells(column), strict=True)
        found = [(row, _WITH_UNIT.fullmatch(cell)) for row, cell in cells if cell]
        numbers = [(row, each[1]) for row, each in found if each and each[2] == model[2]]
        if len(numbers) == len(found):
            table.columns[column.index] = column.with_unit(model[2])
            for row, number in numbers:
                row[column.index] = number


def read_table(
    path: str | Path, is_header: Recogniser, expected: str, name_columns: Namer | None = None
) -> Table:
    """Read the table under the line that `is_header` accepts.

    `expected` describes that line for the error message. A file without one is read if
    `name_columns` gives titles for the filled cells of its first row.
    """
    lines = re.split(r"\r\n|\r|\n", read_text(path))
    header = _find_header(lines, is_header, name_columns)
    if header is None:
        raise ValueError(f"{path} has no header line that names {expected}")
    first, delimiter, columns, has_header = header
    names = [column.words for column in columns]
    table = Table(path, lines[:first], columns, [], [], has_header)
    for number, cells in enumerate(_split(lines[first:], delimiter), start=first + 1):
        lead = next((cell for cell in map(str.strip, cells) if cell), "#")
        if lead[0] in "#%" and not _SPREADSHEET_ERROR.fullmatch(lead):
            continue
        if lead[0] in "`~-=:" and all(map(_RULE.fullmatch, cells)):
            continue
        if lead[0].isalpha() and [column.words for column in _columns(cells)] == names:
            continue  # two files joined
        if not table.rows and len(cells) == len(columns) and all(map(_UNIT.fullmatch, cells)):
            columns[:] = map(Column.with_unit, columns, cells)
            continue
        table.rows.append(cells)
        table.lines.append(number)
        if len(cells) > len(columns) and any(map(str.strip, cells[len(columns) :])):
            raise table.error(
                -1,
                f"{len(cells)} values under {len(columns)} columns; "
                "decimal commas need semicolons between the values",
            )
    if not table.rows:
        raise ValueError(f"{path} has a header but no rows")
    _drop_totals(table)
    _move_units_to_titles(table)
    return table
