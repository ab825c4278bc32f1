"""Keeps the applied z on disk while a run of unknown length goes on."""

import contextlib
import os
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import IO, Any, cast

import numpy as np

from ..._base.satellites import Satellite
from ..._base.signals import Signal, truth_labels
from ..._base.types import Complexes
from ..._native import TruthTap
from .history import History, Series

_ONE = np.complex64(1).tobytes()
_VALUE_BYTES = len(_ONE)
_STORED_AT_ONCE = 8192  # in bytes, for each signal


@dataclass
class _Spooled:
    """One signal's z: `unfaded` values of 1, then the bytes in the file, then those in memory."""

    satellite: Satellite | None
    band: str | None
    is_named: bool
    is_kept: bool
    unfaded: int = 0
    file: IO[bytes] | None = None
    stored: int = 0  # in bytes
    waiting: bytearray = field(default_factory=bytearray)

    def read(self, start: int, end: int) -> bytes:
        """Bytes, counted from the file's first."""
        size = min(end, self.stored) - start
        stored = os.pread(self.file.fileno(), size, start) if self.file and size > 0 else b""
        return stored + self.waiting[max(0, start - self.stored) : max(0, end - self.stored)]


@dataclass(frozen=True)
class _OnDisk:
    """As much of an array as the history writers need. Only `numpy.asarray` reads it."""

    spooled: _Spooled | None
    indices: range  # into the file; z is 1 at those below 0

    def __len__(self) -> int:
        return len(self.indices)

    def __getitem__(self, part: slice) -> "_OnDisk":
        return replace(self, indices=self.indices[part])

    def __array__(self, dtype: object = None, copy: object = None) -> Complexes:
        z = np.ones(len(self), np.complex64)
        stored = range(max(0, self.indices.start), self.indices.stop)
        if self.spooled and stored:
            data = self.spooled.read(stored.start * _VALUE_BYTES, stored.stop * _VALUE_BYTES)
            z[-len(stored) :] = np.frombuffer(data, z.dtype)
        return z


class TruthSpool:
    """One nameless file for each signal, or one for the whole stream if there are none.

    They lie beside `target`, since the system's temporary folder may be held in memory. A signal
    that is not `named` takes no room, and is not in the history, until it fades.
    """

    def __init__(
        self,
        target: str | Path,
        signals: Sequence[Signal],
        named: Sequence[bool],
        samp_rate: float,
    ) -> None:
        self.samp_rate: float | None = samp_rate
        self._all = [
            _Spooled(*label, is_named, is_kept=is_named)
            for label, is_named in zip(truth_labels(signals), named, strict=True)
        ] or [_Spooled(None, None, is_named=True, is_kept=True)]
        self._stack = contextlib.ExitStack()
        folder = os.path.dirname(os.path.realpath(target))
        special = str(target) == "-" or (os.path.exists(target) and not os.path.isfile(target))
        self._target, self._folder = str(target), None if special else folder
        self._new_file().close()  # a folder that takes no file is refused now, and not at a fade
        for each in self._all:
            each.file = self._new_file() if each.is_named else None
        self._rate, self._first, self.length = 1.0, 0, 0

    def _new_file(self) -> IO[bytes]:
        try:
            return self._stack.enter_context(tempfile.TemporaryFile(dir=self._folder))
        except OSError as error:
            raise OSError(error.errno, error.strerror, self._target) from error

    @property
    def kept(self) -> dict[int, Satellite | None]:
        """The satellite of each series in the history, by the index of its tap."""
        return {index: each.satellite for index, each in enumerate(self._all) if each.is_kept}

    def add(self, taps: Sequence[TruthTap]) -> None:
        """`take` and `store` in one."""
        self.take(taps)
        self.store()

    def take(self, taps: Sequence[TruthTap]) -> None:
        """Takes the points that have gathered into memory, from one tap for each signal."""
        if not self.length:
            self._rate, self._first = taps[0].rate, taps[0].first
        for each, tap in zip(self._all, taps, strict=True):
            z = tap.take()
            data = z.tobytes()
            # Comparing bytes is far quicker, and most signals of "all" never fade.
            if not each.is_kept and data != _ONE * len(z) and (z != 1).any():
                each.is_kept, each.unfaded = True, self.length
            if each.is_kept:
                each.waiting += data
        self.length += len(z)

    def store(self) -> None:
        """Moves points from memory to the disk. If that fails, the history still has them all."""
        for each in self._all:
            while len(each.waiting) >= _STORED_AT_ONCE:
                each.file = each.file or self._new_file()
                count = os.pwrite(each.file.fileno(), each.waiting, each.stored)
                each.stored += count
                del each.waiting[:count]

    def history(self, parameters: dict[str, Any], length: int | None = None) -> History:
        """The first `length` points, or all, for a writer. Its series can be read until `close`.

        If nothing has faded by then, it is a z of 1 for the whole stream.
        """
        length = self.length if length is None else min(length, self.length)

        def z_of(each: _Spooled | None) -> Complexes:
            unfaded = each.unfaded if each else 0
            return cast(Complexes, _OnDisk(each, range(-unfaded, length - unfaded)))

        all_series = [
            Series(z_of(each), each.satellite, each.band)
            for each in self._all
            if each.is_named or (each.is_kept and each.unfaded < length)
        ] or [Series(z_of(None))]
        if self.samp_rate:
            parameters = {**parameters, "samp_rate": self.samp_rate}
        return History(self._rate, all_series, parameters, self._first / self._rate)

    def close(self) -> None:
        """Free the space on disk."""
        with contextlib.suppress(OSError):  # a full disk has been reported by then
            self._stack.close()
