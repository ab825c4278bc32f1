"""The satellite engine's two modes behind one face, and the error of what comes out."""

import tempfile
from typing import NamedTuple

import numpy as np
import pmt
from gnuradio import blocks, gr, scint
from gnuradio.scint import _native

L1 = 1575.42e6
WINDOW, GLIDE = 0.02, 1.0  # in s: a correlation, and the fading's start after a lock
MODES = ("recording", "block")


class Report(NamedTuple):
    switches: list  # the times of lock, loss, lock and so on
    error_db: float
    doppler: float


class Outcome(NamedTuple):
    y: np.ndarray
    found: dict  # a Report for each satellite that was ever locked


def turned(names):
    """A constant z for each. The error scales with |z - 1|^2, and a short run of a fading z does
    not average that out, so it is held at 2, its mean at S4 = 1."""
    return {name: (1j, -1j)[k % 2] for k, name in enumerate(names)}


def recording(x, rate, z, frequency=L1, bandwidth=0, search_all=False, piece=1 << 18):
    """As `apply` does it. z maps names to a constant, or to None for the model at S4 = 1."""
    named = None if search_all else [_native.Satellite(name) for name in z]
    signals = _native.signals_in_band(rate, frequency, named)

    def sampler(signal):
        value = z.get(str(signal.satellite))
        if value is None:
            return _native.ZSampler(rate, 1, 0.5, 0, signal.stream)
        return _native.ZSampler.replaying(rate, np.full(100, value, np.complex64), 1, False)

    samplers, are_named = list(map(sampler, signals)), [not search_all] * len(signals)
    engine = _native.SatelliteEngine(rate, frequency, signals, samplers, are_named, bandwidth)
    pipeline = _native.Pipeline(engine, "cf32", "cf32", False, 0, 0, 0)
    given, y = x.astype(np.complex64, copy=False).view(np.uint8), bytearray()
    for start in range(0, len(given), piece):
        y += pipeline.process(given[start : start + piece])
    y += pipeline.finish()
    found = {
        str(signal.satellite): Report(status.switches, status.error_db, status.doppler)
        for signal, status in zip(signals, engine.statuses(), strict=True)
        if status.switches
    }
    return Outcome(np.frombuffer(y, np.complex64), found)


def stream(channel, x):
    """The block's output and its status messages."""
    with tempfile.TemporaryDirectory() as folder:
        x.astype(np.complex64, copy=False).tofile(f"{folder}/x")
        flowgraph, log = gr.top_block(), blocks.message_debug()
        sink = blocks.file_sink(8, f"{folder}/y")
        flowgraph.connect(blocks.file_source(8, f"{folder}/x"), channel, sink)
        flowgraph.msg_connect(channel, "status", log, "store")
        flowgraph.run()
        sink.close()
        messages = [pmt.to_python(log.get_message(k)) for k in range(log.num_messages())]
        return np.fromfile(f"{folder}/y", np.complex64), messages


def block(x, rate, z, frequency=L1, bandwidth=0, search_all=False):
    """As recording(), through gnss_channel."""
    names = "all" if search_all else list(z)
    channel = scint.gnss_channel(rate, names, 1, 0.5, frequency=frequency, bandwidth=bandwidth)
    for name, value in z.items():
        if value is not None:
            channel.set_replay(name, np.full(100, value), 1)
    y, messages = stream(channel, x)
    switches = {each["satellite"]: [] for each in messages}
    for each in messages:
        if each["locked"] != len(switches[each["satellite"]]) % 2:
            switches[each["satellite"]].append(each["time"])
    found = {
        each["satellite"]: Report(switches[each["satellite"]], each["error_db"], each["doppler"])
        for each in channel.status()
        if switches.get(each["satellite"])
    }
    return Outcome(y, found)


def fade(mode, *arguments, **options):
    return {"recording": recording, "block": block}[mode](*arguments, **options)


def windows(length, rate, start=0.0):
    n = round(WINDOW * rate)
    return [slice(first, first + n) for first in range(round(start * rate), length - n + 1, n)]


def window_errors(y, x, parts, z, rate, start=0.0):
    """For each part, how far its correlation in each 20 ms is from that of fading the parts
    before they are mixed: squared, and as a share of its power. z holds constants or arrays."""
    squares = {name: [] for name in parts}
    for here in windows(len(x), rate, start):
        error = y[here] - x[here]
        for name, value in z.items():
            error -= (
                np.complex64((value[here] if np.ndim(value) else value) - 1) * parts[name][here]
            )
        for name, part in parts.items():
            power = np.vdot(part[here], part[here]).real
            squares[name].append(abs(np.vdot(part[here], error) / power) ** 2 if power else np.nan)
    return {name: np.array(each) for name, each in squares.items()}


def decibels(squares):
    return 10 * np.log10(np.mean(squares) + 1e-30)
