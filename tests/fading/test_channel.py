"""The channel and source blocks as streams: samples, tags, rates and kernels."""

import subprocess

import numpy as np
import pytest
from gnuradio import blocks, gr, scint
from gnuradio.scint import _native
from hypothesis import given
from hypothesis import strategies as st

from support.commands import python
from support.flowgraphs import run, tag
from support.paths import BUILD
from support.samples import noise


def test_output_is_input_times_generate():
    x, z = noise(50_000), scint.generate(0.8, 0.05, 0.5, rate=1e5, seed=3, stream=2)
    assert np.abs(run(scint.channel(1e5, 0.8, 0.05, 3, 2), x=x) - x * z).max() < 2e-6
    assert np.array_equal(run(scint.channel(1e5, 0.8, 0.05, 3, 2), x=x, port=1), z)
    assert np.array_equal(run(scint.source(1e5, 0.8, 0.05, 3, 2), n=len(x)), z)


@given(st.integers(1, 700), st.sampled_from([100, 3e3, 44100, 1e6]), st.integers(0, 2**64 - 1))
def test_buffer_size_changes_no_bit(buffer, rate, seed):
    x = noise(4000)
    whole, cut = (run(scint.channel(rate, 0.9, 0.02, seed), x=x, buffer=b) for b in (None, buffer))
    assert whole.tobytes() == cut.tobytes()


@pytest.mark.parametrize(
    ("tau0", "slow", "fast", "duration"),
    [
        (0.01, 100, 2.6e6, 1),
        (0.5, 100, 1e5, 30),
        (1000, 1, 1e3, 3000),
        (0.01, 1e4, 1e9, 0.005),
        (1000, 1e4, 1e9, 0.005),
    ],
)
def test_one_seed_is_one_history_at_any_rate(tau0, slow, fast, duration):
    coarse, fine = (scint.generate(1, tau0, duration, rate, seed=5) for rate in (slow, fast))
    assert np.abs(fine[:: round(fast / slow)] - coarse).max() < 1e-5


def test_every_sample_has_its_own_z():
    assert np.all(np.diff(scint.generate(1, 0.01, 0.05, rate=1e6)) != 0)


def test_no_drift_past_two_to_the_32_samples():
    rate, step = 1e9, 10**7
    fader = _native.ZSampler(rate, 1, 0.01, 6, 0)
    for _ in range(43_000):
        fader.take(step // 100)
    assert 430 * step > 2**32
    assert abs(fader.take(1)[0] - scint.generate(1, 0.01, 5, seed=6)[430]) < 1e-5


def test_s4_zero_passes_every_bit():
    x = noise(5000)
    x[:4] = [complex(-0.0, -0.0), complex(np.inf, 1), complex(np.nan, 2), 1e-42]
    assert run(scint.channel(1e4, 0, 0.1), x=x).tobytes() == x.tobytes()


def test_nan_spoils_only_its_own_sample():
    x = noise(1000)
    x[500] = np.nan
    assert np.flatnonzero(~np.isfinite(run(scint.channel(1e4, 1, 0.1), x=x))).tolist() == [500]


@pytest.mark.parametrize(
    "make",
    [
        lambda: scint.channel(1e4, 1, 0.1),
        lambda: scint.replay(1e4, [1, 1j], 1),
        lambda: scint.gps_channel(2e6, [1], 1, 1),
        scint.limiter,
        lambda: scint.thermal_noise(1e4, 45),
    ],
)
def test_length_and_tags_are_kept(make):
    offsets = [0, 77, 60_000, 120_010]
    y = run(make(), x=noise(120_011), tags=[tag(offset, "mark", offset) for offset in offsets])
    assert len(y) == 120_011
    assert [each.offset for each in run.tags] == offsets


@pytest.mark.parametrize(("tagged", "warnings"), [(2631579.0, 1), (2.6e6, 0), ("text", 0)])
def test_a_disagreeing_rate_tag_warns_once(tagged, warnings):
    printed = python(
        "from support.prelude import *\n"
        f"tags = [tag(at, 'rx_rate', {tagged!r}) for at in (0, 30000)]\n"
        "run(scint.channel(2.6e6, 1, 1), x=noise(40000), tags=tags)"
    )
    assert printed.count("rx_rate") == warnings


def test_a_restarted_flowgraph_goes_on_where_it_was():
    source, sink = blocks.vector_source_c(np.ones(5000)), blocks.vector_sink_c()
    flowgraph = gr.top_block()
    flowgraph.connect(source, scint.channel(1e3, 1, 0.5), sink)
    flowgraph.run()
    source.rewind()
    flowgraph.run()
    assert np.array_equal(sink.data(), scint.generate(1, 0.5, 10, rate=1e3))


def test_vector_kernels_match_the_plain_one():
    done = subprocess.run(BUILD / "tests/kernel_check", capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert done.stdout.split() == _native.kernel_names()[:-1]


@pytest.mark.parametrize("kernel", _native.kernel_names())
def test_every_instruction_set_gives_the_same_history(kernel):
    printed = python(
        "from support.prelude import *; print(scint._native.kernel_name())\n"
        "fade = lambda b: run(scint.channel(1e4, 1, 0.3, 8), x=np.ones(10**5), buffer=b)\n"
        "assert fade(13).tobytes() == fade(None).tobytes(); np.save('z', fade(None))",
        GR_SCINT_KERNEL=kernel,
    )
    assert printed.split() == [kernel]
    assert np.abs(np.load("z.npy") - scint.generate(1, 0.3, 10, 1e4, 8)).max() < 1e-5


BAD = [
    *(("s4", value) for value in (np.nan, np.inf, -0.01, 1.01)),
    *(("tau0", value) for value in (np.nan, np.inf, 0, -1, 0.009, 2e6)),
    *(("rate", value) for value in (np.nan, np.inf, 0, -1, 2e10)),
    *(("seed", value) for value in (2**64, -(2**63) - 1, 0.5)),
]


@pytest.mark.parametrize(("name", "value"), BAD)
def test_bad_values_are_refused_by_name(name, value):
    given = {"rate": 100, "s4": 0.5, "tau0": 1, "seed": 0, name: value}
    for make in (scint.channel, scint.source):
        with pytest.raises(ValueError, match=f"{name} must be .*, got "):
            make(*given.values())
    with pytest.raises(ValueError, match=f"{name} must be .*, got "):
        scint.generate(duration=1, **given)


def test_import_is_light():
    heavy = "{'scipy', 'matplotlib', 'PyQt5', 'click', 'h5py'}"
    assert python(f"import sys, gnuradio.scint; print({heavy} & set(sys.modules))") == "set()\n"
