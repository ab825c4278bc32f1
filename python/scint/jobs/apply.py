"""Runs a recording through the fused pipeline, at one gain chosen beforehand."""

import hashlib
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import BinaryIO

from .. import _native
from .._notes import warn
from .._record import mean_power
from .._types import Complexes
from ..formats.recording import Recording
from .levels import Swing, fitting_gain

_MAX_CLIPPED_SHARE = 1e-5
_MEASURING_SECONDS, _MEASURING_BANDWIDTH = 2.0, 10.0
_FEW_STEPS = 3  # an RMS below this many quantiser steps buries a 10 dB fade


@dataclass(frozen=True)
class Written:
    samples: int
    clipped: int
    sha512: str


def satellite_power(
    recording: Recording, prn: int, conjugate: bool, intermediate_frequency: float
) -> float:
    """A GPS satellite's mean |x|^2, by tracking it through the start of the recording."""
    quiet = _native.Fader(recording.rate, 0, 1, 0, 0)
    tracking = _native.CompositeFader(
        recording.rate, [prn], [quiet], intermediate_frequency, _MEASURING_BANDWIDTH, 0
    )
    pipeline = _native.Pipeline(tracking, recording.format.name, "ci8", conjugate, 0, 0, 0)
    for chunk in recording.preview(_MEASURING_SECONDS):
        pipeline.process(chunk)
    (satellite,) = tracking.satellites()
    if not satellite.cn0 > 29:
        raise ValueError(f"--cn0-prn: PRN {prn} cannot be tracked at the start of {recording.name}")
    return satellite.power


def choose_gain(
    probe: Complexes,
    stored: _native.SampleFormat,
    out: _native.SampleFormat,
    swing: Swing,
    noise_power: float,
    asked_db: float | None,
) -> float:
    """In dB. Fixed for the whole run: an AGC would undo the fading."""
    if asked_db is not None:
        gain_db = _native.check_gain("gain", asked_db)
    elif math.isinf(out.highest) or (
        swing == Swing() and not noise_power and stored.name == out.name
    ):
        gain_db = 0.0
    else:
        gain_db = fitting_gain(probe, stored, swing, noise_power, out.highest)

    rms = math.sqrt((mean_power(probe) + noise_power) / 2) * 10 ** (gain_db / 20)
    if 0 < rms < _FEW_STEPS * out.step:
        warn(
            f"the output's RMS is only {rms / out.step:.2g} steps of {out.name}, which distorts "
            "deep fades; raise it with --gain, or choose a wider --out-format"
        )
    if out.name == "1bit" and not noise_power:
        warn("1bit output keeps no amplitude; add --cn0 so that fades show against noise")
    return gain_db


def float_advice(
    probe: Complexes, stored: _native.SampleFormat, swing: Swing, noise_power: float, gain_db: float
) -> list[str]:
    """Floats never clip here, but a radio's converter wraps them at 1.0."""
    safe_db = fitting_gain(probe, stored, swing, noise_power, 1.0)
    if safe_db == 0 or gain_db <= safe_db:
        return []
    return [f"Peaks can pass a radio's full scale of 1.0; to transmit, use --gain {safe_db:g}."]


def pump(
    recording: Recording,
    pipeline: _native.Pipeline,
    out: BinaryIO,
    with_checksum: bool,
    advance: Callable[[int], object],
) -> Written:
    checksum = hashlib.sha512()

    def write(data: memoryview) -> None:
        out.write(data)
        out.flush()  # a live reader is waiting
        if with_checksum:
            checksum.update(data)

    for chunk in recording.chunks():
        write(pipeline.process(chunk))
        advance(len(chunk))
    write(pipeline.finish())

    if pipeline.clipped > _MAX_CLIPPED_SHARE * pipeline.samples:
        share = pipeline.clipped / pipeline.samples
        warn(f"{share:.2g} of the samples clipped; set a lower --gain")
    return Written(pipeline.samples, pipeline.clipped, checksum.hexdigest())
