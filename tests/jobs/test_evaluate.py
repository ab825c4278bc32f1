"""`gr_scint evaluate` on logs whose slips were put there on purpose."""

from pathlib import Path

import numpy as np
import pytest
from gnuradio import scint

from support.commands import gr_scint, refusal

SLIPS = {20.0: 1, 41.5: -1, 42.5: -1, 90.0: 2, 150.0: 1}


def receiver(rate=50):
    """Times, z, and the phase of a receiver on a moving satellite with a wandering clock."""
    gr_scint("generate truth.npz --s4 0.9 --tau0 0.5 --duration 200 --prn 7")
    z = scint.generate(0.9, 0.5, 200, 1000, stream=7)
    t, phase = np.arange(200_000) / 1000, np.unwrap(np.angle(z)).astype(float)
    phase += 2 * np.pi * (-2345.6 * t + 0.4 * t**2 + 1e-4 * t**3 + 0.5 * np.sin(t / 5))
    phase += np.random.default_rng(0).normal(0, 0.1, len(t))
    for time, size in SLIPS.items():
        phase[t >= time] += size * np.pi
    return t[:: 1000 // rate], z[:: 1000 // rate], phase[:: 1000 // rate]


@pytest.mark.parametrize(
    ("title", "scale"),
    [("phase_rad", 1), ("Carrier phase (cycles)", -1 / (2 * np.pi)), ("phase", 1 / (2 * np.pi))],
)
@pytest.mark.parametrize("rate", [10, 50])
def test_inserted_slips_are_counted_in_any_unit_and_sign(title, scale, rate):
    t, z, phase = receiver(rate)
    np.savetxt(
        "log.csv",
        np.c_[t + 5e5, scale * phase, abs(z) ** 2],
        delimiter=",",
        header=f"time,{title},power",
    )
    (found,) = gr_scint("evaluate log.csv --truth truth.npz --offset 5e5 --cn0 45 --plot e.png")[
        "satellites"
    ]
    assert found["slip_times"] == pytest.approx(list(SLIPS), abs=0.01)
    assert found["ts"] == pytest.approx(199 / 5, rel=0.01) and found["losses_of_lock"] == 0
    assert found["te"] == pytest.approx(scint.theory.bit_error_time(0.9, 0.5, 45))
    assert found["sigma_phi_deg"] == pytest.approx(np.degrees(0.1), rel=0.15)
    assert (
        found["s4_measured"] == pytest.approx(found["s4_true"], abs=0.02)
        and found["power_correlation"] > 0.99
    )
    assert Path("e.png").stat().st_size > 10_000


def test_a_gap_is_a_loss_of_lock_and_not_a_slip():
    t, _, phase = receiver()
    phase[(t > 100) & (t < 104)] = np.nan
    phase[t > 102] += 1234.5
    np.savetxt(
        "log.csv", np.c_[t, np.full(len(t), 7), phase], delimiter=";", header="t;PRN;phase (rad)"
    )
    (found,) = gr_scint("evaluate log.csv --truth truth.npz")["satellites"]
    assert (found["prn"], found["losses_of_lock"], found["slips"], found["te"]) == (7, 1, 5, None)


def test_mistakes_are_named():
    t, _, phase = receiver()
    np.savetxt("log.csv", np.c_[t + 5e5, phase], delimiter=",", header="time,phase_rad")
    assert "--offset" in refusal("evaluate log.csv --truth truth.npz --offset 0")
    gr_scint("generate other.mat --s4 1 --tau0 1 --duration 1")
    assert "no PRN" in refusal("evaluate other.mat --truth truth.npz --rate 2e6")
    Path("trk0.dat").write_bytes(np.random.default_rng(0).bytes(9600))
    assert "make no sense" in refusal("evaluate trk0.dat --truth truth.npz --rate 2e6")


def test_metres_follow_the_band_and_a_wrong_truth_is_a_warning():
    t, _, phase = receiver()
    gr_scint("generate l5.npz --s4 0.9 --tau0 0.5 --duration 200 --prn 7 --band L5")
    np.savetxt(
        "log.csv", np.c_[t, -phase / (2 * np.pi) * 0.254828], delimiter=",", header="time,phase"
    )
    result = gr_scint("evaluate log.csv --truth l5.npz")
    assert (result["satellites"][0]["slips"], result["warnings"]) == (5, [])
    assert (
        "does not follow" in gr_scint("evaluate log.csv --truth l5.npz --offset 18")["warnings"][0]
    )
    np.savetxt("log.csv", np.c_[t, phase], delimiter=",", header="time,phase_rad")
    assert "no fading for it" in gr_scint("evaluate log.csv --truth l5.npz --prn 5")["warnings"][0]
