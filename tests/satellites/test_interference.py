"""Pulses and tones: the fade arrives beneath them, and they pass as they came."""

import re

import numpy as np
import pytest

from support.dirty_streams import INTERFERENCE, apply, dme, judge, two_satellites, z_of

RECORDING_DB, BLOCK_ALLOWANCE_DB = -28, 3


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
    assert (
        judge("recording", sky, sky.hiss(np.sqrt(step**2 - 1)) * (rise > 0)).real_db < RECORDING_DB
    )


def test_a_stream_that_a_blanker_has_been_through_stays_locked():
    """Every other millisecond has 60 % of the power, and none is to be taken for a burst."""
    sky = two_satellites()
    blanked = sky.gate(500, 0.2)
    real_db, _, warnings = judge("recording", sky, -sky.rest * blanked, sky.direct * ~blanked)
    assert real_db < RECORDING_DB and warnings == []
