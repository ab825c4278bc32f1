"""A satellite's fade is far smaller than a step of most integer formats, and must arrive anyway."""

import struct
import zlib
from pathlib import Path

import numpy as np
import pytest
from gnuradio import scint

from support.commands import python
from support.dirty_streams import SEED, apply, real_error_db, store, two_satellites, z_of
from support.scenes import shifted


@pytest.fixture(scope="module")
def sky():
    return two_satellites()


def in_steps(sky, rms):
    return (sky.direct + sky.rest).view(np.float32) * np.float32(rms / sky.rms)


def judged(sky, x, form, **options):
    """The real error, what rounding has cost in dB, and apply's result."""
    result, y = apply(sky, form, **options)
    clean = sky.direct + sky.rest
    scale = np.float32(np.vdot(clean, x).real / np.vdot(clean, clean).real)
    z = z_of(sky)[: len(x)]
    ideal = x + (z - 1) * sky.direct * scale
    cost_db = 10 * np.log10(1 + np.var(y - ideal) / np.var(x))
    return real_error_db(sky, (y - x) / scale, sky.direct, z), cost_db, result


@pytest.mark.parametrize(
    ("form", "rms"), [("ci8", 4), ("ci8", 10), ("ci8", 45), ("cu8", 3), ("ci16", 5), ("ci32", 2.5)]
)
def test_the_fade_arrives_in_integers(sky, form, rms):
    real_db, cost_db, result = judged(sky, store(in_steps(sky, rms), form), form)
    (satellite,) = result.satellites
    assert real_db < -30 and satellite.error_db == pytest.approx(real_db, abs=5)
    assert cost_db < 0.3 and satellite.cn0 - satellite.cn0_out == pytest.approx(cost_db, abs=0.03)
    assert result.warnings == [] and result.notes == []


@pytest.mark.parametrize(
    ("bits", "rms", "spacing"), [(2, 2.8, 2), (2, 1.4, 1), (4, 8.4, 2), (4, 4.2, 1)]
)
def test_the_fade_arrives_in_a_few_bits_that_are_stored_in_bytes(sky, bits, rms, spacing):
    """As odd numbers, such as -3, -1, 1 and 3, or in two's complement."""
    half = 2 ** (bits - 1)
    levels = np.floor(in_steps(sky, rms) / spacing + (spacing == 1) / 2).clip(-half, half - 1)
    real_db, cost_db, result = judged(sky, store(levels * spacing + spacing - 1, "ci8"), "ci8")
    assert real_db < -30 and result.warnings == []
    assert bits < 4 or cost_db < 0.3


@pytest.mark.parametrize(("form", "rms"), [("ri8", 3), ("ru8", 2)])
def test_the_fade_arrives_in_real_if(form, rms):
    sky, centre = two_satellites(6e6, 1), 1.43e6
    direct = shifted(sky.direct, centre, sky.rate)
    stream = 2 * direct.real + np.sqrt(np.float32(2)) * shifted(sky.rest, centre, sky.rate).real
    scale = np.float32(rms / stream.std())
    x = store(stream * scale, form)
    result, y = apply(sky, form, frequency=None, intermediate_frequency=centre)
    z = z_of(sky)
    real_db = real_error_db(sky._replace(direct=direct), (y - x) / scale, direct, z)
    assert real_db < -30 and result.satellites[0].error_db == pytest.approx(real_db, abs=5)
    cost_db = 10 * np.log10(
        1 + np.var(y - x - 2 * scale * ((z[: len(x)] - 1) * direct).real) / np.var(x)
    )
    (satellite,) = result.satellites
    assert cost_db < 0.3 and satellite.cn0 - satellite.cn0_out == pytest.approx(cost_db, abs=0.03)


def test_the_fade_arrives_in_the_24_bits_of_sdriq(sky):
    fields = struct.pack("<IQQII", int(sky.rate), 1_575_420_000, 0, 24, 0)
    numbers = np.rint(in_steps(sky, 4)).astype("<i4")
    header = fields + zlib.crc32(fields).to_bytes(4, "little")
    Path("x.sdriq").write_bytes(header + numbers.tobytes())
    scint.apply("x.sdriq", "y.sdriq", sat=f"{sky.name}:1:0.5", seed=SEED)
    change = (np.fromfile("y.sdriq", "<i4", offset=len(header)) - numbers).astype(np.float32)
    assert real_error_db(sky, change.view(np.complex64) * sky.rms / 4, sky.direct, z_of(sky)) < -30


def test_samples_that_are_not_faded_stay_as_they_are(sky):
    x, onset = store(in_steps(sky, 4)[: 2 * 1_300_000], "cu8"), round(0.3 * sky.rate)
    y = apply(sky, "cu8", onset=0.3)[1]
    assert np.array_equal(y[:onset], x[:onset]) and np.any(y[onset:] != x[onset:])
    assert np.array_equal(apply(sky, "cu8", sat=f"{sky.name}:0:1")[1], x)


def test_the_dither_is_the_same_for_any_threads_and_pieces(sky):
    store(in_steps(sky, 4)[: 2 * 1_300_000], "ci8")
    code = f"""
import os
import numpy as np
from gnuradio.scint import _native
signals = _native.signals_in_band({sky.rate}, 1575.42e6, [_native.Satellite("{sky.name}")])
samplers = [_native.ZSampler({sky.rate}, 1, 0.5, {SEED}, signals[0].stream)]
engine = _native.SatelliteEngine({sky.rate}, 1575.42e6, signals, samplers, [True])
pipeline = _native.Pipeline(engine, "ci8", "ci8", False, 0, 0, {SEED})
samples = np.fromfile("x", np.uint8).reshape(-1, 2)
with open("z", "wb") as out:
    for piece in np.array_split(samples, int(os.environ["PIECES"])):
        out.write(pipeline.process(piece.ravel()))
    out.write(pipeline.finish())
print(0)
"""
    outputs = set()
    for threads, pieces in (("1", "1"), ("3", "977")):
        python(code, GR_SCINT_THREADS=threads, PIECES=pieces)
        outputs.add(Path("z").read_bytes())
    assert len(outputs) == 1 and Path("x").read_bytes() not in outputs


def test_pulses_do_not_lower_the_gain(sky):
    """They do not fade, so they need no more room in the output than they had in the input."""
    pulses = sky.tone(3e5, 25) * sky.gate(700, 0.02)
    x = store(in_steps(sky._replace(rest=sky.rest + pulses), 9), "ci8")
    assert 55 < np.abs(x.real).max() < 100
    result, _ = apply(sky, "ci8")
    assert result.gain_db == 0 and result.clipped == 0


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"gain": -30}, 'ci8 cannot carry this fade, and out_format="ci16" can'),
        ({"gain": 40}, "the output clips"),
    ],
)
def test_an_output_that_spoils_the_fade_is_named(sky, options, cause):
    real_db, _, result = judged(sky, store(in_steps(sky, 4), "ci8"), "ci8", **options)
    assert real_db > -20 and result.satellites[0].error_db == pytest.approx(real_db, abs=5)
    assert any("was faded with an error" in each and cause in each for each in result.warnings)


def test_one_bit_cannot_carry_the_fade_of_a_recording_in_two(sky):
    """No sample of -3, -1, 1 or 3 changes its sign, so none of the fade arrives."""
    x = store(2 * np.floor(in_steps(sky, 2.8) / 2).clip(-2, 1) + 1, "ci8")
    result = scint.apply("x", "y", format="ci8", rate=sky.rate, sat="27:1:0.5", out_format="1bit")
    assert np.mean(np.unpackbits(np.fromfile("y", np.uint8)) == (x.view(np.float32) > 0)) > 0.999
    assert result.satellites[0].error_db > -5
    assert any('1bit cannot carry this fade, and out_format="ci16"' in w for w in result.warnings)


def test_costly_rounding_is_reported(sky):
    _, cost_db, result = judged(sky, store(in_steps(sky, 4), "ci8"), "ci8", gain=-15)
    assert cost_db > 1 and result.warnings == [
        f"rounding to ci8 has cost {result.satellites[0].cn0 - result.satellites[0].cn0_out:.1f} "
        'dB of C/N0; raise gain, or set out_format="ci16"'
    ]
    assert result.satellites[0].cn0 - result.satellites[0].cn0_out == pytest.approx(
        cost_db, abs=0.2
    )


@pytest.mark.parametrize(("cn0", "arrives"), [(45, True), (75, False), (None, False)])
def test_one_bit_carries_the_fade_of_a_clean_signal_only_under_noise(sky, cn0, arrives):
    store(1000 * sky.direct.view(np.float32), "ci16")
    options = {"sat": "27:1:0.5", "seed": SEED, "out_format": "1bit", "cn0": cn0}
    result = scint.apply("x", "y", format="ci16", rate=sky.rate, **options)
    y = (np.unpackbits(np.fromfile("y", np.uint8)) - np.float32(0.5)).view(np.complex64)
    seen, z = (
        each.reshape(20, -1).mean(1) for each in (y * sky.direct.conj(), z_of(sky)[: len(y)])
    )
    real_db = 10 * np.log10(np.mean(abs(seen * np.vdot(z, z) / np.vdot(z, seen) - z) ** 2))
    assert (real_db < -25) == arrives == (result.satellites[0].error_db < -25)
    assert arrives != any("1bit cannot carry this fade" in each for each in result.warnings)
