"""`gr_scint apply --sat`, and ISMR files as profiles."""

import subprocess
from pathlib import Path

import numpy as np
import pytest
from gnuradio import scint
from gnuradio.scint._base import Satellite
from gnuradio.scint.formats.profiles.files import read_profiles

from support.commands import command, gr_scint, refusal
from support.gps_composites import accelerated, composite, correlations, satellites

RATE = 2.6e6
RAW = "--format cf32 --rate 2.6e6"


@pytest.fixture(scope="module")
def sky(tmp_path_factory):
    parts = satellites(RATE, 6)
    x, path = composite(parts, RATE), tmp_path_factory.mktemp("sky") / "in"
    gone = slice(round(2.9 * RATE), round(3.1 * RATE))
    x[gone] -= parts[22][gone]
    x.tofile(path)
    return parts, x, path


def test_the_truth_is_what_was_applied_and_an_absent_prn_is_a_warning(sky):
    parts, x, path = sky
    result = gr_scint(
        f"apply {path} out {RAW} --sat 3:1:0.5 --sat G22 --sat 5 --s4 0.8 --tau0 0.3 "
        "--seed 2 --onset 2 --truth t.npz --truth-rate 5000"
    )
    change = np.fromfile("out", np.complex64) - x
    for prn in (3, 22):
        truth = scint.read_history("t.npz", prn)[0].reshape(-1, 100).mean(axis=1)
        assert np.mean(np.abs(1 + correlations(change, parts[prn], RATE) - truth) ** 2) < 1e-3
    z = scint.read_history("t.npz", 3)[0]
    assert np.all(z[:10_000] == 1) and np.allclose(
        z[15_010:], scint.generate(1, 0.5, 6, 5000, 2, 3)[15_010:], atol=1e-5
    )
    assert np.all(scint.read_history("t.npz", 5)[0] == 1)
    assert [(each["prn"], each["locked"], len(each["faded"])) for each in result["satellites"]] == [
        (3, True, 1),
        (22, True, 2),
        (5, False, 0),
    ]
    assert (
        "G22 was lost 1 time" in result["warnings"][0]
        and "G05 WAS NEVER FADED" in result["warnings"][1]
    )


def applied_error(x, part, z):
    """Against z at 100 Hz, over the last 3 s, when the fading has long glided in."""
    seen = 1 + correlations(np.fromfile("out", np.complex64) - x, part, RATE)
    return np.mean(np.abs(seen - z[1:600:2])[150:] ** 2)


def test_each_prn_replays_its_own_history(sky):
    parts, x, path = sky
    gr_scint("generate h.mat --s4 1 --tau0 0.4 --duration 7 --prn 3 --prn 11 --seed 8")
    gr_scint(f"apply {path} out {RAW} --sat 11 --sat 3 --history h.mat")
    for prn in (3, 11):
        assert applied_error(x, parts[prn], scint.read_history("h.mat", prn)[0]) < 2e-3


def test_a_profile_with_a_prn_column_fades_those_satellites(sky):
    parts, x, path = sky
    Path("p.csv").write_text("prn,time,s4,tau0\n3,0,1,0.5\n11,0,0.6,0.9\n")
    gr_scint(f"apply {path} out {RAW} --profile p.csv")
    for prn, s4, tau0 in ((3, 1, 0.5), (11, 0.6, 0.9), (22, 0, 1)):
        assert applied_error(x, parts[prn], scint.generate(s4, tau0, 6, stream=prn)) < 2e-3


def test_an_ismr_profile_takes_its_start_mask_and_tau0(sky):
    parts, x, path = sky
    rows = [
        f"2000,{tow},{prn},0,10,{elevation},45,{s4 * (tow > 600)},0\n"
        for tow in range(60, 1800, 60)
        for prn, elevation, s4 in ((3, 10, 0.9), (11, 4, 0.7))
    ]
    Path("night.ismr").write_text("".join(rows))
    gr_scint(
        f"apply {path} out {RAW} --profile night.ismr --tau0 0.6 --start 900 --elevation-mask 5"
    )
    for prn, s4 in ((3, 0.9), (11, 0)):
        assert applied_error(x, parts[prn], scint.generate(s4, 0.6, 6, stream=prn)) < 2e-3


def test_a_shaken_mirrored_signal_off_the_centre_needs_if_bandwidth_and_conjugate():
    part = accelerated(RATE, 6, lambda t: 500 * t + 0.5 * np.sin(2 * np.pi * t))
    part *= np.exp(2j * np.pi * 2e5 / RATE * np.arange(len(part))).astype(np.complex64)
    x = composite({7: part}, RATE, cn0=50).conj()
    x.tofile("in")
    gr_scint(f"apply in out {RAW} --sat 7:1:0.5 --if 2e5 --bandwidth 40 --conjugate")
    assert applied_error(x, part.conj(), scint.generate(1, 0.5, 6, stream=7).conj()) < 10**-2.5


def test_cn0_refers_to_a_tracked_satellite_in_a_file_or_a_pipe():
    parts = satellites(RATE, 2.5)
    x = 0.1 * parts[3] + 0.2 * parts[11] + 0.15 * parts[22]
    x.tofile("in")
    options = f"{RAW} --sat 3:0:1 --cn0 45 --cn0-prn 11"
    gr_scint(f"apply in out {options}")
    piped = subprocess.run(
        command(f"apply - - {options}"), input=x.tobytes(), capture_output=True, check=True
    )
    for y in (np.fromfile("out", np.complex64), np.frombuffer(piped.stdout, np.complex64)):
        assert 10 * np.log10(0.2**2 * RATE / np.var(y - x)) == pytest.approx(45, abs=0.1)
    assert "G09 cannot be tracked" in refusal(
        f"apply in other {RAW} --sat 3:0:1 --cn0 45 --cn0-prn 9"
    )


def test_a_packed_output_keeps_its_length():
    Path("in").write_bytes(np.random.default_rng(0).bytes(100_001))
    gr_scint("apply in out --format 1bit --out-format 1bit --rate 2631579 --sat 1:1:1")
    assert Path("out").read_bytes() == Path("in").read_bytes()


@pytest.mark.parametrize(
    ("name", "options", "dopplers"),
    [
        (
            "L1_20211202_084700_4MHz_IQ.bin",
            "--format ci8 --rate 4e6 --conjugate",
            {16: 2500, 26: 500, 29: -2000, 31: 0, 32: -3500},
        ),
        (
            "20170911_1118Z.dat",
            "--format ci16 --rate 5e6",
            {1: 4500, 4: -2000, 7: -1500, 8: 1500, 10: 1000, 11: 4000, 16: -3000, 27: -1000},
        ),
    ],
)
def test_acquisition_off_the_air(data, name, options, dopplers):
    listed = " ".join(f"--sat {prn}" for prn in dopplers)
    result = gr_scint(f"apply {options} {listed} --s4 1 --tau0 1", data / "iq" / name, "/dev/null")
    found = {each["prn"]: each["doppler"] for each in result["satellites"]}
    assert found == pytest.approx(dopplers, abs=500)  # the step of the search that listed them


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--sat 3:1", "PRN:S4:TAU0"),
        ("--sat 3:0,8 --tau0 1", "decimal points"),
        ("--sat 3:1:1 --map 3=4", "are for a --profile"),
        ("--sat x", "PRN:S4:TAU0"),
        ("--sat 40:1:1", "prn must"),
        ("--sat 3", "say how to fade"),
        ("--sat 3:1:1 --sat 3:0:1", "twice"),
        ("--sat 3:1:1 --s4 1 --tau0 1", "unused"),
        ("--s4 1 --tau0 1 --prn 3", "use --sat"),
    ],
)
def test_mistakes_are_named(options, cause):
    Path("in").write_bytes(bytes(800))
    assert cause in refusal(f"apply in out {RAW} {options}")


def test_a_map_puts_a_tables_satellite_on_one_of_the_stream(sky):
    parts, x, path = sky
    Path("p.csv").write_text("prn,time,s4\n5,0,1\nE03,0,0.6\n")
    line = f"apply {path} out {RAW} --profile p.csv --tau0 0.5 --force"
    (warning,) = gr_scint(line)["warnings"]
    assert "no satellite of p.csv was found in the stream (G05)" in warning
    assert gr_scint(f"{line} --map 5=11,E03=3")["warnings"] == []
    for prn, s4 in ((11, 1), (3, 0.6)):
        assert applied_error(x, parts[prn], scint.generate(s4, 0.5, 6, stream=prn)) < 2e-3


@pytest.mark.parametrize(
    ("options", "s4_of_11"),
    [
        ("--sat 3,11 --s4 1 --tau0 0.5", 1),
        ("--sat 3,11:1:0.5", 1),
        ("--sat 3:1,11:0.6 --tau0 0.5", 0.6),
    ],
)
def test_short_ways_to_list_satellites(sky, options, s4_of_11):
    parts, x, path = sky
    gr_scint(f"apply {path} out {RAW} {options}")
    for prn, s4 in ((3, 1), (11, s4_of_11)):
        assert applied_error(x, parts[prn], scint.generate(s4, 0.5, 6, stream=prn)) < 2e-3


def test_cn0_alone_is_an_unfaded_baseline_with_a_faded_runs_noise():
    np.ones(100_000, np.complex64).tofile("in")
    line = "--format cf32 --rate 1e4 --cn0 50"
    assert gr_scint(f"apply in plain {line}")["warnings"] == []
    gr_scint(f"apply in faded {line} --s4 1 --tau0 1")
    noise = np.fromfile("plain", np.complex64) - 1
    assert np.mean(np.abs(noise) ** 2) == pytest.approx(0.1, rel=0.02)
    faded = np.fromfile("faded", np.complex64)
    assert np.allclose(faded - noise, scint.generate(1, 1, 10, 1e4), atol=1e-4)


def test_the_real_night(data):
    wide, narrow = (
        read_profiles(data / "ismr" / name, 0.5, 182_790).profiles
        for name in ("PRU1305C.11_.ismr", "PRU1305tot.11_.ismr")
    )
    assert (
        wide[Satellite(21)].s4[0] == narrow[Satellite(21)].s4[0] == pytest.approx(0.93, abs=0.005)
    )
    options = "--format 1bit --rate 2.6e6 --start 182790 --sat 21 --sat 31 --truth t.npz --profile"
    files = (data / "ismr/PRU1305C.11_.ismr", data / "iq/gpssim_50s_1bit.bin", "/dev/null")
    assert "holds no tau0" in refusal(f"apply {options}", *files)
    assert gr_scint(f"apply --tau0 0.1 {options}", *files)["warnings"] == []
    for prn in (21, 31):  # 470 tau0 measure S4 to 5 %
        low, high = sorted(wide[Satellite(prn)].s4[:2])
        assert 0.8 * low < scint.analysis.s4(scint.read_history("t.npz", prn)[0][300:]) < 1.2 * high
