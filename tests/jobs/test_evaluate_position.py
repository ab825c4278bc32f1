"""`evaluate` on fixes whose outages and errors were put there on purpose."""

import dataclasses
import json
import math
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner
from gnuradio import scint
from gnuradio.scint.cli.evaluate import evaluate as evaluate_command
from gnuradio.scint.jobs.evaluate import job
from gnuradio.scint.plots.evaluation import evaluation_figure
from hypothesis import given, settings
from hypothesis import strategies as st

from support.phase_logs import WEEK_START, dump_bytes, fading, observe, write_log, write_truth
from support.position_logs import PLACE, gga, moved, nmea_text, pos_text, rmc

START = datetime(2024, 4, 1, 2, 5, 24)  # on no whole minute, of GPS time or of UTC
MINUTE = datetime(2024, 4, 1, 2, 5)
OF_WEEK = (START - WEEK_START).total_seconds()
ROLLOVER = timedelta(weeks=1024)
SPAN = 49.98  # from the first point after the onset at 40 s to the last of the truth's 90 s
WITH_OUTAGE = np.r_[30:60, 70:90]


def truth(s4=0.9, **parameters):
    z = fading("G07", 90, s4=s4)
    z[:40_001] = 1
    write_truth("truth.npz", {("G07", "L1"): z}, onset=40.0, **parameters)
    return z


def evaluate(text, *more, **options):
    Path("rx.log").write_text(text)
    return scint.evaluate(["rx.log", *more], "truth.npz", **{"place": PLACE, **options})


def assert_outage_is_in_place(result):
    """Both figures move with the offset, as the log ends with the stream."""
    found = result.position
    assert found.availability == pytest.approx(1 - 10 / SPAN, abs=1e-3)
    assert (found.longest_outage, found.fixes) == (pytest.approx(10), 39)


@pytest.mark.parametrize("write", [nmea_text, pos_text])
def test_planted_errors_and_outages(write):
    truth()
    times = np.r_[300:500, 550:700, 720:900] / 10
    east, north, up = np.random.default_rng(0).normal([[3], [0], [-4]], 2, (3, len(times)))
    east[times <= 40] += 500  # what comes before the fading is not scored
    result = evaluate(write(START, times, list(map(moved, east, north, up))), offset=str(START))
    found, scored = result.position, times > 40
    assert found.availability == pytest.approx(1 - 7 / SPAN) and not result.warnings
    assert (found.longest_outage, found.before_fix) == (pytest.approx(5), 0)
    for error, planted in ((found.horizontal_95, np.hypot(east, north)), (found.vertical_95, up)):
        assert error == pytest.approx(np.percentile(abs(planted[scored]), 95), abs=2e-3)
    assert (result.offset, result.start) == (OF_WEEK, "2024-04-01T02:05:24.000")
    assert (result.satellites, result.totals, found.place_from) == ([], None, "option")


@pytest.mark.parametrize("kinds", [(rmc, gga), (gga,)])
@pytest.mark.parametrize(
    "offset", [OF_WEEK, "2024-04-01T02:05:24", "02:05:24", "2024-04-01T02:05:06Z", "02:05:06 UTC"]
)
def test_the_offset_is_gps_time_unless_it_says_utc(offset, kinds):
    truth()
    result = evaluate(nmea_text(START, WITH_OUTAGE, kinds=kinds), offset=offset)
    assert_outage_is_in_place(result)
    assert not result.warnings


def test_an_offset_that_is_wrong_is_pointed_out():
    truth()
    text = nmea_text(START, WITH_OUTAGE)
    assert "as if its start was in UTC" in evaluate(text, offset="02:05:06").warnings[0]
    with pytest.raises(ValueError, match=r"from 2024-04-01T02:05:54.* none is in the stream"):
        evaluate(text, offset="2024-04-02T02:05:24")


@pytest.mark.parametrize(
    ("shift", "leap", "kinds"),
    [(0, 16, (rmc, gga)), (0, 16, (gga,)), (1, 18, (rmc, gga)), (-1, 16, (rmc, gga))],
    ids=["right", "no date", "late, as by GNSS-SDR", "early, as by an old receiver"],
)
def test_a_scene_of_2014_whatever_date_the_receiver_gives_it(shift, leap, kinds):
    start = datetime(2014, 12, 20, 23, 59, 14)
    truth(time=start.isoformat(), place=list(moved(east=3)))
    text = nmea_text(start + shift * ROLLOVER, WITH_OUTAGE, leap=leap, kinds=kinds)
    result = evaluate(text, place=None)
    assert_outage_is_in_place(result)
    assert result.position.horizontal_95 == pytest.approx(3, abs=1e-3)
    assert (result.position.place_from, result.warnings) == ("truth", [])


@pytest.mark.parametrize("kind", ["rinex3", "ublox", "dump", "plain"])
def test_the_carrier_phase_times_the_fixes_if_their_clocks_are_related(kind):
    times = np.arange(1500, 4500) / 50 if kind == "dump" else np.arange(150, 450) / 5
    seen = observe("G07", truth(samp_rate=2e6), times, np.random.default_rng(0))
    if kind == "dump":
        Path(log := "trk.dat").write_bytes(dump_bytes(times, seen, 2e6))
    else:
        log = write_log(kind, times + (1000 if kind == "plain" else OF_WEEK), [seen])
    text, offset = nmea_text(START, WITH_OUTAGE), str(START) if kind == "dump" else None
    if kind in ("dump", "plain"):
        with pytest.raises(ValueError, match=r"nothing in rx\.log shows when the stream began"):
            evaluate(text, log)
    if kind != "plain":
        result = evaluate(text, log, offset=offset)
        assert result.totals.tracked_share == 1
        assert_outage_is_in_place(result)


@pytest.mark.parametrize(
    ("start", "first", "last", "scale"),
    [
        (0, 36, 63, "GPS"),
        (0, 0, 55, "GPS"),
        (18, 36, 63, "UTC"),
        (18, 0, 55, "UTC"),
        (18, 43, 89, "UTC"),
    ],
)
def test_a_log_that_nothing_times_is_taken_to_be_of_a_scene_from_a_whole_minute(
    start, first, last, scale
):
    truth()
    result = evaluate(nmea_text(MINUTE + timedelta(seconds=start), range(first, last + 1)))
    assert result.start == f"2024-04-01T02:05:{start:02}.000"
    held = min(last + 1, 89.99) - max(first, 40.01)
    assert result.position.availability == pytest.approx(held / SPAN)
    assert f"whole minute of {scale}" in result.warnings[0] and "Other times" in result.warnings[0]
    assert any(f"ends {90 - last} s early" in each for each in result.warnings) == (last < 89)


def test_a_log_that_fits_no_whole_minute():
    truth()
    with pytest.raises(ValueError, match=r"availability of 60% to 100%; give offset"):
        evaluate(nmea_text(START, range(20, 90)))
    with pytest.raises(ValueError, match="span 199 s and the stream only 90 s"):
        evaluate(nmea_text(START, range(200)))
    assert evaluate(nmea_text(START, range(90))).offset == OF_WEEK
    truth(s4=0)
    result = evaluate(nmea_text(START, range(20, 90)))
    assert result.position.availability == 1 and "the log ends with it" in result.warnings[0]
    assert result.span == pytest.approx([40.01, 89.99])


def test_the_place_is_taken_from_the_fixes_before_the_fading():
    truth()
    places = [moved(east=7, up=-5) if time <= 40 else moved(10, 4, 1) for time in range(30, 90)]
    places[3] = moved(north=900)
    result = evaluate(nmea_text(START, range(30, 90), places), offset=OF_WEEK, place=None, skip=60)
    found = result.position
    assert (found.horizontal_95, found.vertical_95) == pytest.approx((5, 6), abs=2e-3)
    assert found.place_from == "fixes" and "from the 11 fix(es) before" in result.warnings[0]

    result = evaluate(nmea_text(START, range(45, 90)), offset=OF_WEEK, place=None)
    found = result.position
    assert math.isnan(found.horizontal_95) and "give place" in result.warnings[0]
    assert found.before_fix == found.longest_outage == pytest.approx(4.99)


def test_heights_that_cannot_be_compared_give_no_vertical_error():
    truth()
    times = range(30, 90)
    for text, warnings in (
        (nmea_text(START, times, kinds=[lambda *fix: gga(*fix, geoid=None)]), 1),
        (pos_text(START, times, heights="geodetic"), 1),
        (nmea_text(START, times, kinds=[rmc]), 0),
    ):
        result = evaluate(text, offset=OF_WEEK, place=moved(north=2))
        assert math.isnan(result.position.vertical_95) and len(result.warnings) == warnings
        assert result.position.horizontal_95 == pytest.approx(2, abs=1e-3)


def test_a_receiver_that_never_has_a_fix():
    truth()
    result = evaluate(nmea_text(START, range(90), kinds=[lambda *fix: gga(*fix, quality=0)]))
    assert (result.position.availability, result.position.longest_outage) == (
        0,
        pytest.approx(SPAN),
    )
    assert result.warnings == ["rx.log holds no fix at all"]


def test_mistakes_are_named():
    truth()
    text = nmea_text(START, range(90))
    for place, cause in (("-7.95,-14.4", "LAT,LON,HEIGHT"), ("100,0,0", "latitude"), ("7S", "7S")):
        with pytest.raises(ValueError, match=cause):
            evaluate(text, place=place)
    for wrong in ("7.95,-14.4,80", "7.95,165.6,80"):
        assert "check place" in evaluate(text, place=wrong, offset=OF_WEEK).warnings[0]
    with pytest.raises(ValueError, match="every 10 s"):
        evaluate(nmea_text(START, range(0, 90, 10)))


_OUTAGE = st.tuples(st.floats(41, 91), st.floats(1, 20))


@settings(max_examples=15)
@given(st.sampled_from([1, 2]), st.floats(0, 0.4), st.lists(_OUTAGE, min_size=1), _OUTAGE)
def test_a_worse_receiver_never_has_more_availability(rate, phase, outages, another):
    if not Path("truth.npz").exists():
        truth()

    def score(outages):
        times = np.arange(5, 90, 1 / rate) + phase
        for since, length in outages:
            times = times[(times < since) | (times > since + length)]
        return evaluate(pos_text(START, times), offset=OF_WEEK).position

    better, since = score(outages), outages[0][0]
    for more in ((since, 99), (30, since - 30), another):
        worse = score([*outages, more])
        assert worse.availability <= better.availability + 1e-9
        assert worse.longest_outage >= better.longest_outage - 1e-9


def test_the_command_and_its_plot(monkeypatch):
    monkeypatch.setattr("warnings.showwarning", None)  # the command replaces it
    z = truth()
    result = evaluate(nmea_text(START, WITH_OUTAGE, [moved(3, 4, -2)] * 50), offset=OF_WEEK)
    words = f"rx.log --truth truth.npz --offset {OF_WEEK} --place -7.95,-14.4,80".split()
    assert CliRunner().invoke(evaluate_command, words).output.splitlines()[1:] == [
        "span: 40.0 to 90.0 s of the stream",
        "position: availability 80.0% (39 fixes), longest outage 10.0 s",
        "95 % errors: horizontal 5.0 m, vertical 2.0 m",
        "place: -7.9500000,-14.4000000,80.00 (as given)",
    ]
    printed = json.loads(CliRunner().invoke(evaluate_command, [*words, "--json"]).output)
    assert printed["position"] == dataclasses.asdict(result.position)

    figures = []

    def draw(*scored):
        figures.append(evaluation_figure(*scored))
        return figures[-1]

    job.run(["rx.log"], "truth.npz", {"offset": OF_WEEK, "place": PLACE, "plot": "p.svg"}, draw)
    errors, fades = figures[0].axes
    times, metres = next(x for x in errors.lines if x.get_label() == "horizontal").get_data()
    assert times[np.isfinite(metres)].tolist() == WITH_OUTAGE.tolist()
    assert np.nanmean(metres) == pytest.approx(5, abs=1e-3) and np.isnan(metres).sum() == 1
    marked = [round(1000 * line[0, 0]) for line in fades.collections[-1].get_segments()]
    assert marked and np.all(abs(z[marked]) ** 2 < 10**-1.5)


def test_gnss_sdr_as_it_dies(data):
    folder = data / "cases/1.1.1/dying"
    for logs in (["rx.nmea"], ["rx.nmea", "rx.obs.gz"]):
        paths = [folder / name for name in logs]
        found = scint.evaluate(paths, folder / "truth.npz", place=PLACE).position
        # Its fixes stop at 63.7 s, and the fading is from 50 to 89.9 s.
        assert found.availability == pytest.approx(13.8 / 39.9, abs=0.005)
        assert found.horizontal_95 == pytest.approx(9, abs=1)


def test_fixes_that_change_their_rate_get_a_warning():
    truth()
    result = evaluate(nmea_text(START, np.r_[30:70, np.arange(700, 900) / 10]), offset=str(START))
    (said,) = result.warnings
    assert "a fix every 0.1 s, but for a time only every 1 s" in said
