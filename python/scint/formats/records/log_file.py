"""A receiver's log, of any kind that `evaluate` reads."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from ..._base.satellites import Satellite
from ..._base.spelling import spelled
from ..._base.warnings import warn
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


def _identified(arc: Arc, named: Satellite | None) -> Arc:
    """Where a dump leaves its signal open, only the user can say."""
    own = [each for each in arc.candidates if each.satellite == named]
    if len(own) != 1:
        return replace(arc, satellite=named) if own else arc
    return replace(arc, satellite=named, signal=own[0].signal, band=own[0].band)


def log_readings(
    path: str | Path, samp_rate: float | None, rate_is_given: bool, named: Satellite | None = None
) -> list[Readings]:
    """One for each arc. `samp_rate`, and the satellite that the user `named`, are for a dump."""
    found = read_log(path, samp_rate, rate_is_given=rate_is_given, named=named)
    arcs = [_identified(arc, named) for arc in found]
    if unsure := [each for arc in arcs if not arc.satellite for each in arc.candidates]:
        names = " or ".join(dict.fromkeys(f"{x.satellite} on {x.signal}" for x in unsure))
        warn(f"{path} does not show whether it is of {names}; say so with {spelled('prn')}")
    return [_readings(arc, path) for arc in arcs]
