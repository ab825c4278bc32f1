"""A live run has no end of its own: Ctrl-C, SIGTERM or a closed reader ends it."""

import contextlib
import errno
import fcntl
import hashlib
import os
import select
import signal
import stat
import threading
from collections.abc import Iterator
from pathlib import Path
from typing import Any, BinaryIO

STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
_PATIENCE = 2.0  # in s: how long a stopped run waits for a reader that takes nothing


class Stopped(BaseException):
    """A signal has ended the wait for input, or for the reader."""


class StopRequest:
    """Holds signals back, except while the run waits, so that they cut no step in half."""

    def __init__(self) -> None:
        self.signal: int | None = None
        self.has_ended_input = self.has_output = False
        self._waiting = False

    @contextlib.contextmanager
    def listening(self) -> Iterator[None]:
        earlier: dict[int, Any] = {}
        if threading.current_thread() is threading.main_thread():
            for number in STOP_SIGNALS:
                if callable(signal.getsignal(number)):
                    earlier[number] = signal.signal(number, self._note)
        try:
            yield
        finally:
            for each, handler in earlier.items():
                signal.signal(each, handler)

    @contextlib.contextmanager
    def waiting(self) -> Iterator[None]:
        try:
            self._waiting = True
            if self.signal:
                raise Stopped
            yield
        finally:
            self._waiting = False

    def wait_for_input(self, descriptor: int) -> bool:
        """Wait until there is something to read. False once a signal has come."""
        try:
            with self.waiting():
                select.select([descriptor], [], [])
        except Stopped:
            self.has_ended_input = True
        return not self.has_ended_input

    @contextlib.contextmanager
    def outranking_errors(self) -> Iterator[None]:
        """If the input is too short because a signal ended it, the signal is the cause to give."""
        try:
            yield
        except ValueError:
            if self.has_ended_input and not self.has_output:
                self.pass_on()
            raise

    def pass_on(self) -> None:
        """Once the files are whole, let the signal that was held back take its usual course."""
        if self.signal == signal.SIGPIPE:
            raise BrokenPipeError(errno.EPIPE, "the output pipe was closed by its reader")
        if self.signal:
            signal.raise_signal(self.signal)

    def _note(self, number: int, frame: object) -> None:
        self.signal = self.signal or number
        if self._waiting:
            self._waiting = False
            raise Stopped


@contextlib.contextmanager
def held_open(target: str) -> Iterator[None]:
    """Opens a named pipe early: a program at both our ends may send nothing until it has both."""
    with open(target, "wb") if Path(target).is_fifo() else contextlib.nullcontext():
        yield


class Sink:
    """Writes at once, for a reader that is waiting, and knows exactly how much went out."""

    def __init__(self, file: BinaryIO, with_checksum: bool, stop: StopRequest) -> None:
        self._descriptor, self._stop = file.fileno(), stop
        self.is_file = stat.S_ISREG(os.fstat(self._descriptor).st_mode)
        appends = fcntl.fcntl(self._descriptor, fcntl.F_GETFL) & os.O_APPEND
        self.can_rewrite = self.is_file and not appends
        self._checksum = hashlib.sha512() if with_checksum else None
        self.size = 0

    @property
    def sha512(self) -> str:
        return self._checksum.hexdigest() if self._checksum else ""

    def write(self, data: memoryview, unit: int) -> None:
        """Write all of `data`, unless a signal ends the wait for the reader.

        If the disk takes only some of it, a file is left with whole pieces of `unit` bytes.
        """
        counts: list[int] = []
        self._stop.has_output = True
        try:
            if self._stop.has_ended_input and not self.is_file:
                self._write_while_taken(data, counts)
                return
            with contextlib.nullcontext() if self.is_file else self._stop.waiting():
                while (done := sum(counts)) < len(data):
                    try:
                        # Unlike an assignment, extend() keeps the count even if a signal's
                        # handler raises the moment that the write returns.
                        counts.extend(map(os.write, [self._descriptor], [data[done:]]))
                    except BlockingIOError:
                        select.select([], [self._descriptor], [])
        except OSError:
            if self.is_file and (excess := sum(counts) % unit):
                with contextlib.suppress(OSError):  # the first error is the one to report
                    self._take_back(excess)
                    counts.append(-excess)
            raise
        finally:
            self.size += sum(counts)
            if self._checksum:
                self._checksum.update(data[: sum(counts)])

    def _take_back(self, size: int) -> None:
        end = os.lseek(self._descriptor, -size, os.SEEK_CUR)
        # Standard output may be the middle of a file, whose rest is not ours to cut off.
        if os.fstat(self._descriptor).st_size == end + size:
            os.ftruncate(self._descriptor, end)

    def _write_while_taken(self, data: memoryview, counts: list[int]) -> None:
        """In pieces that cannot block, since the signal that would end the wait has been spent."""
        while (done := sum(counts)) < len(data):
            if not select.select([], [self._descriptor], [], _PATIENCE)[1]:
                raise Stopped
            with contextlib.suppress(BlockingIOError):
                counts.append(os.write(self._descriptor, data[done : done + select.PIPE_BUF]))

    def rewrite_start(self, data: bytes) -> None:
        """Replace the first bytes that were written. Only if `can_rewrite`."""
        os.pwrite(self._descriptor, data, os.lseek(self._descriptor, 0, os.SEEK_CUR) - self.size)
