"""Stored histories on a stream."""

import numpy as np
import pytest
from gnuradio import scint
from hypothesis import given
from hypothesis import strategies as st
from scipy import interpolate

from support.commands import gr_scint
from support.flowgraphs import run
from support.samples import noise, read_iq, write_iq


def replayed(z, rate, seconds, samp_rate=5000, **more):
    return run(scint.replay(samp_rate, z, rate, **more), x=np.ones(round(seconds * samp_rate)))


def test_a_50_hz_record_is_interpolated_smoothly():
    truth = scint.generate(1, 0.5, 20, rate=5000)
    z = replayed(truth[::100], 50, 19.98)
    assert np.abs(z[::100] - truth[:-100:100]).max() < 1e-6
    t, record = np.arange(len(z)) / 100, truth[::100]
    cubic = interpolate.CubicHermiteSpline(np.arange(len(record)), record, np.gradient(record))
    assert np.abs(z - cubic(t)).max() < 6e-5  # the chords' 5e-5, and rounding
    linear = np.interp(t, np.arange(len(record)), record)
    assert np.std(z - truth[: len(z)]) < np.std(linear - truth[: len(z)])


def test_interpolation_is_in_the_complex_plane():
    assert abs(replayed([1, 1, -1, -1], 50, 0.06)[150]) < 1e-6  # through the fade, not round it


def test_output_is_input_times_z():
    x, z = noise(9000), scint.generate(1, 0.1, 3)
    assert np.allclose(
        run(scint.replay(5000, z, 100), x=x),
        x * run(scint.replay(5000, z, 100), x=x, port=1),
        atol=1e-6,
    )


@given(st.integers(0, 1000), st.booleans(), st.integers(1, 300))
def test_the_end_has_no_jump_and_buffers_do_not_matter(seed, repeat, buffer):
    record = scint.generate(1, 0.5, 1.02, rate=50, seed=seed)
    z = replayed(record, 50, 4, repeat=repeat)
    assert (
        np.abs(np.diff(z[5000:10_001])).max()
        < 1.5 * (np.pi + 1) * max(1, np.abs(record).max()) / 5000
    )
    assert np.allclose(z[10_000:], z[:10_000], atol=1e-5) if repeat else np.all(z[10_000:] == 1)
    cut = run(scint.replay(5000, record, 50, repeat), x=np.ones(20_000), buffer=buffer)
    assert cut.tobytes() == z.tobytes()


@pytest.mark.parametrize(
    ("z", "rate", "name"),
    [
        ([1], 50, "length of z"),
        ([1, np.nan], 50, r"z\[1\]"),
        ([1, 1], 0, "rate"),
        ([[1, 1]], 50, "one-dim"),
    ],
)
def test_bad_values_are_refused_by_name(z, rate, name):
    with pytest.raises(ValueError, match=name):
        scint.replay(1e6, z, rate)


def test_apply_replays_a_file_as_the_block_does_and_leaves_room_for_its_peaks():
    gr_scint("generate h.mat --s4 1 --tau0 0.1 --duration 5 --rate 50 --prn 2 --prn 6")
    x = write_iq("in", np.full(40_000, 30_000))
    result = gr_scint(
        "apply in out --format ci16 --rate 5000 --history h.mat --prn 6 --truth t.csv"
    )
    z = replayed(*scint.read_history("h.mat", 6), 8)
    assert result["clipped"] == 0
    assert np.abs(read_iq("out") - x * z * 10 ** (result["gain_db"] / 20)).max() < 0.72
    assert np.abs(scint.read_history("t.csv")[0] - z[::50]).max() < 1e-5


@pytest.mark.parametrize("turns_per_second", [0, 0.5, -3])
def test_an_onset_makes_no_fade_that_the_record_does_not_have(turns_per_second):
    t = np.arange(400) / 100
    np.savez("h.npz", t=t, z=np.exp(1j * (3.1 + 2 * np.pi * turns_per_second * t)))
    np.ones(30_000, np.complex64).tofile("in")
    gr_scint("apply in out --format cf32 --rate 1e4 --history h.npz --onset 1")
    y = np.fromfile("out", np.complex64)
    assert np.all(y[:10_000] == 1) and np.abs(np.abs(y) - 1).max() < 1e-3
    assert np.abs(np.diff(y)).max() < (np.pi + 4 * np.pi * abs(turns_per_second)) / 1e4 * 1.01
    assert np.allclose(y[20_000::100], np.load("h.npz")["z"][200:300], atol=1e-4)
