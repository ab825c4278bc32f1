"""The commands as functions. Each loads its job when it is called, to keep the import light."""

import contextlib
import dataclasses
import os
import re
import reprlib
from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, cast

from ._base.arguments import as_text, is_flag
from ._base.warnings import collected_warnings

if TYPE_CHECKING:
    from .jobs.apply.job import ApplyResult
    from .jobs.evaluate.job import EvaluateResult
    from .jobs.scan import ScanResult

_Path = str | os.PathLike[str]


@contextlib.contextmanager
def _as_function(name: str, given: Iterable[str], known: Collection[str]) -> Iterator[list[str]]:
    """Refuses unknown options, gathers warnings, and respells flags in messages as arguments."""
    for option in given:
        if option not in known:
            raise TypeError(
                f"{name}() has no option {option!r}; it has {', '.join(sorted(set(known)))}"
            )
    spelling = {f"--{option.replace('_', '-')}": option for option in known}
    spelling |= {"--force": "force=True", "--if": "intermediate_frequency"}

    def respelled(message: str) -> str:
        return re.sub(r"(?<!\S)--[\w-]+", lambda flag: spelling.get(flag[0], flag[0]), message)

    try:
        with collected_warnings() as warnings:
            yield warnings
    except ValueError as error:
        error.args = (re.sub(r"^OUT(?= is '-')", "target", respelled(str(error))),)
        raise
    warnings[:] = map(respelled, warnings)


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


def apply(source: _Path, target: _Path, **options: Any) -> "ApplyResult":
    """Put scintillation on an I/Q file, SigMF recording or pipe, as `gr_scint apply` does.

    The options are that command's flags with underscores, such as `format`, `rate`, `s4`, `tau0`,
    `cn0`, `truth` and `out_format`. `sat` is "all", a PRN, such as "E07:1:0.5", or a list of them.

    The result has the keys of `--json` as attributes. Nothing is printed, so read its `warnings`:
    a satellite that was never faded is reported there. If Ctrl-C stops a run from or to a pipe,
    the files are completed before KeyboardInterrupt is raised.
    """
    from .jobs.apply import job
    from .jobs.apply.live import StopRequest
    from .jobs.listener import Listener

    if options.get("sat") is not None:
        options["sat"] = _listed_satellites(options["sat"])
    listener, stop = Listener(), StopRequest()
    with _as_function("apply", options, job.OPTIONS) as warnings:
        result = job.run(
            as_text("source", source), as_text("target", target), options, listener, stop
        )
    stop.pass_on()
    return dataclasses.replace(result, notes=listener.notes + result.notes, warnings=warnings)


def scan(source: _Path, **options: Any) -> "ScanResult":
    """List the satellites in a recording, as `gr_scint scan` does.

    The options are that command's flags: `format`, `rate`, `frequency`, `intermediate_frequency`,
    `conjugate`, `skip` and `duration`.

    The result has `satellites`, each with `satellite`, `signal`, `prn`, `doppler` and `cn0`.
    Nothing is printed, so read its `warnings`: a mirrored spectrum is reported there.
    """
    from .jobs import scan as job

    with _as_function("scan", options, job.OPTIONS) as warnings:
        result = job.run(as_text("source", source), options)
    return dataclasses.replace(result, warnings=warnings)


def evaluate(logs: _Path | Iterable[_Path], truth: _Path, **options: Any) -> "EvaluateResult":
    """Score a receiver's phase and position against the truth, as `gr_scint evaluate` does.

    `logs` is one file or several. The options are that command's flags: `rate`, `cn0`, `prn`,
    `offset`, `skip`, `duration`, `place`, `band`, `plot` and `force`. `place` is latitude,
    longitude and height, as three numbers or as text.

    The result has `satellites`, `totals` and `position`, each with the keys of `--json` as
    attributes. Nothing is printed, so read its `warnings`: a log that ends early, or does not
    follow the truth, is reported there.
    """
    from .jobs.evaluate import job
    from .plots.evaluation import evaluation_figure

    listed = logs if isinstance(logs, Iterable) and not isinstance(logs, str | bytes) else [logs]
    paths = [as_text("logs", each) for each in listed]
    if not paths:
        raise ValueError("logs must name at least one file, got none")
    with _as_function("evaluate", options, job.OPTIONS) as warnings:
        result = job.run(paths, as_text("truth", truth), options, evaluation_figure)
    return dataclasses.replace(result, warnings=warnings)
