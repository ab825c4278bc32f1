"""One table of what GNU Radio's scheduler may do to a block, which every block must bear.

Each case is judged on the samples: output n belongs to input n, and none is lost or added.
"""

import numpy as np
import pytest
from gnuradio import blocks, gr, scint

from support.gps_composites import through
from support.paused_flowgraphs import (
    Feed,
    Product,
    Recorder,
    lock_and_unlock,
    numbered,
    stop,
    stop_and_start,
    wait_for_end,
    wait_until,
)

RATE = 2e6
LEG = 10_007  # more than a buffer holds by default, and no whole number of milliseconds
LEGS = 3
HELD = round(0.037 * RATE)  # the most that the manual lets a satellite block hold back
LARGE = 2**18  # samples in a large buffer, which is more than a satellite block asks for
SPAN = LEGS * (LEG + LARGE)  # enough of a source whose buffer is dropped at each break


def is_close(y, expected):
    """Neighbouring samples of numbered() differ by 5e-4, and float32 rounds at 1e-7."""
    return len(y) == len(expected) and np.allclose(y, expected, rtol=0, atol=1e-5)


class Through:
    """A block with an input and an output. `expect(x, n)` is what the output `port` holds for the
    input x, if that is the block's samples n."""

    def __init__(self, block, expect, port=0, held=0):
        self.block, self.expect, self.port, self.held = block, expect, port, held
        self.leg = held + LEG

    def connect(self, flowgraph, feed, recorder):
        flowgraph.connect(feed, self.block)
        flowgraph.connect((self.block, self.port), recorder)
        if self.port:
            flowgraph.connect(self.block, blocks.null_sink(gr.sizeof_gr_complex))

    def wait_for(self, count):
        """For a block that the recorder cannot speak for."""

    def judge(self, xs, ys):
        for leg, (x, y) in enumerate(zip(xs, ys, strict=True)):
            assert is_close(y, self.expect(x[: len(y)], slice(leg * LEG, (leg + 1) * LEG))), leg


class Source(Through):
    """Its output, which must be `signal`, is multiplied by the feed."""

    def __init__(self, block, signal):
        super().__init__(block, None)
        self.signal, self.product = signal, Product()

    def connect(self, flowgraph, feed, recorder):
        flowgraph.connect(feed, self.product, recorder)
        flowgraph.connect(self.block, (self.product, 1))

    def judge(self, xs, ys):
        """At a break GNU Radio drops what waits in the source's buffer, and no more may be lost."""
        first, dropped = 0, 0
        for x, y in zip(xs, ys, strict=True):
            starts = np.arange(first, first + dropped + 1)
            for n in range(0, len(y), 101):
                starts = starts[np.abs(self.signal[starts + n] * x[n] - y[n]) < 1e-5]
            assert len(starts) == 1 and is_close(y, x * self.signal[starts[0] :][: len(x)])
            first, dropped = starts[0] + len(x), max(self.block.min_output_buffer(0), 8192)


class Sink(Through):
    """A block with no output. The recorder gets the feed itself."""

    def __init__(self, block):
        super().__init__(block, None)

    def connect(self, flowgraph, feed, recorder):
        flowgraph.connect(feed, self.block)
        flowgraph.connect(feed, recorder)


class Monitor(Sink):
    """Its one window spans all the legs, so it reports only if every sample came, and once."""

    def __init__(self):
        super().__init__(scint.monitor(RATE, LEGS * LEG / RATE))

    def wait_for(self, count):
        wait_until(lambda: self.block.nitems_read(0) == count, "the monitor")

    def judge(self, xs, ys):
        power = np.abs(np.concatenate(xs).astype(complex)) ** 2
        assert self.block.s4() == pytest.approx(power.std() / power.mean(), rel=1e-9)


class Scope(Sink):
    """At this rate it keeps every hundredth sample, and its span holds all the legs."""

    def __init__(self):
        super().__init__(scint.scope(1e4, span=300))
        self.seen = 0

    def kept(self):
        traces = self.block._traces.window()[1]
        return traces["z"].z if traces else []

    def wait_for(self, count):
        self.seen += count
        thinning = self.block._decimators[0]
        wait_until(lambda: thinning.nitems_read(0) == count, "the scope's input")
        wait_until(lambda: len(self.kept()) == self.seen // 100, "the scope's points")

    def judge(self, xs, ys):
        assert np.array_equal(self.kept(), np.concatenate(xs)[99::100])


def model():
    """So fast that each sample has a z of its own."""
    return scint.generate(1, 1e-3, SPAN / RATE, RATE)


def channel(port):
    z = model()
    return Through(scint.channel(RATE, 1, 1e-3), lambda x, n: z[n] * (1 if port else x), port)


def replay(port):
    """Cubic interpolation keeps a straight line straight."""
    z = 1j + 8 * np.arange(SPAN) / RATE
    block = scint.replay(RATE, 1j + 8 * np.arange(1000) / 100, 100)
    return Through(block, lambda x, n: z[n] * (1 if port else x), port)


def thermal_noise():
    added = through(scint.thermal_noise(RATE, 70), x=np.zeros(LEGS * LEG))
    return Through(scint.thermal_noise(RATE, 70), lambda x, n: x + added[n])


def signal_source(make):
    return Source(make(), through(make(), n=SPAN))


def satellite_channel(block, port):
    """The input holds no satellite, and so passes as it is."""
    return Through(block, lambda x, n: x, port, HELD)


# A name with ":1" stands for the block's optional second output.
BLOCKS = {
    "channel": lambda: channel(0),
    "channel:1": lambda: channel(1),
    "source": lambda: Source(scint.source(RATE, 1, 1e-3), model()),
    "replay": lambda: replay(0),
    "replay:1": lambda: replay(1),
    "gnss_channel": lambda: satellite_channel(scint.gnss_channel(RATE, ["G01"], 1, 1), 0),
    "gnss_channel:1": lambda: satellite_channel(scint.gnss_channel(RATE, ["G01"], 1, 1), 1),
    "gps_channel": lambda: satellite_channel(scint.gps_channel(RATE, [1], 1, 1), 0),
    "gps_channel:1": lambda: satellite_channel(scint.gps_channel(RATE, [1], 1, 1), 1),
    "gps_source": lambda: signal_source(lambda: scint.gps_source(RATE, 1, 1234.5)),
    "gnss_source": lambda: signal_source(lambda: scint.gnss_source(RATE, "G01", "L2C", 1234.5)),
    "thermal_noise": thermal_noise,
    "limiter": lambda: Through(scint.limiter(6), lambda x, n: x * 10 ** (-6 / 20)),
    "monitor": Monitor,
    "scope": Scope,
}


def small_buffers(block):
    block.set_max_noutput_items(257)
    for port in range(block.output_signature().max_streams()):
        block.set_max_output_buffer(port, 512)


def large_buffers(block):
    for port in range(block.output_signature().max_streams()):
        block.set_min_output_buffer(port, LARGE)


LOCKS, STOPS, BOTH = [lock_and_unlock] * 2, [stop_and_start] * 2, [lock_and_unlock, stop_and_start]
# The breaks between the legs, and what else is done to the flowgraph.
CASES = {
    "lock and unlock": {"breaks": LOCKS},
    "stop and start again": {"breaks": STOPS},
    "insertion while running": {"breaks": BOTH, "inserted": True},
    "a second path": {"breaks": BOTH, "second_path": True},
    "tags": {"breaks": BOTH, "tags": True},
    "small buffers": {"breaks": BOTH, "size": small_buffers},
    "large buffers": {"breaks": BOTH, "size": large_buffers},
}


def drive(flowgraph, subject, breaks, inserted=False, second_path=False, tags=False, size=None):
    length = subject.leg
    xs = [numbered(leg * length, length) for leg in range(LEGS)]
    tagged = [0, 0, 1, *range(1999, length, 2000), length - 1] * tags
    feed = Feed([numbered(0, 10_001)] * inserted + xs, tagged)
    recorder = Recorder(2 if second_path else 1)
    for block in (feed, subject.block):
        if size and not isinstance(block, gr.hier_block2):
            size(block)

    if inserted:
        earlier = Recorder()
        flowgraph.connect(feed, earlier)
        flowgraph.start()
        earlier.wait_for(10_001)
        flowgraph.lock()
        flowgraph.disconnect(feed, earlier)
    subject.connect(flowgraph, feed, recorder)
    if second_path:
        flowgraph.connect(feed, (recorder, 1))
    (flowgraph.unlock if inserted else flowgraph.start)()

    for interrupt in breaks:
        recorder.wait_for(LEG)
        subject.wait_for(length)
        interrupt(flowgraph)
    wait_for_end(flowgraph)

    ys = [recorder.samples(leg)[0] for leg in range(LEGS)]
    assert len(ys[-1]) == length and all(LEG <= len(y) <= length for y in ys)
    subject.judge(xs, ys)
    for leg, y in enumerate(ys):
        assert recorder.tags[leg] == [(offset, offset) for offset in tagged if offset < len(y)]
        if second_path:
            assert np.array_equal(recorder.samples(leg)[1], xs[leg][: len(y)])


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("name", BLOCKS)
def test_length_and_alignment_hold(name, case):
    flowgraph, subject = gr.top_block(), BLOCKS[name]()
    try:
        drive(flowgraph, subject, **CASES[case])
    finally:
        stop(flowgraph)


def test_the_table_names_every_block():
    exported = {name: getattr(scint, name) for name in scint.__all__} | vars(scint._native)
    kinds = gr.gr_python.basic_block, gr.hier_block2, gr.basic_block, gr.sync_block
    names = {
        name
        for name, each in exported.items()
        if isinstance(each, type) and issubclass(each, kinds)
    }
    assert names == {name.partition(":")[0] for name in BLOCKS}
