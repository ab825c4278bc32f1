"""Files for the blocks."""

from pathlib import Path

from ._native import channel, source
from ._types import Complexes
from .formats import history_files
from .formats.profile import read_profile


def follow_profile(block: channel | source, path: str | Path) -> None:
    """Make a block follow a table of time, s4 and tau0, gliding from row to row."""
    profile = read_profile(path)
    if None not in profile:
        raise ValueError(f"{path} lists single satellites, which only gps_channel can fade")
    block.set_profile(*profile[None])


def read_history(
    path: str | Path, prn: int | None = None, band: str | None = None
) -> tuple[Complexes, float]:
    """Return z and its rate in Hz from a .csv, .npz or .mat file, ready for `replay`.

    `prn` and `band` choose among several histories in the file. A record in a receiver's own units
    is scaled to unit mean power, with a warning.
    """
    history = history_files.read(path)
    return history.for_replay(prn, band), history.rate
