"""How `gr_scint apply` ends when something goes wrong."""

import os
import pty
import resource
import signal
import subprocess
import termios
import time
from pathlib import Path

import pytest

from support.commands import command, gr_scint, refusal
from support.samples import noise, write_iq

FADE = "--format ci16 --rate 1e6 --s4 1 --tau0 0.5"


@pytest.fixture(autouse=True)
def recording(in_empty_folder):
    write_iq("in", noise(500_000, rms=500))


def files():
    return {path.name: path.read_bytes() for path in Path().iterdir() if path.is_file()}


def test_the_input_is_never_an_output():
    os.link("in", "hard.npz")
    os.symlink("in", "soft")
    before = files()
    for outputs in (
        "in",
        "./in",
        "hard.npz",
        "soft",
        "out --truth hard.npz",
        "t.npz --truth t.npz",
    ):
        assert "same file" in refusal(f"apply in {outputs} {FADE} --force")
    assert "same file" in refusal(f"apply in - {FADE} --truth -")
    with open("in", "ab") as appended, open("in", "rb") as redirected:
        done = subprocess.run(
            command(f"apply - - {FADE}"), stdin=redirected, stdout=appended, stderr=subprocess.PIPE
        )
    assert b"same file" in done.stderr
    assert files() == before


def test_an_earlier_file_needs_force():
    Path("out").write_text("earlier")
    assert "--force" in refusal(f"apply in out {FADE}")
    assert Path("out").read_text() == "earlier"
    gr_scint(f"apply in out {FADE} --force")
    assert Path("out").stat().st_size == 2_000_000


def test_a_truncated_sample_is_reported_and_the_rest_kept():
    os.truncate("in", 1_999_999)
    result = gr_scint(f"apply in out {FADE}")
    assert "truncated" in result["warnings"][0] and Path("out").stat().st_size == 1_999_996


@pytest.mark.parametrize(
    ("paths", "cause"),
    [
        ("empty out", "is empty"),
        ("- out", "is empty"),
        ("absent out", "No such file"),
        (". out", "directory"),
        ("in absent/out", "absent/out"),
        ("in /dev/full", "No space"),
    ],
)
def test_unusable_files(paths, cause):
    Path("empty").touch()
    assert cause in refusal(f"apply {paths} {FADE}")
    assert set(files()) == {"in", "empty"}


def test_a_disk_that_fills_leaves_the_earlier_file():
    Path("out").write_text("earlier")
    before = files()
    done = subprocess.run(
        command(f"apply in out {FADE} --force --truth t.npz"),
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (10**6, 10**6)),
        capture_output=True,
    )
    assert done.returncode == 1 and b"too large" in done.stderr
    assert files() == before


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_between_files_leaves_no_partial_file(number):
    os.truncate("in", 10**11)  # sparse
    Path("out").write_text("earlier")
    with subprocess.Popen(
        command(f"apply in out {FADE} --force --truth t.npz"),
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(number, signal.SIG_DFL),
    ) as process:
        while not any(path.stat().st_size for path in Path().glob(".out*")):
            assert process.poll() is None
            time.sleep(0.002)
        process.send_signal(number)
        assert process.wait(20) == 128 + number
        assert process.stderr.read().decode() == f"gr_scint: stopped by {number.name}\n"
    assert sorted(os.listdir()) == ["in", "out"] and Path("out").read_text() == "earlier"


def test_a_fifo_fed_in_odd_pieces_gives_the_same_output_and_a_bar_on_a_terminal():
    gr_scint(f"apply in expected {FADE}")
    os.mkfifo("fifo")
    screen, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 80))
    with subprocess.Popen(command(f"apply fifo out {FADE}"), stderr=terminal) as process:
        raw = Path("in").read_bytes()
        with open("fifo", "wb", buffering=0) as fifo:
            for start in range(0, len(raw), 7777):
                fifo.write(raw[start : start + 7777])
                time.sleep(1.5 if start == 200 * 7777 else 0)
        assert process.wait(20) == 0
    assert Path("out").read_bytes() == Path("expected").read_bytes()
    assert b"B/s" in os.read(screen, 10_000)
