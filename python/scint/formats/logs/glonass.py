"""GLONASS's frequency channels, which give each satellite a carrier of its own."""

import numpy as np

from ..._base.bands import SPEED_OF_LIGHT, band_frequency
from ..._base.types import Reals

CHANNEL_SPACING = {"1602MHz": 562.5e3, "1246MHz": 437.5e3}  # in Hz (GLONASS ICD 5.1, 3.3.1.1)
_CHANNELS = range(-7, 7)
_OFF_CHANNEL = 0.2  # of the spacing: an estimate that is further from every channel names none
_LEAST_METRES = 100e3  # over this change of range, one channel makes 35 m, far above its noise
_SLIPPED_METRES = 30  # more than a pseudorange's noise from one epoch to the next
_MOST_MILLISECONDS = 100  # in one clock step; from 220 on, a millisecond more is another channel


def channel_carrier(band: str, channel: int) -> float:
    """In Hz."""
    return band_frequency(band) + channel * CHANNEL_SPACING[band]


def _nearest_channel(band: str, carrier: float) -> int | None:
    channel = (carrier - band_frequency(band)) / CHANNEL_SPACING[band]
    is_one = abs(channel - round(channel)) < _OFF_CHANNEL and round(channel) in _CHANNELS
    return round(channel) if is_one else None


def _by_range(band: str, cycles: Reals, metres: Reals) -> int | None:
    """The phase moves by one cycle for each wavelength that the pseudorange moves."""
    turns, moves = np.diff(cycles), np.diff(metres)
    expected = turns * SPEED_OF_LIGHT / band_frequency(band)
    widest = -_CHANNELS[0] * CHANNEL_SPACING[band] / band_frequency(band)
    agree = np.abs(moves - expected) < _SLIPPED_METRES + widest * np.abs(expected)
    distance = float(np.sum((moves * np.sign(turns))[agree]))
    if distance < _LEAST_METRES:
        return None
    return _nearest_channel(band, SPEED_OF_LIGHT * float(np.abs(turns[agree]).sum()) / distance)


def _by_clock_steps(band: str, times: Reals, cycles: Reals) -> int | None:
    """A step of the receiver's clock moves the phase by whole milliseconds of the carrier."""
    seconds = np.diff(times)
    doppler = np.diff(cycles) / seconds
    jumps = (doppler[1:-1] - (doppler[:-2] + doppler[2:]) / 2) * seconds[1:-1]
    milliseconds = np.round(1000 * jumps / band_frequency(band))
    is_step = np.abs(doppler[2:] - doppler[:-2]) * seconds[1:-1] < CHANNEL_SPACING[band] / 1e4
    is_step &= (milliseconds != 0) & (np.abs(milliseconds) <= _MOST_MILLISECONDS)
    carriers = 1000 * jumps[is_step] / milliseconds[is_step]
    channels = {_nearest_channel(band, carrier) for carrier in carriers.tolist()} - {None}
    return channels.pop() if len(channels) == 1 else None


def channel_in_data(band: str, times: Reals, cycles: Reals, metres: Reals) -> int | None:
    """The channel that a signal's phase and pseudorange show, if they do. NaN is a missing one."""
    channel = _by_range(band, cycles, metres)
    return _by_clock_steps(band, times, cycles) if channel is None else channel
