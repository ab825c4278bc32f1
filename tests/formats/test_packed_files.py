"""Packed text reads like plain text, in every reader."""

import gzip
import io
import os
import subprocess
import tarfile
import zipfile
from pathlib import Path

import numpy as np
import pytest
from gnuradio import scint
from gnuradio.scint.formats.histories.continued import read_whole_history
from gnuradio.scint.formats.histories.files import HistoryFile
from gnuradio.scint.formats.histories.history import History, Series
from gnuradio.scint.formats.logs.csv_log import read_csv_log
from gnuradio.scint.formats.output import Outputs
from gnuradio.scint.formats.profiles.files import read_profiles
from gnuradio.scint.formats.text.encodings import read_bytes
from gnuradio.scint.formats.text.packed import open_unpacked
from hypothesis import given
from hypothesis import strategies as st

from support.containers import ion_text
from support.packed_files import PACKERS, compressed, zipped
from support.samples import noise

PROFILE = b"time,s4,tau0\n0,0.25,1.5\n12,1,0.5\n"
EXPECTED = {None: ([0, 12], [0.25, 1], [1.5, 0.5])}
each_packer = pytest.mark.parametrize("suffix", PACKERS)


def packed(name, data, suffix):
    Path(name + suffix).write_bytes(PACKERS[suffix](data))
    return name + suffix


def test_the_tests_own_compress_is_the_real_format():
    data = PROFILE * 9
    assert subprocess.check_output(["gzip", "-dc"], input=compressed(data)) == data


@given(st.binary(max_size=1500), st.lists(st.sampled_from(list(PACKERS)), max_size=3))
def test_any_bytes_come_back_through_any_layers(tail, layers):
    data = stored = b"text" + tail
    for suffix in layers:
        stored = PACKERS[suffix](stored)
    Path("file").write_bytes(stored)
    assert read_bytes("file") == data


@each_packer
def test_each_reader_of_tables(suffix):
    assert read_profiles(packed("p.csv", PROFILE, suffix)).profiles == EXPECTED
    ismr = packed("night.ismr", "2400,60,5,0,100,60,45,0.5,0.3\n".encode("utf-16"), suffix)
    assert read_profiles(ismr, 1).profiles[scint._native.Satellite(5)].s4[0] == pytest.approx(0.4)
    z, rate = scint.read_history(packed("z.csv", b"t,I,Q\n0,1,0\n0.5,0.6,0.8\n", suffix))
    assert (z.tolist(), rate) == (pytest.approx([1, 0.6 + 0.8j]), 2)
    (arc,) = read_csv_log(packed("log.csv", b"t,phase_rad\n0,7\n1,8\n2,9\n", suffix), "L1")
    assert arc.phase.tolist() == [7, 8, 9]


@each_packer
def test_a_pipe(suffix):
    reading, writing = os.pipe()
    os.write(writing, PACKERS[suffix](PROFILE))
    os.close(writing)
    assert read_profiles(f"/dev/fd/{reading}").profiles == EXPECTED
    os.close(reading)


def test_a_packed_history_goes_on_in_its_numbered_files():
    whole = History(100, [Series(noise(6))])
    for name, part in (("z.csv", whole.part(0, 2)), ("z.2.csv", whole.part(2, 6))):
        with Outputs(False) as outputs:
            HistoryFile(outputs, name).write(part)
        packed(name, Path(name).read_bytes(), ".gz")
        os.remove(name)
    assert np.allclose(read_whole_history("z.csv.gz").series[0].z[:], noise(6))


def test_a_recordings_metadata():
    np.full(200, 1000, "<i2").tofile("in.dat")
    quiet = {"s4": 0, "tau0": 1, "gain": 0}
    first = scint.apply(packed("in.sdrx", ion_text().encode(), ".zip"), "a.sigmf-meta", **quiet)
    meta = packed("a.sigmf-meta", Path("a.sigmf-meta").read_bytes(), ".gz")
    os.remove("a.sigmf-meta")
    second = scint.apply(meta, "b.bin", **quiet)
    assert (second.rate, first.warnings, second.warnings) == (1e4, [], [])
    assert Path("b.bin").read_bytes() == Path("in.dat").read_bytes()


def test_what_a_desktop_adds_to_a_zip_is_passed_over():
    debris = ("night/", "__MACOSX/night/._p.csv", "night/.DS_Store", "night/README.txt")
    Path("p.zip").write_bytes(zipped({**dict.fromkeys(debris, b""), "night/p.csv": PROFILE}))
    assert read_profiles("p.zip").profiles == EXPECTED


def tarred(data):
    with tarfile.open(fileobj=(file := io.BytesIO()), mode="w") as archive:
        member = tarfile.TarInfo("p.csv")
        member.size = len(data)
        archive.addfile(member, io.BytesIO(data))
    return file.getvalue()


def with_password(archive):
    at = archive.index(b"PK\x01\x02") + 8
    return archive[:at] + b"\x01" + archive[at + 1 :]


@pytest.mark.parametrize(
    ("stored", "cause"),
    [
        (zipped({"a.csv": PROFILE, "b.csv": PROFILE}), "2 files .'a.csv', 'b.csv'.; unpack"),
        (gzip.compress(zipped({"t.npy": b"", "z.npy": b""})), "not text but an .npz"),
        (zipped({}), "no file in it"),
        (zipped({"[Content_Types].xml": b"", "xl/workbook.xml": b""}), "save it as CSV"),
        (with_password(zipped({"a.csv": PROFILE})), "password"),
        (zipped({"a.csv": PROFILE}, zipfile.ZIP_STORED).replace(b"0.25", b"0.26"), "damaged zip"),
        (gzip.compress(tarred(PROFILE)), "tar archive"),
        (gzip.compress(gzip.compress(gzip.compress(gzip.compress(PROFILE)))), "3 times over"),
        (compressed(PROFILE) + b"\xff" * 9, "damaged Unix compress"),
        *((PACKERS[each](PROFILE)[:-9], "damaged") for each in (".gz", ".zip", ".bz2", ".xz")),
    ],
    ids=range(13),
)
def test_refusals_name_the_cause(stored, cause):
    Path("file").write_bytes(stored)
    with pytest.raises(ValueError, match=cause):
        read_profiles("file")


def test_a_stream_gives_its_start_before_its_end_is_found_damaged():
    Path("file").write_bytes(gzip.compress(PROFILE * 20_000)[:-9])
    with open_unpacked("file") as file:
        assert file.readline() == b"time,s4,tau0\n"
        with pytest.raises(ValueError, match="damaged gzip"):
            file.read()


@each_packer
def test_the_limit_holds_for_what_comes_out(suffix):
    name = packed("file", b"0" * 30_000, suffix)
    assert len(read_bytes(name, 30_000)) == 30_000
    with pytest.raises(ValueError, match="once unpacked, is larger"):
        read_bytes(name, 29_999)


def test_nothing_is_unpacked_beyond_the_limit():
    """Reading on would meet the damage at the end."""
    Path("file").write_bytes(gzip.compress(bytes(4 << 20))[:-9])
    with pytest.raises(ValueError, match="larger than the 1 MiB"):
        read_bytes("file", 1 << 20)
