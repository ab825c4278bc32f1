"""Receivers' records, made from a known z, through `analyze` and into a replay."""

import dataclasses
from pathlib import Path

import numpy as np
import pytest
from gnuradio import scint
from gnuradio.scint import analysis
from gnuradio.scint._base.warnings import collected_warnings
from gnuradio.scint.formats.records.files import read_records
from gnuradio.scint.jobs.analyze import AnalyzeOptions, run
from gnuradio.scint.jobs.listener import Listener
from hypothesis import given, settings
from hypothesis import strategies as st

from support.commands import gr_scint
from support.samples import noise, read_iq, write_iq

Z = scint.generate(0.7, 0.8, 120, rate=50, seed=3).astype(complex)
T = np.arange(len(Z)) / 50
CYCLES = np.unwrap(np.angle(Z)) / (2 * np.pi)
CARRIER = 1.2e8 + 1500 * T + 0.4 * T**2 + CYCLES
CN0 = 45 + 20 * np.log10(abs(Z))
SIGMA_PHI = [minute.sigma_phi_rad for minute in analysis.minutes(Z, 50)]


def table(header, *columns, name="r.csv"):
    np.savetxt(name, np.column_stack(columns), "%.15g", ",", header=header, comments="")
    return name


def analyzed(path, **options):
    with collected_warnings() as warnings:
        results = run(str(path), AnalyzeOptions(**options), None, Listener())
    return results, " ".join(warnings)


def assert_is_z(measured):
    found = measured.found
    assert found.s4 == pytest.approx(analysis.s4(Z), abs=1e-3)
    assert [each.sigma_phi_rad for each in found.minutes] == pytest.approx(SIGMA_PHI, abs=0.005)
    # What takes out the Doppler takes the slowest part of z's own phase too.
    assert found.tau0 == pytest.approx(analysis.tau0(Z, 50), rel=0.05)


@settings(max_examples=15)
@given(st.floats(100, 5000), st.floats(-1, 1), st.sampled_from([1, -1]))
def test_a_continuous_phase_stays_so_at_any_doppler_rate(doppler, drift, sign):
    phase = sign * (1.2e8 + doppler * T + drift * T**2 / 2) + CYCLES
    (measured,), _ = analyzed(table("tow,phase (cycles),amplitude", 345600 + T, phase, abs(Z)))
    assert_is_z(measured)


def test_an_hour_of_orbit_leaves_no_sigma_phi():
    t = np.arange(18_000) / 5
    phase = 2.5e7 * np.cos(t / 5000) + 0.05 * np.sin(2 * np.pi * t)
    (measured,), _ = analyzed(table("time,phase_cycles,cn0", t, phase, 45 + 0 * t))
    sigmas = [each.sigma_phi_rad for each in measured.found.minutes]
    assert sigmas == pytest.approx([0.1 * np.pi / np.sqrt(2)] * 60, rel=0.03)


def test_clock_steps_are_mended_and_other_jumps_split():
    stepped = CARRIER + 1575420 * (T // 25)
    (measured,), _ = analyzed(table("time,phase_cycles,cn0", T, stepped, CN0))
    assert_is_z(measured)
    parts, said = analyzed(table("time,phase_cycles,cn0", T, CARRIER + 777 * (T >= 50), CN0))
    assert [each.record.start for each in parts] == [0, 50] and "2 parts" in said


def test_a_phase_beside_i_and_q_is_used_unless_it_repeats_them():
    (measured,), _ = analyzed(table("time,phase_cycles,I,Q", T, CARRIER, 900 * abs(Z), 0 * T))
    assert_is_z(measured)
    z, _ = scint.read_history(table("time,I,Q,phase", T, Z.real, Z.imag, np.angle(Z, deg=True)))
    assert np.allclose(z, Z, atol=1e-12)


@pytest.mark.parametrize("doppler", [0, 3])
def test_data_bits_are_taken_out(doppler):
    clean = Z * np.exp(2j * np.pi * doppler * T)
    z = clean * np.r_[1, np.random.default_rng(1).choice([-1, 1], len(Z) - 1)]
    (measured,), said = analyzed(table("time,I,Q", T, z.real, z.imag))
    assert np.allclose(measured.record.z, clean) and "data bits" in said


def test_a_wandering_clock_does_not_lengthen_tau0():
    for cycles in (0.05, 0.1, 0.2, 0.4, 3):
        phase = CARRIER + cycles * np.sin(2 * np.pi * T / 37)
        (measured,), _ = analyzed(table("time,phase_cycles,cn0", T, phase, CN0))
        assert measured.found.tau0 == pytest.approx(analysis.tau0(Z, 50), rel=0.25)


def test_a_phase_that_is_too_fast_for_its_intensity_is_pointed_out():
    rng = np.random.default_rng(0)
    with_bits = Z[::5] * rng.choice([-1, 1], len(Z) // 5)  # at 10 Hz they cannot be told
    clock = np.cumsum(rng.normal(0, 0.1, len(T)))
    for name in (
        table("time,I,Q", T[::5], with_bits.real, with_bits.imag, name="bits.csv"),
        table("time,phase_cycles,cn0", T, CARRIER + clock, CN0, name="clock.csv"),
    ):
        with collected_warnings() as said:
            scint.read_history(name)
        assert "the intensity implies" in analyzed(name)[1] and "the intensity implies" in str(said)
    assert not analyzed(table("time,phase_cycles,cn0", T, CARRIER, CN0))[1]


def test_rinex_and_u_blox_tables():
    lines = [
        f"{'3.04':>9}{'':11}{'OBSERVATION DATA':20}{'M':20}RINEX VERSION / TYPE",
        f"{'E    2 L1C S1C':60}SYS / # / OBS TYPES",
        f"{'':60}END OF HEADER",
    ]
    for t, cycles, cn0 in zip(T, CARRIER, CN0, strict=True):
        lines.append(f"> 2024 02 08 23 {int(t // 60):02}{t % 60:11.7f}  0  1")
        lines.append(f"E07{cycles:14.3f}  {cn0:14.3f}")
    Path("r.obs").write_text("\n".join(lines) + "\n")
    table("tow,gnssId,svId,cpMes,cno", T, 2 + 0 * T, 7 + 0 * T, CARRIER, CN0)
    for name in ("r.obs", "r.csv"):
        (measured,), _ = analyzed(name)
        assert_is_z(measured)
        assert str(measured.series.satellite) == "E07"


@pytest.mark.parametrize("z", [Z + noise(len(Z), rms=0.1), abs(Z)], ids=["noisy", "tracked"])
def test_bits_that_hide_the_phase_leave_the_intensity(z):
    z = z * np.random.default_rng(1).choice([-1, 1], len(Z))
    (measured,), said = analyzed(table("time,I,Q", T, z.real, z.imag))
    assert "data bits" in said and not measured.record.has_phase
    assert measured.found.s4 == pytest.approx(analysis.s4(z))


@settings(max_examples=40)
@given(st.floats(0, 1), st.sampled_from([0.02, 0.05, 0.5, 2]), st.integers(0, 999))
def test_a_table_of_the_models_z_replays_bit_for_bit(s4, tau0, seed):
    z = scint.generate(s4, tau0, 20, rate=50, seed=seed).astype(complex)
    np.savetxt("z.csv", np.c_[T[:1000], z.real, z.imag], header="time I Q")
    with collected_warnings() as said:
        assert np.array_equal(scint.read_history("z.csv")[0], z) or "scaled" in said[0]
    assert "bits" not in str(said)


@pytest.mark.parametrize("rate", [1, 50])
def test_a_rising_satellite_is_no_scintillation(rate):
    t = np.arange(600 * rate) / rate
    z = scint.generate(0.1, 0.3, 600, rate=50, seed=1)[:: 50 // rate]
    (measured,), _ = analyzed(table("tow,cn0", t, 35 + t / 50 + 20 * np.log10(abs(z))))
    assert measured.found.s4 == pytest.approx(analysis.s4(z), rel=0.03)
    assert measured.trend_db == pytest.approx(12, abs=1)


@pytest.mark.parametrize(("s4", "tau0"), [(0.2, 0.3), (0.7, 1), (1, 2)])
def test_fading_alone_is_not_taken_for_a_trend(s4, tau0):
    for seed in range(20):
        z = scint.generate(s4, tau0, 300, rate=20, seed=seed)
        assert np.array_equal(analysis.detrend_intensity(z, 20), z)


@settings(max_examples=30)
@given(st.dictionaries(st.integers(1, 11), st.integers(1, 60), min_size=1))
def test_short_gaps_are_bridged_and_long_ones_split(gaps):
    kept = np.full(len(T), True)
    for place, rows in gaps.items():
        kept[500 * place : 500 * place + rows] = False
    file = read_records(table("time,I,Q", T[kept], Z.real[kept], Z.imag[kept]))
    with collected_warnings() as said:
        parts = file.records(file.history.series[0])
    starts = [0, *sorted(500 * place + rows for place, rows in gaps.items() if rows > 25)]
    bridged = sum(rows for rows in gaps.values() if rows <= 25)
    assert [part.start * 50 for part in parts] == pytest.approx(starts)
    assert sum(part.bridged for part in parts) * 50 == pytest.approx(bridged)
    assert ("bridged" in str(said), "split" in str(said)) == (bridged > 0, len(starts) > 1)
    for part, first in zip(parts, starts, strict=True):
        rows = slice(first, first + len(part.z))
        assert part.rate == 50 and np.allclose(part.z[kept[rows]], Z[rows][kept[rows]])


def test_blanks_and_a_phase_of_zero_are_gaps_and_the_week_may_end():
    phase, level = CARRIER.copy(), CN0.copy()
    phase[100], level[200], level[300] = 0, np.nan, 0
    name = table("tow,phase_cycles,cn0", (604_750 + T) % 604_800, phase, level)
    Path(name).write_text(Path(name).read_text().replace("nan", ""))
    (measured,), said = analyzed(name)
    assert_is_z(measured)
    assert "0.06 s in short gaps" in said


@pytest.mark.parametrize("title", ["C/No", "C/N_0 (dB-Hz)", "SNR", "CNo", "snr_dB", "L1 C/N0"])
def test_titles_of_the_level(title):
    (measured,), _ = analyzed(table(f"Time (s),{title}", T, CN0))
    assert measured.found.s4 == pytest.approx(analysis.s4(Z))


def test_septentrios_text_with_several_satellites_and_signals():
    """An intensity of 1 + d and 1 - d in turn has an S4 of d."""
    depths = {(7, 0): 0.1, (7, 3): 0.2, (77, 17): 0.3}
    rows = [
        (345600 + k / 50, svid, signal, 1e8 + 30 * k, np.sqrt(1 + depth * (-1) ** k), 0)
        for k in range(100)
        for (svid, signal), depth in depths.items()
    ]
    results, _ = analyzed(table("", rows, name="raw.txt"))
    assert {each.label: each.found.s4 for each in results} == pytest.approx(
        {"G07 L1": 0.1, "G07 L2": 0.2, "E07 L1": 0.3}
    )
    assert [each.label for each in analyzed("raw.txt", prn="E07")[0]] == ["E07 L1"]


def test_a_log_of_phase_alone_has_sigma_phi_and_no_s4():
    result = gr_scint("analyze", table("time,phase_cycles", T, CARRIER), "--plot", "p.png")
    (found,) = result["histories"]
    assert found["s4"] is found["tau0"] is found["minutes"][0]["s4"] is None
    sigmas = [each["sigma_phi_rad"] for each in found["minutes"]]
    assert sigmas == pytest.approx(SIGMA_PHI, abs=0.005)


def test_a_truths_unfaded_start_is_left_out():
    np.savez("t.npz", t=np.arange(9000) / 50, z=np.r_[np.ones(3000), Z], parameters='{"onset":60}')
    (measured,), _ = analyzed("t.npz")
    plain = analysis.analyze(Z, 50)
    assert dataclasses.replace(measured.found, fades=plain.fades, minutes=plain.minutes) == plain
    assert measured.found.fades[0].time == pytest.approx(60 + plain.fades[0].time)


def test_apply_replays_a_record_without_its_doppler():
    table("tow,prn,phase_cycles,cn0", T, 7 + 0 * T, CARRIER, CN0)
    write_iq("in", np.full(120_000, 3000))
    result = gr_scint("apply in out --format ci16 --rate 1000 --history r.csv --prn 7")
    assert "replayed without its Doppler" in str(result["warnings"])
    out = read_iq("out")[::20]
    assert abs(np.vdot(out, Z)) / np.linalg.norm(out) / np.linalg.norm(Z) > 0.98


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1660,180300,2,628,141,30,46.6,0.085,0.047\n" * 3, "is an ISMR file"),
        ("tow,svid,cn0,s4\n0,5,45,0.3\n60,5,44,0.5\n", "as an ISMR file is"),
        ("0.5,1.5,2.5,3,4,5\n" * 3, "no header line"),
        ("time,cn0\n0,\n1,\n", "no measurements"),
        ("time,cn0\n" + "".join(f"{k // 3 * 99 + k % 3},40\n" for k in range(3003)), "limit is"),
        ("time,signal,cn0\n" + "".join(f"0,s{k},40\n" for k in range(1001)), "1000 signals"),
        ("time,cn0\n0,40\n0.01,40\n0.02,40\n0.5,40\n", "more rows are missing"),
    ],
    ids=range(7),
)
def test_refusals(text, cause):
    Path("r.txt").write_text(text)
    with pytest.raises(ValueError, match=cause):
        analyzed("r.txt")


def test_a_table_of_one_satellite_replays_on_any():
    name = table("time,prn,I,Q", T, 7 + 0 * T, Z.real, Z.imag)
    assert np.allclose(scint.read_history(name, prn=21)[0], Z)
    with pytest.raises(ValueError, match="only for G07"):
        analyzed(name, prn=21)


def test_a_bad_row_of_septentrios_text_is_named():
    rows = [f"{'x' if k == 8 else k},7,0,{30 * k},500,3\n" for k in range(20)]
    Path("raw.txt").write_text("".join(rows))
    with pytest.raises(ValueError, match="line 9"):
        analyzed("raw.txt")
