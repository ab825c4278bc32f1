"""`gr_scint analyze`"""

import dataclasses
import math
from collections.abc import Iterator
from typing import Any

import click

from .. import analysis
from ..formats.plot_file import Figure
from ..formats.records.record import Record
from ..jobs.analyze import AnalyzeOptions, Measured, run, summary
from . import common
from .common import shown
from .flags import FlagCommand

_FADES_SHOWN = 5
_MINUTES_SHOWN = 10


def _parameters(found: analysis.Analysis, record: Record) -> Iterator[str]:
    lag, fitted = shown(found.tau0, ".3f"), shown(found.tau0_fit, ".3f")
    yield f"  S4          {found.s4:.3f}"
    if record.has_phase:
        yield f"  tau0        {lag} s as the 1/e lag, {fitted} s fitted to the first 40 ms"
        least = "none" if record.phase is None else "the satellite's motion only"
        cutoff = f"phase high-passed at {found.cutoff:.3g} Hz" if found.cutoff else least
        yield f"  detrending  {cutoff}"
    else:
        yield f"  tau0        {lag} s, converted from the intensity's lag"
    yield f"  intensity   1/e lag {shown(found.intensity_time, '.3f')} s"
    fit = found.chi_square
    if fit and not math.isnan(fit.rice):
        yield (
            f"  chi-square  Rice {fit.rice:.1f}, Nakagami-m {fit.nakagami:.1f} "
            f"({fit.samples} samples in {fit.bins} bins; a good fit gives about {fit.bins - 1})"
        )
    else:
        yield "  chi-square  needs 80 tau0 of a fading record"


def _fade_table(fades: list[analysis.Fade], threshold: float, full: bool) -> Iterator[str]:
    heading = f"  {len(fades)} fades below -{threshold:g} dB"
    if len(fades) > _FADES_SHOWN and not full:
        heading += f", the deepest {_FADES_SHOWN} (--all lists each):"
        fades = sorted(fades, key=lambda fade: -fade.depth_db)[:_FADES_SHOWN]
    yield heading
    if fades:
        yield "    time (s)  depth (dB)  length (s)  phase jump (deg)"
    for fade in fades:
        jump = shown(fade.phase_jump_deg, ".0f")
        yield f"    {fade.time:8.2f}  {fade.depth_db:10.1f}  {fade.length:10.2f}  {jump:>16}"


def _minute_table(minutes: list[analysis.Minute], full: bool) -> Iterator[str]:
    if minutes:
        yield "  minute      S4  sigma-phi (rad)"
    for minute in minutes[: None if full else _MINUTES_SHOWN]:
        s4, sigma_phi = shown(minute.s4, ".3f"), shown(minute.sigma_phi_rad, ".3f")
        yield f"  {round(minute.time / 60, 1):6g}  {s4:>6}  {sigma_phi:>15}"
    if len(minutes) > _MINUTES_SHOWN and not full:
        yield f"  and {len(minutes) - _MINUTES_SHOWN} more (--all lists each)"


def _describe(measured: Measured, threshold: float, full: bool) -> Iterator[str]:
    record, found = measured.record, measured.found
    remarks = {
        f" from {record.start:.10g} s": record.start,
        ", intensity only": not record.has_phase,
        ", phase only": not record.has_level,
        f", {record.bridged:.4g} s of it bridged": record.bridged,
    }
    yield f"{measured.label}: {found.duration:g} s" + "".join(filter(remarks.get, remarks))
    if record.has_level:
        yield from _parameters(found, record)
        if measured.trend_db:
            yield f"  trend       {measured.trend_db:.1f} dB taken out of the intensity"
        yield from _fade_table(found.fades, threshold, full)
    yield from _minute_table(found.minutes, full)


def _draw(measured: Measured, title: str) -> Figure:
    from ..plots.analysis import analysis_figure

    return analysis_figure(measured.record, measured.found, title)


@click.command(cls=FlagCommand)
@click.argument("path", metavar="FILE")
@click.option("--prn", metavar="PRN", help="Only this satellite, such as 7 or E11.")
@click.option("--band", help="Only this band's history.")
@click.option("--rate", type=common.HERTZ, help="For a GNSS-SDR dump: the sample rate in Hz.")
@click.option(
    "--cutoff",
    type=common.HERTZ,
    help="Of the phase detrending in Hz, or 0 for none; by default the paper's rule.",
)
@click.option(
    "--threshold", default=10.0, show_default=True, help="A fade is this many dB below the mean."
)
@click.option("--all", "full", is_flag=True, help="List every fade and minute.")
@common.plot_option
@common.force_option
@common.json_option
def analyze(path: str, full: bool, as_json: bool, **given: Any) -> None:
    """Measure S4, tau0 and the fades in a history or a receiver's record.

    \b
    Examples:
      gr_scint analyze history.npz --plot history.png
      gr_scint analyze receiver.csv --prn 7 --cutoff 0.1 --json
    """
    report, options = common.Report(as_json), AnalyzeOptions(**given)
    results = run(path, options, _draw, common.Terminal())
    report.result(
        dataclasses.asdict(summary(results)),
        (line for each in results for line in _describe(each, options.threshold, full)),
    )
