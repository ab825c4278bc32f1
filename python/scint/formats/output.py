"""Output files that appear whole or not at all, and never in place of an input."""

import contextlib
import os
import secrets
import stat
import sys
from collections.abc import Iterable
from pathlib import Path
from types import TracebackType
from typing import BinaryIO

STANDARD_STREAM = "-"


def _identity(path: str | Path, descriptor: int) -> object:
    """Equal for two names of one file. Named pipes and devices equal nothing."""
    try:
        found = os.fstat(descriptor) if path == STANDARD_STREAM else os.stat(path)
    except OSError:
        return os.path.realpath(path)
    if stat.S_ISREG(found.st_mode):
        return found.st_dev, found.st_ino
    return descriptor if path == STANDARD_STREAM else object()


class Outputs:
    """Opens a job's outputs under temporary names, and renames them all if the job ends well."""

    def __init__(self, force: bool, inputs: Iterable[str | Path | None] = ()) -> None:
        self._force = force
        self._taken = {_identity(path, 0): "an input" for path in inputs if path}
        self._files: list[BinaryIO] = []
        self._renames: list[tuple[Path, Path]] = []

    def reserve(self, path: str | Path) -> None:
        """Refuse a path that would destroy something."""
        identity = _identity(path, 1)
        if identity in self._taken:
            name = "standard output" if path == STANDARD_STREAM else path
            raise ValueError(f"{name} is the same file as {self._taken[identity]}; choose another")
        self._taken[identity] = "another output"
        if path != STANDARD_STREAM and os.path.isfile(path) and not self._force:
            raise ValueError(f"{path} exists; use --force to overwrite it")

    def open(self, path: str | Path) -> BinaryIO:
        self.reserve(path)
        if path == STANDARD_STREAM:
            file: BinaryIO = open(sys.stdout.fileno(), "wb", closefd=False)  # noqa: SIM115
        elif os.path.exists(path) and not os.path.isfile(path):  # a FIFO or a device
            file = open(path, "wb")  # noqa: SIM115
        else:
            final = Path(os.path.realpath(path))
            partial = final.with_name(f".{final.name[:40]}.{secrets.token_hex(4)}.partial")
            try:
                file = open(partial, "xb")  # noqa: SIM115
            except OSError as error:
                raise OSError(error.errno, error.strerror, str(path)) from error
            self._renames.append((partial, final))
        self._files.append(file)
        return file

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
                for file in self._files:
                    file.close()
                for partial, final in self._renames:
                    os.replace(partial, final)
        finally:
            for file in self._files:
                # Closing the raw file drops what is buffered: a stalled pipe would never take it.
                with contextlib.suppress(OSError):
                    getattr(file, "raw", file).close()
            for partial, _ in self._renames:
                partial.unlink(missing_ok=True)
