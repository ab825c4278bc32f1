"""Streams that are short, offset or broken, and satellites that come and go."""

import subprocess
from pathlib import Path

import numpy as np
import pytest
from gnuradio import scint
from hypothesis import example, given, settings
from hypothesis import strategies as st

from support.commands import command
from support.engine_runs import (
    GLIDE,
    MODES,
    WINDOW,
    decibels,
    fade,
    recording,
    turned,
    window_errors,
)
from support.gps_composites import composite, correlations
from support.samples import noise
from support.scenes import RATE, THREE, in_motion, shifted, sky, still, sway

both_modes = pytest.mark.parametrize("mode", MODES)
EVENT = 1.4003  # s; the block has glided in by then
LATENCY = 0.04  # s; the block's reports are this far ahead of its output, at most


def at(seconds):
    return round(seconds * RATE)


@pytest.fixture(scope="module")
def scene():
    return sky(3.2)[:2]


def first(seconds, scene):
    x, parts = scene
    return x[: at(seconds)].copy(), {name: part[: at(seconds)] for name, part in parts.items()}


def test_a_recording_of_100_ms_is_faded_from_its_first_sample_to_its_last(scene):
    x, parts = first(0.1, scene)
    z = turned(parts)
    y, found = recording(x, RATE, z)
    assert len(y) == len(x)
    for name, squares in window_errors(y, x, parts, z, RATE).items():
        # All 100 ms hold the amplitude and phase to -35 dB, and |z - 1|^2 is 2.
        assert found[name].switches == [0] and decibels(squares) < -25
    change = sum((z[name] - 1) * parts[name] for name in parts)
    for end in (slice(0, 100), slice(-100, None)):
        assert np.linalg.norm((y - x - change)[end]) < 0.3 * np.linalg.norm(change[end])


@pytest.mark.parametrize(("count", "value"), [(1, np.nan), (1, 1e5), (at(0.01), 0)])
def test_a_glitch_at_the_start_spoils_no_more_than_itself(scene, count, value):
    x, parts = first(0.3, scene)
    x[:count] = value
    parts = {name: part * (x != 0) for name, part in parts.items()}
    z = turned(parts)
    y, found = recording(x, RATE, z)
    assert np.array_equal(y[x == 0], x[x == 0])
    x[:count] = y[:count] = 0
    for name, squares in window_errors(y, x, parts, z, RATE).items():
        assert found[name].switches == [0] and decibels(squares) < -28


def test_a_long_silence_at_the_start_is_reported(scene):
    x, _ = first(0.5, scene)
    x[: at(0.1)] = 0
    x.tofile("in")
    result = scint.apply("in", "out", format="cf32", rate=RATE, sat="11:1:0.5")
    assert result.satellites[0].faded[0][0] < 0.35
    assert "found late" in result.warnings[-1] and "integers" not in str(result.warnings)


@settings(max_examples=5)
@given(
    prn=st.integers(1, 32),
    doppler=st.floats(-50_000, 50_000),
    delay=st.floats(0, 0.1),
    scale=st.sampled_from([1e-4, 1, 3e4]),
)
@example(prn=1, doppler=50_000, delay=0.07, scale=1)
def test_any_satellite_anywhere_at_any_level_is_faded(prn, doppler, delay, scale):
    name = f"G{prn:02}"
    parts = {name: still(name, doppler, delay, 0.3)}
    x = composite(parts, RATE, cn0=50)
    y, found = recording(x * np.float32(scale), RATE, {name: 1j})
    assert found[name].switches == [0]
    assert decibels(window_errors(y / scale, x, parts, {name: 1j}, RATE)[name]) < -30


@settings(max_examples=6)
@given(length=st.integers(0, at(0.5)), piece=st.integers(100, 3_000_000))
@example(length=at(0.5), piece=1001)
@example(length=at(0.192), piece=4096)
def test_how_a_recording_is_cut_into_pieces_changes_no_bit(scene, length, piece):
    x = scene[0][:length]
    whole, cut = (recording(x, RATE, {"G11": None}, piece=8 * n).y for n in (at(1), piece))
    assert len(whole) == length and whole.tobytes() == cut.tobytes()
    assert length < at(0.1) or np.mean(whole != x) > 0.99


def test_file_and_pipe_give_the_same_bytes(scene):
    x, _ = first(0.6, scene)
    x.tofile("in")
    options = "--format cf32 --rate 2.6e6 --sat 3:1:0.5 --sat 22:1:0.5"
    subprocess.run(command(f"apply in out {options}"), capture_output=True, check=True)
    piped = subprocess.run(
        command(f"apply - - {options}"), input=x.tobytes(), capture_output=True, check=True
    )
    assert piped.stdout == Path("out").read_bytes()
    assert np.mean(np.fromfile("out", np.complex64) != x) > 0.99


@both_modes
def test_dc_of_twice_the_rms_changes_nothing_and_passes_through(mode):
    x, parts, *_ = sky(1.6, {"G07": (1000.0, 0.07)}, cn0=40)  # a line of its code lies on 0 Hz
    offset = x + np.complex64(2 * np.std(x) * (0.6 + 0.8j))
    plain, moved = (fade(mode, each, RATE, {"G07": 1j}) for each in (x, offset))
    assert moved.found["G07"].switches == pytest.approx(plain.found["G07"].switches, abs=0.02)
    assert np.mean(np.abs(plain.y - x)[-at(0.1) :] ** 2) == pytest.approx(2, rel=0.2)
    difference = (moved.y - offset) - (plain.y - x)
    assert decibels(np.abs(correlations(difference, parts["G07"], RATE)) ** 2) < -40
    assert abs(np.mean(difference)) < 0.01


@both_modes
@pytest.mark.parametrize("gain", [2, 0.5])
def test_the_error_is_back_20_ms_after_a_gain_step(scene, mode, gain):
    x, parts = first(1.8, scene)
    gains = np.where(np.arange(len(x)) < at(EVENT), np.float32(1), np.float32(gain))
    x, parts = x * gains, {name: part * gains for name, part in parts.items()}
    z = turned(parts)
    y, found = fade(mode, x, RATE, z)
    for name, squares in window_errors(y, x, parts, z, RATE, EVENT + 0.02).items():
        assert len(found[name].switches) == 1 and decibels(squares.max()) < -25


@both_modes
# Whole milliseconds move only the carrier and the bits, and one more sample is 0.4 chips.
@pytest.mark.parametrize("gap", [1, 1237, at(0.001) + 1, at(0.002)])
def test_after_dropped_samples_a_satellite_is_right_or_reported_lost(scene, mode, gap):
    x, part = (
        np.delete(each, slice(at(EVENT), at(EVENT) + gap)) for each in (scene[0], scene[1]["G11"])
    )
    y, found = fade(mode, x, RATE, {"G11": 1j})
    switches, right_from = found["G11"].switches, EVENT + 0.1
    if len(switches) > 1:
        _, lost, locked = switches
        untouched = slice(at(lost), at(locked - LATENCY))
        assert lost < EVENT + 0.1 and np.array_equal(y[untouched], x[untouched])
        right_from = locked + GLIDE
    squares = window_errors(y, x, {"G11": part}, {"G11": 1j}, RATE, right_from)["G11"]
    assert len(squares) > 5 and decibels(squares[:20]) < -25 and decibels(squares.max()) < -20


@both_modes
def test_a_satellite_that_sets_glides_out_and_leaves_no_ghost(scene, mode):
    x, parts = first(1.8, scene)
    part, end = parts["G11"], at(EVENT)
    x[end:] -= part[end:]
    y, found = fade(mode, x, RATE, {"G11": 1j})
    assert found["G11"].switches[1:] == [pytest.approx(EVENT, abs=0.05)]
    assert np.array_equal(y[end + at(WINDOW) :], x[end + at(WINDOW) :])
    # z in each millisecond. To jump from j to 1 would be a step of 1.41.
    z = 1 + ((y - x) * part.conj())[at(1) : at(1.5)].reshape(500, -1).mean(axis=1)
    assert np.abs(z - 1j).min() < 0.1 and z[-1] == 1 and np.abs(np.diff(z)).max() < 0.3


@both_modes
@pytest.mark.parametrize("search_all", [False, True])
def test_a_satellite_that_rises_later_is_faded(mode, search_all):
    # With "all", the search returns to a GPS satellite about every 3.2 s. The glide takes 1 s.
    rise, seconds = 0.5, 5.5
    x, parts, *_ = sky(seconds, {name: THREE[name] for name in ("G03", "G11")})
    x[: at(rise)] -= parts["G11"][: at(rise)]
    z = {"G03": 1, "G11": 1j}
    y, found = fade(mode, x, RATE, z, search_all=search_all)
    assert set(found) == set(parts) and np.array_equal(y[: at(rise)], x[: at(rise)])
    assert decibels(window_errors(y, x, parts, z, RATE, seconds - 0.5)["G11"]) < -30
    assert np.abs(np.diff(correlations(y - x, parts["G11"], RATE))).max() < 0.2  # it glides in


@both_modes
@pytest.mark.parametrize("kind", ["noise and a tone", "a satellite without noise"])
def test_searching_for_all_finds_no_ghost(mode, kind):
    if kind == "a satellite without noise":
        rate, x, present = RATE, still("G03", 1000, 0.07, 0.6), {"G03": 1}
    else:
        rate, x, present = 3e6, noise(1_800_000), {}
        x += shifted(np.ones_like(x), 7000, rate)
    y, found = fade(mode, x, rate, present, search_all=True)
    assert set(found) == set(present) and np.array_equal(y, x)


@both_modes
def test_a_poor_error_is_estimated_and_the_block_warns_of_it(mode, capfd):
    x, parts, *_ = in_motion([sway(0.5, 1)], 45, 3)
    for bandwidth, is_poor in ((1, True), (0, False)):
        y, found = fade(mode, x, RATE, {"G03": 1j}, bandwidth=bandwidth)
        real = decibels(window_errors(y, x, parts, {"G03": 1j}, RATE, 1.3)["G03"])
        assert (real > -20) == is_poor and found["G03"].error_db == pytest.approx(real, abs=5)
        warned = "is faded with an error of" in "".join(capfd.readouterr())
        assert warned == (is_poor and mode == "block")
