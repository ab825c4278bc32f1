"""The blocks inside the scope that take z out of the flowgraph."""

from collections.abc import Sequence

import numpy as np
import pmt
from gnuradio import gr

from ..._base.bands import carrier_label
from ..._base.signals import KNOWN_SIGNALS
from ..._base.types import Complexes
from .traces import Traces, decimation


class StreamSink(gr.sync_block):
    """Takes z streams that `keep_one_in_n` has thinned."""

    def __init__(self, traces: Traces, names: Sequence[str]) -> None:
        super().__init__("scope_streams", [np.complex64] * len(names), None)
        self._traces, self._names = traces, names
        self._rate_changed_at, self._items_since = 0.0, 0
        self._sample_period = self._step = 1.0

    def expect(self, samp_rate: float) -> int:
        """Set the rate before thinning, and return the n to thin by."""
        n = decimation(samp_rate)
        self._rate_changed_at += self._items_since * self._step
        self._items_since = 0
        self._sample_period, self._step = 1 / samp_rate, n / samp_rate
        return n

    def work(self, input_items: list[Complexes], output_items: list[Complexes]) -> int:
        count = len(input_items[0])
        # From the count, as a running sum would be rounded by how the scheduler cut the stream.
        ends = self._rate_changed_at + self._step * (self._items_since + np.arange(1, count + 1))
        self._items_since += count
        # keep_one_in_n keeps the last sample of each n.
        time = ends - self._sample_period
        for name, z in zip(self._names, input_items, strict=True):
            self._traces.add(name, time, z.copy())
        return count


class SatelliteSink(gr.basic_block):
    """Takes the messages of the z port of `gnss_channel` or `gps_channel`."""

    def __init__(self, traces: Traces) -> None:
        super().__init__("scope_satellites", None, None)
        self._traces = traces
        self._has_warned = False
        self.message_port_register_in(pmt.intern("z"))
        self.set_msg_handler(pmt.intern("z"), self.receive)

    def receive(self, message: object) -> None:
        try:
            name, start, rate, z = _parse(message)
        except Exception:  # whatever pmt raises would end the thread of this block
            if not self._has_warned:
                gr.logger("scope").warn(
                    "ignoring messages that are not a dict of time, rate, prn and z: "
                    "connect the scope to the z port of gnss_channel or gps_channel"
                )
            self._has_warned = True
            return
        kept = np.arange(0, len(z), decimation(rate))
        self._traces.add(name, start + kept / rate, z[kept])


def _needs_naming(satellite: str, signal: str) -> bool:
    """A stream can hold several signals of a satellite. Its first on L1 or L5 goes without name."""
    own = [row for row in KNOWN_SIGNALS if satellite.startswith(row.system)]
    first = {carrier_label(row.carrier): row.name for row in reversed(own)}
    return signal in {row.name for row in own} - {first.get("L1"), first.get("L5")}


def _parse(message: object) -> tuple[str, float, float, Complexes]:
    def field(key: str) -> object:
        return pmt.dict_ref(message, pmt.intern(key), pmt.PMT_NIL)

    start, rate = pmt.to_double(field("time")), pmt.to_double(field("rate"))
    z = np.array(pmt.c32vector_elements(field("z")), np.complex64)
    if not (0 <= start <= 1e10 and 1e-3 <= rate <= 1e10 and len(z)):
        raise ValueError("time, rate or z is out of range")
    if pmt.is_symbol(field("satellite")):
        name = pmt.symbol_to_string(field("satellite"))
        signal = pmt.symbol_to_string(field("signal")) if pmt.is_symbol(field("signal")) else ""
        return f"{name} {signal}" if _needs_naming(name, signal) else name, start, rate, z
    return f"G{pmt.to_long(field('prn')):02}", start, rate, z
