"""The model's autocorrelation, from the paper."""

import numpy as np

BETA = 1.23964643681047


def rho(lag_over_tau0, beta=BETA):
    """The paper's equation 7."""
    x = beta * np.abs(lag_over_tau0)
    return np.exp(-x) * (np.cos(x) + np.sin(x))
