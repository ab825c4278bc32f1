"""The paper's Fig. 5, true minus measured phase, under an overview and the position's error."""

import math

import numpy as np

from ..jobs.evaluate.position import PositionErrors
from ..jobs.evaluate.score import PhaseErrors, Score
from .canvas import Axes, Figure, label, new_figure
from .position import POSITION_INCHES, draw_position, position_figure

_Results = list[tuple[Score, PhaseErrors]]
_OVERVIEW_FROM, _MOST_PANELS = 3, 8  # signals
_PANEL_INCHES, _ROW_INCHES = 1.7, 0.3
_FADE, _OUTAGE, _SLIP = "C1", "0.35", "C3"


def _name(score: Score) -> str:
    return " ".join(filter(None, (score.satellite, score.signal)))


def _counted(count: int, one: str, many: str) -> str:
    return f"{count} {one if count == 1 else many}"


def _draw_events(axes: Axes, results: _Results) -> None:
    for row, (score, events) in enumerate(results):
        bar = (row - 0.35, 0.7)
        start, end = events.span
        axes.broken_barh([(start, max(end - start, 0))], bar, color="C0", alpha=0.15, linewidth=0)
        axes.vlines(events.truth.fade_times(), row - 0.35, row + 0.35, color=_FADE, linewidth=0.8)
        outages = [(since, until - since) for since, until in events.outages]
        axes.broken_barh(outages, bar, color=_OUTAGE, linewidth=0.8, alpha=0.7, zorder=2.5)
        rows = [row] * len(score.slip_times)
        axes.plot(score.slip_times, rows, "x", color=_SLIP, markersize=6, zorder=3)
    axes.plot([], [], "|", color=_FADE, markersize=10, label="fade deeper than 15 dB")
    axes.plot([], [], "x", color=_SLIP, label="slip")
    axes.plot([], [], "s", color=_OUTAGE, alpha=0.7, label="not tracked")
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncol=3, frameon=False, borderpad=0)
    axes.set_yticks(range(len(results)), [_name(score) for score, _ in results])
    axes.set(ylim=(len(results) - 0.5, -0.5), xlabel="time (s)")


def _draw_times_between_slips(axes: Axes, scores: list[Score]) -> None:
    """An arrow marks a time beyond the axis, and the time without a slip, which Ts may exceed."""
    known = [min(each.ts, each.tracked) for each in scores] + [
        each.te for each in scores if each.te < 1e4
    ]
    known = [time for time in known if 0 < time < math.inf] or [10.0]
    low, high = 10 ** math.floor(math.log10(min(known) / 1.2)), 4 * max(known)
    for row, score in enumerate(scores):
        ts = score.ts if score.tracked else math.nan
        for time, colour, fill, shift in ((ts, _SLIP, _SLIP, -0.1), (score.te, "k", "none", 0.1)):
            marker, at = ("o", time) if time < high else (">", np.minimum(time, high))
            at = min(at, score.tracked) if time == math.inf and fill == _SLIP else at
            axes.plot(at, row + shift, marker, color=colour, markerfacecolor=fill)
    axes.plot([], [], "o", color=_SLIP, label="Ts")
    axes.plot([], [], "o", color="k", markerfacecolor="none", label="Te")
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncol=2, frameon=False, borderpad=0)
    axes.set(xscale="log", xlim=(low, 1.3 * max(high, 10 * low)))
    axes.tick_params(labelleft=False)
    axes.tick_params(which="minor", labelbottom=False)
    label(axes, "time between slips (s)", "")


def _draw_error(axes: Axes, score: Score, events: PhaseErrors) -> None:
    style = {"color": _FADE, "alpha": 0.45, "linewidth": 0.8}
    axes.vlines(events.truth.fade_times(), 0, 1, transform=axes.get_xaxis_transform(), **style)
    outages = [(since, until - since) for since, until in events.outages]
    axes.broken_barh(outages, (0, 1), transform=axes.get_xaxis_transform(), color="0.85")
    for times, error in events.errors:
        axes.plot(times, error / (2 * np.pi), "C0", linewidth=0.8)
    low, high = axes.get_ylim()
    axes.set_ylim(min(low, -0.6), max(high, 0.6))
    slips = "slips unknown" if score.slips is None else _counted(score.slips, "slip", "slips")
    losses = _counted(score.losses_of_lock, "loss", "losses")
    title = f"{_name(score)}: {slips}, {losses} of lock".removeprefix(": ")
    axes.set_title(title, loc="left", fontsize="medium")
    label(axes, "", "cycles")


def _trouble(score: Score) -> tuple[int, bool]:
    return (score.slips or 0) + score.losses_of_lock, score.s4_true > 0


def evaluation_figure(results: _Results, position: PositionErrors | None = None) -> Figure:
    """One panel for each signal. Under an overview, for up to eight that were faded or failed."""
    if position and not results:
        return position_figure(position)
    worst = sorted(results, key=lambda each: _trouble(each[0]), reverse=True)
    if len(results) >= _OVERVIEW_FROM:
        worst = [each for each in worst if any(_trouble(each[0]))] or worst
    shown = [each for each in results if any(each is bad for bad in worst[:_MOST_PANELS])]
    heights = [POSITION_INCHES] * bool(position) + [_PANEL_INCHES] * len(shown)
    if has_overview := len(results) >= _OVERVIEW_FROM or bool(position):
        heights.insert(0, 0.6 + _ROW_INCHES * len(results))
    title = "Fades, slips and outages, and true" if has_overview else "True"
    if position:
        title = "Fades, slips and outages, the position's error, and true"
    figure = new_figure(10, 1.2 + sum(heights), f"{title} minus measured carrier phase")
    widths = [4, 1] if has_overview else [1]
    grid = figure.add_gridspec(
        len(heights), len(widths), height_ratios=heights, width_ratios=widths
    )
    rows = [figure.add_subplot(grid[0, 0])]
    rows += [figure.add_subplot(grid[row, 0], sharex=rows[0]) for row in range(1, len(heights))]
    if has_overview:
        _draw_events(rows[0], results)
        beside = figure.add_subplot(grid[0, 1], sharey=rows[0])
        _draw_times_between_slips(beside, [score for score, _ in results])
    else:
        key = "orange: fades deeper than 15 dB"
        rows[0].set_title(key, loc="right", fontsize="medium", color=_FADE)
    if position:
        draw_position(rows[1], position)
    for axes, (score, events) in zip(rows[-len(shown) :], shown, strict=True):
        _draw_error(axes, score, events)
        axes.tick_params(labelbottom=axes is rows[-1])
    rows[-1].set_xlabel("time (s)")
    return figure
