"""What the header of a RINEX observation file says, in versions 2, 3 and 4."""

import math
import re
from datetime import date
from functools import lru_cache
from typing import NamedTuple

from ..text.clock import DAY
from ..text.leap_seconds import leap_seconds

LABEL = 60  # the column at which a header line says what it is
_GPS_EPOCH = date(1980, 1, 6)
_EVERY_SYSTEM = ""  # RINEX 2 has one list of observation types
# In s. The others keep step with GPS time, and GLO stands for UTC, not for GLONASS's own time.
_BEHIND_GPS = {"GPS": 0, "GAL": 0, "QZS": 0, "IRN": 0, "BDT": 14, "BDS": 14}
_AS_UTC = ("GLO", "UTC")
_LEAPS_KNOWN_UNTIL = (date(2026, 7, 1) - _GPS_EPOCH).days * DAY  # later ones come from the header
_TIME_BY_FILE_TYPE = {"R": "GLO", "C": "BDT"}


class SignalCodes(NamedTuple):
    """The observation types of one signal's phase, strength and pseudorange."""

    phase: str
    strength: str | None
    range: str | None


def number(text: str, what: str) -> float:
    """A finite one, or else an error that calls it `what`."""
    try:
        if math.isfinite(value := float(text)):
            return value
    except ValueError:
        pass
    raise ValueError(f"{what} must be a number, got {text.strip()!r}")


def whole_number(text: str, what: str) -> int:
    """One without a sign, or else an error that calls it `what`."""
    if not (text.isascii() and text.strip().isdigit()):
        raise ValueError(f"{what} must be a whole number, got {text.strip()!r}")
    return int(text)


@lru_cache(maxsize=4)
def _minute(*fields: str) -> float:
    year, month, day, hour, minute = map(int, fields)
    year += 0 if year > 99 else 1900 if year >= 80 else 2000
    if not (0 <= hour <= 24 and 0 <= minute <= 60):
        raise ValueError
    return (date(year, month, day) - _GPS_EPOCH).days * DAY + 3600 * hour + 60 * minute


class Header:
    """Takes one line at a time, since events and joined files bring more between the epochs."""

    def __init__(self) -> None:
        self.version = 0.0
        self.program = self.source = ""  # the file's writer, and the format that convbin was given
        self.channels: dict[int, int] = {}  # GLONASS's frequency channel for each slot
        self._time_system, self._leap_seconds = "GPS", 0
        self._codes: dict[str, list[str]] = {}
        self._factors: dict[tuple[str, str], int] = {}
        self._system, self._factor = _EVERY_SYSTEM, 1  # those that a continuation line is about

    @property
    def from_sbf(self) -> bool:
        """Whether RTKLIB made the file from a Septentrio's log."""
        return self.source.startswith("Septentrio")

    @property
    def has_phase(self) -> bool:
        """Whether any observation type is a carrier phase."""
        return any(code[0] == "L" for codes in self._codes.values() for code in codes)

    def read(self, line: str) -> None:
        """Lines that say nothing of use are passed over."""
        label, text = line[LABEL:].strip().upper(), line[:LABEL]
        if "RINEX VERSION" in label or not self.version:
            self._read_version(line)
        elif label == "COMMENT" and text.startswith("format: "):
            self.source = text.removeprefix("format: ")
        elif label == "PGM / RUN BY / DATE":
            self.program = self.program or text[:20].strip()
        elif label in ("# / TYPES OF OBSERV", "SYS / # / OBS TYPES"):
            self._read_types(text)
        elif label == "SYS / SCALE FACTOR":
            if text[:6].strip():
                self._system = text[0]
                self._factor = whole_number(text[2:6], "the scale factor") or 1
            for code in text[10:].split() or [""]:
                self._factors[self._system, code] = self._factor
        elif label == "TIME OF FIRST OBS" and (named := re.search("[A-Z]{3}", text.upper())):
            if named[0] not in (known := (*_BEHIND_GPS, *_AS_UTC)):
                raise ValueError(f"the time system must be one of {', '.join(known)}: {named[0]}")
            self._time_system = named[0]
        elif label == "LEAP SECONDS" and re.fullmatch(" *[0-9]{1,2}", text[:6]):
            self._leap_seconds = int(text[:6]) + _BEHIND_GPS.get(text[24:27], 0)
        elif label == "GLONASS SLOT / FRQ #":
            pairs = re.findall("R([ 0-9][0-9]) +(-?[0-7])(?![0-9])", text)
            self.channels |= {int(slot): int(channel) for slot, channel in pairs}

    def _read_version(self, line: str) -> None:
        earlier, self.version = self.version, number(line[:9], "the version")
        if earlier and (earlier < 3) != (self.version < 3):
            raise ValueError("RINEX 2 is joined to a later version here; give them as two files")
        if not 2 <= self.version < 5:
            raise ValueError(f"RINEX 2, 3 and 4 are read, and this is {self.version:g}")
        if line[20:21].upper() != "O":
            raise ValueError("this RINEX file holds no observations; give the .obs, .YYo or _MO")
        self._time_system = _TIME_BY_FILE_TYPE.get(line[40:41].upper(), "GPS")
        self._factors = {}

    def _read_types(self, text: str) -> None:
        if text[:6].strip():
            self._system = text[0].upper() if self.version >= 3 else _EVERY_SYSTEM
            self._codes[self._system] = []
        codes = self._codes.setdefault(self._system, [])
        codes += text[6:].upper().split()
        if len(codes) > 999:
            raise ValueError("RINEX allows at most 999 observation types")

    def codes(self, system: str) -> list[str]:
        """The observation types of a system's records, in their order."""
        return self._codes.get(system if self.version >= 3 else _EVERY_SYSTEM, [])

    def signals(self, system: str) -> list[SignalCodes]:
        """One for each type of phase."""
        codes = dict.fromkeys(self.codes(system))

        def beside(phase: str, kinds: str) -> str | None:
            return next((kind + phase[1:] for kind in kinds if kind + phase[1:] in codes), None)

        return [SignalCodes(x, beside(x, "S"), beside(x, "CP")) for x in codes if x[0] == "L"]

    def factor(self, system: str, code: str) -> int:
        """What the values of that type were multiplied by."""
        return self._factors.get((system, code)) or self._factors.get((system, ""), 1)

    def gps_time(self, stamp: str) -> tuple[float, float]:
        """Whole seconds since the GPS epoch and the rest, as one double blurs it by 0.2 us."""
        try:
            *fields, last = stamp.split()
            minute, seconds = _minute(*fields), float(last)
            if not 0 <= seconds < 61:
                raise ValueError
        except (ValueError, OverflowError):
            raise ValueError(f"{stamp.strip()!r} is no date and time") from None
        if self._time_system in _AS_UTC:
            stated = self._leap_seconds if minute >= _LEAPS_KNOWN_UNTIL else 0
            return minute + max(float(leap_seconds(minute)), stated), seconds
        if self.program.startswith("GNSS-SDR"):
            return minute, seconds  # it says BDT, but its decoders have added the 14 s already
        return minute + _BEHIND_GPS[self._time_system], seconds
