"""Satellites taken out of real recordings by z = 0, judged by a NumPy correlator of its own.

It has only the chips in common with the engine, and test_codes.py holds those to their hashes.
"""

import numpy as np
import pytest
from gnuradio import scint
from gnuradio.scint import _native
from scipy.signal import hilbert

from support.commands import gr_scint
from support.correlator import CHANCE_DB, what_is_left
from support.engine_runs import L1, recording

# Name: file, type of its numbers, sample rate, and the radio frequency at 0 Hz.
FILES = {
    "pocket L1": ("L1_20211202_084700_4MHz_IQ.bin", np.int8, 4e6, L1),
    "pocket L2": ("L2_20211202_084700_4MHz_IQ.bin", np.int8, 4e6, 1227.6e6),
    "pocket IF": ("L1_20211125_004000_12MHz_I.bin", np.int8, 12e6, L1 - 3e6),
    "bladeRF": ("20170911_1118Z.dat", np.int16, 5e6, L1),
    "JRC L5": ("jrc_L5_30M_ci8.bin", np.int8, 30e6, 1176.45e6 - 121_875),
    "simulated B1I": ("signalsim_B1I_500ms.bin", np.int8, 5e6, 1561.098e6),
}


def load(data, name):
    file, kind, rate, frequency = FILES[name]
    numbers = np.fromfile(data / "iq" / file, kind).astype(np.float32)
    x = hilbert(numbers) if name == "pocket IF" else numbers.view(np.complex64)
    if name in ("pocket L1", "pocket L2"):
        x = x.conj()
    if name == "JRC L5":  # it has lost samples before this
        x = x[round(0.023 * rate) :]
    if name == "pocket IF":  # its code phases jump at 87 ms
        x = x[: round(0.086 * rate)]
    return x.astype(np.complex64), rate, frequency


def taken_out(data, file, satellite, signal):
    x, rate, frequency = load(data, file)
    y, found = recording(x, rate, {satellite: 0}, frequency)
    assert found[satellite].switches == [0]
    results = what_is_left(x, y, rate, frequency, satellite, signal, found[satellite].doppler)
    assert max(noise for _, noise in results) < -28, "the correlator has not found the signal"
    return results, found[satellite].error_db


@pytest.mark.parametrize(
    ("file", "satellite"),
    [
        ("pocket L1", "G26"),
        ("pocket L1", "G29"),
        ("pocket L1", "G31"),
        ("bladeRF", "G10"),
        ("bladeRF", "G27"),
        ("pocket IF", "G05"),
    ],
)
def test_strong_gps_satellites_are_taken_out(data, file, satellite):
    ((left, _),), estimate = taken_out(data, file, satellite, "L1CA")
    # Noise in the replica is an error that does not show in what is left, so this is one-sided.
    # The 86 ms of "pocket IF" are too short to rule out -23 dB, so it may not claim under -28.
    assert left < -30 and left - 5 < estimate < (-27 if file == "pocket IF" else -30)


@pytest.mark.parametrize(
    ("file", "satellite", "signal"),
    [
        ("pocket L1", "J02", "L1CA"),
        ("pocket IF", "S37", "L1CA"),
        ("pocket L1", "E27", "E1"),
        ("bladeRF", "E24", "E1"),
        ("pocket IF", "E15", "E1"),
        ("pocket L1", "C36", "B1C"),
        ("pocket L2", "G26", "L2C"),
        ("JRC L5", "G01", "L5"),
        ("JRC L5", "E12", "E5a"),
        ("simulated B1I", "C30", "B1I"),
    ],
)
def test_the_strongest_of_each_signal_is_taken_out_data_and_pilot(data, file, satellite, signal):
    for left, noise in taken_out(data, file, satellite, signal)[0]:
        assert left < max(-27, noise + CHANCE_DB)


def test_the_correlator_sees_a_known_share(data):
    x, rate, frequency = load(data, "pocket L1")
    y, found = recording(x, rate, {"G31": 0.25j}, frequency)
    ((left, _),) = what_is_left(x, y, rate, frequency, "G31", "L1CA", found["G31"].doppler)
    assert left == pytest.approx(-12, abs=0.5)


def test_the_readmes_first_recipe_fades_an_8_bit_recording(data):
    """Its numbers are -3, -1, 1 and 3. If the fade has arrived, y - z x holds no satellite."""
    file, _, rate, frequency = FILES["pocket L1"]
    options = f"--format ci8 --rate {rate} --conjugate --sat all --s4 0.8 --tau0 0.8"
    result = gr_scint(f"apply {options}", data / "iq" / file, "y")
    assert result["gain_db"] == 0 and result["warnings"] == []
    x, y = (
        load(data, "pocket L1")[0],
        np.fromfile("y", np.int8).astype(np.float32).view(np.complex64),
    )
    found = {(each["satellite"], each["signal"]): each for each in result["satellites"]}
    for satellite, signal in [("G26", "L1CA"), ("G31", "L1CA"), ("J02", "L1CA"), ("E27", "E1")]:
        stream = _native.signals_in_band(rate, L1, [_native.Satellite(satellite)])[0].stream
        z = scint.generate(0.8, 0.8, 0.501, rate, 0, stream)[: len(x)]
        asked_db = 10 * np.log10(np.mean(np.abs(z - 1) ** 2) / 2)
        doppler = found[satellite, signal]["doppler"]
        # Turned back, so that a fade that is missing adds up.
        left = (y.conj() - z * x) * np.exp(-1j * np.angle(z - 1))
        left_db, _ = what_is_left(x, left, rate, frequency, satellite, signal, doppler)[0]
        assert left_db - asked_db < -25
