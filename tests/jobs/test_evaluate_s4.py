"""`evaluate` reports the S4 of the fading, and not that of the noise on the log's level."""

import numpy as np
import pytest
from gnuradio import scint

from support.phase_logs import fading, write_truth

SECONDS, NOISE = 60, 0.4  # the level's noise, as a share of the mean power
END_ROWS = 5  # without noise, results differ only by what the rows at either end contribute


def measured(rate, s4, tau0, noise):
    """The S4 that is reported, and the noiseless power of the rows that were scored."""
    z = fading("G07", SECONDS, s4=s4, tau0=tau0)
    write_truth("truth.npz", {("G07", "L1"): z})
    z = z[:: 1000 // rate].astype(complex)
    t, power = np.arange(len(z)) / rate, np.abs(z) ** 2
    # Noise alone has an exponential power, whose mean and standard deviation are equal.
    level = power + np.random.default_rng(1).exponential(noise, len(z))
    columns = np.c_[t, np.unwrap(np.angle(z)), 7e3 * level]
    np.savetxt("log.csv", columns, delimiter=",", header="time,phase_rad,power")
    (found,) = scint.evaluate("log.csv", "truth.npz", offset=0, cn0=45).satellites
    return found.s4_measured, power[t >= 1]  # the first second is the pull-in


@pytest.mark.parametrize(("rate", "s4"), [(25, 0.3), (50, 0.8)])
def test_the_noise_of_a_fast_log_is_taken_out(rate, s4):
    found, power = measured(rate, s4, 2, NOISE)
    variance = (found * (power.mean() + NOISE)) ** 2
    # What is left of the noise: its products with the fading, with itself, and its mean.
    spread = 4 * power.var() + NOISE**2 + 4 * (power.var() / (power.mean() + NOISE)) ** 2
    standard_error = NOISE * np.sqrt(spread / len(power))
    assert variance == pytest.approx(power.var(), abs=4 * standard_error)


def test_the_fading_of_a_slow_log_is_not_taken_for_noise():
    """Its rows are too far apart to share their fading, so its S4 is the plain one."""
    found, power = measured(10, 0.8, 0.3, 0)
    assert found == pytest.approx(power.std() / power.mean(), rel=END_ROWS / len(power))


def test_a_fast_log_loses_no_more_of_quick_fading_than_one_row_decorrelates():
    found, power = measured(50, 0.8, 0.2, 0)
    lost = np.mean(np.diff(power) ** 2) / 2
    assert found**2 == pytest.approx(
        (power.var() - lost) / power.mean() ** 2, rel=END_ROWS / len(power)
    )
