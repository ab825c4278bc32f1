"""Files for the blocks."""

import math
from pathlib import Path

from ._native import channel, gps_channel, source
from ._notes import warn
from ._types import Complexes
from .formats import history_files
from .formats.timelines import read_timelines


def follow_profile(
    block: channel | source | gps_channel,
    path: str | Path,
    start: float | None = None,
    elevation_mask: float | None = None,
) -> None:
    """Make a block follow a table of time, s4 and tau0, gliding from row to row.

    For a `gps_channel` the table may have a prn column, or be a Septentrio ISMR file. That is read
    from the time of week `start`, above `elevation_mask` degrees (15 by default), and each
    satellite keeps the tau0 that the block has for it.
    """
    profile, night = read_timelines(path, 1.0, start, elevation_mask)
    if not isinstance(block, gps_channel):
        if None not in profile:
            raise ValueError(f"{path} lists single satellites, which only gps_channel can fade")
        block.set_profile(*profile[None])
        return

    if night and (night.capped or night.other_systems):
        warn(str(night))
    for prn, tau0 in zip(block.prns(), block.tau0(), strict=True):
        timeline = profile.get(prn) or profile.get(None)
        if timeline is None:
            warn(f"{path} has nothing for PRN {prn}, which keeps its own S4 and tau0")
        elif not math.isnan(tau0):
            block.set_profile(
                timeline.time,
                timeline.s4,
                [tau0] * len(timeline.time) if night else timeline.tau0,
                prn,
            )


def read_history(
    path: str | Path, prn: int | None = None, band: str | None = None
) -> tuple[Complexes, float]:
    """Return z and its rate in Hz from a .csv, .npz or .mat file, ready for `replay`.

    `prn` and `band` choose among several histories in the file. A record in a receiver's own units
    is scaled to unit mean power, with a warning.
    """
    history = history_files.read(path)
    return history.for_replay(prn, band), history.rate
