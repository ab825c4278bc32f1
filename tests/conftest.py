import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

import support

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=40,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

# The same for pytest under ./run and under ctest.
os.environ["PATH"] = f"{support.BUILD / 'bin'}:{os.environ['PATH']}"
os.environ["GRC_BLOCKS_PATH"] = str(support.ROOT / "grc")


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
    return support.ROOT / Path(folder)
