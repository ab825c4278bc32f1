"""GNSS-SDR's tracking dumps: one .mat or .dat file for each of its channels."""

import contextlib
import math
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..._base.bands import band_frequency
from ..._base.satellites import Satellite
from ..._base.signals import KNOWN_SIGNALS, SignalDescription
from ..._base.spelling import spelled
from ..._base.types import Integers, Reals
from ..._base.warnings import warn
from ..damage import damage_explained
from ..matlab import load_mat
from .arc import Arc
from .signals import BANDS, LoggedSignal, satellite_of_prn

# Each field's type and place in a record of the .dat file, which is all that there is if GNSS-SDR
# was stopped before it could write the .mat. A .mat may lack the last four.
_FIELDS = {
    "PRN": ("<u4", 92),
    "PRN_start_sample_count": ("<u8", 28),
    "acc_carrier_phase_rad": ("<f4", 36),
    "Prompt_I": ("<f4", 20),
    "Prompt_Q": ("<f4", 24),
    "CN0_SNV_dB_Hz": ("<f4", 72),
    "code_freq_chips": ("<f4", 48),
    "abs_VE": ("<f4", 0),
    "carrier_doppler_hz": ("<f4", 40),
    "TOW_ms": ("<u8", 96),
}
_REQUIRED = list(_FIELDS)[:-4]
_RECORD_BYTES = (96, 108)  # 0.0.21 added the time of week and the week
_MAX_DUMP_BYTES = 2 << 30
_LONGEST_STEP = 0.025  # in s: a channel in lock writes at least once in each 20 ms data bit
# QZSS's L1 C/B has PRNs of its own, for the satellites of these (RINEX 4.00, table 6).
_L1CB_PRNS = {203: 196, 204: 197, 205: 200, 206: 201}
_PRNS = [*range(64), *range(120, 159), *range(193, 203), *_L1CB_PRNS]
_NUMBERED_BY_PRN = "GJS"  # a PRN tells these systems apart, so one code serves them all
_LEAST_DOPPLER = 50  # in Hz: with less, the phase's steps are too small to tell the time by
_ROUGHLY = 0.2  # of a record's length, as the Doppler or the time of week shows it
_SAME_RATE = 2e-4  # more than Doppler and a poor crystal can change a code's period by


class _Code(NamedTuple):
    """Records come once a `period` at first, and once a data symbol after that has been found."""

    row: SignalDescription

    @property
    def period(self) -> float:
        return self.row.code_ms / 1000

    def logged(self, prn: int) -> LoggedSignal | None:
        """None if this code has no such PRN."""
        system, signal = self.row.system, self.row.name
        if signal == "L1CA" and prn in _L1CB_PRNS:
            signal, prn = "L1CB", _L1CB_PRNS[prn]
        with contextlib.suppress(ValueError):
            by_prn = system in _NUMBERED_BY_PRN
            if satellite := satellite_of_prn(prn) if by_prn else Satellite(f"{system}{prn}"):
                return LoggedSignal(satellite, signal, BANDS[signal])
        return None

    def symbols(self, prns: Reals) -> Integers:
        """The periods in a symbol, for each of these PRNs. The longest, for no satellite's."""
        by_prn = {
            prn: self.row.symbol_ms(which.satellite) // self.row.code_ms
            for prn in _PRNS
            if (which := self.logged(prn)) and which.satellite
        }
        periods = np.full(max(_PRNS) + 1, max(by_prn.values()))
        periods[list(by_prn)] = list(by_prn.values())
        return periods[prns.astype(int)]


class _Dump(NamedTuple):
    """The columns of `_FIELDS`, with zeros for those that the file lacks."""

    prn: Reals
    samples: Reals
    phase: Reals
    i: Reals
    q: Reals
    cn0: Reals
    chip_rates: Reals
    very_early: Reals
    doppler: Reals
    milliseconds: Reals


def _codes_by_name() -> dict[str, _Code]:
    """Each signal's first row, with those of GPS and its like before the others."""
    codes: dict[str, _Code] = {}
    for row in sorted(KNOWN_SIGNALS, key=lambda row: "GJSECRI".index(row.system)):
        codes.setdefault(row.name, _Code(row))
    return codes


_BY_NAME = _codes_by_name()
_L1CA, _E1, _B1C = _BY_NAME["L1CA"], _BY_NAME["E1"], _BY_NAME["B1C"]
_BPSK_CODES = [code for code in _BY_NAME.values() if not code.row.is_boc]


def _dat_records(path: str | Path) -> dict[str, Any]:
    """Read with the size of record that gives the most PRNs."""
    if Path(path).stat().st_size > _MAX_DUMP_BYTES:
        raise ValueError(f"it is larger than {_MAX_DUMP_BYTES >> 30} GiB")
    kinds = [
        np.dtype(
            {
                "names": (names := [name for name in _FIELDS if _FIELDS[name][1] < size]),
                "formats": [_FIELDS[name][0] for name in names],
                "offsets": [_FIELDS[name][1] for name in names],
                "itemsize": size,
            }
        )
        for size in _RECORD_BYTES
    ]
    hits = [np.isin(np.fromfile(path, kind, 100)["PRN"], _PRNS[1:]).sum() for kind in kinds]
    records = np.fromfile(path, kinds[np.argmax(hits)])
    return {name: records[name] for name in records.dtype.names or ()}


def _load(path: str | Path) -> tuple[_Dump, bool]:
    """The columns, and whether they are from a GNSS-SDR before 0.0.21."""
    with damage_explained(path, "a GNSS-SDR tracking"):
        is_mat = Path(path).suffix.lower() == ".mat"
        stored = load_mat(path, tuple(_FIELDS)) if is_mat else _dat_records(path)
        if missing := [name for name in _REQUIRED if name not in stored]:
            raise ValueError(f"it has no {missing[0]}")
        columns = np.zeros((len(_FIELDS), stored["PRN"].size))
        with np.errstate(invalid="ignore"):
            for column, name in zip(columns, _FIELDS, strict=True):
                column[:] = np.reshape(stored[name], len(column)) if name in stored else 0
        if not np.isin(columns[0], _PRNS).all() or not (np.abs(columns[:3]) < 1e18).all():
            raise ValueError("its records make no sense")
    for column in columns[3:]:
        column[~(np.abs(column) < 1e18)] = 0
    return _Dump(*columns), "TOW_ms" not in stored


def _shortest_steps(samples: Reals) -> Reals:
    """The steps of the sample count, with NaN for all but those of the shortest kind."""
    steps = np.diff(samples)
    rising = np.sort(steps[steps > 0])
    shortest = rising[min(5, len(rising) - 1)] if len(rising) else np.nan  # a few may be odd
    return np.where(np.abs(steps - shortest) < 0.01 * shortest + 2, steps, np.nan)


def _record_seconds(dump: _Dump) -> float:
    """Roughly how long the shortest records last, by the time of week or the Doppler; or NaN."""
    ticks = np.flatnonzero(np.diff(dump.milliseconds) * dump.milliseconds[:-1] > 0) + 1
    seconds, samples = np.diff(dump.milliseconds[ticks]) / 1000, np.diff(dump.samples[ticks])
    if np.count_nonzero(samples > 0) < 10:
        moving = np.abs(dump.doppler[1:]) > _LEAST_DOPPLER
        seconds = np.abs(np.diff(dump.phase)[moving] / (2 * np.pi * dump.doppler[1:][moving]))
        samples = np.diff(dump.samples)[moving]
    if np.count_nonzero(rising := samples > 0) < 10:
        return math.nan
    step = np.nanmean(_shortest_steps(dump.samples))
    return float(step * np.median(seconds[rising] / samples[rising]))


def _codes(dump: _Dump, chip_rate: float, seconds: float) -> list[_Code]:
    """The codes that a dump's chip rate, correlators, PRNs and spacing of records allow."""
    codes = [code for code in _BPSK_CODES if abs(chip_rate / code.row.chip_rate - 1) < _SAME_RATE]
    prns = np.unique(dump.prn[dump.prn > 0]).astype(int).tolist()
    if np.median(dump.very_early) > 0:  # only a BOC signal needs five correlators
        codes = [_L1CA] if set(prns) & set(range(193, 207)) else [_E1, _B1C]
    elif _L1CA in codes and abs(seconds / _B1C.period - 1) < _ROUGHLY:
        codes = [_B1C]
    codes = [code for code in codes if all(map(code.logged, prns))] or codes
    periods = np.round(np.diff(dump.samples) / np.nanmean(_shortest_steps(dump.samples)))
    return [
        code for code in codes if np.count_nonzero(periods == code.symbols(dump.prn[1:])) > 10
    ] or codes


def _e1_or_b1c(
    dump: _Dump, seconds: float, samp_rate: float | None, named: Satellite | None
) -> _Code | None:
    """The two differ only in how long a record lasts, which a count of samples does not say."""
    by_rate = float(np.nanmean(_shortest_steps(dump.samples))) / (samp_rate or math.nan)
    for shown, tolerance in ((seconds, _ROUGHLY), (by_rate, 2 * _SAME_RATE)):
        for code in (_E1, _B1C):
            if abs(shown / code.period - 1) < tolerance:
                return code
    return {"E": _E1, "C": _B1C}.get(named.system) if named and named.prn in dump.prn else None


def _own_rate(dump: _Dump, codes: list[_Code], assumed: float | None, seconds: float) -> float:
    """The rate that makes the shortest records one period of the code."""
    code, steps = codes[0], _shortest_steps(dump.samples)
    used = np.isfinite(steps)
    stretch = np.clip(
        dump.chip_rates[1:][used] / code.row.chip_rate, 1 - _SAME_RATE, 1 + _SAME_RATE
    )
    rate = float(np.mean(steps[used] * stretch) / code.period)
    # A dump that has lost its beginning has only records of a whole symbol.
    lengths = [1, *(int(each.symbols(dump.prn[:1])[0]) for each in codes)]
    for periods in lengths:
        if assumed and abs(rate / periods / assumed - 1) < 2 * _SAME_RATE:
            return assumed
    periods = next((x for x in lengths if abs(seconds / code.period / x - 1) < _ROUGHLY), 1)
    return float(f"{rate / periods:.6g}")


def _candidates(prn: int, codes: list[_Code]) -> tuple[LoggedSignal, ...]:
    """With no `codes`, a dump may be of any signal whose records are 1 or 20 ms apart."""
    found = []
    for code in codes or [_BY_NAME[name] for name in ("L1CA", "E5a", "B1I")]:
        if which := code.logged(prn):
            is_open = code.row.system == "G" and not codes
            found.append(LoggedSignal(which.satellite, None, None) if is_open else which)
    return tuple(found)


def _arc_ends(times: Reals, phase: Reals, prn: Reals) -> tuple[list[int], set[int]]:
    """The rows at which a new arc starts, and those of them that follow a loss of lock."""
    steps = np.diff(times)
    slow = steps > 1.5 * steps[steps > 0].min(initial=1)
    lost = (
        (steps > _LONGEST_STEP)
        | (steps <= 0)
        | (np.diff(prn) != 0)
        | (slow & ~np.r_[slow[1:], True])
    )
    # The phase starts afresh near 0 once the symbols' edges are found. Most signals' records
    # slow down there, but those of E1 and L2C show it only by the jump.
    moves = np.diff(phase)
    usual = np.r_[moves[0], moves[:-1]]
    afresh = (np.abs(moves - usual) > np.pi) & (np.abs(phase[1:]) < np.abs(usual) + 2 * np.pi)
    afresh &= (np.abs(phase[:-1]) > 4 * np.pi) & ~np.r_[False, afresh[:-1]]
    ends = np.flatnonzero(lost | afresh | (slow & ~np.r_[True, slow[:-1]])) + 1
    return ends.tolist(), set((np.flatnonzero(lost) + 1).tolist())


def read_dump(
    path: str | Path,
    samp_rate: float | None,
    rate_is_given: bool = True,
    named: Satellite | None = None,
) -> list[Arc]:
    """The arcs of one channel. `samp_rate` in Hz turns its sample counts into times.

    Unless the user gave that rate, the dump's own replaces it. The satellite that the user `named`
    tells E1 from B1C if nothing else does.
    """
    dump, is_old = _load(path)
    prn, samples, phase, i, q, cn0, chip_rates, *_ = dump
    if len(prn) < 3 or not np.any(np.diff(samples) > 0):
        warn(f"{path} is empty: that channel tracked nothing")
        return []
    chip_rate, seconds = float(np.median(chip_rates)), _record_seconds(dump)
    codes = _codes(dump, chip_rate, seconds)
    if codes == [_E1, _B1C]:
        code = _e1_or_b1c(dump, seconds, samp_rate, named)
        if not code and not is_old:  # the old releases had no B1C
            names = f"E{prn[-1]:02.0f} or C{prn[-1]:02.0f}"
            raise ValueError(
                f"{path} does not show whether it is of {names}; say so with {spelled('prn')}"
            )
        codes = [code or _E1]
    if chip_rate and not codes:
        warn(f"{path} is left out: no signal known here has {chip_rate:g} chips a second")
        return []
    rate = _own_rate(dump, codes, samp_rate, seconds) if chip_rate else samp_rate
    if rate is None:
        raise ValueError(
            f"{path} counts time in samples, and their rate is unknown; give {spelled('rate')}"
        )
    if samp_rate and rate != samp_rate:
        counts = f"the receiver counts {rate / 1e6:g} MS/s, not {samp_rate / 1e6:g}"
        if rate_is_given:
            warn(f"{counts}; leave out {spelled('rate')}")
            rate = samp_rate
        else:
            warn(f"{counts}, so it resamples; its own rate is used")
    if not codes and abs(np.nanmean(_shortest_steps(samples)) / rate / _E1.period - 1) < 0.01:
        codes = [_E1]
    if np.spacing(np.float32(np.abs(phase).max())) >= 1:
        warn(f"{path} holds phase as float32, in steps of 1 rad or more; slips may be false")

    times, power = samples / rate, np.square(np.hypot(i, q))
    ends, losses = _arc_ends(times, phase, prn)
    arcs = []
    for first, end in zip([0, *ends], [*ends, len(times)], strict=True):
        candidates = _candidates(int(prn[first]), codes)
        if prn[first] and not candidates:
            raise ValueError(f"{path} has PRN {prn[first]:g}, which {codes[0].row.name} has not")
        which = candidates[0] if candidates else LoggedSignal(None, None, None)
        if len(candidates) > 1 and which.band:
            which = LoggedSignal(None, None, None)
        arcs.append(
            Arc(
                which.satellite,
                times[first:end],
                phase[first:end],
                (-1.0,),
                power[first:end],
                float(np.median(cn0[first:end])),
                ends_in_loss=end in losses,
                band=which.band,
                signal=which.signal,
                candidates=candidates if len(candidates) > 1 else (),
                carrier=band_frequency(which.band) if which.band else None,
            )
        )
    return arcs
