"""RTKLIB's solution files, .pos: latitude, longitude and height, or ECEF."""

import functools
import io
import math
import re
from array import array
from pathlib import Path

import numpy as np

from ...._base.types import Reals
from ...._base.warnings import warn
from ...text.clock import WEEK, parse_stamp
from ...text.leap_seconds import leap_seconds
from .fixes import Fixes, check_epochs, in_order, is_place, usual_step

_TITLES = re.compile(
    rb"%[ \t]{0,9}(?P<scale>GPST|UTC|JST)(?P<separator>[ \t,;|\"]{1,60})"
    rb"(?P<form>latitude\(deg\)|latitude\(d'|x-ecef|e-baseline)",
    re.IGNORECASE,
)
_ABOVE_GEOID = re.compile(rb"height=\w{1,9}/geodetic", re.IGNORECASE)
_CLOCK = re.compile(r"([01]?\d|2[0-3]):([0-5]\d):((?:[0-5]\d|60)(?:\.\d*)?)")
_FIELD = re.compile(r"[^\s,;|\"]+")
_FIX_QUALITIES, _NO_FIX_QUALITIES = (1, 2, 3, 4, 5, 6), (0, 7)  # 7 is dead reckoning
_JST = 9 * 3600.0  # ahead of UTC
_VALUES = 5  # in a row that has been read
_MOST_WEEKS = 10_000
_LONGEST_LINE = 1000
_RADII = (6e6, 1e9)  # in m: the distances from the Earth's centre that a fix may have


def is_pos(head: bytes) -> bool:
    """Whether a file's first bytes hold RTKLIB's line of column titles."""
    return bool(_TITLES.search(head))


@functools.lru_cache(maxsize=4)
def _midnight(text: str) -> float:
    seconds, is_dated = parse_stamp(text)
    if not is_dated:
        raise ValueError
    return seconds


def _seconds(first: str, second: str) -> float:
    """Since the GPS epoch, from a date and a time, or a week and its seconds."""
    if clock := _CLOCK.fullmatch(second):
        return _midnight(first) + 3600 * int(clock[1]) + 60 * int(clock[2]) + float(clock[3])
    week, seconds = float(first), float(second)
    if not (0 <= week < _MOST_WEEKS and week.is_integer() and 0 <= seconds <= WEEK):
        raise ValueError
    return week * WEEK + seconds


def _degrees(degrees: float, minutes: float, seconds: float) -> float:
    """The sign is that of the degrees alone, even if they are -0."""
    if not (0 <= minutes <= 60 and 0 <= seconds <= 60):
        raise ValueError
    return math.copysign(abs(degrees) + minutes / 60 + seconds / 3600, degrees)


def _row(fields: list[str], form: str) -> tuple[float, ...]:
    """The time, three coordinates, and whether they are a fix. ValueError if it is damaged."""
    count = 7 if form == "latitude(d'" else 3
    *place, quality = map(float, fields[2 : 3 + count])
    if len(place) < count or quality not in (*_FIX_QUALITIES, *_NO_FIX_QUALITIES):
        raise ValueError
    if count == 7:
        place = [_degrees(*place[:3]), _degrees(*place[3:6]), place[6]]
    is_fix = quality in _FIX_QUALITIES
    is_sound = _RADII[0] < math.hypot(*place) < _RADII[1] if form == "x-ecef" else is_place(*place)
    if is_fix and not is_sound:
        raise ValueError
    return _seconds(fields[0], fields[1]), *place, is_fix


def _rows(path: str | Path, text: bytes, titles: re.Match[bytes], form: str) -> Reals:
    """Those of `_row`, for the lines under the titles."""
    values, damaged = array("d"), []
    decimal_mark = b"." if b"," in titles["separator"] else b","
    title_line = text.count(b"\n", 0, titles.start()) + 1
    for number, line in enumerate(io.BytesIO(text), 1):
        if number > title_line:
            fields = _FIELD.findall(
                line[:_LONGEST_LINE].replace(decimal_mark, b".").decode("latin-1")
            )
            if fields and fields[0][0] not in "%#\x1a":
                try:
                    values.extend(_row(fields, form))
                except ValueError:
                    damaged.append(number)
    if damaged and len(damaged) > len(values) / _VALUES:
        raise ValueError(
            f"{path}, line {damaged[0]}: this and most other lines do not hold the time, "
            "position and Q that the titles name"
        )
    if damaged:
        warn(
            f"{path}: left out {len(damaged)} damaged line(s), first line {damaged[0]}; "
            "each counts as having no fix"
        )
    return np.reshape(values, (-1, _VALUES))


def read_pos(path: str | Path, text: bytes) -> Fixes:
    """The fixes in `text`, which is the content of `path`."""
    if not (titles := _TITLES.search(text)):
        raise ValueError(
            f"{path} lacks RTKLIB's line of titles, such as '%  GPST  latitude(deg) "
            "longitude(deg)  height(m)  Q', which tells its time scale and form"
        )
    scale, form = (titles[name].decode().lower() for name in ("scale", "form"))
    if form == "e-baseline":
        raise ValueError(f"{path} holds baselines; have RTKLIB write lat/lon/height or ECEF")
    if len({(x["scale"].lower(), x["form"].lower()) for x in _TITLES.finditer(text)}) > 1:
        raise ValueError(f"{path} changes its time scale or its form midway; cut it to one run")
    text = text.replace(b"\r", b"\n") if b"\n" not in text else text
    check_epochs(path, text.count(b"\n") - text.count(b"\n%"))
    rows = _rows(path, text, titles, form)

    times, leap = rows[:, 0] - _JST * (scale == "jst"), math.nan
    if scale != "gpst" and len(times):
        times, leap = times + leap_seconds(times), float(leap_seconds(times[0]))
    step, end, is_fix = usual_step(times), times.max(initial=-math.inf), rows[:, 4] > 0
    times, places = in_order(path, np.round(times[is_fix], 6), rows[is_fix, 1:4])
    if form == "x-ecef" and len(times):
        import pymap3d

        with np.errstate(divide="ignore", invalid="ignore"):  # at the poles and on the equator
            places = np.column_stack(pymap3d.ecef2geodetic(*places.T))
    is_above_geoid = bool(_ABOVE_GEOID.search(text, 0, titles.start()))
    return Fixes(str(path), times, places, step, float(end), True, leap, is_above_geoid)
