"""What several systems in one stream add: names, streams of z, and threads."""

import numpy as np
import pytest
from gnuradio import scint

from support.commands import python
from support.engine_runs import MODES, decibels, fade, stream, window_errors
from support.flowgraphs import post
from support.gps_composites import composite, through
from support.scenes import still

RATE, SECONDS = 4e6, 2.4
SKY = {"G05": ("L1CA", 1200, 5), "E05": ("E1", -700, 305), "C05": ("B1C", 2900, 405)}


@pytest.fixture(scope="module")
def scene():
    parts = {
        name: still(name, doppler, 0.07, SECONDS, RATE, signal)
        for name, (signal, doppler, _) in SKY.items()
    }
    return composite(parts, RATE), parts


def errors_db(y, x, parts, z):
    """From 1.7 s on, and scaled to |z - 1|^2 = 2 for those that are faded."""
    start, errors = 1.7, {}
    for name, squares in window_errors(y, x, parts, z, RATE, start).items():
        change = np.mean(np.abs(z[name][round(start * RATE) :] - 1) ** 2) if name in z else 2
        errors[name] = decibels(squares * 2 / change)
    return errors


@pytest.mark.parametrize("mode", MODES)
def test_g05_and_e05_fade_by_their_own_streams_and_c05_stays(scene, mode):
    x, parts = scene
    z = {
        name: scint.generate(1, 0.5, SECONDS, RATE, stream=SKY[name][2]) for name in ("G05", "E05")
    }
    assert np.mean(np.abs(z["G05"] - z["E05"])[round(1.7 * RATE) :] ** 2) > 0.1
    errors = errors_db(fade(mode, x, RATE, dict.fromkeys(z)).y, x, parts, z)
    assert max(errors.values()) < -30 and errors["C05"] < -50


def test_commands_and_status_go_by_name(scene):
    x, parts = scene
    channel = scint.gnss_channel(RATE, [5, "e05", "C05"], 0, 0.5)
    references = {name: scint.source(RATE, 0, 0.5, stream=SKY[name][2]) for name in ("E05", "C05")}
    post(channel, {"satellite": "E05", "s4": 1.0})
    post(references["E05"], {"s4": 1.0})
    for stranger in ("E06", "X05", ""):
        post(channel, {"satellite": stranger, "s4": 0.5})
    channel.schedule(0.5, s4=0.9, satellite="c05")
    references["C05"].schedule(0.5, s4=0.9)

    y, messages = stream(channel, x)
    z = {name: through(source, n=len(x)) for name, source in references.items()}
    errors = errors_db(y, x, parts, z)
    assert max(errors.values()) < -30 and errors["G05"] < -50
    assert channel.satellites() == list(SKY) and channel.s4() == [0, 1, 0.9]
    last_messages = {each["satellite"]: each for each in messages}
    for status, (name, (signal, doppler, _)) in zip(channel.status(), SKY.items(), strict=True):
        for each in (status, last_messages[name]):
            assert (each["satellite"], each["signal"], each["locked"]) == (name, signal, True)
            assert each["doppler"] == pytest.approx(doppler, abs=1)
            assert each["cn0"] == pytest.approx(45, abs=1)


@pytest.mark.parametrize(
    ("bad", "words"),
    [
        ({"satellites": ["E05", "e5"]}, "listed once"),
        ({"satellites": ["R05"]}, "R05"),
        ({"satellites": ["E51"]}, "between 1 and 50"),
        ({"satellites": []}, "satellite"),
        ({"samp_rate": 2.6e6}, "no signal of E05"),
        ({"frequency": 1227.6e6}, "no signal of E05"),
        ({"satellites": "all", "frequency": 1e9}, "no signal of any satellite"),
    ],
)
def test_bad_values_are_refused_by_name(bad, words):
    with pytest.raises(ValueError, match=words):
        scint.gnss_channel(**{"samp_rate": RATE, "satellites": ["E05"], "s4": 1, "tau0": 1, **bad})


def test_the_number_of_threads_changes_no_bit():
    # Ten satellites at 12 MS/s are enough work for even the block's short steps to be shared.
    names = [f"G{number:02}" for number in range(1, 11)]
    parts = {
        name: still(name, 530 * k - 2500, 0.0071 * k, 0.65, 12e6) for k, name in enumerate(names)
    }
    composite(parts, 12e6).tofile("x")
    code = f"""
import hashlib; from support.engine_runs import *
x = np.fromfile("x", np.complex64)
for mode in MODES:
    y, found = fade(mode, x, 12e6, dict.fromkeys({names}))
    assert len(found) == 10 and np.mean(y[-1000:] != x[-1000:]) > 0.99, found
    print(hashlib.sha256(y).hexdigest(), found)
"""
    assert python(code, GR_SCINT_THREADS="1") == python(code, GR_SCINT_THREADS="3")
