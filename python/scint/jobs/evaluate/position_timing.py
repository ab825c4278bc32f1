"""Finds the time of the stream's first sample on a position log's clock.

Fixes do not follow the fading closely enough to show it, so it must be told or assumed.
"""

import math

import numpy as np

from ..._base.spelling import spelled
from ..._base.warnings import warn
from ...formats.logs.positions.fixes import Fixes
from ...formats.text.clock import DAY, WEEK, shown_date
from ...formats.text.leap_seconds import leap_seconds
from .offsets import ROLLOVER, Offset, nearest
from .outages import leeway, share_outside
from .position import outages_of
from .whole_test import WholeTest

_MINUTE = 60.0
_COLD_START = 30.0  # in s: one frame of the navigation message, which has the ephemeris once
_COASTING = 10.0  # in s: a receiver may give fixes for this long after the stream has ended
_SAME_AVAILABILITY = 0.02
_TRIED_STARTS = 33


def shown_time(fixes: Fixes, seconds: float) -> str:
    """A time on the log's clock, with its date if the log has dates."""
    return shown_date(seconds) if fixes.is_dated else shown_date(seconds % DAY).split("T")[1]


def on_clock_of(fixes: Fixes, start: Offset) -> float:
    """A time that is GPS time unless it says UTC, as the nearest such time on the log's clock."""
    seconds, first = start.seconds, float(fixes.times[0])
    if start.is_utc:
        known = seconds if start.is_dated else first if fixes.is_dated else math.inf
        seconds += float(leap_seconds(known))
    if start.is_dated and math.isfinite(fixes.leap_seconds):
        # The reader took the leap seconds from the log's date. If that is 1024 weeks late, so did
        # GNSS-SDR in writing it. If it is early or absent, the true date's are the right ones.
        missed = float(leap_seconds(seconds)) - fixes.leap_seconds
        if not fixes.is_dated or (missed > 0 and seconds - first > ROLLOVER / 2):
            seconds -= missed
    if not fixes.is_dated or (start.is_clock_time and not start.is_dated):
        return nearest(seconds, DAY, first)
    return nearest(seconds, ROLLOVER if start.is_dated else WEEK, first)


def overlaps(fixes: Fixes, start: float, test: WholeTest) -> bool:
    """Whether any fix is of the stream, if that began at `start`."""
    return bool(np.any((fixes.times >= start) & (fixes.times <= start + test.truth_end)))


def checked_start(fixes: Fixes, start: Offset, test: WholeTest) -> float:
    """`on_clock_of`, for a time that the stream is known to have begun at."""
    seconds = on_clock_of(fixes, start)
    if not overlaps(fixes, seconds, test):
        first, last = fixes.times[[0, -1]]
        raise ValueError(
            f"the fixes of {fixes.name} are from {shown_time(fixes, first)} to "
            f"{shown_time(fixes, last)} GPS time, and none is in the stream, which is taken to "
            f"begin {abs(seconds - first):.10g} s {'after' if seconds > first else 'before'} the "
            f"first; check that they are of this run, and {spelled('offset')}"
        )
    overrun = float(fixes.times[-1]) - seconds - test.truth_end
    if abs(overrun - leap_seconds(seconds if fixes.is_dated else math.inf)) < leeway(fixes.step):
        warn(
            f"the fixes of {fixes.name} go on for {overrun:.0f} s after the stream, as if its "
            f"start was in UTC; {spelled('offset')} and a table's times are taken to be GPS time"
        )
    return seconds


def _whole_minute(fixes: Fixes, earliest: float) -> tuple[float, str] | None:
    """The last of GPS time or of UTC before the first fix, and its scale. None if neither fits.

    No earlier minute is tried, since that would hide that a receiver has died.
    """
    first, room = float(fixes.times[0]), leeway(fixes.step)
    leap = float(leap_seconds(first)) if math.isnan(fixes.leap_seconds) else fixes.leap_seconds
    gps, utc = first - first % _MINUTE, first - (first - leap) % _MINUTE
    fitting = [each for each in ((gps, "GPS time"), (utc, "UTC")) if each[0] >= earliest - room]
    if at_the_end := [each for each in fitting if each[0] <= earliest + room]:
        return at_the_end[0]
    is_utc_likelier = utc > gps and not fixes.step <= first - utc < _COLD_START
    return fitting[-1 if is_utc_likelier else 0] if fitting else None


def assumed_start(fixes: Fixes, test: WholeTest) -> float:
    """Simulated scenes mostly begin on a whole minute, and the log must fit into the stream."""
    first, last = fixes.times[[0, -1]].tolist()
    length = test.end if last - first <= test.end + _COASTING else test.truth_end
    advice = (
        f"give {spelled('offset')}, the GPS time of the stream's first sample, or add the "
        "receiver's RINEX"
    )
    if last - first > length + _COASTING:
        raise ValueError(
            f"the fixes of {fixes.name} span {last - first:.0f} s and the stream only "
            f"{length:.0f} s, and nothing shows when it began; {advice}"
        )
    earliest = min(first, last - length)
    shares = [
        share_outside(outages_of(fixes, start, test.span), test.span)
        for start in np.linspace(earliest, first, _TRIED_STARTS).tolist()
    ]
    doubt = f"an availability of {min(shares):.0%} to {max(shares):.0%}"
    is_doubtful = max(shares) - min(shares) > _SAME_AVAILABILITY

    if minute := _whole_minute(fixes, earliest):
        start, reason = minute[0], f"the last whole minute of {minute[1]} before its first fix"
    elif is_doubtful and not test.is_quiet:
        raise ValueError(
            f"nothing in {fixes.name} shows when the stream began, and the times that fit "
            f"give {doubt}; {advice}"
        )
    else:
        start, reason = min(first, earliest + fixes.step), "so that the log ends with it"
    warn(
        f"nothing in {fixes.name} shows when the stream began, so that is assumed to be at "
        f"{shown_time(fixes, start)} GPS time, {reason}"
        + (f". Other times that fit give {doubt}" if is_doubtful else "")
        + f"; to be sure, {advice}"
    )
    return start
