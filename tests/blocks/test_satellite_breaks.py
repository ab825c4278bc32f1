"""What a lock(), a stop or an insertion does to the fading and the log of a satellite block."""

import numpy as np
import pytest
from gnuradio import gr, scint

from support.engine_runs import decibels, window_errors
from support.gps_composites import composite, satellites
from support.paused_flowgraphs import (
    Feed,
    Recorder,
    lock_and_unlock,
    stop,
    stop_and_start,
    wait_for_end,
    wait_until,
)

RATE = 2e6
HELD = round(0.037 * RATE)


def run_legs(block, legs, interrupt=lock_and_unlock, endless=False):
    """The last leg's output. An endless stream is stopped, as a radio's is."""
    flowgraph, feed, recorder = gr.top_block(), Feed(legs, endless=endless), Recorder()
    for each in (feed, block):  # Python is slow to take small pieces
        each.set_min_output_buffer(0, 2**18)
    flowgraph.connect(feed, block, recorder)
    flowgraph.start()
    try:
        for leg in legs[:-1]:
            recorder.wait_for(len(leg) - HELD)
            interrupt(flowgraph)
        if endless:
            recorder.wait_for(len(legs[-1]) - HELD)
        else:
            wait_for_end(flowgraph)
    finally:
        stop(flowgraph)
    return recorder.samples(-1)[0]


def silence(*seconds):
    return [np.zeros(round(each * RATE), np.complex64) for each in seconds]


def warnings(capfd):
    return [line for line in "".join(capfd.readouterr()).splitlines() if " FADED after" in line]


def test_after_unlock_the_fading_lands_on_its_satellite(capfd):
    parts = satellites(RATE, 2, {3: (-3210.0, 0.0712345)})
    x, block = composite(parts, RATE), scint.gnss_channel(RATE, ["G03"], 1, 1)
    block.set_replay("G03", np.full(10, 1j), 1)
    y = run_legs(block, [x[:100_003]] * 5 + [x])
    assert len(y) == len(x)
    assert decibels(window_errors(y, x, parts, {3: 1j}, RATE, 1.5)[3]) < -30
    # Five locks came before the search could end. One is reported, and blames no setting.
    (warning,) = warnings(capfd)
    assert "stopped or locked before" in warning and "check" not in warning


@pytest.mark.parametrize("interrupt", [lock_and_unlock, stop_and_start])
def test_early_breaks_leave_the_warning_for_the_end_of_the_input(capfd, interrupt):
    run_legs(scint.gps_channel(RATE, [5], 1, 1), silence(0.05, 0.05, 0.1), interrupt)
    _, last = warnings(capfd)
    assert "G05 is NOT FADED after 0.1 s: it has not been found; check" in last


def test_early_breaks_leave_the_warning_for_a_later_stop(capfd):
    run_legs(scint.gnss_channel(RATE, "all", 1, 1), silence(0.05, 0.05, 1.1), endless=True)
    early, last = warnings(capfd)
    assert "NOTHING IS FADED" in early and "check" not in early
    assert "NOTHING IS FADED after 1.1 s: no satellite has been found; check" in last


def test_breaks_neither_repeat_the_warning_nor_use_up_the_one_at_five_seconds(capfd):
    run_legs(scint.gps_channel(RATE, [5], 1, 1), silence(0.05, 1.2, 0.05, 0.05, 4, 0.05))
    _, later, overdue = warnings(capfd)
    assert "G05 is NOT FADED after 1.2 s: it has not been found" in later
    assert "G05 is NOT FADED after 5.0 s: it has not been found" in overdue


def test_a_second_path_on_a_buffer_that_was_there_before_stalls_and_says_so(capfd):
    flowgraph, feed = gr.top_block(), Feed(silence(0.001, 0.2, 0.2))
    earlier, joined, printed = Recorder(), Recorder(2), []

    def has_stalled():
        printed.extend(capfd.readouterr())
        return "has stalled" in "".join(printed)

    flowgraph.connect(feed, earlier)
    flowgraph.start()
    try:
        earlier.wait_for(2000)
        flowgraph.lock()
        flowgraph.disconnect(feed, earlier)
        flowgraph.connect(feed, scint.gnss_channel(RATE, ["G01"], 1, 1), joined)
        flowgraph.connect(feed, (joined, 1))
        flowgraph.unlock()
        wait_until(has_stalled, "the message")
        assert "second output" in "".join(printed)
        stop_and_start(flowgraph)  # the manual's other remedy
        wait_for_end(flowgraph)
    finally:
        stop(flowgraph)
    assert joined.samples(-1).shape == (2, 400_000)
