"""The limiter, thermal noise and the monitor."""

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, scint
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from support.flowgraphs import run
from support.samples import noise


@given(st.lists(st.floats(width=32), min_size=2, max_size=80), st.floats(-20, 40))
def test_no_float_gets_through_the_limiter_outside_full_scale(parts, backoff_db):
    x = np.array(parts[: len(parts) // 2 * 2], np.float32).view(np.complex64)
    assert np.all(np.abs(run(scint.limiter(backoff_db), x=x).view(np.float32)) <= 127 / 128)


def test_the_limiter_scales_saturates_and_counts():
    x, limiter = noise(10_001, rms=2), scint.limiter()
    limiter.set_backoff_db(6)
    scaled = x.view(np.float32) * np.float32(10 ** (-6 / 20))
    assert np.array_equal(
        run(limiter, x=x).view(np.float32), np.clip(scaled, -127 / 128, 127 / 128)
    )
    assert limiter.clipped() == np.sum((np.abs(scaled) > 127 / 128).reshape(-1, 2).any(axis=1)) > 0


def test_cn0_is_what_a_correlator_measures():
    rate, n = 1e4, 10**6
    block = scint.thermal_noise(1, 0)
    block.set_samp_rate(rate)
    block.set_cn0(43.8)
    block.set_carrier_power(0.25)
    sums = run(block, x=np.full(n, 0.5)).astype(complex).reshape(-1, 10).mean(axis=1)
    assert 10 * np.log10(abs(sums.mean()) ** 2 / sums.var() / 1e-3) == pytest.approx(43.8, abs=0.1)


def test_noise_is_white_circular_and_gaussian_into_the_tail():
    n = 1 << 20
    w = run(scint.thermal_noise(1, 0, seed=1), x=np.zeros(n)).astype(complex)
    assert stats.kstest(w.view(float) * np.sqrt(2), "norm").pvalue > 1e-3
    assert abs(np.sum(np.abs(w) ** 2 > 9) - n * np.exp(-9)) < 4 * np.sqrt(n * np.exp(-9))
    assert abs(np.mean(w**2)) < 4 * np.sqrt(2 / n)
    # A repeating pool would peak at its length. The largest of n Rayleigh values is near 3.7.
    assert np.abs(np.fft.ifft(np.abs(np.fft.fft(w)) ** 2)[1:]).max() < 5 * np.sqrt(n)


@given(st.integers(1, 100))
def test_noise_depends_on_the_seed_and_not_on_buffers(buffer):
    def add(seed, buffer=None):
        return run(scint.thermal_noise(1e6, 50, seed=seed), x=noise(1000), buffer=buffer)

    assert add(1).tobytes() == add(1, buffer).tobytes() != add(2).tobytes()


def watch(z, rate, window):
    monitor, log = scint.monitor(rate, window), blocks.message_debug()
    flowgraph = gr.top_block()
    flowgraph.connect(blocks.vector_source_c(z), monitor)
    flowgraph.msg_connect(monitor, "stats", log, "store")
    flowgraph.run()
    return monitor, [pmt.to_python(log.get_message(k)) for k in range(log.num_messages())]


@pytest.mark.parametrize(
    ("rate", "s4", "tau0"), [(100, 0.8, 0.8), (1e4, 1, 0.05), (500, 0.01, 0.3)]
)
def test_the_monitor_agrees_with_a_direct_calculation(rate, s4, tau0):
    window = 400 * tau0
    z = scint.generate(s4, tau0, 2.5 * window, rate, seed=1)
    monitor, messages = watch(z, rate, window)
    assert [message["time"] for message in messages] == pytest.approx([window, 2 * window])
    for message, part in zip(messages, z[: round(2 * window * rate)].reshape(2, -1), strict=True):
        power, w = np.abs(part.astype(complex)) ** 2, part - part.mean()
        covariance = np.fft.ifft(np.abs(np.fft.fft(w, 2 * len(w))) ** 2).real
        assert message["s4"] == pytest.approx(power.std() / power.mean())
        assert message["deepest_fade_db"] == pytest.approx(
            10 * np.log10(power.mean() / power.min())
        )
        lag = np.argmax(covariance < covariance[0] / np.e) / rate
        assert message["tau0"] == pytest.approx(lag, rel=0.02)  # one sample is 1.25 % at most
    assert (monitor.s4(), monitor.tau0()) == (messages[-1]["s4"], messages[-1]["tau0"])


def test_the_monitor_on_a_quiet_stream_with_a_nan():
    monitor, _ = watch(np.r_[np.nan, np.ones(99)], 100, 1)
    assert (monitor.s4(), monitor.deepest_fade_db()) == (0, 0) and np.isnan(monitor.tau0())


@pytest.mark.parametrize(
    ("make", "name"),
    [
        (lambda: scint.limiter(np.nan), "backoff_db"),
        (lambda: scint.thermal_noise(1e6, np.inf), "cn0"),
        (lambda: scint.thermal_noise(1e6, 45, 0), "carrier_power"),
        (lambda: scint.thermal_noise(0, 45), "samp_rate"),
        (lambda: scint.monitor(100, 0.1), "window"),
    ],
)
def test_bad_values_are_refused_by_name(make, name):
    with pytest.raises(ValueError, match=name):
        make()
