"""A made-up receiver with known faults, and writers for its log in each format."""

import gzip
from collections import namedtuple
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
from gnuradio import scint
from gnuradio.scint._base.arrays import resample
from gnuradio.scint.formats.histories.array_files import write_npz
from gnuradio.scint.formats.histories.history import History, Series

L1, L5 = 1575.42e6, 1176.45e6
WEEK_START = datetime(2024, 3, 31)  # of GPS week 2308
# `cycles` grows with range, as in RINEX, and is NaN in an outage. `flags` are RINEX's.
Observed = namedtuple("Observed", "satellite carrier cycles cn0 flags")


def fading(satellite, duration, seed=0, s4=0.9, tau0=0.5):
    """z at 1000 Hz, as `replay` makes it of the 100 Hz that `write_truth` stores."""
    stream = scint._native.Satellite(satellite).stream
    return resample(scint.generate(s4, tau0, duration, seed=seed, stream=stream), 100, 1000)


def write_truth(path, series, **parameters):
    """`series` has z at 1000 Hz for each satellite and band."""
    listed = [
        Series(z[::10], scint._native.Satellite(name), band) for (name, band), z in series.items()
    ]
    with open(path, "wb") as file:
        write_npz(file, History(100.0, listed, parameters))


def wandering_clock(times, rng, size=0.3):
    """In cycles at L1: white and random-walk frequency noise. 0.3 is 2e-10 in a second."""
    steps = np.diff(times, prepend=times[0])
    white, walk = rng.normal(0, size * np.sqrt(steps), (2, len(times)))
    return np.cumsum(white + steps * np.cumsum(walk) / 3)


def observe(satellite, z, times, rng, clock=0.0, slips=None, outages=(), carrier=L1, cn0=45.0):
    """`slips` has a size in cycles for each time, and `outages` each one's start and end."""
    at = np.clip(np.round(1000 * times).astype(int), 0, len(z) - 1)
    doppler, rate = rng.uniform(-3500, 3500), rng.uniform(-0.4, 0.4)
    cycles = 1.1e8 + (doppler * times + rate * times**2 + clock) * carrier / L1
    cycles -= np.unwrap(np.angle(z.astype(complex)))[at] / (2 * np.pi)
    cycles += rng.normal(0, 0.012, len(times))
    for time, size in (slips or {}).items():
        cycles[times >= time] += size
    for start, end in outages:
        cycles[times >= start] += rng.uniform(-500, 500)
        cycles[(times >= start) & (times < end)] = np.nan
    level = np.maximum(cn0 + 20 * np.log10(np.abs(z[at])) + rng.normal(0, 0.3, len(times)), 1)
    return Observed(satellite, carrier, cycles, level, np.zeros(len(times), int))


def _line(text, label):
    return f"{text:60}{label}"


def _field(value, flag=0):
    return " " * 16 if np.isnan(value) else f"{value:14.3f}{flag or ' '} "


def rinex_text(times, signals, version=3.04):
    """`times` are of the week. A satellite with no phase has no record."""
    old = version < 3
    codes = [f"{kind}{band[: 1 if old else 2]}" for band in ("1C", "5Q") for kind in "CLS"]
    lines = [_line(f"{version:9.2f}{'':11}{'OBSERVATION DATA':20}M", "RINEX VERSION / TYPE")]
    if old:
        lines += [_line("     6" + "".join(f"{x:>6}" for x in codes), "# / TYPES OF OBSERV")]
    for system in [] if old else sorted({each.satellite[0] for each in signals}):
        lines += [_line(f"{system}    6 {' '.join(codes)}", "SYS / # / OBS TYPES")]
    lines += [_line("", "END OF HEADER")]
    for row, time in enumerate(times):
        records = {}
        for each in signals:
            if np.isfinite(each.cycles[row]):
                fields = records.setdefault(each.satellite, [" " * 48] * 2)
                phase = _field(each.cycles[row], each.flags[row])
                fields[each.carrier != L1] = _field(2e7) + phase + _field(each.cn0[row])
        at = WEEK_START + timedelta(seconds=float(time))
        stamp = f"{at:%m %d %H %M}{at.second + at.microsecond / 1e6:11.7f}  0{len(records):3}"
        if old:
            names = "".join(records)
            lines += [f" {at:%y} {stamp}{names[:36]}"]
            lines += [" " * 32 + names[k : k + 36] for k in range(36, len(names), 36)]
            for record in map("".join, records.values()):
                lines += [record[:80].rstrip(), record[80:].rstrip()]
        else:
            lines += [f"> {at:%Y} {stamp}"]
            lines += [(name + "".join(fields)).rstrip() for name, fields in records.items()]
    return "\n".join(lines) + "\n"


def table_text(times, signals, style):
    """Each style has its own way with an outage: 0.0, a blank level, or no row."""
    header = {
        "ublox": "rcvTow,gnssId,svId,cpMes,cno",
        "dated": "Time;Satellite;Carrier phase (m);C/N0 (dB-Hz)",
        "plain": "t,prn,phase",
    }
    lines = [header[style]]
    for row, time in enumerate(times):
        for name, carrier, all_cycles, cn0, _ in signals:
            cycles, lost = np.nan_to_num(all_cycles[row]), np.isnan(all_cycles[row])
            if style == "ublox":
                system = "GSEC".index(name[0])
                lines += [
                    f"{time % 604800:.3f},{system},{int(name[1:])},{cycles:.3f},{cn0[row]:.0f}"
                ]
            elif style == "dated":
                stamp = (WEEK_START + timedelta(seconds=float(time))).isoformat(" ", "milliseconds")
                metres, level = (cycles or 1e8) * 299792458 / carrier, f"{cn0[row]:.1f}"
                lines += [f"{stamp};{name};{metres:.4f};{'' if lost else level}".replace(".", ",")]
            elif not lost:
                lines += [f"{time:.3f},{name},{-360 * cycles:.1f}"]
    return "\n".join(lines) + "\n"


def write_log(kind, times, signals):
    """Returns the file's name."""
    if not kind.startswith("rinex"):
        Path("log.csv").write_text(table_text(times, signals, kind))
        return "log.csv"
    text = rinex_text(times, signals, {"rinex2": 2.11, "rinex3": 3.04, "rinex4": 4.01}[kind])
    name = {"rinex2": "log0910.24o", "rinex3": "log.obs", "rinex4": "log_MO.rnx.gz"}[kind]
    Path(name).write_bytes(gzip.compress(text.encode(), 1) if "gz" in name else text.encode())
    return name


def dump_bytes(times, observed, rate, chip_rate=1.023e6, very_early=0.0, size=96):
    """GNSS-SDR's .dat, laid out as `log_data` in its dll_pll_veml_tracking.cc writes it."""
    kind = [("VE", "<f4"), ("E,P,L,VL", "<4f4"), ("I", "<f4"), ("Q", "<f4"), ("count", "<u8")]
    kind += [("phase", "<f4"), ("doppler", "<2f4"), ("chips", "<f4"), ("errors", "<5f4")]
    kind += [("cn0", "<f4"), ("lock,aux1", "<2f4"), ("aux2", "<f8"), ("prn", "<u4")]
    kind += [("tow", "<u8"), ("week", "<u4")] if size == 108 else []
    kept = np.isfinite(observed.cycles)
    records = np.zeros(np.count_nonzero(kept), kind)
    records["VE"], records["chips"], records["cn0"] = very_early, chip_rate, 44
    records["I"], records["count"] = 10 ** (observed.cn0[kept] / 20), np.round(times[kept] * rate)
    records["phase"] = 2 * np.pi * (observed.cycles[kept] - observed.cycles[kept][0])
    records["prn"] = int(observed.satellite[1:])
    if size == 108:
        records["tow"], records["week"] = 93924000 + 1000 * times[kept], 2308
    return records.tobytes()
