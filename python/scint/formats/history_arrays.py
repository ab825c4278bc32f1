"""Histories as .npz."""

import json
from typing import BinaryIO

import numpy as np

from .history import FORMAT_VERSION, History


def write_npz(file: BinaryIO, history: History) -> None:
    z = np.array([track.z for track in history.tracks])
    np.savez(
        file,
        format_version=FORMAT_VERSION,
        t=history.times,
        z=z[0] if len(z) == 1 else z,
        rate=history.rate,
        prn=[track.prn or 0 for track in history.tracks],
        band=[track.band or "" for track in history.tracks],
        parameters=json.dumps(history.parameters),
    )
