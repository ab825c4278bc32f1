"""Where a recording lies on the spectrum, by ION's <inverted> and by the name of its file."""

import contextlib
import json
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from gnuradio import scint
from gnuradio.scint.formats.iq.recording import Recording, RecordingOptions
from hypothesis import given
from hypothesis import strategies as st

from support.containers import AUXI, L1, ion_text, wav_bytes

QUIET = {"s4": 0, "tau0": 1, "gain": 0, "force": True}
L2 = 1227600000


def opened(path, **options):
    return contextlib.closing(Recording(path, RecordingOptions(**options)))


def tone_in(path):
    """The radio frequency of the strongest line, in a recording at 10 kS/s."""
    with opened(path) as recording:
        x = np.array(recording.first_samples())
    if recording.format.is_real:
        hertz = np.fft.rfftfreq(len(x), 1e-4)[np.argmax(abs(np.fft.rfft(x.real)))]
    else:
        hertz = np.fft.fftfreq(len(x), 1e-4)[np.argmax(abs(np.fft.fft(x)))]
    return recording.centre_frequency + (-hertz if recording.mirrored else hertz)


def write_ion(order, translated, inverted):
    """A tone 200 Hz above L1. The standard puts it at translatedfreq - 200 Hz if inverted."""
    offset = -200 if inverted in ("true", "1", "True") else 200
    x = 9000 * np.exp(2j * np.pi * (translated + offset) * np.arange(100) / 1e4)
    i, q = x.real, x.imag
    parts = {"IF": [i], "IFn": [-i], "IQ": [i, q], "IQn": [i, -q], "QI": [q, i], "QnI": [-q, i]}
    np.column_stack(parts[order]).astype("<i2").tofile("in.dat")
    more = "" if inverted is None else f"<inverted>{inverted}</inverted>"
    more += '<bandwidth format="Hz">2000</bandwidth></band>'
    Path("in.sdrx").write_text(ion_text(order, translated=translated).replace("</band>", more))


@given(
    st.sampled_from(["IF", "IFn", "IQ", "IQn", "QI", "QnI"]),
    st.sampled_from([-3000, 1000, 3000, 7000, 12000]),
    st.sampled_from([None, "false", "0", "true", "1", "True"]),
)
def test_a_tone_is_placed_as_the_standard_says_and_so_is_the_outputs(order, translated, inverted):
    write_ion(order, translated, inverted)
    scint.apply("in.sdrx", "same.sdrx", **QUIET)
    scint.apply("in.sdrx", "wide.sdrx", **QUIET, out_format="rf32" if "F" in order else "cf32")
    for name in ("in.sdrx", "same.sdrx", "wide.sdrx"):
        assert tone_in(name) == pytest.approx(L1 + 200, abs=1)
    tags = [each.tag.split("}")[1] for each in ElementTree.parse("wide.sdrx").find("{*}band")]
    assert tags[:2] == ["centerfreq", "translatedfreq"] and tags[-1] == "bandwidth"


def test_an_inverted_stream_is_turned_the_other_way():
    write_ion("IQ", 0, "true")
    Path("turn.csv").write_text("time,I,Q\n0,0,1\n1,0,1\n")
    scint.apply("in.sdrx", "out.sdrx", history="turn.csv", gain=0)
    x, y = (np.fromfile(name, "<i2").astype(float).view(complex) for name in ("in.dat", "out.dat"))
    assert np.abs(y + 1j * x).max() < 2


def test_a_flag_that_is_neither_true_nor_false_is_refused():
    write_ion("IQ", 0, "maybe")
    with pytest.raises(ValueError, match="<inverted> must be true or false"):
        tone_in("in.sdrx")


def test_an_inverted_real_stream_as_it_is_written_and_as_release_1_1_wrote_it():
    write_ion("IF", 3000, "true")
    scint.apply("in.dat", "new.sdrx", **QUIET, format="ri16", rate=1e4, frequency=L1 + 3000)
    text = Path("new.sdrx").read_text()
    assert ">IF<" in text and "<inverted>true</inverted>" in text
    old = text.replace(">IF<", ">IFn<").replace("<inverted>true</inverted>", "")
    Path("old.sdrx").write_text(old)
    scint.apply("old.sdrx", "again.sdrx", **QUIET)
    assert tone_in("new.sdrx") == tone_in("old.sdrx") == pytest.approx(L1 + 200, abs=1)
    assert "<inverted>true</inverted>" in Path("again.sdrx").read_text()


@pytest.mark.parametrize(
    ("name", "frequency"),
    [
        ("baseband_1227600000Hz_21-05-33_24-12-2024.wav", L2),
        ("SDRSharp_20241224_210533Z_1227600000Hz_IQ.wav", L2),
        ("AirSpy_20241224_210533Z_1227600kHz_IQ.wav", L2),
        ("2024-12-24_21-05-33_10000SPS_1227600000Hz.wav", L2),
        ("2024-12-24_21-05-33_10000SPS_1227600000Hz.s16", L2),
        ("gqrx_20241224_210533_1227600000_10000_fc.raw", L2),
        ("l1_4000000Hz.wav", None),
        ("l1_1575MHz.wav", None),
        ("1227600000Hz_to_1575420000Hz.wav", None),
        ("1227600000Hz/rec.wav", None),
        ("rec_120000000Hz.bin", None),
    ],
)
def test_the_frequency_in_a_name(name, frequency):
    Path(name).parent.mkdir(exist_ok=True)
    data = np.full(200, 1000, "<i2").tobytes()
    Path(name).write_bytes(wav_bytes(data) if name.endswith(".wav") else data)
    scint.apply(name, "out.sigmf-meta", **QUIET, format="ci16", rate=1e4)
    (capture,) = json.loads(Path("out.sigmf-meta").read_text())["captures"]
    assert capture.get("core:frequency") == frequency


def test_a_header_and_an_option_both_beat_the_name():
    name = "baseband_1227600000Hz.wav"
    Path(name).write_bytes(wav_bytes(bytes(8), before=[AUXI]))
    with opened(name) as recording:
        assert recording.centre_frequency == 1575000000
    Path(name).write_bytes(wav_bytes(bytes(8)))
    with pytest.warns(UserWarning, match="1227.6 MHz"), opened(name, frequency=L1) as recording:
        assert recording.centre_frequency == L1


def test_a_copy_keeps_the_frequency_and_still_plays_in_sdr_plus_plus():
    """That program takes all after the first 44 bytes for samples."""
    x = np.full(100, 0.25 + 0.5j, np.complex64)
    Path("baseband_1227600000Hz.wav").write_bytes(wav_bytes(x.tobytes(), 3, 32))
    scint.apply("baseband_1227600000Hz.wav", "out.wav", **QUIET)
    assert np.array_equal(np.fromfile("out.wav", np.complex64, offset=44)[-100:], x)
    with opened("out.wav") as recording:
        assert recording.centre_frequency == L2
