"""Live control: setters, schedule, the cmd port and profiles."""

import time

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, scint
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate

from support.commands import python
from support.flowgraphs import post, run

RATE = 1000


def angle(s4):
    return np.arcsin(np.sqrt(1 - np.sqrt(1 - np.square(s4))))


def mix(theta, w):
    return np.cos(theta) + np.sin(theta) * w


def diffuse(duration, tau0=0.5):
    return scint.generate(1, tau0, duration, RATE)


@pytest.mark.parametrize(("ramp", "length"), [(None, 0.5), (2.0, 2.0)])
@pytest.mark.parametrize("message", [None, {"offset": 1234}, {"time": 1.234}])
def test_s4_glides_from_the_exact_sample(ramp, length, message):
    source = scint.source(RATE, 0, 0.5)
    if message:
        post(source, {"s4": 1} | message | ({"ramp": ramp} if ramp else {}))
    else:
        source.schedule(1.234, 1.0, 0.5, ramp)
    z, t = run(source, n=5000), np.arange(5000) / RATE
    assert np.flatnonzero(z != 1)[0] == 1235
    assert np.abs(z - mix(np.pi / 2 * np.clip((t - 1.234) / length, 0, 1), diffuse(5))).max() < 1e-5


def test_a_time_that_rounds_up_still_hits_its_sample():
    source = scint.source(2.6e6, 0, 0.5)
    source.schedule(0.07, s4=1, ramp=0)
    assert 0.07 * 2.6e6 > 182_000
    assert np.flatnonzero(run(source, n=183_000) != 1)[0] == 182_000


def test_tau0_changes_only_the_speed():
    source = scint.source(RATE, 1, 0.5)
    post(source, {"tau0": 0.25, "offset": 1000})
    z, w = run(source, n=2000), diffuse(3)
    assert np.abs(z - np.r_[w[:1000], w[1000::2]]).max() < 1e-5


def test_back_at_zero_the_stream_is_untouched():
    source = scint.source(RATE, 1, 0.5)
    source.schedule(1, s4=0)
    assert np.all(run(source, n=3000)[1500:] == 1)


def test_commands_run_by_time_and_then_by_arrival():
    source = scint.source(RATE, 0.5, 0.5)
    for when, s4 in [(2, 0.3), (1, 0.9), (2, 0.0)]:
        source.schedule(when, s4=s4, ramp=0)
    z = run(source, n=3000)
    assert np.abs(z[1000:2000] - mix(angle(0.9), diffuse(2)[1000:])).max() < 1e-5
    assert np.all(z[2000:] == 1)


@pytest.mark.parametrize(
    "act",
    [
        lambda block: block.set_s4(1),
        lambda block: block.schedule(0.1, s4=1),
        lambda block: post(block, {"s4": 1, "offset": 5}),
        lambda block: post(block, pmt.cons(pmt.intern("s4"), pmt.from_double(1))),
    ],
)
def test_setters_and_late_commands_act_at_once(act):
    channel = scint.channel(RATE, 0, 0.5)
    run(channel, x=np.ones(1000))
    act(channel)
    theta = np.pi / 2 * np.clip(np.arange(1000) / 500, 0, 1)
    assert np.abs(run(channel, x=np.ones(1000)) - mix(theta, diffuse(2)[1000:])).max() < 1e-5
    assert (channel.s4(), channel.tau0(), channel.samp_rate()) == (1, 0.5, RATE)


def test_a_new_sample_rate_keeps_the_history_and_the_schedule():
    changed, steady = scint.channel(RATE, 1, 0.5), scint.source(2 * RATE, 1, 0.5)
    for block in (changed, steady):
        block.schedule(1.5, s4=0.2)
    run(changed, x=np.ones(1000))
    changed.set_samp_rate(2 * RATE)
    assert np.abs(run(changed, x=np.ones(3000)) - run(steady, n=5000)[2000:]).max() < 1e-5


def test_a_refused_setter_changes_nothing():
    source = scint.source(RATE, 0.7, 0.5)
    for act in (
        lambda: source.set_s4(2),
        lambda: source.set_tau0(1e-4),
        lambda: source.set_samp_rate(1),
        lambda: source.schedule(1, 0.1, np.nan),
        lambda: source.schedule(-1, 0.1),
        lambda: source.schedule(1, 0.1, ramp=-1),
        lambda: source.set_profile([0, 0], [0, 1], [1, 1]),
        lambda: source.set_profile([0, 1], [0, 1], [1]),
    ):
        with pytest.raises(ValueError, match="must"):
            act()
    assert np.array_equal(run(source, n=3000), scint.generate(0.7, 0.5, 3, RATE))


def test_bad_messages_are_logged_and_change_nothing():
    printed = python("""
from support.prelude import *
source = scint.source(1000, 0.7, 0.5)
for message in [
    {"s4": 2}, {"s4": "high"}, {"s4": 0.1, "tau0": -1}, {"s4": 0.1, "speed": 1}, {"ramp": 1}, {},
    {"s4": 0.1, "offset": -1}, {"s4": 0.1, "offset": 1.5}, {"s4": float("nan")}, {"s4": 1j},
    {"s4": 0.1, "prn": 3}, "s4", 0.5, [1, 2], {3: 4},
    {"s4": 0.1, "time": -1}, {"s4": 0.1, "time": 1, "offset": 9},
    pmt.cons(pmt.intern("s4"), pmt.intern("0.5")),
    pmt.cons(pmt.PMT_NIL, pmt.make_u8vector(4, 0)),
]:
    post(source, message)
assert np.array_equal(run(source, n=3000), scint.generate(0.7, 0.5, 3, 1000))
""")
    assert printed.count("command ignored") == 19
    assert "not text; in a Message Edit Box, choose Double" in printed
    assert "s4 must be between 0 and 1, got 2" in printed


def test_the_queue_is_bounded_and_a_flood_stops_nothing():
    printed = python("""
from support.prelude import *
source = scint.source(1000, 0.7, 0.5)
for k in range(5000):
    post(source, {"s4": 0.1, "offset": 10**9 + k})
post(source, {"s4": 0, "ramp": 0})
assert np.all(run(source, n=3000) == 1)
""")
    assert printed.count("at most 4096 commands") == 5000 - 4096


commands = st.lists(
    st.tuples(st.floats(0, 2), st.floats(0, 1), st.floats(0.2, 5), st.none() | st.floats(0.2, 2)),
    max_size=8,
)


@given(commands, st.integers(1, 500))
def test_no_sequence_of_commands_jumps_or_depends_on_buffers_or_rate(sequence, buffer):
    def history(rate, buffer=None):
        source = scint.source(rate, 0.5, 1)
        for each in sequence:
            source.schedule(*each)
        return run(source, n=3 * rate, buffer=buffer)

    z = history(10_000)
    assert z.tobytes() == history(10_000, buffer).tobytes()
    assert np.abs(z[::100] - history(100)).max() < 1e-5
    # w moves at sqrt(2) beta / tau0 RMS and theta at most pi / 2 per 0.2 s: under 70 /s in all.
    assert np.abs(np.diff(z)).max() < 70 / 10_000


def test_a_profile_glides_in_angle_and_in_tau0():
    times, s4, tau0 = [1, 3, 4], [0.2, 1.0, 0.6], [1.0, 0.25, 2.0]
    source = scint.source(RATE, 0, 1)
    source.set_profile(times, s4, tau0)
    t = np.arange(600_000) / 1e5
    walked = integrate.cumulative_trapezoid(1 / np.interp(t, times, tau0), t, initial=0)[::100]
    knots = scint.generate(1, 1, 10, rate=256)
    w = np.interp(walked, np.arange(len(knots)) / 256, knots)
    expected = mix(np.interp(t[::100], times, angle(s4)), w)
    assert np.abs(run(source, n=6000) - expected).max() < 1e-5


@pytest.mark.parametrize("s4", [1, 0.999])
@pytest.mark.parametrize(
    "slow_glide",
    [
        lambda block: block.set_profile([0, 10], [0, 1], [0.5, 0.5]),
        lambda block: block.schedule(0, s4=1, ramp=10),
    ],
)
def test_a_command_overtakes_a_slow_glide_to_the_same_value(slow_glide, s4):
    source, t = scint.source(RATE, 0, 0.5), np.arange(3000) / RATE
    slow_glide(source)
    source.schedule(1, s4=s4)
    theta = np.interp(t, [0, 1, 1.5], [0, np.pi / 20, angle(s4)])
    assert np.abs(run(source, n=3000) - mix(theta, diffuse(3))).max() < 1e-5


def test_a_repeated_setter_does_not_restart_its_glide():
    channel, t = scint.channel(RATE, 0, 0.5), np.arange(1000) / RATE
    parts = []
    for _ in range(5):
        parts.append(run(channel, x=np.ones(200)))
        channel.set_s4(1)
    theta = np.interp(t, [0.2, 0.7], [0, np.pi / 2])
    assert np.abs(np.concatenate(parts) - mix(theta, diffuse(1))).max() < 1e-5


@pytest.mark.parametrize("times", [[20, 30], [0, 4], [0.1, 0.2], [1.2, 3]])
def test_a_running_block_joins_a_profile_within_one_tau0(times):
    channel, t = scint.channel(RATE, 0, 0.5), np.arange(1000, 5000) / RATE
    run(channel, x=np.ones(1000))
    channel.set_profile(times, [0.9, 0.3], [0.5, 0.5])
    theta = np.interp(t, times, angle(np.array([0.9, 0.3])))
    theta[:500] = theta[500] * np.arange(500) / 500
    assert np.abs(run(channel, x=np.ones(4000)) - mix(theta, diffuse(5)[1000:])).max() < 1e-5


def test_present_values_follow_a_glide_and_the_getters_give_its_end():
    channel = scint.channel(RATE, 0, 1)
    channel.set_profile([0, 2], [0, 1], [1, 3])
    run(channel, x=np.ones(1000))
    assert (channel.s4(), channel.tau0()) == (1, 3)
    assert (channel.present_s4(), channel.present_tau0()) == pytest.approx((np.sqrt(0.75), 2))


def test_a_value_just_past_a_limit_is_not_shown_as_the_limit():
    with pytest.raises(ValueError, match=r"got 1\.0000000000000002"):
        scint.source(RATE, 1.0000000000000002, 1)


@pytest.mark.parametrize("locks", [0, 4])
def test_setters_and_rewiring_while_the_flowgraph_runs(locks):
    source, sink = scint.source(1e6, 0.5, 1), blocks.vector_sink_c()
    flowgraph = gr.top_block()
    flowgraph.connect(source, blocks.throttle(gr.sizeof_gr_complex, 1e6), sink)
    flowgraph.start()
    for k in range(200):
        source.set_s4(k % 2)
        source.set_tau0(0.1 + k % 3)
        time.sleep(0.002)
        if locks and k % 50 == 25:
            flowgraph.lock()
            flowgraph.unlock()
    flowgraph.stop()
    flowgraph.wait()
    z = np.array(sink.data())
    # GNU Radio itself drops what is in its buffers at each unlock(), with any blocks.
    assert len(z) > 10_000 and np.sum(np.abs(np.diff(z)) > 140 / 1e6) <= 2 * locks
