"""Medians and least squares for many signals at once. NaN marks a missing value."""

import numpy as np

from ..types import Reals

_LEAST_SPREAD = 0.02  # in rad: no receiver's phase is steadier from step to step
_NORMAL_MEDIAN = 0.6745  # of the size of a standard normal value
_OUTLIER_SPREADS = 2.5
_ROUNDS = 3
_RIDGE = 1e-11  # of the normal equations' size: only enough to keep them solvable


def quantiles(values: Reals, shares: list[float]) -> Reals:
    """Along the last axis, which they replace. numpy's `nanquantile` is far slower."""
    ordered = np.sort(values, axis=-1)  # NaN goes last
    last = np.maximum(np.isfinite(values).sum(axis=-1, keepdims=True) - 1, 0)
    below, above = (rounded(last * np.array(shares)).astype(int) for rounded in (np.floor, np.ceil))
    pair = np.take_along_axis(ordered, below, -1) + np.take_along_axis(ordered, above, -1)
    return np.asarray(pair / 2)


def median(values: Reals) -> Reals:
    """Along the last axis, and 0 where all are missing."""
    return np.asarray(np.nan_to_num(quantiles(values, [0.5])[..., 0]))


def spread(residuals: Reals) -> Reals:
    """Each row's standard deviation without its outliers, as a column."""
    return np.maximum(median(np.abs(residuals)) / _NORMAL_MEDIAN, _LEAST_SPREAD)[:, None]


def inlier_weights(residuals: Reals, spreads: Reals) -> Reals:
    """1 for ordinary values, so that their noise cancels over the steps, and near 0 for slips."""
    squared = 1 / np.maximum(np.abs(residuals) / (_OUTLIER_SPREADS * spreads), 1) ** 2
    return np.asarray(np.nan_to_num(squared * squared))


def solve(normal: Reals, right: Reals) -> Reals:
    """For a stack of normal equations, of which some may be singular."""
    size = np.trace(normal, axis1=1, axis2=2)[:, None, None] + 1e-30
    return np.asarray(np.linalg.solve(normal + _RIDGE * size * np.eye(normal.shape[1]), right))


def regression(values: Reals, columns: Reals, weights: Reals, prior: Reals | None = None) -> Reals:
    """The coefficients of `columns` for each row of `values`. `weights` are those to start from.

    `prior` draws each coefficient to 0. It is the values' variance over the coefficient's.
    """
    count, known = columns.shape[1], np.nan_to_num(values)
    products = (columns[:, :, None] * columns[:, None, :]).reshape(len(columns), -1)
    for left in reversed(range(_ROUNDS)):
        normal = (weights @ products).reshape(-1, count, count)
        normal += 0 if prior is None else np.diag(prior)
        found = solve(normal, ((weights * known) @ columns)[:, :, None])[:, :, 0]
        if left:
            residuals = values - found @ columns.T
            weights = inlier_weights(residuals, spread(residuals))
    return found
