"""A NumPy correlator that has only the chips in common with the engine."""

from itertools import islice, pairwise

import numpy as np
from scipy import fft

from support.codes import parts, row, signs

REACH = 3  # chips
CHANCE_DB = 8  # noise alone passes its mean by this much at one lag in 500


def waveforms(satellite, signal):
    """Each code in half chips."""
    shapes = {"E1": [[1, -1]] * 2, "B1C": [[1, -1]] * 2, "L2C": [[1, 1, 0, 0], [0, 0, 1, 1]]}
    return [
        np.repeat(signs(part.code), 2) * np.resize(np.float32(shape), 2 * len(part.code))
        for part, shape in zip(
            parts(satellite, signal), shapes.get(signal, [[1, 1]] * 2), strict=False
        )
    ]


def code_start(x, code, step):
    """In samples, by a search of every lag."""
    n = round(len(code) / step)
    replica = fft.fft(code[(np.arange(n) * step).astype(int) % len(code)], 2 * n).conj()
    starts = np.round(np.arange(min(12, len(x) // n - 2)) * len(code) / step).astype(int)
    power = sum(np.abs(fft.ifft(fft.fft(x[s : s + 2 * n]) * replica)[:n]) ** 2 for s in starts)
    return int(power.argmax())


def correlate(x, code, step, start, period, reach, skip=0, count=None):
    """A row for each whole period, and a column for each sample of lag."""
    edges = np.ceil(np.arange(start, len(x) - reach - 1, period / step)).astype(int)
    rows = []
    for begin, end in islice(pairwise(edges), count):
        if begin >= reach:
            index = ((np.arange(begin, end) - start) * step).astype(int) + skip * period
            replica = code.take(index, mode="wrap").astype(np.complex64)
            rows.append(np.correlate(x[begin - reach : end + reach], replica))
    return np.array(rows, complex)


def symbols_and_phase(prompts):
    """Unit phasors. Squaring takes the symbols off, and a parabola follows what remains."""
    k = np.arange(len(prompts))
    turn = 2 * np.pi * fft.fftfreq(1 << 14)[np.abs(fft.fft(prompts**2, 1 << 14)).argmax()]
    squares = prompts**2 * np.exp(-1j * turn * k)
    wander = np.polyval(np.polyfit(k, np.angle(squares / squares.sum()), 2), k)
    carrier = np.exp(0.5j * (turn * k + np.angle(squares.sum()) + wander))
    return carrier * np.sign((prompts / carrier).real)


def what_is_left(x, y, rate, frequency, satellite, signal, doppler):
    """For each code: the most in y at any lag within reach, and the measurement's noise, both in
    dB against the peak in x. `doppler` need only be near: the signal is looked for in x."""
    carrier, chip_rate = row(signal)
    step, reach = 2 * chip_rate * (1 + doppler / carrier) / rate, int(REACH * rate / chip_rate) + 1
    cycles = np.arange(len(x)) * ((carrier - frequency + doppler) / rate) % 1
    mixer = np.exp(np.complex64(-2j * np.pi) * cycles.astype(np.float32))
    x, y, codes = x * mixer, y * mixer, waveforms(satellite, signal)
    start, period = code_start(x, codes[0], step), len(codes[0])
    results = []
    for code in codes:
        skip = max(
            range(len(code) // period),  # L2C's long code is 75 of its short one
            key=lambda each: np.abs(correlate(x, code, step, start, period, 0, each, 2)).sum(),
        )
        before, after = (correlate(each, code, step, start, period, reach, skip) for each in (x, y))
        wipe = symbols_and_phase(before[:, reach]).conj()[:, None]
        peak, after = np.abs((before * wipe).mean(axis=0)).max(), after * wipe
        left, noise = (
            np.abs(after.mean(axis=0)).max(),
            np.sqrt(after.var(axis=0).mean() / len(after)),
        )
        results.append((20 * np.log10(left / peak), 20 * np.log10(noise / peak)))
    return results
