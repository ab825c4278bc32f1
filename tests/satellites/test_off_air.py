"""Satellites taken out of real recordings by z = 0, judged by a NumPy correlator of its own.

It has only the chips in common with the engine, and test_codes.py holds those to their hashes.
"""

from itertools import islice, pairwise

import numpy as np
import pytest
from gnuradio import scint
from gnuradio.scint import _native
from scipy import fft
from scipy.signal import hilbert

from support.codes import parts, row, signs
from support.commands import gr_scint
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
REACH = 3  # chips
CHANCE_DB = 8  # noise alone passes its mean by this much at one lag in 500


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


def waveforms(satellite, signal):
    """Each code in half chips."""
    shapes = {"E1": [[1, -1]] * 2, "B1C": [[1, -1]] * 2, "L2C": [[1, 1, 0, 0], [0, 0, 1, 1]]}
    return [
        np.repeat(signs(part.code), 2) * np.resize(np.float32(shape), 2 * len(part.code))
        for part, shape in zip(
            parts(satellite, signal), shapes.get(signal, [[1, 1]] * 2), strict=False
        )
    ]


def code_start(x, code, step):
    """In samples, by a search of every lag."""
    n = round(len(code) / step)
    replica = fft.fft(code[(np.arange(n) * step).astype(int) % len(code)], 2 * n).conj()
    starts = np.round(np.arange(min(12, len(x) // n - 2)) * len(code) / step).astype(int)
    power = sum(np.abs(fft.ifft(fft.fft(x[s : s + 2 * n]) * replica)[:n]) ** 2 for s in starts)
    return int(power.argmax())


def correlate(x, code, step, start, period, reach, skip=0, count=None):
    """A row for each whole period, and a column for each sample of lag."""
    edges = np.ceil(np.arange(start, len(x) - reach - 1, period / step)).astype(int)
    rows = []
    for begin, end in islice(pairwise(edges), count):
        if begin >= reach:
            index = ((np.arange(begin, end) - start) * step).astype(int) + skip * period
            replica = code.take(index, mode="wrap").astype(np.complex64)
            rows.append(np.correlate(x[begin - reach : end + reach], replica))
    return np.array(rows, complex)


def symbols_and_phase(prompts):
    """Unit phasors. Squaring takes the symbols off, and a parabola follows what remains."""
    k = np.arange(len(prompts))
    turn = 2 * np.pi * fft.fftfreq(1 << 14)[np.abs(fft.fft(prompts**2, 1 << 14)).argmax()]
    squares = prompts**2 * np.exp(-1j * turn * k)
    wander = np.polyval(np.polyfit(k, np.angle(squares / squares.sum()), 2), k)
    carrier = np.exp(0.5j * (turn * k + np.angle(squares.sum()) + wander))
    return carrier * np.sign((prompts / carrier).real)


def what_is_left(x, y, rate, frequency, satellite, signal, doppler):
    """For each code: the most in y at any lag within reach, and the measurement's noise, both in
    dB against the peak in x. `doppler` need only be near: the signal is looked for in x."""
    carrier, chip_rate = row(signal)
    step, reach = 2 * chip_rate * (1 + doppler / carrier) / rate, int(REACH * rate / chip_rate) + 1
    cycles = np.arange(len(x)) * ((carrier - frequency + doppler) / rate) % 1
    mixer = np.exp(np.complex64(-2j * np.pi) * cycles.astype(np.float32))
    x, y, codes = x * mixer, y * mixer, waveforms(satellite, signal)
    start, period = code_start(x, codes[0], step), len(codes[0])
    results = []
    for code in codes:
        skip = max(
            range(len(code) // period),  # L2C's long code is 75 of its short one
            key=lambda each: np.abs(correlate(x, code, step, start, period, 0, each, 2)).sum(),
        )
        before, after = (correlate(each, code, step, start, period, reach, skip) for each in (x, y))
        wipe = symbols_and_phase(before[:, reach]).conj()[:, None]
        peak, after = np.abs((before * wipe).mean(axis=0)).max(), after * wipe
        left, noise = (
            np.abs(after.mean(axis=0)).max(),
            np.sqrt(after.var(axis=0).mean() / len(after)),
        )
        results.append((20 * np.log10(left / peak), 20 * np.log10(noise / peak)))
    return results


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
