"""The readers of NMEA and of RTKLIB's solutions."""

import gzip
import math
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import pytest
from gnuradio.scint._base.warnings import collected_warnings
from gnuradio.scint.formats.logs.positions import fixes as shared
from gnuradio.scint.formats.logs.positions.files import (
    is_position_log,
    joined_positions,
    read_positions,
)
from gnuradio.scint.formats.text.leap_seconds import leap_seconds
from hypothesis import given
from hypothesis import strategies as st

from support.position_logs import (
    PLACE,
    RTKLIB_FIX,
    RTKLIB_FORMS,
    gga,
    moved,
    nmea_text,
    pos_text,
    rmc,
    sentence,
)

START = datetime(2024, 4, 1, 2)
SECOND = timedelta(seconds=1)


def gps_seconds(moment):
    return (moment - datetime(1980, 1, 6)).total_seconds()


def read(content, name="log.txt"):
    """The fixes and the warnings. The usual name says nothing of the format."""
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    assert is_position_log(name)
    with collected_warnings() as said:
        return read_positions(name), said


def test_leap_seconds_are_those_of_the_systems_time_zones():
    listing = Path("/usr/share/zoneinfo/leap-seconds.list")
    if not listing.exists():
        pytest.skip("needs tzdata")
    for ntp, tai in np.loadtxt(listing, usecols=(0, 1)):
        utc, ahead = gps_seconds(datetime(1900, 1, 1)) + ntp, tai - 19
        if ahead > 0:
            assert leap_seconds([utc - 1, utc]).tolist() == [ahead - 1, ahead]


def test_a_textbook_sentence():
    found, said = read(
        "$GPRMC,123519,A,4807.038,N,01131.000,E,022.4,084.4,230394,003.1,W*6A\r\n"
        "$GPGGA,123519,4807.038,N,01131.000,E,1,08,0.9,545.4,M,46.9,M,,*47\r\n"
    )
    assert found.times.tolist() == [gps_seconds(datetime(1994, 3, 23, 12, 35, 19 + 9))]
    assert found.places[0] == pytest.approx([48.1173, 11 + 31 / 60, 545.4 + 46.9]) and not said


@given(st.floats(-90, 90), st.floats(-180, 180), st.floats(-400, 9000))
def test_any_place_comes_back(latitude, longitude, height):
    place = (latitude, longitude, height)
    for text in (nmea_text(START, [0], [place]), pos_text(START, [0], [place])):
        found, _ = read(text)
        assert found.times.tolist() == [gps_seconds(START)]
        assert np.all(np.abs(found.places[0] - place) < [1e-8, 1e-8, 1e-3])


def test_fixes_among_binary_messages_other_sentences_and_damage():
    rng, parts = np.random.default_rng(0), []
    for k, talker in enumerate(["GP", "GN", "GA", "BD", "GL", "GQ"]):
        utc = START + k * SECOND
        parts += [
            b"\xb5b\x02\x15$" + rng.bytes(300),
            sentence("GPGSV,1,1,01,03,45,212,42").encode(),
        ]
        parts += [sentence("PGRMC,A,218.8,100,,,,,,A,3,1,2,4,30").encode()]
        own = gga(utc, talker=talker)
        own = {2: own.replace("0757.", "0857."), 4: own[:40] + "\r\n"}.get(k, own)
        parts += [own.encode()]
    found, (said,) = read(b"".join(parts), "capture.bin")
    assert (found.times - found.times[0]).tolist() == [0, 1, 3, 5] and not found.is_dated
    assert found.places == pytest.approx(np.tile(PLACE, (4, 1))) and "left out 2 of 6" in said


@pytest.mark.parametrize(
    "no_fix",
    [
        *(lambda utc, quality=quality: gga(utc, quality=quality) for quality in (0, 6, 7, 8)),
        lambda utc: rmc(utc, status="V"),
        lambda utc: rmc(utc, mode="E"),
        lambda utc: rmc(utc, status="V") + gga(utc),
        lambda utc: rmc(utc) + gga(utc, quality=6),
        lambda utc: sentence("GPGGA,,,,,,0,00,99.99,,,,,,"),
        lambda utc: sentence("GNGGA,,,,,,,,,,,,,,") + sentence("GNRMC,,,,,,,,,,,,,"),
    ],
)
def test_what_is_no_fix(no_fix):
    found, said = read(gga(START) + no_fix(START + SECOND) + gga(START + 2 * SECOND, quality=5))
    assert np.diff(found.times).tolist() == [2] and not said


def test_a_talker_without_a_fix_does_not_hide_anothers():
    found, _ = read(gga(START, quality=0, talker="GL") + gga(START) + gga(START, quality=0))
    assert len(found.times) == 1


def test_a_fix_without_coordinates_is_not_at_zero():
    empty = sentence("GPGGA,020001.00,,,,,1,08,1.0,66.5,M,13.5,M,,")
    found, (said,) = read(gga(START) + empty)
    assert len(found.times) == 1 and "left out 1 of 2" in said


@pytest.mark.parametrize("kinds", [(rmc, gga), (gga, rmc), (gga,), (rmc,)])
def test_midnight(kinds):
    start = datetime(2023, 12, 31, 23, 59, 50)
    found, _ = read(nmea_text(start, range(60), kinds=kinds))
    assert np.diff(found.times).tolist() == [1] * 59 and found.step == 1
    assert found.times[0] == (gps_seconds(start) if rmc in kinds else 86390)


def test_a_leap_second_is_a_second_like_any_other():
    stamps = [("235959", "311216"), ("235960", "311216"), ("000000", "010117")]
    found, _ = read("".join(f"$GPRMC,{t},A,0757.0,S,01424.0,W,0,0,{d},,\n" for t, d in stamps))
    assert (found.times - gps_seconds(datetime(2017, 1, 1))).tolist() == [16, 17, 18]


def test_sentences_that_are_stamped_apart_do_not_shorten_the_step():
    times = [START + k * SECOND for k in range(9)]
    assert read("".join(rmc(utc) + gga(utc + 0.2 * SECOND) for utc in times))[0].step == 1


@pytest.mark.parametrize("form", RTKLIB_FORMS)
def test_rtklibs_forms(form):
    found, said = read(RTKLIB_FORMS[form])
    assert found.times == pytest.approx([gps_seconds(RTKLIB_FIX[0])], abs=1e-6) and not said
    assert np.all(np.abs(found.places[0] - RTKLIB_FIX[1]) < [1e-8, 1e-8, 1e-3])


def test_rtklibs_corners():
    found, (said,) = read(
        "%  JST   latitude(d'\")  longitude(d'\")  height(m)  Q  ns\n"
        "2022/01/01 09:00:00.0  -0 30 00.0  -0 00 36.0  5.0  1  9\n"
        "2022/01/01 09:00:01.0  -0 30 00.0  -0 00 36.0  5.0  7  0\n"
        "2022/01/01 09:00:02.0  -0 30 00.0  -0 0"
    )
    assert found.times.tolist() == [gps_seconds(datetime(2022, 1, 1, 0, 0, 18))]
    assert found.places.tolist() == [[-0.5, -0.01, 5]] and "first line 4" in said


@pytest.mark.parametrize("text", [nmea_text(START, range(3)), pos_text(START, range(3))])
def test_files_as_people_save_them(text):
    clean, _ = read(text)
    stamped = "".join(f"[12:00:00] {line}\n" for line in text.splitlines())
    commas = text.replace(".", ",") if "%" in text else stamped
    saved = [text.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-be")]
    saved += [gzip.compress(text.encode()), text.upper(), text.replace("\n", ""), commas]
    for content in saved:
        found, said = read(content)
        assert np.array_equal(found.times, clean.times) and not said
        assert np.array_equal(found.places, clean.places)


def test_files_that_follow_each_other_are_joined():
    later, _ = read(nmea_text(START, [3, 4], kinds=[gga]), "b.nmea")
    earlier, _ = read(pos_text(START, [0, 1]), "a.pos")
    assert (joined_positions([later, earlier]).times - gps_seconds(START)).tolist() == [0, 1, 3, 4]
    with pytest.raises(ValueError, match="same time; score them apart"):
        joined_positions([earlier, read(nmea_text(START, [0.5, 1.5]))[0]])


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("a.nmea", "", "is empty"),
        ("a.nmea", sentence("GPGSV,1,1,01,03,45,212,42"), "no GGA or RMC"),
        ("a.nmea", gga(START).replace("GP", "GN"), "bad checksum"),
        ("a.nmea", nmea_text(START, [0, 1, 0], [PLACE, PLACE, moved(1)]), "same times twice"),
        ("a.pos", "2190 518436.100 -7.9 -14.3 86.1 5 4\n", "line of titles"),
        ("a.pos", "%  GPST   e-baseline(m)  n-baseline(m)\n", "holds baselines"),
        ("a.pos", RTKLIB_FORMS["week"] + RTKLIB_FORMS["ECEF"], "changes its time scale"),
        ("a.pos", RTKLIB_FORMS["week"].replace("-7.9", "-97.9"), "line 2"),
    ],
)
def test_refusals(name, text, cause):
    with pytest.raises(ValueError, match=cause):
        read(text, name)


def test_limits(monkeypatch):
    monkeypatch.setattr(shared, "MAX_EPOCHS", 5)
    for text in (nmea_text(START, range(6)), pos_text(START, range(6))):
        with pytest.raises(ValueError, match="over 5 epochs"):
            read(text)
    monkeypatch.setattr(shared, "MAX_BYTES", 1 << 20)
    with pytest.raises(ValueError, match="once unpacked, is larger than the 1 MiB"):
        read(gzip.compress(bytes(2 << 20)), "a.nmea.gz")


def test_a_log_that_goes_on_without_a_fix_has_not_ended():
    fixed = nmea_text(START, range(3))
    assert read(fixed + gga(START, quality=0))[0].end == gps_seconds(START) + 18
    assert read(fixed + sentence("GPGGA,,,,,,0,00,99.99,,,,,,"))[0].end == math.inf
