"""A receiver's clock, motion and runaway carriers, in `evaluate`, `analyze` and a replay."""

import gzip
from pathlib import Path

import numpy as np
import pytest
from gnuradio import scint
from gnuradio.scint import analysis
from gnuradio.scint._base.arrays import resample
from gnuradio.scint._base.common_mode.estimate import common_parts
from gnuradio.scint._base.common_mode.phases import Phase
from gnuradio.scint._base.warnings import collected_warnings
from gnuradio.scint.formats.histories.history import History, Series
from gnuradio.scint.jobs.analyze import AnalyzeOptions, run
from gnuradio.scint.jobs.evaluate.truth import Truth
from gnuradio.scint.jobs.listener import Listener
from hypothesis import given, settings
from hypothesis import strategies as st

from support.phase_logs import L1, L5, fading, observe, write_log, write_truth
from support.receivers import START, receiver


def assert_as_planted(made, result, step=1.0):
    assert result.offset == pytest.approx(START, abs=0.015)
    for found in result.satellites:
        assert found.slip_times == pytest.approx(made.slips[found.satellite], abs=step + 0.02)
        assert found.losses_of_lock == 0


def evaluated(made, **options):
    return scint.evaluate(made.log(), "truth.npz", **options)


@pytest.mark.parametrize("quiet_one", ["absent", "sets", "noisy"])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_cheap_clock_needs_no_good_unfaded_satellite(quiet_one, sign):
    made = receiver(1, quiet=int(quiet_one != "absent"))
    if quiet_one == "sets":
        made.signals[-1].cycles[10:] = np.nan
    if quiet_one == "noisy":
        made.signals[-1].cycles[:] += np.random.default_rng(0).normal(0, 0.09, len(made.times))
    for each in made.signals:
        each.cycles[:] *= sign
    result = evaluated(made)
    result.satellites[:] = result.satellites[: 7 if quiet_one == "sets" else 8]
    assert_as_planted(made, result)
    assert all("G08 is unsteady" in each for each in result.warnings)


@pytest.mark.parametrize(
    ("motion", "rate", "count"),
    [("sway", 10, 3), ("walk", 10, 9), ("car", 1, 12), ("starts", 1, 9)],
)
def test_motion_makes_no_slips(motion, rate, count):
    made = receiver(0, count, rate, 120 if rate == 1 else 50, motion)
    result = evaluated(made)
    assert_as_planted(made, result, 1 / rate)
    assert result.warnings == []


def test_a_smoothed_level_does_not_delay_a_moving_receivers_offset():
    made = receiver(0, 9, seconds=70, motion="sway")
    for each in made.signals:
        power = np.convolve(abs(made.z[each.satellite]) ** 2, np.ones(1000) / 1000)
        each.cn0[:] = 44 + 10 * np.log10(power[np.round(1000 * made.times).astype(int)])
    assert_as_planted(made, evaluated(made))


@pytest.mark.parametrize(("motion", "count"), [(None, 1), ("walk", 4), ("starts", 3)])
def test_the_count_is_withheld_if_too_few_satellites_show_what_is_common(motion, count):
    result = evaluated(receiver(0, count, motion=motion))
    assert [(each.slips, each.losses_of_lock) for each in result.satellites] == [(None, 0)] * count
    assert result.totals.slips is None and "count of slips is withheld" in str(result.warnings)


def test_a_jolt_of_the_antenna_is_left_out():
    made = receiver(0, 9, motion="bump")
    result = evaluated(made)
    assert_as_planted(made, result)
    assert "first near 60 s" in result.warnings[0] and "not counted then" in result.warnings[0]


def test_two_satellites_cannot_show_which_of_them_slipped():
    result = evaluated(receiver(1, 2))
    assert result.totals.slips == 4 and "which of them slipped" in result.warnings[0]


def test_a_satellite_that_is_seen_only_in_snatches_gets_no_slips():
    made = receiver(0, 6, seconds=250, slips=0)
    made.signals[0].cycles[(made.times > 20) & (made.times % 100 > 6)] = np.nan
    assert [each.slips for each in evaluated(made).satellites] == [0] * 6


def test_a_log_of_one_epoch_is_refused_by_name():
    made = receiver(0, 2, seconds=20, slips=0)
    with pytest.raises(ValueError, match=r"does not follow|no tracking"):
        evaluated(made._replace(times=made.times[:1]))


def test_a_sparse_log_is_timed_by_its_level():
    made = receiver(0, 4, seconds=200, slips=0)
    gaps = np.random.default_rng(0).choice([2, 3, 4, 9], 25)
    rows = np.cumsum(np.c_[gaps, np.ones(25, int)])  # in pairs, so with no second difference
    sparse = [each._replace(cycles=each.cycles[rows], cn0=each.cn0[rows]) for each in made.signals]
    result = evaluated(made._replace(times=made.times[rows], signals=sparse))
    assert result.offset == pytest.approx(START, abs=0.01)
    assert result.totals.tracked_share == pytest.approx(50 / 200, abs=0.01)


def run_away(made, kind, start, index=0):
    """Returns the seconds for which the carrier is away."""
    since, rng = np.maximum(made.times - start, 0), np.random.default_rng(0)
    phase = np.unwrap(np.angle(made.z[f"G{index + 1:02}"].astype(complex))) / (2 * np.pi)
    faded = np.interp(start + since, np.arange(len(phase)) / 1000, phase - phase[1000 * start])
    made.signals[index].cycles[:] += {
        "false lock": 25 * since,  # at 1 Hz it does not move the phase within a cycle
        "ramp": since**2,
        "random": (since > 0) * rng.uniform(-0.5, 0.5, len(since)),
        "coasting": faded,
        "returns": -41.3 * np.minimum(since, 20),
    }[kind]
    return 20 if kind == "returns" else since[-1]


@pytest.mark.parametrize("kind", ["false lock", "ramp", "random", "coasting", "returns"])
@pytest.mark.parametrize(("rate", "count"), [(1, 8), (10, 4)])
def test_a_runaway_carrier_is_one_loss(kind, rate, count):
    made = receiver(2, count, rate, seconds=100, slips=0)
    made.signals[0].cycles[made.times > 20] += 0.5
    away = run_away(made, kind, 45)
    result = evaluated(made)
    assert [(x.losses_of_lock, x.slips) for x in result.satellites] == [(1, 1)] + [(0, 0)] * (
        count - 1
    )
    # A phase that does not jump looks right for a while by chance, and in fades is not judged.
    late = 100 * result.satellites[0].tracked_share - (100 - away)
    assert -3 < late < (8 if kind in ("random", "coasting") else 2)
    assert len(result.warnings) == 1 and "G01" in result.warnings[0]


@pytest.mark.parametrize(("count", "start"), [(1, 6), (4, 40), (6, 40)])
def test_carriers_that_leave_early_or_together_are_losses_too(count, start):
    made = receiver(3, 6, 10, seconds=90, slips=0)
    for index in range(count):
        run_away(made, "coasting", start, index)
        made.signals[index].cycles[:] += (7 - 3 * index) * np.maximum(made.times - start, 0)
    found = evaluated(made).satellites
    assert [each.losses_of_lock for each in found] == [index < count for index in range(6)]
    assert all(-3 < 90 * each.tracked_share - start < 8 for each in found[:count])


def test_two_wild_signals_do_not_cost_the_others_their_counts():
    made = receiver(0, 6, 10, seconds=50)
    for seed, each in enumerate(made.signals[:2]):
        each.cycles[:] += np.random.default_rng(seed).uniform(0, 1, len(made.times))
    found = evaluated(made).satellites[2:]
    assert [each.slips for each in found] == [2] * 4


@pytest.mark.parametrize("seed", range(3))
def test_a_clock_that_is_like_a_whole_streams_z_by_chance_does_not_set_the_offset(seed):
    made = receiver(seed, 1, seconds=150, hertz=0.3, slips=0)
    (first,), rng = made.signals, np.random.default_rng(seed)
    for name in ("G02", "G03", "G04", "G05"):
        cycles = first.cycles + rng.uniform(-99, 99) * made.times
        made.signals.append(first._replace(satellite=name, cycles=cycles))
    log = made.log()
    for name, z in (("truth.npz", made.z["G01"]), ("other.npz", fading("G01", 150, seed + 9))):
        np.savez(name, t=np.arange(15000) / 100, z=z[::10])
    assert scint.evaluate(log, "truth.npz").offset == pytest.approx(START, abs=0.03)
    with pytest.raises(ValueError, match="does not follow the truth"):
        scint.evaluate(log, "other.npz")


def test_a_runaway_in_a_moving_receiver_is_one_loss():
    made = receiver(0, 9, 10, seconds=70, motion="walk", slips=0)
    run_away(made, "false lock", 45)
    found = evaluated(made)
    assert (found.totals.losses_of_lock, found.totals.slips) == (1, 0)
    assert found.satellites[0].tracked_share == pytest.approx(45 / 70, abs=0.02)


@pytest.mark.parametrize("rate", [1, 10])
def test_a_real_loops_slips_are_no_runaway_and_no_motion(rate):
    made, slips = receiver(0, 6, rate, seconds=60, s4=1, slips=0), 0
    for index, each in enumerate(made.signals):
        loop = scint.tracking.track(made.z[each.satellite], 1000, cn0=40, stream=index)
        each.cycles[:] += np.interp(made.times, loop.times, loop.error) / (2 * np.pi)
        slips += loop.slips
    totals = evaluated(made).totals
    # At 1 Hz, slips that share a second count as one or as none.
    assert (
        0.7 if rate == 1 else 0.9
    ) * slips < totals.slips <= slips and totals.losses_of_lock == 0


def test_a_loop_that_is_too_slow_for_the_fading_still_gets_its_count():
    z, times = fading("G01", 30, s4=1, tau0=0.1), np.arange(2990) / 100
    write_truth("truth.npz", {("G01", "L1"): z})
    loop = scint.tracking.track(z, 1000, cn0=45)
    seen = observe("G01", z, times, np.random.default_rng(0))
    seen.cycles[:] += np.interp(times, loop.times, loop.error) / (2 * np.pi)
    totals = scint.evaluate(write_log("ublox", times, [seen]), "truth.npz").totals
    assert totals.slips == pytest.approx(loop.slips, abs=2 * np.sqrt(loop.slips))


def test_a_quiet_truth_scores_a_log_that_it_cannot_time():
    made = receiver(0, 5, quiet=5)
    made.signals[1].cycles[50:] += 1
    write_truth(
        "truth.npz", {(each.satellite, "L1"): np.ones(120_000) + 0j for each in made.signals}
    )
    log = write_log("rinex3", made.times + START, made.signals)
    timed, guessed = (scint.evaluate(log, "truth.npz", offset=each) for each in (START, None))
    assert [each.slips for each in timed.satellites] == [0, 1, 0, 0, 0] and timed.warnings == []
    in_utc = scint.evaluate(log, "truth.npz", offset="2024-04-02T02:00:02.37Z")
    assert in_utc.offset == pytest.approx(START)
    assert guessed.totals.slips == 1 and "taken to end with the stream" in guessed.warnings[0]


@pytest.mark.parametrize(("rate", "tau0"), [(100, 0.1), (100, 1), (20, 0.5)])
def test_the_truths_phase_is_that_which_a_replay_applies(rate, tau0):
    z = scint.generate(1, tau0, 450, rate)
    history = History(float(rate), [Series(z, None, None)])
    applied, rows = resample(z, rate, 1000).astype(complex), np.arange(500, 449_000, 37)
    _, phase = Truth(history, history.series[0], None, 0).at(rows / 1000)
    expected = np.unwrap(np.angle(applied[rows[0] :]))[rows - rows[0]]
    assert np.abs(phase - expected).max() < 0.05


@settings(max_examples=15)
@given(st.integers(0, 2**32), st.integers(3, 9), st.floats(0.1, 30), st.sampled_from([1, 0.1]))
def test_any_clock_is_taken_out_and_any_slip_left_in(seed, count, wander, step):
    rng, times = np.random.default_rng(seed), step * np.arange(150)
    clock, carriers = np.cumsum(rng.normal(0, wander, 150)), rng.choice([L1, L5], count)
    own = np.zeros((count, 150))
    own[0, rng.integers(1, 150) :] = np.pi * rng.choice([-40, -1, 1, 2])
    phases, noises = [], rng.normal(0, 0.03, (count, 150))
    for index, carrier in enumerate(carriers):
        orbit = rng.uniform(-2e4, 2e4) * times + rng.uniform(-3, 3) * times**2
        radians = (orbit + clock) * carrier / L1 + own[index] + noises[index]
        phases.append(Phase(times, radians, np.zeros(150, int), np.ones(150), carrier, index))
    found, ratios = common_parts(phases, True), []
    for phase, common, expected, noise in zip(phases, found, own, noises, strict=True):
        assert np.diff(phase.radians - common.radians) == pytest.approx(np.diff(expected), abs=0.5)
        ratios.append(
            np.std(np.diff(phase.radians - common.radians - expected)) / np.std(np.diff(noise))
        )
    # Signals that had a share in their own prediction would be left with less than their noise.
    assert np.mean(ratios) > 1


def sigma_phis(path):
    with collected_warnings() as said:
        found = run(str(path), AnalyzeOptions(), None, Listener())
    values = {each.label: [x.sigma_phi_rad for x in each.found.minutes] for each in found}
    return values, " ".join(said)


@pytest.mark.parametrize(("motion", "rate"), [(None, 10), ("walk", 1)])
def test_sigma_phi_is_the_skys_and_not_the_receivers(motion, rate):
    made = receiver(0, 11, rate, 125, motion, quiet=9, s4=0.5, slips=0)
    values, _ = sigma_phis(made.log())
    for index, name in enumerate(("G01", "G02")):
        z = made.z[name][np.round(1000 * made.times).astype(int)]
        true = [each.sigma_phi_rad for each in analysis.minutes(z, rate)]
        assert values.pop(f"G{index + 1:02} L1") == pytest.approx(true, rel=0.1)
    # The noise is 0.05 rad. In motion, that of the others enters by the geometry.
    assert np.max(list(values.values())) < (0.15 if motion else 0.06)


def test_a_replayed_log_has_the_fading_and_not_the_clock():
    with collected_warnings() as said:
        steady, wandering = (
            scint.read_history(receiver(0, 6, 10, 60, None, hertz, 5, 0.5, 0).log("ublox"), prn=1)[
                0
            ]
            for hertz in (0, 1.5)
        )
    # What is left is the noise of the five others, 0.05 rad each.
    assert np.std(np.angle(wandering / steady)) < 0.05 < np.std(np.angle(steady)) / 4
    assert "without the receiver's clock" in str(said)


def test_sigma_phi_is_withheld_if_too_few_satellites_show_the_motion():
    values, said = sigma_phis(receiver(0, 4, motion="walk", quiet=4).log())
    assert not np.isfinite(np.array(list(values.values()), float)).any()
    assert "only its level is used" in said


def test_one_satellite_with_a_cheap_clock_gets_a_warning():
    for hertz in (0, 0.5):
        said = sigma_phis(receiver(0, 1, 10, 65, hertz=hertz, s4=0.4, slips=0).log())[1]
        assert ("too few satellites show" in said) == bool(hertz)


def test_a_step_of_the_clock_adds_nothing_to_sigma_phi():
    made = receiver(0, 6, seconds=65, quiet=6)
    for each in made.signals:
        each.cycles[30:] += 1575420
    assert np.max(list(sigma_phis(made.log())[0].values())) < 0.07


def test_a_fading_that_all_satellites_share_is_not_taken_for_the_clock():
    made = receiver(0, 1, 10, hertz=0, s4=0.5, slips=0)
    (first,), rng = made.signals, np.random.default_rng(0)
    for name in ("G02", "G03", "G04"):
        cycles = (
            first.cycles + rng.uniform(-99, 99) * made.times + rng.normal(0, 0.008, len(made.times))
        )
        made.signals.append(first._replace(satellite=name, cycles=cycles))
    values, said = sigma_phis(made.log())
    assert np.min(list(values.values())) > 0.2 and "fade alike" in said


def test_a_real_u_blox_on_a_quiet_day(data):
    values, _ = sigma_phis(data / "rinex/16dBatt_no_interference_coldstart.obs.gz")
    low, high = np.quantile(np.concatenate(list(values.values())), [0.1, 0.9])
    assert 0.02 < low < high < 0.09


def test_a_real_septentrio_that_moves_has_only_the_slips_that_were_put_in(data):
    """Its L1 phases are faded, and three of them are made to slip."""
    lines = gzip.decompress((data / "rinex/SEPT265G.21O.gz").read_bytes()).decode().splitlines()
    planted = {"G05": 100, "G13": 170, "E07": 240}
    z = {
        name: np.repeat(scint.generate(0.9, 0.5, 360, stream=k), 10)
        for k, name in enumerate(planted)
    }
    write_truth("truth.npz", {(name, "L1"): each for name, each in z.items()})
    phases, second = {name: np.unwrap(np.angle(each)) for name, each in z.items()}, -1
    for index, line in enumerate(lines):
        second += line.startswith(">")
        if (name := line[:3]) in planted:
            cycles = float(line[19:33]) - phases[name][1000 * second] / (2 * np.pi)
            lines[index] = f"{line[:19]}{cycles + (second >= planted[name]):14.3f}{line[33:]}"
    Path("log.obs").write_text("\n".join(lines) + "\n")
    found = scint.evaluate("log.obs", "truth.npz", offset=282600).satellites
    assert {x.satellite: x.slip_times for x in found if x.satellite in planted} == {
        name: [pytest.approx(time)] for name, time in planted.items()
    }
    assert np.median([each.slips for each in found]) == 0


@pytest.mark.parametrize(
    ("name", "truth", "slips"),
    [
        ("all_tcxo_brief_smooth", "all", [2] * 8 + [0]),
        ("all_tcxo_noisy", "all", [2] * 8 + [0]),
        ("slow_10hz", "three", [2] * 3 + [0] * 5),
    ],
)
def test_logs_that_release_1_1_1_miscounted(data, name, truth, slips):
    folder = data / "cases/1.1.1/rinex"
    result = scint.evaluate(folder / f"{name}.obs.gz", folder / f"truth_{truth}.npz")
    assert [each.slips for each in result.satellites] == slips
    assert result.offset == pytest.approx(180020.37, abs=0.005)
