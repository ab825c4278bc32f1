"""The centre frequency that SDR programs put in a recording's name, and nowhere else."""

import re
from pathlib import Path

# As in SDR++'s baseband_1575420000Hz_12-00-00_01-04-2024.wav, and in the names that SDR#, SatDump
# and airspy_rx give. Megahertz are left alone: people write those, and round them.
_IN_A_WAV = r"(?<![a-z0-9.,])(\d{1,12})(k?)hz(?![a-z0-9])"
# Raw samples may be named after anything, so only a program's whole pattern counts.
_GQRX = r"^gqrx_\d{8}_\d{6}_(\d{1,12})()_\d+_fc"
_SATDUMP = r"_\d+sps_(\d{1,12})()hz(?![a-z0-9])"
_LOWEST = 100e6  # a lower number may be a sample rate, a bandwidth or an IF


def frequency_in_name(path: str, is_wav: bool, rate: float) -> float | None:
    """In Hz, if the name has exactly one number that can only be the frequency."""
    name = Path(path).name.lower()
    found = {
        float(number) * (1000 if kilo else 1)
        for pattern in ((_IN_A_WAV,) if is_wav else (_GQRX, _SATDUMP))
        for number, kilo in re.findall(pattern, name, re.ASCII)
    }
    found = {each for each in found if each >= _LOWEST and each != rate}
    return found.pop() if len(found) == 1 else None
