"""The highest rate for the truth of a pipe. That of a file is limited by its length instead."""

import os
import stat

from ... import _native
from ..._base.spelling import spelled
from ...formats.iq.recording import Recording
from ...formats.output import STANDARD_STREAM

# The points wait in memory for a chunk of samples, or for the satellite engine's look ahead of
# 0.32 s. These limits keep them to about 130 MB.
_MOST_A_SECOND = 5e7  # of all signals together
_MOST_A_SAMPLE = 100


def _is_pipe(source: str) -> bool:
    try:
        mode = os.stat(0 if source == STANDARD_STREAM else source).st_mode
    except OSError:
        return False  # opening it will say what is wrong
    return not stat.S_ISREG(mode) and not stat.S_ISDIR(mode)


def _check(rate: float, most: float, reason: str = "") -> None:
    if _native.check_rate(spelled("truth_rate"), rate) > most:
        raise ValueError(
            f"{spelled('truth_rate')} must be at most {most:g} Hz for a pipe{reason}, got {rate:g}"
        )


def check_before_opening(rate: float | None, source: str) -> None:
    """Refuse a rate that no pipe can have, without waiting for this one's first bytes."""
    if rate is not None and _is_pipe(source):
        _check(rate, _MOST_A_SECOND)


def check_for_pipe(rate: float | None, recording: Recording, signals: int) -> None:
    """Refuse a rate that is too high for this pipe's sample rate, or for so many signals."""
    if rate is not None and recording.size is None:
        _check(rate, _MOST_A_SECOND / signals, f" with {signals} signal(s)")
        _check(rate, _MOST_A_SAMPLE * recording.rate, f" of {recording.rate:g} samples a second")
