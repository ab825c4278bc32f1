"""A whole made-up receiver under a real geometry, which may move and have a poor clock."""

from typing import NamedTuple

import numpy as np
from scipy import signal

from support.phase_logs import L1, Observed, fading, write_log, write_truth

WAVELENGTH = 299792458 / L1
START = 180020.37  # the time of week at the stream's first sample


def lines_of_sight(count, times, rng):
    """East, north and up for each satellite and time. They turn as fast as real ones."""
    azimuth = 2 * np.pi * (np.arange(count) + rng.uniform(0, 1, count)) / count
    elevation = np.arcsin(rng.uniform(0.15, 0.98, count))
    heading = rng.uniform(0, 2 * np.pi, count)
    azimuth = azimuth[:, None] + 1.4e-4 * np.cos(heading)[:, None] * times
    elevation = elevation[:, None] + 1.4e-4 * np.sin(heading)[:, None] * times
    level = np.cos(elevation)
    return np.stack([level * np.sin(azimuth), level * np.cos(azimuth), np.sin(elevation)], -1)


def _smooth_noise(seconds, hertz, rng):
    """At 100 Hz, with a standard deviation of 1 and nothing much above `hertz`."""
    noise = rng.normal(size=round(100 * (seconds + 4 / hertz)))
    smooth = signal.sosfilt(signal.butter(3, hertz, fs=100, output="sos"), noise)
    return smooth[-round(100 * seconds) :] / np.sqrt(hertz / 48)


def path(kind, seconds, rng):
    """East, north and up in metres, at 100 Hz."""
    t = np.arange(round(100 * seconds)) / 100
    speeds = np.zeros((3, len(t)))
    if kind == "sway":  # 1.2 m/s with a period of 25 s
        speeds[:2] = 1.2 * np.sin(2 * np.pi * t / 25 + np.array([[0], [1]]))
    elif kind in ("walk", "car", "starts"):
        size, hertz = (1, 0.15) if kind == "walk" else (8, 0.04)
        speeds[:2] = [size * _smooth_noise(seconds, hertz, rng) for _ in range(2)]
        speeds[2] = size / 20 * _smooth_noise(seconds, hertz, rng)
        speeds *= np.clip((t - 0.7 * seconds) / 8, 0, 1) ** 2 if kind == "starts" else 1
    elif kind == "bump":  # the antenna is moved by 30 cm, once
        speeds[0] = 0.6 * (np.abs(t - 0.5 * seconds - 0.2) < 0.25)
    return np.cumsum(speeds, axis=1).T / 100


def crystal(seconds, hertz, rng):
    """In cycles at L1 and at 100 Hz. Its rate wanders by `hertz` from second to second."""
    return (
        np.cumsum(
            hertz * (_smooth_noise(seconds, 0.4, rng) + 3 * _smooth_noise(seconds, 0.01, rng))
        )
        / 100
    )


class Receiver(NamedTuple):
    times: np.ndarray
    signals: list
    z: dict
    slips: dict  # the times of each satellite's

    def log(self, kind="rinex3"):
        if self.z:
            write_truth("truth.npz", {(name, "L1"): z for name, z in self.z.items()})
        return write_log(kind, self.times + START, self.signals)


def receiver(seed, count=8, rate=1, seconds=120, motion=None, hertz=1.5, quiet=0, s4=0.9, slips=2):
    """The last `quiet` of `count` satellites are not faded, and each other slips `slips` times."""
    rng = np.random.default_rng(seed)
    times = np.arange(0.63, seconds - 0.01, 1 / rate)
    at = np.round(100 * times).astype(int)
    sight = lines_of_sight(count, times, rng)
    shared = (
        crystal(seconds, hertz, rng)[at]
        - np.sum(sight * path(motion, seconds, rng)[at], -1) / WAVELENGTH
    )
    made = Receiver(times, [], {}, {})
    for index in range(count):
        name, z = f"G{index + 1:02}", np.ones(len(times), complex)
        cycles = 1.1e8 + rng.uniform(-3500, 3500) * times + rng.uniform(-0.4, 0.4) * times**2
        cycles += shared[index] + rng.normal(0, 0.008, len(times))
        made.slips[name] = []
        if index < count - quiet:
            made.z[name] = whole = fading(name, seconds, seed, s4)
            z = whole[10 * at]
            cycles -= np.unwrap(np.angle(whole.astype(complex)))[10 * at] / (2 * np.pi)
            moments = rng.choice(np.arange(6, seconds - 4, 3), slips, replace=False)
            made.slips[name] = sorted(moments + rng.uniform(0, 1, slips))
        for time in made.slips[name]:
            cycles[times > time] += rng.choice([-1, -0.5, 0.5, 1])
        level = np.maximum(44 + 20 * np.log10(np.abs(z)) + rng.normal(0, 0.3, len(times)), 1)
        made.signals.append(Observed(name, L1, cycles, level, np.zeros(len(times), int)))
    return made
