"""Skies whose every part is known, each with the error that the engine must stay under."""

from functools import partial
from typing import NamedTuple

import numpy as np
from gnuradio import scint

from support.codes import row
from support.engine_runs import GLIDE, L1, WINDOW, decibels, fade, turned, window_errors
from support.gps_composites import band_limited, composite, through
from support.samples import noise

RATE = 2.6e6
LIGHT = 299_792_458
BLOCK_ALLOWANCE_DB = 5  # the block cannot look as far ahead
# Name: Doppler in Hz, delay in s.
THREE = {"G03": (-3210.0, 0.0712345), "G11": (1475.0, 0.0680021), "G22": (3990.0, 0.0790777)}


class Scene(NamedTuple):
    x: np.ndarray
    parts: dict
    rate: float = RATE
    frequency: float = L1


def still(name, doppler, delay, seconds, rate=RATE, signal="L1CA"):
    source = scint.gnss_source(rate, name, signal, doppler, delay=delay)
    return through(source, n=round(rate * seconds))


def moving(name, nearer, delay, seconds, rate=RATE, signal="L1CA"):
    """From a satellite that has come nearer(t) metres, with code and carrier both following."""
    carrier, chip_rate = row(signal)
    # One sample for each level of the waveform. gnss_source sends BOC(6,1) from 14 MS/s.
    level_rate = chip_rate * ((24 if rate >= 14e6 else 2) if signal in ("E1", "B1C") else 1)
    levels = still(name, 0, 0, seconds + delay + 0.01, level_rate, signal)
    n, piece = round(rate * seconds), 500  # the range is straight within a piece
    out = np.empty((n // piece + 1, piece), np.complex64)
    t = np.arange(len(out) + 1) * piece / rate
    ahead, along = nearer(t) / LIGHT, np.arange(piece) / piece
    position, cycles = (t + delay + ahead) * level_rate, ahead * carrier
    for first in range(0, len(out), 64):
        rows, edges = slice(first, first + 64), slice(first, first + 65)
        index = position[edges][:-1, None] + np.diff(position[edges])[:, None] * along
        phase = cycles[edges][:-1, None] % 1 + np.diff(cycles[edges])[:, None] * along
        angle = (2 * np.pi * phase).astype(np.float32)
        out[rows].real, out[rows].imag = np.cos(angle), np.sin(angle)
        out[rows] *= levels[index.astype(int)]
    return out.ravel()[:n]


def shifted(x, hertz, rate):
    """As a tuner does it: the carrier moves, and the code does not."""
    angle = (2 * np.pi * (np.arange(len(x)) * (hertz / rate) % 1)).astype(np.float32)
    return x * (np.cos(angle) + np.complex64(1j) * np.sin(angle))


def sway(acceleration, hertz):
    omega = 2 * np.pi * hertz
    return lambda t: 100 * t + acceleration / omega**2 * np.sin(omega * t)


def in_steps(nearer):
    """As gps-sdr-sim moves: at a speed that changes only every 0.1 s."""
    knots = np.arange(3000) / 10
    return lambda t: np.interp(t, knots, nearer(knots))


def sky(seconds, satellites=THREE, cn0=45):
    parts = {name: still(name, *place, seconds) for name, place in satellites.items()}
    return Scene(composite(parts, RATE, cn0) if cn0 else sum(parts.values()), parts)


def crowded(seconds):
    random = np.random.default_rng(0)
    places = zip(random.uniform(-4000, 4000, 12), random.uniform(0.066, 0.086, 12), strict=True)
    return sky(seconds, {f"G{2 * k + 1:02}": each for k, each in enumerate(places)}, cn0=None)


def kilohertz_apart(seconds):
    return sky(seconds, {name: (1000.0 * k, THREE[name][1]) for k, name in enumerate(THREE, 1)})


def in_motion(paths, cn0, seconds):
    parts = {
        name: moving(name, path, THREE[name][1], seconds)
        for name, path in zip(THREE, paths, strict=False)
    }
    return Scene(composite(parts, RATE, cn0) if cn0 else sum(parts.values()), parts)


def filtered(seconds):
    """As a front end does it: filtered at a high rate, and then decimated."""
    wide = still("G11", *THREE["G11"], seconds, 3 * RATE)
    parts = {"G11": band_limited(wide, 3 * RATE, 2e6)[::3].copy()}
    hiss = noise(len(parts["G11"]), rms=np.sqrt(RATE / 10**4.5))
    return Scene(parts["G11"] + band_limited(hiss, RATE, 2e6), parts)


def mistuned(seconds):
    x, parts, *_ = sky(seconds, {name: THREE[name] for name in ("G03", "G22")})
    shift = partial(shifted, hertz=16e-6 * L1, rate=RATE)
    return Scene(shift(x), {name: shift(part) for name, part in parts.items()})


def one_signal(signal, system, rate, seconds):
    """Two satellites at 45 dB-Hz: the first is still, and the second sways at 3 m/s^2."""
    first, second = ("J02", "J07") if system == "J" else (f"{system}27", f"{system}30")
    parts = {
        first: still(first, -1830, 0.0712345, seconds, rate, signal),
        second: moving(second, sway(3, 1), 0.0080021, seconds, rate, signal),
    }
    return Scene(composite(parts, rate), parts, rate, row(signal)[0])


# A car on a circle of 100 m at 10 m/s, and a rocket at 5 g, each under two satellites.
CIRCLE = [in_steps(lambda t, k=k: 300 * k * t + 90 * np.sin(t / 10 + k)) for k in (1, -2)]
ROCKET = [in_steps(lambda t, a=a: 200 * t + a * t**2 / 2) for a in (49, -20)]
# 45 kHz either way, at the greatest acceleration that a low orbit has.
ORBIT = [in_steps(lambda t, k=k: k * 8560 * t - 9 * t**2 / 2) for k in (1, -1)]

# Name: make(seconds), and the target for a recording in dB.
GPS_SCENES = {
    "12 still, no noise": (crowded, -45),
    "circle, no noise": (partial(in_motion, CIRCLE, None), -40),
    "rocket, no noise": (partial(in_motion, ROCKET, None), -30),
    "low orbit, no noise": (partial(in_motion, ORBIT, None), -30),
    "still": (sky, -36),
    "sway 0.3 m/s^2": (partial(in_motion, [sway(0.3, 0.3)], 45), -28),
    "sway 3 m/s^2": (partial(in_motion, [sway(3, 1)], 45), -28),
    "2 MHz filter": (filtered, -30),
    "whole kHz apart": (kilohertz_apart, -35),
    "tuner 16 ppm off": (mistuned, -30),
}
SIGNAL_SCENES = {
    f"{system} {signal} {rate / 1e6:g} MS/s": (partial(one_signal, signal, system, rate), -30)
    for signal, system, rate in [
        ("L1CA", "G", 2.6e6),
        ("L1CA", "J", 2.6e6),
        ("L1CA", "S", 2.6e6),
        ("E1", "E", 4e6),
        ("E1", "E", 15e6),
        ("B1C", "C", 4e6),
        ("B1C", "C", 15e6),
        ("B1I", "C", 5e6),
        ("L2C", "G", 2.6e6),
        ("L5", "G", 12e6),
        ("E5a", "E", 12e6),
    ]
}


def target_db(name, mode):
    if name in SIGNAL_SCENES:
        return SIGNAL_SCENES[name][1]
    return GPS_SCENES[name][1] + (BLOCK_ALLOWANCE_DB if mode == "block" else 0)


class Verdict(NamedTuple):
    error_db: float
    estimate_db: float
    switches: list


def judge(mode, scene):
    """A Verdict for each satellite: from sample 0, or from the end of the block's glide."""
    x, parts, rate, frequency = scene
    z = turned(parts)
    y, found = fade(mode, x, rate, z, frequency)
    verdicts = {}
    for name, squares in window_errors(y, x, parts, z, rate).items():
        switches, estimate, _ = found.get(name, ([], np.nan, np.nan))
        if mode == "block" and switches:  # a late lock is judged on the last half second
            squares = squares[min(round((switches[0] + GLIDE) / WINDOW), len(squares) - 25) :]
        verdicts[name] = Verdict(decibels(squares), estimate, switches)
    return verdicts
