"""Whatever is in a stream, the output is finite, and the engine adds no more than was there."""

import numpy as np
import pytest
from gnuradio import scint
from hypothesis import example, given, settings
from hypothesis import strategies as st

from support.dirty_streams import two_satellites
from support.engine_runs import MODES, fade

SECONDS = 0.45


def spoil(sky, x, kind, start, length, size, hertz):
    here = slice(round(start * sky.rate), round((start + length) * sky.rate))
    if kind == "pulses":
        x[here] += (sky.hiss(size) * sky.gate(abs(hertz) / 300, 0.05))[here]
    elif kind == "tone":
        x[here] += sky.tone(hertz, size)[here]
    elif kind == "gap":
        return np.delete(x, here) if length < 0.1 else x
    elif kind == "gain":
        x[here] *= np.float32(size if hertz > 0 else 1 / size)
    else:
        x[here] = 0
    return x


def logarithmic(lowest, highest):
    return st.floats(np.log(lowest), np.log(highest)).map(np.exp)


EVENTS = st.tuples(
    st.sampled_from(["pulses", "tone", "gap", "gain", "zeros"]),
    st.floats(0, 0.34),
    logarithmic(1e-5, 0.4),
    logarithmic(1, 1e4),
    st.floats(-1.3e6, 1.3e6),
)


@pytest.mark.parametrize("mode", MODES)
@settings(max_examples=12)
@given(events=st.lists(EVENTS, min_size=1, max_size=4))
@example(events=[("pulses", 0, 1, 10, 3e5)])
@example(events=[("gain", 0.3, 1, 1e4, -1), ("zeros", 0.35, 0.002, 1, 0)])
def test_the_change_is_bounded_by_the_input(mode, events):
    sky = two_satellites(seconds=SECONDS, cn0=55)
    x = sky.direct + sky.rest
    for event in events:
        whole = np.resize(x, len(sky.direct))
        x = spoil(sky, whole, *event)
    y = fade(mode, x, sky.rate, {sky.name: -1}).y
    assert len(y) == len(x) and np.isfinite(y).all()
    n = round(sky.rate / 1000)
    before, added = (
        (np.abs(each[: len(x) // n * n].astype(complex)) ** 2).reshape(-1, n).mean(axis=1)
        for each in (x, y - x)
    )
    # In each millisecond: |z - 1|^2 is 4, and a replica may have twice the stream's power.
    assert np.all(added <= 8.1 * before)


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("value", [np.nan, np.inf, complex(0, -np.inf)])
def test_a_non_finite_sample_is_reported_once_and_spoils_no_other(mode, value, capfd):
    sky, places = two_satellites(seconds=SECONDS, cn0=55), [780_013, 780_014, 900_000]
    x = sky.direct + sky.rest
    clean = fade(mode, x, sky.rate, {sky.name: 1j}).y
    x[places] = value
    y = fade(mode, x, sky.rate, {sky.name: 1j}).y
    assert np.var(np.delete(y - clean, places)[places[0] :]) < 1e-3  # the change has a power of 2
    if mode == "recording":
        x.tofile("x")
        told = str(scint.apply("x", "y", format="cf32", rate=sky.rate, sat="27:1:0.5").warnings)
    else:
        told = "".join(capfd.readouterr())
    assert told.count("NaN or infinite") == 1 and "the first at 0.300005 s" in told


@pytest.mark.parametrize("form", ["cf32", "rf32"])
def test_a_whole_stream_reports_one_too(form):
    x = np.ones(400_000, np.float32)
    x[[300_000, 300_600]] = np.nan, np.inf
    x.tofile("x")
    result = scint.apply("x", "y", format=form, rate=1e6, s4=0.5, tau0=0.1)
    told = [each for each in result.warnings if "NaN" in each]
    assert len(told) == 1 and f"at {0.15 if form == 'cf32' else 0.3:.6f} s" in told[0]
    assert np.count_nonzero(~np.isfinite(np.fromfile("y", np.float32))) <= 4
