"""The test signal against IS-GPS-200."""

import numpy as np
import pytest
from gnuradio import scint

from support.flowgraphs import run

CHIP_RATE = 1.023e6

# Table 3-Ia: the first ten chips of PRN 1 to 32, in octal.
FIRST_CHIPS = """1440 1620 1710 1744 1133 1455 1131 1454 1626 1504 1642 1750 1764 1772 1775 1776
1156 1467 1633 1715 1746 1763 1063 1706 1743 1761 1770 1774 1127 1453 1625 1712"""

# Table 20-XIV: for D25 to D30, the bit of the previous word and the data bits that enter.
PARITY = [
    (29, [1, 2, 3, 5, 6, 10, 11, 12, 13, 14, 17, 18, 20, 23]),
    (30, [2, 3, 4, 6, 7, 11, 12, 13, 14, 15, 18, 19, 21, 24]),
    (29, [1, 3, 4, 5, 7, 8, 12, 13, 14, 15, 16, 19, 20, 22]),
    (30, [2, 4, 5, 6, 8, 9, 13, 14, 15, 16, 17, 20, 21, 23]),
    (30, [1, 3, 5, 6, 7, 9, 10, 14, 15, 16, 17, 18, 21, 22, 24]),
    (29, [3, 5, 6, 8, 9, 10, 11, 13, 15, 19, 22, 23, 24]),
]


def number(bits):
    return int("".join(map(str, bits)), 2)


def code(prn):
    """As 0 and 1. The first data bit is the preamble's 1, which inverts it."""
    return (run(scint.gps_source(CHIP_RATE, prn), n=1023).real > 0).astype(int)


def test_first_chips_and_gold_correlations():
    codes = np.array([code(prn) for prn in range(1, 33)])
    assert [f"{number(each[:10]):o}" for each in codes] == FIRST_CHIPS.split()
    spectra = np.fft.fft(1 - 2 * codes)
    correlations = np.round(np.fft.ifft(spectra[:, None] * spectra.conj()).real)
    assert set(np.unique(correlations)) == {-65, -1, 63, 1023}
    assert np.sum(correlations == 1023) == 32


def test_subframes_have_preamble_time_and_parity():
    # One sample per code period always meets chip 0, which is 1.
    periods = (run(scint.gps_source(1000, 7, seed=3), n=42_000).real > 0).astype(int)
    assert np.all(periods.reshape(-1, 20) == periods[::20, None])
    previous, words = np.zeros(30, int), []
    for word in periods[::20].reshape(-1, 30):
        words.append(word[:24] ^ previous[29])
        parity = [
            (previous[old - 1] + words[-1][np.array(new) - 1].sum()) % 2 for old, new in PARITY
        ]
        assert parity == word[24:].tolist()
        if len(words) % 10 in (2, 0):
            assert word[28:].tolist() == [0, 0]
        previous = word
    assert {number(word[:8]) for word in words[::10]} == {0b10001011}
    assert [number(word[:17]) for word in words[1::10]] == list(range(6, 13))
    assert [number(word[19:22]) for word in words[1::10]] == [1, 2, 3, 4, 5, 1, 2]


@pytest.mark.parametrize(("rate", "doppler"), [(2.6e6, 4321.5), (2631579.0, -10_000), (1e5, 900)])
def test_code_and_carrier_are_coherent(rate, doppler):
    n = round(0.4 * rate)
    x, t = run(scint.gps_source(rate, 5, doppler), n=n), np.arange(n) / rate
    chips = np.floor(t * CHIP_RATE * (1 + doppler / 1575.42e6) + 1e-6).astype(int)
    data = x * np.exp(-2j * np.pi * doppler * t) * (1 - 2 * code(5)[chips % 1023])
    assert np.abs(data**2 - 1).max() < 1e-5
    changes = np.flatnonzero(np.diff(np.sign(data.real)))
    assert len(changes) > 3 and np.all(chips[changes] // 20460 != chips[changes + 1] // 20460)


def test_delay_shifts_the_signal_and_buffers_do_not_matter():
    early = run(scint.gps_source(2e6, 9), n=90_000)
    assert np.array_equal(
        run(scint.gps_source(2e6, 9, delay=0.0125), n=90_000)[25_000:], early[:65_000]
    )
    whole, cut = (run(scint.gps_source(2e6, 9, 777), n=9000, buffer=b) for b in (None, 101))
    assert whole.tobytes() == cut.tobytes()


@pytest.mark.parametrize(
    "bad", [{"prn": 0}, {"prn": 33}, {"doppler": np.nan}, {"samp_rate": 0}, {"delay": -1}]
)
def test_bad_values_are_refused_by_name(bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        scint.gps_source(**{"samp_rate": 2e6, "prn": 1, **bad})
