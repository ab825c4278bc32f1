"""LISN's S4 files, which have one row a minute for all satellites."""

import gzip
from pathlib import Path

import numpy as np
import pytest
from gnuradio.scint._base import Satellite
from gnuradio.scint.formats.profiles.files import read_profiles
from hypothesis import given
from hypothesis import strategies as st

NAMES = {5: "G05", 77: "E07", 131: "S31", 188: "J08"}
NEW_YEAR = "24 366 86340 1 5 0.2 9 40\n24 366 86400 1 5 0.4 9 40\n25 1 60 1 5 0.6 9 40\n"


def s4_at(times, text, **options):
    Path("ljic.s4").write_text(text)
    profiles = read_profiles("ljic.s4", 0.7, **options).profiles
    return {str(key): np.interp(times, x.time, x.s4).tolist() for key, x in profiles.items()}


@given(
    st.lists(st.dictionaries(st.sampled_from(list(NAMES)), st.integers(0, 999)), max_size=5),
    st.sampled_from([(" ", "."), ("  ", "."), (",", "."), (";", ","), ("\t", ",")]),
)
def test_each_value_is_reached_in_the_middle_of_its_minute(minutes, style):
    minutes, lines = [{5: 500}, *minutes], []
    for count, seen in enumerate(minutes, start=1):
        cells = [24, 340, 60 * count, len(seen)]
        cells += [cell for prn, s4 in seen.items() for cell in (prn, s4 / 1000, 200.5, 45.0)]
        lines.append(style[0].join(map(str, cells)).replace(".", style[1]))
    found = s4_at(30 + 60 * np.arange(len(minutes)), "\n".join(lines), start="00:00")
    assert found.keys() == {NAMES[prn] for seen in minutes for prn in seen}
    for count, seen in enumerate(minutes):
        for prn, s4 in seen.items():
            assert found[NAMES[prn]][count] == pytest.approx(s4 / 1000)


def test_joined_days_go_on_into_the_new_year():
    found = s4_at([0, 60, 120], NEW_YEAR, start="2024-12-31T23:58:30")
    assert found == {"G05": pytest.approx([0.2, 0.4, 0.6])}


def test_the_mask_goes_by_elevation_and_not_by_azimuth():
    assert s4_at([0], "24 1 0 0\n24 1 60 2 5 0.5 10 40 6 0.5 200 10\n") == {"G05": [0.5]}


def test_a_row_that_is_cut_short_costs_only_itself():
    with pytest.warns(UserWarning, match="line 4: this row and 0 more are left out"):
        assert s4_at([90], NEW_YEAR + "25 1 120 2 5 0.9 9 40 6 0.") == {"G05": [0.6]}
    with pytest.raises(ValueError, match=r"line 4: .*four values for each satellite"):
        s4_at([0], NEW_YEAR + "25 1 120 2 5 0.9 9 40\n" * 4)


def test_a_day_at_jicamarca(data):
    path = data / "ismr/ljic_241205.s4.gz"
    profiles = read_profiles(path, 0.7, start="2024-12-05T00:00").profiles
    expected = {}
    for line in gzip.decompress(path.read_bytes()).splitlines():
        cells = np.array(line.split(), float)
        for prn, s4, _, elevation in cells[4:].reshape(-1, 4).tolist():
            if prn in (17, 72):
                expected[prn, cells[2] - 30] = min(s4, 1) * (elevation >= 15)
    assert max(expected.values()) == 1
    for (prn, time), s4 in expected.items():
        profile = profiles[Satellite({17: "G17", 72: "E02"}[prn])]
        assert profile.s4[profile.time.index(time)] == pytest.approx(s4)
