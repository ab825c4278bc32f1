"""Receivers' logs, chosen by their first line or their suffix."""

from collections.abc import Collection, Sequence
from pathlib import Path

from ..._base.satellites import Satellite
from ..text.packed import unpacked_name
from .arc import Arc
from .csv_log import read_csv_log
from .gnss_sdr import read_dump
from .rinex import is_rinex, read_rinex

# The lines of docs/logs.md, less their files' names.
_CONVERSIONS = {
    ".ubx": 'RTKLIB-EX\'s convbin -r ubx -v 3.04 -f 6 -os -ro "-MAX_STD_CP=15 -STD_SLIP=16"',
    ".sbf": "RTKLIB's convbin -r sbf -v 3.04 -f 6 -os",
}


def is_dump(path: str | Path) -> bool:
    """Whether this is the name of one of GNSS-SDR's tracking dumps."""
    return Path(path).suffix.lower() in (".mat", ".dat")


def read_log(
    path: str | Path,
    samp_rate: float | None,
    band: str = "L1",
    rate_is_given: bool = True,
    *,
    named: Satellite | None = None,
    wanted: Collection[str] | None = None,
) -> list[Arc]:
    """The arcs of a dump, a RINEX file or a table.

    `samp_rate` is for a dump, whose own rate replaces one that the user has not given, and so is
    the satellite that the user `named`. `band` is for a table whose phase is in metres. Of RINEX,
    signals far from the bands `wanted` may be left out.
    """
    if conversion := _CONVERSIONS.get(unpacked_name(path).suffix.lower()):
        raise ValueError(
            f"{path} is a receiver's binary log; docs/logs.md turns it into RINEX with {conversion}"
        )
    if is_rinex(path):
        return read_rinex(path, wanted)
    if is_dump(path):
        return read_dump(path, samp_rate, rate_is_given, named)
    return read_csv_log(path, band)


def without_twins(paths: Sequence[str]) -> list[str]:
    """Each log once: the pattern `trk*` names each GNSS-SDR channel as .dat and as .mat."""
    return [
        path
        for path in dict.fromkeys(paths)
        if not (
            path.endswith(".dat")
            and str(Path(path).with_suffix(".mat")) in map(str, map(Path, paths))
        )
    ]
