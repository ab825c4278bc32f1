"""Which signal a GNSS-SDR dump is of, and logs whose signals the truth does not name."""

from pathlib import Path

import numpy as np
import pytest
from gnuradio import scint
from gnuradio.scint._base.satellites import Satellite
from gnuradio.scint._base.warnings import collected_warnings
from gnuradio.scint.formats.logs.files import read_log
from gnuradio.scint.formats.records.files import read_records
from gnuradio.scint.formats.records.log_file import log_readings
from scipy.io import savemat

from support.phase_logs import (
    L1,
    L5,
    Observed,
    dump_bytes,
    fading,
    observe,
    rinex_text,
    write_truth,
)

DOPPLER = 900.0


def write_dump(prns, rate, chips, first, later, very_early=0.0, size=108, shows=""):
    """Records are `first` ms apart and then `later`. It `shows` seconds by its TOW or Doppler."""
    times = np.r_[0 : 50 * first : first, 50 * first + later * np.arange(50)] / 1000
    seen = Observed("G01", L1, -DOPPLER * times, np.full(100, 44), None)
    words = np.frombuffer(dump_bytes(times, seen, rate, chips, very_early, size), "<u4")
    words = words.reshape(100, -1).copy()
    words[:, 23] = np.repeat(prns, 100 // len(prns))
    words[:, 24:] *= shows == "TOW"
    words.view("<f4")[:, 10] = DOPPLER * (shows == "Doppler")
    words.tofile("trk.dat")
    return words, times


def names(arcs):
    return list(dict.fromkeys(f"{arc.satellite} {arc.signal} {arc.band}" for arc in arcs))


@pytest.mark.parametrize(("period", "name"), [(4, "E21 E1 L1"), (10, "C21 B1C L1")])
@pytest.mark.parametrize("evidence", ["TOW", "Doppler", "rate", "prn"])
def test_e1_and_b1c_differ_in_seconds_but_not_in_samples(period, name, evidence):
    rate, misleading = 40e6 / period, 40e6 / (14 - period)
    _, times = write_dump([21], rate, 1.023e6, period, period, 1.0, shows=evidence)
    stated = {"rate": rate, "prn": None}.get(evidence, misleading)  # as behind a resampler
    named = Satellite(name[:3]) if evidence == "prn" else None
    with collected_warnings():
        arcs = read_log("trk.dat", stated, rate_is_given=False, named=named)
    assert names(arcs) == [name] and arcs[-1].times[-1] == pytest.approx(times[-1])


def test_e1_or_b1c_is_not_guessed():
    write_dump([21], 4e6, 1.023e6, 10, 10, 1.0)
    for named in (None, Satellite("C22")):
        with pytest.raises(ValueError, match="E21 or C21; say so with prn"):
            read_log("trk.dat", None, named=named)


def test_a_mat_shows_its_seconds_too():
    words, _ = write_dump([21], 4e6, 1.023e6, 10, 10, 1.0, shows="TOW")
    floats = {"abs_VE": 0, "Prompt_I": 5, "Prompt_Q": 6, "acc_carrier_phase_rad": 9}
    floats |= {"code_freq_chips": 12, "CN0_SNV_dB_Hz": 18}
    stored = {name: words.view("<f4")[:, k] for name, k in floats.items()}
    whole = {"PRN_start_sample_count": 7, "PRN": 23, "TOW_ms": 24}
    savemat("trk.mat", stored | {name: words[:, k] for name, k in whole.items()})
    assert names(read_log("trk.mat", None)) == ["C21 B1C L1"]


@pytest.mark.parametrize(
    ("prns", "chips", "first", "later", "very_early", "shows", "expected"),
    [
        ([21, 60], 1.023e6, 10, 10, 1, "", ["C21 B1C L1", "C60 B1C L1"]),
        ([21], 1.023e6, 10, 10, 0, "Doppler", ["C21 B1C L1"]),
        ([21], 1.023e6, 20, 20, 0, "Doppler", ["G21 L1CA L1"]),
        ([58], 10.23e6, 1, 20, 0, "", ["C58 B3I 1268.52MHz"]),
        ([3], 10.23e6, 1, 2, 0, "", ["C03 B3I 1268.52MHz"]),
        ([3], 10.23e6, 1, 20, 0, "", ["E03 E5a L5"]),
        ([3], 2.046e6, 1, 2, 0, "", ["C03 B1I 1561.098MHz"]),
        ([194], 10.23e6, 1, 10, 0, "", ["J02 L5 L5"]),
        ([194, 203], 1.023e6, 1, 20, 0, "", ["J02 L1CA L1", "J04 L1CB L1"]),
        ([204, 205], 1.023e6, 1, 20, 0, "", ["J05 L1CB L1", "J08 L1CB L1"]),
        ([206], 1.023e6, 1, 20, 1, "", ["J09 L1CB L1"]),
    ],
)
def test_dumps_that_show_their_signal(prns, chips, first, later, very_early, shows, expected):
    _, times = write_dump(prns, 12e6, chips, first, later, very_early, shows=shows)
    arcs = read_log("trk.dat", None)
    assert names(arcs) == expected and arcs[-1].times[-1] == pytest.approx(times[-1])


def test_only_the_user_can_tell_b3i_from_e5a():
    write_dump([21], 12e6, 10.23e6, 1, 20)
    for named, name in (
        (Satellite("C21"), "C21 B3I 1268.52MHz"),
        (Satellite("E21"), "E21 E5a L5"),
        (None, "None None None"),
    ):
        with collected_warnings() as said:
            assert names(log_readings("trk.dat", None, True, named)) == [name]
        assert ["E21 on E5a or C21 on B3I; say so" in each for each in said] == [True] * (not named)


def test_the_truth_tells_b3i_from_e5a_if_it_has_only_one():
    z, times = fading("C21", 20), np.r_[0:100, 100:20_000:20] / 1000
    seen = observe("C21", z, times, np.random.default_rng(0), slips={12: 1}, carrier=1268.52e6)
    Path("trk.dat").write_bytes(dump_bytes(times, seen, 12e6, 10.23e6))
    write_truth("one.npz", {("C21", "1268.52MHz"): z})
    write_truth("both.npz", {("C21", "1268.52MHz"): z, ("E21", "L5"): fading("E21", 20)})
    with pytest.raises(ValueError, match="E21 or C21; say so with prn"):
        scint.evaluate("trk.dat", "both.npz")
    for truth, options in (("one.npz", {}), ("both.npz", {"band": "B3I"})):
        (found,) = scint.evaluate("trk.dat", truth, **options).satellites
        assert (found.satellite, found.signal, found.slips) == ("C21", "B3I", 1)


def test_altboc_does_not_keep_its_halves_from_being_scored():
    times, rng = np.arange(200) / 10, np.random.default_rng(0)
    z = {"E5a": fading("E11", 20), "E5b": fading("E11", 20, seed=1)}
    write_truth("truth.npz", {("E11", band): each for band, each in z.items()})
    for digit, band, slips in (("5", "E5a", {}), ("7", "E5b", {12: 1}), ("8", "E5a", {})):
        seen = observe("E11", z[band], times, rng, slips=slips, carrier=L5)
        Path(f"{digit}.obs").write_text(rinex_text(times, [seen]).replace("5Q", f"{digit}Q"))
    result = scint.evaluate(["5.obs", "7.obs", "8.obs"], "truth.npz")
    assert [(each.signal, each.slips) for each in result.satellites] == [("E5b", 1), ("E5a", 0)]
    assert "E11 on E5 cannot be scored" in result.warnings[0]
    with pytest.raises(ValueError, match="E11 on E5 cannot be scored"):
        scint.evaluate("8.obs", "truth.npz")


def test_analyze_names_a_dump_by_its_prn():
    write_dump([21], 12e6, 10.23e6, 1, 20)
    with collected_warnings() as said:
        (series,) = read_records("trk.dat", prn="C21").history.series
    assert (str(series.satellite), series.band, said) == ("C21", "1268.52MHz", [])


def test_a_skipped_epoch_is_no_gap_in_the_score():
    times, rng = np.arange(200) / 10, np.random.default_rng(0)
    z = {name: fading(name, 20) for name in ("G01", "G02", "G03")}
    write_truth("truth.npz", {(name, "L1"): each for name, each in z.items()})
    text = rinex_text(times, [observe(name, each, times, rng) for name, each in z.items()])
    Path("log.obs").write_text(text.replace("10.0000000  0  3", "10.0000000  0  4"))
    result = scint.evaluate("log.obs", "truth.npz")
    assert ["that epoch is skipped" in each for each in result.warnings] == [True]
    assert [(each.slips, each.losses_of_lock) for each in result.satellites] == [(0, 0)] * 3
