"""Fits the receiver's clock, which moves all phases alike."""

import numpy as np

from ..types import Flags, Reals
from . import robust
from .fit import Fit, Solution, Window, judged

_ROUNDS = 3
_AGREEMENT = 0.3  # in rad: how closely satellites agree on the clock's change, at best
# Costs are negative logarithms of likelihood. A slip costs least in a fade, and twice that outside.
_SLIP_COST, _JUMP_COST = 4.0, 20.0
_CLOSE_COST = 2.0
_QUANTILES = [0, 0.25, 0.5, 0.75, 1]


def _rough_clock(changes: Reals) -> Reals:
    """From second differences, in which an orbit is a constant, so that no satellite must lead."""
    second = np.diff(changes)
    return np.asarray(
        np.r_[0, np.cumsum(robust.median((second - robust.median(second)[:, None]).T))]
    )


def _likeliest(changes: Reals, strength: Reals, spreads: Reals) -> tuple[Reals, Flags]:
    """At each step, the change that needs the fewest slips and the least jump of the clock.

    Also where another, which puts the slips elsewhere, is nearly as likely.
    """
    offered = robust.quantiles(changes.T, _QUANTILES).T
    middle, steps = offered[len(offered) // 2], np.arange(changes.shape[1])
    known = np.isfinite(middle)
    middle = np.pad(np.interp(steps, steps[known], middle[known]), 2, "reflect")
    expected = np.median([middle[first : first + len(steps)] for first in (0, 1, 3, 4)], axis=0)
    wander = 1.5 * np.median(np.abs(middle[2:-2] - expected)[known]) + _AGREEMENT / 2
    options = np.vstack([expected, np.where(known, offered, expected)])
    misses = (changes - options[:, None]) / np.maximum(2 * spreads, _AGREEMENT)
    slips = np.where(np.isfinite(changes), np.fmin(misses**2 / 2, _SLIP_COST * (1 + strength)), 0)
    costs = slips.sum(axis=1) + np.minimum(((options - expected) / wander) ** 2 / 2, _JUMP_COST)
    best = options[np.argmin(costs, axis=0), steps]
    rivals = (np.abs(options - best) > 0.75 * np.pi) & (costs < costs.min(axis=0) + _CLOSE_COST)
    return best, rivals[1:].any(axis=0)


def fit_clock(window: Window, basis: Reals) -> Fit:
    """Each signal is the clock plus a curve of its own, which is made of the columns of `basis`."""
    changes, voters = window.changes, window.is_witness
    ones, trust = np.ones((len(changes), 1)), window.present.astype(float)
    if np.count_nonzero(voters) < 2:
        own = robust.regression(changes, basis, trust) @ basis.T
        return judged(
            window,
            own,
            0 * own[:1],
            Solution(ones, 0 * trust),
            basis.shape[1],
            np.zeros(len(basis), bool),
        )

    clock, spreads = _rough_clock(changes[voters]), None
    for _ in range(_ROUNDS):
        own = robust.regression(changes - clock, basis, trust) @ basis.T
        aligned = changes - own
        spreads = robust.spread(aligned - clock) if spreads is None else spreads
        likeliest, disputed = _likeliest(aligned[voters], window.strength[voters], spreads[voters])
        trust = robust.inlier_weights(aligned - likeliest, np.maximum(1.5 * spreads, _AGREEMENT))
        agrees = trust > 0.1
        solution = Solution(ones, agrees * trust * window.strength * voters[:, None] / spreads**2)
        clock = likeliest + solution.unknowns(aligned - likeliest)[0]
        predicted = own + likeliest + solution.from_others(aligned - likeliest, window.witness)
        # The others' noise is part of such a residual, and is not held against the signal.
        spreads = robust.spread((changes - predicted) * np.sqrt(1.01 - solution.leverage))
    return judged(window, predicted, clock[None], solution, basis.shape[1], disputed)
