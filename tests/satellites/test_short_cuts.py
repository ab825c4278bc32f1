"""What the engine does for speed must not show in its results."""

import subprocess
import time

import numpy as np
import pytest
from gnuradio import blocks, gr, scint
from gnuradio.scint import _native
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.signal import butter, sosfilt

from support.engine_runs import L1, MODES, decibels, recording, window_errors
from support.gps_composites import composite
from support.paths import BUILD
from support.scenes import RATE, Scene, judge, sky, still


@pytest.mark.parametrize("check", ["held_carrier_check", "own_share_check"])
def test_the_correlations_are_those_that_theory_gives(check):
    done = subprocess.run(BUILD / "tests" / check, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


@pytest.fixture(scope="module")
def weak_sky():
    return sky(0.45, {"G03": (-3210.0, 0.0712345)}).x / np.float32(32)


def through(stage, pieces, source, target, conjugate=False, gain_db=0, noise_power=0):
    pipeline = _native.Pipeline(stage, source, target, conjugate, gain_db, noise_power, 5)
    out = b"".join([*(bytes(pipeline.process(piece)) for piece in pieces), pipeline.finish()])
    return np.frombuffer(out, np.uint8), pipeline.clipped


def unfading():
    return _native.ZSampler(RATE, 0, 1, 0, 0)


def fading_g03():
    signals = _native.signals_in_band(RATE, L1, [_native.Satellite("G03")])
    return _native.SatelliteEngine(
        RATE, L1, signals, [_native.ZSampler(RATE, 1, 0.1, 0, 3)], [True]
    )


@pytest.mark.parametrize(
    ("source", "target"),
    [("ci8", "ci8"), ("cu8", "ci16"), ("ci16", "1bit"), ("1bit", "cu8"), ("cf64", "cf32")],
)
@settings(max_examples=3, deadline=None)
@given(cuts=st.lists(st.integers(0, 250_000), max_size=4), conjugate=st.booleans())
def test_stored_samples_fade_as_their_floats_do(weak_sky, source, target, cuts, conjugate):
    """The engine decodes and encodes in pieces, on several threads. The reference has it fade
    floats, and leaves the rest to the whole-stream path, which goes through in order."""
    mirrored = weak_sky.conj() if conjugate else weak_sky
    stored, _ = through(unfading(), [mirrored.view(np.uint8)], "cf32", source)
    floats = _native.SampleFormat(source).decode(stored)
    floats = floats.conj() if conjugate else floats
    faded = through(fading_g03(), [floats.view(np.uint8)], "cf32", "cf32")[0].view(np.complex64)
    assert np.mean(faded != floats) > 0.99

    levels = {"conjugate": conjugate, "gain_db": 3, "noise_power": 0.01}
    faded = faded.conj() if conjugate else faded
    expected, clipped = through(unfading(), [faded.view(np.uint8)], "cf32", target, **levels)
    pieces = np.split(
        stored, [cut * _native.SampleFormat(source).bits // 2 for cut in sorted(cuts)]
    )
    got, got_clipped = through(fading_g03(), pieces, source, target, **levels)
    assert np.array_equal(got, expected)
    assert got_clipped == clipped and (clipped > 0 or target in ("1bit", "cf32"))


@pytest.fixture(scope="module")
def radios_l5():
    """Through a causal filter, which leaves the correlation peak lopsided."""
    rate, sections = 20e6, butter(2, 0.16, output="sos").astype(np.float32)
    parts = {
        name: sosfilt(sections, still(name, doppler, 0.0712, 2, 3 * rate, signal))[::3].copy()
        for name, signal, doppler in (("G01", "L5", -1830), ("E02", "E5a", 900))
    }
    return Scene(composite(parts, rate, 51), parts, rate, 1176.45e6)


@pytest.mark.parametrize("mode", MODES)
def test_fast_codes_that_are_left_in_the_noise_meet_the_target(radios_l5, mode):
    for verdict in judge(mode, radios_l5).values():
        assert len(verdict.switches) == 1 and verdict.error_db < -30


def errors_beside_a_newcomer(seconds, rise, keep_the_power):
    """G03's, in each 20 ms. Its six locks show the search that it can be at its idlest."""
    parts = {"G03": still("G03", 1000, 0.0712345, seconds)}
    x = 8 * still("G31", 2000, 0.0680021, seconds)
    before = slice(round(rise * RATE))
    x[before] = 8 * still("G20", -4444, 0.08, rise) if keep_the_power else 0
    x += parts["G03"]
    for k in range(5):
        x += still(f"G{k + 10}", 1370 * k - 3500, 0.067 + 0.00313 * k, seconds)
    z = {"G03": 1j}
    return window_errors(recording(x, RATE, z).y, x, parts, z, RATE)["G03"]


def test_a_satellite_that_appears_unfaded_is_cancelled_within_a_second():
    # Uncancelled, it leaves over -30 dB. The smoothers stay wide for two seconds after it.
    squares = errors_beside_a_newcomer(4.5, 1.5, keep_the_power=False)
    assert decibels(squares[125:150]) < -30 and decibels(squares[-25:]) < -40


def test_one_that_leaves_the_power_as_it_was_is_found_in_the_end():
    squares = errors_beside_a_newcomer(13, 1.5, keep_the_power=True)
    # Until a search finds G31, its cross-correlation passes for G03.
    assert decibels(squares[100:125]) > -30 and decibels(squares[-25:]) < -40


@pytest.mark.parametrize(("rate", "least", "most"), [(25e6, 0.09, 0.11), (4e6, 0.004, 0.011)])
def test_only_at_a_high_rate_the_block_works_far_ahead_of_a_stalled_radio(rate, least, most):
    class Stalled(gr.basic_block):
        def __init__(self):
            super().__init__("stalled", [np.complex64], [])
            self.waiting = 0

        def general_work(self, inputs, outputs):
            self.waiting = len(inputs[0])
            time.sleep(0.01)
            return 0

    flowgraph, radio = gr.top_block(), Stalled()
    flowgraph.connect(blocks.null_source(8), scint.gnss_channel(rate, ["G01"], 1, 0.5), radio)
    for _ in ("first start", "second"):
        radio.waiting, deadline = 0, time.monotonic() + 20
        flowgraph.start()
        while radio.waiting < least * rate and time.monotonic() < deadline:
            time.sleep(0.01)
        time.sleep(0.2)
        flowgraph.stop()
        flowgraph.wait()
        assert least * rate <= radio.waiting <= most * rate


@pytest.mark.parametrize("threads", ["0", "65", "two", "2.5"])
def test_a_bad_number_of_threads_is_refused(monkeypatch, threads):
    monkeypatch.setenv("GR_SCINT_THREADS", threads)
    with pytest.raises(ValueError, match=f"GR_SCINT_THREADS .* 1 to 64, got {threads}"):
        scint.gnss_channel(RATE, ["G01"], 1, 0.5)
