"""What a truth says of the test as a whole: its span, its signals, and its place and time."""

import contextlib
import math
from typing import NamedTuple

from ..._base.bands import band_frequency
from ..._base.satellites import Satellite, any_satellite
from ..._base.spelling import spelled
from ..._base.warnings import warn
from ...formats.histories.history import History, is_near
from ...formats.text.clock import parse_stamp
from .place import Place, as_place
from .truth import Truth

_DURATION_ROUNDING = 1.0  # in s: gps-sdr-sim writes 0.1 s less than it is asked for


class Offered(NamedTuple):
    """A signal that was in the stream, for a receiver to track."""

    satellite: Satellite | None
    band: str | None
    truth: Truth


class WholeTest:
    """Times are the stream's. `span` is what is scored: from the first fading to the last.

    A quiet test has the span that fading would have had, so that it can be the baseline.
    """

    def __init__(self, history: History, skip: float, duration: float | None) -> None:
        self._history = history
        self.truths = [Truth(history, series, None, skip) for series in history.series]
        self.truth_end = history.start + (len(history) - 1) / history.rate
        self.end = min(self.truth_end, math.inf if duration is None else duration)
        if duration is not None and duration > self.truth_end + _DURATION_ROUNDING:
            warn(
                f"{spelled('duration')} is {duration:g} s, but the truth ends at "
                f"{self.truth_end:g} s"
            )
        faded = [truth for truth in self.truths if truth.is_faded]
        self.is_quiet = not faded
        self.onset = min((truth.onset for truth in faded), default=self._stated_onset())
        last = max((truth.span[1] for truth in faded), default=self.end)
        first = math.ceil((max(self.onset, skip) - history.start) * history.rate - 1e-6)
        self.span = (history.start + first / history.rate, min(last, self.end))
        if self.span[0] >= self.span[1]:
            raise ValueError(
                f"nothing is left to score: the truth's span is from {self.onset:g} to {last:g} "
                f"s; check {spelled('skip')} and {spelled('duration')}, which count from the "
                "stream's first sample"
            )
        for truth in self.truths:
            self.narrow(truth)

    def _stated_onset(self) -> float:
        """As with fading, the span begins at the first point after the onset."""
        history, onset = self._history, self._history.parameters.get("onset")
        if isinstance(onset, int | float) and history.start < onset < self.truth_end:
            points = math.floor((onset - history.start) * history.rate + 1e-6) + 1
            return history.start + points / history.rate
        return history.start

    def narrow(self, truth: Truth) -> None:
        """End a signal's span with the test's. One that is not faded is scored over all of that."""
        start, end = truth.span if truth.is_faded else self.span
        end = min(end, self.span[1])
        truth.span = (min(start, end), end)

    def _offered_when_quiet(self) -> list[Offered]:
        """What fading would have been put on. With `sat="all"`, only the parameters name that."""
        history = self._history
        offered = [
            Offered(series.satellite, series.band, truth)
            for series, truth in zip(history.series, self.truths, strict=True)
            if series.satellite
        ]
        unfaded, stated = Truth(history, None, None, 0), history.parameters.get("satellites")
        self.narrow(unfaded)
        for name in stated if isinstance(stated, dict) else ():
            with contextlib.suppress(ValueError):
                satellite = any_satellite(name)
                if all(each.satellite != satellite for each in offered):
                    offered.append(Offered(satellite, None, unfaded))
        left_out = history.parameters.get("never_held")
        left_out = left_out if isinstance(left_out, list) else []
        return [each for each in offered if str(each.satellite) not in left_out]

    def offered(self, only: Satellite | None, band: str | None) -> list[Offered]:
        """The signals that count in the totals: the faded ones, or all that a quiet truth names."""
        offered = [
            Offered(series.satellite, series.band, truth)
            for series, truth in zip(self._history.series, self.truths, strict=True)
            if truth.is_faded
        ] or self._offered_when_quiet()
        return [
            each
            for each in offered
            if each.truth.span[0] < each.truth.span[1]
            and (not only or each.satellite in (only, None))
            and (not band or not each.band or is_near(each.band, band_frequency(band)))
        ]

    @property
    def place(self) -> Place | None:
        """Where the antenna was, if the truth says so."""
        stated = self._history.parameters.get("place")
        try:
            return None if stated is None else as_place(stated)
        except (ValueError, TypeError) as error:
            raise ValueError(f"the truth's {error}; give {spelled('place')}") from None

    @property
    def start_time(self) -> float | None:
        """Of the stream's first sample in seconds since the GPS epoch, if the truth says so."""
        if (stated := self._history.parameters.get("time")) is None:
            return None
        with contextlib.suppress(ValueError):
            seconds, is_dated = parse_stamp(str(stated).strip())
            if is_dated:
                return seconds
        raise ValueError(
            f"the truth's time must be a date, got {str(stated)[:40]!r}; give {spelled('offset')}"
        )
