"""A recording being read, from a file or a pipe, with or without a container."""

import contextlib
import hashlib
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from ... import _native
from ..._base.arrays import mean_power
from ..._base.spelling import spelled
from ..._base.types import Bytes, Complexes
from ..._base.warnings import warn
from . import sdriq, sigmf, tuning, wav
from .container import Contents
from .files import open_samples
from .sample_formats import NAMES, find_format
from .wrong_format import format_doubt, header_found

_CHUNK_SAMPLES = 1 << 16  # few calls from Python, and a chunk still fits the processor's cache
_PROBE_SAMPLES = 1 << 18  # the opening that the level and the format are judged by
_MAX_HELD_BYTES = 100 << 20  # of a pipe, while it is looked into
_SPOT_CHECK_SAMPLES = 1 << 15
_MAX_SECONDS = 1e9


@dataclass(frozen=True)
class RecordingOptions(tuning.TuningOptions):
    """What the user says of a recording, and which seconds of it to read."""

    format: str | None = None
    rate: float | None = None
    skip: float = 0.0
    duration: float | None = None

    def __post_init__(self) -> None:
        _native.check_between(spelled("skip"), self.skip, 0, _MAX_SECONDS, " s")
        if self.duration is not None:
            _native.check_between(spelled("duration"), self.duration, 0, _MAX_SECONDS, " s")


class Recording:
    """Can be looked into before it is read, even when it is a pipe. Its time 0 is after the skip.

    `centre_frequency` is the radio frequency at 0 Hz, and L1 if nothing tells it. `mirrored` says
    that the samples are I - jQ, or real with an inverted spectrum.
    """

    def __init__(
        self,
        path: str,
        options: RecordingOptions,
        before_reading: Callable[[], object] = lambda: None,
    ) -> None:
        stated = find_format(options.format) if options.format else None
        is_described = stated is not None and options.rate is not None
        self._stream, self.container, self.paths = open_samples(path, is_described, before_reading)
        self.name = self._stream.name if len(self.paths) == 1 else path
        with contextlib.ExitStack() as undo:
            undo.callback(self.close)
            self.format, self.rate = self._format(stated), self._rate(options.rate)
            self._choose_part(options.skip, options.duration)
            if isinstance(self.container, sigmf.Metadata):
                self.container = sigmf.tuned(self.container, self.name, self._skipped, self._most)
            self._known_frequency, self.mirrored = tuning.resolve(
                self.name, self.container, options, self.format.is_real, self.rate
            )
            undo.pop_all()
        self.centre_frequency = self._known_frequency or tuning.L1
        self.size = self._stream.size  # in bytes; a pipe has none
        self._samples_read: int | None = None  # once the end has been reached

    def _format(self, stated: _native.SampleFormat | None) -> _native.SampleFormat:
        if not self.container:
            if stated is None:
                if header := header_found(np.frombuffer(self._stream.read_ahead(0, 512), np.uint8)):
                    raise ValueError(f"{self.name} is not raw samples: {header}")
                raise ValueError(
                    f"{self.name} needs {spelled('format')}: one of {', '.join(NAMES)}"
                )
            return stated
        own = self.container.format
        if stated and stated.name != own.name and (stated.name, own.name) != ("sc16q11", "ci16"):
            raise ValueError(f"{spelled('format')} is {stated.name} but {self.name} is {own.name}")
        return stated or own

    def _rate(self, stated: float | None) -> float:
        own = self.container.rate if self.container else None
        if stated is not None and own and not abs(stated / own - 1) <= 1e-9:
            raise ValueError(f"{spelled('rate')} is {stated:.10g} but {self.name} says {own:.10g}")
        if (rate := own or stated) is None:
            raise ValueError(f"{self.name} needs {spelled('rate')}, its sample rate in Hz")
        return _native.check_rate("rate", rate)

    def _choose_part(self, skip: float, duration: float | None) -> None:
        step = math.ceil(8 / self.format.bits)  # packed samples come in whole bytes
        self._skipped = round(skip * self.rate / step) * step
        self._most = None if duration is None else round(duration * self.rate / step) * step
        if self._most == 0:
            raise ValueError(f"{spelled('duration')} {duration:g} is less than one sample")
        passed = self._stream.skip(self._bytes_for(self._skipped))
        if self._skipped and not self._stream.peek(1):
            seconds = self._samples_in(passed) / self.rate
            raise ValueError(
                f"{spelled('skip')} is {skip:g} s, but {self.name} lasts only {seconds:.6g} s"
            )
        self._planned = self._stream.size if self._stream.is_file else self._stream.remaining
        self._reaches_end = True
        if self._most and (self._planned is None or self._bytes_for(self._most) < self._planned):
            self._stream.remaining = self._planned = self._bytes_for(self._most)
            self._reaches_end = False
            if isinstance(self.container, wav.Header):
                self.container = replace(self.container, bytes_to_come=0)
        self._is_part = self._skipped > 0 or not self._reaches_end

    @property
    def skip(self) -> float:
        """How far into the input time 0 lies, in s."""
        return self._skipped / self.rate

    def contents(self, out_format: _native.SampleFormat, samples: int | None = None) -> Contents:
        """What an output of so many samples holds. By default, of as many as are expected."""
        is_part = self._is_part or (samples is not None and samples != self._samples_read)
        if samples is None and self._planned is not None:
            samples = self._samples_in(self._planned)
        return Contents(
            out_format,
            self.rate,
            self._known_frequency,
            self.mirrored,
            samples,
            self._skipped,
            is_part,
        )

    def wait_with(self, wait: Callable[[int], bool]) -> None:
        """`wait` waits for input on a descriptor. If it returns False, the recording ends there."""
        self._stream.wait = wait

    def close(self) -> None:
        """Close the file. Standard input stays open."""
        self._stream.close()

    def _bytes_for(self, samples: int) -> int:
        return samples * self.format.bits // 8

    def _samples_in(self, size: int) -> int:
        return size * 8 // self.format.bits

    def _whole_samples(self, size: int) -> int:
        return size - size % max(1, self._bytes_for(1))

    def _in_format(self, stored: bytes | memoryview) -> tuple[Bytes, int]:
        """The whole samples, and how many of their numbers had to be clipped."""
        data = np.frombuffer(stored, np.uint8, self._whole_samples(len(stored)))
        return sdriq.widened(data) if self.container and self.container.spare_bits else (data, 0)

    def opening(self, samples: int) -> Bytes:
        """The first samples, in `format`. `chunks` yields them again."""
        stored = self._stream.peek(self._bytes_for(samples))
        if not self._whole_samples(len(stored)):
            raise ValueError(
                f"{self.name} {'holds less than one sample' if stored else 'is empty'}"
            )
        return self._in_format(stored)[0]

    def preview(self, seconds: float) -> Iterator[Bytes]:
        """The first samples in pieces, and from a pipe only as many as can be held."""
        wanted, step = self._bytes_for(round(seconds * self.rate)), self._bytes_for(_CHUNK_SAMPLES)
        if self.size is None:
            wanted = self._stream.hold(min(wanted, _MAX_HELD_BYTES))
        for at in range(0, min(wanted, self.size or wanted), step):
            yield self._read_at(at, step)

    def _read_at(self, offset: int, size: int) -> Bytes:
        return self._in_format(self._stream.read_ahead(self._whole_samples(offset), size))[0]

    def first_samples(self) -> Complexes:
        """The opening, decoded so that full scale is 1."""
        return self.format.decode(self.opening(_PROBE_SAMPLES))

    def spots(self, count: int, samples: int) -> Iterator[Complexes]:
        """Short runs of samples, spread evenly over a file. A pipe has none."""
        length = self._bytes_for(samples)
        if self.size and self.size > self._bytes_for(_PROBE_SAMPLES):
            for offset in np.linspace(0, self.size - length, count + 1)[1:]:
                yield self.format.decode(self._read_at(int(offset), length))

    def probe(self) -> Complexes:
        """Samples that show the level: the first ones, or a part of a file that is louder."""
        if header := header_found(self.opening(_PROBE_SAMPLES)):
            raise ValueError(f"{self.name} is not raw {self.format.name}: {header}")
        if doubt := format_doubt(self.opening(_PROBE_SAMPLES), self.format):
            warn(f"{self.name} may not be {self.format.name}: {doubt}")
        parts = [self.first_samples(), *self.spots(8, _SPOT_CHECK_SAMPLES)]
        parts = [part[np.isfinite(part)] for part in parts]
        powers = [mean_power(part) for part in parts]
        # The opening wins unless it is 1 dB down, so that a file and a pipe give the same output.
        powers[0] *= 10**0.1
        return parts[int(np.argmax(powers))]

    def chunks(self, samples: int | None = None) -> Iterator[Bytes]:
        """Everything, in whole samples, as it arrives. Each chunk is valid until the next."""
        expected = None
        if isinstance(self.container, sigmf.Metadata) and not self._is_part:
            expected = self.container.sha512
        checksum = hashlib.sha512()
        buffer = np.empty(self._bytes_for(samples or _CHUNK_SAMPLES), np.uint8)
        held = total = beyond_full_scale = 0
        while count := self._stream.read_into(buffer.data[held:]):
            if expected:
                checksum.update(buffer.data[held : held + count])
            chunk, clipped = self._in_format(buffer.data[: held + count])
            yield chunk
            total, beyond_full_scale = total + len(chunk), beyond_full_scale + clipped
            held += count - len(chunk)
            buffer[:held] = buffer[len(chunk) : len(chunk) + held]
        if beyond_full_scale:
            warn(f"{beyond_full_scale} values of {self.name} pass its 24 bits, and were clipped")
        if self._stream.was_stopped:
            return
        if held:
            warn(
                f"{self.name} ends in a truncated sample: its last {held} byte(s) were left out. "
                f"Is it really {self.format.name}?"
            )
        if expected and checksum.hexdigest() != expected:
            warn(f"{self.name} does not match the SHA-512 in its metadata; it may be damaged")
        self._end_after(self._samples_in(total))

    def _end_after(self, samples: int) -> None:
        self._samples_read = samples
        if self._most and samples < self._most:
            warn(
                f"{self.name} ended after {samples / self.rate:.6g} s, before "
                f"{spelled('duration')} did"
            )
        elif self._stream.remaining:
            warn(f"{self.name} is cut short by {self._stream.remaining} bytes, says its header")
        is_awaited = self.size is None and self._stream.remaining == 0 and self._reaches_end
        if isinstance(self.container, wav.Header) and is_awaited:
            self.container = wav.with_ending(self.container, self._stream)
