"""Signals by the names that logs give them."""

from typing import NamedTuple

from ..._base.satellites import Satellite

B1I_BAND = "1561.098MHz"
BANDS = {
    **dict.fromkeys(("L1CA", "L1CB", "E1", "B1C"), "L1"),
    "B1I": B1I_BAND,
    "B3I": "1268.52MHz",
    "L2C": "L2",
    **dict.fromkeys(("L5", "E5a"), "L5"),
    "E5b": "E5b",
}
# These have a component without data, on which a loop has no half-cycle ambiguity.
WITH_PILOT = ("E1", "B1C", "L2C", "L5", "E5a", "E5b")

# For each system, the band that the digit of a RINEX observation code stands for (RINEX 4.01,
# tables 10 to 16). GLONASS's 1 and 2 are the middles of its channels.
_RINEX_BANDS = {
    "G": {"1": "L1", "2": "L2", "5": "L5"},
    "J": {"1": "L1", "2": "L2", "5": "L5", "6": "E6"},
    "S": {"1": "L1", "5": "L5"},
    "E": {"1": "L1", "5": "L5", "6": "E6", "7": "E5b", "8": "E5"},
    "C": {"1": "L1", "2": B1I_BAND, "5": "L5", "6": BANDS["B3I"], "7": "E5b", "8": "E5"},
    "R": {
        "1": "1602MHz",
        "2": "1246MHz",
        "3": "1202.025MHz",
        "4": "1600.995MHz",
        "6": "1248.06MHz",
    },
    "I": {"1": "L1", "5": "L5", "9": "2492.028MHz"},
}
# Systems, digit, the last letters of the code (RINEX 2 has none), and the signal.
_RINEX_SIGNALS = (
    ("GJS", "1", " C", "L1CA"),
    ("J", "1", "E", "L1CB"),
    ("GJ", "2", "SLX", "L2C"),
    ("GJ", "5", " IQX", "L5"),
    ("E", "1", " BCX", "E1"),
    ("E", "5", " IQX", "E5a"),
    ("E", "7", " IQX", "E5b"),
    ("C", "1", "DPX", "B1C"),
    ("C", "2", " IQX", "B1I"),
    ("C", "6", " IQX", "B3I"),
)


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
    return _RINEX_BANDS.get(system, {}).get(_digit_and_letter(system, code, version)[0])


def rinex_signal(satellite: Satellite, code: str, version: float) -> LoggedSignal | None:
    """For a code such as L1C, which is also the name of a signal that has no other here."""
    digit, letter = _digit_and_letter(satellite.system, code, version)
    band = rinex_band(satellite.system, code, version)
    for systems, its_digit, letters, name in _RINEX_SIGNALS:
        if satellite.system in systems and digit == its_digit and letter in letters:
            return LoggedSignal(satellite, name, band)
    return LoggedSignal(satellite, code, band) if band else None


def satellite_of_prn(prn: int) -> Satellite | None:
    """GPS, SBAS and QZSS share one range of PRNs, so that these need no system."""
    for system, first, last, less in (("G", 1, 32, 0), ("S", 120, 158, 100), ("J", 193, 202, 192)):
        if first <= prn <= last:
            return Satellite(f"{system}{prn - less}")
    return None
