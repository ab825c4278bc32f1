"""`evaluate` scores the whole test: logs that start late or end early, quiet runs, and totals."""

import functools
import math
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from click.testing import CliRunner
from gnuradio import scint
from gnuradio.scint.cli.evaluate import evaluate as evaluate_command
from gnuradio.scint.cli.generate import generate as generate_command
from gnuradio.scint.cli.severity import severity as severity_command
from gnuradio.scint.formats.histories.history import History, Series
from gnuradio.scint.jobs.apply.outcome import never_held
from gnuradio.scint.jobs.evaluate import job, scoring
from gnuradio.scint.jobs.evaluate.outages import outages_within, share_outside
from gnuradio.scint.jobs.evaluate.score import score
from gnuradio.scint.jobs.evaluate.timing import Timing
from gnuradio.scint.jobs.evaluate.truth import Truth
from hypothesis import given, settings
from hypothesis import strategies as st

from support.gps_composites import composite, satellites
from support.phase_logs import L5, fading, observe, write_log, write_truth
from support.samples import write_iq

FADED, UNFADED = ("G05", "G14", "G21"), "G03"
SPAN = 39.98  # from the first point after the onset at 10 s to the last of the truth's 50 s
MODEL = {"s4": 0.9, "tau0": 0.5}


@functools.cache
def z_of(name):
    z = fading(name, 50) if name != UNFADED else np.ones(50_000, complex)
    z[:10_001] = 1
    return z


def write_faded_truth():
    write_truth("truth.npz", {(name, "L1"): z_of(name) for name in FADED}, onset=10.0, **MODEL)


def receiver(rate=2, first=2.0, last=50.0, names=(UNFADED, *FADED), **faults):
    """Writes a log. `faults` has the arguments of `observe` for some satellites."""
    times, rng = np.arange(first, last, 1 / rate), np.random.default_rng(0)
    signals = [observe(name, z_of(name), times, rng, **faults.get(name, {})) for name in names]
    return write_log("rinex3", times + 1000, signals)


def evaluate(log, **options):
    write_faded_truth()
    return scint.evaluate(log, "truth.npz", **{"offset": 1000, "cn0": 45, **options})


@pytest.fixture
def printed(monkeypatch):
    monkeypatch.setattr("warnings.showwarning", None)  # the commands replace it
    return lambda command, words: CliRunner().invoke(command, words.split()).output


def test_a_log_that_ends_early_has_lost_lock_unless_the_test_was_shorter():
    log = receiver(last=30)
    result = evaluate(log, offset=None)
    for found in result.satellites:
        assert found.tracked_share == pytest.approx(19.99 / SPAN, abs=1e-3)
        assert found.losses_of_lock == 1
    (said,) = result.warnings
    assert "ends 20 s early, at 29.5 of 50.0 s" in said and "give duration" in said

    result = evaluate(log, duration=30)
    assert [(each.tracked_share, each.losses_of_lock) for each in result.satellites] == [(1, 0)] * 4
    assert (result.span, result.warnings) == (pytest.approx([10.01, 30]), [])
    assert evaluate(log, duration=40).totals.tracked_share == pytest.approx(19.99 / 29.99)
    assert "the truth ends at 49.99 s" in evaluate(log, duration=60).warnings[0]
    for options in ({"duration": 8}, {"skip": 50}, {"skip": 30, "duration": 20}):
        with pytest.raises(ValueError, match="nothing is left to score"):
            evaluate(log, **options)


def test_a_log_of_1_hz_that_covers_the_test_to_a_row_is_whole():
    result = evaluate(receiver(rate=1, first=10.7, last=49))
    assert (result.totals.tracked_share, result.totals.losses_of_lock) == (1, 0)
    assert not result.warnings and not any(each.before_lock for each in result.satellites)


def test_a_lock_that_ends_with_the_stream_is_no_loss():
    log = receiver(last=55, G05={"outages": [(49.9, math.inf)]})
    assert evaluate(log).totals.losses_of_lock == 0


def test_the_time_before_the_first_lock_is_not_tracked_but_is_no_loss(printed):
    log = receiver(first=15, G14={"outages": [(0, 25)]})
    result = evaluate(log)
    for found in result.satellites:
        late = 14.99 if found.satellite == "G14" else 4.99
        assert (found.before_lock, found.losses_of_lock) == (pytest.approx(late), 0)
        assert found.tracked_share == pytest.approx(1 - late / SPAN)
    assert not result.warnings
    text = printed(evaluate_command, f"{log} --truth truth.npz --offset 1000")
    assert "no loss: G03 G05 G21 for 5.0 s; G14 for 15.0 s" in text


def test_totals_are_over_the_faded_signals_logged_or_not(printed):
    log = receiver(
        rate=5,
        names=("G03", "G05", "G14"),
        G03={"outages": [(20, 22)]},
        G05={"slips": {20.1: 1, 30.1: -1}},
        G14={"slips": {25.1: 1}, "outages": [(40, math.inf)]},
    )
    result = evaluate(log)
    found, tracked = result.totals, sum(each.tracked for each in result.satellites[1:])
    assert (found.slips, found.losses_of_lock, found.missing) == (3, 1, ["G21"])
    assert found.tracked_share == pytest.approx((SPAN + 29.99 + 0) / (3 * SPAN))
    assert (found.tracked, found.ts) == pytest.approx((tracked, tracked / 3))
    assert found.te == pytest.approx(scint.theory.bit_error_time(0.9, 0.5, 45))
    assert evaluate(log, prn=14).totals.tracked_share == pytest.approx(29.99 / SPAN)
    assert evaluate(log, prn=3).totals.tracked_share == pytest.approx(1 - 2 / SPAN)

    text = printed(evaluate_command, f"{log} --truth truth.npz --offset 1000 --cn0 45")
    *_, heading, _, _, _, total, note = text.splitlines()
    for title, shown in (("tracked", "58.3%"), ("slips", " 3"), ("Ts (s)", f"{found.ts:.1f}")):
        assert total[: heading.index(title) + len(title)].endswith(shown)
    assert note == "not in the log, so not tracked in the total: G21"


def test_the_total_te_adds_rates_and_a_missing_band_counts():
    z = {(name, band): z_of(name) for name in FADED[:2] for band in ("L1", "L5")}
    stated = {"5": {**MODEL, "cn0": 35.0}, "14": {**MODEL, "cn0": 50.0}}
    write_truth("truth.npz", z, satellites=stated)
    times, rng = np.arange(4, 100) / 2, np.random.default_rng(0)
    signals = [observe(name, z_of(name), times, rng) for name in FADED[:2]]
    log = write_log(
        "rinex3", times, [*signals, observe("G05", z_of("G05"), times, rng, carrier=L5)]
    )
    found = scint.evaluate(log, "truth.npz", offset=0).totals
    assert (found.missing, found.tracked_share) == (["G14 L5"], pytest.approx(3 / 4))
    found = scint.evaluate(log, "truth.npz", offset=0, band="L1").totals
    rates = [1 / scint.theory.bit_error_time(0.9, 0.5, cn0) for cn0 in (35, 50)]
    assert (found.tracked_share, found.te) == pytest.approx((1, 1 / np.mean(rates)))


def test_a_count_that_is_withheld_is_in_no_total(monkeypatch, printed):
    def withholding(log, locks, raw, slips, *more):
        return score(log, locks, raw, slips._replace(is_withheld=log.satellite.prn == 5), *more)

    monkeypatch.setattr(scoring, "score", withholding)
    log = receiver(rate=5, G05={"slips": {20.1: 1}}, G14={"slips": {25.1: 1}})
    result = evaluate(log)
    _, withheld, counted, _ = result.satellites
    assert (withheld.slips, withheld.slip_times, counted.slips) == (None, [], 1)
    assert math.isnan(withheld.ts) and result.totals.slips is None and math.isnan(result.totals.ts)
    lines = printed(evaluate_command, f"{log} --truth truth.npz --offset 1000").splitlines()
    assert [line.split()[0] for line in lines if "?" in line] == ["G05", "total"]


def test_a_quiet_run_is_scored_over_the_span_and_the_satellites_of_a_faded_one():
    sky = {5: (-2203, 0.0712), 14: (2613, 0.0683)}
    write_iq("in.bin", 400 * composite(satellites(2.1e6, 1.5, sky), 2.1e6, cn0=200))
    results = []
    for name, fade in (("faded", MODEL), ("quiet", {"s4": 0})):
        options = {"format": "ci16", "rate": 2.1e6, "onset": 0.5, "truth": f"{name}.npz", **fade}
        scint.apply("in.bin", f"{name}.bin", sat=["all", 30], **options)
        times = np.arange(0, 1.5, 0.1)
        log = write_log(
            "rinex3", times, [observe("G05", np.ones(1), times, np.random.default_rng(0))]
        )
        results.append(scint.evaluate(log, f"{name}.npz", offset=0))
    faded, quiet = results
    assert quiet.span == faded.span == pytest.approx([0.51, 1.49])
    assert quiet.totals.missing == faded.totals.missing == quiet.not_logged == ["G14"]
    assert quiet.totals.tracked_share == faded.totals.tracked_share == 0.5


def test_a_quiet_truth_that_has_a_start_time_times_a_dated_log():
    write_truth("truth.npz", {("G03", "L1"): z_of("G03")}, onset=10.0, time="2024-03-31T00:16:40")
    result = scint.evaluate(receiver(last=30, names=["G03"]), "truth.npz")
    assert (result.offset, result.totals.tracked_share) == (1000, pytest.approx(19.99 / SPAN))


def test_an_s4_of_0_needs_no_tau0(printed):
    write_iq("in.bin", np.arange(2000) * (1 - 2j))
    scint.apply("in.bin", "out.bin", format="ci16", rate=1e3, s4=0, gain=0)
    assert Path("out.bin").read_bytes() == Path("in.bin").read_bytes()
    printed(generate_command, "quiet.npz --s4 0 --duration 2")
    assert scint.read_history("quiet.npz")[0].tolist() == [1] * 200
    assert "Rician K = inf" in printed(severity_command, "--s4 0")
    assert "Missing option '--tau0'" in printed(severity_command, "--s4 0.1")
    with pytest.raises(ValueError, match="PRN:S4 with tau0"):
        scint.apply("in.bin", "no.bin", format="ci16", rate=2.1e6, sat=["3:0", "21:0.1"])


_OUTAGE = st.tuples(st.sampled_from(FADED), st.floats(13, 51), st.floats(1, 20))


@settings(max_examples=8)
@given(st.lists(_OUTAGE, min_size=1, max_size=3), st.floats(0, 1), _OUTAGE)
def test_a_worse_receiver_never_scores_better(outages, part, another):
    """Each worse log hides an outage of the better one, which is how it could come to gain."""

    def shares(outages, **options):
        faults = {
            name: {"outages": [(t, t + length) for of, t, length in outages if of == name]}
            for name in FADED
        }
        with pytest.MonkeyPatch.context() as patch:  # a log with little left cannot be checked
            patch.setattr(job, "find_timing", lambda *_: Timing(1000.0, 0, None))
            result = evaluate(receiver(rate=1, first=0.3, **faults, **options))
        each = {found.satellite: found.tracked_share for found in result.satellites}
        return {**each, "total": result.totals.tracked_share}

    better, (failing, since, length) = shares(outages), outages[0]
    within = min(since + part * length, 50)
    for worse in (
        shares(outages, last=within),
        shares([*outages, (failing, within, 99)]),
        shares([*outages, (failing, 0, within)]),
        shares([*outages, another]),
        shares(outages, names=[name for name in (UNFADED, *FADED) if name != failing]),
    ):
        assert all(share <= better[name] + 1e-9 for name, share in worse.items())


@given(st.sampled_from([0.25, 0.5, 1]), st.floats(0, 1), st.integers(0, 2**16))
def test_no_row_that_is_taken_away_raises_the_share(step, phase, seed):
    """Near both ends of the span too, where a log is given some leeway."""
    rows = np.random.default_rng(seed).random(16)

    def share(kept):
        span, times = (2 * step, 14 * step), (np.arange(len(rows)) + phase) * step
        edges = np.flatnonzero(np.diff(np.r_[0, kept, 0])).reshape(-1, 2)
        held = [(times[first], times[end - 1]) for first, end in edges]
        return share_outside(outages_within(span, held, step), span)

    shares = [share(rows >= least) for least in [*np.sort(rows), 1]]
    assert (shares[0], shares[-1]) == (1, 0) and np.diff(shares).max() < 1e-9


def test_gnss_sdr_as_it_dies(data):
    folder = data / "cases/1.1.1/dying"
    result = scint.evaluate(folder / "rx.obs.gz", folder / "truth.npz", skip=51)
    assert [each.losses_of_lock for each in result.satellites] == [1] * 5
    # Its log stops at 63.7 s, and the truth at 89.9 s.
    shares = sorted(each.tracked_share for each in result.satellites)
    assert shares[1:] == pytest.approx([12.8 / 38.9] * 4, abs=0.002) and shares[0] < shares[1]
    assert any("ends 26 s early" in each for each in result.warnings)


def test_the_s4_of_a_long_truth_is_that_of_all_its_pieces():
    z = np.r_[scint.generate(0.2, 2, 1400), scint.generate(0.9, 0.5, 1400)]
    history = History(100.0, [Series(z)])
    s4, sample = Truth(history, history.series[0], None, 0).strength(10, 2790)
    power = abs(z[1000:279_001].astype(complex)) ** 2
    assert s4 == pytest.approx(power.std() / power.mean())
    assert len(sample) < len(power) / 2 and scint.analysis.s4(sample) > s4


def test_a_find_that_is_held_for_a_moment_is_not_one_to_miss_in_a_quiet_run():
    spans = {"G01": [(0, 15)], "G03": [(0, 4), (9, 12)], "G13": [(3, 3.5)], "G20": []}
    outcomes = [SimpleNamespace(satellite=name, faded=own) for name, own in spans.items()]
    assert never_held(outcomes) == ["G13", "G20"]
