"""Measurements on a record of z(t)."""

import numpy as np
from numpy.typing import ArrayLike


def s4(z: ArrayLike) -> float:
    """The standard deviation of the intensity |z|^2 over its mean."""
    intensity = np.abs(np.asarray(z, dtype=complex)) ** 2
    return float(intensity.std() / intensity.mean())
