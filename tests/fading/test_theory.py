"""Closed forms against the authors' toolkit, numerical integrals and Monte Carlo."""

import doctest
from pathlib import Path

import numpy as np
import pytest
from gnuradio import scint
from gnuradio.scint import analysis, theory
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate

from support.commands import gr_scint, refusal
from support.samples import noise

# From the Cornell toolkit under Octave: Butterworth, Gaussian, f^-4.
TOOLKIT = {
    (0.8, 0.8, 51.8): (101.889, 123.548, 81.6381),
    (0.8, 0.8, 43.8): (29.1055, 30.6427, 27.1763),
    (1.0, 0.5, 51.8): (14.9392, 20.7505, 10.712),
    (1.0, 0.5, 43.8): (9.04183, 10.884, 7.30064),
}


@pytest.mark.parametrize("case", TOOLKIT)
def test_te_matches_the_toolkit(case):
    ours = [
        theory.bit_error_time(*case, spectrum) for spectrum in ("butterworth", "gaussian", "f4")
    ]
    assert ours == pytest.approx(TOOLKIT[case], rel=1e-3)


@pytest.mark.parametrize("spectrum", theory.SPECTRA)
def test_te_at_its_limits(spectrum):
    snr = 0.02 * 10**2.8
    assert theory.bit_error_time(0, 1, 28, spectrum) == pytest.approx(0.02 / (0.5 * np.exp(-snr)))
    assert theory.bit_error_time(0, 1, 60, spectrum) == np.inf
    for tau0 in (1e3, 1e6):  # slow Rayleigh fading
        assert theory.bit_error_time(1, tau0, 28, spectrum) == pytest.approx(0.04 * (1 + snr))
    assert theory.bit_error_time(1, 1e-6, 90, spectrum) == pytest.approx(0.04, rel=1e-3)  # a coin


@pytest.mark.parametrize(("s4", "tau0", "cn0"), [(1, 0.1, 43.8), (0.8, 0.2, 35)])
def test_te_matches_a_count_of_bit_errors(s4, tau0, cn0):
    bits = scint.generate(s4, tau0, 8000, rate=50, seed=1, average=True)
    received = bits + noise(len(bits), rms=(0.02 * 10 ** (cn0 / 10)) ** -0.5)
    wrong = ((received * np.roll(received, 1).conj()).real < 0).reshape(50, -1).mean(axis=1)
    assert abs(wrong.mean() - 0.02 / theory.bit_error_time(s4, tau0, cn0)) < 4 * wrong.std() / 7


@pytest.mark.parametrize("pdf", [theory.rice_pdf, theory.nakagami_pdf])
@given(s4=st.floats(0.02, 1))
def test_densities_have_unit_power_and_their_s4(pdf, s4):
    a = np.linspace(0, 6, 60_001)
    moments = [integrate.trapezoid(a**k * pdf(a, s4), a) for k in (0, 2, 4)]
    assert moments == pytest.approx([1, 1, 1 + s4**2], abs=1e-6)


@pytest.mark.parametrize("spectrum", theory.SPECTRA)
def test_spectrum_and_autocorrelation_are_a_fourier_pair(spectrum):
    assert theory.autocorrelation([0, -0.7], 0.7, spectrum) == pytest.approx([1, 1 / np.e])
    for f in (0, 0.3, 1.1):
        transform = integrate.quad(
            theory.autocorrelation, 0, 30, (0.7, spectrum), weight="cos", wvar=2 * np.pi * f
        )
        assert theory.power_spectrum(f, 0.7, spectrum) == pytest.approx(2 * transform[0], abs=1e-8)


@pytest.mark.parametrize("s4", [0.3, 1])
def test_intensity_time_is_what_a_record_shows(s4):
    lags = [analysis.intensity_time(scint.generate(s4, 0.5, 1000, seed=k), 100) for k in range(20)]
    assert abs(np.mean(lags) - theory.intensity_time(s4, 0.5)) < 4 * np.std(lags) / np.sqrt(19)
    assert theory.field_time(s4, theory.intensity_time(s4, 0.5)) == pytest.approx(0.5)


@pytest.mark.parametrize("module", [theory, scint._generate])
def test_docstring_examples(module):
    failed, attempted = doctest.testmod(module)
    assert attempted and not failed


def test_the_severity_command():
    result = gr_scint("severity --s4 0.8 --tau0 0.8 --cn0 43.8 --plot map.svg")
    assert (result["te"], result["rician_k"]) == pytest.approx((29.1055, 1.5), rel=1e-3)
    assert "<svg" in Path("map.svg").read_text()
    assert gr_scint("severity --s4 0 --tau0 1 --cn0 60 --plot quiet.png")["te"] is None
    assert "s4 must be" in refusal("severity --s4 1.2 --tau0 1")


ARGUMENTS = {
    theory.rician_k: ["s4"],
    theory.rice_pdf: ["amplitude", "s4"],
    theory.nakagami_pdf: ["amplitude", "s4"],
    theory.autocorrelation: ["lag", "tau0"],
    theory.power_spectrum: ["frequency", "tau0"],
    theory.intensity_time: ["s4", "tau0"],
    theory.field_time: ["s4", "intensity_lag"],
    theory.bit_error_time: ["s4", "tau0", "cn0"],
}


@pytest.mark.parametrize("function", ARGUMENTS)
def test_arrays_broadcast_and_numbers_give_floats(function):
    axes = [[0.3, 1], [0.2, 0.5, 0.9], [30, 35, 40, 45]][: len(ARGUMENTS[function])]
    table = function(*np.ix_(*axes))
    assert table.shape == tuple(map(len, axes))
    for index in np.ndindex(table.shape):
        single = function(*(axis[k] for axis, k in zip(axes, index, strict=True)))
        assert isinstance(single, float) and single == pytest.approx(table[index], rel=1e-12)
    assert function(*[[]] * len(axes)).shape == (0,)


@pytest.mark.parametrize(
    ("function", "names"),
    [*ARGUMENTS.items(), (scint.generate, ["s4", "tau0", "duration", "rate"])],
)
@pytest.mark.parametrize("wrong", ["0.5", None, 1j, [0.5, None]])
def test_a_wrong_type_is_named(function, names, wrong):
    for name in names:
        with pytest.raises(TypeError, match=f"^{name} must be a number"):
            function(**{**dict.fromkeys(names, 1), name: wrong})


def test_a_wrong_element_or_shape_is_named():
    with pytest.raises(ValueError, match=r"^s4 must be between 0 and 1, got 1\.5"):
        theory.bit_error_time([0.5, 1.5], 1, 45)
    with pytest.raises(ValueError, match=r"s4 \(2,\) and cn0 \(3,\)"):
        theory.bit_error_time([0.5, 1], 1, [30, 40, 50])
