"""Raw data that are not what --format says, and those that are."""

import gzip
import io
import tarfile
from pathlib import Path

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr
from gnuradio.scint.formats.iq.sample_formats import NAMES, find_format
from gnuradio.scint.formats.iq.wrong_format import format_doubt, header_found
from hypothesis import given
from hypothesis import strategies as st

from support.commands import gr_scint, refusal
from support.gps_composites import band_limited
from support.samples import noise

FADE = "--rate 12e6 --s4 1 --tau0 0.05"
N = 100_000

RECORDINGS = {
    "20170911_1118Z.dat": "ci16",
    "L1_20211125_004000_12MHz_I.bin": "ri8",
    "L1_20211202_084700_4MHz_IQ.bin": "ci8",
    "L2_20211202_084700_4MHz_IQ.bin": "ci8",
    "gpssim_500ms_16bit.bin": "ci16",
    "gpssim_50s_1bit.bin": "1bit",
    "jrc_L5_30M_ci8.bin": "ci8",
    "signalsim_B1I_500ms.bin": "ci8",
    "signalsim_L1_E1_1500ms.bin": "ci8",
}


def doubt(numbers, name):
    return format_doubt(np.ascontiguousarray(numbers).view(np.uint8), find_format(name))


def front_end(centre):
    """Complex noise a fifth of the rate wide, around `centre` times the rate."""
    return band_limited(noise(N, rms=50), 1, 0.2) * np.exp(2j * np.pi * centre * np.arange(N))


@pytest.mark.parametrize("centre", [0.11, 0.2, 0.25, 0.31, 0.39])
def test_real_if_is_told_from_iq_at_the_same_frequency(centre):
    x = front_end(centre)
    for number, size in ((np.int8, "i8"), (np.int16, "i16"), (np.float32, "f32")):
        real, iq = x.real.round().astype(number), x.view(float).round().astype(number)
        assert doubt(real, f"c{size}") == f"it looks like real-valued IF (r{size})"
        assert doubt(real, f"r{size}") is None and doubt(iq, f"c{size}") is None


def test_baseband_is_not_real_if_even_with_unbalanced_i_and_q():
    x = front_end(0)
    assert "I and Q (ci8)" in doubt(x.view(float).round().astype(np.int8), "ri8")
    assert doubt((x + 0.1j * x.real).astype(np.complex64), "cf32") is None


@pytest.mark.parametrize("name", ["ci8", "ri8", "ci16"])
@pytest.mark.parametrize("bits", [1, 2, 4])
def test_packed_bits_are_named(bits, name):
    half = 2 ** (bits - 1)
    values = np.clip(np.floor(noise(N).view(np.float32) * half * 0.7), -half, half - 1).astype(int)
    fields = (values % 2**bits).reshape(-1, 8 // bits)
    assert "packed bits" in doubt((fields @ 2 ** np.arange(0, 8, bits)).astype(np.uint8), name)


@pytest.mark.parametrize("rms", [0.4, 1, 3, 10, 30, 60])
def test_whole_bytes_are_not_packed_at_any_level(rms):
    numbers = np.clip(noise(N, rms=rms * np.sqrt(2)).view(np.float32), -128, 127)
    assert doubt(numbers.round().astype(np.int8), "ci8") is None
    assert doubt((256 * numbers).astype(np.int16), "ci16") is None


def test_doubles_and_unsigned_words_are_told_from_their_neighbours():
    x = noise(N, rms=900).view(np.float32)
    stored = {
        "cf32": x,
        "cf64": x / np.float64([np.pi]),
        "ci16": x.astype(np.int16),
        "cu16": (x + 32768).astype(np.uint16),
    }
    for pair in (("cf32", "cf64"), ("ci16", "cu16")):
        for true, stated in (pair, pair[::-1]):
            assert doubt(stored[true], stated) == f"it looks like {true}"
            assert doubt(stored[true], true) is None
    assert doubt(x.round().astype(float), "cf64") is None
    assert doubt(x, "ri16") == "it looks like rf32"


@given(st.sampled_from(list(NAMES)), st.binary(min_size=1, max_size=64), st.integers(1, 5000))
def test_any_bytes_can_be_judged(name, pattern, repeats):
    answer = doubt(np.frombuffer(pattern * 16 * repeats, np.uint8), name)
    assert answer is None or answer.startswith("it ")


def test_a_gnu_radio_meta_file_is_refused():
    flowgraph = gr.top_block()
    sink = blocks.file_meta_sink(8, "in", 1e6, 1, blocks.GR_FILE_FLOAT, True, 1000, pmt.make_dict())
    flowgraph.connect(blocks.vector_source_c(noise(3000)), sink)
    flowgraph.run()
    sink.close()
    assert "GNU Radio meta file" in refusal(f"apply in out --format cf32 {FADE}")
    assert not Path("out").exists()


def test_other_headers_are_named():
    samples, saved, archive = noise(100), io.BytesIO(), io.BytesIO()
    np.save(saved, samples)
    with tarfile.open(fileobj=archive, mode="w") as tar:
        tar.addfile(tarfile.TarInfo("a.sigmf-data"))
    for kind, start in {
        "NumPy": saved.getvalue(),
        "tar": archive.getvalue(),
        "gzip": gzip.compress(samples.tobytes()),
        "Wave64": bytes.fromhex("726966662e91cf11a5d628db04c10000"),
        "AIFF": b"FORM\0\0\n\0AIFFCOMM",
        "FLAC": b"fLaC\0\0\0\x22",
        "CAF": b"caff\0\1\0\0desc",
        "AU": b".snd\0\0\0\x18",
        "TDMS": b"TDSm\x0e\0\0\0" + (4713).to_bytes(4, "little"),
        "packet": bytes.fromhex("d4c3b2a102000400"),
        "capture": bytes.fromhex("0a0d0d0a1c0000004d3c2b1a"),
    }.items():
        assert kind in header_found(np.frombuffer(start, np.uint8))
    assert header_found(samples.view(np.uint8)) is None


def test_no_outside_recording_raises_a_false_alarm(data):
    assert {each.name for each in (data / "iq").glob("*.[bd][ia][nt]")} >= set(RECORDINGS)
    for file, name in RECORDINGS.items():
        stored, size = np.memmap(data / "iq" / file, mode="r"), find_format(name).bits << 15
        for at in range(0, min(len(stored) - size, 8 * size), size):  # as if it began there
            opening = np.array(stored[at : at + size])
            assert (header_found(opening), doubt(opening, name)) == (None, None), (file, at)


@pytest.mark.parametrize(
    ("file", "kind"),
    [
        ("iq/L1_20211125_004000_12MHz_I.bin", "real-valued IF (ri8)"),
        ("cases/iq/real_if.bin", "real-valued IF (ri8)"),
        ("cases/iq/iq4.bin", "packed bits"),
        ("iq/gpssim_500ms_16bit.bin", "ci16"),
    ],
)
def test_outside_files_that_are_not_ci8(data, file, kind):
    warning = gr_scint(f"apply --format ci8 {FADE}", data / file, "out")["warnings"][0]
    assert f"may not be ci8: it looks like {kind}" in warning
