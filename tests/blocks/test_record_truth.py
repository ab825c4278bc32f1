"""`scint.record_truth`: the file against the z that came out of the block."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from gnuradio import blocks, gr, scint
from gnuradio.scint.formats.histories import csv_file
from gnuradio.scint.formats.histories.files import HistoryFile, read_history_file
from hypothesis import given, settings
from hypothesis import strategies as st

from support.commands import gr_scint, python
from support.flowgraphs import run
from support.gps_composites import composite, correlations, satellites, through


@pytest.mark.parametrize("name", ["t.npz", "t.csv", "t.MAT"])
@pytest.mark.parametrize(
    "make",
    [
        lambda: scint.channel(1e4, 0.8, 0.3, seed=3),
        lambda: scint.replay(1e4, scint.generate(1, 0.2, 2, 50), 50, repeat=True),
    ],
)
def test_the_file_is_whole_when_run_returns(make, name):
    block = make()
    scint.record_truth(block, name)
    applied = run(block, x=np.ones(50_000))
    z, rate = scint.read_history(name)
    assert rate == 100 and np.allclose(z, applied[::100], atol=1e-6)
    assert os.listdir() == [name]


def test_slider_moves_and_rewiring_are_in_it():
    source, sink, flowgraph = scint.source(1e5, 0.5, 0.1), blocks.vector_sink_c(), gr.top_block()
    scint.record_truth(source, "t.npz", rate=1000)
    flowgraph.connect(source, blocks.throttle(8, 1e6), sink)
    flowgraph.start()
    for k in range(30):
        source.set_s4(k % 2)
        source.set_tau0(0.05 + k % 3)
        time.sleep(0.01)
    applied = np.array(sink.data())[::100]
    flowgraph.lock()
    flowgraph.unlock()
    at_unlock = len(scint.read_history("t.npz")[0])
    while source.nitems_written(0) < 50_000:
        time.sleep(0.01)
    flowgraph.stop()
    flowgraph.wait()
    history = read_history_file("t.npz")
    assert len(history) > at_unlock >= len(applied) > 100
    assert np.allclose(history.series[0].z[: len(applied)], applied, atol=1e-6)
    assert "s4" not in history.parameters  # Te must not be worked out from a value that changed


@settings(max_examples=15)
@given(st.floats(3e4, 1e5), st.floats(100, 999), st.integers(1, 5000), st.integers(0, 9000))
def test_any_rates_buffers_and_late_start(samp_rate, rate, buffer, before):
    block = scint.channel(samp_rate, 1, 0.5)
    run(block, x=np.ones(before))
    scint.record_truth(block, "t.npz", rate, force=True)
    run(block, x=np.ones(20_000), buffer=buffer)
    history = read_history_file("t.npz")
    first = round(history.start * rate)
    assert history.start == pytest.approx(before / samp_rate, abs=1 / rate)
    assert len(history) == pytest.approx(20_000 / samp_rate * rate, abs=1.1)
    expected = scint.generate(1, 0.5, 2, rate)[first : first + len(history)]
    assert np.abs(history.series[0].z - expected).max() < 2e-5


def test_losses_of_lock_are_in_it():
    parts = satellites(2.6e6, 6)
    x, gone = composite(parts, 2.6e6), slice(round(2.9 * 2.6e6), round(3.1 * 2.6e6))
    x[gone] -= parts[22][gone]
    block = scint.gps_channel(2.6e6, [22, 5, 3], 1, 0.5)
    scint.record_truth(block, "t.npz", rate=5000)
    block.set_replay(3, scint.generate(1, 0.3, 7), 100)
    change = through(block, x=x) - x
    for prn in (3, 22):
        truth = scint.read_history("t.npz", prn)[0].reshape(-1, 100).mean(axis=1)
        assert np.mean(np.abs(1 + correlations(change, parts[prn], 2.6e6) - truth) ** 2) < 1e-3
        assert np.abs(truth - 1).max() > 0.5
    z = scint.read_history("t.npz", 22)[0]
    assert z[14_000] != 1 and np.all(z[15_000:15_500] == 1) and np.all(z[25_000:] != 1)
    assert np.all(scint.read_history("t.npz", 5)[0] == 1)


def test_evaluate_reads_it():
    source = scint.source(1000, 0.9, 0.5)
    scint.record_truth(source, "t.mat")
    phase, t = np.unwrap(np.angle(run(source, n=60_000)))[::20], np.arange(3000) / 50
    np.savetxt("log.csv", np.c_[t, phase + np.pi * (t >= 30)], delimiter=",", header="t,phase_rad")
    (found,) = gr_scint("evaluate log.csv --truth t.mat --cn0 45")["satellites"]
    assert found["slip_times"] == pytest.approx([30])
    assert found["te"] == pytest.approx(scint.theory.bit_error_time(0.9, 0.5, 45))


@pytest.mark.parametrize("name", ["t.npz", "t.mat"])
def test_a_day_takes_no_more_memory_than_an_hour(name):
    def peak_megabytes(hours):
        return float(
            python(f"""
from support.prelude import *
channel, flowgraph = scint.channel(100, 1, 100), gr.top_block()
scint.record_truth(channel, "{name}", force=True)
flowgraph.connect(blocks.null_source(8), blocks.head(8, {hours} * 360_000),
                  blocks.throttle(8, 5e6), channel, blocks.null_sink(8))
flowgraph.run()
print(int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) / 1000)
""")
        )

    assert peak_megabytes(1) > peak_megabytes(24) - 35  # z alone is 69 MB
    assert np.allclose(
        scint.read_history(name)[0][::100], scint.generate(1, 100, 86400, 1), atol=1e-5
    )


def test_the_stream_goes_on_while_the_disk_stalls():
    python("""
import threading, time; from support.prelude import *
from gnuradio.scint.formats.histories.truth_spool import TruthSpool
disk, add = threading.Event(), TruthSpool.add
TruthSpool.add = lambda *arguments: (disk.wait(), add(*arguments))
source, sink, flowgraph = scint.source(1e3, 1, 1), blocks.vector_sink_c(), gr.top_block()
scint.record_truth(source, "t.npz")
flowgraph.connect(source, blocks.head(8, 10**6), sink)
flowgraph.start()
while sink.nitems_read(0) < 10**6:
    time.sleep(0.01)
threading.Timer(3.5, disk.set).start()
flowgraph.wait()
assert np.allclose(scint.read_history("t.npz")[0][:10**5], sink.data()[::10])
""")


@pytest.mark.parametrize("ending", ["", "del flowgraph", "raise SystemExit"])
def test_a_script_that_never_stops_its_flowgraph_still_gets_the_file(ending):
    python(f"""
import time; from support.prelude import *
source, flowgraph = scint.source(1e4, 1, 1), gr.top_block()
scint.record_truth(source, "t.npz")
flowgraph.connect(source, blocks.throttle(8, 1e5), blocks.null_sink(8))
flowgraph.start()
while source.nitems_written(0) < 20_000:
    time.sleep(0.01)
{ending}
""")
    assert np.allclose(scint.read_history("t.npz")[0][:100], scint.generate(1, 1, 1), atol=1e-5)


def test_what_is_too_long_for_one_file_goes_on_in_the_next(monkeypatch):
    monkeypatch.setattr(csv_file, "MAX_BYTES", (1 << 20) + 52 * 200)
    Path("t.2.csv").write_text("earlier")
    channel = scint.channel(100, 1, 1)
    scint.record_truth(channel, "t.csv")
    with pytest.warns(UserWarning, match=r"goes on in .*t\.3\.csv"):
        applied = np.r_[run(channel, x=np.ones(300)), run(channel, x=np.ones(101))]
    parts = [read_history_file(name) for name in ("t.csv", "t.3.csv", "t.4.csv")]
    assert [part.start for part in parts] == [0, 2, 4] and len(os.listdir()) == 4
    assert np.allclose(np.concatenate([part.series[0].z for part in parts]), applied)


def test_a_short_tau0_gets_a_higher_rate_or_a_warning():
    fast, slowed = scint.source(1e5, 1, 0.02), scint.source(1e5, 1, 1)
    scint.record_truth(fast, "fast.npz")
    scint.record_truth(slowed, "slow.npz")
    slowed.set_tau0(0.02)
    run(fast, n=10_000)
    assert scint.read_history("fast.npz")[1] == 1000
    with pytest.warns(UserWarning, match="too few for the tau0 of 0.02"):
        run(slowed, n=10_000)


def test_mistakes_are_refused_before_the_run():
    block = scint.source(1e3, 1, 1)
    Path("earlier.npz").touch()
    scint.record_truth(block, "taken.npz")
    for arguments, kind, cause in [
        ((block, "earlier.npz"), ValueError, "force=True"),
        ((block, "t.txt"), ValueError, ".npz, .csv, .mat"),
        ((block, "absent/t.npz"), OSError, "absent/t.npz"),
        ((block, "t.npz", 0), ValueError, "rate must"),
        ((scint.source(1e3, 1, 1), "taken.npz"), ValueError, "another block"),
        ((scint.limiter(), "t.npz"), TypeError, "fading blocks"),
    ]:
        with pytest.raises(kind, match=cause):
            scint.record_truth(*arguments)


def signalled(name, before="", waiting="flowgraph.wait()"):
    """Runs a script that is sent a signal twice, as by `timeout`, and returns its exit status."""
    script = f"""
import ctypes, os, signal, threading, time; from gnuradio import blocks, gr, scint
source, flowgraph = scint.source(1e4, 1, 1), gr.top_block()
{before}
scint.record_truth(source, "t.npz")
flowgraph.connect(source, blocks.throttle(8, 1e5), blocks.null_sink(8))
def send():
    while source.nitems_written(0) < 20_000:
        time.sleep(0.01)
    os.kill(os.getpid(), signal.{name}); os.kill(os.getpid(), signal.{name})
flowgraph.start()
threading.Thread(target=send, daemon=True).start()
{waiting}
"""
    status = subprocess.run([sys.executable, "-c", script], timeout=60).returncode
    assert np.allclose(scint.read_history("t.npz")[0][:200], scint.generate(1, 1, 2), atol=1e-5)
    return status


@pytest.mark.parametrize(
    ("name", "waiting"),
    [
        ("SIGTERM", "flowgraph.wait()"),
        (
            "SIGHUP",
            "lock = ctypes.create_string_buffer(64)\n"  # never back in Python, as under Qt
            "[ctypes.CDLL(None).pthread_mutex_lock(lock) for _ in range(2)]",
        ),
    ],
)
def test_a_signal_without_a_handler_ends_the_process_after_the_file_is_written(name, waiting):
    assert signalled(name, "signal.signal(signal.SIGHUP, signal.SIG_DFL)", waiting) == -getattr(
        signal, name
    )


def test_a_handler_stays_in_force_and_a_forked_child_dies_alone():
    handler = "signal.signal(signal.SIGHUP, lambda *_: flowgraph.stop())"
    waiting = """flowgraph.wait()
if not (child := os.fork()):
    time.sleep(30); os._exit(0)
os.kill(child, signal.SIGTERM)
assert os.waitpid(child, 0)[1] == signal.SIGTERM
time.sleep(0.2)"""
    assert signalled("SIGHUP", handler, waiting) == 0


def test_the_sample_rate_is_the_one_applied_or_none_if_it_changed():
    channel = scint.channel(1e3, 1, 1)
    scint.record_truth(channel, "t.npz")
    for samp_rate, stated in ((2e3, 2e3), (4e3, None)):
        channel.set_samp_rate(samp_rate)
        run(channel, x=np.ones(2000))
        assert read_history_file("t.npz").parameters.get("samp_rate") == stated


def test_a_name_that_is_taken_during_the_writing_costs_neither_file(monkeypatch):
    write = HistoryFile.write
    monkeypatch.setattr(
        HistoryFile, "write", lambda *given: (write(*given), Path("t.npz").write_text("theirs"))
    )
    channel = scint.channel(100, 1, 1)
    scint.record_truth(channel, "t.npz")
    with pytest.warns(UserWarning, match=r"the truth is in .*t\.2\.npz"):
        applied = np.r_[run(channel, x=np.ones(300)), run(channel, x=np.ones(100))]
    assert sorted(os.listdir()) == ["t.2.npz", "t.npz"] and Path("t.npz").read_text() == "theirs"
    assert np.allclose(scint.read_history("t.2.npz")[0], applied)
