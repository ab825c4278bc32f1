"""`gr_scint apply` between pipes: however the input is cut, and however the run ends."""

import fcntl
import itertools
import json
import os
import signal
import subprocess
import termios
import time
from pathlib import Path

import numpy as np
import pytest
from gnuradio import scint
from gnuradio.scint import _native
from gnuradio.scint.formats.iq.sample_formats import NAMES
from hypothesis import given, settings
from hypothesis import strategies as st

from support.commands import command, gr_scint
from support.containers import wav_bytes, wav_chunks
from support.samples import noise

FADE = "--format cf32 --rate 1e5 --s4 1 --tau0 0.2"
LIVE = f"{FADE} --truth t.npz --truth-rate 1e5 --json"


def start(line, **streams):
    def default_signals():
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            signal.signal(number, signal.SIG_DFL)

    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    return subprocess.Popen(command(line), preexec_fn=default_signals, **pipes | streams)


def unread(pipe):
    return int.from_bytes(fcntl.ioctl(pipe, termios.FIONREAD, bytes(4)), "little")


def wait_until_full(pipe):
    while unread(pipe) < 60_000:
        time.sleep(0.01)


def assert_truth_is(sent, summary):
    z = np.frombuffer(sent, np.complex64)
    assert json.loads(summary)["samples"] == len(z) > 0
    assert np.allclose(scint.read_history("t.npz")[0], z, atol=1e-6)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_a_signal_keeps_the_truth_of_exactly_what_a_stalled_reader_got(number):
    np.ones(10**6, np.complex64).tofile("in")
    with start(f"apply in - {LIVE}") as process:
        first = process.stdout.raw.read(8000)
        wait_until_full(process.stdout)
        process.send_signal(number)
        assert process.wait(20) == 128 + number
        assert_truth_is(first + process.stdout.read(), process.stderr.readline())


def test_a_signal_keeps_a_file_that_was_made_from_a_pipe():
    with start(f"apply - out {LIVE}") as process:
        process.stdin.write(np.ones(10**6, np.complex64).tobytes())
        process.stdin.flush()
        process.send_signal(signal.SIGINT)
        assert process.wait(20) == 130
        assert_truth_is(Path("out").read_bytes(), process.stdout.read())
    assert sorted(os.listdir()) == ["out", "t.npz"]


@pytest.mark.parametrize("target", ["out", "-"])
def test_a_signal_during_the_opening_takes_what_has_arrived(target):
    with start(f"apply - {target} {LIVE}") as process:
        process.stdin.write(np.ones(100_000, np.complex64).tobytes())
        process.stdin.flush()
        process.send_signal(signal.SIGTERM)
        out = process.stdout.read()
        assert process.wait(20) == 143
        sent, summary = (
            (out, process.stderr.readline()) if target == "-" else (Path("out").read_bytes(), out)
        )
    assert len(sent) == 800_000
    assert_truth_is(sent, summary)


def test_a_stalled_reader_cannot_hold_up_a_run_that_was_stopped_during_the_opening():
    with start(f"apply - - {LIVE}") as process:
        process.stdin.write(np.ones(100_000, np.complex64).tobytes())
        process.stdin.flush()
        process.send_signal(signal.SIGTERM)
        assert process.wait(20) == 143
        assert_truth_is(process.stdout.read(), process.stderr.readline())


def test_a_stopped_wav_has_the_right_sizes():
    with start("apply - out.wav --s4 1 --tau0 1") as process:
        process.stdin.write(wav_bytes(noise(10**6).tobytes(), 3, 32)[: 44 + 8 * 400_000 + 3])
        process.stdin.flush()
        process.send_signal(signal.SIGINT)
        assert process.wait(20) == 130
    assert len(wav_chunks(Path("out.wav").read_bytes())[b"data"]) == 8 * 400_000


def test_a_program_can_open_both_named_pipes_before_it_sends():
    os.mkfifo("in")
    os.mkfifo("out")
    with start(f"apply in out {FADE} --duration 0.01") as process:
        with open("in", "wb", buffering=0) as source, open("out", "rb") as result:
            source.write(noise(2000).tobytes())
            assert len(result.read()) == 8000
        assert process.wait(20) == 0


def test_a_closed_reader_keeps_the_truth_of_what_was_sent():
    np.ones(10**6, np.complex64).tofile("in")
    with start(f"apply in - {LIVE}") as process:
        got = np.frombuffer(process.stdout.read(800_000), np.complex64)
        process.stdout.close()
        assert process.wait(20) == 141
        summary, ending = process.stderr.read().splitlines()
    z = scint.read_history("t.npz")[0]
    assert len(got) <= len(z) == json.loads(summary)["samples"] < len(got) + 2**17 / 8
    assert np.allclose(z[: len(got)], got, atol=1e-6) and b"closed by its reader" in ending


def test_non_blocking_pipes_are_waited_for():
    x = noise(400_000)
    x.tofile("in")
    gr_scint(f"apply in expected {FADE}")
    (in_read, in_write), (out_read, out_write) = os.pipe(), os.pipe()
    os.set_blocking(in_read, False)
    os.set_blocking(out_write, False)
    halves = "head -c 3000000 in; sleep 0.5; tail -c +3000001 in"
    with start(f"apply - - {FADE}", stdin=in_read, stdout=out_write) as process:
        os.close(out_write)
        time.sleep(1)  # so that it first finds the pipe empty
        with subprocess.Popen(halves, shell=True, stdout=in_write), open(out_read, "rb") as out:
            os.close(in_write)
            os.close(in_read)
            assert out.read() == Path("expected").read_bytes()
        assert process.wait(20) == 0


def through_pipeline(pieces, source, target, satellites):
    stage = _native.ZSampler(2.046e6, 1, 0.001, 0, 0)
    if satellites:
        signals = _native.signals_in_band(2.046e6, 1575.42e6, [_native.Satellite(1)])
        stage = _native.SatelliteEngine(2.046e6, 1575.42e6, signals, [stage], [True])
    pipeline = _native.Pipeline(stage, source, target, True, -3, 0.01, 5)
    return b"".join([*(bytes(pipeline.process(piece)) for piece in pieces), pipeline.finish()])


def is_real(name):
    return _native.SampleFormat(name).is_real


@pytest.mark.parametrize(
    ("source", "target"),
    [(a, b) for a, b in itertools.product(NAMES, NAMES) if is_real(a) == is_real(b)],
)
@settings(max_examples=10)
@given(cuts=st.lists(st.integers(0, 5000), max_size=12), satellites=st.booleans())
def test_any_cutting_of_the_input_gives_the_same_bytes(source, target, cuts, satellites):
    bits = _native.SampleFormat(source).bits
    x = noise(5000, rms=0.2)
    x, floats = (x.real.copy(), "rf32") if is_real(source) else (x, "cf32")
    data = np.frombuffer(through_pipeline([x.view(np.uint8)], floats, source, False), np.uint8)
    pieces = np.split(data, [cut * bits // 8 for cut in sorted(cuts)])
    whole = through_pipeline([data], source, target, satellites)
    assert len(whole) == 5000 * _native.SampleFormat(target).bits // 8
    assert through_pipeline(pieces, source, target, satellites) == whole


def test_one_bit_output_from_a_pipe_that_is_cut_anywhere():
    data = noise(300_002).tobytes()
    Path("in").write_bytes(data)
    line = f"{FADE} --out-format 1bit --cn0 50 --carrier-power 1"
    assert "last 2 sample(s)" in gr_scint(f"apply in expected {line}")["warnings"][0]
    with start(f"apply - out {line}", bufsize=0) as process:
        for at in range(0, len(data), 7001):
            process.stdin.write(data[at : at + 7001])
            while at > 2**21 and unread(process.stdin):
                time.sleep(0.001)
    assert Path("out").read_bytes() == Path("expected").read_bytes()


def test_a_long_profile_leaves_a_truth_that_can_be_read():
    rows = np.c_[np.arange(60_000) / 7, np.random.default_rng(0).uniform(0.2, 1, (60_000, 2))]
    np.savetxt("p.csv", rows, delimiter=",", header="time,s4,tau0")
    np.ones(1000, np.complex64).tofile("in")
    gr_scint("apply in out --format cf32 --rate 100 --profile p.csv --truth t.csv")
    assert Path("t.csv").stat().st_size < 2**20  # the room that the limit on rows leaves
    assert np.allclose(scint.read_history("t.csv")[0], np.fromfile("out", np.complex64))


@pytest.mark.parametrize("name", ["t.csv", "t.npz", "t.mat"])
def test_a_truth_of_one_value_can_be_read(name):
    np.ones(10, np.complex64).tofile("in")
    gr_scint(f"apply in out {FADE} --truth {name}")
    z, rate = scint.read_history(name)
    assert rate == 100 and z == pytest.approx(np.fromfile("out", np.complex64)[:1])
