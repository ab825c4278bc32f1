"""The S4 files of LISN, the Low-latitude Ionospheric Sensor Network, which have no header.

Its "Data Formats" give each minute one row: two digits of the year, the day, the second of the day
and a count; then PRN, S4, azimuth and elevation for each of so many satellites.
"""

import calendar
import contextlib
from dataclasses import replace
from datetime import datetime, timedelta

from ..._base.warnings import warn
from ..text.clock import DAY
from ..text.table import Column, Table

MAX_SATELLITES = 255  # in one row
_HEAD = ("year", "day of year", "second of day", "count")
# Older stations have only GPS and SBAS PRNs, and the newer ones add Septentrio's other numbers.
_EACH = ("svid", "S4", "azimuth", "elevation")


def _number(cell: str) -> float:
    return float(cell.strip(" '").replace(",", "."))


def _stamp(cells: list[str]) -> str | None:
    """A row's date and time, if it begins as LISN's do and is as long as its count says."""
    length = max((index + 1 for index, cell in enumerate(cells) if cell.strip()), default=0)
    with contextlib.suppress(ValueError):
        year, day, second, count = map(_number, cells[: len(_HEAD)])
        if (
            year in range(100)
            and day in range(1, 366 + calendar.isleap(2000 + int(year)))
            and 0 <= second <= DAY
            and count in range(MAX_SATELLITES + 1)
            and length == len(_HEAD) + count * len(_EACH)
        ):
            return (datetime(2000 + int(year), 1, 1) + timedelta(day - 1, second)).isoformat()
    return None


def name_columns(cells: list[str]) -> list[str] | None:
    """The titles for a file without a header, if this is a row of LISN's."""
    return [*_HEAD, *_EACH * MAX_SATELLITES] if _stamp(cells) else None


def is_lisn(table: Table) -> bool:
    """Whether `name_columns` gave the table its titles."""
    return not table.has_header and table.columns[0].title == _HEAD[0]


def one_row_a_satellite(table: Table) -> Table:
    """As other monitors write their logs. A damaged row is left out, with a warning."""
    rows, lines, damaged = [], [], []
    for number, cells in enumerate(table.rows):
        if not (stamp := _stamp(cells)):
            damaged.append(number)
            continue
        for index in range(int(_number(cells[len(_HEAD) - 1]))):
            first = len(_HEAD) + index * len(_EACH)
            rows.append([stamp, *cells[first : first + len(_EACH)]])
            lines.append(table.lines[number])
    if damaged:
        problem = table.error(
            damaged[0],
            f"this row and {len(damaged) - 1} more are left out: a row of LISN's has the year, "
            "day, second and count, and then four values for each satellite",
        )
        if 2 * len(damaged) > len(table.rows):
            raise problem
        warn(str(problem))
    if not rows:
        raise ValueError(f"{table.path} lists no satellites")
    columns = [Column(index, title) for index, title in enumerate(("time", *_EACH))]
    return replace(table, columns=columns, rows=rows, lines=lines, has_header=True)
