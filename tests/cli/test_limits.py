"""Beyond each stated limit, a refusal comes at once: under 2 GB of memory and 10 s of CPU."""

import os
import resource
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import pytest

from support.commands import command

MODEL = "--s4 1 --tau0 0.5"


def capped(arguments):
    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))
        resource.setrlimit(resource.RLIMIT_CPU, (10, 10))

    # A BLAS reserves address space for every core, which on a large machine is over the cap.
    environment = {**os.environ, "OPENBLAS_NUM_THREADS": "1"}
    return subprocess.run(
        arguments, preexec_fn=cap, env=environment, capture_output=True, text=True
    )


def test_the_library():
    calls = {
        "scint.generate(1, 1, 1e7)": "2 GiB",
        "scint.generate(1, 0.01, 1e6)": "duration / tau0",
        "scint.generate(1, 1e-9, 1)": "one sample",
        "scint.channel(1e6, 1, 1e-7)": "one sample",
        "scint.gps_channel(1e9, [1], 1, 1)": "samp_rate",
        "scint.monitor(1e6, 1e9)": "window",
        "scint.source(1, 1, 1).set_profile(*[range(1, 1_000_002)] * 3)": "profile rows",
        "scint.tracking.track([1, 1], 1e-6)": "2 GiB",
        "scint.phase_screen.generate(1, 0.5, 1e6)": "grid points",
        "scint.phase_screen.propagate(1e4, 1e3, 1e3)": "grid points",
        "scint.sweep.grid(*[range(1, 100)] * 3)": "number of cases",
        "scint.sweep.Case(1, 1, runs=10**6)": "runs",
    }
    attempts = "".join(f"try: {call}\nexcept ValueError as error: print(error)\n" for call in calls)
    done = capped([sys.executable, "-c", "from gnuradio import scint\n" + attempts])
    assert done.returncode == 0, done.stderr
    for line, cause in zip(done.stdout.splitlines(), calls.values(), strict=True):
        assert cause in line


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (f"generate h.npz {MODEL} --duration 1e8", "2 GiB"),
        (f"generate h.npz {MODEL} --duration 2e6 --prn 1 --prn 2", ".npz file holds"),
        (f"generate h.csv {MODEL} --duration 1e5", ".csv file holds"),
        (f"generate h.mat {MODEL} --duration 2e6", ".mat file holds"),
        (f"generate h.cmd {MODEL} --duration 1e6 --prn 1", "lines"),
        (f"apply huge out --format ci8 --rate 1e3 {MODEL} --truth t.csv", ".csv file holds"),
        ("apply huge out --format ci8 --rate 1e6 --profile huge", "128 MiB"),
        (f"apply huge.sigmf-meta out {MODEL}", "32 MiB"),
        ("analyze huge", "128 MiB"),
        ("analyze /dev/zero", "128 MiB"),
        ("analyze bomb.npz", "bomb.npz cannot be read"),
        ("evaluate huge.dat --truth small.npz --rate 1e6", "2 GiB"),
        ("demo --duration 1e6", "duration"),
        ("sweep s.csv --s4 0:1:1e-9 --tau0 1", "1000 steps"),
    ],
)
def test_the_command_line(line, cause):
    for name in ("huge", "huge.sigmf-meta", "huge.dat"):
        Path(name).touch()
        os.truncate(name, 10**10)  # sparse
    np.savez("small.npz", t=[0, 1], z=[1, 1])
    with zipfile.ZipFile("bomb.npz", "w") as archive, archive.open("z.npy", "w") as member:
        np.lib.format.write_array_header_1_0(
            member, {"descr": "<c16", "fortran_order": False, "shape": (10**12,)}
        )
    done = capped(command(line))
    assert done.returncode in (1, 2) and cause in done.stderr and done.stderr.count("\n") == 1
