"""Tables of RXM-RAWX: the flags beside each phase, and rows that hold a whole epoch."""

from pathlib import Path

import numpy as np
import pytest
from gnuradio import scint
from gnuradio.scint.formats.logs.csv_log import read_csv_log
from gnuradio.scint.formats.records.files import read_records
from hypothesis import given
from hypothesis import strategies as st

from support.phase_logs import fading, observe, write_truth

pytestmark = pytest.mark.filterwarnings("ignore:.*split it into")
ROWS = np.arange(60)
LOST = (ROWS >= 20) & (ROWS < 30)
PHASE = 1.1e8 + 105.0 * ROWS


def write(**columns):
    count = len(columns.setdefault("cpMes", PHASE))
    columns = {"rcvTow": 1e5 + np.arange(count) / 10, "gnssId": 0, "svId": 5, "cno": 44} | columns
    rows = zip(*(np.broadcast_to(each, count).tolist() for each in columns.values()), strict=True)
    Path("rawx.csv").write_text("\n".join(",".join(map(str, row)) for row in [columns, *rows]))
    return "rawx.csv"


def spans(path):
    """The first row and the length of each arc, which `analyze` must see as its parts too."""
    arcs = [(round(10 * (x.times[0] - 1e5)), len(x.times)) for x in read_csv_log(path, "L1")]
    file = read_records(path)
    assert [(round(10 * x.start), len(x.z)) for x in file.records(file.history.series[0])] == arcs
    return arcs


@pytest.mark.parametrize(
    "columns",
    [
        *(
            {"trkStat": np.where(LOST, lost, locked)}
            for lost, locked in [
                (1, 7),
                (13.0, 15.0),
                ("0x01", "0x0F"),
                ("00000101", "00000111"),
                (r"b'\r'", r"b'\x0f'"),
                ("", 7),
            ]
        ),
        {"trk_stat": np.where(LOST, 1, 7)},
        {"cpValid": 1 - LOST, "halfCyc": 1, "subHalfCyc": 0},
        {"cpValid": ~LOST},
        {"cpMes": np.where(LOST, -0.5, PHASE)},
        {"locktime": np.where(LOST, 0, 100 * np.where(ROWS < 20, ROWS + 9, ROWS - 29))},
    ],
    ids=range(11),
)
def test_a_phase_that_is_not_valid_is_an_outage(columns):
    assert spans(write(**columns)) == [(0, 20), (30, 30)]


@pytest.mark.parametrize(
    "columns",
    [
        {"trkStat": 3},
        {"trkStat": ""},
        {"locktime": 0},
        {"locktime": 64500},
        {"locktime": ROWS // 10},
    ],
    ids=range(5),
)
def test_flags_that_tell_of_no_loss(columns):
    assert spans(write(**columns)) == [(0, 60)]


def test_a_lock_that_is_lost_and_regained_between_two_rows():
    assert spans(write(trkStat=7, locktime=100 * (ROWS % 40) + 60)) == [(0, 40), (40, 20)]
    # At 1 Hz the count may be higher than before, and still be under a second.
    slow = write(rcvTow=1e5 + ROWS[:5], cpMes=PHASE[:5], locktime=[200, 700, 1700, 2700, 3700])
    assert [len(arc.times) for arc in read_csv_log(slow, "L1")] == [1, 4]


@pytest.mark.parametrize("flags", ["resolved", "subtracted", "bits"])
def test_half_a_cycle_that_the_receiver_puts_right_is_no_second_slip(flags):
    times, z = np.arange(400) / 10, fading("G05", 40, s4=0.4, tau0=1)
    write_truth("truth.npz", {("G05", "L1"): z})
    seen = observe("G05", z, times, np.random.default_rng(0), slips={15: 0.5, 25: -0.5})
    unsure, after = (times >= 16) & (times < 25), times >= 25
    columns = {
        "resolved": {"trkStat": np.where(unsure, 3, 7)},
        "subtracted": {"trkStat": np.where(after, 15, 7)},
        "bits": {"cpValid": 1, "halfCyc": 1 - unsure, "subHalfCyc": 1 * after},
    }[flags]
    log = write(cpMes=seen.cycles, cno=seen.cn0, **columns)
    (score,) = scint.evaluate(log, "truth.npz", offset=1e5).satellites
    assert (score.losses_of_lock, score.slip_times) == (0, [pytest.approx(15, abs=0.2)])
    # To `analyze` that half cycle would be a jump of the ionosphere's.
    file = read_records(log)
    assert [round(each.start) for each in file.records(file.history.series[0])] == [0, 25]


SIGNALS = {
    (0, "GPS", 5, 0): ("G05", "L1CA"),
    (0, "GPS", 5, 3): ("G05", "L2C"),
    (2, "Galileo", 5, 0): ("E05", "E1"),
    (3, "BeiDou", 21, 5): ("C21", "B1C"),
    (5, "QZSS", 2, 0): ("J02", "L1CA"),
}


@given(
    st.lists(
        st.lists(
            st.tuples(st.sampled_from(list(SIGNALS)), st.booleans()), unique_by=lambda x: x[0]
        ),
        min_size=1,
        max_size=6,
    ),
    st.sampled_from(["{0}_{1:02}", "{0}{1}", "{0}[{1}]", "meas[{1}].{0}", "{0}"]),
    st.sampled_from([None, "", "nan", "0"]),
    st.booleans(),
)
def test_an_epoch_in_one_row_reads_as_its_measurements(epochs, title, filler, by_name):
    fields = ("prMes", "cpMes", "gnssId", "svId", "sigId", "cno", "cpValid")
    epochs = [[(next(iter(SIGNALS)), True)], *epochs]
    lines = [["time", "rcvTow", *(title.format(x, n) for n in range(1, 6) for x in fields)]]
    expected = set()
    for second, epoch in enumerate(epochs):
        lines.append([1.7e9 + 1.01 * second, second])
        for place, (key, valid) in enumerate(epoch):
            phase = 1e8 + 1000 * second + place
            lines[-1] += [2e7, phase, key[by_name], *key[2:], 40, int(valid)]
            expected |= {(*SIGNALS[key], second, phase)} if valid else set()
        lines[-1] += [] if filler is None else [filler] * (len(lines[0]) - len(lines[-1]))
    Path("wide.csv").write_text("\n".join(",".join(map(str, line)) for line in lines))
    assert {
        (str(arc.satellite), arc.signal, *pair)
        for arc in read_csv_log("wide.csv", "L1")
        for pair in zip(arc.times, arc.phase, strict=True)
    } == expected
    assert {str(x.satellite) for x in read_records("wide.csv").history.series} == {
        each[0] for each in expected
    }


def test_titles_in_separate_words_keep_the_systems_apart():
    Path("log.csv").write_text("Rcv Tow,gnss_id,sv_id,sig_id,cp_mes\n0,2,7,6,1e8\n1,2,7,6,2e8\n")
    (arc,) = read_csv_log("log.csv", "L1")
    assert (str(arc.satellite), arc.signal) == ("E07", "E5b")


def test_a_clock_step_on_a_glonass_channel_splits_nothing():
    """freqId 3 is channel -4, at 1599.75 MHz."""
    log = write(gnssId=6, sigId=0, freqId=3, cpMes=PHASE + 1_599_750 * (ROWS >= 30))
    assert spans(log) == [(0, 60)]
    assert read_csv_log(log, "L1")[0].carrier == 1599.75e6


def test_refusals():
    with pytest.raises(ValueError, match="line 22: column 'trkStat' needs u-blox's flags"):
        read_csv_log(write(trkStat=np.where(LOST, "lost", "7")), "L1")
    titles = "".join(f",svId_{n},cpMes_{n}" for n in range(256))
    Path("wide.csv").write_text(f"rcvTow{titles}\n0,5,1e8\n")
    with pytest.raises(ValueError, match="more than the 255 measurements"):
        read_csv_log("wide.csv", "L1")


@pytest.mark.parametrize("name", ["ublox_invalid.csv", "ublox_minus_half.csv"])
def test_outside_tables(data, name):
    folder = data / "cases/1.1.1"
    result = scint.evaluate(folder / "ublox" / name, folder / "truth_l1.npz", prn=5)
    (score,) = result.satellites
    assert (score.losses_of_lock, score.slips) == (3, 0)
