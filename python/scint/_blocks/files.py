"""Files for the blocks."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from .._base.types import Complexes
from .._base.warnings import warn
from .._native import channel, gnss_channel, gps_channel, source
from ..formats.profiles.files import listing, read_profiles
from ..formats.profiles.profile import Profile, profile_for
from .signals import satellites_of, takes_all


def follow_profile(
    block: channel | source | gps_channel | gnss_channel,
    path: str | Path,
    start: float | str | None = None,
    elevation_mask: float | None = None,
    map: str | Mapping[Any, int | str] | None = None,
) -> None:
    """Make a block follow a table of time, s4 and tau0, gliding from row to row.

    If the table has no tau0, the block keeps its own. For a `gps_channel` or `gnss_channel` the
    table may have a column of satellites, or be a monitor's log such as an ISMR file. That is read
    from `start`, a time of week or a clock time, and above `elevation_mask` degrees (15 by
    default). `map`, such as "21=5" or {21: "E05"}, puts the table's satellite on the block's.
    """
    # The tau0 of 1 s is a placeholder, which the block's own replaces.
    file = read_profiles(path, 1.0, start, elevation_mask, map)
    if file.lost_fading:
        warn(file.summary)

    def tau0s(profile: Profile, own: float) -> list[float]:
        return profile.tau0 if file.gives_tau0 else [own] * len(profile.time)

    if not isinstance(block, gps_channel | gnss_channel):
        if (profile := file.profiles.get(None)) is None:
            raise ValueError(
                f"{path} lists single satellites, which only gps_channel and gnss_channel can fade"
            )
        block.set_profile(profile.time, profile.s4, tau0s(profile, block.tau0()))
        return

    satellites = satellites_of(block)
    profiles = [profile_for(file.profiles, each) for each in satellites]
    if not any(profiles):
        warn(
            f"NO SATELLITE OF {path} IS AMONG THE BLOCK'S, which keep their own S4 and tau0; "
            f"it has {listing(file.profiles)}, and a map such as "
            f"'{min(filter(None, file.profiles))}={next(iter(satellites))}' puts one on another"
        )
        return
    for satellite, tau0, profile in zip(satellites, block.tau0(), profiles, strict=True):
        if profile and not math.isnan(tau0):
            block.set_profile(profile.time, profile.s4, tau0s(profile, tau0), satellites[satellite])
        elif not profile and not takes_all(block):
            warn(f"{path} has nothing for {satellite}, which keeps its own S4 and tau0")


def read_history(
    path: str | Path, prn: int | str | None = None, band: str | None = None
) -> tuple[Complexes, float]:
    """Return z and its rate in Hz from a history or a receiver's record, ready for `replay`.

    `prn`, a GPS PRN or a name such as "E07", and `band` choose among several histories in the file.
    A receiver's record is detrended and scaled to unit mean power, with a warning.
    """
    from ..formats.records.files import read_records  # slow to load, and seldom wanted

    file = read_records(path).to_replay()
    return file.for_replay(file.history.satellite_named(prn or None), band)
