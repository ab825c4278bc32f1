"""Finds which satellites slipped at each step, as RAIM finds a faulty range."""

import numpy as np

from ..types import Flags, Integers, Reals
from .fit import Solution

_MOST_SLIPS_AT_ONCE = 4
_SIGNIFICANT = 4.0**2  # in variances: what leaving a satellite out must take from the residuals
_CLOSE = 0.9  # of that, for another satellite to be as good a suspect


def _suspects(solution: Solution, residuals: Reals, steps: Integers) -> Integers:
    """The satellite to leave out first. Two slips can put the largest residual on a third."""
    roots = np.sqrt(solution.weights[:, steps].T)
    misses, lines = roots * residuals[:, steps].T, roots[:, :, None] * solution.loadings
    free = np.eye(len(solution.loadings)) - lines @ np.linalg.pinv(lines)
    own = np.maximum(np.diagonal(free, axis1=1, axis2=2), 1e-6)
    first = misses**2 / own
    # What leaving out each second satellite gains, by step and first satellite.
    left = misses[:, None, :] - free * (misses / own)[:, :, None]
    second = left**2 / np.maximum(own[:, None, :] - free**2 / own[:, :, None], 1e-3)
    gains = first + np.maximum(second.max(axis=2) - _SIGNIFICANT, 0)
    return np.asarray(np.argmax(gains + 1e-6 * first, axis=1))


def without_slips(changes: Reals, loadings: Reals, weights: Reals) -> tuple[Solution, Flags]:
    """Leaves out the likeliest slip at each step, and again until the rest agree.

    Also says at which steps another satellite would have served nearly as well.
    """
    solution, disputed = Solution(loadings, weights), np.zeros(changes.shape[1], bool)
    for _ in range(_MOST_SLIPS_AT_ONCE):
        weights, free = solution.weights.copy(), np.maximum(1 - solution.leverage, 1e-6)
        residuals = np.nan_to_num(changes - loadings @ solution.unknowns(changes))
        second, first = np.sort(residuals**2 * weights / free, axis=0)[-2:]
        spare = np.count_nonzero(weights, axis=0) - loadings.shape[1]
        if not len(steps := np.flatnonzero((first > _SIGNIFICANT) & (spare > 0))):
            break
        suspects = _suspects(solution, residuals, steps)
        is_slip = np.abs(residuals / free)[suspects, steps] > np.pi / 2
        disputed[steps] = is_slip & (second > _CLOSE * first)[steps]
        weights[suspects, steps] = 0
        solution = Solution(loadings, weights)
    return solution, disputed
