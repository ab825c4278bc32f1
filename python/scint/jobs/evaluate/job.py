"""`evaluate` from start to end."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from ... import _native
from ..._base.bands import band_label
from ..._base.satellites import optional_satellite
from ..._base.spelling import spelled
from ..._base.warnings import collected_warnings, warn
from ...formats.histories.continued import read_whole_history
from ...formats.histories.history import History
from ...formats.logs.arc import Arc
from ...formats.logs.files import is_dump, read_log, without_twins
from ...formats.logs.positions.files import is_position_log, joined_positions, read_positions
from ...formats.logs.positions.fixes import Fixes
from ...formats.logs.rinex import is_rinex
from ...formats.output import Outputs
from ...formats.plot_file import Figure, PlotFile
from ...formats.text.clock import DAY, WEEK, shown_date
from ..options import Name, names, pick
from .matching import on_one_time_scale, signal_logs
from .offsets import ROLLOVER, Offset, nearest, parsed_offset
from .place import as_place
from .position import PositionErrors, PositionScore, score_position
from .position_timing import assumed_start, checked_start, on_clock_of, overlaps, shown_time
from .score import Score
from .scoring import Scored, score_all
from .signal_log import SignalLog
from .timing import find_timing
from .totals import Totals, totals
from .whole_test import WholeTest

_LONGEST_LOG = 2 * DAY
_LONGEST_STEP = 2.0  # in s: over a longer one, no ordinary clock stays within half a cycle


@dataclass(frozen=True)
class _Options:
    rate: float | None = None
    cn0: float | None = None
    prn: Name = None
    offset: Name = None
    skip: float = 0.0
    duration: float | None = None
    place: Name = None
    band: Name = None
    plot: str | None = None
    force: bool = False

    def __post_init__(self) -> None:
        _native.check_time("skip", self.skip)
        if self.duration is not None:
            _native.check_time("duration", self.duration)
        if self.offset is not None:
            parsed_offset(self.offset)
        if self.place is not None:
            as_place(self.place)
        if self.rate is not None:
            _native.check_rate("rate", self.rate)
        if self.cn0 is not None:
            _native.check_cn0(self.cn0)


OPTIONS = names(_Options)


@dataclass(frozen=True)
class EvaluateResult:
    """A score for each signal in the logs, in the order of their satellites.

    `offset` is the log's time at the stream's first sample, as it was used; `found_offset` is that
    which the log shows, if it does. `start` is the first as a date, for a log that has dates.
    `not_logged` are the faded satellites of which the logs hold nothing. `span` is the time of the
    stream that was scored. `totals` needs a log of carrier phase, and `position` one of fixes.
    """

    satellites: list[Score]
    offset: float
    found_offset: float | None
    start: str | None
    not_logged: list[str]
    span: list[float]
    totals: Totals | None = None
    position: PositionScore | None = None
    warnings: list[str] = field(default_factory=list)


class _Phases(NamedTuple):
    """`clock` is the stream's start on the logs' clock, unless they count samples."""

    scored: Scored
    result: EvaluateResult
    clock: Offset | None


def _read(paths: Sequence[str], history: History, options: _Options, band: str) -> list[Arc]:
    if len({is_dump(path) for path in paths}) > 1:
        raise ValueError("dumps count time in another way than other logs; score them apart")
    stated = history.parameters.get("samp_rate")
    rate = options.rate or (float(stated) if isinstance(stated, int | float) else None)
    named = optional_satellite(options.prn)
    wanted = [band] if options.band else [each.band for each in history.series if each.band]
    with collected_warnings() as said:
        logs = [
            read_log(path, rate, band, bool(options.rate), named=named, wanted=wanted or [band])
            for path in without_twins(paths)
        ]
    for message in dict.fromkeys(said):  # every channel of a receiver may say the same
        warn(message)
    return [arc for arcs in logs for arc in arcs]


def _check_limits(logs: list[SignalLog]) -> None:
    length = max(log.times[-1] for log in logs) - min(log.times[0] for log in logs)
    if length > _LONGEST_LOG:
        raise ValueError(f"the logs span {length / DAY:.3g} days, and the limit is 2")
    if (step := min((log.step for log in logs if log.step), default=0)) > _LONGEST_STEP:
        raise ValueError(
            f"the log has a row every {step:g} s, which hides slips; log at 1 Hz or faster"
        )


def _known_offset(
    given: Offset | None, test: WholeTest, epoch: float | None, first_time: float
) -> float | None:
    """The user's. A quiet truth cannot time a log, so its own start serves, if it has one."""
    if given is None and test.is_quiet and epoch is not None and (start := test.start_time):
        return round(nearest(start - epoch, ROLLOVER, first_time), 6)
    return None if given is None else given.on_scale(epoch, first_time)


def _score_phases(
    paths: Sequence[str], history: History, test: WholeTest, given: Offset | None, options: _Options
) -> _Phases:
    band = band_label(str(options.band)) if options.band else None
    default_band = history.select(band=band)[0].band or band or "L1"
    arcs, epoch = on_one_time_scale(_read(paths, history, options, default_band))
    only, counts_samples = optional_satellite(options.prn), is_dump(paths[0])
    logs = signal_logs(arcs, history, only, band, options.skip)
    chosen = [log for log in logs if only in (None, log.satellite)]
    nothing = (
        f"the logs hold no tracking{f' of {only}' if only else ''} within the "
        f"{test.end:g} s of the truth; check {spelled('offset')}, {spelled('skip')}, "
        f"{spelled('rate')} and {spelled('prn')}"
    )
    if logs and not chosen:
        logged = ", ".join(sorted({str(log.satellite) for log in logs}))
        raise ValueError(f"the logs hold {logged}, but not {only}; check {spelled('prn')}")
    if not chosen:
        raise ValueError(nothing)
    _check_limits(logs)
    for log in logs:
        test.narrow(log.truth)

    if given and given.is_utc and (epoch is None or is_rinex(paths[0])):
        given = given.in_gps_time()  # a dated table's times are on its own clock, whatever that is
    known = _known_offset(given, test, epoch, float(min(log.times[0] for log in logs)))
    timing = find_timing(logs, known, counts_samples)
    start, end = timing.offset, timing.offset + test.end
    if not any(((start <= log.times) & (log.times <= end)).any() for log in chosen):
        raise ValueError(nothing)
    scored = score_all(logs, chosen, timing, options.cn0, counts_samples)
    scores, offered = [found for found, _ in scored], test.offered(only, band)
    named = {each.satellite for each in offered if each.satellite}
    result = EvaluateResult(
        scores,
        timing.offset,
        timing.found,
        None if epoch is None else shown_date(epoch + timing.offset),
        [str(each) for each in sorted(named) if all(x.satellite not in (each, None) for x in logs)],
        list(test.span),
        totals(dict(zip(chosen, scores, strict=True)), offered),
    )
    clock = Offset((epoch or 0) + timing.offset, is_dated=epoch is not None)
    return _Phases(scored, result, None if counts_samples else clock)


def _start_of(fixes: Fixes, test: WholeTest, given: Offset | None, clock: Offset | None) -> float:
    """The stream's first sample on the clock of `fixes`, from the surest thing that tells it."""
    # A table's times may be of the week, or from any start, and only the former meet the fixes.
    if clock and (clock.is_dated or overlaps(fixes, on_clock_of(fixes, clock), test)):
        return checked_start(fixes, clock, test)
    if given is None and (stated := test.start_time) is not None:
        given = Offset(stated, is_dated=True)
    return assumed_start(fixes, test) if given is None else checked_start(fixes, given, test)


def _read_fixes(paths: Sequence[str]) -> Fixes:
    fixes = joined_positions([read_positions(path) for path in paths])
    if fixes.step > _LONGEST_STEP:
        raise ValueError(
            f"{fixes.name} has an epoch every {fixes.step:g} s, which hides outages; "
            "log at 1 Hz or faster"
        )
    return fixes


def _evaluate(
    paths: Sequence[str], history: History, options: _Options
) -> tuple[Scored, PositionErrors | None, EvaluateResult]:
    test = WholeTest(history, options.skip, options.duration)
    given = None if options.offset is None else parsed_offset(options.offset)
    of_position = [path for path in dict.fromkeys(paths) if is_position_log(path)]
    of_phase = [path for path in paths if path not in of_position]
    if not of_position:
        if options.place is not None:
            warn(f"{spelled('place')} is not used, since no log is NMEA or RTKLIB's .pos")
        scored, result, _ = _score_phases(of_phase, history, test, given, options)
        return scored, None, result

    fixes, phases = _read_fixes(of_position), None
    if of_phase:
        # Dumps have no clock time, so one that is given is for the fixes, and a number for them.
        is_for_fixes = given is not None and given.is_clock_time and is_dump(of_phase[0])
        phases = _score_phases(of_phase, history, test, None if is_for_fixes else given, options)
        given = given if is_for_fixes else None
    clock = phases.clock if phases else None
    start = _start_of(fixes, test, given, clock) if len(fixes.times) else math.nan
    place = None if options.place is None else as_place(options.place)
    position, errors = score_position(fixes, start, test, place)
    if phases:
        return phases.scored, errors, replace(phases.result, position=position)
    date = shown_time(fixes, start) if fixes.is_dated and len(fixes.times) else None
    offset = round(start % (WEEK if fixes.is_dated else DAY), 6)
    return [], errors, EvaluateResult([], offset, None, date, [], list(test.span), None, position)


def run(
    logs: Sequence[str],
    truth: str,
    given: Mapping[str, Any],
    draw: Callable[[Scored, PositionErrors | None], Figure],
) -> EvaluateResult:
    """Score `logs` against `truth`, with any of `OPTIONS`. `draw` makes the plot, if one is due."""
    options = pick(_Options, given)
    with Outputs(options.force, [*logs, truth]) as outputs:
        plot_file = PlotFile(outputs, options.plot) if options.plot else None
        scored, position, result = _evaluate(logs, read_whole_history(truth), options)
        if plot_file:
            plot_file.save(draw(scored, position))
    return result
