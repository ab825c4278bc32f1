"""Signals by the names that logs give them."""

from typing import NamedTuple

from ..._base.bands import carrier_label
from ..._base.satellites import Satellite
from ..._base.signals import KNOWN_SIGNALS

BANDS = {row.name: carrier_label(row.carrier) for row in KNOWN_SIGNALS}
# These have a component without data, on which a loop has no half-cycle ambiguity.
WITH_PILOT = frozenset(row.name for row in KNOWN_SIGNALS if row.has_pilot)

# By a system's letter and a code such as 5Q.
_RINEX_SIGNALS = {
    (row.system, code): row.name for row in KNOWN_SIGNALS for code in row.rinex_codes.split()
}
# The bands that RINEX numbers but that hold no known signal of the system (RINEX 4.01, tables 10 to
# 16). GLONASS's 1 and 2 are the middles of its channels.
_OTHER_BANDS = {
    "J": {"6": "E6"},
    "S": {"5": "L5"},
    "E": {"6": "E6", "8": "E5"},
    "C": {"5": "L5", "7": "E5b", "8": "E5"},
    "R": {
        "1": "1602MHz",
        "2": "1246MHz",
        "3": "1202.025MHz",
        "4": "1600.995MHz",
        "6": "1248.06MHz",
    },
    "I": {"1": "L1", "5": "L5", "9": "2492.028MHz"},
}
_RINEX_BANDS = {
    (system, digit): band for system, bands in _OTHER_BANDS.items() for digit, band in bands.items()
} | {(system, code[0]): BANDS[name] for (system, code), name in _RINEX_SIGNALS.items()}


class LoggedSignal(NamedTuple):
    """Whose signal a log holds. None is what the log does not say."""

    satellite: Satellite | None
    signal: str | None
    band: str | None


def _digit_and_letter(system: str, code: str, version: float) -> tuple[str, str]:
    digit, letter = code[1:2], code[2:3] or " "
    if system == "C" and digit == "1" and letter in (" IQX" if version < 3.03 else "IQ"):
        return "2", letter  # RINEX 3.02 numbered B1I so
    return digit, letter


def rinex_band(system: str, code: str, version: float) -> str | None:
    """For a system's letter and a code such as L1C."""
    return _RINEX_BANDS.get((system, _digit_and_letter(system, code, version)[0]))


def rinex_signal(satellite: Satellite, code: str, version: float) -> LoggedSignal | None:
    """For a code such as L1C, which is also the name of a signal that has no other here."""
    digit, letter = _digit_and_letter(satellite.system, code, version)
    band = rinex_band(satellite.system, code, version)
    name = _RINEX_SIGNALS.get((satellite.system, digit + letter.strip()), code)
    return LoggedSignal(satellite, name, band) if band else None


def satellite_of_prn(prn: int) -> Satellite | None:
    """GPS, SBAS and QZSS share one range of PRNs, so that these need no system."""
    for system, first, last, less in (("G", 1, 32, 0), ("S", 120, 158, 100), ("J", 193, 202, 192)):
        if first <= prn <= last:
            return Satellite(f"{system}{prn - less}")
    return None
