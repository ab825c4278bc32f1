"""Composites of GPS signals whose every part is known, for tests and benchmarks."""

import tempfile

import numpy as np
from gnuradio import blocks, gr, scint
from scipy import signal

from support.samples import noise

# PRN: Doppler in Hz, delay in s.
SKY = {3: (-3210.0, 0.0712345), 11: (1475.0, 0.0680021), 22: (9990.0, 0.0790777)}


def through(*chain, x=None, n=None, buffer=None):
    """As flowgraphs.run, by way of files: vector sinks are too slow for seconds of samples."""
    with tempfile.TemporaryDirectory() as folder:
        flowgraph, sink = gr.top_block(), blocks.file_sink(gr.sizeof_gr_complex, f"{folder}/y")
        if x is None:
            chain = (*chain, blocks.head(gr.sizeof_gr_complex, n))
        else:
            x.astype(np.complex64, copy=False).tofile(f"{folder}/x")
            chain = (blocks.file_source(gr.sizeof_gr_complex, f"{folder}/x"), *chain)
        flowgraph.connect(*chain, sink)
        flowgraph.run(*[buffer] * bool(buffer))
        sink.close()
        return np.fromfile(f"{folder}/y", np.complex64)


def satellites(rate, seconds, sky=SKY):
    n = round(rate * seconds)
    return {
        prn: through(scint.gps_source(rate, prn, doppler, delay=delay), n=n)
        for prn, (doppler, delay) in sky.items()
    }


def accelerated(rate, seconds, cycles):
    """PRN 7 with the carrier phase cycles(t), and its code following."""
    t = np.arange(round(rate * seconds)) / rate
    phase = cycles(t)
    chips = through(scint.gps_source(1.023e6, 7), n=round(1.024e6 * seconds)).real
    return chips[(t * 1.023e6 + phase / 1540 + 0.3).astype(int)] * np.exp(
        2j * np.pi * phase
    ).astype(np.complex64)


def composite(parts, rate, cn0=45, seed=0):
    total = noise(len(next(iter(parts.values()))), seed, np.sqrt(rate / 10 ** (cn0 / 10)))
    for part in parts.values():
        total += part  # in place: fresh memory costs more than the sum does
    return total


def band_limited(x, rate, bandwidth):
    return signal.oaconvolve(
        x, signal.firwin(65, bandwidth / 2, fs=rate).astype(np.float32), "same"
    )


def correlations(x, replica, rate):
    """Over 20 ms, scaled so that the replica itself gives 1."""
    length = round(0.02 * rate)
    products = (x * replica.conj())[: len(x) // length * length].reshape(-1, length)
    return products.mean(axis=1) / np.mean(np.abs(replica[:length]) ** 2)


def errors_db(y, x, parts, histories, rate, start=3.0, replicas=None):
    """For each satellite, the error against fading the parts apart, from `start` seconds on."""
    first = round(start * rate)
    error = y[first:] - x[first:]
    for prn, z in histories.items():
        error -= (z[first:] - 1) * parts[prn][first:]
    return {
        prn: 10
        * np.log10(np.mean(np.abs(correlations(error, part[first : len(x)], rate)) ** 2) + 1e-30)
        for prn, part in (replicas or parts).items()
    }


def fading_error_db(x, parts, rate, prns, start=3.0, **options):
    """The worst satellite's error at S4 = 1."""
    block = scint.gps_channel(rate, prns, 1, 0.5, **options)
    histories = {prn: scint.generate(1, 0.5, len(x) / rate, rate, stream=prn) for prn in prns}
    return max(errors_db(through(block, x=x), x, parts, histories, rate, start).values())
