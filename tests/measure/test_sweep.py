"""Sweeps: their numbers, their executors, and interruption."""

import contextlib
import csv
import itertools
import multiprocessing
import signal
import subprocess
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from gnuradio import scint
from gnuradio.scint import sweep
from gnuradio.scint.cli import sweep as sweep_command
from gnuradio.scint.jobs import sweep as sweep_job

from support.commands import command, gr_scint, refusal

GRID = (
    "--s4 0.5:1:0.25 --tau0 0.3 --cn0 40,50 --detector atan --detector pilot --duration 20 --runs 3"
)


def test_a_row_is_the_testbeds_own_result():
    (row,) = sweep.run([sweep.Case(1, 0.3, 45, duration=100, runs=5, seed=2)])
    results = [
        scint.tracking.track(
            scint.generate(1, 0.3, 100, 1000, 2, k), 1000, cn0=45, seed=2, stream=k
        )
        for k in range(5)
    ]
    sigmas = [result.sigma_phi_deg for result in results]
    assert row.slips == sum(result.slips for result in results) == pytest.approx(500 / row.ts)
    assert row.sigma_phi_high == pytest.approx(
        np.mean(sigmas) + 2.7764 * np.std(sigmas, ddof=1) / np.sqrt(5), rel=1e-4
    )


def test_the_intervals_cover_the_truth_and_no_slip_gives_a_bound():
    rows = list(
        sweep.run(sweep.Case(1, 0.3, duration=20, runs=5, seed=seed) for seed in range(100))
    )
    ts = 100 * len(rows) / sum(row.slips for row in rows)
    assert sum(row.ts_low < ts < row.ts_high for row in rows) >= 87  # 95 less 4 standard errors
    (quiet,) = sweep.run([sweep.Case(0.1, 1, duration=10)])
    assert (quiet.ts, quiet.ts_low) == (np.inf, pytest.approx(100 / -np.log(0.025)))


def test_results_do_not_depend_on_the_executor():
    cases = sweep.grid([0.7, 1], [0.2, 0.5], 45, duration=20, runs=2)
    with (
        ThreadPoolExecutor(1) as one,
        ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as two,
    ):
        assert set(sweep.run(cases, one)) == set(sweep.run(cases, two)) == set(sweep.run(cases))


def test_the_command_here_and_on_a_loopback_cluster():
    distributed = pytest.importorskip("distributed")
    gr_scint(f"sweep here.csv {GRID}")
    assert len(list(csv.DictReader(Path("here.csv").read_text().splitlines()))) == 12
    assert Path("here.png").stat().st_size > 20_000
    with distributed.LocalCluster(
        n_workers=2, processes=False, protocol="tcp", host="127.0.0.1", dashboard_address=None
    ) as cluster:
        gr_scint(f"sweep there.csv {GRID} --scheduler", cluster.scheduler_address)
        assert sum(worker.state.executed_count for worker in cluster.workers.values()) == 12
    assert Path("there.csv").read_text() == Path("here.csv").read_text()


def test_an_interrupted_sweep_keeps_its_rows_and_resumes():
    grid = "--s4 0.5:1:0.02 --tau0 0.3 --duration 300 --runs 5"
    with subprocess.Popen(
        command(f"sweep cut.csv {grid}"),
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        while not Path("cut.csv").exists() or Path("cut.csv").read_text().count("\n") < 3:
            assert process.poll() is None
            time.sleep(0.005)
        process.send_signal(signal.SIGINT)
        assert process.wait(30) == 130 and b"--resume" in process.stderr.read()
    kept = Path("cut.csv").read_text().splitlines()
    assert 3 <= len(kept) < 27
    assert "same options" in refusal(f"sweep cut.csv {grid} --seed 1 --resume")
    gr_scint(f"sweep cut.csv {grid} --resume")
    gr_scint(f"sweep whole.csv {grid}")
    assert Path("cut.csv").read_text() == Path("whole.csv").read_text()
    assert set(kept) < set(Path("whole.csv").read_text().splitlines())


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--s4 1,2", "s4 must"),
        ("--s4 a", "numbers such as"),
        ("--s4 1 --detector x", "detector must"),
        ("--s4 1 --runs 1", "runs must"),
    ],
)
def test_mistakes_are_refused_before_any_work(options, cause):
    assert cause in refusal(f"sweep s.csv --tau0 1 {options}")
    assert not list(Path().iterdir())


def test_resume_replaces_its_own_plot_and_no_other():
    small = "sweep s.csv --tau0 0.3 --duration 2 --runs 2 --resume --s4"
    gr_scint(f"{small} 0.5")
    Path("s.csv").chmod(0o600)
    first = Path("s.png").read_bytes()
    gr_scint(f"{small} 0.5,1")
    assert Path("s.png").read_bytes() != first and Path("s.csv").stat().st_mode & 0o777 == 0o600

    table = Path("s.csv").read_text()
    for plot, option in (("other.png", "--plot other.png"), ("s.png", "")):
        Path(plot).write_bytes(first)
        assert "--force" in refusal(f"{small} 0.5,0.7,1 {option}")
        assert Path(plot).read_bytes() == first and Path("s.csv").read_text() == table


def test_a_table_that_appears_while_the_cluster_connects_is_left_alone(monkeypatch):
    @contextlib.contextmanager
    def slow_cluster(_):
        Path("s.csv").write_text("another run's")
        yield None

    monkeypatch.setattr(sweep_job, "_executor", slow_cluster)
    with pytest.raises(ValueError, match="--force"):
        sweep_command.sweep(["s.csv", "--s4=1", "--tau0=1", "--duration=1"], standalone_mode=False)
    assert Path("s.csv").read_text() == "another run's"


@pytest.mark.parametrize("detector", scint.tracking.DETECTORS)
@pytest.mark.parametrize("order", [2, 3])
def test_a_worse_signal_never_scores_better(detector, order):
    cases = sweep.grid(1, 0.5, [45, 35, 30, 25, 20, 10, 0], 10, detector, order=order, duration=40)
    rows = sorted(sweep.run(cases), key=lambda row: -row.case.cn0)
    for better, worse in itertools.combinations(rows, 2):
        assert worse.ts_low <= better.ts_high and worse.sigma_phi_high >= better.sigma_phi_low
    assert rows[0].ts > 1 and rows[0].locked > 0.9
    assert rows[-1].ts < 0.2 and rows[-1].losses > 0


def test_loss_of_lock_reaches_the_table_and_no_jitter_is_negative():
    options = "sweep s.csv --s4 0.8 --tau0 0.5 --cn0 10,45 --duration 10 --runs 2"
    result = gr_scint(options)
    assert "lost lock in 1 of 2 cases" in result["warnings"][0]
    lost, held = csv.DictReader(Path("s.csv").read_text().splitlines())
    assert int(lost["losses"]) >= 2 and float(lost["locked"]) < 0.5
    assert (held["losses"], held["locked"], held["sigma_phi_low"]) == ("0", "1.0", "0.0")
    assert gr_scint(f"{options} --resume")["rows"] == result["rows"]
