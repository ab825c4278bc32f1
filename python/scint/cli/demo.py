"""`gr_scint demo`"""

import itertools
import os

import click
import numpy as np
from gnuradio import blocks, gr

from .. import _native, analysis
from .._base.types import Complexes
from .._generate import generate
from ..formats.output import Outputs
from ..formats.plot_file import PlotFile
from ..plots.demo import demo_figure
from . import common
from .flags import FlagCommand

_SAMP_RATE = 2.046e6
_CORRELATIONS_PER_SECOND = 100


def _correlate_faded_signal(s4: float, tau0: float, duration: float, seed: int) -> Complexes:
    """The prompt correlations of a receiver whose replica is perfect."""
    length = round(_SAMP_RATE / _CORRELATIONS_PER_SECOND)
    signal = _native.gps_source(_SAMP_RATE, prn=1, doppler=1250.0)
    wipe_off = blocks.multiply_conjugate_cc()
    head = blocks.head(gr.sizeof_gr_complex, round(duration * _CORRELATIONS_PER_SECOND))
    sink = blocks.vector_sink_c()
    channel = _native.channel(_SAMP_RATE, s4, tau0, seed)
    for block in (signal, channel, wipe_off):
        block.set_min_output_buffer(0, 1 << 17)  # fewer thread switches
    flowgraph = gr.top_block()
    flowgraph.connect(signal, channel, wipe_off)
    flowgraph.connect(signal, (wipe_off, 1))
    flowgraph.connect(wipe_off, blocks.integrate_cc(length), head, sink)
    flowgraph.start()
    try:
        flowgraph.wait()
    finally:
        flowgraph.stop()
    return np.array(sink.data()) / length


def _free_name() -> str:
    names = (f"demo-{number}.png" if number > 1 else "demo.png" for number in itertools.count(1))
    return next(name for name in names if not os.path.lexists(name))


@click.command(cls=FlagCommand)
@click.option("--s4", default=0.8, show_default=True, help=common.S4_HELP)
@click.option("--tau0", default=0.8, show_default=True, help=common.TAU0_HELP)
@click.option("--duration", default=240.0, show_default=True, help="Of the signal, 1 to 3600 s.")
@common.seed_option
@click.option("--plot", metavar="FILE", help="Where to draw; by default a new demo.png.")
@common.force_option
@common.json_option
def demo(
    s4: float, tau0: float, duration: float, seed: int, plot: str | None, force: bool, as_json: bool
) -> None:
    """Fade a GPS test signal, correlate it, and plot the result.

    \b
    Examples:
      gr_scint demo
      gr_scint demo --s4 1 --tau0 0.5 --plot severe.png
    """
    report = common.Report(as_json)
    _native.check_between("duration", duration, 1, 3600, " s")
    applied = generate(s4, tau0, duration, _CORRELATIONS_PER_SECOND, seed, average=True)
    plot = plot or ("demo.png" if force else _free_name())
    with Outputs(force) as outputs:
        plot_file = PlotFile(outputs, plot)
        common.say(f"Fading {duration:g} s of GPS L1 C/A at {_SAMP_RATE / 1e6:g} MS/s")
        measured = _correlate_faded_signal(s4, tau0, duration, seed)
        title = f"GPS L1 C/A through scint.channel: S4 = {s4:g}, tau0 = {tau0:g} s"
        plot_file.save(demo_figure(measured, applied, _CORRELATIONS_PER_SECOND, title))
    s4_measured, s4_applied = analysis.s4(measured), analysis.s4(applied)
    report.result(
        {"s4": s4, "s4_measured": s4_measured, "s4_applied": s4_applied, "plot": plot},
        [
            f"S4 asked for {s4:.3f}, measured {s4_measured:.3f} "
            f"(these {duration:g} s of z(t) hold {s4_applied:.3f})",
            f"Power and phase: {plot}",
        ],
    )
