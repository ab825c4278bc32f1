"""Satellites as users name them. `Satellite` is the C++ type, and holds the one parser.

Inside the package, None stands for "no particular satellite".
"""

import contextlib

from .._native import Satellite, signal_table
from .arguments import as_number

__all__ = [
    "Satellite",
    "any_satellite",
    "can_fade",
    "gps_satellite",
    "optional_satellite",
    "prn_of",
]


def _name_or_number(argument: str, given: object) -> Satellite | float | str:
    if isinstance(given, Satellite):
        return given
    if not isinstance(given, str):
        return as_number(argument, given)
    with contextlib.suppress(ValueError):
        return float(given)  # a spreadsheet may write PRN 5 as 5.0 or 5E+00
    return " ".join(given.split()).encode("ascii", "replace").decode()


def any_satellite(given: object, argument: str = "prn") -> Satellite:
    """The satellite that a GPS PRN or a text such as 'E07' names."""
    try:
        return Satellite(_name_or_number(argument, given))
    except ValueError as error:
        if str(error).startswith(f"{argument} must"):
            raise
        raise ValueError(f"{argument} names no satellite: {error}") from None


def gps_satellite(given: object, argument: str = "prn") -> Satellite:
    """As `any_satellite`, but other systems are refused."""
    satellite = any_satellite(given, argument)
    if satellite.system != "G":
        raise ValueError(f"{argument} must be a GPS satellite, got {satellite}")
    return satellite


def optional_satellite(given: object, argument: str = "prn") -> Satellite | None:
    """As `any_satellite`, for the released files and arguments in which PRN 0 means none."""
    if given is None or _name_or_number(argument, given) == 0:
        return None
    return any_satellite(given, argument)


def can_fade(satellite: Satellite) -> bool:
    """Whether any signal of its system is known."""
    return any(system == satellite.system for _, system, *_ in signal_table())


def prn_of(satellite: Satellite | None) -> int | None:
    """The `prn` of a result."""
    return satellite.prn if satellite else None
