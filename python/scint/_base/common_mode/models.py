"""Chooses the simplest model that explains a window."""

from dataclasses import replace

import numpy as np

from ..types import Reals
from .clock import fit_clock
from .fit import Fit, Window
from .motion import SPARE_SATELLITES, fit_motion, may_move

# A richer model must lower the misfit by so much. A curve is fitted to the signal's own changes,
# and could hide its slips, so it has to shrink the residuals by a tenth.
_WORTH_A_DIRECTION, _WORTH_A_CURVE = 0.02, 0.1
_DIRECTIONS = 3
_ORBIT_DEGREE = 2  # of the Doppler: over two minutes it is then right to a millihertz
_STEPS_PER_PARAMETER = 4  # with fewer, a curve would bend to a slip
_PIECE_SECONDS = (16.0, 4.0, 1.2, 0.5)  # of the splines that follow gentle motion
_LEAST_SWAY = 0.1  # in rad a step


def _orbit_basis(times: Reals) -> Reals:
    scaled = 2 * (times - times[0]) / np.ptp(times) - 1
    degree = int(np.clip(len(times) // _STEPS_PER_PARAMETER - 1, 1, _ORBIT_DEGREE))
    return np.asarray(np.vander(scaled, degree + 1))


def _spline_basis(times: Reals, pieces: int) -> Reals:
    from scipy import interpolate

    inner = np.linspace(times[0], times[-1], pieces + 1)
    knots = np.r_[[inner[0]] * 3, inner, [inner[-1]] * 3]
    splines = interpolate.BSpline(knots, np.eye(pieces + 3), 3)
    return np.asarray(splines(times))


def _sways(fit: Fit) -> bool:
    """Whether most residuals are smooth. Those of jitter change sign from step to step."""
    limit = np.nanquantile(np.abs(fit.residuals), 0.9)
    residuals = np.nan_to_num(np.clip(fit.residuals, -limit, limit))
    likeness = np.sum(residuals[:, 1:] * residuals[:, :-1], axis=1)
    smooth = likeness > np.sum(residuals**2, axis=1) / 4
    return bool(limit > 2 * _LEAST_SWAY and smooth.mean() >= 0.5)


def _with_motion(window: Window, orbit: Reals, still: Fit) -> Fit:
    best = richer = still
    satellites = int(np.median(window.present[window.is_witness].sum(axis=0)))
    room = len(window.times) // _STEPS_PER_PARAMETER - orbit.shape[1]
    for _ in range(min(_DIRECTIONS, satellites - 1 - SPARE_SATELLITES, room)):
        richer = fit_motion(window, orbit, richer)
        best = richer if richer.misfit < best.misfit - _WORTH_A_DIRECTION else best
    return best


def _with_curves(window: Window, still: Fit) -> Fit:
    """Gentle motion shows in each signal by itself, so that it needs no number of satellites."""
    best, most_pieces = still, len(window.times) // _STEPS_PER_PARAMETER - 3
    for pieces in sorted({min(round(window.seconds / x), most_pieces) for x in _PIECE_SECONDS}):
        if pieces > 0 and _sways(best):
            richer = fit_clock(window, _spline_basis(window.times, pieces))
            best = richer if richer.misfit < best.misfit - _WORTH_A_CURVE else best
    return best


def best_fit(window: Window, without_fading: bool) -> Fit:
    """Only phases `without_fading` may have quick curves of their own."""
    orbit = _orbit_basis(window.times)
    still = fit_clock(window, orbit)
    best = _with_motion(window, orbit, still) if may_move(window, still) else still
    if without_fading and len(best.common) <= _DIRECTIONS:  # a direction may be missing
        best = min(best, _with_curves(window, still), key=lambda fit: fit.misfit)
    return replace(best, moves=best is not still)
