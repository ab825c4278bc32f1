"""The tutorial, run as a reader would paste it."""

import re
import shutil
import subprocess
from pathlib import Path

import pytest
from gnuradio import scint

from support.paths import ROOT

PAGE = (ROOT / "docs/tutorial.md").read_text()


def scores_in(text):
    """The table that `evaluate` prints: its headings, and each PRN's row."""
    heading, *rows = (
        re.search(r"^sat  signal  scored.*\n(?:G\d\d .*\n)+", text, re.M).group().splitlines()
    )
    names = re.split(r"  +", heading)
    cells = [re.split(r"  +", row.strip()) for row in rows]
    return names, {int(row[0][1:]): dict(zip(names, row, strict=True)) for row in cells}


@pytest.mark.skipif(not shutil.which("gnss-sdr"), reason="needs gnss-sdr")
def test_the_tutorial_makes_only_the_faded_satellite_slip():
    script = "".join(re.findall(r"^```sh\n(.*?)^```", PAGE, re.S | re.M))
    done = subprocess.run(
        ["bash", "-ec", script], stdin=subprocess.DEVNULL, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
    assert not re.search(r"^WARNING: (?!Logging)", done.stderr, re.M), done.stderr
    names, scores = scores_in(done.stdout)
    shown_names, shown = scores_in(PAGE)
    assert (names, scores.keys()) == (shown_names, shown.keys())

    # GNSS-SDR's runs differ, so this asks for the page's conclusions and not for its digits.
    quiet, faded = scores[3], scores[21]
    assert float(quiet["scored (s)"]) > 20 and float(faded["scored (s)"]) > 20
    assert float(quiet["measured"]) < 0.15 and quiet["slips"] == "0"
    assert float(faded["S4 true"]) == pytest.approx(1, abs=0.2)
    assert float(faded["measured"]) == pytest.approx(float(faded["S4 true"]), abs=0.1)
    assert float(faded["power corr."]) > 0.9 and int(faded["slips"]) > 0
    # The last digit may round either way.
    assert float(faded["Te (s)"]) == pytest.approx(float(shown[21]["Te (s)"]), abs=0.11)
    assert Path("slips.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("name", ["mild", "moderate", "severe"])
def test_the_suggested_settings_have_the_te_shown(name):
    row = re.search(rf"^\| {name} \|(.*)\|$", PAGE, re.M).group(1)
    s4, tau0, *shown = map(float, row.split("|"))
    assert shown == [float(f"{scint.theory.bit_error_time(s4, tau0, cn0):.2g}") for cn0 in (45, 35)]
