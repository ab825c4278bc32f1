"""`gr_scint apply`"""

import dataclasses
import math
from collections.abc import Iterator
from typing import Any

import click

from .._base.signals import signal_list
from ..formats.output import STANDARD_STREAM
from ..jobs.apply.job import ApplyResult, run
from ..jobs.apply.live import StopRequest
from ..jobs.apply.noise import MAX_SATELLITES
from ..jobs.apply.outcome import losses_of_lock
from . import common
from .flags import FlagCommand

_fading_options = common.options(
    click.option("--s4", type=float, help=common.S4_HELP),
    click.option("--tau0", type=float, help=common.TAU0_HELP),
    common.seed_option,
    click.option("--stream", default=0, help="Picks independent fading and noise."),
    click.option(
        "--onset", default=0.0, metavar="S", help="No scintillation for the first S seconds."
    ),
    common.profile_options,
    click.option("--history", metavar="FILE", help="Replay a stored z(t): .npz, .mat or a table."),
    click.option(
        "--prn", metavar="SAT", help="For --history: whose history to put on the whole stream."
    ),
    click.option("--band", help="For --history: which band's; with --sat, each signal's own."),
    click.option("--repeat", is_flag=True, help="For --history: start again at its end."),
    click.option(
        "--sat",
        metavar="SAT:S4:TAU0",
        multiple=True,
        help="Fade these satellites each by itself: all, 21 (GPS) or such as E07; repeatable. "
        f"E07:0.8, 21,3 and all use the options above. Signals: {signal_list()}.",
    ),
    click.option(
        "--bandwidth",
        type=common.HERTZ,
        help="For --sat: of the carrier's filter, 1 to 50. By default it follows noise and motion.",
    ),
)


_noise_options = common.options(
    click.option(
        "--cn0", type=float, metavar="DBHZ", help="Add noise for this C/N0, after any fading."
    ),
    click.option(
        "--satellites",
        type=click.IntRange(1, MAX_SATELLITES),
        metavar="N",
        help="For --cn0: IN is N equally strong satellites and no noise (default 1).",
    ),
    click.option(
        "--carrier-power",
        type=float,
        metavar="P",
        help="For --cn0: one satellite's mean |x|^2, where full scale is 1.",
    ),
    click.option(
        "--cn0-prn",
        metavar="SAT",
        help="For --cn0: this satellite's measured power; by default the first --sat's, "
        "or the strongest of all.",
    ),
)


def _summary(result: ApplyResult) -> Iterator[str]:
    yield (
        f"{result.samples} samples ({result.duration:.6g} s) written as {result.format}; "
        f"gain {result.gain_db:g} dB, {result.clipped} clipped"
    )
    if result.satellites:
        yield (
            "sat  signal  at the end  C/N0 in  C/N0 out  Doppler (Hz)  error (dB)  "
            "faded (s)  losses"
        )
    for each in result.satellites:
        state = "locked" if each.locked else "not found" if math.isnan(each.doppler) else "no lock"
        measured = (
            f"{each.cn0:7.1f}  {each.cn0_out:8.1f}  {each.doppler:12.0f}  {each.error_db:10.0f}"
        )
        faded = sum(end - start for start, end in each.faded)
        losses = losses_of_lock(each, result.duration)
        yield (
            f"{each.satellite}  {each.signal:6}  {state:10}  {measured.replace('nan', '  -')}  "
            f"{faded:9.1f}  {losses:6}"
        )
    yield from result.notes


@click.command(cls=FlagCommand)
@click.argument("source", metavar="IN")
@click.argument("target", metavar="OUT")
@common.recording_options
@click.option("--duration", type=float, metavar="S", help="Take only S seconds of IN.")
@click.option("--out-format", metavar="F", help="By default that of IN, or ci8 for 1bit.")
@click.option("--gain", type=float, metavar="DB", help="By default 0, or less if OUT would clip.")
@_fading_options
@_noise_options
@click.option("--truth", metavar="FILE", help="Write the applied z(t): .npz, .csv or .mat.")
@click.option(
    "--truth-rate", type=common.HERTZ, help="By default 100 Hz, or more for a short tau0."
)
@common.force_option
@common.json_option
def apply(source: str, target: str, as_json: bool, **options: Any) -> None:
    """Put scintillation on a file or pipe (-): raw samples, SigMF, WAV, .sdriq or ION metadata.

    \b
    Examples:
      gr_scint apply sky.bin faded.bin --format ci16 --rate 4e6 --sat all --s4 0.8 --tau0 0.8
      gr_scint apply sky.bin faded.bin --format ci16 --rate 4e6 --sat 21:1:0.5 --sat E07:0.8:0.8
      gr_scint apply in.sigmf-meta out.sigmf-meta --profile night.csv --truth truth.npz
      gr_scint apply - - --format ci8 --rate 4e6 --s4 1 --tau0 0.5 --onset 40
    """
    stdout_is_taken = STANDARD_STREAM in (target, options["truth"]) or not as_json
    report, stop = common.Report(as_json, stdout_is_taken), StopRequest()
    terminal = common.Terminal()
    result = run(source, target, options, terminal, stop)
    values = dataclasses.asdict(result) | {"notes": terminal.notes + result.notes}
    if not result.satellites and not options["sat"]:
        del values["satellites"]
    report.result(values, _summary(result))
    stop.pass_on()
