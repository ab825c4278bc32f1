"""One window's phases, and what a model of clock and motion makes of them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..types import Flags, Integers, Reals
from . import robust

_JITTER = 0.1  # in rad: a misfit counts by its logarithm beyond this, so that slips weigh little
_SLOW_SECONDS = 1.0


@dataclass(frozen=True)
class Window:
    """Each array has a row for each signal and a column for each step."""

    times: Reals  # of their middles
    changes: Reals  # in radians at L1, as if all steps were of the usual length; or NaN
    strength: Reals  # from 0 in a deep fade or an outage to 1
    witness: Integers  # for each signal, the one that speaks for its satellite

    @property
    def seconds(self) -> float:
        return float(self.times[-1] - self.times[0])

    @cached_property
    def is_witness(self) -> Flags:
        return np.asarray(self.witness == np.arange(len(self.witness)))

    @cached_property
    def present(self) -> Flags:
        return np.asarray(np.isfinite(self.changes))


@dataclass(frozen=True)
class Solution:
    """Weighted least squares at each step, for the clock and each direction of motion."""

    loadings: Reals  # for each signal: 1 for the clock, then its line of sight
    weights: Reals  # 0 for what is left out

    @cached_property
    def _gains(self) -> Reals:
        """How much each signal's change moves each unknown: by step, unknown and signal."""
        weighted = self.weights.T[:, None, :] * self.loadings.T
        return robust.solve(weighted @ self.loadings, weighted)

    @cached_property
    def leverage(self) -> Reals:
        """The share that each change has in its own fitted value."""
        return np.asarray(np.clip(np.einsum("kus,su->sk", self._gains, self.loadings), 0, 1))

    def unknowns(self, changes: Reals) -> Reals:
        """A row for the clock, and one for each direction."""
        return np.asarray(np.einsum("kus,sk->uk", self._gains, np.nan_to_num(changes)))

    def from_others(self, changes: Reals, witness: Integers) -> Reals:
        """Each signal's change as the other satellites show it, or 0 where they cannot."""
        fitted, redundancy = self.loadings @ self.unknowns(changes), 1 - self.leverage
        # This is least squares without one row, by the formula of Sherman and Morrison.
        misses = np.nan_to_num(changes - fitted) / np.maximum(redundancy, 1e-6)
        pull = np.einsum("kus,su->sk", self._gains[:, :, witness], self.loadings)
        return np.asarray(np.where(redundancy[witness] > 1e-6, fitted - pull * misses[witness], 0))


@dataclass(frozen=True)
class Fit:
    """`predicted` has a value at every step, and `misfit` compares one model with another."""

    predicted: Reals
    residuals: Reals
    common: Reals  # the clock's changes, and a row of moves for each direction
    solution: Solution
    misfit: float
    disputed: Flags  # the steps with a slip that may as well be another satellite's
    moves: bool = False


def loss(residuals: Reals) -> Reals:
    """How badly each fits: by its square if it is small, and else by its logarithm."""
    return np.asarray(np.log1p((residuals / _JITTER) ** 2) / 2)


def judged(
    window: Window,
    predicted: Reals,
    common: Reals,
    solution: Solution,
    parameters: int,
    disputed: Flags,
) -> Fit:
    """`parameters` were fitted to each signal's own changes, which flatters its residuals."""
    from scipy import ndimage  # slow to load, and the blocks import this module

    residuals, counts = window.changes - predicted, window.present.sum(axis=1, keepdims=True)
    fair = residuals / np.maximum(1 - parameters / np.maximum(counts, 1), 0.25)
    fair = np.nan_to_num(fair)
    losses = loss(fair)
    if (count := round(_SLOW_SECONDS * len(window.times) / window.seconds)) > 1:
        # A smooth misfit is small in a short step, and still adds up to slips.
        sums = count * ndimage.uniform_filter1d(np.where(np.abs(fair) < np.pi / 2, fair, 0), count)
        losses = (losses + loss(sums)) / 2
    misfit = np.sum(window.strength * losses) / (np.sum(window.strength) + 1e-30)
    return Fit(predicted, residuals, common, solution, float(misfit), disputed)
