"""`gr_scint generate`"""

from typing import Any

import click

from .._base.bands import band_list
from .._base.satellites import prn_of
from ..formats.output import STANDARD_STREAM
from ..jobs.generate import run
from . import common
from .flags import FlagCommand

_screen_options = common.options(
    click.option("--screens", type=int, help="Phase screens: how many (2)."),
    click.option("--height", type=float, help="Of the top screen, in m (350e3)."),
    click.option("--spacing", type=float, help="Between screens, in m (100e3)."),
    click.option("--outer-scale", type=float, help="Of the screens, in m (7e3)."),
    click.option("--spectral-index", type=float, help="Of the screens' phase (3.4)."),
    click.option(
        "--strength", type=float, help="A screen's RMS phase at L1 in rad; replaces --s4."
    ),
    click.option("--drift-speed", type=float, help="Of the screens in m/s; replaces --tau0."),
    click.option("--no-detrend", is_flag=True, default=None, help="Keep their slow phase wander."),
)


@click.command(cls=FlagCommand)
@click.argument("target", metavar="OUT")
@click.option("--s4", type=float, help=common.S4_HELP)
@click.option("--tau0", type=float, help=common.TAU0_HELP)
@common.profile_options
@click.option("--duration", type=float, required=True, help="In s.")
@click.option("--rate", type=common.HERTZ, default=100.0, show_default=True, help="In Hz.")
@common.seed_option
@click.option(
    "--prn",
    metavar="SAT",
    multiple=True,
    help="An independent history for each of these satellites, such as 5 or 5,E07; repeatable.",
)
@click.option(
    "--model",
    type=click.Choice(["cornell", "phase-screen"], case_sensitive=False),
    default="cornell",
    show_default=True,
)
@click.option(
    "--band",
    multiple=True,
    help=f"{band_list()} or hertz; S4 and tau0 are the first one's.",
)
@click.option("--average", is_flag=True, help="The mean over each step, as a .cmd file always has.")
@click.option(
    "--onset", type=float, metavar="S", help="For .cmd: quiet seconds before the history."
)
@_screen_options
@common.force_option
@common.json_option
def generate(target: str, as_json: bool, **options: Any) -> None:
    """Write z(t) as .npz, .csv, .mat, or a Spirent .cmd file.

    \b
    Examples:
      gr_scint generate history.mat --s4 0.8 --tau0 0.8 --duration 300
      gr_scint generate test.cmd --s4 1 --tau0 0.5 --duration 655 --prn 5 --prn 12 --onset 60
      gr_scint generate bands.npz --model phase-screen --band L1 --band L5 \\
          --s4 0.7 --tau0 0.8 --duration 600
    """
    report = common.Report(as_json, stdout_is_taken=target == STANDARD_STREAM or not as_json)
    history, s4s = run(target, options, common.Terminal())
    measured = list(zip(history.series, s4s, strict=True))
    report.result(
        {
            "samples": len(history),
            "rate": history.rate,
            "histories": [
                {
                    "prn": prn_of(series.satellite),
                    "satellite": series.satellite and str(series.satellite),
                    "band": series.band,
                    "s4": s4,
                }
                for series, s4 in measured
            ],
        },
        (
            f"{series.label}: {len(history)} values at {history.rate:g} Hz, S4 {s4:.3f}"
            for series, s4 in measured
        ),
    )
