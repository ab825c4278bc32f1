"""Septentrio's ISMR files, which have no header. The first nine columns count."""

import numpy as np

from ..text.clock import WEEK
from ..text.table import Table
from .times import LAST_WEEK

# Each column's title, and the values that it can hold.
_COLUMNS = {
    "week": (0, LAST_WEEK),
    "time of week": (0, WEEK),
    "SVID": (0, 255),
    "state": None,
    "azimuth": (-180, 360),
    "elevation": (-90, 90),
    "C/N0": (0, 70),
    "total S4": (0, 5),
    "S4 correction": (0, 5),
}
_WHOLE_NUMBERS = ("week", "SVID")
_MAX_COLUMNS = 200
_MOST_MISFITS = 0.1  # of the rows: a receiver writes some wild values as it loses lock


def name_columns(cells: list[str]) -> list[str] | None:
    """The titles for a file without a header, if it has columns enough to be ISMR."""
    return [*_COLUMNS, *[""] * _MAX_COLUMNS] if len(cells) >= len(_COLUMNS) else None


def check_layout(table: Table) -> None:
    """Refuse a file without a header whose values are not those of ISMR."""
    for column, (title, limits) in zip(table.columns, _COLUMNS.items(), strict=False):
        if limits is None:
            continue
        values = table.numbers(column, allow_missing=True)
        misfits = (values < limits[0]) | (values > limits[1])
        if title in _WHOLE_NUMBERS:
            misfits |= values % 1 > 0
        if misfits.mean() > _MOST_MISFITS:
            row = int(np.argmax(misfits))
            raise table.error(
                row,
                f"the layout is unknown. It is not ISMR, whose column {column.index + 1} is the "
                f"{title}, since that holds {values[row]:g}. Give the file one row for each "
                "satellite and time, under titles such as: tow, prn, elevation, s4",
            )
