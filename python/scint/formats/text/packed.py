"""Files that may be packed: gzip, zip, Unix compress, bzip2 or xz, known by their first bytes."""

import bz2
import gzip
import io
import lzma
import re
import shutil
import subprocess
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from pathlib import Path, PurePosixPath
from typing import IO, Any, BinaryIO

MAX_BYTES = 4 << 30  # a day of 1 Hz RINEX from all systems is about a quarter of this
_MOST_LAYERS = 3  # archives often hold files that are packed already
_HEAD_BYTES = 512
_BUFFER_BYTES = 1 << 16
_SUFFIXES = (".gz", ".gzip", ".zip", ".z", ".bz2", ".xz")
_DAMAGE = (
    OSError,
    EOFError,
    zlib.error,
    lzma.LZMAError,
    zipfile.BadZipFile,
    NotImplementedError,
    UnicodeDecodeError,
    OverflowError,
    MemoryError,
)
_OTHER_ARCHIVES = (
    (rb".{257}ustar[ \0]", "a tar archive"),
    (rb"7z\xbc\xaf\x27\x1c", "a 7-Zip archive"),
    (rb"Rar!\x1a\x07", "a RAR archive"),
    (rb"\x28\xb5\x2f\xfd", "a Zstandard file"),
)


class _Layer(io.RawIOBase):
    """A stream with a limit on its length, whose first bytes can be seen beforehand."""

    def __init__(self, source: IO[bytes], path: str | Path, kind: str, max_bytes: int) -> None:
        self._source, self._path, self._kind, self._max_bytes = source, path, kind, max_bytes
        self._count = 0
        self.head = self._unread = self._take(_HEAD_BYTES)

    def _take(self, count: int) -> bytes:
        with _damage_explained(self._path, self._kind):
            data = self._source.read(count)
        self._count += len(data)
        _check_size(self._count, self._path, self._kind, self._max_bytes)
        return data

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self._unread or self._take(len(buffer))
        data, self._unread = data[: len(buffer)], data[len(buffer) :]
        buffer[: len(data)] = data
        return len(data)


def _check_size(size: int, path: str | Path, kind: str, max_bytes: int) -> None:
    if size > max_bytes:
        limit = f"{max_bytes >> 30} GiB" if max_bytes >> 30 else f"{max_bytes >> 20} MiB"
        state = ", once unpacked," if kind else ""
        raise ValueError(f"{path}{state} is larger than the {limit} allowed for this text")


@contextmanager
def _damage_explained(path: str | Path, kind: str) -> Iterator[None]:
    try:
        yield
    except _DAMAGE as error:
        if not kind:
            raise
        raise ValueError(f"{path} is a damaged {kind} file: {error}") from None


def _is_debris(member: zipfile.ZipInfo) -> bool:
    """Folders, notes, and what macOS and Windows add to an archive unasked."""
    name = PurePosixPath(member.filename.replace("\\", "/"))
    return (
        member.filename.endswith(("/", "\\"))
        or "__MACOSX" in name.parts
        or name.name.startswith("._")
        or name.name.lower() in (".ds_store", "thumbs.db", "desktop.ini")
        or name.stem.lower() in ("readme", "license", "licence")
    )


def _only_member(archive: zipfile.ZipFile, path: str | Path) -> zipfile.ZipInfo:
    members = [each for each in archive.infolist() if not _is_debris(each)]
    names = [each.filename for each in members]
    if "[Content_Types].xml" in names or "mimetype" in names:
        raise ValueError(f"{path} is a spreadsheet's own file, not text; save it as CSV")
    if names and all(name.endswith(".npy") for name in names):
        raise ValueError(f"{path} is not text but an .npz, which must be unpacked and named so")
    if not members:
        raise ValueError(f"{path} is a zip archive with no file in it")
    if len(members) > 1:
        listed = ", ".join(repr(name[-40:]) for name in names[:3]) + ", ..." * (len(names) > 3)
        raise ValueError(
            f"{path} is a zip archive of {len(names)} files ({listed}); "
            "unpack it, and name the files that are meant"
        )
    if members[0].flag_bits & 1:
        raise ValueError(f"{path} is a zip archive with a password; unpack it first")
    return members[0]


@contextmanager
def _unzipped(file: IO[bytes], path: str | Path, max_bytes: int) -> Iterator[IO[bytes]]:
    """An archive states its member's size, so a large one is refused unread."""
    with zipfile.ZipFile(file) as archive:
        member = _only_member(archive, path)
        _check_size(member.file_size, path, "zip", max_bytes)
        with archive.open(member) as unpacked:
            yield unpacked


class _ProgramOutput(io.RawIOBase):
    """What a program writes, with an OSError at the end if it failed."""

    def __init__(self, program: "subprocess.Popen[bytes]") -> None:
        self._program = program

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        assert self._program.stdout and self._program.stderr
        data = self._program.stdout.read(len(buffer))
        if not data and self._program.wait():
            complaint = self._program.stderr.read().decode(errors="replace")
            raise OSError(complaint.strip().rpartition("stdin: ")[2])
        buffer[: len(data)] = data
        return len(data)


@contextmanager
def _uncompressed(file: IO[bytes], path: str | Path, max_bytes: int) -> Iterator[IO[bytes]]:
    """Python has no reader of Unix compress, but the gzip program has one."""
    if not (program := shutil.which("gzip")):
        raise ValueError(f"{path} is packed with Unix compress; install gzip, which reads that")
    pipe = subprocess.PIPE
    with subprocess.Popen([program, "-dc"], stdin=file, stdout=pipe, stderr=pipe) as running:
        try:
            yield io.BufferedReader(_ProgramOutput(running))
        finally:
            running.kill()


_Opener = Callable[[IO[bytes], str | Path, int], AbstractContextManager[Any]]
# The name, the first bytes, the way to open it, and whether that needs a file on disk.
_PACKINGS: tuple[tuple[str, bytes, _Opener, bool], ...] = (
    ("gzip", rb"\x1f\x8b", lambda file, *_: gzip.GzipFile(fileobj=file, mode="rb"), False),
    ("bzip2", rb"BZh[1-9](1AY&SY|\x17rE8P\x90)", lambda file, *_: bz2.BZ2File(file), False),
    ("xz", rb"\xfd7zXZ\0", lambda file, *_: lzma.LZMAFile(file), False),  # noqa: SIM115
    ("zip", rb"PK(\x03\x04[^\0]|\x05\x06|\x07\x08)", _unzipped, True),
    ("Unix compress", rb"\x1f\x9d", _uncompressed, True),
)


@contextmanager
def open_unpacked(path: str | Path, max_bytes: int = MAX_BYTES) -> Iterator[BinaryIO]:
    """A buffered stream of what a file or pipe holds, unpacked as it is read. It cannot seek.

    Damage, or more than `max_bytes`, raises a ValueError, perhaps in the middle of reading.
    """
    with ExitStack() as stack:
        on_disk = Path(path).is_file()
        file = stack.enter_context(open(path, "rb"))
        _check_size(Path(path).stat().st_size, path, "", max_bytes)
        layer = _Layer(file, path, "", max_bytes)
        for depth in range(_MOST_LAYERS + 1):
            stream: IO[bytes] = io.BufferedReader(layer, _BUFFER_BYTES)
            packing = next((each for each in _PACKINGS if re.match(each[1], layer.head)), None)
            if packing is None:
                break
            if depth == _MOST_LAYERS:
                raise ValueError(f"{path} is packed more than {_MOST_LAYERS} times over")
            kind, _, opener, needs_file = packing
            if needs_file and on_disk and depth == 0:
                stream = stack.enter_context(open(path, "rb"))
            elif needs_file:
                copy = stack.enter_context(tempfile.TemporaryFile())
                shutil.copyfileobj(stream, copy)
                copy.seek(0)
                stream = copy
            with _damage_explained(path, kind):
                unpacked = stack.enter_context(opener(stream, path, max_bytes))
            layer = _Layer(unpacked, path, kind, max_bytes)
        for mark, name in _OTHER_ARCHIVES:
            if re.match(mark, layer.head, re.DOTALL):
                raise ValueError(f"{path} is {name}; unpack it first")
        assert isinstance(stream, io.BufferedReader)
        yield stream


def unpacked_name(path: str | Path) -> Path:
    """The name without the suffixes of packing: x.csv for x.csv.gz."""
    name = Path(path)
    while name.suffix.lower() in _SUFFIXES:
        name = name.with_suffix("")
    return name
