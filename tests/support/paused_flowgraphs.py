"""A flowgraph that can be locked or stopped at a known sample, however slow the machine is.

A leg is the stream between two breaks. The feed gives one leg at each start or unlock() and then
pauses, so GNU Radio has none of it in its buffers to drop.
"""

import threading
import time

import numpy as np
import pmt
from gnuradio import gr

PATIENCE = 60  # seconds, which only a failing test waits for


def wait_until(condition, what):
    give_up = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < give_up, f"gave up waiting for {what}"
        time.sleep(0.002)


def wait_for_end(flowgraph):
    waiter = threading.Thread(target=flowgraph.wait, daemon=True)
    waiter.start()
    waiter.join(PATIENCE)
    assert not waiter.is_alive(), "the flowgraph did not end"


def lock_and_unlock(flowgraph):
    flowgraph.lock()
    flowgraph.unlock()


def stop(flowgraph):
    flowgraph.stop()
    wait_for_end(flowgraph)


def stop_and_start(flowgraph):
    stop(flowgraph)
    flowgraph.start()


def numbered(first, count):
    """Samples that carry their own number, exactly, and inside a radio's full scale."""
    high, low = np.divmod(np.arange(first, first + count), 1021)
    return ((high + 1) / 4096 + 1j * (low + 1) / 2048).astype(np.complex64)


class Feed(gr.sync_block):
    """Gives the arrays `legs`, with a tag on each of the samples `tagged` of every leg. After the
    last it ends, unless it is `endless`."""

    def __init__(self, legs, tagged=(), endless=False):
        super().__init__("feed", None, [np.complex64])
        self.legs, self.tagged, self.endless = legs, np.array(tagged, int), endless
        self.leg, self.key = -1, pmt.intern("number")

    def start(self):
        self.leg += 1
        return True

    def work(self, inputs, outputs):
        first = self.nitems_written(0)
        piece = self.legs[self.leg][first : first + len(outputs[0])]
        if len(piece) == 0 and self.leg == len(self.legs) - 1 and not self.endless:
            return -1
        outputs[0][: len(piece)] = piece
        for offset in self.tagged[(first <= self.tagged) & (self.tagged < first + len(piece))]:
            self.add_item_tag(0, int(offset), self.key, pmt.from_long(int(offset)))
        return len(piece)


class Product(gr.sync_block):
    """GNU Radio's own multiplier would keep the last few samples back, to align its vectors."""

    def __init__(self):
        super().__init__("product", [np.complex64] * 2, [np.complex64])

    def work(self, inputs, outputs):
        outputs[0][:] = inputs[0] * inputs[1]
        return len(outputs[0])


class Recorder(gr.sync_block):
    """Joins its inputs, as an adder would. It keeps each leg's samples, and the tags of input 0."""

    def __init__(self, inputs=1):
        super().__init__("recorder", [np.complex64] * inputs, None)
        self.inputs, self.pieces, self.tags = inputs, [], []

    def start(self):
        self.pieces.append([np.empty((self.inputs, 0), np.complex64)])
        self.tags.append([])
        return True

    def work(self, inputs, outputs):
        count = len(inputs[0])
        self.pieces[-1].append(np.array(inputs))
        for tag in self.get_tags_in_window(0, 0, count):
            self.tags[-1].append((tag.offset, pmt.to_python(tag.value)))
        return count

    def samples(self, leg):
        """A row for each input."""
        return np.concatenate(self.pieces[leg], axis=1)

    def wait_for(self, count):
        wait_until(lambda: self.nitems_read(0) >= count, f"{count} samples")
