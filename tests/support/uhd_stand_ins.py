"""Stand-ins for gr-uhd's two blocks, with their signatures and their rules for starting.

The source reads ./received and the sink writes ./sent, both cf32, and each rounds to its wire
format. The device argument chooses a model: an N200 by default, `type=b200` or `type=x4xx`. Nothing
here constructs a real device.
"""

import sys
import threading
import time
import types

import gnuradio
import numpy as np
from gnuradio import blocks, gr
from gnuradio.uhd import stream_args, time_spec

MASTER_CLOCKS = {"": 100e6, "type=x4xx": 245.76e6, "type=b200": None}  # a B200's follows the rate
FREQUENCIES = (70e6, 6e9)
TIME_NOW = 1234.5  # the device's clock does not start with the flowgraph
SETUP_TIME = 0.2  # how long start() may take to reach the device
IN_HAND = 0.04  # what a transmitter needs queued at its start, to outlast a busy host's time slices
WIRE_SCALES = {"": 32767, "sc16": 32767, "sc12": 2047, "sc8": 127}  # the integer for 1.0
PATIENCE = 20  # seconds by the host's clock, which only a failing test waits for


class FrontEnd:
    def __init__(self, device_addr, args, antennas):
        assert isinstance(args, stream_args) and args.cpu_format == "fc32" and args.channels == [0]
        self.clock, self.antennas = MASTER_CLOCKS[device_addr.strip(",")], antennas
        self.rate, self.frequency, self.gain, self.start_time = 1e6, 2.45e9, 0.7, None
        self.wire_format = args.otw_format

    def over_the_wire(self, samples):
        scale = WIRE_SCALES[self.wire_format]
        return (np.round(samples * np.complex128(scale)) / scale).astype(np.complex64)

    def set_samp_rate(self, rate):
        """UHD takes the nearest rate that it can do, and only logs that."""
        self.rate = self.clock / max(round(self.clock / rate), 4) if self.clock else rate

    def get_samp_rate(self):
        return self.rate

    def set_center_freq(self, freq, chan=0):
        assert chan == 0
        self.frequency = float(np.clip(freq, *FREQUENCIES))

    def get_center_freq(self, chan=0):
        return self.frequency

    def set_antenna(self, ant, chan=0):
        assert ant in self.antennas and chan == 0

    def set_normalized_gain(self, norm_gain, chan=0):
        assert 0 <= norm_gain <= 1 and chan == 0
        self.gain = norm_gain

    def get_time_now(self, mboard=0):
        return time_spec(TIME_NOW)

    def set_start_time(self, time):
        assert isinstance(time, time_spec)
        self.start_time = time.get_real_secs()

    def starts_at(self):
        """With one channel and no start time, gr-uhd streams at once."""
        return TIME_NOW + SETUP_TIME if self.start_time is None else self.start_time


class Reception(gr.sync_block):
    """Lets through only what has arrived in time for the transmitter's start, until the sink has
    its first sample. A flowgraph that holds back more than that would underflow."""

    def __init__(self, source):
        super().__init__("reception", [np.complex64], [np.complex64])
        self.source = source

    def work(self, input_items, output_items):
        count, sink = len(input_items[0]), Sink.last
        if not sink.is_fed.is_set():
            in_time = round((sink.lead() - IN_HAND) * self.source.rate) - self.nitems_read(0)
            if in_time > 0:
                count = min(count, in_time)
            elif not sink.is_fed.wait(PATIENCE):
                sink.faults.append("underflow")
                sink.is_fed.set()
        output_items[0][:count] = self.source.over_the_wire(input_items[0][:count])
        return count


class Source(FrontEnd, gr.hier_block2):
    last = None

    def __init__(self, device_addr, stream_args, issue_stream_cmd_on_start=True):
        ports = gr.io_signature(0, 0, 0), gr.io_signature(1, 1, gr.sizeof_gr_complex)
        gr.hier_block2.__init__(self, "usrp_source", *ports)
        FrontEnd.__init__(self, device_addr, stream_args, ["RX2", "TX/RX"])
        self.file = blocks.file_source(gr.sizeof_gr_complex, "received")
        self.reception = Reception(self)
        self.connect(self.file, self.reception, self)
        Source.last = self


class Sink(FrontEnd, gr.sync_block):
    """`faults` lists what a USRP would print as L, U and O."""

    last = None

    def __init__(self, device_addr, stream_args, tsb_tag_name=""):
        gr.sync_block.__init__(self, "usrp_sink", [np.complex64], None)
        FrontEnd.__init__(self, device_addr, stream_args, ["TX/RX"])
        assert tsb_tag_name == "", "with a length tag, the sink drops untagged samples"
        self.faults, self.is_fed = [], threading.Event()
        Sink.last = self

    def lead(self):
        return self.starts_at() - Source.last.starts_at()

    def work(self, input_items, output_items):
        self.is_fed.set()
        if self.nitems_read(0) == 0 and Source.last:
            self.wait_for_start(Source.last)
        with open("sent", "ab") as sent:
            self.over_the_wire(input_items[0]).tofile(sent)
        return len(input_items[0])

    def wait_for_start(self, source):
        """Takes nothing until its start, as the smallest FIFO would. The source cannot wait."""
        if min(self.starts_at(), source.starts_at()) < TIME_NOW + SETUP_TIME:
            self.faults.append("late")
        give_up = time.monotonic() + PATIENCE
        while source.reception.nitems_written(0) < self.lead() * source.rate:
            if time.monotonic() > give_up:
                self.faults.append("overflow")
                return
            time.sleep(0.01)


def install():
    """From here on, `gnuradio.uhd` has only what cannot reach a device."""
    uhd = types.ModuleType("gnuradio.uhd")
    uhd.usrp_source, uhd.usrp_sink = Source, Sink
    uhd.stream_args, uhd.time_spec = stream_args, time_spec
    gnuradio.uhd = sys.modules["gnuradio.uhd"] = uhd
