"""What the options of all jobs share. Each job's are a dataclass, named as in Python."""

import dataclasses
import typing
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from .._base.arguments import as_flag, as_integer, as_number, as_text, is_flag
from .._base.hertz import as_hertz

_Options = TypeVar("_Options")

# By the type that a field declares. One of any other type is checked by its dataclass.
_CONVERTERS: dict[object, Callable[[str, Any], object]] = {
    float: as_number,
    int: as_integer,
    bool: as_flag,
    str: as_text,
}

# These also take text with a unit, in every job.
_IN_HERTZ = ("rate", "truth_rate", "frequency", "intermediate_frequency", "bandwidth", "cutoff")

# A satellite or a band as the user gave it: text or a number.
Name = object


class OptionError(ValueError):
    """Options that are incomplete or do not go together. The command exits with status 2."""


def tau0_for(s4: float | None, tau0: float | None) -> float | None:
    """`tau0` if it was given. An S4 of 0 needs none, since z is then 1 whatever its value."""
    return 1.0 if tau0 is None and s4 == 0 else tau0


def names(kind: Any) -> list[str]:
    """The options that a dataclass holds."""
    return [field.name for field in dataclasses.fields(kind)]


def pick(kind: type[_Options], given: Mapping[str, Any]) -> _Options:
    """Fill the dataclass `kind` from the options that are its own. None leaves the default."""
    values = {}
    for name, declared in typing.get_type_hints(kind).items():
        if (value := given.get(name)) is not None:
            convert = _CONVERTERS.get((typing.get_args(declared) or [declared])[0])
            if convert is as_number and is_flag(value):  # cn0=False would mean 0 dB-Hz
                raise TypeError(f"{name} must be a number or None, got {value}")
            if name in _IN_HERTZ:
                value = as_hertz(name, value)
            values[name] = convert(name, value) if convert else value
    return kind(**values)
