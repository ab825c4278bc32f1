"""`gr_scint apply` on real-valued IF."""

import json
from pathlib import Path

import numpy as np
import pytest
from gnuradio import scint
from gnuradio.scint import _native
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from support.commands import gr_scint, refusal
from support.gps_composites import correlations, satellites
from support.samples import noise

FADE = "--rate 1e5 --s4 1 --tau0 0.05 --seed 7"
TYPES = {"ri8": np.int8, "ru8": np.uint8, "ri16": np.int16, "rf32": np.float32}
EDGE = 31  # samples at each end, for which the filter reaches beyond the recording


def history(n):
    return scint.generate(1, 0.05, n / 1e5, 1e5, seed=7)


def decibels(error, reference):
    return 10 * np.log10(np.mean(np.abs(error) ** 2) / np.mean(np.abs(reference) ** 2))


def band_noise(n):
    """An analytic signal of unit power that fills 5 % to 95 % of the Nyquist band."""
    frequency = np.fft.fftfreq(n)
    x = np.fft.ifft(noise(n) * ((frequency > 0.025) & (frequency < 0.475)))
    return x / x.std()


def through_pipeline(z, x, name="rf32"):
    pipeline = _native.Pipeline(z, name, name, False, 0, 0, 0)
    return bytes(pipeline.process(x.view(np.uint8))) + bytes(pipeline.finish())


def test_a_quarter_turn_is_right_at_every_frequency_of_the_band():
    for share_of_nyquist in np.linspace(0.05, 0.95, 361):
        phase = np.pi * share_of_nyquist * np.arange(3000)
        turn = _native.ZSampler.replaying(1e6, [1j, 1j], 1, False)
        y = np.frombuffer(through_pipeline(turn, np.cos(phase).astype(np.float32)), np.float32)
        assert np.abs(y + np.sin(phase))[EDGE:-EDGE].max() < 10 ** (-47 / 20)


@pytest.mark.parametrize("inverted", [False, True])
@pytest.mark.parametrize(("name", "rms"), [("ri16", 1000), ("rf32", 0.05)])
def test_the_output_is_the_real_part_of_z_times_the_analytic_signal(name, rms, inverted):
    analytic, z = rms * band_noise(100_000), history(100_000)
    analytic.real.astype(TYPES[name]).tofile("in")
    result = gr_scint(
        f"apply in out --format {name} {FADE} --truth t.npz {'--conjugate' * inverted}"
    )
    assert (result["samples"], result["gain_db"], result["warnings"]) == (len(z), 0, [])
    expected = (z * (analytic.conj() if inverted else analytic)).real
    assert decibels(np.fromfile("out", TYPES[name]) - expected, expected) < -40
    truth = np.load("t.npz")
    assert np.abs(truth["z"] - z[np.round(truth["t"] * 1e5).astype(int)]).max() < 1e-5
    assert truth["t"][-1] == pytest.approx(1, abs=0.011)


@given(st.sampled_from(list(TYPES)), st.binary(max_size=400))
def test_s4_zero_keeps_every_bit_at_any_length(name, raw):
    data = np.frombuffer(raw[: len(raw) // 4 * 4], np.uint8)
    assert through_pipeline(_native.ZSampler(1e6, 0, 1, 0, 0), data, name) == data.tobytes()


def test_nothing_changes_before_the_onset():
    x = 0.05 * band_noise(50_000).real.astype(np.float32)
    x.tofile("in")
    gr_scint(f"apply in out --format rf32 {FADE} --onset 0.4")
    y = np.fromfile("out", np.float32)
    assert y[:40_001].tobytes() == x[:40_001].tobytes() and np.any(
        y[40_001:40_010] != x[40_001:40_010]
    )


def test_noise_fills_half_the_sample_rate_at_the_cn0_asked_for():
    x = (0.2 * np.cos(0.9 * np.arange(500_000))).astype(np.float32)
    x.tofile("in")
    result = gr_scint("apply in out --format rf32 --rate 1e5 --s4 0 --tau0 1 --cn0 45")
    added = np.fromfile("out", np.float32) - x
    density = signal.welch(added, 1e5)[1][2:-2].mean()  # one-sided, as N0 is
    assert 10 * np.log10(0.2**2 / 2 / density) == pytest.approx(45, abs=0.05)
    assert result["noise_power"] == pytest.approx(added.var(), rel=0.01)


@pytest.mark.parametrize("extra", ["", "--cn0 40"])
def test_the_gain_is_low_enough_and_no_lower(extra):
    np.clip(40 * band_noise(2**21).real, -127, 127).round().astype(np.int8).tofile("in")
    result = gr_scint(f"apply in out --format ri8 {FADE} {extra}")
    assert result["gain_db"] < 0 and result["clipped"] < 1e-5 * 2**21
    gain = result["gain_db"] + 4
    louder = gr_scint(f"apply in louder --format ri8 {FADE} {extra} --gain {gain}")
    gr_scint(f"apply in floats --format ri8 {FADE} {extra} --gain {gain} --out-format rf32")
    unclipped = np.round(128 * np.fromfile("floats", np.float32))
    assert louder["clipped"] == np.sum((unclipped < -128) | (unclipped > 127)) > 1e-5 * 2**21


RATE, IF = 5e6, 1.3e6


@pytest.fixture(scope="module")
def sky():
    """Two satellites at the IF, as complex signals of unit power."""
    parts = satellites(RATE, 4, {3: (-3210.0, 0.0712345), 11: (1475.0, 0.0680021)})
    cycle = np.exp(2j * np.pi * IF / RATE * np.arange(50)).astype(np.complex64)
    return {prn: (part.reshape(-1, 50) * cycle).ravel() for prn, part in parts.items()}


@pytest.mark.parametrize("inverted", [False, True])
def test_one_satellite_fades_and_the_other_does_not(sky, inverted):
    n, first = len(sky[3]), round(3.2 * RATE)
    if inverted:  # the same baseband signals, on a carrier of -IF
        cycle = np.exp(-4j * np.pi * IF / RATE * np.arange(50)).astype(np.complex64)
        sky = {prn: (part.reshape(-1, 50) * cycle).ravel() for prn, part in sky.items()}
    # C is 1/2, and N0 is the variance over half the rate: 50 dB-Hz.
    x = (sky[3] + sky[11] + noise(n, rms=np.sqrt(RATE / 2e5))).real / 100
    x.tofile("in")
    result = gr_scint(
        f"apply in out --format rf32 --rate {RATE} --if {IF} --sat 11:1:0.5 --truth t.npz",
        "--onset=0.5",
        *["--conjugate"] * inverted,
    )
    (found,) = result["satellites"]
    assert found["doppler"] == pytest.approx(1475, abs=2) and result["warnings"] == []
    assert found["cn0"] == pytest.approx(50, abs=0.7)
    y, truth = np.fromfile("out", np.float32), np.load("t.npz")
    quiet = int(found["faded"][0][0] * RATE)
    assert len(y) == n and quiet == RATE / 2 and y[:quiet].tobytes() == x[:quiet].tobytes()
    z = np.interp(np.arange(first, n) / RATE, truth["t"], truth["z"].ravel())
    assert decibels(z - 1, 1) > -10
    error = 100 * (y - x)[first:] - ((z - 1) * sky[11][first:]).real
    for part in sky.values():
        assert decibels(2 * correlations(error, part[first:], RATE), 1) < -30


def test_cn0_follows_a_tracked_satellite(sky):
    x = (sky[3] + 2 * sky[11]).real[: round(2.2 * RATE)] / 100
    x.tofile("in")
    result = gr_scint(f"apply in out --format rf32 --rate {RATE} --if {IF} --sat 3:0:1 --cn0 40")
    density = (np.fromfile("out", np.float32) - x).var() / (RATE / 2)
    assert 10 * np.log10(0.01**2 / 2 / density) == pytest.approx(40, abs=0.2)
    assert result["satellites"][0]["cn0_out"] == pytest.approx(40, abs=0.4)


def test_sigmf_stays_real():
    (1000 * band_noise(5000).real).astype(np.int16).tofile("in")
    gr_scint(f"apply in a.sigmf-meta --format ri16 {FADE}")
    assert json.loads(Path("a.sigmf-meta").read_text())["global"]["core:datatype"] == "ri16_le"
    gr_scint("apply a.sigmf-meta b --s4 0 --tau0 1")
    assert Path("b").read_bytes() == Path("a.sigmf-data").read_bytes()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (f"--format ri8 --out-format ci8 {FADE}", "such as ri8"),
        (f"--format ci8 --out-format rf32 {FADE}", "such as ci8"),
        ("--format ri8 --rate 12e6 --sat 1:1:1", "--intermediate-frequency"),
    ],
)
def test_mistakes_are_named(options, cause):
    (20 * band_noise(1000).real).astype(np.int8).tofile("in")
    assert cause in refusal(f"apply in out {options}")
    assert not Path("out").exists()


@pytest.mark.parametrize("file", ["iq/L1_20211125_004000_12MHz_I.bin", "cases/iq/real_if.bin"])
def test_a_recording_turns_as_scipy_turns_it(data, file):
    source = data / file
    Path("turn.csv").write_text("time,I,Q\n0,0,1\n1,0,1\n")
    gr_scint("apply --format ri8 --rate 12e6 --history turn.csv --out-format rf32", source, "out")
    expected = (1j * signal.hilbert(np.fromfile(source, np.int8) / 128)).real
    frequency, error = signal.welch(np.fromfile("out", np.float32) - expected, 2, nperseg=4096)
    in_band = (frequency > 0.05) & (frequency < 0.95)
    assert np.all((error < 1e-4 * signal.welch(expected, 2, nperseg=4096)[1])[in_band])
