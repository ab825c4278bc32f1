"""Receivers' logs: a day of multi-system RINEX at 1 Hz."""

import gzip
import sys
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
from gnuradio.scint.formats.logs.rinex import read_rinex

from .measure import peak_megabytes, race, report

START = datetime(2024, 4, 2)  # 172800 s into GPS week 2308
# Each system's signals, with their carriers in MHz.
SIGNALS = {
    "G": {"1C": 1575.42, "2L": 1227.6, "5Q": 1176.45},
    "E": {"1C": 1575.42, "5Q": 1176.45, "7Q": 1207.14, "6C": 1278.75},
    "C": {"2I": 1561.098, "1P": 1575.42, "5P": 1176.45, "6I": 1268.52},
    "R": {"1C": 1602.0, "2C": 1246.0},
}
SATELLITES = [
    f"{system}{number:02}"
    for system, count in zip(SIGNALS, (12, 10, 10, 8), strict=True)
    for number in range(1, count + 1)
]
_PIECE = 1200  # epochs that are made at once


def _fields(values):
    """Each value in RINEX's 16 columns. Formatting 45 million one by one would take minutes."""
    thousandths = np.round(1000 * np.abs(values)).astype(np.int64)
    text = np.full((len(values), 16), ord(" "), np.uint8)
    text[:, 10], unsigned = ord("."), values < 0
    for column in (13, 12, 11, *range(9, -1, -1)):
        shown = (thousandths > 0) | (column >= 9)
        thousandths, digits = np.divmod(thousandths, 10)
        text[:, column] = np.where(shown, digits + ord("0"), np.where(unsigned, ord("-"), ord(" ")))
        unsigned &= shown
    return text


def _records(name, times, clock, fading, rng):
    """One satellite's lines. It never sets, so that all 40 are there in every epoch."""
    angle = 2 * np.pi * times / 43082 + SATELLITES.index(name)
    metres, speed = 23e6 + 3e6 * np.sin(angle) + clock, 3e6 * 2 * np.pi / 43082 * np.cos(angle)
    log_z = fading(name, times) if fading else np.zeros(len(times))
    parts = [np.tile(np.frombuffer(name.encode(), np.uint8), (len(times), 1))]
    for megahertz in SIGNALS[name[0]].values():
        per_metre, noise = megahertz / 299.792458, rng.normal(0, 1, (4, len(times)))
        cycles = per_metre * metres - log_z.imag / (2 * np.pi) + 0.01 * noise[0]
        cn0 = np.maximum(45 + 20 * np.log10(np.e) * log_z.real + 0.3 * noise[1], 1)
        observed = metres + 0.5 * noise[2], cycles, 0.1 * noise[3] - per_metre * speed, cn0
        parts += map(_fields, observed)
    return np.hstack([*parts, np.full((len(times), 1), ord("\n"), np.uint8)])


def write_day(path, seconds=86400, fading=None):
    """RINEX 3.04 of `SATELLITES` from `START`, gzipped if the name says so. A day is 750 MB.

    `fading(name, times)` gives log z, with its phase unwrapped, at seconds from the start.
    """
    rng = np.random.default_rng(0)
    clock = np.cumsum(np.cumsum(rng.normal(0, 0.002, seconds)) + rng.normal(0, 0.05, seconds))
    header = [(f"{3.04:9.2f}{'':11}{'OBSERVATION DATA':20}M", "RINEX VERSION / TYPE")]
    for system, signals in SIGNALS.items():
        codes = [f" {kind}{signal}" for signal in signals for kind in "CLDS"]
        header += [(f"{system}{len(codes):5}{''.join(codes[:13])}", "SYS / # / OBS TYPES")]
        header += [(f"{'':6}{''.join(codes[13:])}", "SYS / # / OBS TYPES")] * (len(codes) > 13)
    header += [("  8" + "".join(f" R{k:02}  0" for k in range(1, 9)), "GLONASS SLOT / FRQ #")]
    header += [("", "END OF HEADER")]
    with gzip.open(path, "wb", 1) if str(path).endswith(".gz") else open(path, "wb") as file:
        file.write("".join(f"{text:60}{label}\n" for text, label in header).encode())
        for first in range(0, seconds, _PIECE):
            times = np.arange(first, min(first + _PIECE, seconds))
            stamps = "".join(
                f"> {START + timedelta(seconds=time):%Y %m %d %H %M %S}.0000000  0 40\n"
                for time in times.tolist()
            )
            lines = [np.frombuffer(stamps.encode(), np.uint8).reshape(len(times), -1)]
            lines += [_records(name, times, clock[times], fading, rng) for name in SATELLITES]
            file.write(np.hstack(lines).tobytes())


def rinex_day():
    path = Path("day.obs.gz")
    write_day(path)

    def split_lines():
        with gzip.open(path) as file:
            for line in file:
                line.split()

    every, one, splitting = race(
        lambda: read_rinex(path), lambda: read_rinex(path, ["L1"]), split_lines, rounds=1
    )
    report("a day of RINEX / splitting its lines", every / splitting, "<= 2", f"{every:.1f} s")
    report("the same, L1 alone", one / splitting, "<= 1.5", f"{one:.1f} s")
    call = f"from gnuradio.scint.formats.logs.rinex import read_rinex; read_rinex('{path}')"
    report("peak memory for all bands (MB)", peak_megabytes([sys.executable, "-c", call]), "< 500")
