"""S4 tables as monitors and their archives write them."""

import gzip
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import pytest
from gnuradio import scint
from gnuradio.scint._base import Satellite
from gnuradio.scint.formats.profiles.files import read_profiles
from gnuradio.scint.formats.text.encodings import read_text
from hypothesis import given
from hypothesis import strategies as st

from support.commands import gr_scint, refusal
from support.flowgraphs import run


def read(text, **options):
    Path("log").write_bytes(text if isinstance(text, bytes) else text.encode())
    return read_profiles("log", 0.7, **options)


def s4_at(times, text, **options):
    profiles = read(text, **options).profiles
    return {
        str(satellite): pytest.approx(np.interp(times, profile.time, profile.s4).tolist())
        for satellite, profile in profiles.items()
    }


def night(header, row):
    """Three minutes over the end of GPS week 2300, of G07 and of E07, which is SVID 77."""
    lines = [header]
    for minute, total in enumerate((0.5, 0.3, 0.78)):
        when = datetime(2024, 2, 10, 23, 59) + timedelta(minutes=minute)
        week, tow = divmod(2300 * 604800 + 604740 + 60 * minute, 604800)
        times = {"when": when, "week": week, "tow": tow}
        lines.append(row.format(**times, name="G07", svid=7, system=0, word="GPS", s4=total))
        lines.append(row.format(**times, name="E07", svid=77, system=5, word="Galileo", s4=0.9))
    return "\n".join(lines)


ISMR = night("", "{week},{tow},{svid},0,10,40,45,{s4},0.3")
GPSTATION = "GPS TOW, PRN, Freq, SigType, Az, Elv, CNo, Lock Time, S4, S4 Cor"
UNESP = night(
    "time_utc,svid,elev,s4,s4_correction,s4_l2,s4_correction_l2", "{when},{svid},40,{s4},0.3,1,0"
)
LAYOUTS = [
    ISMR,
    gzip.compress(ISMR.encode("utf-16")),
    UNESP,
    night(
        "week,tow,svid,azim,elev,cn0,s4,s4_correction,phi60",
        "{week},{tow},{svid},9,40,45,{s4},0.3,0",
    ),
    night(
        f"{GPSTATION}, Sat System",
        "{tow},7,0,1,9,40,45,9,{s4},0.3,{system}\n{tow},7,0,2,9,40,45,9,1,0,{system}",
    ),
    night("S4;S4 Cor;Sat;Time", "{s4};0.3;{name};{when:%H:%M}").replace(".", ","),
    night("date time system prn s4 s4_cor", "{when:%d.%m.%Y %H:%M:%S} {word} 7 {s4} 0.3"),
    night("time,sv,s4,correction", "{when:%m/%d/%Y %I:%M %p},{name},{s4},0.3"),
    night("timestamp,sv,s4,correction", "{when:%Y-%m-%dT%H:%M:%S}Z,{name},{s4},0.3"),
]


@pytest.mark.parametrize("text", LAYOUTS, ids=range(len(LAYOUTS)))
def test_each_layout_gives_each_minutes_s4_at_its_middle(text):
    times = [0, 60, 120, 150, 180]
    e07 = 0.72**0.5
    assert s4_at(times, text, start="23:58:30") == {
        "G07": [0.4, 0, 0.72, 0.72, 0],
        "E07": [e07, e07, e07, e07, 0],
    }
    assert s4_at([30, 90], text) == {"G07": [0, 0.72], "E07": [e07, e07]}
    assert "skipped" not in read(text).summary.replace("unknown satellites skipped", "")
    assert s4_at([0], text, satellite_map="E07=9,7=C01") == {"G09": [e07], "C01": [0.2]}


@pytest.mark.parametrize("text", [ISMR, UNESP], ids=["ismr", "unesp"])
@pytest.mark.parametrize("start", [30, "30", "00:00:30", "2024-02-11T00:00:30", "21:00:30-03:00"])
def test_ways_to_give_the_start(text, start):
    assert s4_at([0], text, start=start) == {"G07": [0.72], "E07": [0.72**0.5]}


def test_gpstation_states_its_system_above_the_header():
    text = (
        "Satellite System: 0 = GPS, 5 = GALILEO\n\nGPS Week: 2300,  Satellite System: {}\n\n"
        f"{GPSTATION}\n60,7,0,1,9,40,45,9,0.5,0.3\n"
    )
    assert s4_at([0], text.format(0)) == {"G07": [0.4]}
    assert s4_at([0], text.format(5)) == {"E07": [0.4]}
    with pytest.raises(ValueError, match="no satellite that can be faded, only R07"):
        read(text.format(1))


def test_septentrios_numbering():
    names = {38: "R01", 63: "R25", 106: "E36", 120: "S20", 141: "C01", 181: "J01", 191: "I01"}
    names |= {188: "J08", 190: "J10", 198: "S41", 216: "I08", 245: "C63"}
    text = "".join(f"2000,60,{svid},0,9,40,45,{svid / 1000},0\n" for svid in (*names, 33, 62))
    for svid, name in names.items():
        assert s4_at([0], text, satellite_map={name: 1})["G01"] == [svid / 1000]
    assert s4_at([0], text) == {
        name: [svid / 1000] for svid, name in names.items() if name[0] not in "RI"
    }
    assert "4 GLONASS or NavIC satellites skipped" in read(text).summary


def test_what_is_capped_masked_or_missing_is_counted():
    rows = [(5, 40, 1.3), (6, 5, 0.5), (7, 40, "nan"), (8, 40, -999), (35, 40, 0.5)]
    text = "tow,svid,elev,s4\n" + "".join(f"60,{a},{b},{c}\n" for a, b, c in rows)
    assert s4_at([0], text) == {"G05": [1]}
    assert (
        "1 S4 values above 1 capped, 1 rows below the mask, 2 rows without S4, 1 "
        in read(text).summary
    )
    assert s4_at([0], text, elevation_mask=0) == {"G05": [1], "G06": [0.5]}
    with pytest.warns(UserWarning, match="different S4 values for G05"):
        read(text + "60,5,40,0.2\n")


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("23 300 60 3 4 0.5 200 40 9 0.2 100 30\n", {}, "layout is unknown.*titles such as"),
        ("2000 60 0.01 60 0.5 0.5 0.5 0.1 0.1 0.1\n", {}, "layout is unknown"),
        ("a,b,c,d,e,f,g,h,i" + ISMR, {}, "title its columns"),
        ("when,lag,index\n0,1,0.5\n", {}, "title its columns"),
        ("tow,prn,s4,s4_corr\n0,1,0.5,0.4\n", {}, "'s4_correction' or 's4_corrected'"),
        ("tow,prn,s4,station\n0,1,0.5,A\n0,1,0.5,B\n", {}, "several stations"),
        ("tow,prn,s4,system\n0,1,0.5,2\n", {}, "line 2.*a system is a name"),
        ("time,s4\n23:59,1\n25:00,1\n", {}, "line 3: times must"),
        ("time_utc,s4\n45330.5,1\n", {}, "line 2: times must"),
        (ISMR, {"start": 999}, "from 604740 to 60, got 999"),
        (UNESP, {"start": "2024-02-18 00:00"}, "from 23:59:00 to 00:01:00"),
        (ISMR, {"satellite_map": "21=5"}, "nothing to map for G21; it has G07, E07"),
        (ISMR, {"satellite_map": "7=5,E7=5"}, "two satellites on G05"),
        (ISMR, {"satellite_map": "7=R01"}, "can be faded, got R01"),
        (ISMR, {"satellite_map": "7"}, "such as 21=5"),
        (gzip.compress(ISMR.encode())[:-9], {}, "damaged gzip"),
    ],
    ids=range(16),
)
def test_refusals(text, options, cause):
    with pytest.raises(ValueError, match=cause):
        read(text, **options)


def test_the_size_limit_holds_after_unpacking():
    Path("log").write_bytes(gzip.compress(b"0" * (2**20 + 1)))
    assert len(read_text("log", 2**21)) == 2**20 + 1
    with pytest.raises(ValueError, match="larger than the 1 MiB"):
        read_text("log", 2**20)


@given(
    st.datetimes(datetime(2000, 1, 1), datetime(2050, 1, 1)),
    st.lists(st.floats(0, 1), min_size=2, max_size=30),
    st.sampled_from(["%Y-%m-%d %H:%M:%S", "%d/%m/%Y %H:%M", "%m/%d/%Y %I:%M %p", "%H:%M:%S"]),
    st.booleans(),
)
def test_any_minutes_read_back_in_any_style_and_order(when, values, style, by_satellite):
    first = when.replace(hour=23, minute=30 + when.minute // 2)
    rows = [(k, prn) for k in range(len(values)) for prn in (3, 4)]
    text = "time,prn,elev,s4\n" + "".join(
        f"{first + timedelta(minutes=k):{style}},{prn},40,{values[k]:.17e}\n"
        for k, prn in sorted(rows, key=lambda row: row[by_satellite])
    )
    middles = 60 * np.arange(1, len(values)) - 30
    assert s4_at(middles, text) == {"G03": values[1:], "G04": values[1:]}


def test_a_plain_table_of_clock_times_counts_from_its_first_row():
    assert read("time,s4\n23:59:50,0\n00:00:10,1\n").profiles == {
        None: ([0, 20], [0, 1], [0.7] * 2)
    }


def test_seconds_of_the_day_pass_midnight():
    assert s4_at([30], "time,prn,elev,s4\n86340,5,40,0.2\n0,5,40,0.9\n") == {"G05": [0.9]}


def test_times_that_could_be_minutes_and_seconds_get_a_warning():
    with pytest.warns(UserWarning, match="read as hours and minutes"):
        assert read("time,s4\n0:00,0\n1:30,1\n").profiles[None].time == [0, 5400]


def test_blocks_keep_their_own_tau0_and_take_a_map():
    Path("log").write_text(ISMR)
    block = scint.gps_channel(2.6e6, [5, 9], 0, [0.3, 2])
    with pytest.warns(UserWarning, match="NO SATELLITE OF log"):
        scint.follow_profile(block, "log")
    scint.follow_profile(block, "log", "23:58:30", map={7: 5, "E07": 9})
    assert (block.s4(), block.tau0()) == (pytest.approx([0.4, 0.72**0.5]), [0.3, 2])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("satellites", [["E07", "G07"], "all"])
def test_gnss_channel_follows_a_log_by_name(satellites):
    Path("log").write_text(ISMR)
    block = scint.gnss_channel(4e6, satellites, 0, 0.3)
    scint.follow_profile(block, "log", "23:58:30")
    fading = {name: s4 for name, s4 in zip(block.satellites(), block.s4(), strict=True) if s4}
    assert fading == pytest.approx({"G07": 0.4, "E07": 0.72**0.5})


def test_generate_follows_a_profile_as_the_block_does():
    Path("p.csv").write_text("time,s4\n1,0\n4,1\n")
    source = scint.source(100, 0, 0.3, seed=2, stream=9)
    scint.follow_profile(source, "p.csv")
    gr_scint("generate h.npz --profile p.csv --tau0 0.3 --duration 9 --seed 2 --prn 9")
    z = scint.read_history("h.npz", 9)[0]
    assert np.array_equal(z, run(source, n=900)) and np.all(z[:100] == 1)
    assert np.allclose(z[410:], scint.generate(1, 0.3, 9, seed=2, stream=9)[410:], atol=1e-5)
    assert "an input" in refusal("generate p.csv --profile p.csv --tau0 1 --duration 9 --force")
    assert gr_scint("generate q.npz --profile p.csv --tau0 1 --duration 0.5")["warnings"]


@pytest.mark.parametrize(
    "name", ["ismr_header_order.csv", "unesp.csv", "gpstation6.csv", "night.ismr.gz"]
)
def test_outside_logs(data, name):
    profiles = read_profiles(data / "cases/s4" / name, 0.7).profiles
    assert {key: each.s4[0] for key, each in profiles.items()} == pytest.approx(
        {Satellite(1): 0.798, Satellite(3): 0.296}, abs=5e-4
    )


def test_an_export_of_s4_alone_is_still_a_log():
    text = "time_utc,svid,s4\n" + "".join(
        f"2024-02-08 00:0{minute}:00,5,{s4}\n" for minute, s4 in enumerate((0.2, 0.6, 1.3, "nan"))
    )
    assert s4_at([30, 90], text) == {"G05": [0.6, 1]}


def test_times_of_week_in_a_plain_profile_get_a_warning():
    Path("late.csv").write_text("time,s4\n345600,0.1\n345660,0.9\n")
    Path("early.csv").write_text("time,s4\n600,0.1\n345660,0.9\n")
    line = "generate z.npz --force --duration 1 --tau0 1 --profile"
    assert "begins at 345600 s" in gr_scint(line, "late.csv")["warnings"][0]
    assert gr_scint(line, "early.csv")["warnings"] == []
