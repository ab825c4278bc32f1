"""`gr_scint scan`"""

import dataclasses
from collections.abc import Iterator
from typing import Any

import click

from ..jobs.scan import DEFAULT_DURATION, ScanResult, run
from . import common
from .flags import FlagCommand


def _summary(result: ScanResult) -> Iterator[str]:
    if result.satellites:
        yield "sat  signal  Doppler (Hz)  C/N0 (dB-Hz)"
    for each in result.satellites:
        yield f"{each.satellite}  {each.signal:6}  {each.doppler:12.0f}  {each.cn0:12.1f}"
    yield (
        f"{len(result.satellites)} found in {result.duration:.3g} s; "
        f"searched for {', '.join(result.searched)}"
    )


@click.command(cls=FlagCommand)
@click.argument("source", metavar="IN")
@common.recording_options
@click.option(
    "--duration", type=float, metavar="S", help=f"How much to look at ({DEFAULT_DURATION:g})."
)
@common.json_option
def scan(source: str, as_json: bool, **options: Any) -> None:
    """List the satellites in a recording, with their Doppler and C/N0.

    \b
    Examples:
      gr_scint scan sky.bin --format ci16 --rate 4e6
      gr_scint scan l5.sigmf-meta --skip 60
    """
    report = common.Report(as_json)
    result = run(source, options)
    report.result(dataclasses.asdict(result), _summary(result))
