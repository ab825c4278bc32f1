"""Keeps a live run's samples, truth and metadata in step, and keeps them whatever goes wrong."""

import contextlib
from collections.abc import Callable, Iterator, Sequence
from types import TracebackType
from typing import Any

from ...formats.output import STANDARD_STREAM, NameTakenError, Outputs
from .destination import SampleFile, TruthFile
from .scenario import Scenario

# Room for the truth is taken at most this far ahead, so that it leaves the samples their share.
_POINTS_AHEAD = 1024


def _in_words(error: BaseException) -> str:
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    return "out of memory" if isinstance(error, MemoryError) else str(error) or repr(error)


def _shown(path: object) -> str:
    return "standard output" if path == STANDARD_STREAM else str(path)


class Capture:
    """All that a run writes. Use it as a context inside that of `outputs`.

    A live run cannot be made again. So it writes no sample until the disk has given the room for
    that sample's truth, and an error after the first sample only ends it early: the files are
    completed, and `raise_if_broken` says what they hold. In a run between files, errors pass.
    """

    def __init__(
        self,
        outputs: Outputs,
        samples: SampleFile,
        truth: TruthFile | None,
        scenario: Scenario,
        is_live: bool,
    ) -> None:
        self._outputs, self._samples, self._truth = outputs, samples, truth
        self._scenario, self._is_live = scenario, is_live
        self._errors: list[Exception] = []
        self._lost: list[str] = []
        self._moved_to: list[str] | None = None  # the files, if they did not get their own names
        self._has_ended = self._is_described = False
        self._characters = 0  # the most that the parameters can take
        if is_live and (truth or samples.meta_path):
            self._characters = scenario.most_characters()
            samples.make_room(self._characters)
            if truth:
                truth.make_room(0, self._characters)

    @property
    def is_broken(self) -> bool:
        return bool(self._errors)

    @property
    def _is_worth_keeping(self) -> bool:
        return self._is_live and self._samples.samples > 0

    def _duration(self, more_bytes: int = 0) -> float:
        samples = self._samples
        return (samples.samples + more_bytes * 8 // samples.bits) / samples.rate

    @contextlib.contextmanager
    def holding_errors(self) -> Iterator[None]:
        """An error ends this block, and not the run, if there are samples to keep."""
        try:
            yield
        except Exception as error:
            if not self._is_worth_keeping:
                raise
            self._errors.append(error)

    def write(self, data: memoryview) -> None:
        """Write the samples that the pipeline has just made."""
        truth, samples = self._truth, self._samples
        if truth:
            # A signal that begins to fade needs room, so a live run must know of it at once.
            truth.collect(self._duration(len(data)), at_once=self._is_live)
        if truth and self._is_live:
            # Eight samples fill whole bytes in every format.
            step = samples.bits * max(1, int(_POINTS_AHEAD / truth.rate * samples.rate / 8))
            for at in range(0, len(data), step):
                piece = data[at : at + step]
                truth.make_room(self._duration(len(piece)), self._characters)
                samples.write(piece)
        else:
            samples.write(data)
        if truth:
            truth.store()

    def end_samples(self) -> None:
        """Complete the samples' container, unless that has been tried."""
        if not self._has_ended:
            self._has_ended = True
            self._samples.finish()

    def _write_or_drop(
        self, what: str, write: Callable[[], None], drop: Callable[[], None]
    ) -> None:
        earlier = len(self._errors)
        with self.holding_errors():
            write()
        if len(self._errors) > earlier:
            self._lost.append(what)
            drop()

    def describe(self, applied: dict[str, Any], never_held: Sequence[str] = ()) -> None:
        """Write the truth and the metadata of the samples that went out.

        The truth names the satellites that were `never_held`, since in a quiet run z cannot.
        """
        self._is_described = True
        samples = self._samples
        if samples.sink.is_file:  # a reader that has gone or stalled would take no more
            with self.holding_errors():
                self.end_samples()
        self._write_or_drop("metadata", lambda: samples.describe(applied), samples.drop_metadata)
        if truth := self._truth:
            stated = {**applied, "never_held": list(never_held)} if never_held else applied
            self._write_or_drop("truth", lambda: truth.write(self._duration(), stated), truth.drop)

    def __enter__(self) -> "Capture":
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        if not self._is_worth_keeping:
            return
        if isinstance(error, Exception):
            self._errors.append(error)
        if not self._is_described:
            self.describe(self._scenario.parameters({}))
        try:
            self._outputs.commit()
        except (OSError, NameTakenError) as failure:
            if isinstance(failure, NameTakenError) and not self._errors:
                raise  # it says where the files are, and they are whole
            self._errors.append(failure)
            self._moved_to = self._outputs.keep_aside()
        if isinstance(error, Exception):
            self.raise_if_broken()

    def _what_is_kept(self) -> str:
        samples = self._samples
        amount = f"{self._duration():.6g} s ({samples.samples} samples)"
        verb = "are kept in" if samples.sink.is_file else "were sent to"
        if self._moved_to is not None:
            left = " and ".join(self._moved_to) or "no file"
            words = f"{amount} were written, and this run's output is in {left}"
        elif self._truth and "truth" not in self._lost:
            truth = _shown(self._truth.path)
            words = f"{amount} {verb} {_shown(samples.path)}, with their truth in {truth}"
        else:
            words = f"{amount} {verb} {_shown(samples.path)}"
        if self._lost:
            words += f", but their {' and '.join(self._lost)} could not be written"
        return words

    def raise_if_broken(self) -> None:
        """After the context: raise an OSError with what went wrong, and what is kept."""
        if self._errors:
            causes = dict.fromkeys(map(_in_words, self._errors))
            error = OSError("; ".join([*causes, self._what_is_kept()]))
            # Given to the constructor, EPIPE from the truth would pass for a closed output.
            error.errno = getattr(self._errors[0], "errno", None)
            raise error from self._errors[0]
