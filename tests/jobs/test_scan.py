"""`gr_scint scan`, and what `apply` says of a mirrored spectrum."""

import numpy as np
import pytest
from gnuradio import scint

from support.commands import gr_scint
from support.gps_composites import SKY, composite, satellites
from support.samples import noise

RATE = 2.6e6  # too low for E1 and B1C, whose search is the slow one
RAW = {"format": "cf32", "rate": RATE}
DOPPLERS = {f"G{prn:02d}": doppler for prn, (doppler, _) in SKY.items()}


@pytest.fixture(scope="module")
def x():
    return composite(satellites(RATE, 0.6), RATE)


def dopplers(result):
    return {each.satellite: each.doppler for each in result.satellites}


def test_it_lists_what_is_there(x):
    x.tofile("in")
    result = gr_scint("scan in --format cf32 --rate 2.6M")
    assert (result["warnings"], result["mirrored"], result["searched"]) == ([], False, ["L1CA"])
    assert result["duration"] == pytest.approx(0.5, abs=0.03)
    rows = result["satellites"]
    assert {each["satellite"]: each["doppler"] for each in rows} == pytest.approx(DOPPLERS, abs=2)
    assert [(each["signal"], each["cn0"]) for each in rows] == [
        ("L1CA", pytest.approx(45, abs=1))
    ] * 3


@pytest.mark.parametrize(("seconds", "cause"), [(0.5, "check format"), (0.02, "needs 0.04 s")])
def test_noise_holds_nothing(seconds, cause):
    noise(round(seconds * RATE)).tofile("in")
    result = scint.scan("in", **RAW)
    assert result.satellites == [] and not result.mirrored
    assert "NO SATELLITE WAS FOUND" in result.warnings[0] and cause in result.warnings[0]


@pytest.mark.parametrize("offset", [0, 420e3])
def test_a_mirrored_spectrum_is_named(x, offset):
    shifted = x * np.exp(2j * np.pi * offset / RATE * np.arange(len(x)))
    shifted.conj().astype(np.complex64).tofile("in")
    options = {**RAW, "intermediate_frequency": offset}
    result = scint.scan("in", **options)
    assert result.mirrored and "MIRRORED: add conjugate" in result.warnings[0]
    assert dopplers(result).keys() == DOPPLERS.keys()
    fade = {"sat": "3:1:0.5", "force": True, **options}
    assert "MIRRORED: add conjugate" in scint.apply("in", "out", **fade).warnings[0]
    assert scint.apply("in", "out", conjugate=True, **fade).warnings == []


@pytest.mark.parametrize("sat", ["3", ",".join(DOPPLERS)])
@pytest.mark.parametrize("error", [-20e3, 20e3])
def test_a_frequency_that_is_a_little_off_is_no_mirror(x, sat, error):
    x.tofile("in")
    options = {"frequency": 1575.42e6 + error, "duration": 0.1, **RAW}
    result = scint.apply("in", "out", sat=f"{sat}:1:0.5", **options)
    assert result.warnings == []


@pytest.mark.parametrize("error", [-20e3, 20e3])
def test_a_frequency_that_is_a_little_off_hides_no_mirror(x, error):
    x.conj().tofile("in")
    options = {"frequency": 1575.42e6 + error, "duration": 0.1, **RAW}
    result = scint.apply("in", "out", sat=",".join(DOPPLERS) + ":1:0.5", **options)
    assert "MIRRORED: add conjugate" in result.warnings[0]


def test_a_needless_conjugate_is_named(x):
    x.tofile("in")
    assert "leave out conjugate" in scint.scan("in", conjugate=True, **RAW).warnings[0]


POCKET = "--format ci8 --rate 4e6 --conjugate"
# For each file: its options, the satellites that others list in it, and whether that is all.
RECORDINGS = {
    "gpssim_500ms_16bit.bin": (
        "--format ci16 --rate 2.6e6",
        {"L1CA": "G01 G03 G04 G07 G08 G10 G16 G21 G22 G26 G27 G31 G32"},
        True,
    ),
    "L1_20211202_084700_4MHz_IQ.bin": (
        POCKET,
        {
            "L1CA": "G16 G26 G29 G31 G32 J02 J03 J07",
            "E1": "E07 E15 E27 E30",
            "B1C": "C21 C22 C27 C29 C30 C36 C39 C40 C45 C46",
        },
        False,
    ),
    "20170911_1118Z.sdrx": (
        "",
        {"L1CA": "G01 G04 G07 G08 G10 G11 G16 G27", "E1": "E11 E12 E18 E24"},
        False,
    ),
    "L2_20211202_084700_4MHz_IQ.bin": (
        f"{POCKET} --frequency 1227.6M",
        {"L2C": "G18 G26 G29 G31"},
        False,
    ),
    "L1_20211125_004000_12MHz_I.bin": (
        "--format ri8 --rate 12e6 --if 3e6",
        {"L1CA": "G02 G05 G11 G13 G15 G18 G20 G29 G30 J01 S37", "E1": "E03 E08 E13 E15"},
        False,
    ),
    "jrc_L5_30M_ci8.bin": (
        "--format ci8 --rate 30e6 --frequency 1176.328125M",
        {"L5": "G01 G03 G30", "E5a": "E11 E12"},
        False,
    ),
    "signalsim_L1_E1_1500ms.bin": (
        "--format ci8 --rate 5e6",
        {"L1CA": "G06 G11 G12 G24 G25 G29 G32", "E1": "E02 E03 E07 E08 E10 E11 E25 E30 E34 E36"},
        True,
    ),
    "signalsim_B1I_500ms.bin": (
        "--format ci8 --rate 5e6 --frequency 1561.098M",
        {"B1I": "C27 C28 C30 C36 C37 C46"},
        True,
    ),
}


@pytest.mark.parametrize("name", RECORDINGS)
def test_recordings_hold_what_others_found_in_them(data, name):
    options, lists, is_complete = RECORDINGS[name]
    result = gr_scint(f"scan {options}", data / "iq" / name)
    found = {(each["signal"], each["satellite"]) for each in result["satellites"]}
    listed = {(signal, each) for signal, names in lists.items() for each in names.split()}
    assert listed - found == set() and result["warnings"] == []
    assert not is_complete or found == listed
