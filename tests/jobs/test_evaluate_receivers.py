"""`evaluate` on seeded logs of whole receivers: unknown offsets, poor clocks, planted faults."""

import importlib
import re
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from gnuradio import scint

from support.commands import gr_scint, refusal
from support.phase_logs import (
    L5,
    dump_bytes,
    fading,
    observe,
    wandering_clock,
    write_log,
    write_truth,
)

KINDS = ("rinex2", "rinex3", "rinex4", "ublox", "dated", "plain")
SECONDS = 90
# Slips as time: cycles, and outages. G14 and E14 differ in all, and G03 is not faded.
PLANTED = {
    "G03": ({}, [(47.0, 52.0)]),
    "G14": ({17.3: 0.5, 33.6: -0.5, 36.2: -0.5, 70.5: 3.0}, [(55.0, 56.0)]),
    "G21": ({25.4: -1.0, 61.7: 0.5}, [(12.0, 15.0), (80.0, np.inf)]),
    "E14": ({21.2: 1.0, 44.4: -1.0, 77.8: 2.0}, []),
}


def receiver(rate, seed=0, clock_step=None):
    """Writes truth.npz. Returns the stream's times of the rows, and each satellite's values."""
    rng = np.random.default_rng(seed)
    z = {name: fading(name, SECONDS, seed) for name in PLANTED if name != "G03"}
    write_truth("truth.npz", {(name, "L1"): each for name, each in z.items()})
    times = np.arange(rng.integers(2000, 3000), 1000 * SECONDS - 10, 1000 // rate) / 1000
    clock = wandering_clock(times, rng)
    if clock_step:
        clock += 1575420 * (times > clock_step)
    signals = [
        observe(name, z.get(name, np.ones(1)), times, rng, clock, *faults)
        for name, faults in PLANTED.items()
    ]
    return times, signals


def assert_as_planted(result, rate):
    assert result.warnings == []
    assert [each.satellite for each in result.satellites] == list(PLANTED)
    for found, (slips, outages) in zip(result.satellites, PLANTED.values(), strict=True):
        assert found.slip_times == pytest.approx(list(slips), abs=1.03 / rate + 0.02), found
        assert found.losses_of_lock == len(outages), found
        lost = sum(min(end, SECONDS) - start for start, end in outages)
        assert found.tracked_share == pytest.approx(
            1 - (lost + found.before_lock) / SECONDS, abs=0.003 + 0.015 / rate
        )


@pytest.mark.parametrize("rate", [1, 10, 50])
@pytest.mark.parametrize("kind", KINDS)
def test_planted_slips_and_outages_are_counted_exactly(kind, rate):
    seed = 100 * KINDS.index(kind) + rate
    times, signals = receiver(rate, seed, clock_step=40.05)
    # One log counts from its own start, and the week ends within two of the others.
    start = {"plain": 0, "ublox": 604770, "rinex3": 604750}.get(kind, 93926 + seed)
    offset = start - times[0]
    result = scint.evaluate(write_log(kind, times + offset, signals), "truth.npz")
    assert result.offset == pytest.approx(offset, abs=0.005)
    assert_as_planted(result, rate)
    assert [(each.signal, each.slip_cycles) for each in result.satellites[2:]] == [
        ("L1CA", 0.5),
        ("E1", 1),
    ]
    if kind != "plain":
        assert [each.cn0 for each in result.satellites] == pytest.approx([45] * 4, abs=0.3)


@pytest.mark.parametrize("size", [96, 108])
def test_dumps_of_a_receiver_that_resamples(size):
    rng = np.random.default_rng(size)
    z = {(name, "L1"): fading(name, 40) for name in ("G14", "E14")}
    z |= {(name, "L5"): fading(name, 40, seed=1) for name in ("G14", "E14")}
    write_truth("truth.npz", z, samp_rate=25e6, cn0=45.0)
    # Each channel's satellite, band, chips a second, and milliseconds between records.
    channels = [("G14", "L1", 1.023e6, 1, 20), ("G14", "L5", 10.23e6, 1, 10)]
    channels += [("E14", "L1", 1.023e6, 4, 4), ("E14", "L5", 10.23e6, 1, 20)]
    clock = wandering_clock(np.arange(40_000) / 1000, rng)
    for k, (name, band, chips, first, later) in enumerate(channels):
        rows = np.r_[np.arange(k, 500, first), np.arange(500 + k, 40_000, later)]
        rows = rows[np.diff(rows, prepend=-9) >= first]
        faults = {10.0 + k: 1.0, 30.0: k - 1.5}, [(20.0, 21.0 + k)]
        carrier = {"carrier": L5} if band == "L5" else {}
        seen = observe(name, z[name, band], rows / 1000, rng, clock[rows], *faults, **carrier)
        dump = dump_bytes(rows / 1000, seen, 12.5e6, chips, float(first == 4), size)
        Path(f"trk{k}.dat").write_bytes(dump)
    result = scint.evaluate(Path().glob("trk*"), "truth.npz")
    assert len(result.warnings) == 1 and "12.5 MS/s, not 25, so it resamples" in result.warnings[0]
    assert result.offset == 0
    names = [f"{each.satellite} {each.signal}" for each in result.satellites]
    assert names == ["G14 L1CA", "G14 L5", "E14 E1", "E14 E5a"]
    for k, found in enumerate(result.satellites):
        assert found.slip_times == pytest.approx([10 + k, 30], abs=0.03)
        assert found.losses_of_lock == 1 and found.power_correlation > 0.98


def test_a_dump_from_a_slow_loop_that_takes_fading_for_noise():
    """Its phase is 60 ms late, and its C/N0 is 8 dB low from the onset at 5 s."""
    z, times = fading("G07", 30), np.arange(1500) / 50
    z[:5000] = 1
    write_truth("truth.npz", {("G07", "L1"): z})
    late = abs(z) * np.exp(1j * np.angle(np.r_[z[:60], z[:-60]]))
    seen = observe("G07", late, times, np.random.default_rng(0), outages=[(3, 4)])
    records = np.frombuffer(dump_bytes(times, seen, 2e6), "<f4").reshape(-1, 24).copy()
    records[200:, 18] = 36
    records.tofile("trk.dat")
    result = scint.evaluate("trk.dat", "truth.npz", rate=2e6)
    assert (result.offset, result.satellites[0].cn0, result.warnings) == (0, 44, [])
    assert result.found_offset == pytest.approx(0.06, abs=0.005)
    records[150:].tofile("trk.dat")
    assert "fading lowers the C/N0" in scint.evaluate("trk.dat", "truth.npz", rate=2e6).warnings[0]


def test_a_dump_that_hides_its_system_takes_it_from_the_truth_or_the_user():
    z, times = fading("E14", 30), np.arange(30_000) / 1000
    seen = observe("E14", z, times, np.random.default_rng(0), slips={12: 0.5}, carrier=L5)
    Path("trk.dat").write_bytes(dump_bytes(times, seen, 12e6, 10.23e6))
    write_truth("one.npz", {("E14", "L5"): z})
    write_truth("both.npz", {("E14", "L5"): z, ("G14", "L5"): fading("G14", 30)})
    with pytest.raises(ValueError, match=r"G14 or E14.*say so with prn"):
        scint.evaluate("trk.dat", "both.npz")
    for result in (
        scint.evaluate("trk.dat", "one.npz"),
        scint.evaluate("trk.dat", "both.npz", prn="E14"),
    ):
        assert [(each.satellite, each.slips) for each in result.satellites] == [("E14", 1)]


def test_a_given_offset_is_used_and_checked():
    times, signals = receiver(10)
    log = write_log("rinex3", times + 93924, signals)
    for right in (93924, "2024-04-01T02:05:24", "02:05:24"):
        assert_as_planted(scint.evaluate(log, "truth.npz", offset=right), 10)
    wrong = gr_scint(f"evaluate {log} --truth truth.npz --offset 93924.1 --plot all.png")
    assert (wrong["offset"], wrong["found_offset"]) == (93924.1, 93924)
    assert wrong["start"] == "2024-04-01T02:05:24.100"
    assert "at --offset 93924.1, but at 93924.000" in wrong["warnings"][0]
    assert wrong["satellites"][1]["slips"] > 4 and Path("all.png").stat().st_size > 30_000


@pytest.mark.parametrize("rate", [1, 10])
@pytest.mark.parametrize("s4", [0.4, 0.9])
def test_the_truth_of_another_run_gives_no_score(rate, s4):
    times, signals = receiver(rate)
    log = write_log("ublox", times, signals)
    write_truth("other.npz", {(name, "L1"): fading(name, 300, 1, s4) for name in ("G14", "E14")})
    for options in ({}, {"offset": 0}):
        with pytest.raises(ValueError, match="does not follow the truth at any offset"):
            scint.evaluate(log, "other.npz", **options)


def one_satellite(kind="ublox", rate=10, name="G07", parameters=None, s4=0.9, **faults):
    z, times = fading(name, 70, s4=s4), np.arange(70 * rate) / rate
    write_truth("truth.npz", {(name, "L1"): z}, **(parameters or {}))
    seen = observe(name, z, times, np.random.default_rng(0), **faults)
    return times, seen, lambda: scored(write_log(kind, times + 1234.567, [seen]))


def scored(log, within=0.02, **options):
    result = scint.evaluate(log, "truth.npz", **options)
    assert result.warnings == [] and result.offset == pytest.approx(1234.567, abs=within)
    return result.satellites[0]


@pytest.mark.parametrize("kind", ["ublox", "dated", "plain", "rinex3"])
def test_fifty_drop_outs_of_one_row_are_fifty_losses(kind):
    found = one_satellite(kind, outages=[(t - 0.05, t + 0.05) for t in range(10, 60)])[2]()
    assert (found.losses_of_lock, found.slips) == (50, 0)
    assert found.tracked_share == pytest.approx(1 - 5 / 69.9, abs=1e-3)


@pytest.mark.parametrize("kind", ["ublox", "dated", "rinex2"])
def test_a_satellite_that_is_lost_for_good(kind):
    found = one_satellite(kind, outages=[(35, np.inf)])[2]()
    assert found.losses_of_lock == 1 and found.tracked_share == pytest.approx(0.5, abs=0.01)


@pytest.mark.parametrize(("rate", "s4"), [(1, 0.9), (1000, 0.9), (10, 0.2)])
def test_one_satellite_is_enough_to_find_the_offset(rate, s4):
    times, seen, run = one_satellite("plain", rate, s4=s4, slips={30.5: 0.5, 50.5: -0.5})
    seen.cycles[:] += 0.5 * np.sin(times / 5)
    assert run().slip_times == pytest.approx([30.5, 50.5], abs=0.52 / rate + 0.02)


def test_a_clock_step_that_moves_the_epochs_is_no_slip():
    times, seen, run = one_satellite("rinex3")
    # The receiver samples a millisecond sooner, or only calls the same instant by another time.
    seen.cycles[200:] += 1575420 - 1e-3 * np.gradient(seen.cycles)[200:] / 0.1
    times[400:] += 1e-3
    found = run()
    assert (found.slips, found.losses_of_lock) == (0, 0) and found.sigma_phi_deg < 6


def test_a_lag_of_the_loop_makes_no_slips_at_10_hz():
    _, _, run = one_satellite("rinex3", s4=1)
    run()
    for lag in (-0.035, 0.035):
        assert scored("log.obs", offset=1234.567 + lag, within=0.04).slips == 0


@pytest.mark.parametrize("blurred", ["stamps", "epochs"])
def test_uneven_times_make_no_slips(blurred):
    """The rows were measured evenly and stamped late, or really measured when they say."""
    z, even = fading("G07", 60), np.arange(600) / 10
    write_truth("truth.npz", {("G07", "L1"): z})
    uneven = even + np.random.default_rng(1).integers(0, 4, 600) / 1000
    measured = even if blurred == "stamps" else uneven
    seen = observe("G07", z, measured, np.random.default_rng(0), slips={30.05: 0.5})
    found = scored(write_log("ublox", uneven + 1234.567, [seen]))
    assert found.slip_times == pytest.approx([30.1], abs=0.02) and found.sigma_phi_deg < 10


def test_a_false_lock_does_not_pass_for_motion():
    times, seen, _ = one_satellite()
    seen.cycles[:] += 25 * np.maximum(times - 40, 0)
    (said,) = scint.evaluate(write_log("ublox", times, [seen]), "truth.npz").warnings
    assert re.search(r"G07 jumps by up to 2[3-6] Hz, first near (39|40) s", said)


def test_a_gap_in_all_satellites_is_pointed_out():
    times, signals = receiver(1)
    for each in signals:
        each.cycles[30] = np.nan
    result = scint.evaluate(write_log("rinex3", times, signals), "truth.npz", prn="E14")
    assert result.satellites[0].losses_of_lock == 1
    assert "all satellites are missing at once in 1 " in result.warnings[0]


def test_septentrios_50_hz_text_is_scored():
    times, seen, _ = one_satellite(name="E07", slips={20: 1})
    ones, level = np.ones(len(times)), 10 ** (seen.cn0 / 20)
    np.savetxt("raw.txt", np.c_[times + 1234.567, 77 * ones, 17 * ones, seen.cycles, level, ones])
    found = scored("raw.txt")
    assert (found.satellite, found.signal, found.slips, found.slip_cycles) == ("E07", "E1", 1, 1)
    assert found.power_correlation > 0.98


def test_rinex_flags():
    _, seen, run = one_satellite("rinex3", slips={20: 0.5, 26: -0.5, 40: 17.3})
    seen.flags[200:260] = 2  # the half cycle is in doubt, until the data's polarity settles it
    seen.flags[400] = 1
    found = run()
    assert found.slip_times == pytest.approx([20], abs=0.02) and found.losses_of_lock == 1


@pytest.mark.parametrize(("rest", "slips", "cycles"), [(0.3, 1, 1), (5, 2, 0.5)])
def test_a_loop_on_a_pilot_slips_by_whole_cycles(rest, slips, cycles):
    found = one_satellite(name="E07", slips={20: 0.5, 20 + rest: 0.5})[2]()
    assert (found.slips, found.slip_cycles) == (slips, cycles)


def test_te_is_for_each_satellites_own_cn0():
    model = {"s4": 0.9, "tau0": 0.5}
    for parameters, cn0 in (
        ({"cn0": 50.0, "satellites": {"E07": {**model, "cn0": 38.0}}}, 38),
        ({"cn0": 50.0, "satellites": {"E07": model}}, 50),
        ({"cn0": None, "satellites": {"E07": model}}, 41),
    ):
        found = one_satellite("rinex3", name="E07", parameters=parameters, cn0=41)[2]()
        assert found.te == pytest.approx(scint.theory.bit_error_time(0.9, 0.5, cn0), rel=0.02)


def test_each_band_has_its_own_truth():
    rng, times = np.random.default_rng(0), np.arange(600) / 10
    z = {("G07", "L1"): fading("G07", 60), ("G07", "L5"): fading("G07", 60, seed=1)}
    signals = [observe("G07", z["G07", "L1"], times, rng, slips={20: 1})]
    signals += [observe("G07", z["G07", "L5"], times, rng, slips={30: 1, 40: 1}, carrier=L5)]
    write_truth("truth.npz", z)
    log = write_log("rinex2", times, signals)
    for band, expected in ((None, [("L1CA", 1), ("L5", 2)]), ("L5", [("L5", 2)])):
        found = scint.evaluate(log, "truth.npz", band=band).satellites
        assert [(each.signal, each.slips) for each in found] == expected


@pytest.mark.parametrize("labels", [{}, {"rate": 100}], ids=["in memory", "on disk"])
def test_a_truth_goes_on_in_numbered_files(labels):
    z, times = fading("G07", 90), np.arange(900) / 10
    seen = observe("G07", z, times, np.random.default_rng(0), slips={10: 0.5, 80: 0.5})
    for name, first, values in (("", 0, z), (".2", 0, z.conj()), (".3", 30, z), (".10", 60, z)):
        part = np.arange(100 * first, 100 * first + 3000)
        np.savez(f"truth{name}.npz", t=part / 100, z=values[::10][part], **labels)
    found = scored(write_log("plain", times + 1234.567, [seen]))
    assert found.slip_times == pytest.approx([10, 80], abs=0.02)


def test_a_minute_is_found_in_four_hours_of_truth_with_little_memory():
    z = scint.generate(0.9, 0.5, 4 * 3600)
    np.savez("truth.npz", t=np.arange(len(z)) / 100, z=z, rate=100)
    times, minute = np.arange(3000) / 50, np.repeat(z[1_000_000:1_006_000], 10)
    seen = observe("G07", minute, times, np.random.default_rng(0))
    Path("trk.dat").write_bytes(dump_bytes(times, seen, 2e6))
    importlib.import_module("gnuradio.scint.jobs.evaluate.job")  # so that this is not counted
    tracemalloc.start()
    result = scint.evaluate("trk.dat", "truth.npz", rate=2e6)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (result.offset, result.satellites[0].slips) == (-10_000, 0)
    assert peak < z.nbytes / 2


def test_limits():
    write_truth("truth.npz", {("G07", "L1"): fading("G07", 5)})
    for times, cause in (([0, 30, 60], "1 Hz or faster"), ([0, 1, 2, 3, 1e6], "limit is 2")):
        np.savetxt("log.csv", np.c_[times, times] + 1, delimiter=",", header="time,phase_rad")
        assert cause in refusal("evaluate log.csv --truth truth.npz")


@pytest.mark.parametrize(
    ("name", "losses"),
    [("zero_phase", 1), ("blank_level", 1), ("clock_step", 0), ("galileo_rows", 0), ("rawx", 0)],
)
def test_tables_in_users_layouts(data, name, losses):
    folder = data / "cases/logs"
    result = scint.evaluate(folder / f"rx_{name}.csv", folder / "truth.npz", prn=7)
    assert [(each.losses_of_lock, each.slips) for each in result.satellites] == [(losses, 0)]
    assert (result.offset, result.warnings) == (0, [])


def test_dumps_in_users_layouts(data):
    folder = data / "cases/logs"
    (new,) = scint.evaluate(folder / "trk_v21.dat", folder / "truth.npz", rate=2e6).satellites
    assert (round(new.tracked, 1), new.slips) == (29.0, 0)
    result = scint.evaluate(folder / "resampled/trk0.mat", folder / "resampled/truth.npz")
    (found,) = result.satellites
    assert (round(found.tracked, 1), found.slips, found.losses_of_lock) == (18.3, 0, 0)
    assert found.power_correlation == pytest.approx(0.86, abs=0.01)


def test_a_log_that_stops_a_second_before_the_stream_has_lost_nothing(data):
    folder = data / "cases/1.1.1"
    logs = [folder / f"rinex/time_{system}.obs.gz" for system in ("bdt", "gps")]
    result = scint.evaluate(logs, folder / "truth_l1.npz")
    assert [(each.slips, each.losses_of_lock) for each in result.satellites] == [(1, 0)] * 2
    (found,) = scint.evaluate(
        folder / "ublox/ublox_invalid.csv", folder / "truth_l1.npz"
    ).satellites
    assert (found.losses_of_lock, found.slips, round(found.tracked_share, 3)) == (3, 0, 0.923)
