"""Measurements on records whose answers are known."""

from pathlib import Path

import numpy as np
import pytest
from gnuradio import scint
from gnuradio.scint import analysis
from hypothesis import given
from hypothesis import strategies as st

from support.commands import gr_scint


@pytest.mark.parametrize(
    ("name", "s4", "lag"),
    [("S4_0.7_tau0_0.5.mat", 0.718, 0.506), ("S4_0.95_tau0_0.25.mat", 0.944, 0.253)],
)
def test_the_toolkits_histories(data, name, s4, lag):
    (found,) = gr_scint("analyze", data / "histories" / name)["histories"]
    assert (found["s4"], found["tau0"]) == pytest.approx((s4, lag), abs=1e-3)


@pytest.mark.parametrize("method", ["lag", "fit"])
@pytest.mark.parametrize("s4", [0.2, 1.0])
def test_tau0_is_recovered(s4, method):
    found = [analysis.tau0(scint.generate(s4, 0.4, 600, seed=k), 100, method) for k in range(20)]
    assert abs(np.mean(found) - 0.4) < 4 * np.std(found) / np.sqrt(19) < 0.02


@given(st.floats(1e-6, 1e6), st.floats(-3, 3))
def test_scale_and_constant_phase_do_not_matter(scale, angle):
    z = scint.generate(0.7, 0.2, 30).astype(complex)
    other = z * scale * np.exp(1j * angle)
    assert analysis.s4(other) == pytest.approx(analysis.s4(z))
    assert analysis.tau0(other, 100) == pytest.approx(analysis.tau0(z, 100))


@pytest.mark.parametrize("s4", [0.3, 0.8, 0.95, 1.0])
def test_the_models_own_histories_are_not_detrended(s4):
    assert {
        analysis.detrending_cutoff(scint.generate(s4, 0.5, 300, seed=k), 100) for k in range(20)
    } == {0}


def test_detrending_removes_doppler_and_wander_without_delay():
    z, t = scint.generate(0.5, 0.2, 600, seed=2), np.arange(60_000) / 100
    drifting = z * np.exp(2j * np.pi * (3 * t + 1e-3 * t**2 + 2 * np.sin(2 * np.pi * t / 200)))
    recovered = analysis.detrend(drifting, 100)
    assert np.allclose(np.abs(recovered), np.abs(z))
    assert analysis.tau0(drifting, 100) < 0.1
    assert analysis.tau0(recovered, 100) == pytest.approx(analysis.tau0(z, 100), rel=0.1)
    tone = np.exp(0.2j * np.sin(2 * np.pi * 0.5 * t))
    assert np.abs(analysis.detrend(tone, 100, 0.1) - tone)[3000:-3000].max() < 1e-3


def test_chi_square_has_its_textbook_size_and_rejects_another_distribution():
    fits = [analysis.chi_square(scint.generate(0.8, 0.1, 400, seed=k), 100, 0.1) for k in range(30)]
    assert (fits[0].samples, fits[0].bins) == (2000, 8)
    # Between 5 and 7 degrees of freedom, as two parameters come from the record; error 0.7.
    assert 3 < np.mean([fit.rice for fit in fits]) < 9 < np.mean([fit.nakagami for fit in fits])
    uniform = np.random.default_rng(0).uniform(0.2, 1, 2000)
    assert analysis.chi_square(uniform, 1, 0.5).rice > 50


def test_a_straight_pass_by_the_origin_is_one_canonical_fade():
    t = np.arange(-100_000, 100_001) / 1000
    z = np.clip(t, -1, 1) + 0.01j
    (fade,) = analysis.fades(z, 1000)
    power = np.mean(np.abs(z) ** 2)
    assert (fade.time, fade.depth_db) == pytest.approx((100, 10 * np.log10(power / 1e-4)))
    assert fade.length == pytest.approx(2 * np.sqrt(power / 10 - 1e-4), abs=2e-3)
    assert fade.phase_jump_deg == pytest.approx(-2 * np.degrees(np.arccos(0.1)), abs=0.5)


def test_minutes_follow_the_monitors_definitions():
    t = np.arange(9500) / 50
    depth = np.where(t < 60, 0.2, 0.6)
    phase = 0.3 * np.sin(2 * np.pi * t) + 5 * np.sin(2 * np.pi * t / 120)
    minutes = analysis.minutes(np.sqrt(1 + depth * np.sin(2 * np.pi * t)) * np.exp(1j * phase), 50)
    assert [minute.time for minute in minutes] == [60, 120, 180]
    assert [minute.s4 for minute in minutes] == pytest.approx(
        np.array([0.2, 0.6, 0.6]) / np.sqrt(2)
    )
    assert minutes[1].sigma_phi_rad == pytest.approx(0.3 / np.sqrt(2), rel=0.01)


def test_intensity_alone_gives_what_it_can():
    z = scint.generate(0.9, 0.3, 900, rate=50)
    np.savetxt(
        "i.csv",
        np.c_[np.arange(len(z)) / 50, 45 + 20 * np.log10(abs(z))],
        delimiter=",",
        header="time,C/N0 (dB-Hz)",
    )
    (found,) = gr_scint("analyze i.csv --plot i.png")["histories"]
    assert found["s4"] == pytest.approx(analysis.s4(z))
    assert found["tau0"] == pytest.approx(0.3, rel=0.1)  # 3000 tau0: a standard error of 2.5 %
    assert (
        found["tau0_fit"]
        is found["fades"][0]["phase_jump_deg"]
        is found["minutes"][0]["sigma_phi_rad"]
        is None
    )
    assert Path("i.png").stat().st_size > 20_000


@pytest.mark.parametrize(
    "options", ["--s4 0 --duration 70", "--s4 1 --duration 0.02", "--s4 1 --duration 200"]
)
def test_quiet_short_and_ordinary_records_all_plot(options):
    gr_scint(f"generate h.npz --tau0 1 {options}")
    assert gr_scint("analyze h.npz --plot h.png")["warnings"] == []
    assert Path("h.png").stat().st_size > 10_000


@pytest.mark.parametrize("z", [[], [1], [1, np.nan], [0, 0], np.ones((3, 3))])
def test_unusable_records_are_refused(z):
    with pytest.raises(ValueError, match="z must"):
        analysis.s4(z)
