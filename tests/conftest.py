import ctypes
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from support.commands import soapy_environment
from support.paths import BUILD, ROOT

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=40,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

# NumPy's threads would spin in each of the many processes, and take the other worker's core.
os.environ["OPENBLAS_NUM_THREADS"] = "1"
# Arrays of samples are large, and the kernel would take as long to hand out new pages for each as
# the test takes. So glibc is told to map none by itself, and to keep what is freed.
_TRIM_THRESHOLD, _MMAP_MAX = -1, -4
ctypes.CDLL(None).mallopt(_MMAP_MAX, 0)
ctypes.CDLL(None).mallopt(_TRIM_THRESHOLD, 2**31 - 1)
# The same for pytest under ./run and under ctest.
os.environ["PATH"] = f"{BUILD / 'bin'}:{os.environ['PATH']}"
os.environ["GRC_BLOCKS_PATH"] = f"{ROOT / 'grc'}:{BUILD / 'grc'}"


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    yield
    for path in tmp_path.iterdir():  # pytest keeps old folders, and recordings are large
        if path.is_file() and path.stat().st_size > 10**7:
            path.unlink()


@pytest.fixture(scope="session")
def data():
    folder = os.environ.get("GR_SCINT_TEST_DATA")
    if not folder:
        pytest.skip("GR_SCINT_TEST_DATA is not set")
    return ROOT / Path(folder)


@pytest.fixture(scope="session")
def compiled(tmp_path_factory):
    folder = tmp_path_factory.mktemp("compiled")
    subprocess.run(
        ["grcc", "-o", folder, *ROOT.glob("examples/*.grc")],
        check=True,
        capture_output=True,
    )
    return folder


@pytest.fixture
def drive(compiled):
    if not shutil.which("xvfb-run"):
        pytest.skip("needs xvfb")

    def drive(name, code, **settings):
        shutil.copytree(compiled, ".", dirs_exist_ok=True)
        runner = [
            sys.executable,
            ROOT / "tests/support/flowgraph_runner.py",
            name,
            json.dumps(settings),
            code,
        ]
        display = str(100 + os.getpid() % 5000)  # parallel tests would race for one
        done = subprocess.run(
            ["xvfb-run", "-a", "-n", display, *runner],
            capture_output=True,
            text=True,
            timeout=120,
            env={**os.environ, **soapy_environment(), "XDG_CONFIG_HOME": os.getcwd()},
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return json.loads(done.stdout.splitlines()[-1])

    return drive
