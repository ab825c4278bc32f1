"""`gr_scint severity`"""

import click

from .. import theory
from ..formats.output import Outputs
from ..formats.plot_file import PlotFile
from ..plots.severity import severity_figure
from . import common
from .flags import FlagCommand


@click.command(cls=FlagCommand)
@click.option("--s4", type=float, required=True, help=common.S4_HELP)
@click.option("--tau0", type=float, help=common.TAU0_HELP)
@click.option("--cn0", default=45.0, show_default=True, help="Nominal C/N0, in dB-Hz.")
@click.option(
    "--spectrum",
    type=click.Choice(theory.SPECTRA, case_sensitive=False),
    default="butterworth",
    show_default=True,
)
@common.plot_option
@common.force_option
@common.json_option
def severity(
    s4: float,
    tau0: float | None,
    cn0: float,
    spectrum: str,
    plot: str | None,
    force: bool,
    as_json: bool,
) -> None:
    """Predict Te, the mean time between data bit errors.

    A good squaring loop slips about as often. --plot draws a map of Te over S4 and tau0.

    \b
    Examples:
      gr_scint severity --s4 0.8 --tau0 0.8 --cn0 45
      gr_scint severity --s4 1 --tau0 0.5 --cn0 40 --plot map.png
    """
    report = common.Report(as_json)
    tau0 = common.required_tau0(s4, tau0)
    te = theory.bit_error_time(s4, tau0, cn0, spectrum)
    k, intensity_time = theory.rician_k(s4), theory.intensity_time(s4, tau0, spectrum)
    if plot:
        with Outputs(force) as outputs:
            PlotFile(outputs, plot).save(severity_figure(s4, tau0, cn0, spectrum))
    report.result(
        {
            "s4": s4,
            "tau0": tau0,
            "cn0": cn0,
            "te": te,
            "rician_k": k,
            "intensity_time": intensity_time,
        },
        [
            f"Te = {te:.4g} s between bit errors, and about as long between cycle slips",
            f"Rician K = {k:.4g}; the intensity decorrelates in {intensity_time:.3g} s",
        ],
    )
