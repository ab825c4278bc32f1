"""Where a receiver's antenna was."""

import re
import reprlib
from collections.abc import Iterable
from typing import NamedTuple

from ... import _native
from ..._base.arguments import as_number

_HEIGHTS = (-1e4, 1e8)  # in m: from under the lowest land to beyond the GNSS orbits


class Place(NamedTuple):
    """Degrees north and east, and metres above the WGS 84 ellipsoid."""

    latitude: float
    longitude: float
    height: float


def as_place(given: object) -> Place:
    """From three numbers, or from text such as -7.95,-14.4,80."""
    usage = ValueError(
        "place must be LAT,LON,HEIGHT in degrees north and east and metres above the ellipsoid, "
        f"such as -7.95,-14.4,80, got {reprlib.repr(given)}"
    )
    if isinstance(given, str):
        parts = re.split(r"\s*[,;]\s*|\s+", given.replace("\u2212", "-").strip("()[] \t"))
        try:
            given = [float(part) for part in parts]
        except ValueError:
            raise usage from None
    values = [as_number("place", each) for each in given] if isinstance(given, Iterable) else []
    if len(values) != len(Place._fields):
        raise usage
    return Place(
        _native.check_between("place's latitude", values[0], -90, 90, " degrees"),
        _native.check_between("place's longitude", values[1], -180, 360, " degrees"),
        _native.check_between("place's height", values[2], *_HEIGHTS, " m"),
    )
