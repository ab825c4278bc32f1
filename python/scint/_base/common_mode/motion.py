"""Fits the receiver's motion, which moves each phase by its share along the line of sight."""

import numpy as np

from ..types import Reals
from . import robust
from .fit import Fit, Window, judged
from .snooping import without_slips

# Beyond the unknowns. One shows that there is a slip, and two show whose, if they stand well.
SPARE_SATELLITES = 3
_ROUNDS = 4
_LEAST_MOTION = 0.05  # in rad a step
_BEYOND_CHANCE = 1.2
_TURN_RATE = 1.5e-4  # in rad/s: a satellite crosses the sky in about six hours
_LEAST_TURN = 0.1


def _clipped(residuals: Reals) -> Reals:
    """Motion shows in all satellites at once, so what stands out in one of them is cut down."""
    limit = 4 * robust.median(np.abs(residuals.T))
    return np.asarray(np.nan_to_num(np.clip(residuals, -limit, limit)))


def _standard(residuals: Reals) -> Reals:
    return np.asarray(residuals / (np.linalg.norm(residuals, axis=1, keepdims=True) + 1e-30))


def may_move(window: Window, still: Fit) -> bool:
    """Whether what the clock leaves in the satellites is more alike than chance would make it."""
    residuals = _clipped(still.residuals[window.is_witness])
    satellites, steps = residuals.shape
    if satellites < 2 + SPARE_SATELLITES or np.median(residuals.std(axis=1)) < _LEAST_MOTION:
        return False
    standard = _standard(residuals)
    # The largest eigenvalue that independent noise gives, by the law of Marchenko and Pastur.
    chance = (1 + np.sqrt(satellites / steps)) ** 2 * satellites / (satellites - 1)
    return bool(np.linalg.eigvalsh(standard @ standard.T)[-1] > _BEYOND_CHANCE * chance)


def _next_direction(window: Window, simpler: Fit) -> Reals:
    """`simpler`'s clock and moves, and one more move: the largest that its residuals share."""
    residuals = _clipped(simpler.residuals[window.is_witness])
    mean = residuals.mean(axis=0)
    move = np.linalg.svd(_standard(residuals - mean), full_matrices=False)[2][0]
    return np.vstack([simpler.common[0] + mean, simpler.common[1:], move])


def _lines_of_sight(
    changes: Reals, basis: Reals, moves: Reals, trust: Reals, turns: Reals
) -> tuple[Reals, Reals]:
    """Each signal's share of each move, and its own curve: its orbit, and the turn of its line.

    `turns` is the size to expect of the turn for each move, in units of the signals' noise.
    """
    # What a signal's own curve can do is taken from the moves, or the two would be confused.
    moves = np.linalg.qr(np.c_[basis, moves.T])[0][:, basis.shape[1] :]
    time = np.linspace(-1, 1, len(moves))[:, None]
    places = (np.cumsum(moves, axis=0) - moves) * (time[1] - time[0])
    # A line that turns steadily adds the change of time x place, also for the move left in `basis`.
    curves = np.c_[basis, time * basis[:, :1], time * moves + places]
    prior = np.r_[np.zeros(len(turns) + basis.shape[1] + 1), 1 / turns**2]
    found = robust.regression(changes, np.c_[moves, curves], trust, prior)
    return found[:, : len(turns)], found[:, len(turns) :] @ curves.T


def fit_motion(window: Window, basis: Reals, simpler: Fit) -> Fit:
    """With one direction more than `simpler`, by turns over the signals and over the steps."""
    changes, voters = window.changes, window.is_witness[:, None]
    common, spreads = _next_direction(window, simpler), robust.spread(simpler.residuals)
    trust, turns = 1.0 * window.present, np.full(len(common) - 1, _LEAST_TURN)
    for _ in range(_ROUNDS):
        lines, own = _lines_of_sight(changes - common[0], basis, common[1:], trust, turns)
        turn = _TURN_RATE * window.seconds / 2 * lines.std(axis=0) / np.median(spreads)
        turns = np.maximum(turn, _LEAST_TURN)
        loadings = np.c_[np.ones(len(changes)), lines / (lines.std(axis=0) + 1e-30)]
        solution, disputed = without_slips(
            changes - own, loadings, window.strength * voters / spreads**2
        )
        common = solution.unknowns(changes - own)
        predicted = own + solution.from_others(changes - own, window.witness)
        spreads = robust.spread((changes - predicted) * np.sqrt(1.01 - solution.leverage))
        # No satellite may outweigh the rest, or one direction would come to be its noise.
        spreads = np.maximum(spreads, np.median(spreads) / 2)
        trust = window.present * np.where(
            voters, solution.weights > 0, solution.weights.any(axis=0)
        )
    return judged(window, predicted, common, solution, basis.shape[1] + len(common), disputed)
