"""`gr_scint evaluate`"""

import dataclasses
import math
from collections.abc import Iterator
from typing import Any

import click

from ..jobs.evaluate.job import EvaluateResult, run
from ..jobs.evaluate.position import PositionScore
from ..jobs.evaluate.score import Score
from ..jobs.evaluate.totals import Totals
from ..plots.evaluation import evaluation_figure
from . import common
from .common import shown
from .flags import FlagCommand

_HEADING = (
    "sat  signal  scored (s)  tracked  S4 true  measured  power corr.  losses  slips  Ts (s)  "
    "Te (s)  at C/N0"
)
_LEAST_SHOWN = 0.05  # in s: less would be shown as 0.0
_PLACE_FROM = {"option": "as given", "truth": "from the truth", "fixes": "from the unfaded fixes"}


def _counts(found: Score | Totals) -> str:
    """The columns from the losses to Te."""
    te = "> 1e6" if found.te > 1e6 else shown(found.te, ".0f" if found.te >= 100 else ".1f")
    ts = shown(found.ts, ".1f") if found.slips else "-"
    slips = "?" if found.slips is None else found.slips
    return f"{found.losses_of_lock:6}  {slips:>5}  {ts:>6}  {te:>6}"


def _line(found: Score) -> str:
    return (
        f"{found.satellite or '-':3}  {found.signal or '-':6}  {found.tracked:10.1f}  "
        f"{shown(found.tracked_share, '.1%'):>7}  {shown(found.s4_true, '.2f'):>7}  "
        f"{shown(found.s4_measured, '.2f'):>8}  {shown(found.power_correlation, '.2f'):>11}  "
        f"{_counts(found)}  {shown(found.cn0, '.1f'):>7}"
    )


def _phase_lines(scores: list[Score], totals: Totals) -> Iterator[str]:
    yield from (_HEADING, *map(_line, scores))
    share = shown(totals.tracked_share, ".1%")
    yield f"{'total':11}  {totals.tracked:10.1f}  {share:>7}  {'':30}  {_counts(totals)}"
    late: dict[str, list[str]] = {}
    for found in scores:
        if found.before_lock >= _LEAST_SHOWN:
            late.setdefault(f"{found.before_lock:.1f}", []).append(found.satellite or "the signal")
    if late:
        listed = (f"{' '.join(dict.fromkeys(names))} for {time} s" for time, names in late.items())
        yield f"before the first lock, so not tracked but no loss: {'; '.join(listed)}"
    if totals.missing:
        yield f"not in the log, so not tracked in the total: {', '.join(totals.missing)}"


def _metres(error: float) -> str:
    return "-" if math.isnan(error) else f"{error:.{1 if error >= 1 else 3}f} m"


def _position_lines(found: PositionScore) -> Iterator[str]:
    late = f", first fix after {found.before_fix:.1f} s" if found.before_fix and found.fixes else ""
    fixes = "1 fix" if found.fixes == 1 else f"{found.fixes} fixes"
    yield (
        f"position: availability {found.availability:.1%} ({fixes}{late}), "
        f"longest outage {found.longest_outage:.1f} s"
    )
    if found.place:
        latitude, longitude, height = found.place
        yield (
            f"95 % errors: horizontal {_metres(found.horizontal_95)}, "
            f"vertical {_metres(found.vertical_95)}"
        )
        yield (
            f"place: {latitude:.7f},{longitude:.7f},{shown(height, '.2f')} "
            f"({_PLACE_FROM[str(found.place_from)]})"
        )


def _lines(result: EvaluateResult) -> Iterator[str]:
    if not math.isnan(result.offset):
        yield f"offset: {result.offset:.3f} s" + (f" ({result.start})" if result.start else "")
    yield "span: {:.1f} to {:.1f} s of the stream".format(*result.span)
    if result.totals:
        yield from _phase_lines(result.satellites, result.totals)
    if result.position:
        yield from _position_lines(result.position)


@click.command(cls=FlagCommand)
@click.argument("logs", metavar="LOG...", nargs=-1, required=True)
@click.option("--truth", metavar="FILE", required=True, help="From `apply --truth` or `generate`.")
@click.option(
    "--rate", type=common.HERTZ, help="GNSS-SDR's internal rate in Hz; by default the dump's own."
)
@click.option(
    "--cn0", type=float, help="For Te, in dB-Hz; by default that of `apply`, or the receiver's."
)
@click.option("--prn", metavar="SAT", help="Only this satellite; or the one that a log is of.")
@click.option(
    "--offset",
    metavar="TIME",
    help="The log's time at the stream's first sample; by default found.",
)
@click.option("--skip", default=0.0, metavar="S", help="Leave out the stream's first S seconds.")
@click.option(
    "--duration", type=float, metavar="S", help="The test ended S seconds into the stream."
)
@click.option(
    "--place",
    metavar="LAT,LON,HEIGHT",
    help="The true position: degrees north and east, and metres above the ellipsoid.",
)
@click.option("--band", help="Only this band; or the one that a table is of.")
@common.plot_option
@common.force_option
@common.json_option
def evaluate(logs: tuple[str, ...], truth: str, as_json: bool, **options: Any) -> None:
    """Score a receiver's carrier phase and position against the truth.

    A LOG is a RINEX observation file, one of GNSS-SDR's tracking dumps (.mat or .dat), a table
    of time and carrier phase, NMEA, or RTKLIB's .pos.

    \b
    Examples:
      gr_scint evaluate trk*.mat --truth truth.npz --plot slips.png
      gr_scint evaluate receiver.obs --truth truth.npz --skip 61
      gr_scint evaluate receiver.obs receiver.nmea --truth truth.npz --place -7.95,-14.4,80
    """
    report = common.Report(as_json)
    result = run(logs, truth, options, evaluation_figure)
    report.result(dataclasses.asdict(result), _lines(result))
