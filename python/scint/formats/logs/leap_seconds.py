"""How far GPS time is ahead of UTC."""

from bisect import bisect_right
from datetime import date

from ..text.clock import DAY

_GPS_EPOCH = date(1980, 1, 6)
# The years in which a leap second came just before 1 January, or 1 July (IERS Bulletin C).
_YEARS_BY_MONTH = {
    1: (1988, 1990, 1991, 1996, 1999, 2006, 2009, 2017),
    7: (1981, 1982, 1983, 1985, 1992, 1993, 1994, 1997, 2012, 2015),
}
_LEAPS = sorted(
    (date(year, month, 1) - _GPS_EPOCH).days * DAY
    for month, years in _YEARS_BY_MONTH.items()
    for year in years
)
_KNOWN_UNTIL = (date(2026, 7, 1) - _GPS_EPOCH).days * DAY


def leap_seconds(utc: float, stated: int = 0) -> int:
    """At a UTC date in seconds since the GPS epoch. A file's own count serves beyond the table."""
    known = bisect_right(_LEAPS, utc)
    return max(known, stated) if utc >= _KNOWN_UNTIL else known
