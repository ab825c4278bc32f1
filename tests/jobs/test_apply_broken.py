"""A live run that breaks keeps its samples and their truth. Each is judged by an unbroken run."""

import contextlib
import errno
import json
import math
import os
import re
import resource
import socket
import subprocess
import threading
from pathlib import Path

import numpy as np
import pytest
from gnuradio import scint
from gnuradio.scint import _native
from gnuradio.scint.formats.histories import array_files, files
from gnuradio.scint.formats.histories.files import read_history_file
from gnuradio.scint.formats.iq.recording import Recording, RecordingOptions
from gnuradio.scint.formats.output import Outputs
from gnuradio.scint.formats.profiles.profile import steady
from gnuradio.scint.jobs.apply import job
from gnuradio.scint.jobs.apply.capture import Capture
from gnuradio.scint.jobs.apply.destination import SampleFile, TruthFile
from gnuradio.scint.jobs.apply.live import StopRequest
from gnuradio.scint.jobs.apply.scenario import Scenario, Target
from gnuradio.scint.jobs.apply.z_sources import CornellSource

from support.commands import command
from support.containers import wav_bytes, wav_chunks
from support.gps_composites import composite, satellites
from support.samples import noise

RATE, SAMPLES = 1e5, 400_000
FADE = {"format": "ci16", "rate": RATE, "s4": 1, "tau0": 0.2}
LINE = "--format ci16 --rate 1e5 --s4 1 --tau0 0.2"
INPUT = noise(SAMPLES, rms=500).view(np.float32).astype(np.int16).tobytes()
LIMIT = 1_000_003  # in bytes, and so in the middle of a sample


@contextlib.contextmanager
def files_of_at_most(size):
    earlier = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size or earlier[0], earlier[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, earlier)


@contextlib.contextmanager
def piped(data, before_the_end=lambda: None):
    def send():
        with contextlib.suppress(BrokenPipeError), open(writing, "wb", buffering=0) as pipe:
            pipe.write(data)
            before_the_end()

    reading, writing = os.pipe()
    sender = threading.Thread(target=send)
    sender.start()
    try:
        yield f"/dev/fd/{reading}"
    finally:
        os.close(reading)
        sender.join()


def broken(target, limit=None, data=INPUT, **options):
    """The error of a run from a pipe."""
    with (
        piped(data) as source,
        files_of_at_most(limit),
        pytest.raises(OSError) as error,
    ):
        scint.apply(source, target, **options)
    return error.value


def unbroken(data=INPUT, **options):
    """The samples and the truth of a run between files."""
    Path("whole.in").write_bytes(data)
    scint.apply("whole.in", "whole.raw", **options | {"truth": "whole.npz"})
    whole = Path("whole.raw").read_bytes(), read_history_file("whole.npz")
    for path in Path().glob("whole.*"):
        path.unlink()
    return whole


def assert_start_of(whole, said, kept, truth=None, bits=32, rate=RATE):
    """Returns how many samples were kept."""
    samples, history = whole
    seconds, count = re.search(r"([\d.]+) s \((\d+) samples\)", str(said)).groups()
    count = int(count)
    assert len(kept) * 8 == count * bits > 0 and kept == samples[: len(kept)]
    assert float(seconds) == pytest.approx(count / rate, rel=1e-5)
    if truth:
        assert f"with their truth in {Path(truth).name}" in str(said)
        found = read_history_file(truth)
        assert len(found) == math.ceil(count * history.rate / rate)
        assert [each.label for each in found.series] == [each.label for each in history.series]
        for one, other in zip(found.series, history.series, strict=True):
            assert np.array_equal(one.z.astype(np.complex64), other.z[: len(found)])
    return count


@pytest.mark.parametrize(
    ("target", "out_format", "bits"),
    [
        ("out", "ci16", 32),
        ("out", "cf64", 128),
        ("out.wav", "cf32", 64),
        ("out.sdriq", "ci16", 32),
        ("out.sigmf-data", "ci16", 32),
        ("out.sdrx", "ci16", 32),
    ],
)
def test_every_container_keeps_all_the_whole_samples_that_fitted(target, out_format, bits):
    options = FADE | {"out_format": out_format, "truth": "t.npz"}
    error = broken(target, LIMIT, **options)
    data = Path(target.replace(".sdrx", ".dat"))
    assert error.errno == errno.EFBIG and f"{data}: File too large" in str(error)
    assert LIMIT - bits // 8 < data.stat().st_size <= LIMIT and not list(Path().glob(".*"))
    if target == "out.wav":
        wav_chunks(data.read_bytes())  # checks the sizes
    if target == "out.sigmf-data":
        pytest.importorskip("sigmf").fromfile("out.sigmf-meta").validate()  # and the SHA-512
    described = {"format": out_format, "rate": RATE} if target == "out" else {}
    again = scint.apply(target, "again.raw", s4=0, tau0=1, **described)
    assert again.warnings == []
    assert_start_of(unbroken(**options), error, Path("again.raw").read_bytes(), "t.npz", bits)


def test_one_bit_samples_are_counted_right():
    options = FADE | {"out_format": "1bit", "truth": "t.npz"}
    error = broken("out", 50_001, **options)
    assert assert_start_of(unbroken(**options), error, Path("out").read_bytes(), "t.npz", 2) == (
        4 * 50_001
    )


@pytest.mark.parametrize(("truth", "row_bytes"), [("t.npz", 16), ("t.mat", 24), ("t.csv", 52)])
def test_a_truth_that_outgrows_its_room_ends_the_run_while_both_still_match(truth, row_bytes):
    options = FADE | {"truth": truth, "truth_rate": RATE, "duration": 0.5}
    error = broken("out", 300_000, **options)
    assert str(error).startswith(f"{truth}: File too large")
    count = assert_start_of(unbroken(**options), error, Path("out").read_bytes(), truth)
    assert count > 300_000 / row_bytes - 2048  # less the labels, and one step of taking room


def test_a_spool_that_fails_loses_no_point():
    """A device needs no room, so here it is the spool that meets the limit."""
    options = FADE | {"truth": "t.npz", "truth_rate": RATE}
    os.mkfifo("t.npz")
    with open("got.npz", "wb") as got, subprocess.Popen(["cat", "t.npz"], stdout=got):
        error = broken("out", 600_003, **options)
    os.replace("got.npz", "t.npz")
    assert str(error).startswith("t.npz: File too large")
    count = assert_start_of(unbroken(**options), error, Path("out").read_bytes(), "t.npz")
    assert count > 600_003 / 8 + 2**15  # so that the writer reads several pieces from memory


@pytest.fixture(scope="module")
def sky():
    x = composite(satellites(2.046e6, 0.6, {3: (-3210.0, 0.0712345)}), 2.046e6, cn0=50)
    return (20 * x.view(np.float32)).astype(np.int16).tobytes()


def test_single_satellites_are_cut_where_the_samples_are_and_not_where_the_engine_is(sky):
    options = {"format": "ci16", "rate": 2.046e6, "sat": "3:1:0.2", "truth": "t.npz"}
    error = broken("out", LIMIT, sky, **options)
    kept = Path("out").read_bytes()
    assert assert_start_of(unbroken(sky, **options), error, kept, "t.npz", rate=2.046e6) == 250_000
    assert np.ptp(np.abs(scint.read_history("t.npz", 3)[0])) > 0.1


def test_a_signal_of_all_needs_room_from_the_moment_that_it_fades():
    """Two samplers stand in for the engine, whose search for all signals takes seconds."""
    rate = 1000
    np.zeros(8, np.int16).tofile("in")
    recording = Recording("in", RecordingOptions(format="ci16", rate=rate))
    signals = _native.signals_in_band(2.046e6, 1575.42e6, list(map(_native.Satellite, (3, 9))))
    sources = [CornellSource(steady(1, 0.2), 0, stream) for stream in (3, 9)]
    scenario = Scenario(sources, rate, 0)
    scenario.targets = list(map(Target, signals, sources, (True, False)))
    taps, samplers = scenario.tap(100), scenario._samplers
    samplers[1].fade_in(300, 1)
    second = np.zeros(rate, np.complex64).view(np.uint8)
    pipelines = [_native.Pipeline(each, "cf32", "cf32", False, 0, 0, 0) for each in samplers]
    # Up to the onset, 300 s take 720 kB for one signal. For two they take 1200 kB.
    with files_of_at_most(10**6), Outputs(force=False) as outputs:
        truth = TruthFile(outputs, "t.mat", recording, scenario, taps)
        samples = SampleFile(outputs, os.devnull, recording, recording.format, StopRequest())
        with Capture(outputs, samples, truth, scenario, True) as capture, capture.holding_errors():
            for _ in range(310):
                for each in pipelines:
                    each.process(second)
                capture.write(memoryview(bytes(4 * rate)))
    with pytest.raises(OSError, match=r"300 s .* with their truth in t\.mat"):
        capture.raise_if_broken()
    (series,) = read_history_file("t.mat").series
    assert np.allclose(series.z, scint.generate(1, 0.2, 300, stream=3), atol=1e-5)


@pytest.mark.parametrize("full", ["t.npz", "t.csv", "t.mat", "out.sigmf-meta"])
def test_the_samples_outlive_a_truth_or_metadata_that_cannot_be_written(full):
    os.symlink("/dev/full", full)
    truth = full if full.startswith("t.") else "t.npz"
    error = broken("out.sigmf-data", **FADE, truth=truth)
    assert str(error).startswith(f"{full}: No space left")
    assert str(error).endswith(f"{'truth' if full == truth else 'metadata'} could not be written")
    kept, truth = Path("out.sigmf-data").read_bytes(), None if full == truth else truth
    assert assert_start_of(unbroken(**FADE), error, kept, truth) == SAMPLES


def test_force_replaces_the_earlier_files_with_what_was_kept():
    for name in ("out", "t.npz"):
        Path(name).write_text("earlier")
    error = broken("out", LIMIT, **FADE, truth="t.npz", force=True)
    assert_start_of(unbroken(**FADE), error, Path("out").read_bytes(), "t.npz")


def test_no_earlier_truth_and_no_part_of_one_stays_beside_the_samples(monkeypatch):
    """The truth needs three files, and the third cannot be made."""
    monkeypatch.setattr(array_files, "MAT_MAX_VALUES", 150)
    names = {2: Path("t.2.mat"), 3: Path("absent/t.3.mat")}
    monkeypatch.setattr(files, "free_name", lambda _, number: names[number])
    Path("t.mat").write_text("earlier")
    error = broken("out", **FADE, truth="t.mat", force=True)
    assert "truth could not be written" in str(error) and os.listdir() == ["out"]
    assert assert_start_of(unbroken(**FADE), error, Path("out").read_bytes()) == SAMPLES


@pytest.mark.parametrize(("target", "limit"), [("out.wav", 10), ("out", 3), ("/dev/full", None)])
@pytest.mark.parametrize("truth", [None, "t.npz"])
def test_a_run_without_one_sample_leaves_the_earlier_files(target, limit, truth):
    earlier = ["out", "out.wav", "t.npz"]
    for name in earlier:
        Path(name).write_text("earlier")
    assert "samples" not in str(broken(target, limit, **FADE, truth=truth, force=True))
    assert {path.name: path.read_text() for path in Path().iterdir()} == dict.fromkeys(
        earlier, "earlier"
    )


def test_a_run_between_files_leaves_nothing_if_its_truth_fails():
    Path("in").write_bytes(INPUT)
    os.symlink("/dev/full", "t.npz")
    with pytest.raises(OSError, match="No space"):
        scint.apply("in", "out", **FADE, truth="t.npz")
    assert sorted(os.listdir()) == ["in", "t.npz"]


def test_a_wav_whose_last_chunks_do_not_fit_keeps_all_its_samples():
    data = wav_bytes(INPUT, rate=int(RATE), after=[(b"note", bytes(5000))])
    error = broken("out.wav", len(INPUT) + 2000, data, **FADE)
    kept = wav_chunks(Path("out.wav").read_bytes())[b"data"]
    assert assert_start_of(unbroken(**FADE), error, kept) == SAMPLES


@pytest.mark.parametrize("truth", ["t.npz", "full.npz"])
@pytest.mark.parametrize("force", [False, True])
def test_files_that_cannot_have_their_names_are_kept_under_others(force, truth):
    os.symlink("/dev/full", "full.npz")
    kind = OSError if force or truth == "full.npz" else ValueError
    with piped(INPUT, lambda: os.mkdir("out")) as source, pytest.raises(kind) as error:
        scint.apply(source, "out", **FADE, truth=truth, force=force)
    (kept,) = Path().glob("out-*")
    assert kept.read_bytes() == unbroken(**FADE)[0]
    assert len(list(Path().glob("t*.npz"))) == (truth == "t.npz")
    assert all(each.name in str(error.value) for each in (kept, *Path().glob("t*.npz")))


@pytest.mark.parametrize("failure", [MemoryError, KeyboardInterrupt])
def test_any_failure_after_the_last_sample_keeps_the_files(monkeypatch, failure):
    def fail(*_):
        raise failure

    whole = unbroken(**FADE)
    monkeypatch.setattr(job, "satellite_outcomes", fail)
    with piped(INPUT) as source, pytest.raises((OSError, KeyboardInterrupt)) as error:
        scint.apply(source, "out", **FADE, truth="t.npz")
    words = "4 s (400000 samples) are kept in out, with their truth in t.npz"
    assert str(error.value) == (f"out of memory; {words}" if failure is MemoryError else "")
    assert_start_of(whole, words, Path("out").read_bytes(), "t.npz")


def test_an_input_that_breaks_is_faded_to_its_last_sample(sky):
    ours, theirs = socket.socketpair()
    theirs.send(b"unread")  # so that closing our end resets the connection
    line = "apply - out --format ci16 --rate 2.046e6 --sat 3:1:0.2 --truth t.npz"
    with subprocess.Popen(command(line), stdin=theirs, stderr=subprocess.PIPE, text=True) as run:
        with ours, theirs:
            ours.sendall(sky)
        said = run.stderr.read()
    assert run.returncode == 1 and "Connection reset" in said
    whole = unbroken(sky, format="ci16", rate=2.046e6, sat="3:1:0.2")
    count = assert_start_of(whole, said, Path("out").read_bytes(), "t.npz", rate=2.046e6)
    assert count == len(sky) // 4


def test_the_command_says_the_same_in_one_line_and_cuts_standard_output_to_whole_samples():
    with open("out", "wb") as out:
        done = subprocess.run(
            command(f"apply - - {LINE} --truth t.npz"),
            input=INPUT,
            stdout=out,
            stderr=subprocess.PIPE,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (LIMIT, LIMIT)),
        )
    assert done.returncode == 1 and done.stderr.decode() == (
        "gr_scint: error: standard output: File too large; 2.5 s (250000 samples) are kept in "
        "standard output, with their truth in t.npz\n"
    )
    assert_start_of(unbroken(**FADE), done.stderr, Path("out").read_bytes(), "t.npz")


def test_a_closed_reader_of_the_truth_is_no_closed_reader_of_the_samples():
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen(command(f"apply - out {LINE} --truth -"), **pipes) as run:
        run.stdout.close()
        run.stdin.write(INPUT)
        run.stdin.close()
        said = run.stderr.read().decode()
    assert run.returncode == 1 and "truth could not be written" in said
    assert Path("out").stat().st_size == len(INPUT)


def test_a_disk_that_is_really_full_has_room_for_the_truth_and_the_metadata():
    private = ["unshare", "--user", "--map-root-user", "--mount", "sh", "-c"]
    mount = "mount -t tmpfs -o size=1m tmpfs disk"
    os.mkdir("disk")
    if subprocess.run(["env", *private, mount], capture_output=True).returncode:
        pytest.skip("users may not mount a small disk of their own here")
    script = f'{mount}; (cd disk; exec "$@"); status=$?; cp -R disk/. .; exit $status'
    # This profile makes the parameters far longer than a block of the disk.
    rows = np.c_[np.arange(300) / 7, np.random.default_rng(0).uniform(0.2, 1, (300, 2))]
    np.savetxt("p.csv", rows, delimiter=",", header="time,s4,tau0")
    line = "apply - out.sigmf-meta --format ci16 --rate 1e5 --profile ../p.csv --truth t.npz"
    done = subprocess.run(
        [*private, script, "sh", *command(f"{line} --truth-rate 1e4")],
        input=INPUT,
        capture_output=True,
    )
    assert done.returncode == 1 and b"No space left" in done.stderr
    whole = unbroken(format="ci16", rate=RATE, profile="p.csv", truth_rate=1e4)
    count = assert_start_of(whole, done.stderr, Path("out.sigmf-data").read_bytes(), "t.npz")
    assert count * (4 + 24 / 10) > 2**20 * 0.7  # a sample, and a tenth of a point and its spool
    (applied,) = json.loads(Path("out.sigmf-meta").read_text())["global"]["scint:applied"]
    assert applied["profile"] == read_history_file("t.npz").parameters["profile"]


def test_an_absurd_truth_rate_is_refused_before_the_pipe_has_sent_anything():
    line = f"apply - out {LINE} --truth t.npz --truth-rate 1e10"
    with subprocess.Popen(command(line), stdin=subprocess.PIPE, stderr=subprocess.PIPE) as run:
        assert run.wait(20) == 1 and b"at most 5e+07 Hz for a pipe" in run.stderr.read()
    assert not os.listdir()


@pytest.mark.parametrize(
    ("options", "most"),
    [({"rate": 1e3, "s4": 1}, 1e5), ({"rate": 2.046e6, "sat": "3,9:1"}, 2.5e7)],
)
def test_the_limit_on_a_pipes_truth_rate(options, most):
    options |= {"format": "ci16", "tau0": 1, "truth": "t.npz"}
    with piped(INPUT[:4000]) as source, pytest.raises(ValueError, match="truth_rate must be at"):
        scint.apply(source, "out", **options, truth_rate=most * 1.01)
    assert not os.listdir()
    with piped(INPUT[:4000]) as source:
        scint.apply(source, "out", **options, truth_rate=most)
    Path("in").write_bytes(INPUT[:4000])
    scint.apply("in", "out", **options, truth_rate=most * 1.01, force=True)
