"""The automatic gain leaves as much room for added noise as that noise needs, and no more."""

import math

import numpy as np
import pytest
from gnuradio import scint
from scipy.special import erfc, erfcinv

RATE, SAMPLES, CARRIER = 1e6, 1_000_000, 1e-8  # the carrier is far too weak to matter
CLIPPED_SHARE = 2e-6  # what the manual says that the gain aims at
FULL_SCALE = 32767 / 32768


@pytest.mark.parametrize(
    ("name", "out_format", "parts", "beyond_db"),
    [
        ("cf32", "ci16", 2, 11.1),
        ("cf32", "ci16", 2, 11.9),
        ("rf32", "ri16", 1, 11.1),
        ("rf32", "ri16", 1, 11.9),
    ],
)
def test_the_gain_is_the_highest_at_which_the_noise_fits(name, out_format, parts, beyond_db):
    """The noise is too strong by just over 11 or just under 12 dB, so a small error shows."""
    # A sample clips if any of its Gaussian parts does.
    fitting_sigma = FULL_SCALE / (math.sqrt(2) * erfcinv(CLIPPED_SHARE / parts))
    sigma = fitting_sigma * 10 ** (beyond_db / 20)
    # The noise of a real stream fills half the band, and has one part in place of two.
    cn0 = 10 * math.log10(CARRIER * RATE / (2 * sigma**2))
    carrier = math.sqrt(CARRIER) * np.exp(2j * np.arange(SAMPLES))
    values = carrier.view(float) if parts == 2 else math.sqrt(2) * carrier.real
    values.astype(np.float32).tofile("in")
    result = scint.apply(
        "in", "out", format=name, out_format=out_format, rate=RATE, cn0=cn0, carrier_power=CARRIER
    )
    stored = np.fromfile("out", np.int16) / 32768
    clipped = np.count_nonzero(np.abs(stored) >= FULL_SCALE)
    assert clipped < 1e-5 * SAMPLES  # the manual's promise

    def share_clipped(louder_db):
        return parts * erfc(FULL_SCALE / (math.sqrt(2) * stored.std() * 10 ** (louder_db / 20)))

    assert share_clipped(0) < CLIPPED_SHARE < share_clipped(1)
    assert result.gain_db == -12
