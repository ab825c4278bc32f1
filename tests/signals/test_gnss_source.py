"""The test signals against the interface documents' equations, written out in NumPy."""

import numpy as np
import pytest
from gnuradio import scint
from hypothesis import given, settings
from hypothesis import strategies as st

from support.codes import parts, row, signs
from support.flowgraphs import run

SIGNALS = [
    ("G32", "L1CA"),
    ("J02", "L1CA"),
    ("S37", "L1CA"),
    ("E07", "E1"),
    ("C30", "B1C"),
    ("C30", "B1I"),
    ("C60", "B1I"),
    ("G18", "L2C"),
    ("G03", "L5"),
    ("E11", "E5a"),
]


def construct(satellite, signal, chips, wide):
    """The pilot, the data component without its symbols, and a symbol's length in ms."""
    whole = np.floor(chips).astype(int)

    def spread(part):
        overlay = part.overlay if len(part.overlay) else np.zeros(1, np.uint8)
        period, chip = np.divmod(whole, len(part.code))
        return signs(part.code[chip] ^ overlay[period % len(overlay)])

    first, *others = map(spread, parts(satellite, signal)[:2])
    if not others:
        return 0, first, 2 if satellite in ("S37", "C60") else 20
    second = others[0]
    slow, fast = (np.sign(np.sin(2 * np.pi * n * (chips - whole))) for n in (1, 6))
    if signal == "E1":
        alpha, beta = np.sqrt([10 / 11, 1 / 11]) if wide else (1, 0)
        b, c = second * (alpha * slow + beta * fast), first * (alpha * slow - beta * fast)
        return -c / np.sqrt(2), b / np.sqrt(2), 4
    if signal == "B1C":
        pilot = first * (np.sqrt(1 / 11) * fast * wide + 1j * np.sqrt(29 / 44) * slow)
        scale = 1 if wide else np.sqrt(11 / 10)
        return scale * pilot, scale * second * slow / 2, 10
    if signal == "L2C":
        return second * (whole % 2), first * (1 - whole % 2), 20
    quadrature, symbol_ms = {"L5": (-1j, 10), "E5a": (1j, 20)}[signal]
    return quadrature * first / np.sqrt(2), second / np.sqrt(2), symbol_ms


def symbols_sent(satellite, signal, rate, seconds, doppler=0.0, delay=0.0, seed=0):
    """Asserts that every sample is the construction's, for one sign to each symbol."""
    n, (carrier, chip_rate) = round(rate * seconds), row(signal)
    x = run(scint.gnss_source(rate, satellite, signal, doppler, seed, delay), n=n)
    t = np.arange(n) / rate
    chips = (t * (1 + doppler / carrier) - delay) * chip_rate + 1e-6
    pilot, data, symbol_ms = construct(satellite, signal, chips, wide=rate >= 14e6)
    rest = x * np.exp(-2j * np.pi * doppler * t) - pilot
    index = np.floor(chips / (chip_rate / 1000 * symbol_ms)).astype(int)
    index -= index[0]
    symbols = np.sign(np.bincount(index, (rest * data).real))
    # Rounding decides a sample within 1e-7 chips of an edge.
    clear = np.abs(12 * chips - np.round(12 * chips)) > 12e-7
    assert clear.mean() > 0.999
    assert np.abs(rest - symbols[index] * data)[clear].max() < 1e-5
    assert np.mean(np.abs(x) ** 2) == pytest.approx(1, abs=5 / np.sqrt(n))
    return symbols


@pytest.mark.parametrize(("satellite", "signal"), SIGNALS)
@pytest.mark.parametrize("rate", [13.9e6, 14e6])
def test_the_waveform(satellite, signal, rate):
    symbols_sent(satellite, signal, rate, 0.012, doppler=-4321.5, delay=0.0071)


@pytest.mark.parametrize(("satellite", "signal"), SIGNALS[1:])
def test_symbols_are_random_and_overlays_come_round(satellite, signal):
    """Sparse samples, for longer than B1C's overlay of 18 s."""
    one, other = (symbols_sent(satellite, signal, 5003, 19, 700, seed=seed) for seed in (0, 1))
    for product in (one, one[1:] * one[:-1], one[1::2] * one[:-1:2], one * other):
        assert abs(product.mean()) < 4.5 / np.sqrt(len(product))


def test_a_satellites_signals_have_data_of_their_own():
    b1c, b1i = (symbols_sent("C30", name, 5003, 5)[:200] for name in ("B1C", "B1I"))
    assert abs(np.mean(b1c * b1i)) < 4.5 / np.sqrt(200)


@pytest.mark.parametrize(
    "arguments", [(2.6e6, 5, 4321.5, 3, 0.0712), (2e6, 32), (1000, 7, -3, -1, 1)]
)
def test_gps_l1ca_is_gps_source(arguments):
    rate, prn, *rest = arguments
    expected = run(scint.gps_source(*arguments), n=200_000).tobytes()
    for names in ((prn, "L1CA"), (f"g{prn}", "l1 c/a")):
        assert run(scint.gnss_source(rate, *names, *rest), n=200_000).tobytes() == expected


@settings(max_examples=25, deadline=None)
@given(
    st.sampled_from(SIGNALS),
    st.floats(1, 1e10),
    st.floats(-0.5, 0.5),
    st.floats(0, 1),
    st.integers(20, 999),
)
def test_buffers_do_not_matter(names, rate, shift, delay, buffer):
    doppler = shift * min(rate, 2e7)
    whole, cut = (
        run(scint.gnss_source(rate, *names, doppler, delay=delay), n=3000, buffer=each)
        for each in (None, buffer)
    )
    assert whole.tobytes() == cut.tobytes()


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        ({"signal": "L5"}, "signal must be E1 or E5a for E07, got 'L5'"),
        ({"satellite": 7}, "L1CA or L2C or L5 for G07"),
        ({"signal": "é" * 99}, "signal must be"),
        ({"satellite": "R01"}, "no signal of satellite R01"),
        ({"satellite": "E51"}, "between 1 and 50"),
        ({"doppler": np.nan}, "doppler"),
        ({"samp_rate": 0}, "samp_rate"),
        ({"delay": 1.5}, "delay"),
    ],
)
def test_bad_values_are_refused_by_name(bad, message):
    with pytest.raises(ValueError, match=message):
        scint.gnss_source(**{"samp_rate": 4e6, "satellite": "E07", "signal": "e1", **bad})
