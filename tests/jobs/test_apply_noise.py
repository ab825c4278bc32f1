"""The noise that `gr_scint apply --cn0` adds, measured in its output."""

import re
import subprocess

import numpy as np
import pytest
from gnuradio import scint

from support.commands import command, gr_scint, refusal
from support.gps_composites import satellites
from support.samples import noise

QUIET = "--format cf32 --rate 1e5 --s4 0 --tau0 1"


def added(x, options):
    x.astype(np.complex64).tofile("in")
    added.result = gr_scint(f"apply in out --force {options}")
    return np.fromfile("out", np.complex64) - x


def faded_carrier():
    """It opens 10 dB down, and its power varies by 20 dB and more."""
    z = scint.generate(1, 0.5, 20, 1e5)
    z[:300_000] *= 0.3
    return z


def with_spike():
    x = noise(2_000_000, rms=0.1)
    x[1000] = 600
    return x


@pytest.mark.parametrize(
    ("make", "signal"),
    [
        (faded_carrier, slice(None)),
        (with_spike, slice(2000, None)),
        (lambda: np.r_[np.zeros(600_000), noise(600_000)], slice(600_000, None)),
    ],
)
def test_the_carrier_power_is_the_signals_mean(make, signal):
    x = make()
    density = np.var(added(x, f"{QUIET} --cn0 45")[signal]) / 1e5
    assert 10 * np.log10(np.mean(np.abs(x[signal]) ** 2) / density) == pytest.approx(45, abs=0.15)


def test_a_pipe_whose_opening_misleads_is_told_its_real_cn0():
    x = faded_carrier()
    done = subprocess.run(
        command(f"apply - - {QUIET} --cn0 45"), input=x.tobytes(), capture_output=True, check=True
    )
    density = np.var(np.frombuffer(done.stdout, np.complex64) - x) / 1e5
    told = float(re.search(rb"THE C/N0 IS (\S+)", done.stderr)[1])
    assert told == pytest.approx(10 * np.log10(np.mean(np.abs(x) ** 2) / density), abs=0.3)


def test_with_sat_it_is_the_first_listed_satellites_and_each_is_reported():
    amplitudes = {3: 0.1, 11: 0.2, 22: 0.15}
    x = sum(amplitudes[prn] * part for prn, part in satellites(2.6e6, 1).items())
    options = "--format cf32 --rate 2.6e6 --s4 0 --tau0 1 --cn0 45"
    density = np.var(added(x, f"{options} --sat 22 --sat 3 --sat 11")) / 2.6e6
    assert 10 * np.log10(0.15**2 / density) == pytest.approx(45, abs=0.1)
    for each in added.result["satellites"]:
        expected = 10 * np.log10(amplitudes[each["prn"]] ** 2 / density)
        assert expected - 0.5 < each["cn0_out"] < expected + 0.1

    density = np.var(added(x, f"{options} --sat 9 --sat 11")) / 2.6e6
    assert 10 * np.log10(0.2**2 / density) == pytest.approx(45, abs=0.1)
    assert "--cn0 is for G11" in added.result["warnings"][0]
    assert "G09 cannot be tracked" in refusal(f"apply in other {options} --sat 9")


@pytest.mark.parametrize(
    ("common", "one", "other"),
    [
        ("--s4 0 --tau0 1", "--stream 1", "--stream 2"),
        ("--s4 0 --tau0 1", "--seed 1", "--seed 2"),
        ("--history ones.npz", "--prn 1", "--prn 2"),
        ("--history ones.npz", "--band L1", "--band L5"),
    ],
)
def test_runs_that_are_made_to_be_mixed_get_independent_noise(common, one, other):
    np.savez("ones.npz", t=[0, 9], z=[1, 1])
    first, second = (
        added(np.ones(100_000), f"--format cf32 --rate 1e5 --cn0 50 {common} {each}")
        for each in (one, other)
    )
    assert first.var() == pytest.approx(1, rel=0.02)
    assert abs(np.mean(first * second.conj())) < 4 / np.sqrt(len(first))
