"""z(t) against theory. Tolerances are four standard errors unless a test says otherwise."""

import numpy as np
import pytest
from gnuradio import scint
from scipy import linalg, signal, stats

from support.autocorrelation import BETA, rho
from support.samples import noise


def within_error(values, expected):
    """The mean of independent estimates (along axis 0) agrees with theory."""
    error = np.std(values, axis=0, ddof=1) / np.sqrt(len(values))
    return np.all(np.abs(np.mean(values, axis=0) - expected) <= 4 * error)


def records(s4, count=100, duration=400):
    return np.array([scint.generate(s4, 1, duration, 10, seed) for seed in range(count)], complex)


@pytest.mark.parametrize("s4", [0.1, 0.5, 0.8, 1.0])
def test_power_is_one_and_s4_is_as_asked(s4):
    intensity = np.abs(records(s4)) ** 2
    assert within_error(intensity.mean(axis=1), 1)
    assert within_error(((intensity - 1) ** 2).mean(axis=1), s4**2)


@pytest.mark.parametrize("s4", [0.3, 0.8, 1.0])
def test_amplitude_is_rician(s4):
    amplitude = np.abs(scint.generate(s4, 1, 1e5, 1, seed=1)[::6])
    diffuse = 1 - np.sqrt(1 - s4**2)
    sigma = np.sqrt(diffuse / 2)
    rice = stats.rice(np.sqrt(1 - diffuse) / sigma, scale=sigma)
    assert stats.kstest(amplitude, rice.cdf).pvalue > 1e-3
    if s4 == 0.8:  # the test can tell Rice from its nearest rival
        assert stats.kstest(amplitude, stats.nakagami(1 / s4**2).cdf).pvalue < 1e-3


def test_stationary_from_the_first_sample():
    opening = np.array([scint.generate(1, 1, 1, 10, seed) for seed in range(4000)], complex)
    assert within_error(np.abs(opening) ** 2, 1)
    assert within_error(np.abs(opening[:, 1] - opening[:, 0]) ** 2, 2 - 2 * rho(0.1))


def test_whole_autocorrelation_and_that_a_wrong_beta_would_show():
    w, lags = records(1.0), np.arange(1, 50)
    change = np.array([np.mean(np.abs(w[:, lag:] - w[:, :-lag]) ** 2, axis=1) for lag in lags]).T
    assert within_error(change, 2 - 2 * rho(lags / 10))
    assert not within_error(change, 2 - 2 * rho(lags / 10, 1.05 * BETA))


def test_quadratures_are_equal_and_independent():
    w = records(1.0)
    assert within_error(np.mean(w.real**2 - w.imag**2, axis=1), 0)
    for lag in (1, 5, 10):
        assert within_error(np.mean(w.real[:, lag:] * w.imag[:, :-lag], axis=1), 0)
    assert within_error(np.mean(w.real * w.imag, axis=1), 0)


def test_deep_fades_come_with_half_cycle_jumps():
    def jumps(z):
        """In degrees, across half a tau0 around each fade deeper than 25 dB."""
        fades, _ = signal.find_peaks(-np.abs(z[50:-50]), height=-(10 ** (-25 / 20)))
        return np.degrees(np.abs(np.angle(z[fades + 75] / z[fades + 25])))

    z, other = (scint.generate(1, 1, 10_000, seed=seed) for seed in (2, 3))
    # The paper's Fig. 4, built from SciPy's filter.
    butterworth = signal.butter(2, BETA / (np.sqrt(2) * np.pi), fs=100)
    reference = signal.lfilter(*butterworth, noise(len(z)))
    assert stats.ks_2samp(jumps(z), jumps(reference / reference.std())).pvalue > 1e-3
    assert np.median(jumps(z)) > 135  # nearer a half cycle than a quarter
    assert np.median(jumps(np.abs(z) * np.exp(1j * np.angle(other)))) < 45  # if shaped apart


@pytest.mark.parametrize("other", [{"seed": 1}, {"stream": 1}, {"seed": -1}, {"seed": 2**32}])
def test_other_seeds_and_streams_are_uncorrelated(other):
    a, b = scint.generate(1, 1, 2e4, 2), scint.generate(1, 1, 2e4, 2, **other)
    products = (a * b.conj()).reshape(100, -1).mean(axis=1)
    assert within_error(products.real, 0) and within_error(products.imag, 0)


def test_seed_and_stream_are_not_interchangeable():
    assert scint.generate(1, 1, 1, seed=1)[0] != scint.generate(1, 1, 1, stream=1)[0]


def test_negative_seeds_wrap_and_numpy_integers_work():
    expected = scint.generate(1, 1, 1, seed=2**64 - 1)
    assert np.array_equal(scint.generate(1, 1, 1, seed=-1), expected)
    assert np.array_equal(scint.generate(1, 1, 1, seed=np.int8(-1)), expected)


def documented_knots(seed, stream, count):
    """docs/model.md's recipe, in Python integers and SciPy."""

    def splitmix(x):
        x = (x + 0x9E3779B97F4A7C15) % 2**64
        x = (x ^ x >> 30) * 0xBF58476D1CE4E5B9 % 2**64
        x = (x ^ x >> 27) * 0x94D049BB133111EB % 2**64
        return x ^ x >> 31

    high_key, low_key = divmod(splitmix(splitmix(splitmix(seed) + 1) + stream), 2**32)
    keys = [low_key, high_key, low_key ^ high_key ^ 0x1BD11BDA]

    def gaussian(counter):
        a, b = (counter + keys[0]) % 2**32, keys[1]
        for step in range(20):
            by = (13, 15, 26, 6, 17, 29, 16, 24)[step % 8]
            a = (a + b) % 2**32
            b = (b << by | b >> 32 - by) % 2**32 ^ a
            if step % 4 == 3:
                n = step // 4 + 1
                a, b = (a + keys[n % 3]) % 2**32, (b + keys[(n + 1) % 3] + n) % 2**32
        return np.sqrt(-np.log((a >> 1 | 1) / 2**31)) * np.exp(2j * np.pi * b / 2**32)

    steady = np.diag([1.0, 2.0])
    phi = linalg.expm(np.array([[0, 1], [-2, -2]]) * BETA / 256)
    drive = np.linalg.cholesky(steady - phi @ steady @ phi.T)
    state, knots = np.sqrt(steady) @ [gaussian(0), gaussian(1)], []
    for k in range(1, count + 1):
        knots.append(state[0])
        state = phi @ state + drive @ [gaussian(2 * k), gaussian(2 * k + 1)]
    return np.array(knots)


def test_a_seed_follows_the_documented_recipe():
    z = scint.generate(1, 1, 10, rate=256, seed=2009, stream=7)
    assert np.abs(z - documented_knots(2009, 7, 2560)).max() < 1e-5


def test_a_published_seed_keeps_its_history():
    """Never update these: users' results depend on them."""
    z = scint.generate(0.8, 0.8, 3600, rate=2, seed=2009)
    pinned = [
        0.159784 - 0.421225j,
        0.796398 - 0.566279j,
        1.116051 - 0.220013j,
        1.416874 - 0.553257j,
    ]
    assert np.abs(z[[0, 1, 200, 7199]] - pinned).max() < 1e-5


def test_average_is_the_mean_over_each_step():
    fine = scint.generate(0.9, 0.1, 2, rate=2e5, seed=4).astype(complex)
    midpoints = fine[1::2].reshape(100, -1).mean(axis=1)
    assert np.abs(scint.generate(0.9, 0.1, 2, 50, seed=4, average=True) - midpoints).max() < 1e-5
