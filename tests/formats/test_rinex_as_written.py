"""RINEX as receivers write it: damaged, in odd columns, and in other time systems."""

import gzip
import re
from datetime import date
from pathlib import Path

import numpy as np
import pytest
from gnuradio.scint._base.warnings import collected_warnings
from gnuradio.scint.formats.logs import rinex_epochs, rinex_text
from gnuradio.scint.formats.logs.rinex import read_rinex
from gnuradio.scint.formats.records.files import read_records
from hypothesis import given, settings
from hypothesis import strategies as st

from support.phase_logs import L1, L5, Observed
from support.phase_logs import rinex_text as written

TIMES = 93924.0 + np.arange(12)
NAMES = ("G07", "G08", "E11")
LIGHT = 299792458


def cycles_of(name, carrier=L1):
    return np.round(1.1e8 + (150.125 + int(name[1:])) * np.arange(1, 13) * carrier / L1, 3)


def clean(version=3.04, carriers=(L1,)):
    level, flags = np.full(12, 44.0), [0] * 12
    seen = [Observed(x, f, cycles_of(x, f), level, flags) for x in NAMES for f in carriers]
    return written(TIMES, seen, version)


def read(text, wanted=None):
    Path("log").write_bytes(text.encode() if isinstance(text, str) else text)
    with collected_warnings() as said:
        return read_rinex("log", wanted), said


def summary(arcs):
    return sorted((str(x.satellite), x.band, x.times.tolist(), x.phase.tolist()) for x in arcs)


def expected(skipped=()):
    rows = np.setdiff1d(np.arange(12), skipped)
    return sorted((x, "L1", TIMES[rows].tolist(), cycles_of(x)[rows].tolist()) for x in NAMES)


def damaged(change, at, version=3.04):
    """`change` takes the lines of each epoch `at`. Also returns the first one's line numbers."""
    lines, size = clean(version).splitlines(), 4 if version >= 3 else 7
    first = len(lines) - 12 * size
    for epoch in sorted(at, reverse=True):
        own = slice(first + size * epoch, first + size * (epoch + 1))
        lines[own] = change(lines[own])
    return "\n".join(lines) + "\n", range(own.start + 1, own.stop + 2)


def replaced(row, old, new):
    def change(lines):
        assert old in lines[row]
        return [*lines[:row], lines[row].replace(old, new, 1), *lines[row + 1 :]]

    return change


FAULTS = {
    "counts 4 satellites and has 3": replaced(0, "0  3", "0  4"),
    "counts 2 satellites and has 3": replaced(0, "0  3", "0  2"),
    "counts 3 satellites and has 2": lambda lines: lines[:2] + lines[3:],
    "with different phases": replaced(2, "G08", "G07"),
    "L1C must be a number": replaced(1, "1100", "11O0"),
    "L1C is out of its columns": lambda lines: [
        *lines[:3],
        re.sub(r"1100(\S*)", r"110\1 ", lines[3]),
    ],
    "(L1C|S1C) is": replaced(1, "1100", "11"),
    "L1C is cut short": lambda lines: [*lines[:3], lines[3][:28]],
    "flag of L1C": lambda lines: [*lines[:3], lines[3][:33] + "x" + lines[3][34:]],
    "S1C is too large": replaced(1, "  44.000", "9944.000"),
    "satellite's number": replaced(1, "G07", "G?7"),
    "no observation types for system C": replaced(1, "G07", "C07"),
    "no date": replaced(0, " 04 01", " 14 01"),
    "flag must be 0 to 6": replaced(0, "0  3", "7  3"),
    "no header's": replaced(0, "0  3", "4  3"),
}
OLD_FAULTS = {
    "counts 4 satellites and has 3": replaced(0, "0  3", "0  4"),
    "counts 2 satellites and has 3": replaced(0, "0  3", "0  2"),
    "lines of 3 satellites": lambda lines: lines[:1] + lines[2:],
    "has not the 6 lines": lambda lines: lines[:3] + lines[1:],
    "with different phases": replaced(0, "G08", "G07"),
    "L1 must be a number": replaced(3, "1100", "11O0"),
    "no date": replaced(0, " 04 01", " 14 01"),
}


@pytest.mark.parametrize("at", [[0], [5], [5, 6]], ids=str)
@pytest.mark.parametrize(
    ("version", "cause"), [*((3.04, x) for x in FAULTS), *((2.11, x) for x in OLD_FAULTS)]
)
def test_a_damaged_epoch_costs_only_itself_and_is_no_loss_of_lock(version, cause, at):
    text, lines = damaged((FAULTS if version > 3 else OLD_FAULTS)[cause], at, version)
    arcs, said = read(text)
    assert summary(arcs) == expected(at) and len(said) == len(at)
    assert int(re.match(f"log, line (\\d+): .*{cause}.* skipped", said[0])[1]) in lines


@pytest.mark.parametrize("at", [0, 5, 11])
@pytest.mark.parametrize("year", ["2014", "2034"])
def test_a_wrong_date_does_not_cost_the_epochs_around_it(year, at):
    text, lines = damaged(replaced(0, "2024", year), [at])
    arcs, (warning,) = read(text)
    assert summary(arcs) == expected([at]) and f"line {lines[0]}: the epoch's time" in warning
    assert arcs[0].epoch == 2308 * 604800


def test_an_epoch_without_its_first_line_spoils_the_one_before():
    arcs, _ = read(damaged(lambda lines: lines[1:], [5])[0])
    assert summary(arcs) == expected([4, 5])


def test_a_long_stretch_of_damage_is_an_outage_with_few_warnings():
    arcs, said = read(damaged(FAULTS["no date"], range(4, 11))[0])
    assert [len(arc.times) for arc in arcs] == [4, 1] * 3
    assert len(said) == 6 and "2 more epochs are skipped" in said[-1]


def test_a_skipped_epoch_does_not_hide_an_outage_beside_it():
    text = damaged(FAULTS["no date"], [5])[0].replace(f"{cycles_of('G08')[6]:.3f}", " " * 13)
    assert sorted(len(arc.times) for arc in read(text)[0]) == [5, 5, 11, 11]
    without_g07 = damaged(lambda lines: [lines[0].replace("0  3", "0  2"), *lines[2:]], [4])[0]
    arcs, _ = read(without_g07.replace("29.0000000", "2?.0000000"))
    assert sorted(len(arc.times) for arc in arcs) == [4, 6, 11, 11]


def with_twin(twin, is_first=False):
    def change(lines):
        records = [twin(lines[1]), *lines[1:]] if is_first else [*lines[1:], twin(lines[1])]
        return [lines[0].replace("0  3", "0  4"), *records]

    return change


@pytest.mark.parametrize(
    ("change", "at", "remedy"),
    [
        (with_twin(str), [5], "used once"),
        (with_twin(lambda line: line[:17], is_first=True), [5], "used once"),
        (with_twin(lambda line: line.replace("1100", "1200")), range(3, 9), "first record"),
        (with_twin(lambda line: "C" + line[1:]), range(12), "left out"),
        (replaced(0, "0  3", "0  9"), range(12), "records that are there"),
        (replaced(0, "0  3", "0  1"), range(3, 6), "records that are there"),
        (replaced(1, "44.000", "  44.0"), range(12), "as they stand"),
    ],
)
def test_a_writers_habit_costs_nothing(change, at, remedy):
    arcs, said = read(damaged(change, at)[0])
    assert summary(arcs) == expected() and remedy in said[0] and "skipped" not in str(said)
    assert [arc.cn0 for arc in arcs] == pytest.approx([44] * 3)


def test_a_habit_does_not_excuse_other_damage():
    text = clean().replace("0  3", "0  9").replace(f"{cycles_of('G08')[5]:.3f}", "11000790.625 ")
    assert summary(read(text)[0]) == expected([5])


def test_files_that_overlap_give_each_epoch_once():
    lines = clean().splitlines(keepends=True)
    arcs, (warning,) = read("".join(lines[:-16] + lines[:-48] + lines[-28:]))
    assert summary(arcs) == expected() and "repeats 3 epochs" in warning


@pytest.mark.parametrize("kinds", ["S", "CLS"])
def test_flag_columns_may_be_missing(kinds):
    header, body = clean(3.02, (L1, L5)).split("END OF HEADER\n")
    body = body.replace(f"{cycles_of('G07')[4]:.3f}", " " * 13)

    def squeezed(line):
        widths = [14 if kind in kinds else 16 for kind in "CLSCLS"]
        return line[:3] + "".join(line[3 + 16 * k :][:x].ljust(x) for k, x in enumerate(widths))

    lines = [line if line[0] == ">" else squeezed(line) for line in body.splitlines()]
    arcs, said = read("END OF HEADER\n".join([header, "\n".join(lines)]))
    assert summary(arcs) == summary(read(f"{header}END OF HEADER\n{body}")[0]) and not said
    assert len(arcs) == 7 and [arc.cn0 for arc in arcs] == pytest.approx([44] * 7)


def test_flags_may_be_missing_in_the_few_records_that_have_two_bands():
    text = clean(3.02, (L1, L5)).replace("44.000    2", "44.000  2")
    text = re.sub(r"^(G0[78].{46}).*", r"\1", text.replace("E11", "G11"), flags=re.M)
    arcs, said = read(text)
    assert [len(arc.times) for arc in arcs] == [12] * 4 and not said
    assert np.array_equal(arcs[-1].phase, cycles_of("E11", L5))


def test_two_lost_digits_are_not_taken_for_missing_flags():
    last = f"{cycles_of('E11', L5)[-1]:.3f}"
    arcs, (warning,) = read(clean(carriers=(L1, L5)).replace(last, last[2:]))
    assert [len(arc.times) for arc in arcs] == [11] * 6 and "skipped" in warning


def test_signals_come_in_the_order_of_the_file():
    arcs, _ = read(clean(carriers=(L1, L5)).replace(f"{cycles_of('G07')[0]:.3f}", " " * 13))
    assert [f"{x.satellite}{x.band}" for x in arcs] == [x + y for x in NAMES for y in ("L1", "L5")]


@settings(max_examples=50)
@given(
    st.lists(st.integers(-(10**12) + 1, 10**13 - 1), min_size=1), st.text(" -.019e", max_size=14)
)
def test_columns_hold_what_python_reads_in_them(thousandths, odd):
    texts = [f"{each / 1000:14.3f}" for each in thousandths] + [
        odd.rjust(14),
        f"{odd[:10]:>10}.125",
    ]
    lines = rinex_text.Lines("\n".join(texts).encode(), 1)
    values, fits = rinex_text.decimal_values(lines.columns(np.arange(len(texts)), 0, 14))
    assert fits[:-2].all()
    assert values[fits].tolist() == [float(x.strip() or 0) for x in np.array(texts)[fits]]


@pytest.mark.parametrize("size", [37, 256])
@pytest.mark.parametrize("version", [2.11, 3.04])
def test_blocks_may_end_anywhere(monkeypatch, version, size):
    text, _ = damaged(replaced(0, "0  3", "0  4"), [7], version)
    whole, said = read(text)
    monkeypatch.setattr(rinex_text, "_BLOCK_BYTES", size)
    for ending, encoding in (("\r\n", "utf-16"), ("\r\r\n", "utf-8-sig"), ("\r", "utf-32-be")):
        arcs, said_again = read(text.replace("\n", ending).encode(encoding))
        assert (summary(arcs), said_again) == (summary(whole), said)


def test_only_wanted_bands_are_read_if_there_are_any():
    text = clean(carriers=(L1, L5))
    assert summary(read(text, ["1561.098MHz"])[0]) == expected()
    assert {arc.band for arc in read(text, ["L2"])[0]} == {"L1", "L5"}


def test_limits(monkeypatch):
    monkeypatch.setattr(rinex_text, "_MAX_BYTES", 1 << 20)
    monkeypatch.setattr(rinex_text, "_BLOCK_BYTES", 4096)
    monkeypatch.setattr(rinex_epochs, "_MAX_EPOCHS", 11)
    with pytest.raises(ValueError, match="11 epochs allowed"):
        read(clean())
    with pytest.raises(ValueError, match="1 MiB"):  # before a single epoch is read
        read(gzip.compress(clean().encode() * 500))


def small_file(kind, codes, epochs, header=(), version=3.04):
    """`epochs` has one record's text for each time."""
    lines = [(f"{version:9.2f}{'':11}{'O':20}{kind}", "RINEX VERSION / TYPE"), *header]
    lines += [(f"{codes[0]}{len(codes) // 4:5}{codes[1:]}", "SYS / # / OBS TYPES")]
    lines += [("", "END OF HEADER")]
    text = "".join(f"{text:60}{label}\n" for text, label in lines)
    return text + "".join(f"> {time}  0  1\n{record}\n" for time, record in epochs.items())


def first_obs(system):
    return f"{'':48}{system}", "TIME OF FIRST OBS"


@pytest.mark.parametrize(
    ("kind", "header", "year", "behind"),
    [
        *((kind, [], 2024, 0) for kind in "GEJISM"),
        *(("M", [first_obs(name)], 2024, 0) for name in ("GPS", "GAL", "QZS", "IRN")),
        ("C", [], 2024, 14),
        ("C", [first_obs("")], 2024, 14),
        ("M", [first_obs("BDT")], 2024, 14),
        ("C", [first_obs("GPS")], 2024, 0),
        ("C", [("GNSS-SDR", "PGM / RUN BY / DATE"), first_obs("BDT")], 2024, 0),
        ("R", [], 2024, 18),
        ("R", [], 2005, 13),
        ("M", [first_obs("GLO"), ("    18", "LEAP SECONDS")], 2014, 16),
        ("M", [first_obs("UTC"), ("     0", "LEAP SECONDS")], 2030, 18),
        ("R", [("    19", "LEAP SECONDS")], 2030, 19),
        ("R", [(f"{'     5':24}BDS", "LEAP SECONDS")], 2030, 19),
    ],
)
def test_times_become_gps_time(kind, header, year, behind):
    epochs = {f"{year} 03 30 23 59 50.0000000": f"G05{1e8:14.3f}"}
    (arc,), _ = read(small_file(kind, "G L1C", epochs, header))
    as_written = (date(year, 3, 31) - date(1980, 1, 6)).days * 86400 - 10
    assert divmod(as_written + behind, 604800) == (arc.epoch / 604800, arc.times[0])


def test_a_leap_second_is_an_ordinary_step_and_an_unknown_time_is_refused():
    stamps = "2016 12 31 23 59 59", "2016 12 31 23 59 60", "2017 01 01 00 00 00"
    epochs = {f"{stamp}.0000000": f"R05{1e8:14.3f}" for stamp in stamps}
    (arc,), _ = read(small_file("R", "R L1C", epochs))
    assert arc.times.tolist() == [16, 17, 18]
    with pytest.raises(ValueError, match=r"line 2: the time system .* TAI"):
        read(small_file("R", "R L1C", epochs, [first_obs("TAI")]))


@pytest.mark.parametrize(
    ("version", "code", "signal", "megahertz"),
    [
        *((3.02, f"C L1{letter}", "B1I", 1561.098) for letter in "IQX"),
        *((3.02, f"C L1{letter}", "B1C", 1575.42) for letter in "DP"),
        (3.04, "C L1X", "B1C", 1575.42),
        (3.04, "C L6I", "B3I", 1268.52),
        (3.04, "E L8Q", "L8Q", 1191.795),
        (4.01, "J L1E", "L1CB", 1575.42),
    ],
)
def test_codes_name_signals(version, code, signal, megahertz):
    epochs = {"2024 04 01 00 00  0.0000000": f"{code[0]}04{1e8:14.3f}"}
    (arc,), _ = read(small_file("M", code, epochs, version=version))
    assert (arc.signal, arc.carrier) == (signal, pytest.approx(1e6 * megahertz, abs=1))


def glonass_file(channel, step, header=(), speed=600.0, has_range=False):
    """200 s of R02 on both bands, whose clock steps by `step` ms halfway."""
    times, rng = np.arange(200), np.random.default_rng(0)
    metres = 2e7 + speed * times - 0.05 * times**2 + LIGHT * step / 1000 * (times >= 100)
    carriers = 1602e6 + 562.5e3 * channel, 1246e6 + 437.5e3 * channel
    epochs = {}
    for time, each in zip(times, metres, strict=True):
        values = [has_range * (each + rng.normal(0, 2))]
        values += [each * carrier / LIGHT + rng.normal(0, 0.02) for carrier in carriers]
        stamp = f"2024 04 01 00 {time // 60:02} {time % 60:02}.0000000"
        epochs[stamp] = "R02" + "".join(f"{value:14.3f}  " for value in values)
    return small_file("R", "R C1C L1C L2C", epochs, header), carriers


@pytest.mark.parametrize("channel", [-7, -4, 0, 6])
@pytest.mark.parametrize("evidence", ["header", "step", "steps back", "range", "falling range"])
def test_glonass_carriers_and_clock_steps(evidence, channel):
    slots = [(f"  2 R01  1 R02{channel:3}", "GLONASS SLOT / FRQ #")] * (evidence == "header")
    step, speed = (
        {"step": 1, "steps back": -3}.get(evidence, 0),
        -600 if "fall" in evidence else 600,
    )
    text, carriers = glonass_file(channel, step, slots, speed, "range" in evidence)
    assert [arc.carrier for arc in read(text)[0]] == list(carriers)
    if step:
        file = read_records("log")
        for series in file.history.series:
            (record,) = file.records(series)
            assert len(record.z) == 200 and np.std(record.phase) < 2 * np.pi * 0.03


def test_a_glonass_channel_is_not_guessed():
    for speed in range(20, 70, 10):  # the range changes by 2 to 10 km, too little for its noise
        text, _ = glonass_file(3, 0, speed=speed, has_range=True)
        assert [arc.carrier for arc in read(text)[0]] == [None, None]
