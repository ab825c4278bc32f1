"""How far GPS time is ahead of UTC."""

from datetime import date

import numpy as np
from numpy.typing import ArrayLike

from ..._base.types import Reals
from .clock import DAY

# The months that began just after a leap second, from the IERS's Bulletin C.
_JANUARIES = (1988, 1990, 1991, 1996, 1999, 2006, 2009, 2017)
_JULIES = (1981, 1982, 1983, 1985, 1992, 1993, 1994, 1997, 2012, 2015)
_STEPS = sorted(
    (date(year, month, 1) - date(1980, 1, 6)).days * DAY
    for month, years in ((1, _JANUARIES), (7, _JULIES))
    for year in years
)


def leap_seconds(utc: ArrayLike) -> Reals:
    """GPS time less UTC, at a UTC in seconds since the GPS epoch that count no leap seconds."""
    return np.asarray(np.searchsorted(_STEPS, utc, "right"), float)
