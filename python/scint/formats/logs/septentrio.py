"""Septentrio's files without a header: the 50 Hz text of `sbf2ismr -r`, and ISMR."""

import contextlib
from dataclasses import replace

from ..profiles import ismr
from ..text.clock import WEEK
from ..text.table import Table

RAW_TITLES = ("tow", "svid", "signal", "phase (cycles)", "I", "Q")
_ROWS_CHECKED = 50
# The RINEX code for each signal number of the SBF Reference Guide.
CODES = {
    str(number): code
    for code, numbers in {
        "L1C": (0, 6, 8, 17, 24),
        "L1W": (1,),
        "L1L": (5, 32),
        "L1P": (9, 13),
        "L2W": (2,),
        "L2L": (3, 7),
        "L2P": (10,),
        "L2C": (11,),
        "L2I": (28,),
        "L5Q": (4, 20, 26),
        "L5P": (14,),
        "L5A": (15,),
        "L5I": (25,),
        "L6C": (19,),
        "L6I": (30,),
        "L7Q": (21,),
        "L7I": (29,),
        "L8Q": (22,),
    }.items()
    for number in numbers
}


def name_columns(cells: list[str]) -> list[str] | None:
    """The titles for a file without a header, if it has as many columns as either kind."""
    return list(RAW_TITLES) if len(cells) == len(RAW_TITLES) else ismr.name_columns(cells)


def _is_raw_row(table: Table, row: int) -> bool:
    alone = replace(table, rows=[table.rows[row]])
    with contextlib.suppress(ValueError):
        tow, svid, signal = (float(alone.numbers(column)[0]) for column in table.columns[:3])
        return 0 <= tow <= WEEK and svid in range(1, 256) and signal in range(64)
    return False


def is_raw_text(table: Table) -> bool:
    """Whether most of a table's first rows hold a time of week, an SVID and a signal's number."""
    rows = range(min(len(table.rows), _ROWS_CHECKED))
    fits = sum(_is_raw_row(table, row) for row in rows)
    return len(table.columns) == len(RAW_TITLES) and fits > 0.8 * len(rows)


def is_ismr(table: Table) -> bool:
    """Whether a table without a header has the values of ISMR."""
    with contextlib.suppress(ValueError):
        ismr.check_layout(table)
        return len(table.columns) > len(RAW_TITLES)
    return False
