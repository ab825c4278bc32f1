"""Rates that are whole multiples of the chip rate, as most GNSS front ends have.

A simulator's sampled code then moves in steps, and a radio's moves smoothly past fixed samples.
"""

import pytest
from scipy.signal import resample_poly

from support.engine_runs import L1
from support.gps_composites import composite
from support.scenes import Scene, judge, still

CHIP_RATE = 1.023e6
# Name: signal, Doppler in Hz, delay in s. E20 never steps, and the others every 20 to 300 ms.
SKY = {"E20": ("E1", 0, 0.07123451), "E05": ("E1", 1096, 0.0012), "C21": ("B1C", -1842, 0.0798765)}


def assert_all_are_exact(parts, rate, target_db):
    for verdict in judge("recording", Scene(composite(parts, rate, 48), parts, rate, L1)).values():
        assert verdict.switches == [0] and verdict.error_db < target_db


# Odd multiples put the middle of a chip between steps. From 14 on, BOC(6,1) has steps of its own.
@pytest.mark.parametrize("multiple", [3, 4, 5, 14, 16, 20])
def test_a_simulators_boc_signals(multiple):
    rate = multiple * CHIP_RATE
    parts = {
        name: still(name, doppler, delay, 0.5, rate, signal)
        for name, (signal, doppler, delay) in SKY.items()
    }
    assert_all_are_exact(parts, rate, -30)


# The targets are those for recordings off the air.
@pytest.mark.parametrize(
    ("multiple", "oversampling", "sky", "target_db"),
    [
        (2, 12, {"G05": ("L1CA", 1096, 0.0712345), "G21": ("L1CA", -2842, 0.0712345)}, -30),
        (4, 16, {name: SKY[name] for name in ("E05", "C21")}, -27),
    ],
)
def test_a_radios_signals(multiple, oversampling, sky, target_db):
    rate, parts = multiple * CHIP_RATE, {}
    for name, (signal, doppler, delay) in sky.items():
        wide = still(name, doppler, delay, 0.4, rate * oversampling, signal)
        parts[name] = resample_poly(wide, 1, oversampling).astype(wide.dtype)
    assert_all_are_exact(parts, rate, target_db)
