"""The signal table's codes, as arrays."""

from typing import NamedTuple

import numpy as np
from gnuradio.scint import _native

NUMBERS = {
    "G": range(1, 33),
    "E": range(1, 51),
    "C": range(1, 64),
    "J": range(1, 11),
    "S": range(20, 59),
}


class Part(NamedTuple):
    code: np.ndarray
    overlay: np.ndarray
    symbol_ms: int


def all_of(system):
    return [f"{system}{number:02}" for number in NUMBERS[system]]


def parts(satellite, signal):
    """Chips as 0 and 1."""
    return [
        Part(np.frombuffer(code, np.uint8), np.frombuffer(overlay, np.uint8), symbol_ms)
        for code, overlay, symbol_ms in _native.signal_codes(satellite, signal)
    ]


def signs(chips):
    return 1 - 2 * chips.astype(np.int8)


def row(signal):
    """The carrier and the chip rate."""
    return next(each[2:4] for each in _native.signal_table() if each[0] == signal)
