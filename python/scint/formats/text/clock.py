"""Dates and clock times, as receivers and spreadsheets write them."""

import contextlib
import re
from collections.abc import Sequence
from datetime import date, datetime, time, timedelta

import numpy as np

from ..._base.types import Reals
from .table import Table

DAY = 86400.0
WEEK = 7 * DAY
_GPS_EPOCH = date(1980, 1, 6)
_STAMP = re.compile(
    r"'?(?:(?P<a>\d{1,4})(?P<mark>[-/.])(?P<b>\d\d?)(?P=mark)(?P<c>\d{1,4})(?:[T_ ] {0,3}|$))?"
    r"(?:(?P<hour>\d\d?):(?P<minute>[0-5]\d)(?::(?P<second>(?:[0-5]\d|60)(?:[.,]\d{1,9})?))?"
    r" ?(?P<half>[AP]M)? ?(?:Z|UTC?|GMT|GPST?|(?P<zone>[+-]\d\d):?(?P<zone_minutes>\d\d)?)?)?",
    re.IGNORECASE | re.ASCII,
)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = rf"(?P<month>{'|'.join(_MONTHS)})[a-z]{{0,6}}\.?"
# 8 Feb 2024, MATLAB's 08-Feb-2024, and February 8, 2024.
_NAMED_DATES = [
    re.compile(rf"'?{day_and_month},?[- /](?P<year>\d{{4}}),?", re.IGNORECASE | re.ASCII)
    for day_and_month in (rf"(?P<day>\d\d?)\.?[- /]{_MONTH}", rf"{_MONTH}[- /](?P<day>\d\d?)")
]


def _in_numbers(text: str) -> str:
    """With a date that names its month in ISO's form."""
    for pattern in _NAMED_DATES:
        if found := pattern.match(text):
            month = _MONTHS.index(found["month"].lower()) + 1
            return f"{found['year']}-{month}-{found['day']}{text[found.end() :]}"
    return text


def is_stamp(text: str) -> bool:
    """Whether this is a date, a clock time or both, and so no plain number."""
    found = _STAMP.fullmatch(_in_numbers(text))
    return bool(found and (found["hour"] or 4 in (len(found["a"] or ""), len(found["c"] or ""))))


def parse_stamp(text: str, day_first: bool = True) -> tuple[float, bool]:
    """Seconds since the GPS epoch and True, or without a date, since midnight and False."""
    found = _STAMP.fullmatch(_in_numbers(text))
    if not found or not is_stamp(text):
        raise ValueError
    hour = int(found["hour"] or 0)
    if hour > (12 if found["half"] else 24):
        raise ValueError
    if found["half"]:
        hour = hour % 12 + 12 * (found["half"].upper() == "PM")
    minutes = 60 * hour + int(found["minute"] or 0)
    if zone := found["zone"]:
        minutes -= int(zone[0] + "1") * (60 * int(zone[1:]) + int(found["zone_minutes"] or 0))
    seconds = 60 * minutes + float((found["second"] or "0").replace(",", "."))
    if not found["a"]:
        return seconds % DAY, False
    year, month, day = (int(found[key]) for key in "abc")
    if len(found["a"]) < 4:
        if len(found["c"]) < 4:
            raise ValueError
        year, month, day = (
            (day, month, year) if day_first or found["mark"] == "." else (day, year, month)
        )
    return (date(year, month, day) - _GPS_EPOCH).days * DAY + seconds, True


def shown_date(seconds: float) -> str:
    """A time since the GPS epoch, to the millisecond and as `parse_stamp` takes it."""
    moment = datetime.combine(_GPS_EPOCH, time()) + timedelta(milliseconds=round(1000 * seconds))
    return moment.isoformat(timespec="milliseconds")


def _read(table: Table, cells: Sequence[str], day_first: bool) -> tuple[Reals, bool]:
    parsed: dict[str, tuple[float, bool]] = {}
    for row, cell in enumerate(cells):
        try:
            if cell not in parsed:
                parsed[cell] = parse_stamp(cell, day_first)
            if parsed[cell][1] != parsed[cells[0]][1]:
                raise ValueError
        except ValueError:
            raise table.error(
                row, f"times must all be like 2024-02-08 23:59:00 or 23:59:00, got {cell[:40]!r}"
            ) from None
    return np.array([parsed[cell][0] for cell in cells]), parsed[cells[0]][1]


def read_stamps(table: Table, cells: Sequence[str]) -> tuple[Reals, bool]:
    """`parse_stamp` for each row. Day and month are in the order that makes the table shorter."""
    readings = []
    with contextlib.suppress(ValueError):
        readings.append(_read(table, cells, day_first=True))
    try:
        readings.append(_read(table, cells, day_first=False))
    except ValueError:
        if not readings:
            raise
    return min(readings, key=lambda reading: float(np.ptp(reading[0])))


def order_is_open(first: str, last: str) -> bool:
    """Whether these two stamps span the same time with day and month either way round."""
    with contextlib.suppress(ValueError):
        (a, b), (c, d) = ([parse_stamp(x, way)[0] for x in (first, last)] for way in (True, False))
        return a != c and abs((b - a) - (d - c)) < 1
    return False


def unwrapped(times: Reals, period: float, in_order: bool) -> Reals:
    """Times that start again at midnight or at the week's end, counted on instead.

    Rows that are not in the order of time are taken to begin after their longest pause.
    """
    steps = np.diff(times, prepend=times[0])
    if in_order and np.all(steps[steps < 0] < -period / 2):
        return np.asarray(times + period * np.cumsum(steps < 0))
    distinct = np.unique(times)
    first = distinct[np.argmax(np.diff(distinct, prepend=distinct[-1] - period))]
    return np.asarray(times + period * (times < first))
