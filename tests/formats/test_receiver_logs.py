"""The readers of receivers' logs: RINEX, tables and GNSS-SDR's dumps."""

import binascii
import gzip
import os
import re
import shlex
import shutil
import struct
import subprocess
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from gnuradio.scint._base.warnings import DataWarning, collected_warnings
from gnuradio.scint.formats.logs.files import read_log
from hypothesis import given
from hypothesis import strategies as st

from support.paths import ROOT
from support.phase_logs import L1, L5, Observed, dump_bytes, rinex_text, write_log

TIMES = 93924 + np.arange(12) / 10


def signal(name="G07", carrier=L1, lost=(), flags=None):
    cycles = 1.1e8 + 150.125 * np.arange(12) + int(name[1:])
    cycles[list(lost)] = np.nan
    return Observed(name, carrier, cycles, np.full(12, 44.0), flags or [0] * 12)


def read(text):
    Path("log").write_bytes(text.encode() if isinstance(text, str) else text)
    return read_log("log", None)


def summary(arcs):
    return sorted(
        (str(arc.satellite), arc.times.round(3).tolist(), arc.phase.tolist()) for arc in arcs
    )


@given(
    kind=st.sampled_from(["rinex2", "rinex3", "rinex4", "ublox"]),
    outages=st.dictionaries(
        st.sampled_from([f"{system}{n:02}" for system in "GEC" for n in range(1, 8)]),
        st.sets(st.integers(0, 11), max_size=3),
        min_size=1,
    ),
)
def test_arcs_are_what_was_written_between_the_outages(kind, outages):
    signals, expected = [signal(name, lost=lost) for name, lost in outages.items()], []
    for each in signals:
        rows = np.flatnonzero(np.isfinite(each.cycles))
        for part in np.split(rows, np.flatnonzero(np.diff(rows) > 1) + 1):
            times = TIMES[part].round(3).tolist()
            expected.append((each.satellite, times, each.cycles[part].tolist()))
    arcs = read_log(write_log(kind, TIMES, signals), None)
    assert summary(arcs) == sorted(expected)
    assert all(arc.ends_in_loss == (arc.times[-1] < TIMES[-1] - 0.01) for arc in arcs)
    assert [arc.cn0 for arc in arcs] == pytest.approx([44] * len(arcs))


@pytest.mark.parametrize("version", [2.11, 3.04])
def test_events_and_slip_records_are_not_observations(version):
    lines = rinex_text(TIMES, [signal()], version).split("\n")
    per_epoch, column = (3, 28) if version < 3 else (2, 31)
    at = len(lines) - 1 - 6 * per_epoch
    epoch = lines[at : at + per_epoch]

    def flagged(flag):
        return [epoch[0][:column] + str(flag) + epoch[0][column + 1 :], *epoch[1:]]

    event = [(">" if version > 3 else " ").ljust(column) + "4  2", *[f"{'> 1':60}COMMENT"] * 2]
    clean = summary(read("\n".join(lines)))
    assert summary(read("\n".join(lines[:at] + event + flagged(6) + lines[at:]))) == clean
    after_power_failure = read("\n".join(lines[:at] + flagged(1) + lines[at + per_epoch :]))
    assert [len(arc.times) for arc in after_power_failure] == [6, 6]


def test_an_event_may_change_the_types_and_their_scale():
    lines = rinex_text(TIMES, [signal()]).splitlines()
    event = [f"{'>':31}4  2", f"{'G    2 S1C L1C':60}SYS / # / OBS TYPES"]
    event += [f"{'G   10   1 S1C':60}SYS / SCALE FACTOR"]
    last = f"G07{440:14.3f}  {signal().cycles[-1]:14.3f}"
    (arc,) = read("\n".join([*lines[:-2], *event, lines[-2], last]))
    assert np.array_equal(arc.phase, signal().cycles) and arc.cn0 == pytest.approx(44)


def test_only_the_lowest_bit_of_the_flag_is_a_loss_of_lock():
    arcs = read(rinex_text(TIMES, [signal(flags=[1, 4, 4, 5, 2, 2, 0, 0, 0, 1, 0, 0])]))
    assert [len(arc.times) for arc in arcs] == [3, 6, 3]
    assert arcs[1].corrections == pytest.approx([TIMES[6]])


def test_each_signal_has_its_band():
    text = rinex_text(TIMES, [signal("G14"), signal("G14", L5), signal("E14", L5), signal("C14")])
    named = {
        (str(arc.satellite), arc.signal, arc.band) for arc in read(text.replace("1C", "1I", 3))
    }
    assert named == {
        ("G14", "L1CA", "L1"),
        ("G14", "L5", "L5"),
        ("E14", "E5a", "L5"),
        ("C14", "B1I", "1561.098MHz"),
    }


@pytest.mark.parametrize("version", [2.11, 3.04])
def test_a_file_however_it_was_saved_or_cut(version):
    text = rinex_text(TIMES, [signal(), signal("E11")], version)
    clean = summary(read(text))
    joined = "".join(
        rinex_text(
            TIMES[rows], [Observed(*x[:2], x.cycles[rows], x.cn0, x.flags) for x in both], version
        )
        for both in [[signal(), signal("E11")]]
        for rows in (slice(5), slice(5, None))
    )
    saved = [text.replace("\n", "\r\n"), text.encode("utf-16"), text.encode("utf-8-sig"), joined]
    for variant in (*saved, gzip.compress(text.encode()), text + "\n\n"):
        assert summary(read(variant)) == clean
    with pytest.warns(DataWarning, match="ends within an epoch"):
        assert [len(arc.times) for arc in read(text[: text.rindex("110001") + 5])] == [11, 11]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("     3.04", "     5.00", "2, 3 and 4"),
        ("OBSERVATION", "NAVIGATION ", "no observations"),
        ("RINEX VERSION / TYPE", "CRINEX VERS   / TYPE", "crx2rnx"),
        ("END OF HEADER", "", "no line END OF HEADER"),
        ("C1C L1C S1C C5Q L5Q", "C1C D1C S1C C5Q D5Q", "lists no carrier phase"),
        (" 11000", " 1100O", "line 5: L1C must be a number.* no carrier phase is left"),
        ("2024 04 01", "2024 14 01", "line 4: .* no date"),
    ],
)
def test_damage_to_the_whole_file_is_named(old, new, cause):
    with pytest.raises(ValueError, match=cause):
        read(rinex_text(TIMES, [signal()]).replace(old, new))


def test_limits_and_binary_logs():
    Path("huge.obs").write_text(rinex_text(TIMES, [signal()]))
    os.truncate("huge.obs", 10**10)
    Path("endless.obs").write_text(rinex_text(TIMES, [signal()]) + "G07" * 2_000_000)
    causes = {"huge.obs": "2 GiB", "endless.obs": "no epoch in", "COM3.ubx.gz": "convbin -r ubx"}
    for name, cause in causes.items():
        with pytest.raises(ValueError, match=cause):
            read_log(name, None)


@pytest.mark.skipif(not shutil.which("convbin"), reason="needs RTKLIB")
@pytest.mark.parametrize("name", ["07590920.05o", "AJAC3550.21O", "DUTH0630.22O", "gps.23O.gz"])
def test_real_files_read_as_rtklib_reads_them(data, name):
    """RTKLIB's copy is taken apart here by its columns alone, so our reader is on one side only."""
    raw = (data / "rinex" / name).read_bytes()
    Path("in.obs").write_bytes(gzip.decompress(raw) if name.endswith("gz") else raw)
    command = "convbin -r rinex -v 3.04 -f 6 -os -o out.obs in.obs"
    subprocess.run(command.split(), check=True, capture_output=True, timeout=60)
    header, body = Path("out.obs").read_text().split("END OF HEADER")
    codes, expected = {}, Counter()
    for line in header.splitlines():
        if "OBS TYPES" in line:
            own = codes.setdefault(line[0], []) if line[0] != " " else list(codes.values())[-1]
            own += line[6:60].split()
    for line in body.splitlines()[1:]:
        if line[0] == ">":
            time = round(3600 * int(line[13:15]) + 60 * int(line[16:18]) + float(line[18:29]), 3)
        for k, code in enumerate(codes.get(line[0], [])):
            if code[0] == "L" and (value := line[3 + 16 * k : 17 + 16 * k].strip()):
                expected[line[:3], time, float(value)] += 1
    found = Counter(
        (str(arc.satellite), round(time % 86400, 3), phase)
        for arc in read_log(data / "rinex" / name, None)
        for time, phase in zip(arc.times.tolist(), arc.phase.tolist(), strict=True)
    )
    assert found == expected and len(found) > 90


def rawx_message(time, cycles, signals=((0, 7, 0, 1),)):
    """UBX-RXM-RAWX at 44 dB-Hz, from u-blox's interface description.

    `signals` has gnssId, svId, sigId and cpStdev for each.
    """
    valid, count = np.isfinite(cycles), len(signals)
    body = struct.pack("<2BHdHb3B2x", 2, 0x15, 16 + 32 * count, time, 2308, 18, count, 1, 1)
    for *which, deviation in signals:
        body += struct.pack("<2df3Bx", 2e7, cycles if valid else 0, 0, *which)
        body += struct.pack("<H5Bx", 64500, 44, 3, deviation, 5, 1 + 6 * valid)
    sums = np.cumsum(list(body))
    return b"\xb5\x62" + body + bytes([sums[-1] % 256, sums.sum() % 256])


def meas_epoch_block(time, cycles):
    """SBF's MeasEpoch with the same, from the SBF Reference Guide."""
    millimetres = round(1.1e8 * 299792458e3 / L1)
    less_range = -128 << 16 if np.isnan(cycles) else round(1000 * (cycles - 1.1e8))
    body = struct.pack("<2HIH3B3x", 4027, 40, round(1000 * time), 2308, 1, 20, 12)
    body += struct.pack("<4BIi", 1, 0, 7, millimetres >> 32, millimetres & 0xFFFFFFFF, 1)
    body += struct.pack("<HbBH2x", less_range & 0xFFFF, less_range >> 16, 4 * (44 - 10), 100)
    end_of_meas = struct.pack("<2HIH2x", 5922, 16, round(1000 * time), 2308)
    blocks = body, end_of_meas
    return b"".join(b"$@" + struct.pack("<H", binascii.crc_hqx(x, 0)) + x for x in blocks)


def converted(kind, messages):
    """By the manual's line, which the refusal of the binary log must name too."""
    Path(f"receiver.{kind}").write_bytes(b"".join(messages))
    line = re.search(f"^convbin -r {kind} .*", (ROOT / "docs/logs.md").read_text(), re.M)[0]
    with pytest.raises(ValueError, match=re.escape(line.split(" -o ")[0]) + "$"):
        read_log(f"receiver.{kind}", None)
    subprocess.run(shlex.split(line), check=True, capture_output=True, timeout=60)
    with collected_warnings() as said:
        return read_log("receiver.obs", None), said


@pytest.mark.skipif(not shutil.which("convbin"), reason="needs RTKLIB")
def test_a_ublox_log_keeps_every_signal_or_gets_a_warning():
    """Debian's convbin gets the warning. Put the manual's build of RTKLIB-EX on PATH to try it."""
    signals = {"G05 L1CA": (0, 5, 0, 1), "G06 L2C": (0, 6, 3, 1), "E11 E1": (2, 11, 0, 1)}
    signals["C21 B1I"] = 3, 21, 0, 1
    newer = {"G07 L5": (0, 7, 7, 1), "E12 E5a": (2, 12, 4, 1), "C22 B1C": (3, 22, 5, 1)}
    newer |= {"G09 L1CA": (0, 9, 0, 6), "G10 L1CA": (0, 10, 0, 15)}
    sent = [*signals.values(), *newer.values()]
    arcs, said = converted("ubx", (rawx_message(time, 1e8 + time, sent) for time in TIMES))
    is_old = "CONVBIN 2.4" in Path("receiver.obs").read_text()
    names = sorted(f"{arc.satellite} {arc.signal}" for arc in arcs)
    assert names == sorted(signals if is_old else signals | newer)
    assert ["convert it with RTKLIB-EX" in each for each in said] == [True] * is_old


@pytest.mark.skipif(not shutil.which("convbin"), reason="needs RTKLIB")
@pytest.mark.parametrize(("kind", "pack"), [("ubx", rawx_message), ("sbf", meas_epoch_block)])
def test_the_manuals_convbin_lines(kind, pack):
    cycles = signal(lost=(4, 5)).cycles
    arcs, _ = converted(kind, map(pack, TIMES, cycles))
    for arc, rows in zip(arcs, (slice(4), slice(6, None)), strict=True):
        assert arc.times == pytest.approx(TIMES[rows], abs=1e-6)
        assert arc.phase == pytest.approx(cycles[rows], abs=0.005)
        assert (str(arc.satellite), arc.cn0) == ("G07", pytest.approx(44))


def test_a_column_i_without_q_is_no_level():
    (arc,) = read("i,time,phase\n1,0,5\n2,1,6\n")
    assert arc.power is None


def test_a_cn0_of_zero_is_an_outage():
    rows = [f"{k},{1e8 + k},{0 if k == 5 else 44}" for k in range(12)]
    assert [len(arc.times) for arc in read("\n".join(["tow,phase,C/N_0", *rows]))] == [5, 6]


def test_a_phase_that_passes_through_zero_is_no_outage():
    rows = [f"{k},{0.01 * (k - 5):.2f}" for k in range(12)]
    assert len(read("\n".join(["time,phase_cycles", *rows]))) == 1


def test_tables_name_systems_and_signals():
    rows = ["GPS,14,L1 C/A", "Galileo,14,E5a", "QZSS,194,L5", "BDS,14,2I", "GPS,77,L1"]
    text = "time,system,prn,signal,phase\n" + "".join(f"0,{row},1\n" for row in rows)
    with pytest.warns(DataWarning, match="line 6: .* no known satellite"):
        named = [f"{arc.satellite} {arc.signal}" for arc in read(text)]
    assert named == ["G14 L1CA", "E14 E5a", "J02 L5", "C14 B1I"]


def test_an_e1_dump_starts_its_phase_afresh_without_a_loss():
    times = np.arange(500) * 0.004
    cycles = 1000 * np.where(times < 1, times, times - 1)
    seen = Observed("E36", L1, cycles, np.full(500, 44), None)
    Path("trk.dat").write_bytes(dump_bytes(times, seen, 4e6, very_early=1.0))
    arcs = read_log("trk.dat", None)
    assert [(str(arc.satellite), arc.times[0], arc.ends_in_loss) for arc in arcs] == [
        ("E36", 0, False),
        ("E36", 1, False),
    ]
