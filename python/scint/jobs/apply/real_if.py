"""What the options mean for a recording of real-valued IF."""

from ... import _native
from ..._base.spelling import spelled
from ..options import OptionError


def check_same_kind(in_format: _native.SampleFormat, out_format: _native.SampleFormat) -> None:
    """Refuse to turn real samples into I/Q or back, which needs a mixer and another rate."""
    if in_format.is_real != out_format.is_real:
        kinds = ["real-valued IF" if each.is_real else "I/Q" for each in (in_format, out_format)]
        choices = "ri8, ri16 or rf32" if in_format.is_real else "ci8, ci16 or cf32"
        raise OptionError(
            f"the input ({in_format.name}) is {kinds[0]} and "
            f"{spelled('out_format', out_format.name)} is {kinds[1]}, but apply does not convert "
            f"between them; choose one such as {choices}"
        )
