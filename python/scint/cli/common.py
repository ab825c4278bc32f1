"""Options and reporting that the commands share."""

import contextlib
import functools
import json
import math
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import click

from .._base.hertz import as_hertz
from .._base.warnings import DataWarning
from ..formats.iq.sample_formats import NAMES
from ..formats.profiles.monitor_log import DEFAULT_ELEVATION_MASK
from ..jobs.listener import Listener
from ..jobs.options import tau0_for

S4_HELP = "Scintillation index, 0 to 1."
TAU0_HELP = "Decorrelation time of the complex field, in s. An S4 of 0 needs none."

seed_option = click.option("--seed", default=0, show_default=True, help="Names the random history.")
force_option = click.option("--force", is_flag=True, help="Overwrite existing outputs.")
json_option = click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
plot_option = click.option("--plot", metavar="FILE", help="Draw the result: .png, .pdf or .svg.")


class _Hertz(click.ParamType):
    name = "hz"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        try:
            return as_hertz("it", value)
        except ValueError as error:
            self.fail(str(error), param, ctx)


HERTZ = _Hertz()

Command = Callable[..., None]


def options(*each: Callable[[Command], Command]) -> Callable[[Command], Command]:
    """Several options as one decorator."""
    return lambda command: functools.reduce(lambda done, add: add(done), reversed(each), command)


recording_options = options(
    click.option("--format", metavar="F", help=f"Of IN: {', '.join(NAMES)}."),
    click.option("--rate", type=HERTZ, help="Of IN, such as 2.6M. Containers give it themselves."),
    click.option(
        "--frequency", type=HERTZ, help="The radio frequency at 0 Hz of IN; by default L1."
    ),
    click.option(
        "--intermediate-frequency",
        "--if",
        "intermediate_frequency",
        type=HERTZ,
        help="In place of --frequency: where L1 lies in IN.",
    ),
    click.option(
        "--conjugate", is_flag=True, help="IN is I - jQ, or real with an inverted spectrum."
    ),
    click.option("--skip", type=float, metavar="S", help="Leave out IN's first S seconds."),
)

profile_options = options(
    click.option(
        "--profile",
        metavar="FILE",
        help="Follow a table of time, s4 (and tau0, prn), or a monitor's log such as ISMR.",
    ),
    click.option(
        "--start",
        metavar="TIME",
        help="For a log: a time of week, or such as 23:30, to start from.",
    ),
    click.option(
        "--elevation-mask",
        type=float,
        metavar="DEG",
        help=f"For a log; by default {DEFAULT_ELEVATION_MASK:g}.",
    ),
    click.option(
        "--map",
        metavar="FROM=TO",
        multiple=True,
        help="For --profile: 21=E05 puts its satellite 21 on E05; repeatable.",
    ),
)


def required_tau0(s4: float, tau0: float | None) -> float:
    """For a command that cannot do without --tau0, unless S4 is 0."""
    if (tau0 := tau0_for(s4, tau0)) is None:
        raise click.UsageError("Missing option '--tau0'.")
    return tau0


def say(message: str) -> None:
    """Print on standard error, if it is still open: a lost terminal must not end the run."""
    with contextlib.suppress(OSError):
        click.echo(message, err=True)


def shown(value: float, style: str) -> str:
    """A number in the format `style`, or a dash for NaN."""
    return "-" if math.isnan(value) else format(value, style)


def _plain(value: Any) -> Any:
    """JSON has no NaN or infinity."""
    if isinstance(value, dict):
        return {key: _plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(each) for each in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


class Report:
    """Shows warnings as they come, one line each, and the result at the end."""

    def __init__(self, as_json: bool, stdout_is_taken: bool = False) -> None:
        self._as_json, self._to_stderr = as_json, stdout_is_taken
        self._warnings: list[str] = []
        warnings.simplefilter("always", DataWarning)
        warnings.showwarning = self._show

    def _show(self, message: Warning | str, *_: object, **__: object) -> None:
        self._warnings.append(str(message))
        say(click.style(f"WARNING: {message}", fg="yellow", bold=True))

    def result(self, values: dict[str, Any], lines: Iterable[str] = ()) -> None:
        """Print `values` with the warnings as JSON, or else `lines`."""
        if self._as_json:
            lines = [json.dumps(_plain({**values, "warnings": self._warnings}))]
        for line in lines:
            click.echo(line, err=self._to_stderr)


class Terminal(Listener):
    """Shows a job's notes and progress on standard error."""

    def note(self, message: str) -> None:
        super().note(message)
        say(message)

    @contextlib.contextmanager
    def progress(self, total: int | None, unit: str) -> Iterator[Callable[[int], object]]:
        """A bar, once a run has taken a second, and only on a terminal."""
        if not sys.stderr.isatty():
            yield lambda _: None
            return
        from tqdm import tqdm

        with tqdm(total=total, unit=unit, unit_scale=unit == "B", delay=1, leave=False) as bar:
            yield bar.update
