"""Which satellite a row is for, in each maker's numbering."""

import contextlib
import re

from ..._base.satellites import Satellite, any_satellite
from ..text.table import Table
from . import titles

# Each range is a system's letter, its first and last number, and what to subtract.
_Ranges = tuple[tuple[str, int, int, int], ...]
_SEPTENTRIO: _Ranges = (  # "SVID" in the SBF Reference Guide
    ("G", 1, 32, 0),
    ("R", 38, 61, 37),
    ("R", 63, 68, 38),
    ("E", 71, 106, 70),
    ("S", 120, 140, 100),
    ("C", 141, 180, 140),
    ("J", 181, 190, 180),
    ("I", 191, 197, 190),
    ("S", 198, 215, 157),
    ("I", 216, 222, 208),
    ("C", 223, 245, 182),
)
_PRNS: _Ranges = (("G", 1, 32, 0), ("S", 120, 158, 100), ("J", 193, 202, 192))
_WITHIN_A_SYSTEM: _Ranges = (
    *_PRNS,
    ("E", 1, 50, 0),
    ("C", 1, 63, 0),
    ("J", 1, 10, 0),
    ("S", 20, 58, 0),
    ("R", 1, 32, 0),
    ("R", 38, 61, 37),
    ("I", 1, 14, 0),
)
_GPSTATION_SYSTEMS = {"0": "G", "1": "R", "2": "S", "5": "E", "6": "C", "7": "J"}
SYSTEM_NAMES = {
    name: names[0]
    for names in (
        "G GPS",
        "R GLO GLONASS",
        "S SBS SBAS",
        "E GAL GALILEO",
        "C BDS BEIDOU COMPASS",
        "J QZS QZSS",
        "I IRN IRNSS NAVIC",
    )
    for name in names.split()
}


def _systems(table: Table) -> list[str]:
    """Each row's system as the table states it, or "". GPStation's stands above the header."""
    if column := titles.find(table, titles.SYSTEM):
        return table.cells(column)
    stated = re.search(
        r'satellite system: *(\d+)[ \t,;"]*$', "\n".join(table.preamble), re.I | re.M
    )
    return [stated[1] if stated else ""] * len(table.rows)


def _satellite(cell: str, system: str, ranges: _Ranges, is_gpstation: bool) -> Satellite | None:
    # A spreadsheet marks text with an apostrophe, and may write a decimal comma.
    text = cell.removeprefix("'").replace(",", ".")
    try:
        number = float(re.sub("^PRN", "", text, flags=re.I))
    except ValueError:
        with contextlib.suppress(ValueError):
            return any_satellite(text)
        if re.fullmatch(r"[A-Za-z]\d{1,3}", text):
            return None
        raise ValueError(f"a satellite is a PRN or a name such as G21, got {cell[:40]!r}") from None
    if not number.is_integer():
        raise ValueError(f"a PRN is a whole number, got {cell[:40]!r}")
    if system:
        letter = SYSTEM_NAMES.get(system.upper())
        if is_gpstation and system.isdigit():
            letter = _GPSTATION_SYSTEMS.get(system, "other")
        if letter is None:
            raise ValueError(f"a system is a name such as GPS or Galileo, got {system[:40]!r}")
        ranges = tuple(each for each in _WITHIN_A_SYSTEM if each[0] == letter)
    for letter, first, last, offset in ranges:
        if first <= number <= last:
            return Satellite(f"{letter}{int(number) - offset}")
    return None


def rows_by_satellite(table: Table) -> tuple[dict[Satellite | None, list[int]], list[int]]:
    """Each satellite's rows, and the rows whose number is that of no satellite we know.

    In a table that names no satellites, all rows are under None.
    """
    column = titles.satellite_column(table)
    if column is None:
        return {None: list(range(len(table.rows)))}, []
    ranges = _SEPTENTRIO if "".join(column.words) == "svid" else _PRNS
    is_gpstation = titles.find(table, titles.SIGNAL) is not None
    parsed: dict[tuple[str, str], Satellite | None] = {}
    rows: dict[Satellite | None, list[int]] = {}
    for row, key in enumerate(zip(table.cells(column), _systems(table), strict=True)):
        if key not in parsed:
            try:
                parsed[key] = _satellite(*key, ranges, is_gpstation)
            except ValueError as error:
                raise table.error(row, f"column {column.title!r}: {error}") from None
        rows.setdefault(parsed[key], []).append(row)
    unknown = rows.pop(None, [])
    return rows, unknown
