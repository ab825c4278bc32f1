"""What a run writes: the samples, their container, and the truth."""

import math
from dataclasses import replace
from pathlib import Path
from typing import Any

from ... import _native
from ...formats.histories.files import HistoryFile
from ...formats.histories.truth_spool import TruthSpool
from ...formats.iq import ion, sdriq, sigmf, wav
from ...formats.iq.container import Contents
from ...formats.iq.recording import Recording
from ...formats.iq.targets import choose_target
from ...formats.output import Outputs, errors_naming
from .live import Sink, StopRequest
from .scenario import Scenario

_POINTS_AT_ONCE = 256  # of the truth; "all" has too many taps to empty after every chunk
# SigMF's metadata gives each number an indented line, which makes JSON up to this much longer.
_INDENTED = 8
_METADATA_SLACK = 1024  # in bytes: for a checksum, and the times and indices of a part


class SampleFile:
    """The output's samples, in the container that `target` names or else in the input's."""

    def __init__(
        self,
        outputs: Outputs,
        target: str,
        recording: Recording,
        out_format: _native.SampleFormat,
        stop: StopRequest,
    ) -> None:
        self._outputs = outputs
        self._recording, self._planned = recording, recording.contents(out_format)
        source = recording.container
        self._target = choose_target(target, recording.name, source, self._planned)
        kind, meta_path = self._target.kind, self._target.meta_path
        self._wav = wav.Writer(source, self._planned) if kind == "wav" else None
        self._header = sdriq.header(source, self._planned) if kind == "sdriq" else b""
        if self._wav:
            ending = len(self._wav.ending(source, self._planned))
            if isinstance(source, wav.Header):
                ending += source.bytes_to_come
            self._header = self._wav.header(self._planned, ending)
        # What the pipeline is to make.
        self.stored_format = sdriq.stored_format(out_format) if kind == "sdriq" else out_format.name
        self.sink = Sink(outputs.open(self._target.data_path), kind == "sigmf", stop)
        self._meta = outputs.open(meta_path) if meta_path else None
        self._ending_bytes = 0
        self.path, self.meta_path = self._target.data_path, meta_path
        self.rate, self.bits = recording.rate, out_format.bits

    @property
    def samples(self) -> int:
        size = max(0, self.sink.size - len(self._header) - self._ending_bytes)
        return size * 8 // self._planned.format.bits

    def write(self, data: memoryview) -> None:
        """Write samples, after the header if they are the first."""
        with errors_naming(self.path):
            if self._header and not self.sink.size:
                self.sink.write(memoryview(self._header), len(self._header))
            self.sink.write(data, max(1, self.bits // 8))

    def finish(self) -> None:
        """Once all the samples are out, write what follows them and correct the header."""
        if not self._wav:
            return
        contents, before = self._contents(), self.sink.size
        with errors_naming(self.path):
            try:
                # In a pipe, whatever follows a header with another size would be taken for samples.
                if self.sink.can_rewrite or contents.samples == self._planned.samples:
                    ending = self._wav.ending(self._recording.container, contents)
                    self.sink.write(memoryview(ending), len(ending))
            finally:
                self._ending_bytes = self.sink.size - before
                if self.sink.can_rewrite:
                    self.sink.rewrite_start(self._wav.header(contents, self._ending_bytes))

    def _contents(self) -> Contents:
        return self._recording.contents(self._planned.format, self.samples)

    def _metadata(self, contents: Contents, applied: dict[str, Any]) -> bytes:
        source = self._recording.container
        if self._target.kind == "sigmf":
            return sigmf.describe(source, contents, self.sink.sha512, applied)
        return ion.describe(source, contents, Path(self.path).name)

    def make_room(self, characters: int) -> None:
        """Take the disk space for the metadata, with so many characters of parameters."""
        if self._meta and self.meta_path:
            whole = self._metadata(replace(self._planned, skipped=0, is_part=False), {})
            size = len(whole) + _METADATA_SLACK + characters * _INDENTED
            with errors_naming(self.meta_path):
                self._outputs.make_room(self._meta, size)

    def describe(self, applied: dict[str, Any]) -> None:
        """Write the metadata, if there is any to write, once all the samples are out."""
        if self._meta and self.meta_path:
            applied = {**applied, "conjugate": self._recording.mirrored}
            with errors_naming(self.meta_path):
                self._meta.write(self._metadata(self._contents(), applied))
                self._outputs.finish(self._meta)

    def drop_metadata(self) -> None:
        """Leave no metadata, after `describe` has failed."""
        if self._meta:
            self._outputs.drop(self._meta)


class TruthFile:
    """The z that the taps see, kept on disk until the run ends."""

    def __init__(
        self,
        outputs: Outputs,
        path: str,
        recording: Recording,
        scenario: Scenario,
        taps: list[_native.TruthTap],
    ) -> None:
        self._file, self._taps = HistoryFile(outputs, path), taps
        self.path, self.rate = path, taps[0].rate
        named = [each.named for each in scenario.targets]
        if recording.size:
            points = self._points_before(
                recording.size * 8 / recording.format.bits / recording.rate
            )
            self._file.check_size(points, max(1, sum(named)))
        self._spool = TruthSpool(path, scenario.signals, named, recording.rate)
        self._count = len(self._spool.kept)  # of series

    def _points_before(self, time: float) -> int:
        return math.ceil(time * self.rate - 1e-6)  # rounding error must not add a point

    def collect(self, duration: float, at_once: bool) -> None:
        """Empty the taps, once `duration` seconds have been faded. It may wait for more."""
        least = 1 if at_once else _POINTS_AT_ONCE
        if self._points_before(duration) - self._spool.length >= least:
            self._spool.take(self._taps)
            self._count = len(self._spool.kept)

    def store(self) -> None:
        """Move what has been collected to the disk."""
        with errors_naming(self.path):
            self._spool.store()

    def make_room(self, duration: float, characters: int) -> None:
        """Take the disk space for `duration` seconds of the signals that have faded so far."""
        with errors_naming(self.path):
            self._file.make_room(self._points_before(duration), max(1, self._count), characters)

    def write(self, duration: float, parameters: dict[str, Any]) -> None:
        """Write the truth of the `duration` seconds that were sent."""
        self._spool.take(self._taps)
        with errors_naming(self.path):
            self._file.write(self._spool.history(parameters, max(1, self._points_before(duration))))

    def drop(self) -> None:
        """Leave no truth, after `write` has failed."""
        self._file.drop()

    def close(self) -> None:
        """Free the space on disk."""
        self._spool.close()
