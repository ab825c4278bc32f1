"""What `gr_scint apply` writes: values, formats, levels, noise and timelines."""

import subprocess
from pathlib import Path

import numpy as np
import pytest
from gnuradio import scint
from gnuradio.scint import _native
from gnuradio.scint.formats.iq.sample_formats import find_format
from hypothesis import given
from hypothesis import strategies as st

from support.commands import command, gr_scint, refusal
from support.flowgraphs import run
from support.samples import noise, read_iq, write_iq

FADE = "--rate 1e5 --s4 1 --tau0 0.05 --seed 7"
ROUNDING = 0.51 * np.sqrt(2)


def history(n):
    return scint.generate(1, 0.05, n / 1e5, 1e5, seed=7)


@pytest.mark.parametrize(
    ("name", "rate"), [("gpssim_500ms_16bit.bin", 2.6e6), ("20170911_1118Z.dat", 5e6)]
)
def test_real_recordings_come_out_as_input_times_generate(data, name, rate):
    result = gr_scint(
        f"apply --format ci16 --rate {rate} --s4 0.8 --tau0 0.1 --seed 4", data / "iq" / name, "out"
    )
    x = read_iq(data / "iq" / name)
    assert (result["gain_db"], result["clipped"], result["warnings"]) == (0, 0, [])
    assert (
        np.abs(read_iq("out") - x * scint.generate(0.8, 0.1, len(x) / rate, rate, 4)).max()
        < ROUNDING
    )


@pytest.mark.parametrize(
    ("name", "dtype", "rms"),
    [("ci16", np.int16, 900), ("sc8", np.int8, 8), ("sc16q11", np.int16, 100)],
)
def test_integer_formats_keep_their_scale_when_it_fits(name, dtype, rms):
    x = write_iq("in", noise(300_001, rms=rms), dtype)
    result = gr_scint(f"apply in out --format {name} {FADE} --truth t.npz")
    assert (result["gain_db"], result["samples"], result["warnings"]) == (0, len(x), [])
    assert np.abs(read_iq("out", dtype) - x * history(len(x))).max() < ROUNDING
    truth = np.load("t.npz")
    assert np.abs(truth["z"] - history(len(x))[np.round(truth["t"] * 1e5).astype(int)]).max() < 1e-5


def test_floats_are_never_scaled_and_a_pipe_equals_a_file():
    x = noise(400_000, rms=3)
    x.tofile("in")
    gr_scint(f"apply in out --format gr_complex {FADE} --cn0 200")
    assert np.abs(np.fromfile("out", np.complex64) - x * history(len(x))).max() < 1e-5
    piped = subprocess.run(
        command(f"apply - - --format fc32 {FADE} --cn0 200"), input=x.tobytes(), capture_output=True
    )
    assert piped.stdout == Path("out").read_bytes()
    assert b"full scale" in piped.stderr


def test_conjugate_reads_and_writes_i_minus_jq():
    x = write_iq("in", noise(10_000, rms=900))
    gr_scint(f"apply in out --format ci16 {FADE} --conjugate")
    assert np.abs(read_iq("out").conj() - x.conj() * history(len(x))).max() < ROUNDING


@pytest.mark.parametrize(
    ("name", "stored", "values"),
    [
        ("ishort", b"\x00\x40\x00\x80", [0.5 - 1j]),
        ("SC16_Q11", b"\x00\x04\x00\xfe", [0.5 - 0.25j]),
        ("ci32_le", b"\x00\x00\x00\x40\x00\x00\x00\x80", [0.5 - 1j]),
        ("ibyte", b"\x40\x80", [0.5 - 1j]),
        ("cu8", b"\xff\x00", [(127.5 - 127.5j) / 128]),
        ("cu16_le", b"\xff\xff\x00\x00", [(32767.5 - 32767.5j) / 32768]),
        ("cf64", np.array([0.5, -3.0]).tobytes(), [0.5 - 3j]),
        ("ri8", b"\x40\x80", [0.5, -1]),
        ("ru8", b"\xff\x00", [127.5 / 128, -127.5 / 128]),
        ("ri16_le", b"\x00\x40\x00\x80", [0.5, -1]),
        ("rf32", np.float32([0.5, -3]).tobytes(), [0.5, -3]),
        ("1bit", bytes([0b10011100]), [1 - 1j, -1 + 1j, 1 + 1j, -1 - 1j]),
    ],
)
def test_the_scale_of_each_format(name, stored, values):
    assert find_format(name).decode(np.frombuffer(stored, np.uint8)).tolist() == values


def convert(data, source, target, gain_db=0):
    pipeline = _native.Pipeline(
        _native.ZSampler(1, 0, 1, 0, 0), source, target, False, gain_db, 0, 0
    )
    return np.frombuffer(bytes(pipeline.process(data)), np.uint8)


@given(st.sampled_from(["ci16", "cu16", "ci8", "cu8", "1bit"]), st.binary(min_size=4, max_size=400))
def test_a_format_survives_a_trip_through_floats(name, raw):
    data = np.frombuffer(raw[: len(raw) // 4 * 4], np.uint8)
    assert np.array_equal(convert(convert(data, name, "cf32"), "cf32", name), data)


@given(st.sampled_from(["ci32", "ci16", "sc16q11", "ci8", "cu8"]), st.floats(1, 2.0**120, width=32))
def test_nothing_wraps(name, size):
    stored = find_format(name)
    data = convert(np.array([size, -2 * size], np.float32).view(np.uint8), "cf32", name)
    assert stored.decode(data)[0] == complex(stored.highest, stored.lowest)


@pytest.mark.parametrize("extra", ["", "--cn0 50"])
def test_a_hot_input_is_backed_off_by_one_fixed_gain_and_no_more_than_it_needs(extra):
    x = write_iq(
        "in", np.clip(noise(4_000_000, rms=9000).view(np.float32), -32767, 32767).view(np.complex64)
    )
    result = gr_scint(f"apply in out --format ci16 {FADE} {extra}")
    assert result["gain_db"] < 0 and result["clipped"] < 1e-5 * len(x)
    if not extra:
        error = read_iq("out") - x * history(len(x)) * 10 ** (result["gain_db"] / 20)
        assert np.sum(np.abs(error) > ROUNDING) <= result["clipped"]
    louder = gr_scint(f"apply in louder --format ci16 {FADE} {extra} --gain", result["gain_db"] + 4)
    assert louder["clipped"] > 1e-5 * len(x) and "clipped" in louder["warnings"][0]


def test_a_quiet_opening_does_not_fool_the_gain():
    write_iq("in", np.r_[np.zeros(400_000), np.full(600_000, 30_000)])
    assert gr_scint(f"apply in out --format ci16 {FADE}")["clipped"] < 10


def test_s4_zero_copies_a_full_scale_file():
    Path("in").write_bytes(np.random.default_rng(0).bytes(40_000) + b"\x00\x80" * 50)
    gr_scint("apply in out --format ci16 --rate 1e6 --s4 0 --tau0 1")
    assert Path("out").read_bytes() == Path("in").read_bytes()


@pytest.mark.parametrize(
    ("reference", "carrier"), [("", 0.04), ("--satellites 8", 0.005), ("--carrier-power 0.5", 0.5)]
)
def test_noise_comes_after_the_fading_at_the_cn0_asked_for(reference, carrier):
    x = noise(500_000, rms=0.2)
    x.tofile("in")
    gr_scint(f"apply in out --format cf32 {FADE} --cn0 45 {reference}")
    z = history(len(x))
    added = np.fromfile("out", np.complex64) - x * z
    for part in (added[np.abs(z) < 0.6], added[np.abs(z) > 1]):
        assert 10 * np.log10(carrier * 1e5 / part.var()) == pytest.approx(45, abs=0.1)


def test_stream_picks_the_history():
    np.ones(10_000, np.complex64).tofile("in")
    gr_scint(f"apply in out --format cf32 {FADE} --stream 5")
    expected = scint.generate(1, 0.05, 0.1, 1e5, seed=7, stream=5)
    assert np.allclose(np.fromfile("out", np.complex64), expected, atol=1e-6)


def test_band_and_repeat_reach_the_replay():
    np.savez("h.npz", t=[0, 1], z=[[1, 1], [1j, 1j]], band=["L1", "L5"], prn=[0, 0])
    np.ones(5000, np.complex64).tofile("in")
    gr_scint("apply in out --format cf32 --rate 1e3 --history h.npz --band L5 --repeat")
    assert np.allclose(np.fromfile("out", np.complex64), 1j, atol=1e-6)


def test_onset_is_quiet_and_then_joins_the_seeds_history():
    np.ones(100_000, np.complex64).tofile("in")
    gr_scint(f"apply in out --format cf32 {FADE} --onset 0.4 --truth t.npz --truth-rate 1000")
    y = np.fromfile("out", np.complex64)
    assert np.all(y[:40_001] == 1) and y[40_002] != 1
    assert np.abs(y - history(100_000))[45_000:].max() < 1e-5
    assert np.abs(np.diff(y)).max() < 3e-3
    assert np.abs(np.load("t.npz")["z"] - y[::100]).max() < 1e-5


def test_a_profile_gives_what_the_block_gives():
    Path("p.csv").write_text("time,s4,tau0\n0.2,0,0.1\n0.5,1,0.2\n0.9,0.3,0.1\n")
    np.ones(100_000, np.complex64).tofile("in")
    gr_scint("apply in out --format cf32 --rate 1e5 --profile p.csv --truth t.npz")
    source, y = scint.source(1e5, 0, 1), np.fromfile("out", np.complex64)
    scint.follow_profile(source, "p.csv")
    assert np.array_equal(y, run(source, n=100_000)) and np.all(y[:20_000] == 1) and y[-1] != 1
    assert np.abs(np.load("t.npz")["z"] - y[::1000]).max() < 1e-5


@pytest.mark.parametrize(
    ("true", "stated"),
    [
        ("cf32", "ci16"),
        ("cf32", "ci8"),
        ("ci16", "cf32"),
        ("ci16", "ci8"),
        ("ci8", "ci16"),
        ("ci8", "cu8"),
        ("cu8", "ci8"),
        ("ci16", "sc16q11"),
    ],
)
def test_data_in_another_format_get_a_warning(true, stated):
    convert(noise(20_000, rms=0.15).view(np.uint8), "cf32", true).tofile("in")
    assert (
        f"may not be {stated}" in gr_scint(f"apply in out --format {stated} {FADE}")["warnings"][0]
    )
    assert gr_scint(f"apply in right --format {true} {FADE}")["warnings"] == []


@pytest.mark.parametrize(
    ("options", "warning"),
    [
        ("out --rate 1e3 --profile late.csv", "NOTHING WAS FADED: its profile"),
        (
            "out --rate 1e3 --history short.csv --onset 3",
            "NOTHING WAS FADED: its profile or history",
        ),
        ("out --rate 1e3 --s4 1 --tau0 1 --onset 9", "before the onset"),
        ("out --rate 2.6 --s4 1 --tau0 1", "2.6e6"),
        ("out.cf32 --rate 1e3 --s4 1 --tau0 1", "--out-format"),
    ],
)
def test_likely_mistakes_get_a_warning(options, warning):
    write_iq("in", noise(5000, rms=100))
    Path("late.csv").write_text("time,s4,tau0\n518400,0,1\n518460,1,1\n")
    Path("short.csv").write_text("time,I,Q\n0,1,0\n1,0,1\n")
    assert warning in "\n".join(gr_scint(f"apply --format ci16 in {options}")["warnings"])


def test_the_other_outside_recordings(data):
    pocket = gr_scint(
        "apply --format ci8 --rate 4e6 --conjugate --s4 1 --tau0 0.1 --gain 12",
        data / "iq/L1_20211202_084700_4MHz_IQ.bin",
        "out",
    )
    assert (pocket["samples"], pocket["clipped"], pocket["warnings"]) == (2_000_000, 0, [])
    packed = gr_scint(
        "apply --format 1bit --rate 2.6e6 --s4 1 --tau0 0.5",
        data / "iq/gpssim_50s_1bit.bin",
        "/dev/null",
    )
    assert (packed["duration"], packed["format"], packed["warnings"]) == (50, "ci8", [])
    assert packed["clipped"] < 1e-5 * packed["samples"]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--format ci16 --s4 1 --tau0 1", "--rate"),
        ("--rate 1e6 --s4 1 --tau0 1", "--format"),
        ("--format ci16 --rate 1e6 --s4 1", "--tau0"),
        ("--format ci16 --rate 1e6 --s4 nan --tau0 1", "s4 must be"),
        ("--format ci16 --rate fast --s4 1 --tau0 1", "--rate"),
        (f"--format short {FADE}", "ci16 for interleaved I and Q, or ri16 for real"),
        (f"--format INT8 {FADE}", "ci8 for interleaved I and Q, or ri8 for real"),
        (f"--format wav {FADE}", "must be one of"),
        (f"--format ci16 {FADE} --satellites 3", "--cn0"),
        (f"--format ci16 {FADE} --bandwidth 20", "single satellites"),
        (f"--format ci16 {FADE} --truth-rate 50", "needs --truth"),
        (f"--format ci16 {FADE} --gain inf", "gain must be"),
        (f"--format ci16 {FADE} --onset -1", "onset must be"),
        (f"--format ci16 {FADE} --truth t.txt", ".npz"),
    ],
)
def test_mistakes_are_named(options, cause):
    write_iq("in", noise(100, rms=100))
    assert cause in refusal(f"apply in out {options}")
    assert [path.name for path in Path().iterdir()] == ["in"]


def test_the_demo_measures_what_it_applied():
    result = gr_scint("demo --s4 0.6 --tau0 0.1 --duration 20")
    assert result["s4_measured"] == pytest.approx(result["s4_applied"], abs=1e-4)
    assert result["s4_measured"] == pytest.approx(0.6, abs=0.12)  # 4 standard errors of 200 tau0
    assert Path("demo.png").read_bytes().startswith(b"\x89PNG")
    assert gr_scint("demo --duration 1")["plot"] == "demo-2.png"
