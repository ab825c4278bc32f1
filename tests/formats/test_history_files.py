"""History files in and out, users' tables, and the Spirent export."""

import datetime
import subprocess
from pathlib import Path

import h5py
import numpy as np
import pytest
import scipy.io
from gnuradio import scint
from gnuradio.scint._base import Satellite
from gnuradio.scint.formats.histories.files import HistoryFile, read_history_file
from gnuradio.scint.formats.histories.history import History, Series
from gnuradio.scint.formats.output import Outputs
from hypothesis import given
from hypothesis import strategies as st

from support.commands import command, gr_scint, refusal
from support.samples import noise

MODEL = "--s4 0.9 --tau0 0.3 --seed 5"


@pytest.mark.parametrize("suffix", [".npz", ".csv", ".mat"])
@given(
    labels=st.lists(
        st.tuples(
            st.none() | st.integers(1, 32).map(Satellite),
            st.sampled_from([None, "L1", "E5a", "400.5MHz"]),
        ),
        min_size=1,
        max_size=4,
        unique=True,
    ),
    length=st.integers(2, 9),
    rate=st.sampled_from([0.3, 50.0, 1000 / 3, 2.6e6]),
    note=st.text(),
)
def test_what_is_written_reads_back(suffix, labels, length, rate, note):
    written = History(
        rate, [Series(noise(length, k), *label) for k, label in enumerate(labels)], {"note": note}
    )
    with Outputs(force=True) as outputs:
        HistoryFile(outputs, "h" + suffix).write(written)
    read = read_history_file("h" + suffix)
    assert (read.rate, read.parameters) == (pytest.approx(rate, rel=1e-12), written.parameters)
    assert [(series.satellite, series.band) for series in read.series] == labels
    for ours, theirs in zip(written.series, read.series, strict=True):
        assert np.array_equal(ours.z, theirs.z.astype(np.complex64))


def test_other_programs_find_what_they_expect():
    z = scint.generate(0.9, 0.3, 2, seed=5)
    for suffix in ("npz", "mat", "csv"):
        gr_scint(f"generate h.{suffix} {MODEL} --duration 2")
    assert np.array_equal(np.load("h.npz")["z"], z) and np.load("h.npz")["t"].shape == (200,)
    matlab = scipy.io.loadmat("h.mat")
    assert np.array_equal(matlab["zkhist"], z[:, None]) and matlab["zkhist"].dtype == complex
    assert np.array_equal(matlab["tkhist"], np.arange(200)[:, None] / 100)
    assert np.allclose(np.loadtxt("h.csv", delimiter=",", skiprows=3) @ [0, 1, 1j], z)


def test_each_prn_is_its_own_stream_and_must_be_chosen():
    gr_scint(f"generate h.csv {MODEL} --duration 2 --prn 4 --prn 21")
    assert np.allclose(
        scint.read_history("h.csv", prn=21)[0], scint.generate(0.9, 0.3, 2, seed=5, stream=21)
    )
    for prn, cause in (
        (None, "several histories"),
        (5, "no history for G05, only for G04, G21"),
    ):
        with pytest.raises(ValueError, match=cause):
            scint.read_history("h.csv", prn)


def test_generate_pipes_into_analyze():
    table = subprocess.run(
        command(f"generate - {MODEL} --duration 30"), capture_output=True, check=True
    ).stdout
    printed = subprocess.run(
        command("analyze -"), input=table, capture_output=True, check=True
    ).stdout
    assert f"{scint.analysis.s4(scint.generate(0.9, 0.3, 30, seed=5)):.3f}" in printed.decode()


def test_matlab_7_3():
    with h5py.File("h.mat", "w", userblock_size=512) as file:
        file["zkhist"] = np.array([[(1, 0), (0, 1), (1, 1)]], [("real", float), ("imag", float)])
        file["tkhist"] = [[0, 0.02, 0.04]]
    z, rate = scint.read_history("h.mat")
    assert (z.tolist(), rate) == ([1, 1j, 1 + 1j], 50)


Z = np.array([1, 0.5j, -1.2, 0.8 - 0.8j])


def table(header, *columns, times=(0, 0.02, 0.04, 0.06)):
    np.savetxt("t.csv", np.c_[(times, *columns)], delimiter=",", header=header, comments="")
    return "t.csv"


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("header", "columns"),
    [
        ("t,I,Q", (Z.real, Z.imag)),
        ("Time (s),Imag,Real", (Z.imag, Z.real)),
        ("time,amplitude,phase_rad", (abs(Z), np.angle(Z))),
        ("TOW,Power,Phase [deg]", (abs(Z) ** 2, np.angle(Z, deg=True))),
        ("time,power_dB,phase (cycles)", (20 * np.log10(abs(Z)), np.angle(Z) / (2 * np.pi))),
        ("time,dB,phase (°)", (20 * np.log10(abs(Z)), np.angle(Z, deg=True))),
    ],
)
def test_users_tables_are_recognised_by_header(header, columns):
    z, rate = scint.read_history(table(header, *columns, times=1.3e9 + np.arange(4) / 50))
    assert np.allclose(z, Z) and rate == 50


def test_assumptions_are_announced():
    with pytest.warns(UserWarning, match="read as radians"):
        assert np.allclose(
            scint.read_history(table("time,amplitude,phase", abs(Z), np.angle(Z)))[0], Z
        )
    with pytest.warns(UserWarning, match="scaled to 1"):
        assert np.mean(
            abs(scint.read_history(table("time,I,Q", 900 * Z.real, 900 * Z.imag))[0]) ** 2
        ) == pytest.approx(1)
    with pytest.warns(UserWarning, match="no phase"):
        scint.read_history(table("time,power", abs(Z)))


@pytest.mark.parametrize(
    ("header", "columns", "times", "cause"),
    [
        ("time,I,Q", (Z.real, Z.imag), (0, 1.2, 2.2, 3.2), "uneven step at line 3"),
        ("time,I,Q", (Z.real, Z.imag), (0, 1, 1, 2), "does not rise at line 4"),
        ("time,I,Q", (Z.real, [0, np.inf, 0, 0]), range(4), "line 3: column 'Q'"),
        ("time,I", (Z.real,), range(4), "'I' needs one Q"),
        (
            "time,amplitude,phase",
            (abs(Z), np.angle(Z, deg=True)),
            range(4),
            "unit of column 'phase'",
        ),
        ("time,power", (Z.real,), range(4), "line 4: column 'power' is negative"),
        ("time,prn,I,Q", ([1, 2, 1, 2], Z.real, Z.imag), (0, 0, 1, 1), "several histories"),
        ("a,b,c", (Z.real, Z.imag), range(4), "no header line"),
    ],
)
def test_unclear_tables_name_the_row_or_column(header, columns, times, cause):
    with pytest.raises(ValueError, match=cause):
        scint.read_history(table(header, *columns, times=list(times)))


def test_damaged_and_newer_files():
    np.savez("new.npz", format_version=3, t=[0, 1], z=[1, 1])
    assert "upgrade" in refusal("analyze new.npz")
    np.savez("pickled.npz", t=[0, 1], z=np.array([{}, {}]))
    assert "pickled.npz cannot be read" in refusal("analyze pickled.npz")
    Path("cut.mat").write_bytes(b"MATLAB 5.0")
    assert "cut.mat cannot be read" in refusal("analyze cut.mat")


@pytest.mark.parametrize(("onset", "rate"), [(0, 100), (59.5, 100), (3599.5, 50), (86_399.5, 100)])
def test_the_spirent_file(onset, rate):
    gr_scint(f"generate u.cmd {MODEL} --duration 2 --rate {rate} --prn 12 --prn 3 --onset {onset}")
    first, *lines = Path("u.cmd").read_text().splitlines()
    assert first == "NBLK2" and len(lines) == 2 * (2 * rate + 1)
    for column, prn in enumerate((3, 12)):
        rows = [line.split(",") for line in lines[column::2]]
        assert {",".join(row[1:10] + row[12:]) for row in rows} == {
            f"MOD,v1_a1,gps,{prn:02},0,0,0,0,0,0"
        }
        for step, row in enumerate(rows, start=1):
            when = datetime.datetime(2000, 1, 1) + datetime.timedelta(seconds=onset + step / rate)
            assert row[0] == f"{when.day - 1} {when:%H:%M:%S.%f}"[:-4]
        z = np.r_[scint.generate(0.9, 0.3, 2, rate, 5, prn, average=True)]
        expected = np.c_[20 * np.log10(abs(z)), np.unwrap(np.angle(z)) * 0.19029367 / (2 * np.pi)]
        assert (
            np.abs(np.array([row[10:12] for row in rows], float) - np.r_[expected, [[0, 0]]]).max()
            < 5.1e-4
        )


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("u.cmd", "--prn"),
        ("u.cmd --prn 1 --rate 40", "50 or 100"),
        ("u.cmd --prn 1 --band L5", "L1 or L2"),
        ("u.cmd --prn 1 --onset 0.005", "multiple of 0.01"),
        ("h.npz --prn 40", "prn must"),
        ("h.txt", ".npz"),
    ],
)
def test_generate_refuses(options, cause):
    assert cause in refusal(f"generate {options} {MODEL} --duration 1")
    assert not list(Path().iterdir())
