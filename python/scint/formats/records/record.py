"""One signal's measurements: as a file has them, and as they are analysed or replayed."""

from collections.abc import Callable
from dataclasses import dataclass

from ..._base.satellites import Satellite
from ..._base.types import Complexes, Reals


@dataclass(frozen=True)
class Readings:
    """Rows of one signal, which may have gaps between them."""

    satellite: Satellite | None
    band: str | None
    times: Reals
    z: Complexes  # the amplitude alone if there is a `carrier`, or no phase
    carrier: Reals | None = None  # a continuous phase in radians, with its Doppler
    signal: str | None = None  # the file's name for it, to tell signals in one band apart
    has_phase: bool = True
    has_level: bool = True
    from_receiver: bool = False  # so its slow changes are no part of z
    place: Callable[[int], str] = "row {}".format  # names an index for an error
    frequency: float | None = None  # of the carrier in Hz, if known more exactly than by `band`


@dataclass(frozen=True)
class Record:
    """An unbroken span of one signal, at even steps."""

    z: Complexes
    rate: float
    start: float = 0.0  # in s from the file's first time
    phase: Reals | None = None  # of z, where that may move too fast to be unwrapped
    has_phase: bool = True
    has_level: bool = True
    from_receiver: bool = False
    bridged: float = 0.0  # the seconds of it that are interpolated
