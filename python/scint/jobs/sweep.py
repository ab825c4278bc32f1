"""Runs a sweep into a table that an interrupted run can go on from, and plots it."""

import contextlib
import filecmp
import os
import tempfile
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor
from pathlib import Path

from .. import sweep
from .._base.spelling import spelled
from .._base.warnings import warn
from ..formats import sweep_table
from ..formats.output import Outputs
from ..formats.plot_file import Figure, PlotFile
from ..sweep import Case, Row
from .listener import Listener
from .options import OptionError

_Draw = Callable[[list[Row]], Figure]


@contextlib.contextmanager
def _executor(scheduler: str | None) -> Iterator[Executor | None]:
    if scheduler is None:
        yield None
        return
    import distributed

    with distributed.Client(scheduler, timeout=10) as client:
        yield client.get_executor()


def _all_tell_lock(rows: Iterable[Row]) -> bool:
    """A table of release 1.0 does not, and keeps its columns."""
    return all(row.losses is not None for row in rows)


def _write_table(path: str, rows: list[Row], force: bool) -> None:
    with_lock = _all_tell_lock(rows)
    lines = (sweep_table.line(row, with_lock) for row in rows)
    with Outputs(force) as outputs:
        outputs.open(path).write((sweep_table.header(with_lock) + "".join(lines)).encode())


def _warn_of_losses(path: str, rows: list[Row]) -> None:
    if lost := sum(bool(row.losses) for row in rows):
        warn(
            f"the loop lost lock in {lost} of {len(rows)} cases; each 0.1 s out of lock counts as "
            f"a slip, so their Ts depends on {spelled('duration')}"
        )
    if not _all_tell_lock(rows):
        warn(
            f"{path} was begun by release 1.0, whose Ts is too long where the loop ran away; "
            "run it afresh to see losses of lock"
        )


def _shows(plot: str, rows: list[Row], draw: _Draw) -> bool:
    """Whether a file is the plot of these rows. Only a PNG comes out the same each time."""
    if not rows or not os.path.isfile(plot):
        return False
    with tempfile.TemporaryDirectory() as folder:
        redrawn = Path(folder, "plot.png")
        with Outputs(force=False) as outputs:
            PlotFile(outputs, redrawn).save(draw(rows))
        return filecmp.cmp(redrawn, plot, shallow=False)


def _fill_table(
    path: str,
    cases: list[Case],
    done: dict[Case, Row],
    executor: Executor | None,
    listener: Listener,
) -> None:
    missing = [case for case in cases if case not in done]
    with_lock = _all_tell_lock(done.values())
    with (
        open(path, "a", buffering=1) as table,
        listener.progress(len(missing), "case") as advance,
        contextlib.closing(sweep.run(missing, executor)) as rows,
    ):
        try:
            for row in rows:
                table.write(sweep_table.line(row, with_lock))
                done[row.case] = row
                advance(1)
        finally:
            if len(done) < len(cases):
                listener.note(
                    f"{path} keeps {len(done)} of {len(cases)} rows; {spelled('resume')} does the "
                    "rest"
                )


def run(
    target: str,
    cases: list[Case],
    draw: _Draw,
    listener: Listener,
    scheduler: str | None,
    resume: bool,
    plot: str | None,
    force: bool,
) -> tuple[list[Row], str]:
    """Write a row for each case to `target`. Return the rows, and the name of their plot."""
    if not target.lower().endswith(".csv"):
        raise OptionError(f"{spelled('target')} must end in .csv, got {target}")
    resume = resume and os.path.exists(target)
    done = sweep_table.read_finished(target, cases) if resume else {}
    plot = plot or str(Path(target).with_suffix(".png"))

    may_replace_plot = force or _shows(plot, list(done.values()), draw)
    with Outputs(may_replace_plot, [target] if resume else []) as outputs:
        if not resume:
            outputs.reserve(target)
        plot_file = PlotFile(outputs, plot)
        with _executor(scheduler) as executor:
            _write_table(target, list(done.values()), force or resume)
            _fill_table(target, cases, done, executor, listener)
        rows = [done[case] for case in cases]
        _write_table(target, rows, force=True)
        plot_file.save(draw(rows))
    _warn_of_losses(target, rows)
    return rows, plot
