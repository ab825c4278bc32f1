"""Scores a receiver's carrier phase against the z(t) that was applied."""

import math
from dataclasses import dataclass

import numpy as np

from ..._base.satellites import prn_of
from ..._base.spelling import spelled
from ..._base.types import Reals
from ..._base.warnings import warn
from .locks import Locks
from .phase_error import Difference
from .signal_log import SignalLog
from .slips import Slips
from .truth import Truth

_BIT_SECONDS = 0.02
_CLOSE_RATE = 20  # in Hz: in a faster log, neighbouring values have nearly the same fading
_CN0_RANGE = (-50, 200)  # in dB-Hz: what `theory` accepts
_WEAK_S4 = 0.3


@dataclass(frozen=True)
class Score:
    """Times are in seconds, and cover the time that the satellite was faded, or else the others.

    `before_lock` is the part of it before the first lock. `slips` is None if they cannot be told
    from the receiver's clock or motion.
    """

    prn: int | None
    satellite: str | None
    signal: str | None
    tracked: float
    tracked_share: float
    s4_true: float
    s4_measured: float
    power_correlation: float
    sigma_phi_deg: float
    losses_of_lock: int
    slips: int | None
    slip_cycles: float
    slip_times: list[float]
    ts: float
    te: float
    cn0: float
    before_lock: float


@dataclass(frozen=True)
class PhaseErrors:
    """For the plot: true minus measured phase in radians, arc by arc, and what happened when."""

    errors: list[tuple[Reals, Reals]]
    truth: Truth
    span: tuple[float, float]
    outages: list[tuple[float, float]]


def time_between_slips(tracked: float, slips: int | None) -> float:
    """Ts: infinite if there was no slip, and NaN if their count is withheld."""
    if slips is None:
        return math.nan
    return tracked / slips if slips else math.inf


def _power_statistics(true: Reals, measured: Reals, close: bool) -> tuple[float, float]:
    """The measured S4, and the correlation with the truth."""
    if len(measured) < 3 or not measured.std() > 0:
        return math.nan, math.nan
    deviation = measured / measured.mean() - 1
    # Neighbouring values share the fading but not the noise, which would otherwise add to S4.
    variance = np.mean(deviation[1:] * deviation[:-1]) if close else np.mean(deviation**2)
    correlation = float(np.corrcoef(true, measured)[0, 1]) if true.std() > 1e-6 else math.nan
    return math.sqrt(max(float(variance), 0)), correlation


def _powers(log: SignalLog, raw: Difference, slips: Slips) -> Reals:
    """True and measured power, once a data bit at most, so that all of the run weighs alike."""
    powers = [np.empty((2, 0))]
    for at, times, _ in slips.pieces if log.power is not None else ():
        stride = max(1, round(_BIT_SECONDS / np.median(np.diff(times))))
        measured = np.asarray(log.power)[raw.rows[at]]
        powers.append(np.array([np.abs(raw.z[at]) ** 2, measured])[:, ::stride])
    return np.hstack(powers)


def _dumped_cn0(log: SignalLog, true_power: Reals) -> float:
    """From before the fading if it can be: GNSS-SDR takes fading for noise, by up to 16 dB."""
    quiet = [arc for arc in log.arcs if arc.times[0] + 1 < arc.times[-1] < log.truth.span[0]]
    if not quiet and true_power.any() and true_power.std() > _WEAK_S4 * true_power.mean():
        warn(
            f"fading lowers the C/N0 that {log.name} reports, and so Te; give the true "
            f"{spelled('cn0')}"
        )
    return max(quiet or log.arcs, key=lambda arc: np.ptp(arc.times)).cn0


def _logged_cn0(log: SignalLog, true_power: Reals, power: Reals) -> float:
    """The C/N0 without fading, from a log whose level is its C/N0."""
    cn0 = max(log.arcs, key=lambda arc: np.ptp(arc.times)).cn0
    if math.isfinite(cn0) and true_power.any():
        return 10 * math.log10(power.mean() / true_power.mean())
    return cn0


def score(
    log: SignalLog,
    locks: Locks,
    raw: Difference,
    slips: Slips,
    cn0: float | None,
    counts_samples: bool,
) -> tuple[Score, PhaseErrors]:
    """Score one signal. Without `cn0`, Te is for the truth's C/N0, or else for the log's."""
    tracked = float(sum(np.ptp(piece.times) for piece in slips.pieces))
    true_power, power = _powers(log, raw, slips)
    s4_measured, correlation = _power_statistics(
        true_power, power, close=len(power) > _CLOSE_RATE * tracked
    )
    cn0 = log.truth.cn0 if cn0 is None else cn0
    if cn0 is None:
        cn0 = (
            _dumped_cn0(log, true_power) if counts_samples else _logged_cn0(log, true_power, power)
        )
        cn0 = float(np.clip(cn0, *_CN0_RANGE))
    s4_true, faded = log.truth.strength(*locks.logged)
    count = None if slips.is_withheld else len(slips.times)
    return (
        Score(
            prn=prn_of(log.satellite),
            satellite=str(log.satellite) if log.satellite else None,
            signal=log.signal,
            tracked=tracked,
            tracked_share=locks.share,
            s4_true=s4_true,
            s4_measured=s4_measured,
            power_correlation=correlation,
            sigma_phi_deg=slips.jitter_deg,
            losses_of_lock=locks.losses,
            slips=count,
            slip_cycles=slips.period / (2 * np.pi),
            slip_times=slips.times if count else [],
            ts=time_between_slips(tracked, count),
            te=log.truth.bit_error_time(cn0, faded, s4_true),
            cn0=cn0,
            before_lock=locks.before_lock,
        ),
        PhaseErrors(
            [(piece.times, piece.error) for piece in slips.pieces],
            log.truth,
            locks.span,
            locks.outages,
        ),
    )
