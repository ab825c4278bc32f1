"""What a transmitter's converter leaves of one satellite's fade, behind an 8-bit receiver.

docs/radios.md has the table that this file prints when it is run as a script.
"""

import numpy as np
import pytest
from gnuradio import scint
from gnuradio.scint.radio import match_converter

from support.engine_runs import block, decibels, window_errors
from support.gps_composites import composite, satellites, through

RATE = 2.6e6
TURN = 1j  # a constant z whose |z - 1|^2 is the mean at S4 = 1


def on_grid(x, scale, cut):
    return (cut(x.view(np.float32) * np.float32(scale)) / np.float32(scale)).view(np.complex64)


CONVERTERS = {
    "8 bits, rounded": lambda x: on_grid(x, 127, np.round),
    "8 bits, truncated": lambda x: on_grid(x, 127, np.trunc),
    "match_converter": lambda x: on_grid(through(*match_converter("hackrf"), x=x), 127, np.trunc),
    "16 bits": lambda x: on_grid(x, 32767, np.round),
}


def errors_db(steps, backoffs_db, seconds):
    """For a satellite at 45 dB-Hz in a stream whose RMS is `steps` of 8 bits: the block's own
    error_db, and for each back-off the real error after each converter."""
    parts = satellites(RATE, seconds, {3: (-3210.0, 0.0712345)})
    x = composite(parts, RATE)
    level = np.float32(steps / 127 / x.std())
    x, parts = on_grid(x * level, 127, np.round), {3: parts[3] * level}
    y, found = block(x, RATE, {"G03": TURN})
    settled = slice(round(1.5 * RATE), None)
    x, y, parts = x[settled], y[settled], {3: parts[3][settled]}

    def error_db(convert, backoff_db):
        sent = convert(through(scint.limiter(backoff_db), x=y)) * 10 ** (backoff_db / 20)
        return decibels(window_errors(sent, x, parts, {3: TURN}, RATE)[3])

    return found["G03"].error_db, [
        {name: error_db(convert, backoff_db) for name, convert in CONVERTERS.items()}
        for backoff_db in backoffs_db
    ]


def test_8_bits_lose_the_fade_unnoticed_and_dither_or_16_bits_keep_it():
    """Above -20 dB the block would warn if it knew, and -30 dB is the target for a fade."""
    claimed, (level, backed_off) = errors_db(4, [0, 12], seconds=2)
    assert claimed < -30
    assert level["8 bits, rounded"] > -20 and backed_off["8 bits, truncated"] > -20
    assert max(level["match_converter"], level["16 bits"], backed_off["16 bits"]) < -30


@pytest.mark.parametrize("fraction", [0, 0.02, 0.3, 0.5, 0.9])
def test_dither_carries_a_fraction_of_a_step_without_bias(fraction):
    """Each value takes one of two neighbouring steps, so their mean is binomial."""
    n = 50_000
    steps = np.array([0, 3, -4, 125]) + fraction
    x = np.repeat((steps - 1j * steps) / 127, n).astype(np.complex64)
    means = 127 * CONVERTERS["match_converter"](x).astype(complex).reshape(-1, n).mean(axis=1)
    sigma = np.sqrt(fraction * (1 - fraction) / n)
    # The second term allows for float32 at 125 steps.
    assert np.abs((means - (steps - 1j * steps)).view(float)).max() < 4 * sigma + 1e-4


if __name__ == "__main__":
    for steps in (4, 10, 30):
        claimed, rows = errors_db(steps, [0, 12], seconds=10)
        for backoff_db, row in zip([0, 12], rows, strict=True):
            cells = ", ".join(f"{name} {error:.1f}" for name, error in row.items())
            print(f"RMS {steps}, back-off {backoff_db} dB: error_db {claimed:.1f}, {cells}")
