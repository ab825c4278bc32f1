"""Whether each satellite's fade has arrived in the stored samples, and if not, why."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from ... import _native
from ..._base.spelling import spelled
from ..._base.warnings import warn

_WINDOW = 0.02  # s: the correlations that error_db is about
_TELLING_CLIPPED_SHARE = 0.01  # less takes under -40 dB from a fade
# What rounding may cost in C/N0, in dB, before a note and before a warning.
_NOTED_COST, _WARNED_COST = 0.3, 1.0
_AMPLE_CN0 = 60  # in dB-Hz: no receiver minds a loss that leaves this much
_COARSE_RESOLUTION_DB = -25  # beyond it, the check cannot vouch for an error_db under -30
_MOST_NAMES = 8
_NOTED_SHARE = 0.01  # of the milliseconds, with interference


@dataclass(frozen=True)
class Storage:
    """What the output adds to a stream besides the fading. Densities are per Hz."""

    format: str
    clipped_share: float
    noise_density: float
    rounding_density: float

    @property
    def wider_format(self) -> str:
        """One that can carry a fade that this one cannot."""
        kind = "r" if self.format.startswith("r") else "c"
        return f"{kind}i16" if self.format.endswith(("8", "1bit")) else f"{kind}f32"

    def cn0_before_rounding(self, state: _native.SignalStatus) -> float:
        return _cn0_with(state, self.noise_density)

    def cn0(self, state: _native.SignalStatus) -> float:
        """The signal's C/N0 in the output, before its fading."""
        return _cn0_with(state, self.noise_density + self.rounding_density)

    def rounding_error(self, state: _native.SignalStatus) -> float:
        """Rounding with dither is noise, which the check of the output leaves out of its count."""
        return self.rounding_density / (_WINDOW * state.power)

    def error_db(self, state: _native.SignalStatus) -> float:
        return 10 * math.log10(10 ** (state.error_db / 10) + self.rounding_error(state))


def _cn0_with(state: _native.SignalStatus, density: float) -> float:
    return -10 * math.log10(10 ** (-state.cn0 / 10) + density / state.power)


def _likely_cause(state: _native.SignalStatus, storage: Storage) -> str:
    wider = spelled("out_format", storage.wider_format)
    if storage.format == "1bit" or storage.rounding_error(state) > 10 ** (state.error_db / 10):
        return f"{storage.format} cannot carry this fade, and {wider} can"
    if storage.clipped_share > _TELLING_CLIPPED_SHARE:
        return f"the output clips; set a lower {spelled('gain')}, or {wider}"
    return state.likely_cause


def _unseen(bounds_db: dict[str, float]) -> str:
    """The end of a note on these signals, whose errors can hide up to these bounds."""
    names = ", ".join(bounds_db) if len(bounds_db) <= _MOST_NAMES else f"{len(bounds_db)} signals"
    if all(each < 0 for each in bounds_db.values()):
        return f"{names}: an error of up to {max(bounds_db.values()):.0f} dB could go unseen."
    return f"{names}: any error could go unseen."


def judge_errors(states: dict[str, _native.SignalStatus], storage: Storage) -> list[str]:
    """Warn of each of these faded signals, by name, whose error is large. Returns notes."""
    unresolved, masked = {}, {}
    for name, state in states.items():
        error_db = storage.error_db(state)
        was_seen = state.error_was_seen or error_db > state.error_db + 3
        if error_db > _native.WARNING_ERROR_DB and was_seen:
            warn(
                f"{name} was faded with an error of {error_db:.0f} dB, so its deep fades are "
                f"partly filled. The likely cause: {_likely_cause(state, storage)}"
            )
        elif (
            not error_db <= _native.WARNING_ERROR_DB or state.resolution_db > _COARSE_RESOLUTION_DB
        ):
            unresolved[name] = state.resolution_db
        elif state.masked_db > _native.WARNING_ERROR_DB:
            masked[name] = state.masked_db
    notes = []
    if unresolved:
        notes.append(
            f"The stream is too short or too weak to judge the fade of {_unseen(unresolved)}"
        )
    if masked:
        notes.append(f"Another satellite's code masks the check of {_unseen(masked)}")
    return notes


def judge_rounding(states: Iterable[_native.SignalStatus], storage: Storage) -> list[str]:
    """Say what rounding has cost the signals' C/N0, if that is enough to matter."""
    costs = [
        storage.cn0_before_rounding(each) - storage.cn0(each)
        for each in states
        if storage.cn0(each) < _AMPLE_CN0
    ]
    cost = max(costs, default=0)
    remark = (
        f"to {storage.format} has cost {cost:.1f} dB of C/N0; raise {spelled('gain')}, or set "
        f"{spelled('out_format', storage.wider_format)}"
    )
    if cost > _WARNED_COST:
        warn(f"rounding {remark}")
    return [f"Rounding {remark}."] if _NOTED_COST < cost <= _WARNED_COST else []


def interference_notes(engine: _native.SatelliteEngine) -> list[str]:
    """A note if the stream has pulses or tones."""
    milliseconds, *counts = engine.interference()
    kinds = [
        f"{kind} in {count / milliseconds:.0%}".replace("%", " %")
        for kind, count in zip(("pulses", "tones"), counts, strict=True)
        if count > _NOTED_SHARE * milliseconds
    ]
    if not kinds:
        return []
    return [f"The input has {' and '.join(kinds)} of its milliseconds. The output keeps them."]
