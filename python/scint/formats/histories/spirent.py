"""The User Actions File of Spirent simulators, as the Cornell toolkit of 2008 writes it."""

from typing import BinaryIO

import numpy as np

from ..._base.bands import wavelength
from ..._base.satellites import Satellite, prn_of
from ..._base.spelling import spelled
from .history import History

SUFFIX = ".cmd"
MAX_LINES = 20_000_000
_BAND_FIELD = {"L1": 0, "L2": 1}
_STEPS_AT_ONCE = 4096
_LEAST_AMPLITUDE = 1e-6  # -120 dB, since a z of 0 has no level in dB


def check(
    rate: float, start: float, steps: int, satellites: list[Satellite], bands: list[str]
) -> None:
    """Refuse, before any work, what a Spirent file cannot hold."""
    if rate not in (50, 100):
        raise ValueError(f"a Spirent file's rate must be 50 or 100 Hz, got {rate}")
    if abs(start * 100 - round(start * 100)) > 1e-4:
        raise ValueError(f"a Spirent file's onset must be a multiple of 0.01 s, got {start}")
    if not satellites:
        raise ValueError(f"a Spirent file needs {spelled('prn')}, once for each satellite")
    if foreign := [str(each) for each in satellites if each.system != "G"]:
        raise ValueError(f"a Spirent file's satellites must be GPS, got {', '.join(foreign)}")
    if others := [band for band in bands if band not in _BAND_FIELD]:
        raise ValueError(f"a Spirent file's bands must be L1 or L2, got {', '.join(others)}")
    if (lines := steps * len(satellites) * len(bands)) > MAX_LINES:
        raise ValueError(f"a Spirent file can have {MAX_LINES} lines, and this needs {lines}")


def _stamp(centiseconds: int) -> str:
    seconds, hundredths = divmod(centiseconds, 100)
    minutes, second = divmod(seconds, 60)
    hours, minute = divmod(minutes, 60)
    day, hour = divmod(hours, 24)
    return f"{day} {hour:02d}:{minute:02d}:{second:02d}.{hundredths:02d}"


def write(file: BinaryIO, history: History) -> None:
    """Each z is the mean over a step, and is stamped at that step's end."""
    all_series = sorted(
        history.series, key=lambda series: (series.band or "L1", prn_of(series.satellite))
    )
    labels, offsets = [], []
    for series in all_series:
        band = series.band or "L1"
        labels.append(f",MOD,v1_a1,gps,{prn_of(series.satellite):02d},0,0,0,{_BAND_FIELD[band]},0,")
        z = series.z.astype(complex)
        level = 20 * np.log10(np.maximum(np.abs(z), _LEAST_AMPLITUDE))
        metres = np.unwrap(np.angle(z)) * wavelength(band) / (2 * np.pi)
        # A last step of zeros hands the signal back. Adding 0.0 turns -0.000 into 0.000.
        offsets.append(np.r_[np.c_[level, metres].round(3) + 0.0, [[0, 0]]])

    file.write(b"NBLK2\n")
    first, step = round(history.start * 100), round(100 / history.rate)
    for begin in range(0, len(offsets[0]), _STEPS_AT_ONCE):
        rows = np.stack([each[begin : begin + _STEPS_AT_ONCE] for each in offsets], axis=1).tolist()
        lines = []
        for number, row in enumerate(rows, start=begin + 1):
            stamp = _stamp(first + number * step)
            lines += [
                f"{stamp}{label}{level:.3f},{metres:.3f},0\n"
                for label, (level, metres) in zip(labels, row, strict=True)
            ]
        file.write("".join(lines).encode())
