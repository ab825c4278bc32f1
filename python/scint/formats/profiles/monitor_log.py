"""A scintillation monitor's log: one row for each satellite and minute, which ends at its stamp."""

import numpy as np

from ... import _native
from ..._base.satellites import Satellite
from ..._base.types import Reals
from ..._base.warnings import warn
from ..text.columns import TAU0_NAMES
from ..text.table import Table
from . import titles
from .numbering import rows_by_satellite
from .profile import Profile, Profiles
from .times import log_times

DEFAULT_ELEVATION_MASK = 15.0  # lower down, multipath passes for scintillation
_MINUTE = 60.0
_LONGEST_STEP = 2.5 * _MINUTE  # one missing row is bridged, and two are a gap
_SHORTEST_STEP = 0.5  # in s
_HIGHEST_S4 = 10  # higher and negative values are codes for "none"
_GPSTATION_L1 = 1


def is_log(table: Table) -> bool:
    """Whether the table has a column that only a monitor writes. No monitor gives tau0."""
    marks = titles.WEEK, titles.TIME_OF_WEEK, titles.ELEVATION, titles.CORRECTION, titles.SIGNAL
    # These two mark UNESP's export even when it is cut down to S4 alone.
    is_export = titles.find(table, "timeutc") and titles.find(table, "svid")
    is_marked = is_export or any(titles.find(table, mark) for mark in marks)
    return not table.find(TAU0_NAMES) and bool(is_marked)


def _profile(minutes: dict[float, float], tau0: float) -> Profile:
    """From S4 by the middle of each minute. It dies away within 30 s wherever the rows end."""
    times = sorted(minutes)
    for before, after in zip([-np.inf, *times], [*times, np.inf], strict=True):
        if after - before > _LONGEST_STEP:
            for edge, outwards in ((before, _MINUTE), (after, -_MINUTE)):
                if np.isfinite(edge):
                    minutes |= {edge + outwards / 2: minutes[edge], edge + outwards: 0.0}
    times = sorted(minutes)
    kept = [0.0, *(time for time in times if time > 0)]
    _native.check_time("the log's length", kept[-1])
    s4 = np.interp(kept, times, [minutes[time] for time in times])
    return Profile(kept, s4.tolist(), [tau0] * len(kept))


def _s4(table: Table) -> Reals:
    """Without the noise's share, and NaN where there is none."""
    column, correction = titles.s4_columns(table)
    total = table.numbers(column, allow_missing=True)
    total[(total < 0) | (total > _HIGHEST_S4)] = np.nan
    noise = np.nan_to_num(table.numbers(correction, allow_missing=True)) if correction else 0.0
    return np.asarray(np.sqrt(np.maximum(total**2 - np.maximum(noise, 0) ** 2, 0)))


def _refuse_several_stations(table: Table) -> None:
    if (column := titles.find(table, titles.STATION)) and len(set(table.cells(column))) > 1:
        raise ValueError(f"{table.path} holds several stations; keep the rows of one")


def _warn_of_short_steps(table: Table, stamps: Reals) -> None:
    """345.600 and 345.660 are a minute apart, if the point is there to mark the thousands."""
    steps = np.diff(np.unique(stamps))
    if steps.size and np.median(steps) < _SHORTEST_STEP:
        warn(
            f"{table.path} has rows only {np.median(steps):.3g} s apart, where a monitor's are a "
            "minute; write its times in seconds, without thousands separators"
        )


def read_log(
    table: Table, tau0: float, start: object, elevation_mask: float
) -> tuple[Profiles, str, int]:
    """The profiles, a summary of the rows from `start` on, and how many of those were capped."""
    _native.check_between("elevation_mask", elevation_mask, 0, 90, " degrees")
    _refuse_several_stations(table)
    groups, unknown = rows_by_satellite(table)
    times = log_times(table, groups.values())
    origin = times.origin(start, lead=_MINUTE)
    stamps, s4 = times.seconds - origin, _s4(table)
    _warn_of_short_steps(table, stamps[max(groups.values(), key=len, default=[])])

    on_l1, high = np.full(len(s4), True), np.full(len(s4), True)
    if signal := titles.find(table, titles.SIGNAL):
        on_l1 = table.numbers(signal) == _GPSTATION_L1
    if elevation_mask and (elevation := titles.find(table, titles.ELEVATION)):
        high = table.numbers(elevation, allow_missing=True) >= elevation_mask
    wanted = on_l1.copy()
    wanted[unknown] = False
    known, values = wanted & np.isfinite(s4), np.where(high, np.minimum(s4, 1), 0)

    profiles: Profiles = {}
    doubled: list[Satellite | None] = []
    for satellite, listed in groups.items():
        rows = np.array(listed)[known[listed]]
        if np.any(high[rows] & (stamps[rows] >= 0)):
            pairs = list(
                zip((stamps[rows] - _MINUTE / 2).tolist(), values[rows].tolist(), strict=True)
            )
            if len(set(pairs)) > len(dict(pairs)):
                doubled.append(satellite)
            profiles[satellite] = _profile(dict(pairs), tau0)
    if not profiles:
        raise ValueError(
            f"{table.path} has no S4 on L1 above {elevation_mask:g} degrees "
            f"from {times.shown(origin)} on"
        )
    if doubled:
        warn(
            f"{table.path} has different S4 values for {doubled[0] or 'one signal'} at one time, "
            "and the last counts; keep the rows of one station and signal"
        )

    kinds = {
        "S4 values above 1 capped": known & high & (s4 > 1),
        "rows below the mask": known & ~high,
        "rows without S4": wanted & ~known,
        "rows of other signals or unknown satellites skipped": ~wanted,
    }
    counts = [int(np.sum(rows & (stamps >= 0))) for rows in kinds.values()]
    said = [f"{count} {kind}" for count, kind in zip(counts, kinds, strict=True) if count]
    return profiles, ", ".join([f"a monitor's log from {times.shown(origin)}", *said]), counts[0]
