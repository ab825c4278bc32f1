"""What every reader of positions returns, and what they share."""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...._base.types import Reals
from ...text.encodings import read_bytes

MAX_BYTES = 256 << 20  # two days of NMEA at 1 Hz, with every satellite in view listed
MAX_EPOCHS = 1_000_000
_USUAL_SHARE = 0.1  # so many of the steps are the log's own, however many fixes are missing


@dataclass(frozen=True)
class Fixes:
    """A receiver's fixes in the order of time. Epochs without a fix are left out."""

    name: str
    # In s of GPS time: since its epoch, or in a log without dates, since some midnight.
    times: Reals
    places: Reals  # rows of degrees north and east, and height in m, which may be NaN
    step: float  # between the log's epochs, or 0 if it has only one
    end: float  # of the log, with a fix or not. Infinite if it goes on without times
    is_dated: bool = True
    leap_seconds: float = math.nan  # what was added to the first time, if that was in UTC
    is_above_geoid: bool = False  # the heights are, and the geoid's own is not known


def read_ascii(path: str | Path) -> bytes:
    """A file's text, with any binary messages left in.

    Both formats are ASCII, so without its zeros UTF-16 or UTF-32 reads like any other encoding.
    """
    return read_bytes(path, MAX_BYTES).replace(b"\0", b"")


def check_epochs(path: str | Path, count: int) -> None:
    """Refuse a log before the time is spent on reading it."""
    if count > MAX_EPOCHS:
        raise ValueError(f"{path} has over {MAX_EPOCHS:,} epochs, which is the limit; cut it")


def usual_step(times: Reals) -> float:
    """Of epochs in the order of the file. Not the median, which many outages would lengthen."""
    steps = np.abs(np.diff(times))
    steps = np.sort(steps[steps > 1e-4])
    return round(float(steps[int(_USUAL_SHARE * len(steps))]), 4) if len(steps) else 0.0


def in_order(path: str | Path, times: Reals, places: Reals) -> tuple[Reals, Reals]:
    """Each time once. A log of two runs is refused, as one would fill the outages of the other."""
    new = np.diff(times, prepend=-math.inf) != 0
    order = np.argsort(times[new], kind="stable")
    times, places = times[new][order], places[new][order]
    again = np.flatnonzero(np.diff(times) == 0) + 1
    if np.any(places[again, :2] != places[again - 1, :2]):
        raise ValueError(
            f"{path} goes through the same times twice, as if the stream was played again; "
            "cut it to one run"
        )
    return np.delete(times, again), np.delete(places, again, axis=0)


def is_place(latitude: float, longitude: float, height: float) -> bool:
    """Whether these can be a fix's. A height may be NaN."""
    return abs(latitude) <= 90 and abs(longitude) <= 360 and not abs(height) > 1e9
