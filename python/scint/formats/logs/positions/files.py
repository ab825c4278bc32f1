"""Logs of position, chosen by their content, since they go by many names."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from ...._base.warnings import warn
from ...text.clock import DAY
from ...text.packed import open_unpacked, unpacked_name
from .fixes import Fixes, read_ascii
from .nmea import is_nmea, read_nmea
from .rtklib import is_pos, read_pos

_HEAD_BYTES = 1 << 18  # a receiver may send many binary messages before its first sentence
_SUFFIXES = (".nmea", ".nma", ".pos")
_RAW_SUFFIXES = (".ubx", ".sbf")


def is_position_log(path: str | Path) -> bool:
    """Whether this is NMEA or RTKLIB's solution. A pipe cannot be read twice, so its name tells."""
    if unpacked_name(path).suffix.lower() in _SUFFIXES:
        return True
    if not Path(path).is_file():
        return False
    try:
        with open_unpacked(path) as file:
            head = file.read(_HEAD_BYTES).replace(b"\0", b"")
    except ValueError:
        return False  # the next reader says what is wrong, unless it only looked packed by chance
    return is_nmea(head) or is_pos(head)


def read_positions(path: str | Path) -> Fixes:
    """The fixes of one log."""
    text, suffix = read_ascii(path), unpacked_name(path).suffix.lower()
    if not text or text.isspace():
        raise ValueError(f"{path} is empty. A receiver that never had a fix may leave it so")
    head = text[:_HEAD_BYTES]
    if is_pos(head) or (suffix == ".pos" and not is_nmea(head)):
        return read_pos(path, text)
    if suffix in _RAW_SUFFIXES:
        warn(f"only the NMEA of {path} is read; for its carrier phase, add RINEX from convbin")
    return read_nmea(path, text)


def joined_positions(logs: Sequence[Fixes]) -> Fixes:
    """One receiver's fixes, from files that follow each other."""
    with_fixes = sorted((log for log in logs if len(log.times)), key=lambda log: not log.is_dated)
    if len(with_fixes) < 2:
        return (with_fixes or logs)[0]
    moved = []
    for log in with_fixes:
        shift = 0 if log.is_dated else DAY * round((with_fixes[0].times[0] - log.times[0]) / DAY)
        moved.append(replace(log, times=log.times + shift, end=log.end + shift))
    moved.sort(key=lambda log: log.times[0])
    for earlier, later in pairwise(moved):
        if later.times[0] < earlier.times[-1]:
            raise ValueError(
                f"{earlier.name} and {later.name} hold positions for the same time; "
                "score them apart"
            )
    times, rows = np.unique(np.concatenate([log.times for log in moved]), return_index=True)
    return replace(
        with_fixes[0],
        name=moved[-1].name,
        times=times,
        places=np.concatenate([log.places for log in moved])[rows],
        step=min((log.step for log in moved if log.step), default=0.0),
        end=moved[-1].end,
        is_above_geoid=any(log.is_above_geoid for log in moved),
    )
