"""An output never destroys another run's file, and never opens up the one that it replaces."""

import errno
import os
import re
import struct
import subprocess
from pathlib import Path

import numpy as np
import pytest
from gnuradio import scint
from gnuradio.scint.formats.output import Outputs

from support.commands import command, gr_scint


def files():
    return {path.name: path.read_bytes() for path in Path().iterdir()}


def mode(path):
    return os.stat(path).st_mode & 0o7777


def overwrite(path):
    with Outputs(force=True) as outputs:
        outputs.open(path).write(b"new")
    assert Path(path).read_bytes() == b"new"


@pytest.fixture(params=["with hard links", "without"])
def any_file_system(request, monkeypatch):
    def refuse(*_):
        raise OSError(errno.EPERM, "as on FAT")

    if request.param == "without":
        monkeypatch.setattr(os, "link", refuse)


def test_a_free_name_gets_the_file_and_nothing_else_is_left(any_file_system):
    with Outputs(force=False) as outputs:
        outputs.open("out").write(b"mine")
    assert files() == {"out": b"mine"}


@pytest.mark.parametrize("taken", ["a.sigmf-data", "a.sigmf-meta"])
def test_the_slower_run_keeps_all_its_files_together_under_other_names(any_file_system, taken):
    with pytest.raises(ValueError, match="left alone") as error, Outputs(force=False) as slower:
        slower.open("a.sigmf-data").write(b"samples")
        slower.open("a.sigmf-meta").write(b"meta")
        with Outputs(force=False) as faster:
            faster.open(taken).write(b"faster")
    stem = re.search(r"(a-\w+)\.sigmf-data and .*\1\.sigmf-meta", str(error.value))[1]
    assert files() == {
        taken: b"faster",
        f"{stem}.sigmf-data": b"samples",
        f"{stem}.sigmf-meta": b"meta",
    }


def test_long_names_that_begin_alike_are_all_kept():
    with pytest.raises(ValueError), Outputs(force=False) as outputs:
        for end in "12":
            outputs.open("n" * 254 + end).write(end.encode())
        Path("n" * 254 + "2").write_bytes(b"other")
    assert sorted(files().values()) == [b"1", b"2", b"other"]


def test_a_command_that_loses_the_race_fails_and_says_where_its_work_is():
    line = "apply - out --format cf32 --rate 1e4 --s4 1 --tau0 0.1"
    with subprocess.Popen(command(line), stdin=subprocess.PIPE, stderr=subprocess.PIPE) as slower:
        slower.stdin.write(np.ones(1_000_000, np.complex64).tobytes())  # far more than a pipe holds
        slower.stdin.flush()
        while not list(Path().glob(".out.*")):
            assert slower.poll() is None
        Path("out").write_text("faster")
        said = slower.communicate(timeout=60)[1].decode()
    assert slower.returncode == 1 and Path("out").read_text() == "faster"
    kept = np.fromfile(said.split("is in ")[1].strip(), np.complex64)
    assert np.allclose(kept, scint.generate(1, 0.1, 100, 1e4), atol=1e-4)


@pytest.mark.parametrize("earlier", [0o600, 0o640, 0o444, 0o666], ids=oct)
def test_force_keeps_the_mode(earlier):
    Path("out").touch()
    os.chmod("out", earlier)
    overwrite("out")
    assert mode("out") == earlier


def test_a_private_file_is_private_while_it_is_rewritten():
    Path("out").touch(0o600)
    with Outputs(force=True) as outputs:
        assert mode(outputs.open("out").fileno()) == 0o600


def test_a_new_file_follows_the_umask():
    Path("plain").touch()
    gr_scint("generate new.npz --s4 1 --tau0 1 --duration 1 --force")
    assert mode("new.npz") == mode("plain")


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can make another user's file")
def test_force_keeps_the_owner_and_never_hands_a_groups_rights_to_another(monkeypatch):
    def refuse(*_):
        raise PermissionError

    Path("out").touch(0o640)
    os.chown("out", 1234, 5678)
    overwrite("out")
    assert (os.stat("out").st_uid, os.stat("out").st_gid, mode("out")) == (1234, 5678, 0o640)
    monkeypatch.setattr(os, "chown", refuse)
    overwrite("out")
    assert mode("out") == 0o600


def test_force_keeps_an_access_list():
    """The mode shows this list as 0660, though the group may not even read."""
    owner, one_user, group, mask, others = 1, 2, 4, 16, 32
    rights = [(owner, 6, -1), (one_user, 6, 1234), (group, 0, -1), (mask, 6, -1), (others, 0, -1)]
    acl = struct.pack("<I", 2) + b"".join(struct.pack("<HHi", *each) for each in rights)
    Path("out").touch()
    try:
        os.setxattr("out", "system.posix_acl_access", acl)
    except OSError:
        pytest.skip("this file system has no access lists")
    overwrite("out")
    assert os.getxattr("out", "system.posix_acl_access") == acl
