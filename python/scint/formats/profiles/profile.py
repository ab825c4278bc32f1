"""S4 and tau0 over time, from a table of time and s4, and optionally tau0 and prn."""

from typing import NamedTuple

import numpy as np

from ... import _native
from ..._base.satellites import Satellite
from ..._base.warnings import warn
from ..text.columns import SECONDS, TAU0_NAMES, read_times
from ..text.table import Table
from .numbering import rows_by_satellite
from .times import clock_times
from .titles import s4_columns

_LATE_START = 3600.0  # seconds; a later first row is likely to be on a receiver's clock


class Profile(NamedTuple):
    """S4 and tau0 at rising times in seconds. The fading glides from each row to the next."""

    time: list[float]
    s4: list[float]
    tau0: list[float]


# The key None holds a profile that is for any signal.
Profiles = dict[Satellite | None, Profile]


def steady(s4: float, tau0: float) -> Profile:
    """The profile of an S4 and a tau0 that never change."""
    return Profile([0.0], [_native.check_s4(s4)], [_native.check_tau0(tau0)])


def profile_for(profiles: Profiles, satellite: Satellite | None) -> Profile | None:
    """The satellite's own profile, or else the one for any signal, if there is one."""
    return profiles.get(satellite) or profiles.get(None)


def name_columns(cells: list[str]) -> list[str] | None:
    """The titles for a file without a header, if it has a profile's three columns."""
    return ["time", "s4", "tau0"] if len(cells) == 3 else None


def read_profile_table(table: Table, tau0: float | None) -> Profiles:
    """A profile for each satellite, or one for any signal if the table names none.

    `tau0` serves a table that has none. Clock times count from the earliest.
    """
    groups, unknown = rows_by_satellite(table)
    if unknown:
        raise table.error(
            unknown[0], "a satellite needs a PRN between 1 and 32, or a name such as G21 or E07"
        )
    clock = clock_times(table, groups.values())
    times = clock.seconds - clock.seconds.min() if clock else read_times(table)
    s4s = table.numbers(s4_columns(table)[0])
    if tau0 is None or table.find(TAU0_NAMES):
        tau0s = table.scaled(table.require(TAU0_NAMES), SECONDS)
    else:
        tau0s = np.full(len(s4s), tau0)
    profiles: Profiles = {}
    for satellite, rows in groups.items():
        profile = profiles[satellite] = Profile([], [], [])
        for row in rows:
            try:
                if profile.time and times[row] <= profile.time[-1]:
                    raise ValueError(
                        f"time must be later than the row before ({profile.time[-1]:.15g} s), "
                        f"got {times[row]:.15g}"
                    )
                profile.time.append(_native.check_time("time", times[row]))
                profile.s4.append(_native.check_s4(s4s[row]))
                profile.tau0.append(_native.check_tau0(tau0s[row]))
            except ValueError as error:
                raise table.error(row, str(error)) from None
    if times.max() > times.min() >= _LATE_START:
        warn(
            f"{table.path} begins at {times.min():.10g} s, and its first row holds until then. "
            "A profile's times count from the stream's first sample, so subtract the start from "
            "times of week or of day"
        )
    return profiles
