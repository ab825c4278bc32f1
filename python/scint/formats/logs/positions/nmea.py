"""NMEA 0183: the GGA and RMC sentences of any talker, among whatever else a receiver sends."""

import math
import re
from array import array
from collections.abc import Iterator
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...._base.types import Reals
from ...._base.warnings import warn
from ...text.clock import DAY
from ...text.leap_seconds import leap_seconds
from .fixes import Fixes, check_epochs, in_order, is_place, usual_step

# Proprietary sentences begin with P, and Garmin has one named PGRMC.
_SENTENCE = re.compile(
    rb"\$[A-OQ-Z][A-Z](?:GGA|RMC),[-+.,\w ]{0,160}(?P<checksum>\*[0-9A-F]{2})?", re.IGNORECASE
)
_TIME = re.compile(r"([01]\d|2[0-3])([0-5]\d)((?:[0-5]\d|60)(?:\.\d*)?)")
_DEGREES = re.compile(r"\d{1,3}[0-5]\d\.\d+")
# No fix, dead reckoning, a place that was typed in, and the receiver's own demonstration mode.
_NO_FIX_QUALITIES, _NO_FIX_MODES = (0, 6, 7, 8), ("N", "E", "M", "S")
_RMC_MODE = 11  # its place among the fields, from NMEA 2.3 on
_FIELDS = {"GGA": 12, "RMC": 9}  # the least that a whole sentence has
_NOWHERE = (math.nan,) * 3


class _Epoch(NamedTuple):
    """What a sentence says, or all those of one time together. What is not known is NaN."""

    seconds: float  # of the UTC day
    day: float  # since the GPS epoch
    latitude: float  # NaN without a fix
    longitude: float
    altitude: float
    geoid: float


def is_nmea(head: bytes) -> bool:
    """Whether a file's first bytes hold a GGA or an RMC sentence."""
    return bool(_SENTENCE.search(head))


def _seconds(text: str) -> float:
    if not text:
        return math.nan
    if not (found := _TIME.fullmatch(text)):
        raise ValueError
    return 3600 * int(found[1]) + 60 * int(found[2]) + float(found[3])


def _day(stamp: object) -> float:
    """pynmea2 gives the text itself if that is no date."""
    if not isinstance(stamp, date):
        return math.nan
    year = 1980 + (stamp.year - 1980) % 100
    return (stamp.replace(year=year) - date(1980, 1, 6)).days


def _has_fix(sentence: Any) -> bool:
    if sentence.sentence_type == "GGA":
        return int(sentence.gps_qual or 0) not in _NO_FIX_QUALITIES
    mode = "".join(sentence.data[_RMC_MODE : _RMC_MODE + 1])
    return sentence.status == "A" and mode not in _NO_FIX_MODES


def _epoch(sentence: Any) -> _Epoch:
    """Raises ValueError if a field is damaged. pynmea2 would take a missing coordinate for 0."""
    is_gga, seconds = sentence.sentence_type == "GGA", _seconds(sentence.data[0])
    if len(sentence.data) < _FIELDS[sentence.sentence_type]:
        raise ValueError
    if not _has_fix(sentence):
        return _Epoch(seconds, math.nan, math.nan, *_NOWHERE)
    altitude = geoid = math.nan
    if is_gga:
        altitude, geoid = (float(sentence.data[k] or "nan") for k in (8, 10))
    if not (
        _DEGREES.fullmatch(sentence.lat)
        and _DEGREES.fullmatch(sentence.lon)
        and sentence.lat_dir in ("N", "S")
        and sentence.lon_dir in ("E", "W")
        and math.isfinite(seconds)
        and is_place(latitude := sentence.latitude, longitude := sentence.longitude, altitude)
        and is_place(0, 0, geoid)
    ):
        raise ValueError
    day = math.nan if is_gga else _day(sentence.datestamp)
    return _Epoch(seconds, day, latitude, longitude, altitude, geoid)


def _sentences(path: str | Path, text: bytes) -> Iterator[tuple[str, _Epoch]]:
    """The kind and content of each that is sound."""
    import pynmea2

    # Some loggers leave out every checksum. Among sentences that have one, none means a cut.
    has_checksums = any(found["checksum"] for found in _SENTENCE.finditer(text))
    sound = damaged = 0
    for found in _SENTENCE.finditer(text):
        try:
            sentence = pynmea2.parse(found[0].decode(), check=has_checksums)
            epoch = _epoch(sentence)
        except ValueError:
            damaged += 1
        else:
            sound += 1
            yield sentence.sentence_type, epoch
    if not sound:
        reason = f"all {damaged} are damaged or have a bad checksum" if damaged else "turn them on"
        raise ValueError(f"{path} has no GGA or RMC sentence that can be read; {reason}")
    if damaged:
        warn(
            f"{path}: left out {damaged} of {sound + damaged} GGA and RMC sentences, which are "
            "damaged or have a bad checksum; an epoch with no sound one counts as having no fix"
        )


def _joined(kinds: dict[str, _Epoch]) -> _Epoch:
    """GGA has the height and RMC the date. It is a fix only if neither denies that."""
    gga, rmc = kinds.get("GGA") or kinds["RMC"], kinds.get("RMC") or kinds["GGA"]
    return rmc if math.isnan(rmc.latitude) else gga._replace(day=rmc.day)


def _epochs(path: str | Path, text: bytes) -> tuple[Reals, float]:
    """A row for each time, and the usual step. Of several talkers, the first with a fix counts."""
    values, stamps = array("d"), {kind: array("d") for kind in _FIELDS}
    kinds: dict[str, _Epoch] = {}
    seconds = math.nan
    for kind, epoch in _sentences(path, text):
        stamps[kind].append(epoch.seconds)
        if kinds and epoch.seconds != seconds:
            values.extend(_joined(kinds))
            kinds = {}
        if kind not in kinds or math.isnan(kinds[kind].latitude):
            kinds[kind], seconds = epoch, epoch.seconds
    values.extend(_joined(kinds))
    # Each kind by itself, as some receivers stamp the two a part of a step apart.
    steps = [usual_step(np.asarray(each)) for each in stamps.values()]
    return np.reshape(values, (-1, len(_Epoch._fields))), min(filter(None, steps), default=0.0)


def _days(seconds: Reals, stated: Reals) -> Reals:
    """Of each fix: that of the last date, and the midnights since. Without dates, from 0."""
    passed = np.cumsum(-np.round(np.diff(seconds, prepend=seconds[:1]) / DAY))
    if not len(dated := np.flatnonzero(np.isfinite(stated))):
        return passed
    last = dated[np.maximum(np.searchsorted(dated, np.arange(len(stated)), "right") - 1, 0)]
    return np.asarray(stated[last] + passed - passed[last])


def read_nmea(path: str | Path, text: bytes) -> Fixes:
    """The fixes in `text`, which is the content of `path`."""
    check_epochs(path, max(text.count(b"GGA,"), text.count(b"RMC,")))
    epochs, step = _epochs(path, text)
    fixed = epochs[np.isfinite(epochs[:, 2])]
    if not len(fixed):
        return Fixes(str(path), np.empty(0), np.empty((0, 3)), step, math.inf, is_dated=False)
    # Only a fix's time is sure: before one, a receiver may give that of its own calendar clock.
    seconds, stated, latitude, longitude, altitude, geoid = fixed.T
    is_dated, midnights = bool(np.isfinite(stated).any()), DAY * _days(seconds, stated)
    leaps = leap_seconds(midnights if is_dated else np.full(len(fixed), math.inf))
    times = np.round(midnights + seconds + leaps, 6)
    end = times[-1] + (epochs[-1, 0] - seconds[-1]) % DAY
    is_above_geoid = bool(np.isfinite(altitude).any() and np.isnan(altitude + geoid).all())
    height = altitude if is_above_geoid else altitude + geoid
    times, places = in_order(path, times, np.c_[latitude, longitude, height])
    end = math.inf if math.isnan(end) else max(end, times[-1])
    return Fixes(str(path), times, places, step, end, is_dated, leaps[0], is_above_geoid)
