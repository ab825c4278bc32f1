"""What the searches return."""

from typing import NamedTuple


class Runaway(NamedTuple):
    """In the stream's time. `hertz` is None if the phase went astray without a jump."""

    start: float
    end: float
    hertz: float | None
    coasts: bool = False  # which motion cannot look like
