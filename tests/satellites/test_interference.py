"""Pulses and tones: the fade arrives beneath them, and they pass as they came."""

import re

import numpy as np
import pytest
from dirty_support import apply, judge, two_satellites, z_of

RECORDING_DB, BLOCK_ALLOWANCE_DB = -28, 3


def dme(sky):
    """Pairs of Gaussian pulses 3.5 microseconds wide and 12 apart, from two beacons."""
    total = 0
    for pairs_a_second, hertz, size in ((2700, 1.55e6, 20), (1130, -0.45e6, 8)):
        microseconds = sky.cycles(pairs_a_second) * np.float32(1e6 / pairs_a_second)
        shape = sum(np.exp(-(((microseconds - at) / 2.1) ** 2)) for at in (8, 20))
        total = total + sky.tone(hertz, size) * shape
    return total


# Name: what is added to the stream, and the target for a recording in dB.
INTERFERENCE = {
    "radar": (lambda sky: sky.hiss(12) * sky.gate(930, 0.02), RECORDING_DB),
    "many strong pulses": (lambda sky: sky.hiss(40) * sky.gate(3100, 0.1), RECORDING_DB),
    "long bursts of noise": (lambda sky: sky.hiss(5) * sky.gate(110, 0.25), RECORDING_DB),
    "slow bursts of a tone": (lambda sky: sky.tone(-4.4e5, 2) * sky.gate(23, 0.5), RECORDING_DB),
    "quick bursts of a tone": (lambda sky: sky.tone(9e5, 8) * sky.gate(270, 0.2), RECORDING_DB),
    "a spur in the main lobe": (lambda sky: sky.tone(-77.7e3, 4), -30),
    "three spurs": (lambda s: s.tone(6.1e5, 50) + s.tone(-2e5, 3) + s.tone(1.1e6, 1), -30),
}


@pytest.mark.parametrize("name", INTERFERENCE)
def test_a_recording_is_faded_beneath_interference(name):
    sky, (make, target_db) = two_satellites(), INTERFERENCE[name]
    real_db, said_db, warnings = judge("recording", sky, make(sky))
    assert real_db < target_db and said_db < target_db and warnings == []
    # Whatever was taken out of the interference would show in y - x.
    change = np.fromfile("y", np.complex64) - np.fromfile("x", np.complex64)
    assert np.var(change - (z_of(sky)[: len(change)] - 1) * sky.direct) < 0.1


@pytest.mark.parametrize("name", ["radar", "slow bursts of a tone", "a spur in the main lobe"])
def test_the_block_fades_beneath_interference(name):
    sky, (make, target_db) = two_satellites(seconds=2.5), INTERFERENCE[name]
    real_db, said_db, losses = judge("block", sky, make(sky))
    assert max(real_db, said_db) < target_db + BLOCK_ALLOWANCE_DB and losses == []


def test_l5_is_faded_beneath_dme():
    sky = two_satellites(12e6, 0.7, "L5")
    real_db, said_db, warnings = judge("recording", sky, dme(sky))
    assert max(real_db, said_db) < RECORDING_DB and warnings == []


def test_a_note_says_how_much_of_the_stream_has_interference():
    sky = two_satellites(seconds=0.5)
    extra = sky.hiss(12) * sky.gate(250, 0.01) + sky.tone(3e5, 2)
    (sky.direct + sky.rest + extra).tofile("x")
    assert re.search("has pulses in 25 % and tones in (99|100) % of", apply(sky)[0].notes[-1])


@pytest.mark.parametrize(("step", "hertz"), [(1.3, 9), (3, 21)])
def test_steps_of_the_gain_are_followed_and_bursts_of_noise_are_not(step, hertz):
    """Both raise the stream's power alike, but only the first raises the satellite's."""
    sky = two_satellites()
    rise = np.float32(step - 1) * sky.gate(hertz, 0.3)
    stepped = judge("recording", sky, sky.rest * rise, sky.direct * (1 + rise))
    assert stepped.real_db - 10 * np.log10(np.mean((1 + rise) ** 2)) < RECORDING_DB
    assert judge("recording", sky, sky.rest * rise).real_db < RECORDING_DB
