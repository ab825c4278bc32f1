"""Where the signals lie in a stream: from its container, `--frequency` or `--if`."""

from pathlib import Path

import numpy as np
import pytest
from gnuradio import scint
from gnuradio.scint.formats.iq.recording import Recording, RecordingOptions

from support.containers import L1, sdriq_bytes
from support.gps_composites import composite, satellites

RATE = 3_000_000


def resolved(**options):
    Path("in").write_bytes(bytes(100))
    recording = Recording("in", RecordingOptions(**{"format": "ri8", "rate": 12e6} | options))
    recording.close()
    return recording.centre_frequency - L1, recording.mirrored


def test_a_containers_frequency_places_the_satellites():
    x = composite(satellites(RATE, 0.4, {7: (1200, 0.0712)}), RATE, cn0=200)
    x = x * np.exp(2j * np.pi * 420e3 * np.arange(len(x)) / RATE)
    data = (3000 * x.view(float)).round().astype("<i2").tobytes()
    Path("in.sdriq").write_bytes(sdriq_bytes(data, rate=RATE))
    Path("mirrored").write_bytes(x.conj().astype(np.complex64).tobytes())
    fade = {"sat": "7:1:0.5", "force": True}
    raw = {"format": "cf32", "rate": RATE, "frequency": "1575M", "conjugate": True}
    for source, options in (("in.sdriq", {}), ("mirrored", raw)):
        (found,) = scint.apply(source, "out", **fade, **options).satellites
        assert found.doppler == pytest.approx(1200, abs=100)
    wrong = scint.apply("in.sdriq", "out", **fade, frequency=L1)
    assert "1575 MHz, but frequency makes it 1575.42 MHz" in wrong.warnings[0]
    assert not abs(wrong.satellites[0].doppler - 1200) < 100


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"format": "ci8"}, (0, False)),
        ({"format": "ci8", "intermediate_frequency": 3e6, "conjugate": True}, (-3e6, True)),
        ({"intermediate_frequency": 3e6, "frequency": L1 - 3e6}, (-3e6, False)),
        ({"intermediate_frequency": 3e6, "conjugate": True}, (3e6, True)),
        ({"frequency": L1 + 3e6}, (3e6, True)),
    ],
)
def test_an_oscillator_above_the_signal_inverts_a_real_spectrum(options, expected):
    assert resolved(**options) == expected


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"frequency": 1575.42}, "such as 1575.42M"),
        ({"frequency": L1, "intermediate_frequency": 3e6}, "give one of them"),
        ({"frequency": L1 - 3e6, "conjugate": True}, "below the signals"),
    ],
)
def test_options_that_disagree_are_refused(options, cause):
    with pytest.raises(ValueError, match=cause):
        resolved(**options)
