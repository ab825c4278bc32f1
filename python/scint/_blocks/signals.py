"""Which signals a block fades."""

from typing import Any

from .._base.satellites import Satellite
from .._base.signals import Signal
from .._native import gnss_channel, gps_channel, signals_in_band
from ..formats.iq.tuning import L1


def satellites_of(block: gps_channel | gnss_channel) -> dict[Satellite, Any]:
    """Its satellites in order, each with the PRN or the name that the block's methods take."""
    names = block.prns() if isinstance(block, gps_channel) else block.satellites()
    return {Satellite(name): name for name in names}


def signals_of(block: object) -> list[Signal]:
    """In the order of its truth's taps. A block that fades the whole stream has none."""
    if not isinstance(block, gps_channel | gnss_channel):
        return []
    frequency = block.frequency() if isinstance(block, gnss_channel) else L1
    return signals_in_band(block.samp_rate(), frequency, list(satellites_of(block)))


def takes_all(block: object) -> bool:
    """Whether it fades every satellite that it finds."""
    if not isinstance(block, gnss_channel):
        return False
    possible = signals_in_band(block.samp_rate(), block.frequency(), None)
    return len(block.satellites()) == len({each.satellite for each in possible})
