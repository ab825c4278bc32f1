"""Output files that appear whole or not at all, and never in place of an input."""

import contextlib
import errno
import functools
import os
import secrets
import stat
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from types import TracebackType
from typing import BinaryIO

from .._base.spelling import spelled

STANDARD_STREAM = "-"
_ACL = "system.posix_acl_access"
_BLOCK_BYTES = 4096  # most disks hand out no less at a time


class NameTakenError(ValueError):
    """An output's name is in use. What had been written by then is in the files `kept`."""

    def __init__(self, message: str, kept: Iterable[str] = ()) -> None:
        super().__init__(message)
        self.kept = list(kept)


def _identity(path: str | Path, descriptor: int) -> object:
    """Equal for two names of one file. Named pipes and devices equal nothing."""
    try:
        found = os.fstat(descriptor) if path == STANDARD_STREAM else os.stat(path)
    except OSError:
        return os.path.realpath(path)
    if stat.S_ISREG(found.st_mode):
        return found.st_dev, found.st_ino
    return descriptor if path == STANDARD_STREAM else object()


def _copy_access(earlier: Path, partial: Path) -> None:
    """So that a replacement is open to nobody whom the earlier file, if any, kept out."""
    try:
        found = os.stat(earlier)
    except FileNotFoundError:
        return
    for owner, group in ((-1, found.st_gid), (found.st_uid, -1)):
        with contextlib.suppress(OSError):  # only root may give a file away
            os.chown(partial, owner, group)
    if sys.platform == "linux":
        with contextlib.suppress(OSError):
            os.removexattr(partial, _ACL)  # inherited from the folder
        with contextlib.suppress(OSError):
            os.setxattr(partial, _ACL, os.getxattr(earlier, _ACL))
    same_group = os.stat(partial).st_gid == found.st_gid
    with contextlib.suppress(OSError):  # FAT has no modes
        os.chmod(partial, found.st_mode & (0o777 if same_group else 0o707))


def _claim(partial: Path, final: Path) -> bool:
    """Take a name only if it is free, in one step that no other process can come between."""
    try:
        try:
            os.link(partial, final)
        except OSError:  # FAT and many network shares have no hard links
            final.touch(exist_ok=False)
    except FileExistsError:
        return False
    return True


def _allocate(descriptor: int, start: int, size: int) -> None:
    """Take room on the disk. A file system that cannot set any aside is trusted to have it."""
    try:
        if hasattr(os, "posix_fallocate"):
            os.posix_fallocate(descriptor, start, size)
    except OSError as error:
        if error.errno not in (errno.EOPNOTSUPP, errno.EINVAL):
            raise


def _abandon(file: BinaryIO) -> None:
    """Closing the raw file drops what is buffered: a stalled pipe would never take it."""
    with contextlib.suppress(OSError):
        getattr(file, "raw", file).close()


@contextlib.contextmanager
def errors_naming(path: str | Path) -> Iterator[None]:
    """Give `path` to an OSError that names no file, as one from a write does not."""
    try:
        yield
    except OSError as error:
        if error.errno and not error.filename:
            error.filename = "standard output" if path == STANDARD_STREAM else str(path)
        raise


class Outputs:
    """Opens a job's outputs under temporary names, and renames them all if the job ends well.

    Without `force`, a name that something else has taken meanwhile is left alone: all the outputs
    are then kept under other names, which a ValueError gives.
    """

    def __init__(self, force: bool, inputs: Iterable[str | Path | None] = ()) -> None:
        self._force = force
        self._taken = {_identity(path, 0): "an input" for path in inputs if path}
        self._files: list[BinaryIO] = []
        self._renames: dict[BinaryIO, tuple[Path, Path]] = {}  # the temporary and the final name
        self._room: dict[BinaryIO, int] = {}  # in bytes
        self._outdated: list[Path] = []
        self._placed: list[Path] = []

    def reserve(self, path: str | Path) -> None:
        """Refuse a path that would destroy something."""
        identity = _identity(path, 1)
        if identity in self._taken:
            name = "standard output" if path == STANDARD_STREAM else path
            raise ValueError(f"{name} is the same file as {self._taken[identity]}; choose another")
        self._taken[identity] = "another output"
        if path != STANDARD_STREAM and os.path.isfile(path) and not self._force:
            raise NameTakenError(f"{path} exists; use {spelled('force', True)} to overwrite it")

    def open(self, path: str | Path) -> BinaryIO:
        """Reserve a path and open it for writing. A pipe or device is written directly."""
        self.reserve(path)
        if path == STANDARD_STREAM:
            file: BinaryIO = open(sys.stdout.fileno(), "wb", closefd=False)  # noqa: SIM115
        elif os.path.exists(path) and not os.path.isfile(path):  # a FIFO or a device
            file = open(path, "wb")  # noqa: SIM115
        else:
            final = Path(os.path.realpath(path))
            partial = final.with_name(f".{final.name[:40]}.{secrets.token_hex(4)}.partial")
            mode = 0o600 if os.path.exists(final) else 0o666  # until it gets the earlier file's
            try:
                file = open(partial, "xb", opener=functools.partial(os.open, mode=mode))  # noqa: SIM115
            except OSError as error:
                raise OSError(error.errno, error.strerror, str(path)) from error
            self._renames[file] = partial, final
        self._files.append(file)
        return file

    def make_room(self, file: BinaryIO, size: int) -> None:
        """Take the disk space for `size` bytes now, so that nothing else can before `finish`."""
        taken = self._room.get(file, 0)
        if file in self._renames and size > taken:
            self._room[file] = taken  # an attempt that fails may still lengthen the file
            size += -size % _BLOCK_BYTES
            _allocate(file.fileno(), taken, size - taken)
            self._room[file] = size

    def finish(self, file: BinaryIO) -> None:
        """Close a file that has been written, and give back the room that it did not need."""
        if self._room.pop(file, None) is not None:
            file.truncate()
        file.close()

    def drop(self, file: BinaryIO) -> None:
        """Go on without this output. A file that it was to replace is removed all the same.

        Otherwise an earlier run's truth or metadata would pass for this one's.
        """
        _abandon(file)
        self._files.remove(file)
        if file in self._renames:
            partial, final = self._renames.pop(file)
            with contextlib.suppress(OSError):
                partial.unlink()
            if self._force:
                self._outdated.append(final)

    def _claim_all(self) -> None:
        """All or none, so that one run's samples never lie beside another's truth."""
        with contextlib.ExitStack() as undo:
            for partial, final in self._renames.values():
                if not _claim(partial, final):
                    kept = self.keep_aside()
                    raise NameTakenError(
                        f"{final} appeared during this run and was left alone; "
                        f"this run's output is in {' and '.join(kept)}",
                        kept,
                    )
                undo.callback(final.unlink, missing_ok=True)
            undo.pop_all()

    def keep_aside(self) -> list[str]:
        """Keep the files that did not get their names under others. Returns where all now are."""
        token = secrets.token_hex(4)  # one for all, so that a SigMF pair stays a pair
        for partial, final in self._renames.values():
            aside = final.with_name(f"{final.stem[:40]}-{token}{final.suffix[:20]}")
            while aside in self._placed:  # long names that begin alike
                aside = aside.with_name(f"_{aside.name}")
            try:
                self._placed.append(partial.rename(aside))
            except OSError:
                self._placed += [partial] if os.path.exists(partial) else []
        for file in self._files:
            _abandon(file)
        self._files, self._renames, self._outdated = [], {}, []
        return list(map(str, self._placed))

    def commit(self) -> None:
        """Give the files their names. Leaving the context without an error does this too."""
        while self._files:
            self.finish(self._files[0])
            del self._files[0]
        if self._force:
            for partial, final in self._renames.values():
                _copy_access(final, partial)
        else:
            self._claim_all()
        while self._outdated:
            self._outdated.pop().unlink(missing_ok=True)
        for file, (partial, final) in list(self._renames.items()):
            os.replace(partial, final)
            partial.unlink(missing_ok=True)  # a rename between two links to one file leaves both
            self._placed.append(self._renames.pop(file)[1])

    def __enter__(self) -> "Outputs":
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        try:
            if error is None:
                self.commit()
        finally:
            for file in self._files:
                _abandon(file)
            for partial, _ in self._renames.values():
                partial.unlink(missing_ok=True)
