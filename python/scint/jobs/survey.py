"""Which signals a recording can hold, and which it does."""

import itertools
import math
from collections.abc import Iterable, Sequence

from .. import _native
from .._base.satellites import Satellite
from .._base.signals import Signal
from .._base.spelling import spelled
from .._base.types import Bytes
from ..formats.iq.recording import Recording
from .options import OptionError

_SHORTEST_SECONDS = 0.04  # in which the engine finds a signal
_OPENING_SECONDS = 0.2  # as much as the engine searches at once
_MOST_KEPT_BYTES = 64 << 20
_LEAST_TELLING_DOPPLER = 400  # in Hz; below it, the code's drift is lost in the noise
_LEAST_TELLING_DIFFERENCE = 2 * _LEAST_TELLING_DOPPLER
_CODE_DOPPLER_ERROR = 2000  # in Hz at the carrier, in a short recording of a weak signal
_CENTRED = 2500  # in Hz: the image of a carrier this near 0 Hz is found like the carrier


def signals_in(recording: Recording, satellites: Sequence[Satellite] | None) -> list[Signal]:
    """The signals in its band of these satellites, each of which must have one, or else of all."""
    centre = recording.centre_frequency
    signals = _native.signals_in_band(recording.rate, centre, satellites)
    if recording.format.is_real and any(each.carrier == centre for each in signals):
        raise OptionError(
            f"to track satellites in real-valued IF ({recording.format.name}), give its "
            f"{spelled('intermediate_frequency')}, or the {spelled('frequency')} at its 0 Hz"
        )
    return signals


def survey(
    recording: Recording,
    chunks: Iterable[Bytes],
    signals: Sequence[Signal],
    named: bool,
    turned_round: bool = False,
) -> list[_native.SignalStatus]:
    """Track `signals` through `chunks` of the recording. `named` ones are searched for harder."""
    unfaded = [_native.ZSampler(recording.rate, 0, 1, 0, 0) for _ in signals]
    engine = _native.SatelliteEngine(
        recording.rate, recording.centre_frequency, signals, unfaded, [named] * len(signals)
    )
    name = recording.format.name
    pipeline = _native.Pipeline(engine, name, name, recording.mirrored != turned_round, 0, 0, 0)
    for chunk in chunks:
        pipeline.process(chunk)
    pipeline.finish()
    return engine.statuses()


def was_found(status: _native.SignalStatus) -> bool:
    """Whether the signal was ever locked."""
    return not math.isnan(status.doppler)


def code_opposes_carrier(
    signals: Sequence[Signal], statuses: Sequence[_native.SignalStatus]
) -> bool:
    """A mirror turns the carrier's Doppler round and not the code's, so the two drift apart.

    A centre frequency that is a little off parts them too, but by the same for every satellite.
    So satellites are compared with each other wherever their Dopplers differ enough.
    """
    dopplers = [
        (status.doppler, status.doppler + status.code_drift * signal.carrier / signal.chip_rate)
        for signal, status in zip(signals, statuses, strict=True)
        if not math.isnan(status.code_drift)
    ]
    votes = [
        (code - other_code) / (carrier - other_carrier) < 0
        for (carrier, code), (other_carrier, other_code) in itertools.combinations(dopplers, 2)
        if abs(carrier - other_carrier) > _LEAST_TELLING_DIFFERENCE
    ] or [
        abs(code + carrier) < min(abs(carrier), _CODE_DOPPLER_ERROR)
        for carrier, code in dopplers
        if abs(carrier) > _LEAST_TELLING_DOPPLER
    ]
    return sum(votes) > len(votes) / 2


class Opening:
    """Keeps the start of a stream. Away from 0 Hz, a mirrored signal shows only once turned."""

    def __init__(self, recording: Recording) -> None:
        self._recording, self._bytes = recording, 0
        self._chunks: list[Bytes] = []

    @property
    def seconds(self) -> float:
        """Of all that was added."""
        return self._bytes * 8 / self._recording.format.bits / self._recording.rate

    def add(self, chunk: Bytes) -> Bytes:
        """Note the next chunk, and return it."""
        if self.seconds < _OPENING_SECONDS and self._bytes < _MOST_KEPT_BYTES:
            self._chunks.append(chunk.copy())
        self._bytes += len(chunk)
        return chunk

    def found_in_mirror(
        self, signals: Sequence[Signal], statuses: Sequence[_native.SignalStatus]
    ) -> list[_native.SignalStatus] | None:
        """The statuses with the spectrum turned round, if only that finds anything."""
        recording = self._recording
        centred = all(abs(each.carrier - recording.centre_frequency) < _CENTRED for each in signals)
        if centred or recording.format.is_real or any(map(was_found, statuses)):
            return None
        turned = survey(recording, self._chunks, signals, named=False, turned_round=True)
        return turned if any(map(was_found, turned)) else None


def advice(seconds: float) -> str:
    """What to check when nothing is found in a stream of that length."""
    if seconds < _SHORTEST_SECONDS:
        return f"a search needs {_SHORTEST_SECONDS:g} s, and there are only {seconds:.3g}"
    return (
        f"check {spelled('format')}, {spelled('rate')} and {spelled('frequency')}; a signal needs "
        "about 33 dB-Hz"
    )


def mirror_advice(recording: Recording) -> str:
    """What to tell the user of a spectrum that is not the way round that was stated."""
    remedy = (
        f"leave out {spelled('conjugate')}"
        if recording.mirrored
        else f"add {spelled('conjugate', True)}"
    )
    if recording.format.is_real:
        side = "below" if recording.mirrored else "above"
        remedy += f", or give the {spelled('frequency')} {side} the signals"
    return f"THE SPECTRUM OF {recording.name} IS MIRRORED: {remedy}"
