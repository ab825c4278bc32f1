"""`analyze` on two records of the real sky, against the definitions applied to their rows."""

import runpy

import numpy as np
import pytest
from gnuradio.scint.jobs.analyze import AnalyzeOptions, run
from gnuradio.scint.jobs.listener import Listener

from support.paths import ROOT


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("name", "s4"), [("prn02_strong", 0.927), ("prn08_weak", 0.341)])
def test_s4_lag_and_fades(data, name, s4):
    path = data / f"measured/copex_{name}_10Hz.csv"
    (measured,) = run(str(path), AnalyzeOptions(), None, Listener())
    found = measured.found
    power = 10 ** (np.loadtxt(path, delimiter=",", skiprows=1)[:, 1] / 10)
    power /= power.mean()
    assert found.s4 == pytest.approx(power.std()) == pytest.approx(s4, abs=5e-4)
    covariance = np.correlate(power - 1, power - 1, "full")[len(power) - 1 :]
    first_below = np.argmax(covariance < covariance[0] / np.e)
    assert first_below - 1 <= 10 * found.intensity_time <= first_below
    below = power < 0.1
    assert len(found.fades) == np.sum(below & ~np.r_[False, below[:-1]])
    assert sum(fade.length for fade in found.fades) == pytest.approx(below.sum() / 10)
    assert all(np.isnan(minute.sigma_phi_rad) for minute in found.minutes)


def test_the_manuals_measured_figures_are_the_scripts(data, monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "examples")
    script = runpy.run_path(str(ROOT / "examples/validate.py"))
    table = script["measured_fades"]([data / "measured/copex_prn02_strong_10Hz.csv"], runs=1)
    page = (ROOT / "docs/validation.md").read_text("utf-8")
    assert len(table.splitlines()) == 6
    for line in table.splitlines():
        assert "|".join(line.split("|")[:4]) in page
