"""Streams as radios record them, and the error of a fade judged by the stored samples alone."""

from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from gnuradio import scint
from gnuradio.scint import _native
from scipy.signal import butter, sosfilt

from support.codes import row
from support.engine_runs import GLIDE, WINDOW, stream
from support.samples import noise
from support.scenes import shifted, still

SEED = 3
# Format: the type of its numbers, and the one that stands for 0.
STORAGE = {
    "cf32": (np.float32, 0),
    "rf32": (np.float32, 0),
    "ci8": (np.int8, 0),
    "ri8": (np.int8, 0),
    "cu8": (np.uint8, 127.5),
    "ru8": (np.uint8, 127.5),
    "ci16": (np.int16, 0),
    "cu16": (np.uint16, 32767.5),
    "ci32": (np.int32, 0),
}


class Sky(NamedTuple):
    """The satellite to fade, at unit power, and all else: another satellite and the noise."""

    direct: np.ndarray
    rest: np.ndarray
    rate: float
    name: str
    signal: str

    @property
    def rms(self):
        return np.float32(self.rest[:100_000].std())

    def cycles(self, hertz):
        return (np.arange(len(self.rest)) * (hertz / self.rate) % 1).astype(np.float32)

    def gate(self, hertz, duty):
        return self.cycles(hertz) < duty

    def tone(self, hertz, size):
        return shifted(np.full(len(self.rest), size * self.rms, np.float32), hertz, self.rate)

    def hiss(self, size):
        return noise(len(self.rest), 9, size * self.rms)


@lru_cache(maxsize=2)
def two_satellites(rate=2.6e6, seconds=2, signal="L1CA", system="G", cn0=45, seed=0):
    name, delays = f"{system}27", np.random.default_rng(seed).uniform(0, 0.1, 2)
    rest = still(f"{system}30", -2650, delays[0], seconds, rate, signal)
    rest += noise(len(rest), seed, np.sqrt(rate / 10 ** (cn0 / 10)))
    return Sky(still(name, 1320, delays[1], seconds, rate, signal), rest, rate, name, signal)


def real_error_db(sky, change, arrives, z, start=0.0):
    """At the worst of early, prompt and late, and scaled to the mean |z - 1|^2 at S4 = 1.
    `change` is y - x, and `arrives` all that x holds of the satellite."""
    n, half_chip = round(WINDOW * sky.rate), max(1, round(sky.rate / row(sky.signal)[1] / 2))
    part = slice(round(start / WINDOW) * n, len(change) // n * n)
    asked = (z[: len(change)] - 1) * arrives
    error = (change - asked)[part].reshape(-1, n)
    squares = []
    for lag in (-half_chip, 0, half_chip):
        codes = np.roll(sky.direct, lag)[part].reshape(-1, n)
        squares.append(np.mean([abs(np.vdot(*two) / n) ** 2 for two in zip(codes, error)]))  # noqa: B905
    return 10 * np.log10(max(squares) / (np.mean(abs(z[part][::100] - 1) ** 2) / 2))


def z_of(sky):
    frequency, names = row(sky.signal)[0], [_native.Satellite(sky.name)]
    number = _native.signals_in_band(sky.rate, frequency, names)[0].stream
    return scint.generate(1, 0.5, len(sky.rest) / sky.rate + 1e-4, sky.rate, SEED, number)


def store(numbers, form):
    """`numbers` are in steps of an integer format. Returns them as they were stored."""
    kind, zero = STORAGE[form]
    if kind is not np.float32:
        numbers = np.clip(np.rint(numbers + zero), np.iinfo(kind).min, np.iinfo(kind).max)
    numbers.astype(kind).tofile("x")
    return load("x", form)


def load(path, form):
    kind, zero = STORAGE[form]
    numbers = np.fromfile(path, kind).astype(np.float32) - np.float32(zero)
    return numbers.view(np.complex64) if form[0] == "c" else numbers


def apply(sky, form="cf32", **options):
    """From the file x to y. Returns the result, and y on the scale of x."""
    Path("y").unlink(missing_ok=True)
    options = {"frequency": row(sky.signal)[0], "sat": f"{sky.name}:1:0.5", "seed": SEED} | options
    result = scint.apply("x", "y", format=form, rate=sky.rate, **options)
    return result, load("y", form) / np.float32(10 ** (result.gain_db / 20))


class Verdict(NamedTuple):
    real_db: float
    said_db: float
    warnings: list


def judge(mode, sky, extra=0, arrives=None):
    """Of a stream of floats. The block is judged from the end of its glide."""
    arrives = sky.direct if arrives is None else arrives.astype(np.complex64)
    x = (arrives + sky.rest + extra).astype(np.complex64)
    if mode == "recording":
        x.tofile("x")
        result, y = apply(sky)
        said, warnings, start = result.satellites[0].error_db, result.warnings, 0
    else:
        channel = scint.gnss_channel(sky.rate, [sky.name], 1, 0.5, SEED, row(sky.signal)[0])
        y, messages = stream(channel, x)
        locks = [each["time"] for each in messages if each["locked"]]
        assert locks, "it was never locked"
        warnings = [each for each in messages if not each["locked"] and each["time"] > locks[0]]
        said, start = channel.status()[0]["error_db"], locks[0] + GLIDE
    return Verdict(real_error_db(sky, y - x, arrives, z_of(sky), start), said, warnings)


def dme(sky):
    """Pairs of Gaussian pulses 3.5 microseconds wide and 12 apart, from two beacons."""
    total = 0
    for pairs_a_second, hertz, size in ((2700, 1.55e6, 20), (1130, -0.45e6, 8)):
        microseconds = sky.cycles(pairs_a_second) * np.float32(1e6 / pairs_a_second)
        shape = sum(np.exp(-(((microseconds - at) / 2.1) ** 2)) for at in (8, 20))
        total = total + sky.tone(hertz, size) * shape
    return total


# Name: what is added to the stream, and the target for a recording in dB.
INTERFERENCE = {
    "radar": (lambda sky: sky.hiss(12) * sky.gate(930, 0.02), -28),
    "many strong pulses": (lambda sky: sky.hiss(40) * sky.gate(3100, 0.1), -28),
    "long bursts of noise": (lambda sky: sky.hiss(5) * sky.gate(110, 0.25), -28),
    "slow bursts of a tone": (lambda sky: sky.tone(-4.4e5, 2) * sky.gate(23, 0.5), -28),
    "quick bursts of a tone": (lambda sky: sky.tone(9e5, 8) * sky.gate(270, 0.2), -28),
    "pulses of a tone": (lambda sky: sky.tone(-3e5, 10) * sky.gate(1300, 0.45), -28),
    "a spur in the main lobe": (lambda sky: sky.tone(-77.7e3, 4), -30),
    "three spurs": (lambda s: s.tone(6.1e5, 50) + s.tone(-2e5, 3) + s.tone(1.1e6, 1), -30),
}


def with_echo(sky, size, samples, hertz):
    return sky.direct + np.roll(sky.direct, samples) * sky.tone(hertz, size / sky.rms)


def filtered(sky, order, share):
    return sosfilt(butter(order, share, output="sos"), sky.direct)


# Name: what arrives of the satellite. The engine does not fade these well.
SPOILED = {
    "an echo": lambda sky: with_echo(sky, 0.4, 1, 0.4),
    "a faint echo": lambda sky: with_echo(sky, -0.08, 2, 0),
    "a filter": lambda sky: filtered(sky, 4, 0.7),
    "a wide filter": lambda sky: filtered(sky, 3, 0.9),
}
