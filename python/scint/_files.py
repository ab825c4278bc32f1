"""Files for the blocks."""

from pathlib import Path

from ._native import channel, source
from .formats.profile import read_profile


def follow_profile(block: channel | source, path: str | Path) -> None:
    """Make a block follow a table of time, s4 and tau0, gliding from row to row."""
    profile = read_profile(path)
    if None not in profile:
        raise ValueError(f"{path} lists single satellites, which only gps_channel can fade")
    block.set_profile(*profile[None])
