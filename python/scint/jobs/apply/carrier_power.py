"""The power of one unfaded satellite in the input, which added noise is reckoned from."""

import math
from collections.abc import Sequence

import numpy as np

from ..._base.signals import Signal
from ..._base.spelling import spelled
from ..._base.types import Bytes, Complexes
from ..._base.warnings import warn
from ...formats.iq.recording import Recording
from ..survey import survey

# Rayleigh fading on a Gaussian composite passes 50 times its mean power for 3e-6 of the time.
_SPIKE_OVER_MEAN = 50
# Up to here the opening's power stands for a file's, so that a file and a pipe give the same bytes.
_SAME_DB = 0.1
_WARNING_DB = 0.5  # about what a receiver's own estimate of C/N0 can show
_SPOTS, _SPOT_SAMPLES = 1024, 512  # half a million samples give the power to 0.01 dB
_TRACKING_SECONDS = 1.0


def _power_without_spikes(samples: Complexes) -> float:
    power = np.abs(samples.astype(complex)) ** 2
    power = power[np.isfinite(power)]
    while power.size and (spikes := power > _SPIKE_OVER_MEAN * power.mean()).any():
        power = power[~spikes]
    return float(power.mean()) if power.size else 0.0


def _ratio_db(power: float, reference: float) -> float:
    return 10 * math.log10(power / reference) if power and reference else math.inf


def stream_power(recording: Recording) -> float:
    """The mean |x|^2 all over a file, or at a pipe's opening, less spikes and silences."""
    opening = _power_without_spikes(recording.first_samples())
    spots = [spot for spot in recording.spots(_SPOTS, _SPOT_SAMPLES) if spot.any()]
    overall = _power_without_spikes(np.concatenate(spots)) if spots else opening
    if not overall:
        raise ValueError(
            f"{recording.name} opens in silence, so {spelled('cn0')} needs "
            f"{spelled('carrier_power')}"
        )
    return opening if abs(_ratio_db(opening, overall)) < _SAME_DB else overall


class PowerCheck:
    """A pipe's power is judged by its opening. This sees whether the rest bears that out."""

    def __init__(self, recording: Recording, assumed: float) -> None:
        self._recording, self._assumed = recording, assumed
        self._energy = self._bytes = 0.0

    def add(self, chunk: Bytes) -> None:
        """Measure the start of one more chunk."""
        in_format = self._recording.format
        spot = in_format.decode(chunk[: _SPOT_SAMPLES * in_format.bits // 8])
        if power := _power_without_spikes(spot):
            self._energy += power * len(chunk)
            self._bytes += len(chunk)

    def warn_if_off(self, cn0: float) -> None:
        """Warn if the power that was seen puts the true C/N0 away from `cn0`."""
        power = self._energy / self._bytes if self._bytes else self._assumed
        if abs(off := _ratio_db(power, self._assumed)) > _WARNING_DB:
            warn(
                f"THE C/N0 IS {cn0 + off:.1f} dB-Hz, not {cn0:g}: the opening of "
                f"{self._recording.name} is not as strong as the rest; give "
                f"{spelled('carrier_power')}"
            )


def satellite_power(
    recording: Recording, signals: Sequence[Signal], strongest: bool = False
) -> tuple[Signal, float]:
    """The first or the strongest of `signals` at the recording's start, and its power."""
    statuses = survey(recording, recording.preview(_TRACKING_SECONDS), signals, not strongest)
    # Of a real signal, the engine measures one of two mirror images.
    images = 2 if recording.format.is_real else 1
    found = [
        (signal, status.power * images)
        for signal, status in zip(signals, statuses, strict=True)
        if not math.isnan(status.power)
    ]
    if found:
        return max(found, key=lambda each: each[1]) if strongest else found[0]
    names = ", ".join(dict.fromkeys(str(each.satellite) for each in signals))
    raise ValueError(
        f"{'no satellite can' if strongest else f'{names} cannot'} be tracked at the start of "
        f"{recording.name}, and {spelled('cn0')} needs one satellite's power; give "
        f"{spelled('cn0_prn')}, {spelled('satellites')} or {spelled('carrier_power')}"
    )
