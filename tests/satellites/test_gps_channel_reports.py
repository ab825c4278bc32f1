"""What gps_channel gives out besides the faded stream: its input, its z, and its log."""

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, scint

from support.commands import python
from support.gps_composites import composite, correlations, satellites

RATE = 2.6e6


@pytest.mark.parametrize("buffer", [1000, 10**7])
def test_the_second_output_is_the_input_and_z_is_what_the_first_got(buffer):
    parts = satellites(RATE, 4)
    x = composite(parts, RATE)
    x.tofile("x")
    block, log = scint.gps_channel(RATE, [11, 5], 1, 0.5), blocks.message_debug()
    flowgraph, sinks = gr.top_block(), [blocks.file_sink(8, name) for name in ("y", "unfaded")]
    flowgraph.connect(blocks.file_source(8, "x"), block, sinks[0])
    flowgraph.connect((block, 1), sinks[1])
    flowgraph.msg_connect(block, "z", log, "store")
    flowgraph.run(buffer)
    assert np.array_equal(np.fromfile("unfaded", np.complex64), x)

    messages = [pmt.to_python(log.get_message(k)) for k in range(log.num_messages())]
    mine = [each for each in messages if each["prn"] == 11]
    assert [each["time"] for each in mine] == pytest.approx(np.arange(40) / 10)
    z = np.concatenate([each["z"] for each in mine])[1::2]  # the middle of each 20 ms
    seen = 1 + correlations(np.fromfile("y", np.complex64) - x, parts[11], RATE)
    assert np.mean(np.abs(seen - z) ** 2) < 1e-3 and np.abs(z - 1).max() > 0.5
    assert all(np.all(each["z"] == 1) for each in messages if each["prn"] == 5)


def test_an_absent_and_a_lost_satellite_are_logged_and_have_no_present_s4():
    printed = python("""
from support.gps_composites import *
parts = satellites(2.6e6, 3)
x = composite(parts, 2.6e6)
x[6_500_000:] -= parts[11][6_500_000:]
block = scint.gps_channel(2.6e6, [3, 11, 5], 0.9, 0.5)
through(block, x=x)
assert block.present_s4() == [0.9, 0, 0] and block.s4() == [0.9] * 3, block.present_s4()
""")
    assert "G11 was lost at 2.5" in printed and "G03" not in printed
    assert "G05 is NOT FADED after 3.0 s: it has not been found" in printed


def test_an_absent_satellite_is_logged_while_the_flowgraph_still_runs():
    printed = python("""
from support.gps_composites import *
through(scint.gps_source(2e6, 1), scint.gps_channel(2e6, [5], 1, 1), n=12_000_000)
""")
    assert printed.count("G05") == 1 and "G05 is NOT FADED after 5.0 s" in printed


def test_a_stall_is_logged_with_its_remedy_and_a_pause_is_not():
    printed = python("""
import time; from support.prelude import *
flowgraph, (reader, writer) = gr.top_block(), os.pipe()
stalling, paused = scint.gps_source(2.6e6, 1), blocks.file_descriptor_source(8, reader)
stalling.set_block_alias("stalling")
for source in (stalling, paused):
    difference = blocks.sub_cc()
    channel = scint.gps_channel(2.6e6, [1], 1, 1)
    flowgraph.connect(source, blocks.copy(8), channel, difference, blocks.null_sink(8))
    flowgraph.connect(source, (difference, 1))
flowgraph.start()
os.write(writer, bytes(8000))
time.sleep(4)
os._exit(0)
""")
    assert printed.count("has stalled") == 1
    assert "branches off after stalling" in printed and "second output" in printed
