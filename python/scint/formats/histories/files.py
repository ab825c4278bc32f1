"""History files, chosen by suffix. docs/formats.md describes them."""

import itertools
import os
from pathlib import Path

from ... import _native
from ..._base.warnings import warn
from ..output import STANDARD_STREAM, Outputs
from . import array_files, csv_file
from .history import History

_WRITERS = {
    ".npz": array_files.write_npz,
    ".csv": csv_file.write_csv,
    ".mat": array_files.write_mat,
}
_READERS = {".npz": array_files.read_npz, ".mat": array_files.read_mat}
# Upper bounds on what a file holds beside its values, in bytes. NumPy takes 4 for a character.
_HEADERS_BYTES, _LABEL_BYTES, _CHARACTER_BYTES = 4096, 256, 4


def read_history_file(path: str | Path) -> History:
    """Anything that is not .npz or .mat is taken for a table."""
    source = "/dev/stdin" if path == STANDARD_STREAM else path
    return _READERS.get(Path(path).suffix.lower(), csv_file.read_csv)(source)


def suffix_to_write(path: str | Path) -> str:
    """Standard output gets CSV. A name that no writer takes is refused."""
    suffix = ".csv" if path == STANDARD_STREAM else Path(path).suffix.lower()
    if suffix not in _WRITERS:
        raise ValueError(f"a history's name must end in {', '.join(_WRITERS)}, got {path}")
    return suffix


def free_name(path: str | Path, first_number: int = 2) -> Path:
    """The first numbered name that no file has, such as truth.2.npz for truth.npz."""
    base = Path("truth.csv" if path == STANDARD_STREAM else path)
    names = (base.with_suffix(f".{n}{base.suffix}") for n in itertools.count(first_number))
    return next(name for name in names if not os.path.lexists(name))


class HistoryFile:
    """A history file to write. It is opened before the work, so that a bad name costs nothing."""

    def __init__(self, outputs: Outputs, path: str | Path) -> None:
        self._outputs, self._path, self._suffix = outputs, path, suffix_to_write(path)
        self._files = [outputs.open(path)]
        self.continuations: list[Path] = []

    def _longest(self, count: int) -> int:
        return {
            ".npz": _native.MAX_HISTORY_LENGTH // count,
            ".csv": csv_file.max_rows(count),
            ".mat": array_files.MAT_MAX_VALUES // count,
        }[self._suffix]

    def check_size(self, length: int, count: int) -> None:
        """Refuse a history that is known beforehand not to fit in one file."""
        if length > (most := self._longest(count)):
            raise ValueError(
                f"a {self._suffix} file holds {most} times of {count} histories, and this needs "
                f"{length}; lower the duration or rate"
                + (", or use .npz" if self._suffix != ".npz" else "")
            )

    def make_room(self, length: int, count: int, characters: int) -> None:
        """Take the disk space for a history, whose parameters have so many characters of JSON."""
        row = {
            ".npz": 8 + 8 * count,  # a time in double precision, and each z in single
            ".csv": csv_file.row_bytes(count),
            ".mat": 8 + 16 * count,
        }[self._suffix]
        labels = _HEADERS_BYTES + count * _LABEL_BYTES + characters * _CHARACTER_BYTES
        files = 1 + length // self._longest(count)
        self._outputs.make_room(self._files[0], length * row + files * labels)

    def drop(self) -> None:
        """Leave no file, after `write` has failed."""
        while self._files:
            self._outputs.drop(self._files.pop())

    def write(self, history: History) -> None:
        """Write a history. If it is too long for one file, numbered files take the rest."""
        write, longest = _WRITERS[self._suffix], self._longest(len(history.series))
        write(self._files[0], history.part(0, longest))
        self._outputs.finish(self._files[0])
        number = 1
        for first in range(longest, len(history), longest):
            name = free_name(self._path, number + 1)
            number = int(name.suffixes[-2][1:])
            self._files.append(self._outputs.open(name))
            write(self._files[-1], history.part(first, first + longest))
            self._outputs.finish(self._files[-1])
            self.continuations.append(name)
        if self.continuations:
            warn(
                f"a {self._suffix} file holds {longest / history.rate:.10g} s of this history; "
                f"{self._path} goes on in {', '.join(map(str, self.continuations))}"
            )
