"""`gr_scint sweep`"""

import dataclasses
import functools
from collections.abc import Callable
from typing import Any

import click
import numpy as np

from .._base.hertz import as_hertz
from ..jobs.sweep import run
from ..plots.sweep import sweep_figure
from ..sweep import Case, grid
from ..tracking import DETECTORS
from . import common
from .flags import FlagCommand

_MAX_STEPS = 1000


def _expand(item: str, number: Callable[[str], float]) -> list[float]:
    if ":" not in item:
        return [number(item)]
    first, last, step = map(number, item.split(":"))
    if not (step > 0 and 0 <= (last - first) / step <= _MAX_STEPS):
        raise ValueError
    return [round(float(value), 12) for value in np.arange(first, last + step * 1e-6, step)]


def _numbers(
    context: click.Context, option: click.Parameter, given: tuple[str, ...]
) -> list[float]:
    number = functools.partial(as_hertz, "bandwidth") if option.name == "bandwidth" else float
    items = [item for text in given for item in text.split(",")]
    try:
        return [value for item in items for value in _expand(item, number)]
    except ValueError:
        raise click.BadParameter(
            f"give numbers such as 0.5,0.8, or FIRST:LAST:STEP with up to {_MAX_STEPS} steps"
        ) from None


def _list_option(name: str, text: str, **more: Any) -> Callable[[common.Command], common.Command]:
    return click.option(name, metavar="LIST", multiple=True, callback=_numbers, help=text, **more)


@click.command(cls=FlagCommand)
@click.argument("target", metavar="OUT.csv")
@_list_option("--s4", common.S4_HELP, required=True)
@_list_option("--tau0", common.TAU0_HELP)
@_list_option("--cn0", "In dB-Hz; by default no thermal noise.")
@_list_option(
    "--bandwidth", "Of the loop, in Hz.", default=[str(Case.bandwidth)], show_default=True
)
@click.option(
    "--detector",
    metavar="LIST",
    multiple=True,
    default=[Case.detector],
    show_default=True,
    help=f"Of {', '.join(DETECTORS)}.",
)
@click.option("--order", default=Case.order, show_default=True, help="Of the loop: 2 or 3.")
@click.option("--accumulation", default=Case.accumulation, show_default=True, help="In s.")
@click.option("--duration", default=Case.duration, show_default=True, help="Of one run, in s.")
@click.option("--runs", default=Case.runs, show_default=True, help="For each case.")
@common.seed_option
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")
@click.option("--resume", is_flag=True, help="Keep the rows in OUT.csv and add the missing ones.")
@click.option("--plot", metavar="FILE", help="Where to draw; by default OUT.png.")
@common.force_option
@common.json_option
def sweep(
    target: str,
    cn0: list[float],
    detector: tuple[str, ...],
    scheduler: str | None,
    resume: bool,
    plot: str | None,
    force: bool,
    as_json: bool,
    **conditions: Any,
) -> None:
    """Run the tracking testbed over a grid of conditions.

    A LIST is 0.5,0.8 or FIRST:LAST:STEP, or the option given several times.

    \b
    Examples:
      gr_scint sweep loops.csv --s4 0.5:1:0.1 --tau0 0.5 --cn0 45 --detector atan,pilot
      gr_scint sweep widths.csv --s4 0.9 --tau0 0.3,1 --cn0 40 --bandwidth 2,5,10,20
    """
    report = common.Report(as_json)
    detectors = [name.strip().lower() for text in detector for name in text.split(",")]
    conditions["tau0"] = conditions["tau0"] or [common.required_tau0(max(conditions["s4"]), None)]
    cases = grid(cn0=cn0 or [None], detector=detectors, **conditions)
    rows, plot = run(target, cases, sweep_figure, common.Terminal(), scheduler, resume, plot, force)
    report.result(
        {"rows": [dataclasses.asdict(row) for row in rows], "plot": plot},
        [f"{len(rows)} rows in {target}, drawn in {plot}"],
    )
