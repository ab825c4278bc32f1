"""History files, chosen by suffix. docs/formats.md describes them."""

from pathlib import Path

from . import history_arrays
from .history import History
from .output import Outputs

_WRITERS = {".npz": history_arrays.write_npz}


class HistoryFile:
    """Opened before the work, so that a bad name costs nothing."""

    def __init__(self, outputs: Outputs, path: str) -> None:
        suffix = Path(path).suffix.lower()
        if suffix not in _WRITERS:
            raise ValueError(f"a history's name must end in {', '.join(_WRITERS)}, got {path}")
        self._write = _WRITERS[suffix]
        self._file = outputs.open(path)

    def write(self, history: History) -> None:
        self._write(self._file, history)
