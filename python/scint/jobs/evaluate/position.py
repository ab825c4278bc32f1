"""Scores a receiver's fixes: how much of the test they cover, and how far off they are."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..._base.spelling import spelled
from ..._base.types import Reals
from ..._base.warnings import warn
from ...formats.logs.positions.fixes import Fixes
from .outages import Span, outages_within, share_outside, time_before, warn_of_early_end
from .place import Place
from .truth import Truth
from .whole_test import WholeTest

_LONGEST_STEP = 1.5  # in usual steps: a longer one means that a fix is missing
_EVEN_STEPS = 20
_FEWEST_FOR_95 = 20  # fixes: with fewer, not even one lies beyond the 95th percentile
_FAR_OFF = 1000.0  # in m: fading does not keep a receiver's fixes this far away


@dataclass(frozen=True)
class PositionScore:
    """Over the time of the fading. Errors are in metres, and NaN if they cannot be known.

    `longest_outage` is in seconds, and so is `before_fix`, the part before the first fix.
    `place_from` is "option", "truth" or "fixes", or None if there is no `place`.
    """

    availability: float
    horizontal_95: float
    vertical_95: float
    longest_outage: float
    before_fix: float
    fixes: int
    place: list[float] | None
    place_from: str | None


@dataclass(frozen=True)
class PositionErrors:
    """For the plot: the errors from the stream's start, NaN in outages, and the faded signals."""

    times: Reals
    horizontal: Reals
    vertical: Reals
    span: Span
    outages: list[Span]
    faded: list[Truth]


def _breaks(times: Reals, step: float) -> list[int]:
    """The rows that follow an outage."""
    return list((np.flatnonzero(np.diff(times) > _LONGEST_STEP * step) + 1).tolist())


def outages_of(fixes: Fixes, start: float, span: Span) -> list[Span]:
    """Within `span`, if the stream began at `start` on the log's clock."""
    times = np.round(fixes.times - start, 6)
    if not len(times):
        return [span]
    breaks = _breaks(times, fixes.step)
    firsts, lasts = times[[0, *breaks]], times[[*(row - 1 for row in breaks), -1]]
    return outages_within(span, list(zip(firsts.tolist(), lasts.tolist(), strict=True)), fixes.step)


def _check_rate(fixes: Fixes) -> None:
    """Fixes that come slowly and evenly look the same whether the receiver or its log was slow."""
    steps = np.round(np.diff(fixes.times), 3)
    slow = (steps[1:] == steps[:-1]) & (steps[1:] > _LONGEST_STEP * fixes.step)
    if (
        len(slow) >= _EVEN_STEPS
        and (even := sliding_window_view(slow, _EVEN_STEPS).all(axis=1)).any()
    ):
        warn(
            f"{fixes.name} has a fix every {fixes.step:g} s, but for a time only every "
            f"{steps[np.argmax(even)]:g} s, which counts as outages. If its rate was changed, "
            f"score each part by itself with {spelled('skip')} and {spelled('duration')}, and "
            "from its own file"
        )


def _median_place(places: Reals) -> Place:
    latitude, longitude, height = places.T
    east = (longitude - longitude[0] + 180) % 360 - 180  # in case they straddle the date line
    known = height[np.isfinite(height)]
    return Place(
        float(np.median(latitude)),
        float(longitude[0] + np.median(east)),
        float(np.median(known)) if len(known) else math.nan,
    )


def _reference(
    given: Place | None, times: Reals, places: Reals, test: WholeTest
) -> tuple[Place | None, str | None]:
    """The place that errors are measured from, and where it came from."""
    if place := given or test.place:
        return place, "option" if given else "truth"
    quiet = times < test.onset
    if test.is_quiet and not quiet.any():
        quiet = np.ones(len(times), bool)
    if not quiet.any():
        if len(times):
            warn(
                f"there is no fix before the fading to take the place from; give {spelled('place')}"
            )
        return None, None
    warn(
        f"the place is taken from the {np.count_nonzero(quiet)} fix(es) "
        f"{'of the quiet run' if test.is_quiet else 'before the fading'}, so the errors leave out "
        f"any bias of the receiver; give the true {spelled('place')}"
    )
    return _median_place(places[quiet]), "fixes"


def _errors(places: Reals, place: Place | None) -> tuple[Reals, Reals]:
    """In m: horizontal, which is measured at the place's own height, and upward."""
    if place is None or not len(places):
        return np.full(len(places), math.nan), np.full(len(places), math.nan)
    import pymap3d

    latitude, longitude, height = places.T
    level = 0.0 if math.isnan(place.height) else place.height
    offsets = pymap3d.geodetic2enu(
        latitude, longitude, np.full(len(places), level), place.latitude, place.longitude, level
    )
    # The whole chord, since east and north alone would be 0 again on the far side of the Earth.
    return np.linalg.norm(np.column_stack(offsets), axis=1), height - place.height


def _percentile_95(errors: Reals) -> float:
    known = np.abs(errors[np.isfinite(errors)])
    return float(np.percentile(known, 95)) if len(known) else math.nan


def score_position(
    fixes: Fixes, start: float, test: WholeTest, given: Place | None
) -> tuple[PositionScore, PositionErrors]:
    """`start` is the stream's first sample on the log's clock, and `given` the user's place."""
    outages, times = outages_of(fixes, start, test.span), np.round(fixes.times - start, 6)
    first = times[0] if len(times) else math.inf
    if len(times):
        warn_of_early_end(fixes.name, fixes.end - start, test.span[1], fixes.step, "an outage")
    else:
        warn(f"{fixes.name} holds no fix at all")
    _check_rate(fixes)
    in_stream = (times >= 0) & (times <= test.span[1])
    times, places = times[in_stream], fixes.places[in_stream]
    place, source = _reference(given, times, places, test)
    horizontal, vertical = _errors(places, place)
    if fixes.is_above_geoid and source not in ("fixes", None):
        warn(
            f"the heights of {fixes.name} are above the geoid, and it does not say how high that "
            "is, so there is no vertical error"
        )
        vertical = np.full(len(times), math.nan)
    if len(times) and (off := np.median(horizontal)) > _FAR_OFF:
        warn(f"most fixes are {off / 1000:.1f} km or more from the place; check {spelled('place')}")

    scored = times >= test.span[0]
    count, breaks = int(np.count_nonzero(scored)), _breaks(times, fixes.step)
    if place and 0 < count < _FEWEST_FOR_95:
        warn(f"the 95 % errors rest on only {count} fix(es)")
    return (
        PositionScore(
            availability=share_outside(outages, test.span),
            horizontal_95=_percentile_95(horizontal[scored]),
            vertical_95=_percentile_95(vertical[scored]),
            longest_outage=max((until - since for since, until in outages), default=0.0),
            before_fix=time_before(first, outages),
            fixes=count,
            place=list(place) if place else None,
            place_from=source,
        ),
        PositionErrors(
            np.insert(times, breaks, times[breaks]),
            np.insert(horizontal, breaks, math.nan),
            np.insert(vertical, breaks, math.nan),
            test.span,
            outages,
            [truth for truth in test.truths if truth.is_faded],
        ),
    )
