"""Recordings of many satellites, made by C++ blocks."""

from typing import NamedTuple

import numpy as np
from gnuradio import blocks, gr, scint

from support.samples import noise

L1, L5 = 1575.42e6, 1176.45e6


class Sky(NamedTuple):
    title: str
    rate: float
    frequency: float
    signals: dict  # by satellite
    seconds: float

    def options(self):
        return f"--format ci8 --rate {self.rate} --frequency {self.frequency}"

    def write(self, path, seconds=None):
        """As int8, at 45 dB-Hz."""
        flowgraph, total, random = gr.top_block(), blocks.add_cc(), np.random.default_rng(0)
        for port, (name, signal) in enumerate(self.signals.items()):
            doppler = random.uniform(-4000, 4000) * self.frequency / L1
            delay = random.uniform(0.066, 0.09)
            source = scint.gnss_source(self.rate, name, signal, doppler, delay=delay)
            flowgraph.connect(source, (total, port))
        sink = blocks.file_sink(gr.sizeof_char, path)
        flowgraph.connect(
            total,
            blocks.head(gr.sizeof_gr_complex, round(self.rate * (seconds or self.seconds))),
            scint.thermal_noise(self.rate, 45),
            blocks.complex_to_interleaved_char(False, 25 / np.sqrt(self.rate / 10**4.5)),
            sink,
        )
        flowgraph.run()
        sink.close()


def first(count, **signals):
    return {
        f"{system}{number:02}": signal
        for system, signal in signals.items()
        for number in range(19, 19 + count)
    }


GPS = Sky("12 GPS at 2.6 MS/s", 2.6e6, L1, first(12, G="L1CA"), 30)
SYSTEMS = Sky("24 of 3 systems at 5 MS/s", 5e6, L1, first(8, G="L1CA", E="E1", C="B1C"), 10)
WIDE = Sky("16 L5 and E5a at 25 MS/s", 25e6, L5, first(8, G="L5", E="E5a"), 5)
SNAPSHOT = SYSTEMS._replace(rate=4e6, seconds=0.5)


def write_loop(path, sky):
    """One second of floats that can be repeated without a seam. The codes must then have no
    Doppler, so the carriers get only a few hertz. That makes a satellite no cheaper to follow."""
    n, total = round(sky.rate), 0
    random = np.random.default_rng(0)
    for k, (name, signal) in enumerate(sky.signals.items()):
        flowgraph, sink = gr.top_block(), blocks.file_sink(gr.sizeof_gr_complex, path)
        flowgraph.connect(
            scint.gnss_source(sky.rate, name, signal),
            blocks.head(gr.sizeof_gr_complex, n),
            blocks.rotator_cc(2 * np.pi * (k - len(sky.signals) // 2) / n),
            sink,
        )
        flowgraph.run()
        sink.close()
        # Turned round and not delayed, so that the seam lies between two symbols.
        total += np.roll(np.fromfile(path, np.complex64), random.integers(n))
    (total + noise(n, rms=np.sqrt(sky.rate / 10**4.5))).tofile(path)
