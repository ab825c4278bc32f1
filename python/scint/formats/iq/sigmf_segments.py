"""SigMF's captures and annotations, which describe spans of the samples."""

import contextlib
import itertools
import math
from typing import Any

from ..._base.spelling import spelled
from ..._base.warnings import warn
from .timestamps import later

START, COUNT, FREQUENCY = "core:sample_start", "core:sample_count", "core:frequency"
_GLOBAL_INDEX, _TIME, _OFFSET = "core:global_index", "core:datetime", "core:offset"

Document = dict[str, Any]


def check(document: Document) -> None:
    """Refuse indices and frequencies that are no numbers, and put the captures in order."""
    for section in ("captures", "annotations"):
        entries = document.setdefault(section, [])
        if not isinstance(entries, list) or not all(isinstance(each, dict) for each in entries):
            raise ValueError(f"'{section}' must be a list of objects")
    for entry in (document["global"], *document["captures"], *document["annotations"]):
        for key in (START, COUNT, _GLOBAL_INDEX, _OFFSET, FREQUENCY):
            value = entry.get(key)
            if isinstance(value, str):  # against the schema, but some writers quote their numbers
                with contextlib.suppress(ValueError):
                    value = entry[key] = float(value) if key == FREQUENCY else int(value)
            if value is None:
                entry.pop(key, None)
            elif type(value) not in (int, float) or not abs(value) <= 2**64:
                raise ValueError(f"{key} must be a number, got {str(value)[:40]!r}")
    for capture in document["captures"]:
        capture.setdefault(START, 0)
    document["captures"].sort(key=lambda capture: capture[START])


def _origin(document: Document) -> Any:
    """The index of the file's first sample. Not all writers add the offset to their indices."""
    offset = document["global"].get(_OFFSET, 0)
    return offset if all(each[START] >= offset for each in document["captures"]) else 0


def captures_in(document: Document, first: int, count: int | None) -> list[Document]:
    """The captures of `count` samples from the file's sample `first`, counted from that one."""
    first += _origin(document)
    earlier = [each for each in document["captures"] if each[START] <= first]
    end = math.inf if count is None else first + count
    kept = earlier[-1:] + [each for each in document["captures"] if first < each[START] < end]
    return [each | {START: each[START] - first} for each in kept]


def warn_of_breaks(name: str, captures: list[Document]) -> None:
    """Say where the samples do not follow on from each other."""
    gaps, retunings = [], []
    for one, other in itertools.pairwise(captures):
        if _GLOBAL_INDEX in other:
            expected = one.get(_GLOBAL_INDEX, one[START]) + other[START] - one[START]
            if lost := other[_GLOBAL_INDEX] - expected:
                gaps.append(f"{lost} samples at sample {other[START]}")
        if FREQUENCY in one and other.get(FREQUENCY, one[FREQUENCY]) != one[FREQUENCY]:
            retunings.append(f"{other[FREQUENCY] / 1e6:.10g} MHz at sample {other[START]}")
    if gaps:
        warn(
            f"{name} has {len(gaps)} gap(s) in core:global_index, the first of {gaps[0]}; "
            "z(t) runs on as if nothing were missing, and satellites lose lock there"
        )
    if retunings:
        warn(
            f"{name} changes its core:frequency to {retunings[0]}, but the first one is used "
            f"throughout; take one capture with {spelled('skip')} and {spelled('duration')}"
        )


def cut(document: Document, first: int, count: int, rate: float) -> None:
    """Make the document describe only `count` samples from the file's sample `first`."""
    captures = captures_in(document, first, count)
    capture_start = captures[0][START] if captures else -math.inf
    if captures and (passed := -captures[0][START]) > 0:
        opening = captures[0]
        opening[START] = 0
        if _GLOBAL_INDEX in opening:
            opening[_GLOBAL_INDEX] += passed
        elif any(_GLOBAL_INDEX in each for each in captures):
            opening[_GLOBAL_INDEX] = first + _origin(document)
        if _TIME in opening:
            if time := later(opening[_TIME], passed / rate):
                opening[_TIME] = time
            else:
                warn(f"{_TIME} {str(opening.pop(_TIME))[:40]!r} cannot be read, and was left out")
    annotations, first = [], first + _origin(document)
    for each in document["annotations"]:
        start = each.get(START, 0) - first
        if COUNT in each:
            end = min(start + each[COUNT], count)
            is_inside = start < count and (end > 0 or start >= 0)
            each[COUNT] = end - max(start, 0)
        else:  # it lasts to the end of its capture
            is_inside = min(capture_start, 0) <= start < count
        if is_inside:
            annotations.append(each | {START: max(start, 0)})
    document["global"].pop(_OFFSET, None)
    document |= {"captures": captures, "annotations": annotations}
