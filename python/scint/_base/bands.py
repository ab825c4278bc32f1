"""GNSS bands by name."""

from .. import _native
from .hertz import as_hertz

SPEED_OF_LIGHT = 299792458.0

_NAMED = _native.band_table()
_BY_LOWER_CASE = {name.lower(): name for name in _NAMED}
_CARRIER_OF_SIGNAL = {row.name.lower(): row.carrier for row in _native.describe_signals()}


def band_list() -> str:
    """For a help text: the bands' names, and a signal's for each carrier that has no other."""
    others = {
        carrier: name
        for name, _, carrier, *_ in reversed(_native.signal_table())
        if carrier not in _NAMED.values()
    }
    return ", ".join([*_NAMED, *reversed(others.values())])


def band_frequency(band: str | float) -> float:
    """In hertz, for a name in any letter case, a number of hertz, or text such as '400MHz'."""
    text = str(band).strip().lower()
    if text in _BY_LOWER_CASE:
        return _NAMED[_BY_LOWER_CASE[text]]
    if text in _CARRIER_OF_SIGNAL:
        return _CARRIER_OF_SIGNAL[text]
    try:
        hertz = as_hertz("band", text)
    except ValueError:
        raise ValueError(
            f"band must be one of {', '.join(_NAMED)} or a frequency, got {band!r}"
        ) from None
    return _native.check_between("a band's frequency", hertz, 3e7, 3e10, " Hz")


def band_label(band: str | float) -> str:
    """The one spelling of a band that files use."""
    text = str(band).strip().lower()
    if text in _BY_LOWER_CASE:
        return _BY_LOWER_CASE[text]
    if text in _CARRIER_OF_SIGNAL:
        return carrier_label(_CARRIER_OF_SIGNAL[text])
    return f"{band_frequency(band) / 1e6:.10g}MHz"


def carrier_label(hertz: float) -> str:
    """The band of a signal's carrier, by its GPS name if it has one."""
    return next((name for name, each in _NAMED.items() if each == hertz), band_label(hertz))


def wavelength(band: str | float) -> float:
    """In metres."""
    return SPEED_OF_LIGHT / band_frequency(band)
