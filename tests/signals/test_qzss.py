"""QZSS's L2C and L5, which are GPS's waveforms with codes of their own."""

import hashlib

import numpy as np
import pytest
from gnuradio import scint
from gnuradio.scint import _native

from support.codes import all_of, parts, row, signs
from support.correlator import CHANCE_DB, what_is_left
from support.engine_runs import decibels, recording, window_errors
from support.flowgraphs import run
from support.samples import read_iq
from support.scenes import still

# For PRN 193 to 202, from PocketSDR's and GNSS-DSP-tools's generators: each code's first 24 chips.
FIRST_CHIPS = {
    "gps_l2cm": "5888B2 84D87B 265856 0C6BDC F7682C EA9377 360B55 C94076 BB7246 AC5AC5",
    "gps_l2cl": "5ECBC6 F68FBA 91BC5C 45FE45 0BAFC0 7AEE97 FAD321 F265EB 39E49C 287707",
    "gps_l5i": "8BCE92 06CB1C CC7630 7100B6 78196A 71FC7B DA50D1 91EFAD 3A0B59 2C3FAF",
    "gps_l5q": "1E3660 A34EEB 99CB12 CF79CA 4BAF6D 15F3FF 719E07 98EA6B 596E15 15C5C7",
}


@pytest.fixture(scope="module")
def codes():
    """By the name of the outside data's file, those of J01 to J10."""
    l2c, l5 = ([parts(each, signal) for each in all_of("J")] for signal in ("L2C", "L5"))
    return {
        "gps_l2cm": [cm.code[::2] for cm, _ in l2c],
        "gps_l2cl": [cl.code[1::2] for _, cl in l2c],
        "gps_l5i": [i.code for _, i in l5],
        "gps_l5q": [q.code for q, _ in l5],
    }


@pytest.mark.parametrize("name", FIRST_CHIPS)
def test_first_chips(codes, name):
    first = [np.packbits(code[:24]).tobytes().hex().upper() for code in codes[name]]
    assert first == FIRST_CHIPS[name].split()


def test_l2c_codes_are_balanced(codes):
    """The starts were chosen for that, so one wrong digit in them is most unlikely to keep it."""
    for code in codes["gps_l2cm"] + codes["gps_l2cl"]:
        assert 2 * code.sum() == len(code)


@pytest.mark.parametrize("name", ["gps_l2cm", "gps_l5i", "gps_l5q"])
def test_every_code_has_its_hash(data, codes, name):
    lines = map(str.split, (data / "codes" / f"{name}.txt").read_text().splitlines())
    listed = {words[0]: words[-1] for words in lines}
    for prn, code in enumerate(codes[name], 193):
        assert hashlib.sha256(np.packbits(code).tobytes()).hexdigest()[:16] == listed[str(prn)]


def test_l5_has_gpss_overlays_and_its_q_lags():
    """At one sample a chip, for the 10 ms of the first data symbol."""
    x = run(scint.gnss_source(10.23e6, "J02", "L5"), n=102_300).reshape(10, -1)
    q, i = (signs(part.code) for part in parts("J02", "L5"))
    nh10, nh20 = np.array([[0, 0, 0, 0, 1, 1, 0, 1, 0, 1], [0, 0, 0, 0, 0, 1, 0, 0, 1, 1]])
    symbol = np.sign(x[0, 0].real * i[0])
    expected = symbol * np.outer(signs(nh10), i) - 1j * np.outer(signs(nh20), q)
    assert np.abs(x - expected / np.sqrt(2)).max() < 1e-5


@pytest.mark.parametrize(("signal", "carrier"), [("L2C", 1227.6e6), ("L5", 1176.45e6)])
def test_a_stream_in_the_band_holds_it_with_the_low_bands_z(signal, carrier):
    (found,) = _native.signals_in_band(12e6, carrier, [_native.Satellite("J02")])
    assert (found.name, found.carrier, found.stream) == (signal, carrier, 1194)


def test_l5_is_faded():
    """Without noise or motion, for which the engine's accuracy has tests of its own."""
    x = still("J07", -1830, 0.0712345, 0.2, 12e6, "L5")
    y, _ = recording(x, 12e6, {"J07": 1j}, 1176.45e6)
    assert decibels(window_errors(y, x, {"J07": x}, {"J07": 1j}, 12e6)["J07"]) < -30


def test_l2c_is_taken_out_of_a_recording_data_and_pilot(data):
    x = read_iq(data / "iq" / "L2_20211202_084700_4MHz_IQ.bin", np.int8).conj()
    names, rate, frequency = ("J02", "J03", "J07"), 4e6, row("L2C")[0]
    y, found = recording(x, rate, dict.fromkeys(names, 0), frequency)
    for name in names:
        assert found[name].switches == [0]
        results = what_is_left(x, y, rate, frequency, name, "L2C", found[name].doppler)
        for left, noise in results:
            assert noise < -28 and left < max(-27, noise + CHANCE_DB)
