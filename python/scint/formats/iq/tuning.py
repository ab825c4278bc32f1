"""Where a stream lies on the radio spectrum, from its container, its name and the options."""

from dataclasses import dataclass

from ..._base.bands import band_frequency
from ..._base.spelling import spelled
from ..._base.warnings import warn
from . import wav
from .container import Container
from .file_names import frequency_in_name

L1 = band_frequency("L1")
_CARRIERS = [*map(band_frequency, ("L1", "L2", "L5", "E5b", "E6")), 1561.098e6]
_LOWEST, _HIGHEST = 1e6, 1e12  # anything lower was probably meant as MHz
_SAME_HERTZ = 1.0  # headers hold whole hertz


@dataclass(frozen=True)
class TuningOptions:
    """What the user says of the spectrum."""

    frequency: float | None = None
    intermediate_frequency: float | None = None
    conjugate: bool = False


def _megahertz(hertz: float) -> str:
    return f"{hertz / 1e6:.12g} MHz"


def _asked_centre(options: TuningOptions, is_real: bool, mirrored: bool) -> float | None:
    frequency, offset = options.frequency, options.intermediate_frequency
    if frequency is not None and not _LOWEST <= frequency <= _HIGHEST:
        raise ValueError(
            f"{spelled('frequency')} must be from 1 MHz to 1000 GHz, such as 1575.42M, got "
            f"{frequency:g} Hz"
        )
    if offset is None:
        return frequency
    if not abs(offset) < L1:
        raise ValueError(
            f"{spelled('intermediate_frequency')} must lie within the stream, got {offset:g} Hz"
        )
    # A real spectrum is inverted when the oscillator lies above the signal.
    centre = L1 + abs(offset) if is_real and mirrored else L1 - offset
    if frequency is not None and abs(frequency - centre) > _SAME_HERTZ:
        raise ValueError(
            f"{spelled('frequency')} is {_megahertz(frequency)}, but "
            f"{spelled('intermediate_frequency')} puts the centre at {_megahertz(centre)}; give "
            "one of them"
        )
    return centre


def resolve(
    name: str, container: Container | None, options: TuningOptions, is_real: bool, rate: float
) -> tuple[float | None, bool]:
    """The radio frequency at 0 Hz if anything tells it, and whether the spectrum is mirrored.

    A carrier f lies at f minus that frequency, once a mirrored stream is turned round.
    """
    mirrored = options.conjugate or bool(container and container.mirrored)
    own = container.frequency if container else None
    if not own and (container is None or isinstance(container, wav.Header)):
        own = frequency_in_name(name, container is not None, rate)
    centre = _asked_centre(options, is_real, mirrored)
    if centre is None:
        centre = own
    elif own and abs(centre - own) > _SAME_HERTZ:
        option = (
            spelled("intermediate_frequency") if options.frequency is None else spelled("frequency")
        )
        warn(
            f"{name} says that its centre frequency is {_megahertz(own)}, but {option} makes it "
            f"{_megahertz(centre)}, which was used"
        )
    if is_real and centre:
        above = any(0 < each - centre < rate / 2 for each in _CARRIERS)
        below = any(0 < centre - each < rate / 2 for each in _CARRIERS)
        if above and not below and options.conjugate:
            raise ValueError(
                f"{spelled('conjugate')} says that the spectrum of {name} is inverted, but its 0 "
                f"Hz is at {_megahertz(centre)}, below the signals; give the "
                f"{spelled('frequency')} above them"
            )
        mirrored = below if above != below else mirrored
    return centre, mirrored
