"""History files, chosen by suffix. docs/formats.md describes them."""

from pathlib import Path

from .. import _native
from . import history_arrays, history_csv
from .history import History
from .output import STANDARD_STREAM, Outputs

_WRITERS = {
    ".npz": history_arrays.write_npz,
    ".csv": history_csv.write_csv,
    ".mat": history_arrays.write_mat,
}
_READERS = {".npz": history_arrays.read_npz, ".mat": history_arrays.read_mat}


def read(path: str | Path) -> History:
    """Anything that is not .npz or .mat is taken for a table."""
    source = "/dev/stdin" if path == STANDARD_STREAM else path
    return _READERS.get(Path(path).suffix.lower(), history_csv.read_csv)(source)


class HistoryFile:
    """Opened before the work, so that a bad name costs nothing. Standard output gets CSV."""

    def __init__(self, outputs: Outputs, path: str) -> None:
        self._suffix = ".csv" if path == STANDARD_STREAM else Path(path).suffix.lower()
        if self._suffix not in _WRITERS:
            raise ValueError(f"a history's name must end in {', '.join(_WRITERS)}, got {path}")
        self._file = outputs.open(path)

    def check_size(self, length: int, tracks: int) -> None:
        most = {
            ".npz": _native.MAX_HISTORY_LENGTH // tracks,
            ".csv": history_csv.max_rows(tracks),
            ".mat": history_arrays.MAT_MAX_VALUES // tracks,
        }[self._suffix]
        if length > most:
            raise ValueError(
                f"a {self._suffix} file holds {most} times of {tracks} histories, and this needs "
                f"{length}; lower the duration or rate"
                + (", or use .npz" if self._suffix != ".npz" else "")
            )

    def write(self, history: History) -> None:
        _WRITERS[self._suffix](self._file, history)
