"""What people and spreadsheets add to a table: fences, totals, units and the names of months."""

from pathlib import Path

import pytest
from gnuradio.scint.formats.logs.csv_log import read_csv_log
from gnuradio.scint.formats.profiles.files import read_profiles

EXPECTED = {None: ([0, 90], [0.25, 1], [1.5, 0.5])}
CLEAN = "time,s4,tau0\n0,0.25,1.5\n90,1,0.5\n"


def saved(text):
    Path("table.csv").write_text(text)
    return "table.csv"


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "text",
    [
        f"```csv\n{CLEAN}```\n",
        "| time | s4 | tau0 |\n| --- | ---: | :---: |\n| 0 | 0.25 | 1.5 |\n| 90 | 1 | 0.5 |\n",
        "time;s4;tau0\n0 min;0,25;1500 ms\n1,5 min;1;500 ms\n",
        "time (s),s4,tau0\n0 s,0.25,1.5s\n90 s,1,0.5s\n",
        "note,time,s4,tau0\ncalm,0,0.25,1.5\ntotal,90,1,0.5\n",
        "time,s4,tau0\n29 Feb 2024 23:59:00,0.25,1.5\n01-MAR-2024 00:00:30,1,0.5\n",
        'time,s4,tau0\n"December 31, 2023 11:59 PM",0.25,1.5\n"Jan. 1, 2024 0:00:30",1,0.5\n',
    ],
    ids=range(7),
)
def test_these_read_like_the_clean_table(text):
    assert read_profiles(saved(text)).profiles == EXPECTED


def test_a_row_of_totals_is_left_out():
    with pytest.warns(UserWarning, match="line 4: the row 'Total' is left out"):
        assert read_profiles(saved(CLEAN + "Total,1.25,2\n")).profiles == EXPECTED


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("time,s4,tau0\n0 s,1,1\n2 min,1,1\n", "line 2: column 'time' needs a number"),
        ("time (min),s4,tau0\n0 h,1,1\n2 h,1,1\n", "unit of column"),
    ],
)
def test_units_that_disagree_are_refused(text, cause):
    with pytest.raises(ValueError, match=cause):
        read_profiles(saved(text))


def test_negative_numbers_as_in_accounts():
    (arc,) = read_csv_log(saved("t,phase_rad\n0,(7.5)\n1,8.5-\n2,9.5\n"), "L1")
    assert arc.phase.tolist() == [-7.5, -8.5, 9.5]


def test_what_may_be_misread_gets_a_warning():
    with pytest.warns(UserWarning, match="day before its month"):
        read_csv_log(saved("time,phase\n4/2/2024 7:00:00,5\n4/2/2024 7:00:01,6\n"), "L1")
    with pytest.warns(UserWarning, match="only 0.06 s apart"):
        read_profiles(saved("tow;prn;s4\n345.600;1;0.8\n345.660;1;0.8\n"), 1)
