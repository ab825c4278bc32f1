"""The error of a receiver's position over time, under the fades."""

import numpy as np

from ..jobs.evaluate.position import PositionErrors
from ..jobs.evaluate.truth import Truth
from .canvas import Axes, Figure, label, new_figure

POSITION_INCHES = 2.8
_ROW_INCHES = 0.2
_MOST_DOTS = 5000  # more would merge, and only slow the drawing


def draw_position(axes: Axes, errors: PositionErrors) -> None:
    """From the first fix, so that the quiet time can be compared with the faded."""
    across = axes.get_xaxis_transform()
    outages = [(since, until - since) for since, until in errors.outages]
    axes.broken_barh(outages, (0, 1), transform=across, color="0.85", label="no fix")
    axes.axvline(errors.span[0], color="k", linestyle=":", linewidth=1, label="start of the score")
    # A fix between two outages has no neighbour to draw a line to.
    style = {"linewidth": 0.8, "marker": "." if len(errors.times) < _MOST_DOTS else ""}
    axes.plot(errors.times, errors.vertical, "C2", markersize=2, label="vertical, up", **style)
    axes.plot(errors.times, errors.horizontal, "C0", markersize=2, label="horizontal", **style)
    if len(errors.times) and np.isnan(errors.horizontal).all():
        axes.text(0.5, 0.5, "no place to measure from", transform=axes.transAxes, ha="center")
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncol=4, frameon=False, borderpad=0)
    label(axes, "time (s)", "position error (m)")


def _draw_fades(axes: Axes, faded: list[Truth]) -> None:
    for row, truth in enumerate(faded):
        start, end = truth.span
        axes.broken_barh([(start, end - start)], (row - 0.35, 0.7), color="C0", alpha=0.15, lw=0)
        axes.vlines(truth.fade_times(), row - 0.35, row + 0.35, color="C1", linewidth=0.8)
    names = [
        f"{each.satellite or 'all'} {each.band or ''}".strip()
        for truth in faded
        if (each := truth.series)
    ]
    axes.set_yticks(range(len(faded)), names, fontsize="small")
    axes.set_ylim(len(faded) - 0.5, -0.5)
    axes.set_title("fades deeper than 15 dB", loc="left", fontsize="medium", color="C1")
    axes.tick_params(labelbottom=False)


def position_figure(errors: PositionErrors) -> Figure:
    """For fixes with no carrier phase beside them."""
    heights = [0.2 + _ROW_INCHES * len(errors.faded)] * bool(errors.faded) + [POSITION_INCHES]
    figure = new_figure(10, 1.4 + sum(heights), "Error of the position")
    grid = figure.add_gridspec(len(heights), 1, height_ratios=heights)
    below = figure.add_subplot(grid[-1])
    draw_position(below, errors)
    if errors.faded:
        _draw_fades(figure.add_subplot(grid[0], sharex=below), errors.faded)
    return figure
