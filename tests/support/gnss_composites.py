"""Composites of any systems' signals, and the z that each of them is seen to get."""

import numpy as np
from gnuradio import scint

from support.gps_composites import correlations, through


def signals(rate, seconds, sky):
    """`sky` has each satellite's signal, and its frequency in the stream less any Doppler."""
    n, parts = round(rate * seconds), {}
    for index, (name, (signal, offset)) in enumerate(sky.items()):
        doppler, delay = 2870 - 1930 * index, 0.0712 + 0.00431 * index
        parts[name] = through(
            scint.gnss_source(rate, name.split()[0], signal, doppler, 0, delay), n=n
        )
        if offset:
            parts[name] *= np.exp(2j * np.pi * offset / rate * np.arange(n)).astype(np.complex64)
    return parts


def error_of(z, part, x, y, rate):
    """The mean square error of what y did to `part` of x, against z at 100 Hz."""
    seen = 1 + correlations(y - x, part, rate)
    return np.mean(np.abs(seen - z[1 : 2 * len(seen) : 2]) ** 2)
