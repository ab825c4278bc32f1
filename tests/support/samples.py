"""Noise, and files of I/Q samples."""

import numpy as np


def noise(n, seed=0, rms=1.0):
    pairs = np.random.default_rng(seed).standard_normal(2 * n, dtype=np.float32)
    return pairs.view(np.complex64) * np.float32(rms / np.sqrt(2))


def read_iq(path, dtype=np.int16):
    return np.fromfile(path, dtype).astype(np.float64).view(complex)


def write_iq(path, x, dtype=np.int16):
    np.round(np.asarray(x, complex).view(float)).astype(dtype).tofile(path)
    return read_iq(path, dtype)
