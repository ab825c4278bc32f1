"""Single satellites inside a composite, against fading them before they are mixed."""

import itertools
import time
from pathlib import Path

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, scint

from support.commands import python
from support.flowgraphs import post
from support.gps_composites import (
    SKY,
    accelerated,
    composite,
    correlations,
    errors_db,
    fading_error_db,
    satellites,
    through,
)
from support.samples import noise

RATE = 2.6e6


@pytest.fixture(scope="module")
def sky():
    parts = satellites(RATE, 8)
    return parts, composite(parts, RATE)


def applied(y, x, part):
    """z in 20 ms steps, as a receiver would see it with the noise taken away."""
    return 1 + correlations(y - x, part, RATE)


def test_listed_satellites_fade_by_their_own_streams_and_the_rest_stays(sky):
    parts, x = sky
    block = scint.gps_channel(RATE, [3, 22], [1, 0.8], [0.5, 0.8], seed=9)
    y = through(block, x=x)
    histories = {
        3: scint.generate(1, 0.5, 8, RATE, 9, 3),
        22: scint.generate(0.8, 0.8, 8, RATE, 9, 22),
    }
    errors = errors_db(y, x, parts, histories, RATE)
    assert max(errors.values()) < -30 and errors[11] < -50
    assert len(y) == len(x) and 0 < np.argmax(y != x) / RATE < 0.5
    assert np.abs(np.diff(applied(y, x, parts[3])[:150])).max() < 0.3  # glides in
    for status in block.status():
        assert status["locked"] and status["doppler"] == pytest.approx(SKY[status["prn"]][0], abs=1)
        assert status["cn0"] == pytest.approx(45, abs=1)


def test_buffer_size_changes_no_bit(sky):
    x = sky[1][:5_500_123]
    whole, cut = (
        through(scint.gps_channel(RATE, [11, 5], 1, 0.5), x=x, buffer=b) for b in (None, 257)
    )
    assert whole.tobytes() == cut.tobytes() != x.tobytes()


@pytest.mark.parametrize(
    ("rate", "doppler"),
    [
        (2e6, -10_000),
        (2.046e6, 0),
        (2.046e6, 100),
        (2.046e6, 5000),
        (4.092e6, -1000),
        (2631579.0, 10_000),
        (8.184e6, 9000),
        (25e6, 2345),
    ],
)
def test_rates_and_dopplers(rate, doppler):
    parts = satellites(rate, 6 if rate < 8e6 else 4, {7: (doppler, 0.0555)})
    x, block = composite(parts, rate), scint.gps_channel(rate, [7], 1, 0.5)
    # The error scales with |z - 1|^2. Hold that at its mean for S4 = 1: these runs are too short
    # for a fading z to average out.
    block.set_replay(7, np.full(10, 1j), 1)
    z = np.broadcast_to(np.complex64(1j), len(x))
    assert errors_db(through(block, x=x), x, parts, {7: z}, rate)[7] < -30


def test_a_doppler_ramp_at_a_stated_intermediate_frequency():
    rate, offset = 4e6, -912_345.6
    part = accelerated(rate, 6, lambda t: 3000 * t + 10 * t**2 / 2)
    parts = {
        7: part * np.exp(2j * np.pi * offset / rate * np.arange(len(part))).astype(np.complex64)
    }
    assert (
        fading_error_db(composite(parts, rate), parts, rate, [7], intermediate_frequency=offset)
        < -30
    )


def test_a_wider_loop_follows_a_shaking_receiver():
    parts = {7: accelerated(RATE, 5, lambda t: 500 * t + 0.5 * np.sin(2 * np.pi * t))}
    x = composite(parts, RATE, cn0=50)
    narrow, wide = (fading_error_db(x, parts, RATE, [7], bandwidth=b) for b in (3, 40))
    assert wide < -25 and narrow > -10


def test_noise_and_other_satellites_are_never_taken_for_one(sky):
    lone = sky[0][3][:7_000_000]
    for x in (noise(4_000_000), lone, np.zeros(500_000, np.complex64)):
        block = scint.gps_channel(RATE, [prn for prn in range(1, 33) if prn != 3], 1, 0.5)
        assert through(block, x=x).tobytes() == x.tobytes()
        assert all(np.isnan(status["doppler"]) for status in block.status())


def test_a_lost_satellite_leaves_no_ghost_and_is_found_again(sky):
    parts, x = sky
    x = x.copy()
    gone = slice(round(3.0 * RATE), round(3.5 * RATE))
    x[gone] -= parts[11][gone]
    x[round(2.7 * RATE)] = np.nan
    block, log = scint.gps_channel(RATE, [11], 1, 0.5), blocks.message_debug()
    x.tofile("x")
    flowgraph = gr.top_block()
    flowgraph.connect(blocks.file_source(8, "x"), block, blocks.file_sink(8, "y"))
    flowgraph.msg_connect(block, "status", log, "store")
    flowgraph.run()
    y = np.fromfile("y", np.complex64)
    assert np.sum(np.isnan(y)) == 1
    assert np.array_equal(y[gone][round(0.02 * RATE) :], x[gone][round(0.02 * RATE) :])
    assert (
        errors_db(y, x, parts, {11: scint.generate(1, 0.5, 8, RATE, stream=11)}, RATE, 7)[11] < -25
    )
    messages = [pmt.to_python(log.get_message(k)) for k in range(log.num_messages())]
    states = [{"locked": False}, *messages]
    changes = [b["time"] for a, b in itertools.pairwise(states) if a["locked"] != b["locked"]]
    assert len(changes) == 3 and 3 < changes[1] < 3.05 and changes[2] < 3.5 + 3
    keys = {"time", "prn", "satellite", "signal", "locked", "cn0", "doppler", "error_db"}
    assert set(messages[0]) == keys and len(messages) >= 8


def test_output_is_less_than_40_ms_behind_a_source_that_pauses():
    printed = python("""
import time; from support.prelude import *
reader, writer = os.pipe()
sink, flowgraph = blocks.vector_sink_c(), gr.top_block()
flowgraph.connect(blocks.file_descriptor_source(8, reader), scint.gps_channel(2e6, [1], 1, 1), sink)
flowgraph.start()
os.write(writer, noise(200_000).tobytes())
while len(sink.data()) < 200_000 - 0.04 * 2e6:
    time.sleep(0.01)
os.close(writer); flowgraph.wait(); print(len(sink.data()))
""")
    assert printed.split()[-1] == "200000"


def test_a_second_path_from_the_input_does_not_deadlock():
    source, difference, sink = (
        blocks.vector_source_c(noise(400_000)),
        blocks.sub_cc(),
        blocks.vector_sink_c(),
    )
    flowgraph = gr.top_block()
    flowgraph.connect(source, scint.gps_channel(RATE, [1], 1, 1), difference, sink)
    flowgraph.connect(source, (difference, 1))
    flowgraph.run()
    assert np.array_equal(sink.data(), np.zeros(400_000))


def test_lock_and_unlock_while_tracking():
    block, flowgraph = scint.gps_channel(RATE, [9], 1, 0.5), gr.top_block()
    flowgraph.connect(scint.gps_source(RATE, 9, 700), block, blocks.null_sink(8))
    flowgraph.start()
    for _ in range(3):
        while not block.status()[0]["locked"]:
            time.sleep(0.005)
        flowgraph.lock()
        flowgraph.unlock()
        time.sleep(0.01)
    while not (status := block.status()[0])["locked"]:
        time.sleep(0.005)
    flowgraph.stop()
    flowgraph.wait()
    assert status["doppler"] == pytest.approx(700, abs=1)


def test_a_restarted_flowgraph_acquires_again_and_keeps_its_time(sky):
    parts, x = sky
    block, cut = scint.gps_channel(RATE, [3], 1, 0.5), 5_000_777
    y = np.r_[through(block, x=x[:cut]), through(block, x=x[cut:])]
    assert errors_db(y, x, parts, {3: scint.generate(1, 0.5, 8, RATE, stream=3)}, RATE, 5)[3] < -30


def test_commands_profiles_and_histories_go_to_one_prn(sky):
    parts, x = sky
    block = scint.gps_channel(RATE, [3, 11, 22], 0, 0.5)
    references = {
        3: scint.source(RATE, 0, 0.5, stream=3),
        11: scint.source(RATE, 0, 0.5, stream=11),
    }
    block.schedule(3.5, s4=1, prn=3)
    references[3].schedule(3.5, s4=1)
    post(block, {"prn": 3, "tau0": 0.2, "offset": round(6 * RATE)})
    references[3].schedule(6, tau0=0.2)
    post(block, {"prn": 4, "s4": 1})
    record = scint.generate(0.9, 0.3, 9, rate=50, seed=1)
    block.set_replay(22, record, 50)
    Path("p.csv").write_text("PRN;time;s4;tau0\nG11;3;0;1\nG11;5;0,9;0,4\n")
    with pytest.warns(UserWarning, match=r"nothing for G\d\d"):
        scint.follow_profile(block, "p.csv")
    references[11].set_profile([3, 5], [0, 0.9], [1, 0.4])

    histories = {prn: through(source, n=len(x)) for prn, source in references.items()}
    histories[22] = through(scint.replay(RATE, record, 50), x=np.ones(len(x)))
    assert max(errors_db(through(block, x=x), x, parts, histories, RATE).values()) < -30
    assert block.s4()[:2] == [1, 0.9] and np.isnan(block.s4()[2])
    with pytest.raises(ValueError, match="before the first sample"):
        block.set_replay(3, record, 50)


@pytest.mark.parametrize(
    ("bad", "name"),
    [
        ({"samp_rate": 1e6}, "samp_rate"),
        ({"prns": []}, "prns"),
        ({"prns": [1, 1]}, "listed once"),
        ({"prns": [33]}, "prn"),
        ({"s4": [1, 1, 1]}, "s4 must have one value"),
        ({"tau0": [0]}, "tau0"),
        ({"bandwidth": 0.5}, "bandwidth"),
        ({"bandwidth": -1}, "bandwidth"),
        ({"bandwidth": 51}, "bandwidth"),
        ({"intermediate_frequency": 2e6}, "intermediate_frequency"),
    ],
)
def test_bad_values_are_refused_by_name(bad, name):
    with pytest.raises(ValueError, match=name):
        scint.gps_channel(**{"samp_rate": RATE, "prns": [1, 2], "s4": [1], "tau0": [1], **bad})


def test_a_refused_setter_changes_no_satellite():
    block = scint.gps_channel(RATE, [1, 2], 0.5, 1)
    with pytest.raises(ValueError, match="s4"):
        block.set_s4([0.1, 7])
    assert block.s4() == [0.5, 0.5]
