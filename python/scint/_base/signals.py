"""Satellites' signals. `Signal` is the C++ type: one satellite's row of the signal table."""

from collections.abc import Sequence

from .._native import (
    Satellite,
    Signal,
    SignalDescription,
    describe_signals,
    signal_list,
    signal_table,
)
from .bands import band_frequency, carrier_label

__all__ = [
    "KNOWN_SIGNALS",
    "Signal",
    "SignalDescription",
    "band_stream",
    "has_codes",
    "is_low_band",
    "signal_list",
    "signal_name",
    "truth_labels",
]

# Every row of the table, with those that logs can name but that cannot be faded singly.
KNOWN_SIGNALS = tuple(describe_signals())

_LOW_BAND_BELOW, _LOW_BAND_STREAMS = 1.4e9, 1000  # as in `Signal.stream`


def _is_gps_l1(signal: Signal) -> bool:
    return (signal.satellite.system, signal.name) == ("G", "L1CA")


def has_codes(row: SignalDescription) -> bool:
    """Whether it can be made, and faded singly."""
    return any((name, system) == (row.name, row.system) for name, system, *_ in signal_table())


def signal_name(signal: Signal) -> str:
    """For a message: 'G05' for GPS L1 C/A, and such as 'E07 E1' for the rest."""
    if _is_gps_l1(signal):
        return str(signal.satellite)
    return f"{signal.satellite} {signal.name}"


def is_low_band(band: str | float) -> bool:
    """Whether a satellite's z there is that of L2 and L5, and not that of L1."""
    return band_frequency(band) < _LOW_BAND_BELOW


def band_stream(satellite: Satellite, band: str) -> int:
    """The stream of a satellite's z in any band, even one without a known signal."""
    return satellite.stream + _LOW_BAND_STREAMS * is_low_band(band)


def truth_labels(signals: Sequence[Signal]) -> list[tuple[Satellite, str | None]]:
    """Each one's satellite and band in a truth file. That of GPS L1 C/A alone names no band."""
    needs_band = not all(map(_is_gps_l1, signals))
    return [
        (each.satellite, carrier_label(each.carrier) if needs_band else None) for each in signals
    ]
