"""`gr_scint generate`"""

import functools

import click

from .. import _bands, _generate, _native, analysis
from ..formats import spirent
from ..formats.history import History, Track
from ..formats.history_files import HistoryFile
from ..formats.output import STANDARD_STREAM, Outputs
from . import common


@click.command()
@click.argument("target", metavar="OUT")
@click.option("--s4", type=float, required=True, help=common.S4_HELP)
@click.option("--tau0", type=float, required=True, help=common.TAU0_HELP)
@click.option("--duration", type=float, required=True, help="In s.")
@click.option("--rate", default=100.0, show_default=True, help="In Hz.")
@common.seed_option
@click.option(
    "--prn",
    "prns",
    type=int,
    multiple=True,
    help="An independent history for this satellite; repeatable.",
)
@click.option("--band", "bands", multiple=True, help="L1, L2, L5, E1, E5a, E5b, E5, E6 or hertz.")
@click.option("--average", is_flag=True, help="The mean over each step, as a .cmd file always has.")
@click.option(
    "--onset", type=float, metavar="S", help="For .cmd: quiet seconds before the history."
)
@common.force_option
@common.json_option
def generate(
    target: str,
    s4: float,
    tau0: float,
    duration: float,
    rate: float,
    seed: int,
    prns: tuple[int, ...],
    bands: tuple[str, ...],
    average: bool,
    onset: float | None,
    force: bool,
    as_json: bool,
) -> None:
    """Write z(t) as .npz, .csv, .mat, or a Spirent .cmd file.

    \b
    Examples:
      gr_scint generate history.mat --s4 0.8 --tau0 0.8 --duration 300
      gr_scint generate test.cmd --s4 1 --tau0 0.5 --duration 655 --prn 5 --prn 12 --onset 60
    """
    report = common.Report(as_json, stdout_is_taken=target == STANDARD_STREAM or not as_json)
    for_spirent = target.lower().endswith(spirent.SUFFIX)
    streams = [_native.check_prn(prn) for prn in dict.fromkeys(prns)] or [0]
    labels = list(dict.fromkeys(map(_bands.label, bands)))
    if len(labels) > 1:
        raise click.UsageError("the Cornell model makes one band")
    if onset is not None and not for_spirent:
        raise click.UsageError("--onset here is for .cmd files; `apply --history` has its own")
    start, average = _native.check_time("onset", onset or 0), average or for_spirent
    length = _native.history_length(duration, rate, tau0)

    with Outputs(force) as outputs:
        if for_spirent:
            spirent.check(rate, start, length, len(prns), labels or ["L1"])
            write = functools.partial(spirent.write, outputs.open(target))
        else:
            file = HistoryFile(outputs, target)
            file.check_size(length, len(streams) * max(1, len(labels)))
            write = functools.partial(file.write)
        tracks = [
            Track(
                _generate.generate(s4, tau0, duration, rate, seed, stream, average),
                stream or None,
                labels[0] if labels else None,
            )
            for stream in streams
        ]
        parameters = {"model": "cornell", "s4": s4, "tau0": tau0, "seed": seed, "average": average}
        write(History(rate, tracks, parameters, start))

    measured = [analysis.s4(track.z) if length > 1 else 0.0 for track in tracks]
    report.result(
        {
            "samples": length,
            "rate": rate,
            "histories": [
                {"prn": t.prn, "band": t.band, "s4": s}
                for t, s in zip(tracks, measured, strict=True)
            ],
        },
        (
            f"{t.label}: {length} values at {rate:g} Hz, S4 {s:.3f}"
            for t, s in zip(tracks, measured, strict=True)
        ),
    )
