"""A receiver's log, of any kind that `evaluate` reads."""

from pathlib import Path

import numpy as np

from ..logs.arc import Arc
from ..logs.files import read_log
from .record import Readings


def _readings(arc: Arc, path: str | Path) -> Readings:
    if len({abs(scale) for scale in arc.scales}) > 1:
        raise ValueError(f"{path}: the unit of its phase is unclear; put one in the column's title")
    power = np.ones(len(arc.times)) if arc.power is None else arc.power
    known = np.isfinite(power) & np.isfinite(arc.phase)
    return Readings(
        arc.satellite,
        arc.band,
        arc.times[known],
        np.sqrt(power[known]) + 0j,
        arc.scales[0] * arc.phase[known],
        signal=arc.signal,
        has_level=arc.power is not None,
        from_receiver=True,
        frequency=arc.carrier,
    )


def log_readings(path: str | Path, samp_rate: float | None, rate_is_given: bool) -> list[Readings]:
    """One for each arc. `samp_rate` is for a log that counts time in samples."""
    return [_readings(arc, path) for arc in read_log(path, samp_rate, rate_is_given=rate_is_given)]
