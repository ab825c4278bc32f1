"""`apply` and `gnss_channel` on every system and band, and `--sat all`."""

import json
import re
import subprocess
from pathlib import Path

import numpy as np
import pytest
from gnuradio import scint
from gnuradio.scint.formats.histories import csv_file
from gnuradio.scint.formats.histories.files import read_history_file

from support.commands import gr_scint, refusal
from support.gnss_composites import error_of, signals
from support.gps_composites import composite, through
from support.paths import ROOT
from support.samples import noise, write_iq

RATE = 2.6e6  # too low for E1 and B1C, whose search is the slow one
RAW = {"format": "cf32", "rate": RATE}
STREAMS = {"G03": 3, "J02": 194, "S37": 137}
EXACT = 10**-2.7  # 20 ms correlations at 45 dB-Hz


def output():
    return np.fromfile("out", np.complex64)


def labels(path):
    return [series.label for series in read_history_file(path).series]


@pytest.fixture(scope="module")
def sky(tmp_path_factory):
    parts = signals(RATE, 1, dict.fromkeys(STREAMS, ("L1CA", 0)))
    parts["J02"] *= 2
    x, path = composite(parts, RATE), tmp_path_factory.mktemp("sky") / "in"
    x.tofile(path)
    return parts, x, path


def test_all_fades_what_is_there_and_a_named_satellite_overrides_it(sky):
    parts, x, path = sky
    line = "--format cf32 --rate 2.6e6 --sat ALL --s4 1 --tau0 0.5 --sat s37:0.5:1 --truth t.mat"
    result = gr_scint(f"apply {path} out {line}")
    assert result["warnings"] == []
    rows = {each["satellite"]: each for each in result["satellites"]}
    assert rows.keys() == STREAMS.keys()
    assert labels("t.mat") == ["S37 L1", "G03 L1", "J02 L1"]
    for name, stream in STREAMS.items():
        z = scint.generate(*((0.5, 1) if name == "S37" else (1, 0.5)), 1, stream=stream)
        assert error_of(z, parts[name], x, output(), RATE) < EXACT
        assert np.allclose(scint.read_history("t.mat", name)[0], z, atol=1e-5)
        assert (rows[name]["signal"], rows[name]["faded"]) == ("L1CA", [[0, 1]])
        assert rows[name]["error_db"] < -25


def test_a_satellite_that_rises_is_faded_and_joins_the_truth():
    parts = signals(RATE, 14, {"G03": ("L1CA", 0), "G22": ("L1CA", 0)})
    parts["G22"][: round(3 * RATE)] = 0
    x = composite(parts, RATE)
    x.tofile("in")
    result = scint.apply("in", "out", sat="all:1:0.5", truth="t.npz", **RAW)
    assert result.warnings == [] and labels("t.npz") == ["G03 L1", "G22 L1"]
    z = scint.read_history("t.npz", 22)[0]
    assert np.all(z[:300] == 1)
    assert np.allclose(z[1300:], scint.generate(1, 0.5, 14, stream=22)[1300:], atol=1e-5)
    later = slice(round(3 * RATE), None)
    assert error_of(z[300:], parts["G22"][later], x[later], output()[later], RATE) < EXACT


def test_all_warns_of_a_satellite_whose_fading_never_came_in():
    parts = signals(RATE, 0.3, {"G03": ("L1CA", 0)})
    parts["G03"][: round(0.05 * RATE)] = 0
    composite(parts, RATE, cn0=50).tofile("in")
    result = scint.apply("in", "out", sat="all:1:0.5", truth="t.npz", **RAW)
    applied, asked = scint.read_history("t.npz", 3)[0], scint.generate(1, 0.5, 0.3, stream=3)
    assert abs(applied - 1).max() < abs(asked - 1).max() / 2
    assert [each.split(".")[0] for each in result.warnings] == ["ONLY PARTLY FADED: G03"]


def test_absent_satellites_do_not_count_against_the_truths_size(sky, monkeypatch):
    monkeypatch.setattr(csv_file, "max_rows", lambda count: 300 // count)
    result = scint.apply(sky[2], "out", sat="all:1:0.5", truth="t.csv", **RAW)
    assert result.warnings == [] and len(read_history_file("t.csv")) == 100


def test_all_in_noise_is_one_warning_and_a_truth_of_ones():
    x = noise(round(0.3 * RATE))
    x.tofile("in")
    result = gr_scint("apply in out --format cf32 --rate 2.6e6 --sat all:1:1 --truth t.npz")
    (warning,) = result["warnings"]
    assert "NOTHING WAS FADED" in warning and result["satellites"] == []
    assert np.array_equal(output(), x) and np.all(scint.read_history("t.npz")[0] == np.ones(30))


@pytest.mark.parametrize("option", ["profile", "history"])
def test_all_with_a_file_fades_those_that_it_has_and_names_the_rest(sky, option):
    parts, x, path = sky
    Path("p.csv").write_text("sat,time,s4,tau0\nJ02,0,1,0.5\nG03,0,1,0.5\nE07,0,1,1\nG09,0,1,1\n")
    gr_scint("generate h.csv --profile p.csv --duration 2")
    given = {option: f"{option[0]}.csv"}
    (warning,) = scint.apply(path, "out", sat="all", truth="t.npz", **given, **RAW).warnings
    assert warning.endswith("nothing for them: S37") and labels("t.npz") == ["G03 L1", "J02 L1"]
    for name, stream in STREAMS.items():
        z = scint.generate(float(name != "S37"), 0.5, 1, stream=stream)
        assert error_of(z, parts[name], x, output(), RATE) < EXACT


def test_a_profile_skips_satellites_that_the_band_cannot_hold(sky):
    Path("p.csv").write_text("sat,time,s4,tau0\nJ02,0,1,0.5\nE07,0,1,1\nR01,0,1,1\n")
    result = scint.apply(sky[2], "out", profile="p.csv", **RAW)
    assert [each.satellite for each in result.satellites] == ["J02"] and result.warnings == []
    assert "1 GLONASS or NavIC" in result.notes[0] and "E07: skipped" in result.notes[1]


@pytest.mark.parametrize(("reference", "amplitude"), [({}, 2), ({"cn0_prn": "S37"}, 1)])
def test_cn0_is_the_strongests_and_the_truth_has_each_ones(sky, reference, amplitude):
    _, _, path = sky
    options = {"sat": "all", "s4": 1, "tau0": 0.5, "force": True, **RAW}
    scint.apply(path, "out", **options)
    scint.apply(path, "noisy.sigmf-meta", cn0=42, truth="t.npz", **reference, **options)
    added = np.var(np.fromfile("noisy.sigmf-data", np.complex64) - output())
    assert 10 * np.log10(amplitude**2 * RATE / added) == pytest.approx(42, abs=0.2)
    stated = read_history_file("t.npz").parameters["satellites"]
    cn0 = -10 * np.log10(added / RATE + 10**-4.5)
    assert {key: each["cn0"] for key, each in stated.items()} == pytest.approx(
        {"3": cn0, "J02": cn0 + 6.02, "S37": cn0}, abs=0.4
    )
    (applied,) = json.loads(Path("noisy.sigmf-meta").read_text())["global"]["scint:applied"]
    assert applied["satellites"] == stated


def test_a_poor_replica_is_a_warning():
    part = signals(RATE, 1, {"G03": ("L1CA", 0)})["G03"]
    jitter = 0.4 * np.random.default_rng(0).standard_normal(500)  # a new phase every 2 ms
    composite(
        {3: part * np.repeat(np.exp(1j * jitter), 5200).astype(np.complex64)}, RATE, 55
    ).tofile("in")
    result = scint.apply("in", "out", sat="3:1:0.5", bandwidth=1, **RAW)
    assert result.satellites[0].error_db > -20 and "with an error of" in result.warnings[0]


def test_every_signal_of_a_satellite_in_the_band_shares_its_z():
    rate, parts = 20e6, {"C30 B1C": ("B1C", 7.42e6), "C30 B1I": ("B1I", -6.902e6)}
    parts = signals(rate, 0.3, parts)
    x = composite(parts, rate)
    x.tofile("in")
    options = {"format": "cf32", "rate": rate, "frequency": "1568M", "truth": "t.csv"}
    result = scint.apply("in", "out", sat="c30:1:0.5", **options)
    assert [each.signal for each in result.satellites] == ["B1C", "B1I"]
    z = scint.generate(1, 0.5, 0.3, stream=430)
    for name, part in parts.items():
        assert error_of(z, part, x, output(), rate) < EXACT
        assert np.allclose(scint.read_history("t.csv", *name.split())[0], z, atol=1e-5)


@pytest.fixture(scope="module")
def scene():
    """The same two satellites at L1 and at L5, as the manual's recipe has them."""
    streams = {}
    for band, rate, names in (("L1", 4e6, ("L1CA", "E1")), ("L5", 12e6, ("L5", "E5a"))):
        parts = signals(rate, 0.6, {"G05": (names[0], 0), "E05": (names[1], 0)})
        streams[band] = rate, parts, composite(parts, rate)
    return streams


def test_generate_makes_the_z_that_apply_uses_on_l5(scene):
    rate, parts, x = scene["L5"]
    x.tofile("in")
    gr_scint("apply in out --format cf32 --rate 12e6 --frequency 1176.45M --sat E05,G05:1:0.5")
    gr_scint("generate h.npz --s4 1 --tau0 0.5 --duration 1 --prn E05 --band L5")
    assert (
        error_of(scint.read_history("h.npz", "E05", "E5a")[0], parts["E05"], x, output(), rate)
        < EXACT
    )
    assert error_of(scint.generate(1, 0.5, 1, stream=1005), parts["G05"], x, output(), rate) < EXACT


def test_generate_takes_a_list_of_satellites_as_apply_does():
    gr_scint("generate h.npz --s4 1 --tau0 0.5 --duration 1 --prn 5,E05 --prn C21")
    for name, stream in {"G05": 5, "E05": 305, "C21": 421}.items():
        z = scint.read_history("h.npz", name)[0]
        assert z == pytest.approx(scint.generate(1, 0.5, 1, stream=stream), abs=1e-5)


def test_the_manuals_two_frequency_recipe(scene):
    page = (ROOT / "docs/command-line.md").read_text()
    recipe = re.search(r"### Two frequencies.*?```console\n(.*?)```", page, re.S)[1]
    inputs = {band: write_iq(f"{band.lower()}.bin", 100 * scene[band][2]) / 100 for band in scene}
    done = subprocess.run(["bash", "-ec", recipe], capture_output=True, text=True)
    assert done.returncode == 0 and "WARNING" not in done.stderr, done.stderr

    z = {}
    for band, (rate, parts, _) in scene.items():
        y = np.fromfile(f"{band.lower()}_faded.bin", np.int16).astype(float).view(complex) / 100
        for name, part in parts.items():
            z[name, band] = scint.read_history("bands.npz", name, band)[0]
            assert error_of(z[name, band], part, inputs[band], y, rate) < EXACT

    def correlation(one, other):
        return np.corrcoef(np.abs(z[one]) ** 2, np.abs(z[other]) ** 2)[0, 1]

    for name in ("G05", "E05"):  # in weak scatter S4 goes as the wavelength to the 1.5: 1.55 times
        assert 1.2 < scint.analysis.s4(z[name, "L5"]) / scint.analysis.s4(z[name, "L1"]) < 1.7
        assert 0.4 < correlation((name, "L1"), (name, "L5")) < 0.9
    assert abs(correlation(("G05", "L1"), ("E05", "L1"))) < 0.15  # 3 standard errors in 375 tau0


def test_a_history_of_another_band_is_not_replayed_unawares():
    Path("in").write_bytes(bytes(800))
    screens = "--model phase-screen --s4 0.3 --tau0 1 --duration 5"
    gr_scint(f"generate two.npz {screens} --band L1 --band L2")
    gr_scint("generate one.npz --s4 1 --tau0 1 --duration 1 --band L1")
    line = "apply in out --format cf32 --rate 12e6 --frequency 1176.45M --sat E05 --history"
    assert "no history for E05 on L5" in refusal(f"{line} two.npz")
    assert (
        "history of L1 in one.npz is put on signals at L5"
        in gr_scint(f"{line} one.npz")["warnings"][0]
    )


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--sat E07:1:1", "E1 at 1575.42 MHz from 3 MS/s"),
        ("--sat R07:1:1", "no signal of R07 can be faded singly: GLONASS"),
        ("--sat all:1:1 --frequency 1400M", "no signal of any satellite fits"),
        ("--sat all", "say how to fade"),
        ("--sat all:1:1 --sat all:0:1", "all twice"),
    ],
)
def test_mistakes_are_named(options, cause):
    Path("in").write_bytes(bytes(800))
    assert cause in refusal(f"apply in out --format cf32 --rate 2.6e6 {options}")


def test_a_blocks_truth_of_all_holds_what_it_faded():
    parts = signals(RATE, 3, {"G03": ("L1CA", 0), "J02": ("L1CA", 0)})
    x, block = composite(parts, RATE), scint.gnss_channel(RATE, "all", 1, 0.5)
    scint.record_truth(block, "t.npz")
    y = through(block, x=x)
    assert labels("t.npz") == ["G03 L1", "J02 L1"]
    assert read_history_file("t.npz").parameters["satellites"].keys() == {"3", "J02"}
    for name, part in parts.items():
        assert error_of(scint.read_history("t.npz", name)[0], part, x, y, RATE) < 2 * EXACT
