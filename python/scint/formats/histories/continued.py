"""A history that goes on in numbered files, such as truth.npz and truth.2.npz."""

import re
from dataclasses import replace
from pathlib import Path

from ..._base.warnings import warn
from ..text.packed import unpacked_name
from .files import read_history_file
from .history import History
from .on_disk import joined, open_npz


def _numbered(path: Path) -> list[Path]:
    if not path.is_file():
        return []
    plain = unpacked_name(path)
    pattern = re.compile(rf"{re.escape(plain.stem)}\.([0-9]+){re.escape(plain.suffix)}")
    found = [
        (int(match[1]), each)
        for each in path.parent.iterdir()
        if (match := pattern.fullmatch(unpacked_name(each).name))
    ]
    return [each for _, each in sorted(found)]


def _continues(last: History, more: History) -> bool:
    def labels(history: History) -> object:
        return history.parameters, [(each.satellite, each.band) for each in history.series]

    steps = (more.start - last.start) * last.rate
    same_rate = abs(more.rate / last.rate - 1) < 1e-6
    return same_rate and abs(steps - len(last)) < 0.1 and labels(more) == labels(last)


def _read(path: str | Path) -> History:
    return (open_npz(path) if Path(path).suffix.lower() == ".npz" else None) or read_history_file(
        path
    )


def read_whole_history(path: str | Path) -> History:
    """With each numbered file beside it that takes up where it ends. Others are of other runs.

    Each z can only be sliced, since it may be left on disk.
    """
    parts = [_read(path)]
    for name in _numbered(Path(path)):
        try:
            more = _read(name)
        except ValueError as error:
            warn(f"{path} may go on in a file that is left out: {error}")
            continue
        if _continues(parts[-1], more):
            parts.append(more)
    if len(parts) == 1:
        return parts[0]
    whole = [
        replace(series, z=joined([part.series[index].z for part in parts]))
        for index, series in enumerate(parts[0].series)
    ]
    return replace(parts[0], series=whole)
