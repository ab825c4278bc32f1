"""`offset` as the user gave it, and on a log's own scale of time."""

import contextlib
import math
import re
from typing import NamedTuple

from ... import _native
from ..._base.arguments import as_number
from ...formats.text.clock import DAY, WEEK, parse_stamp
from ...formats.text.leap_seconds import leap_seconds

ROLLOVER = 1024 * WEEK  # GPS sends only the last ten bits of the week's number
_LARGEST = 1e12  # in s: room for any epoch that a receiver counts from


class Offset(NamedTuple):
    """A date's seconds are since the GPS epoch, and a clock time's since midnight."""

    seconds: float
    is_dated: bool = False
    is_clock_time: bool = False  # with a date or without
    is_utc: bool = False  # its text says so

    def in_gps_time(self) -> "Offset":
        """For one in UTC. Without a date, it is taken to be after the last leap second."""
        leap = float(leap_seconds(self.seconds if self.is_dated else math.inf))
        return self._replace(seconds=self.seconds + leap, is_utc=False)

    def on_scale(self, epoch: float | None, first_time: float) -> float:
        """For a log whose times count from `epoch`, a number is the nearest such time of week."""
        if epoch is None:
            return round(self.seconds % WEEK, 6) if self.is_dated else self.seconds
        if self.is_dated:
            return round(self.seconds - epoch, 6)
        return nearest(self.seconds, DAY if self.is_clock_time else WEEK, first_time)


def nearest(time: float, period: float, near: float) -> float:
    """`time`, moved by whole periods to where it is closest to `near`."""
    return time + period * round((near - time) / period)


def parsed_offset(given: object) -> Offset:
    """From a number, or from text with seconds, a clock time or a date."""
    if isinstance(given, str):
        with contextlib.suppress(ValueError):
            is_utc = bool(re.search(r"(Z|UTC?|GMT|:.*[+-]\d\d:?\d*)$", given.strip().upper()))
            return Offset(*parse_stamp(given.strip()), True, is_utc)
        try:
            given = float(given)
        except ValueError:
            raise ValueError(
                f"offset must be seconds, or a time such as 2024-02-08T23:30:00, got {given!r}"
            ) from None
    seconds = as_number("offset", given)
    return Offset(_native.check_between("offset", seconds, -_LARGEST, _LARGEST, " s"))
