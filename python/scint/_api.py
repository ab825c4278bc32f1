"""The commands as functions. Each loads its job when it is called, to keep the import light."""

import dataclasses
import functools
import inspect
import os
import reprlib
from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any, ParamSpec, TypeVar, cast

from ._base.arguments import as_text, is_flag
from ._base.warnings import collected_warnings

if TYPE_CHECKING:
    from .formats.plot_file import Figure
    from .jobs.analyze import AnalyzeResult, Measured
    from .jobs.apply.job import ApplyResult
    from .jobs.evaluate.job import EvaluateResult
    from .jobs.scan import ScanResult

_Path = str | os.PathLike[str]
_Hertz = float | str  # a number, or text such as "2.6M"
_Satellite = int | str  # a GPS PRN, or a name such as "E07"
_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


def _listing_its_options(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """Answers an unknown option with the known ones, which Python's own error does not name."""
    parameters = inspect.signature(function).parameters
    options = sorted(name for name, each in parameters.items() if each.kind is each.KEYWORD_ONLY)

    @functools.wraps(function)
    def checked(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> _Result:
        for name in kwargs:
            if name not in parameters:
                raise TypeError(
                    f"{function.__name__}() has no option {name!r}; it has {', '.join(options)}"
                )
        return function(*args, **kwargs)

    return checked


def _listed_satellites(sat: object) -> list[object]:
    """`sat` as a list. Refuses what the job would read as other fading than the caller meant."""
    several = isinstance(sat, Iterable) and not isinstance(sat, str | bytes)
    listed = list(cast(Iterable[object], sat)) if several else [sat]
    if isinstance(sat, Mapping) or any(is_flag(each) for each in listed):
        raise TypeError(
            'sat must be "all", a PRN, a text such as "21:1:0.5", or a list of them, '
            f"got {reprlib.repr(sat)}"
        )
    if not listed:
        raise ValueError("sat is empty; name a satellite, or leave it out to fade the whole stream")
    return listed


@_listing_its_options
def apply(
    source: _Path,
    target: _Path,
    *,
    format: str | None = None,
    rate: _Hertz | None = None,
    frequency: _Hertz | None = None,
    intermediate_frequency: _Hertz | None = None,
    conjugate: bool | None = False,
    skip: float | None = 0.0,
    duration: float | None = None,
    out_format: str | None = None,
    gain: float | None = None,
    s4: float | None = None,
    tau0: float | None = None,
    seed: int | None = 0,
    stream: int | None = 0,
    onset: float | None = 0.0,
    profile: _Path | None = None,
    start: float | str | None = None,
    elevation_mask: float | None = None,
    map: str | Iterable[str] | Mapping[Any, _Satellite] | None = None,
    history: _Path | None = None,
    prn: _Satellite | None = None,
    band: str | float | None = None,
    repeat: bool | None = False,
    sat: _Satellite | Iterable[_Satellite] | None = None,
    bandwidth: _Hertz | None = None,
    cn0: float | None = None,
    satellites: int | None = None,
    carrier_power: float | None = None,
    cn0_prn: _Satellite | None = None,
    truth: _Path | None = None,
    truth_rate: _Hertz | None = None,
    force: bool | None = False,
) -> "ApplyResult":
    """Put scintillation on an I/Q file, SigMF recording or pipe, as `gr_scint apply` does.

    None leaves an option at its default. Rates and frequencies are in Hz, or text such as "2.6M".

    Args:
        source: The recording, or "-" for standard input.
        target: Where the result goes, or "-" for standard output.
        format: The source's sample format, such as "ci16". A container gives it itself.
        rate: The source's sample rate. A container gives it itself.
        frequency: The radio frequency at 0 Hz of the source; by default L1.
        intermediate_frequency: In place of `frequency`: where L1 lies in the source.
        conjugate: The source is I - jQ, or real with an inverted spectrum.
        skip: Leave out this many seconds at the start of the source.
        duration: Take only this many seconds of the source.
        out_format: The target's sample format; by default the source's, or "ci8" for "1bit".
        gain: In dB; by default 0, or less if the target would clip.
        s4: The scintillation index, 0 to 1.
        tau0: The decorrelation time of the complex field, in s. An S4 of 0 needs none.
        seed: Names the random history.
        stream: Picks independent fading and noise from the same seed.
        onset: No scintillation for this many seconds at the start.
        profile: Follow a table of time, s4 (and tau0, prn), or a monitor's log such as ISMR.
        start: For a monitor's log: a time of week, or such as "23:30", to start from.
        elevation_mask: For a monitor's log, in degrees; by default 15.
        map: For `profile`: "21=E05" or {21: "E05"} puts its satellite 21 on E05.
        history: Replay a stored z(t): .npz, .mat or a table.
        prn: For `history`: whose history to put on the whole stream.
        band: For `history`: which band's; with `sat`, by default each signal's own.
        repeat: For `history`: start again at its end.
        sat: Fade satellites each by itself: "all", a GPS PRN, a name such as "E07", a name with
            S4 and tau0 such as "E07:1:0.5", or a list of them. By default the whole stream fades.
        bandwidth: For `sat`: of the carrier's filter, 1 to 50 Hz. By default it follows the noise
            and the motion.
        cn0: Add noise for this C/N0 in dB-Hz, after any fading.
        satellites: For `cn0`: the source is so many equally strong satellites and no noise; by
            default 1.
        carrier_power: For `cn0`: one satellite's mean |x|^2, where full scale is 1.
        cn0_prn: For `cn0`: take this satellite's measured power; by default that of the first in
            `sat`, or the strongest of all.
        truth: Write the applied z(t) here: .npz, .csv or .mat.
        truth_rate: The truth's rate; by default 100 Hz, or more for a short tau0.
        force: Overwrite existing outputs.

    Returns:
        The keys of the command's JSON as attributes. Nothing is printed, so read its `warnings`:
        a satellite that was never faded is reported there. If Ctrl-C stops a run from or to a
        pipe, the files are completed before KeyboardInterrupt is raised.
    """
    options = dict(locals())
    from .jobs.apply import job
    from .jobs.apply.live import StopRequest
    from .jobs.listener import Listener

    if sat is not None:
        options["sat"] = _listed_satellites(sat)
    listener, stop = Listener(), StopRequest()
    with collected_warnings() as warnings:
        result = job.run(
            as_text("source", source), as_text("target", target), options, listener, stop
        )
    stop.pass_on()
    return dataclasses.replace(result, notes=listener.notes + result.notes, warnings=warnings)


@_listing_its_options
def scan(
    source: _Path,
    *,
    format: str | None = None,
    rate: _Hertz | None = None,
    frequency: _Hertz | None = None,
    intermediate_frequency: _Hertz | None = None,
    conjugate: bool | None = False,
    skip: float | None = 0.0,
    duration: float | None = None,
) -> "ScanResult":
    """List the satellites in a recording, as `gr_scint scan` does.

    None leaves an option at its default. Rates and frequencies are in Hz, or text such as "2.6M".

    Args:
        source: The recording, or "-" for standard input.
        format: Its sample format, such as "ci16". A container gives it itself.
        rate: Its sample rate. A container gives it itself.
        frequency: The radio frequency at its 0 Hz; by default L1.
        intermediate_frequency: In place of `frequency`: where L1 lies in it.
        conjugate: It is I - jQ, or real with an inverted spectrum.
        skip: Leave out this many seconds at its start.
        duration: How many seconds to look at; by default 0.5.

    Returns:
        The keys of the command's JSON as attributes. Each of its `satellites` has `satellite`,
        `signal`, `prn`, `doppler` and `cn0`. Nothing is printed, so read its `warnings`: a
        mirrored spectrum is reported there.
    """
    options = dict(locals())
    from .jobs import scan as job

    with collected_warnings() as warnings:
        result = job.run(as_text("source", source), options)
    return dataclasses.replace(result, warnings=warnings)


@_listing_its_options
def evaluate(
    logs: _Path | Iterable[_Path],
    truth: _Path,
    *,
    rate: _Hertz | None = None,
    cn0: float | None = None,
    prn: _Satellite | None = None,
    offset: float | str | None = None,
    skip: float | None = 0.0,
    duration: float | None = None,
    place: str | Iterable[float] | None = None,
    band: str | float | None = None,
    plot: _Path | None = None,
    force: bool | None = False,
) -> "EvaluateResult":
    """Score a receiver's phase and position against the truth, as `gr_scint evaluate` does.

    None leaves an option at its default.

    Args:
        logs: One file or several: RINEX observations, GNSS-SDR's tracking dumps, tables of time
            and carrier phase, NMEA, or RTKLIB's .pos.
        truth: The z(t) that was applied, as `apply` or `record_truth` wrote it.
        rate: GNSS-SDR's internal rate, in Hz or such as "2.6M"; by default the dump's own.
        cn0: For Te, in dB-Hz; by default that of `apply`, or the receiver's.
        prn: Only this satellite; or the one that a log is of.
        offset: The log's time at the stream's first sample, in s or such as
            "2024-02-08T23:30:00"; by default it is found.
        skip: Leave out this many seconds at the start of the stream.
        duration: The test ended this many seconds into the stream.
        place: The true position, as three numbers or as text: degrees north and east, and metres
            above the ellipsoid.
        band: Only this band; or the one that a table is of.
        plot: Draw the result here: .png, .pdf or .svg.
        force: Overwrite an existing plot.

    Returns:
        The keys of the command's JSON as attributes, among them `satellites`, `totals` and
        `position`. Nothing is printed, so read its `warnings`: a log that ends early, or does not
        follow the truth, is reported there.
    """
    options = dict(locals())
    from .jobs.evaluate import job
    from .plots.evaluation import evaluation_figure

    listed = logs if isinstance(logs, Iterable) and not isinstance(logs, str | bytes) else [logs]
    paths = [as_text("logs", each) for each in listed]
    if not paths:
        raise ValueError("logs must name at least one file, got none")
    with collected_warnings() as warnings:
        result = job.run(paths, as_text("truth", truth), options, evaluation_figure)
    return dataclasses.replace(result, warnings=warnings)


@_listing_its_options
def analyze(
    path: _Path,
    *,
    prn: _Satellite | None = None,
    band: str | None = None,
    rate: _Hertz | None = None,
    cutoff: _Hertz | None = None,
    threshold: float | None = 10.0,
    plot: _Path | None = None,
    force: bool | None = False,
) -> "AnalyzeResult":
    """Measure S4, tau0 and the fades in a file, as `gr_scint analyze` does.

    None leaves an option at its default. For an array, use `scint.analysis.analyze`.

    Args:
        path: A history, a truth, or what a monitor or receiver measured.
        prn: Only this satellite, such as 7 or "E11".
        band: Only this band, such as "L5".
        rate: For a GNSS-SDR dump: the sample rate, in Hz or such as "2.6M".
        cutoff: Of the phase detrending in Hz, or 0 for none; by default the paper's rule.
        threshold: A fade is this many dB below the mean power.
        plot: Draw the first signal's longest span here: .png, .pdf or .svg.
        force: Overwrite an existing plot.

    Returns:
        The keys of the command's JSON as attributes. `histories` has each unbroken span of each
        signal, with its `satellite`, `band`, `s4`, `tau0`, `fades` and so on. Nothing is printed,
        so read its `warnings`: a record that is too slow for its tau0 is reported there.
    """
    given = dict(locals())
    from .analysis._amplitude import check_threshold
    from .jobs import analyze as job
    from .jobs.listener import Listener
    from .jobs.options import pick

    with collected_warnings() as warnings:
        options = pick(job.AnalyzeOptions, given)
        check_threshold("threshold", options.threshold)
        measured = job.run(as_text("path", path), options, _analysis_figure, Listener())
    return dataclasses.replace(job.summary(measured), warnings=warnings)


def _analysis_figure(measured: "Measured", title: str) -> "Figure":
    from .plots.analysis import analysis_figure  # slow to load, and only wanted for a plot

    return analysis_figure(measured.record, measured.found, title)
