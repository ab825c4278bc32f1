"""Files that releases wrote. Every later release must open them: never regenerate released/."""

import runpy
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from gnuradio import scint

from support.commands import gr_scint
from support.flowgraphs import run
from support.parsers import RELEASED
from support.samples import read_iq

MODEL = "--s4 0.8 --tau0 0.8 --seed 2009"


@pytest.fixture(autouse=True)
def copies(in_empty_folder):
    shutil.copytree(RELEASED, ".", dirs_exist_ok=True)


def history(stream):
    return scint.generate(0.8, 0.8, 0.05, seed=2009, stream=stream)


@pytest.mark.parametrize(
    ("name", "prn"),
    [("history.npz", 3), ("history.csv", 21), ("history.mat", 21), ("single.npz", 0)],
)
def test_histories(name, prn):
    z, rate = scint.read_history(name, prn, "L1")
    assert rate == 100 and np.allclose(z, history(prn), atol=1e-5)


@pytest.mark.parametrize("suffix", ["npz", "csv", "mat"])
def test_histories_of_version_2(suffix):
    path = RELEASED.with_name("2") / f"history.{suffix}"
    for name, stream in (("E05", 1305), (5, 5), ("C05", 1405), ("J02", 1194)):
        z, rate = scint.read_history(path, name, "L5")
        assert rate == 100 and np.allclose(z, history(stream), atol=1e-5)


def test_any_prn_reads_a_history_that_names_none():
    assert np.allclose(scint.read_history("single.npz", prn=120)[0], history(0), atol=1e-5)
    np.ones(5, np.complex64).tofile("in")
    scint.apply("in", "out", format="cf32", rate=100, history="single.npz", prn="120")
    assert np.allclose(np.fromfile("out", np.complex64), history(0), atol=1e-5)
    with pytest.raises(ValueError, match="120"):
        scint.read_history("history.npz", prn=120)


def test_a_gps_history_is_still_written_as_version_1():
    gr_scint(f"generate new.csv {MODEL} --duration 0.05 --prn 3 --prn 21 --band L1")
    new, old = (Path(name).read_text().splitlines() for name in ("new.csv", "history.csv"))
    assert (new[0], new[2]) == (old[0], old[2])


def test_sigmf():
    assert gr_scint("apply recording.sigmf-meta out --s4 0 --tau0 1")["warnings"] == []
    assert np.abs(read_iq("out") - 1000 * history(0)).max() < 0.72


def test_spirent():
    gr_scint(f"generate new.cmd {MODEL} --duration 0.05 --prn 3 --onset 60")
    assert Path("new.cmd").read_text() == Path("actions.cmd").read_text()


def test_sweep():
    earlier = Path("sweep.csv").read_text().splitlines()
    gr_scint("sweep sweep.csv --s4 0.8,1,0.5 --tau0 0.5 --cn0 45 --duration 10 --runs 2 --resume")
    assert Path("sweep.csv").read_text().splitlines()[:-1] == earlier


def test_flowgraph_and_profile():
    subprocess.run(["grcc", "-o", ".", "every_block.grc"], check=True, capture_output=True)
    saved = runpy.run_path("every_block.py")["every_block"]()
    saved.run()
    expected = run(
        scint.gps_source(2e6, 5, 100, seed=1, delay=0.01),
        scint.channel(2e6, 1, 0.5, seed=3, stream=4),
        scint.replay(2e6, history(21), 100, repeat=True),
        scint.thermal_noise(2e6, 90, carrier_power=0.5, seed=5),
        scint.limiter(backoff_db=12),
        n=40_000,
    )
    assert np.allclose(saved.sink.data(), expected, atol=1e-5)
    assert (saved.z.s4(), saved.z.tau0(), saved.satellites.prns()) == (1, 0.5, [5])
    assert saved.monitor.s4() > 0
