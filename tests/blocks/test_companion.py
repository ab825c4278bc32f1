"""The examples that need no radio, opened in the real GNU Radio Companion."""

import itertools
import json
import os
import shutil
import subprocess
import sys

import numpy as np
import pytest

from support.paths import ROOT

NAMES = ["live_fading", "real_if", "single_satellite", "two_bands", "whole_sky"]


@pytest.fixture(scope="module")
def canvases(tmp_path_factory):
    if not shutil.which("xvfb-run"):
        pytest.skip("needs xvfb")
    folder = tmp_path_factory.mktemp("companion")
    display = str(100 + os.getpid() % 5000)  # parallel tests would race for one
    runner = [sys.executable, ROOT / "tests/support/companion_runner.py"]
    done = subprocess.run(
        ["xvfb-run", "-a", "-n", display, *runner, *(ROOT / f"examples/{n}.grc" for n in NAMES)],
        capture_output=True,
        text=True,
        timeout=120,
        env={**os.environ, "GRC_PREFS_PATH": str(folder / "grc.conf"), "TMPDIR": str(folder)},
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return json.loads(done.stdout.splitlines()[-1])


def path_of(wire):
    """Points along the Bezier curve that Companion draws, as x + iy."""
    start, end = complex(*wire["start"]), complex(*wire["end"])
    t = np.linspace(0, 1, 200)
    weights = (1 - t) ** 3, 3 * (1 - t) ** 2 * t, 3 * (1 - t) * t**2, t**3
    return np.array([start + 15, start + 50, end - 50, end - 15]) @ np.array(weights)


def test_companion_opens_every_example_whole(canvases):
    assert sorted(canvases) == NAMES
    for canvas in canvases.values():
        assert canvas["errors"] == canvas["missing"] == canvas["deprecated"] == []
        assert "scope" in canvas["boxes"]


@pytest.mark.parametrize("name", NAMES)
def test_blocks_are_in_view_and_apart(canvases, name):
    boxes = canvases[name]["boxes"]
    for block, (left, top, right, bottom) in boxes.items():
        assert 0 <= left < right - 30 and right <= 1300 and 0 <= top < bottom <= 600, block
    for (one, a), (other, b) in itertools.combinations(boxes.items(), 2):
        assert a[2] < b[0] or b[2] < a[0] or a[3] < b[1] or b[3] < a[1], (one, other)


@pytest.mark.parametrize("name", NAMES)
def test_wires_run_left_to_right_and_cross_nothing(canvases, name):
    boxes, wires = canvases[name]["boxes"], canvases[name]["wires"]
    assert len(wires) >= 5
    for wire in wires:
        assert wire["start"][0] < wire["end"][0], wire
        x, y = path_of(wire).real, path_of(wire).imag
        for block in boxes.keys() - wire["blocks"]:
            left, top, right, bottom = boxes[block]
            assert not any((left < x) & (x < right) & (top < y) & (y < bottom)), (wire, block)
    for one, other in itertools.combinations(wires, 2):
        if one["start"] != other["start"]:
            assert abs(path_of(one)[:, None] - path_of(other)).min() > 4, (one, other)
