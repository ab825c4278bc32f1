"""Which satellite and signal each row of a table is of."""

import contextlib
import re

from ..._base.bands import band_label
from ..._base.satellites import Satellite
from ..._base.warnings import warn
from ..profiles import titles
from ..profiles.numbering import SYSTEM_NAMES, rows_by_satellite
from ..text.columns import SATELLITE_NAMES
from ..text.table import Column, Table
from . import septentrio
from .signals import BANDS, LoggedSignal, rinex_signal, satellite_of_prn

MAX_SIGNALS = 1000
_SIGNAL = "(signal|sig)(type|id|name|code)?|band"
# u-blox's gnssId, and for each system its sigId as a RINEX code (its interface description).
_UBLOX_SYSTEMS = {"0": "G", "1": "S", "2": "E", "3": "C", "5": "J", "6": "R", "7": "I"}
_UBLOX_CODES = {
    "G": {"0": "L1C", "3": "L2L", "4": "L2S", "6": "L5I", "7": "L5Q"},
    "S": {"0": "L1C"},
    "E": {
        "0": "L1C",
        "1": "L1B",
        "3": "L5I",
        "4": "L5Q",
        "5": "L7I",
        "6": "L7Q",
        "8": "L6B",
        "9": "L6C",
    },
    "C": {
        "0": "L2I",
        "1": "L2I",
        "2": "L7I",
        "3": "L7I",
        "4": "L6I",
        "5": "L1P",
        "6": "L1D",
        "7": "L5P",
        "8": "L5D",
        "10": "L6I",
    },
    "J": {"0": "L1C", "1": "L1Z", "4": "L2S", "5": "L2L", "8": "L5I", "9": "L5Q", "12": "L1E"},
    "R": {"0": "L1C", "2": "L2C"},
    "I": {"0": "L5A"},
}


def _whole(cell: str) -> str:
    """A spreadsheet marks text with an apostrophe, and may write 5 as 5.0 or 5,0."""
    text = cell.removeprefix("'")
    with contextlib.suppress(ValueError):
        if (number := float(text.replace(",", "."))).is_integer() and abs(number) < 1e6:
            return str(int(number))
    return text


def _ublox_satellite(system: str, number: str) -> Satellite | None:
    """None for numbers that are no satellite's."""
    letter = _UBLOX_SYSTEMS.get(_whole(system)) or SYSTEM_NAMES.get(system.upper())
    with contextlib.suppress(ValueError):
        by_prn = satellite_of_prn(prn := int(_whole(number)))
        return by_prn if by_prn and by_prn.system == letter else Satellite(f"{letter}{prn}")
    return None


def _ublox_rows(
    table: Table, systems: Column
) -> tuple[dict[Satellite | None, list[int]], list[int]]:
    """As `rows_by_satellite`, in u-blox's numbering."""
    keys = list(zip(table.cells(systems), table.cells(table.require(SATELLITE_NAMES)), strict=True))
    parsed = {key: _ublox_satellite(*key) for key in set(keys)}
    rows: dict[Satellite | None, list[int]] = {}
    for row, key in enumerate(keys):
        rows.setdefault(parsed[key], []).append(row)
    unknown = rows.pop(None, [])
    return rows, unknown


def _signal(satellite: Satellite | None, name: str, codes: dict[str, str]) -> LoggedSignal | None:
    """`codes` are the RINEX codes of a maker's signal numbers. None for a number not among them."""
    if satellite and codes and name.isdigit():
        return rinex_signal(satellite, codes[name], 4) if name in codes else None
    plain = re.sub("[ /_-]", "", name).upper()
    for known, band in BANDS.items():
        if plain == known.upper():
            return LoggedSignal(satellite, known, band)
    if satellite and re.fullmatch(r"L?\d[A-Z]", plain):
        return rinex_signal(satellite, f"L{plain[-2:]}", 4)
    with contextlib.suppress(ValueError):
        return LoggedSignal(satellite, None, band_label(name))
    return LoggedSignal(satellite, name or None, None)


def rows_by_signal(table: Table) -> dict[LoggedSignal, list[int]]:
    """Each signal's rows. Those of no known satellite or signal are left out, with a warning."""
    systems, numbering = titles.find(table, "gnssid"), titles.satellite_column(table)
    by_satellite, unknown = _ublox_rows(table, systems) if systems else rows_by_satellite(table)
    is_septentrio = numbering is not None and numbering.words == ["svid"]
    column = titles.find(table, _SIGNAL)
    names = table.cells(column) if column else [""] * len(table.rows)
    rows: dict[LoggedSignal, list[int]] = {}
    for satellite, own in by_satellite.items():
        codes = septentrio.CODES if is_septentrio else {}
        codes = _UBLOX_CODES.get(satellite.system, {}) if systems and satellite else codes
        parsed = {x: _signal(satellite, _whole(x), codes) for x in {names[row] for row in own}}
        for row in own:
            which = parsed[names[row]]
            (rows.setdefault(which, []) if which else unknown).append(row)
    if len(rows) > MAX_SIGNALS:
        raise ValueError(f"{table.path} has more than the {MAX_SIGNALS} signals allowed")
    if unknown:
        problem = table.error(
            min(unknown),
            f"this row and {len(unknown) - 1} more are of no known satellite or signal, and are "
            "left out; name satellites as in E07, or add a column 'system'",
        )
        if not rows:
            raise problem
        warn(str(problem))
    return rows
