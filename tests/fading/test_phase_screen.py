"""The phase screens against scattering theory."""

from pathlib import Path

import numpy as np
import pytest
from gnuradio import scint
from gnuradio.scint import analysis, phase_screen
from gnuradio.scint.phase_screen import Geometry, _screens, generate, propagate
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import signal, special, stats

from support.commands import gr_scint, refusal

L1, LIGHT = 1575.42e6, 299792458.0
BANDS = ("L1", "L2", "L5")


@pytest.mark.filterwarnings("error")
@settings(max_examples=25)
@given(
    st.floats(0.01, 1.1),
    st.floats(0.2, 3),
    st.integers(0, 2**64 - 1),
    st.sampled_from(["L1", "L5", 4e8]),
)
def test_s4_and_tau0_are_the_ones_asked_for(s4, tau0, seed, band):
    z = generate(s4, tau0, 600, bands=[band], seed=seed)[band]
    assert len(z) == 60_000 and abs(analysis.s4(z) - s4) < 0.02
    assert analysis.tau0(z, 100) == pytest.approx(tau0, rel=0.1)


def test_detrending_changes_only_the_phase_and_analysis_finds_the_same_tau0():
    raw, detrended = (generate(0.6, 0.5, 600, detrend=each)["L1"] for each in (False, True))
    assert np.allclose(np.abs(raw), np.abs(detrended), atol=2e-3)
    assert abs(raw.mean()) < 0.2 < 0.85 < abs(detrended.mean())
    assert analysis.analyze(raw, 100).tau0 == pytest.approx(0.5, rel=0.1)


@pytest.mark.parametrize("strength", [0.5, 10, 60])
def test_mean_intensity_is_one_without_any_scaling(strength):
    screens = _screens.Screens(Geometry(), _screens.grid_step(Geometry(), strength, [L1]), 1, 0, 0)
    assert np.mean(np.abs(screens.field(strength, L1)) ** 2, dtype=float) == pytest.approx(
        1, abs=1e-5
    )
    # A record is part of the grid. Refraction moves up to 1 km of its 120 across its ends.
    for z in propagate(strength, 200, 600, bands=BANDS).values():
        assert np.mean(np.abs(z) ** 2) == pytest.approx(1, abs=1 / 120)


@pytest.mark.parametrize(("screens", "index"), [(1, 3.4), (2, 3.4), (1, 2.5)])
def test_weak_scatter_has_the_closed_form_s4(screens, index):
    """Rino (1979), for a Fresnel scale far below the outer scale."""
    strength, outer_scale = 0.3, 20e3
    q0, k = 2 * np.pi / outer_scale, 2 * np.pi * L1 / LIGHT
    level = strength**2 * q0 ** (index - 1) / special.beta(0.5, (index - 1) / 2)
    nu = (index - 1) / 2
    sine_integral = np.pi / (4 * special.gamma(nu + 1) * np.sin(np.pi * nu / 2))
    expected = np.sqrt(
        sum(4 * level * (h / k) ** nu * sine_integral for h in (350e3, 250e3)[:screens])
    )
    geometry = Geometry(screens=screens, outer_scale=outer_scale, spectral_index=index)
    # 4000 km hold 15,000 Fresnel zones: a standard error of 0.6 %.
    z = propagate(strength, 1000, 4000, geometry=geometry)["L1"]
    assert analysis.s4(z) == pytest.approx(expected, rel=0.025)


def test_weak_scatter_has_its_fresnel_minima():
    z = propagate(0.5, 100, 20_000, rate=20, geometry=Geometry(screens=1))["L1"]
    f, density = signal.welch(np.abs(z) ** 2, 20, nperseg=8192)
    minima = 100 * np.sqrt(np.arange(1, 6) / (350e3 * LIGHT / L1))
    for minimum in minima:
        near = np.abs(f - minimum) < 0.04
        assert f[near][np.argmin(density[near])] == pytest.approx(minimum, abs=2 * f[1])
        assert density[near].min() < density[near].max() / 20


def test_weak_s4_falls_as_frequency_to_the_1_6():
    frequencies = [0.8e9, 1.2e9, 1.6e9, 2.4e9]
    z = propagate(0.2, 1000, 2000, bands=frequencies)
    slope = np.polyfit(np.log(frequencies), np.log([analysis.s4(each) for each in z.values()]), 1)[
        0
    ]
    assert slope == pytest.approx(-1.6, abs=0.03)


def test_very_strong_scatter_tends_to_rayleigh():
    distances, s4s = [], []
    for strength in (25, 100, 400):
        z = propagate(strength, 100, 3000, rate=10)["L1"]
        distances.append(stats.kstest(np.abs(z) ** 2, "expon").statistic)
        s4s.append(analysis.s4(z))
    # The approach is slow: the large scales go on focusing.
    assert distances == sorted(distances, reverse=True) and distances[-1] < 0.02
    assert s4s == sorted(s4s, reverse=True) and s4s[-1] == pytest.approx(1, abs=0.07)


def test_correlation_between_bands_falls_with_separation_and_strength():
    pairs = np.array(
        [
            np.corrcoef(np.abs(list(propagate(s, 200, 2000, bands=BANDS).values())) ** 2)
            for s in (1, 5, 10, 20)
        ]
    )
    l1_l2, l1_l5, l2_l5 = pairs[:, 0, 1], pairs[:, 0, 2], pairs[:, 1, 2]
    assert np.all(l1_l5 < l1_l2) and np.all(l1_l2 < l2_l5)
    assert np.all(np.diff([l1_l2, l1_l5, l2_l5]) < 0) and l1_l2[0] > 0.9


@pytest.mark.parametrize("strength", [1, 15, 200])
def test_a_finer_grid_gives_the_same_field_and_a_coarser_one_does_not(strength):
    step = _screens.grid_step(Geometry(), strength, [L1])

    def field(coarseness):
        spacing = step * coarseness
        screens = _screens.Screens(Geometry(), spacing, 2**18 * step - 4.5 * spacing, 0, 0)
        return screens.field(strength, 1176.45e6)[:: round(8 / coarseness)]

    # Only the screens' own tail beyond Nyquist may be lost, and as much again folded back.
    q0, nyquist = 2 * np.pi / 7e3, np.pi / step
    tail = (
        2
        * (strength * L1 / 1176.45e6) ** 2
        * (q0 / nyquist) ** 2.4
        / (1.2 * special.beta(0.5, 1.2))
    )
    errors = [np.mean(np.abs(field(coarseness) - field(0.25)) ** 2) for coarseness in (1, 8)]
    assert errors[0] < 2 * tail < 1e-3 and errors[1] > 50 * errors[0]
    assert step < np.sqrt(250e3 * LIGHT / L1) / 20


def test_a_seed_names_the_screens_whatever_the_rate_and_the_other_bands():
    z = generate(0.7, 0.5, 100, bands=["L1", "E1", "e5a", 1176.45e6], seed=3)
    assert np.array_equal(z["L1"], z["E1"]) and np.array_equal(z["e5a"], z[1176.45e6])
    assert np.abs(generate(0.7, 0.5, 100, 1000, seed=3)["L1"][::10] - z["L1"]).max() < 1e-5
    other = generate(0.7, 0.5, 100, seed=3, stream=1)["L1"]
    assert abs(np.corrcoef(np.abs(other), np.abs(z["L1"]))[0, 1]) < 0.25  # 200 tau0


def test_a_published_seed_keeps_its_screens():
    """Never update these: users' results depend on them."""
    assert (
        np.abs(
            generate(0.8, 0.8, 600, seed=2009)["L1"][[0, 30_000, -1]]
            - [0.02872 - 0.46981j, 0.86145 - 0.23227j, -0.4559 + 0.47274j]
        ).max()
        < 2e-3
    )
    assert (
        np.abs(
            propagate(8, 100, 600, seed=2009)["L1"][[0, 30_000, -1]]
            - [-0.29843 + 0.52424j, -0.03434 - 0.82288j, 1.12294 + 0.63576j]
        ).max()
        < 1e-4
    )


@pytest.mark.parametrize(
    ("bad", "cause"),
    [
        ({"s4": 1.6}, r"between 0 and about 1\.[12]"),
        ({"s4": -1}, "s4 must"),
        ({"s4": np.nan}, "s4 must"),
        ({"tau0": 0}, "tau0 must"),
        ({"bands": ["L9"]}, "band must"),
        ({"bands": []}, "number of bands"),
        ({"duration": 1e6}, "grid points"),
    ],
)
def test_bad_values_are_refused_by_name(bad, cause):
    with pytest.raises(ValueError, match=cause):
        generate(**{"s4": 0.5, "tau0": 0.5, "duration": 600, **bad})


def test_a_screen_below_the_ground_is_refused():
    with pytest.raises(ValueError, match="spacing"):
        phase_screen.Geometry(screens=5)


SCREENS = "--model phase-screen --band L1 --band L2 --prn 8 --prn 2 "
SCREENS += "--s4 0.6 --tau0 0.5 --duration 5 --seed 1"


@pytest.mark.parametrize("name", ["h.npz", "h.csv", "h.mat"])
def test_the_command_writes_every_band_of_every_prn(name):
    gr_scint(f"generate {name} {SCREENS} --height 400e3")
    expected = generate(
        0.6, 0.5, 5, bands=["L1", "L2"], seed=1, stream=2, geometry=Geometry(height=400e3)
    )
    for band, z in expected.items():
        assert np.allclose(scint.read_history(name, 2, band)[0], z)


def test_l1_and_l2_in_one_spirent_file():
    gr_scint(f"generate u.cmd {SCREENS}")
    rows = [line.split(",") for line in Path("u.cmd").read_text().splitlines()[1:]]
    assert [(row[8], row[4]) for row in rows] == [
        ("0", "02"),
        ("0", "08"),
        ("1", "02"),
        ("1", "08"),
    ] * 501
    z = generate(0.6, 0.5, 5, bands=["L1", "L2"], seed=1, stream=8, average=True)["L2"]
    metres = np.unwrap(np.angle(z)) * LIGHT / 1227.6e6 / (2 * np.pi)
    assert np.abs(np.array([row[11] for row in rows[3:-4:4]], float) - metres).max() < 5.1e-4


def test_physical_parameters_and_pointers_between_the_models():
    gr_scint("generate h.npz --model phase-screen --strength 4 --drift-speed 90 --duration 5")
    assert np.array_equal(scint.read_history("h.npz")[0], propagate(4, 90, 5)["L1"])
    for options in ("--s4 1 --band L1 --band L2", "--s4 1.05", "--s4 1 --height 3e5"):
        assert "--model phase-screen" in refusal(f"generate x.npz --tau0 1 --duration 5 {options}")
