"""WAV, .sdriq and ION metadata: what they say is used, and the output says it too."""

import json
import struct
import subprocess
import tracemalloc
import wave
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from gnuradio import scint
from gnuradio.scint.formats.iq import wav
from gnuradio.scint.formats.iq.container import Contents
from gnuradio.scint.formats.iq.recording import Recording, RecordingOptions
from gnuradio.scint.formats.iq.sample_formats import find_format
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.io import wavfile

from support.commands import command
from support.containers import AUXI, L1, XML_AUXI, ion_text, sdriq_bytes, wav_bytes, wav_chunks
from support.samples import noise

pytestmark = pytest.mark.filterwarnings("ignore:Chunk .non-data. not understood")
FADE = {"s4": 0.7, "tau0": 0.1, "seed": 3, "gain": 0, "force": True}
X = noise(5000, rms=0.1).astype(complex)
Z = scint.generate(0.7, 0.1, 0.5, 1e4, 3)
NOTE = (b"LIST", b"INFOICMT\x03\0\0\0odd")


def stored(x, dtype="<i2", scale=2**15, zero=0):
    values = x.view(float) * scale + zero
    return (values if scale == 1 else values.round()).astype(dtype).tobytes()


def as_complex(values, scale=2**15, zero=0):
    return ((np.ravel(values).astype(float) - zero) / scale).view(complex)


def fade(data, source, target, **options):
    Path(source).write_bytes(data)
    return scint.apply(source, target, **FADE | options)


def piped(data, options=""):
    line = f"apply - - --s4 0.7 --tau0 0.1 --seed 3 --gain 0 {options}"
    return subprocess.run(command(line), input=data, capture_output=True, check=True).stdout


def opened(path, **options):
    recording = Recording(str(path), RecordingOptions(**options))
    recording.close()
    return recording


@pytest.mark.parametrize("extensible", [False, True])
@pytest.mark.parametrize(
    ("kind", "dtype", "scale", "zero", "error"),
    [
        (1, "u1", 128, 127.5, 2e-2),
        (1, "<i2", 2**15, 0, 1e-4),
        (1, "<i4", 2**31, 0, 1e-6),
        (3, "<f4", 1, 0, 1e-6),
        (3, "<f8", 1, 0, 1e-6),
    ],
)
def test_wav_of_each_type(kind, dtype, scale, zero, error, extensible):
    bits, samples = np.dtype(dtype).itemsize * 8, stored(X, dtype, scale, zero)
    data = wav_bytes(samples, kind, bits, before=[AUXI], after=[NOTE], extensible=extensible)
    assert fade(data, "no-suffix", "out").warnings == []
    rate, y = wavfile.read("out")
    assert rate == 1e4 and np.abs(as_complex(y, scale, zero) - X * Z).max() < error
    assert wav_chunks(Path("out").read_bytes()) | {b"data": samples} == wav_chunks(data)


@settings(max_examples=40)
@given(
    chunks=st.lists(st.tuples(st.sampled_from([b"LIST", b"id3 ", b"junk"]), st.binary(max_size=9))),
    split=st.integers(0, 3),
    samples=st.integers(1, 300),
    rf64=st.booleans(),
)
def test_unfaded_wav_is_the_same_file(chunks, split, samples, rf64):
    chunks = [each for each in chunks if not each[1].startswith(b"adtl")]
    data = wav_bytes(stored(X[:samples]), before=chunks[:split], after=chunks[split:], rf64=rf64)
    fade(data, "in.wav", "out.wav", s4=0)
    assert Path("out.wav").read_bytes() == data


@pytest.mark.parametrize("options", [{}, {"skip": 0.1, "duration": 0.2}])
@pytest.mark.parametrize(
    "data",
    [wav_bytes(stored(X), before=[AUXI]), wav_bytes(stored(X), rf64=True), sdriq_bytes(stored(X))],
    ids=["wav", "rf64", "sdriq"],
)
def test_a_pipe_gives_what_a_file_does(data, options):
    fade(data, "in", "out", **options)
    flags = " ".join(f"--{name} {value}" for name, value in options.items())
    assert piped(data, flags) == Path("out").read_bytes()


def test_chunks_after_the_samples_of_a_pipe_are_kept():
    assert wav_chunks(piped(wav_bytes(stored(X), after=[NOTE])))[b"LIST"] == NOTE[1]


@pytest.mark.parametrize("size", [0, 0xFFFFFFFF, 0x7FFFF000])
def test_a_wav_whose_size_was_never_filled_in(size):
    data = bytearray(wav_bytes(stored(X)))
    data[4:8], data[40:44] = struct.pack("<I", min(size + 36, 2**32 - 1)), struct.pack("<I", size)
    assert fade(data, "in.wav", "out.wav").warnings == []
    with wave.open("out.wav") as result:
        assert result.getnframes() == len(X)


def test_a_wav_with_only_the_size_of_the_file_filled_in():
    whole = wav_bytes(stored(X))
    assert fade(whole[:40] + bytes(4) + whole[44:], "in.wav", "out.wav", s4=0).warnings == []
    assert wav_chunks(Path("out.wav").read_bytes())[b"data"] == stored(X)


@pytest.mark.parametrize("target", ["out.wav", "out.sdriq"])
def test_real_if_is_sent_to_a_container_that_holds_it(target):
    with pytest.raises(ValueError, match="not real IF; write SigMF"):
        fade(stored(X), "in", target, format="ri16", rate=1e4)


def test_a_wav_with_a_wrong_size_is_reported():
    data = wav_bytes(stored(X))
    assert "cut short" in fade(data[:-400], "in.wav", "out.wav").warnings[0]
    assert len(wav_chunks(Path("out.wav").read_bytes())[b"data"]) == 19600
    assert "400 bytes past" in fade(data + bytes(400), "in.wav", "out.wav").warnings[0]


def test_a_wav_that_outgrows_4_gib_becomes_rf64():
    def contents(samples):
        return Contents(find_format("ci16"), 4e6, None, False, samples)

    writer, samples = wav.Writer(None, contents(None)), 2**30 + 5
    header = writer.header(contents(samples), 0)
    assert len(header) == len(writer.header(contents(None), 0))
    total = len(header) + 4 * samples
    fields = (b"RF64", 2**32 - 1, b"WAVE", b"ds64", 28, total - 8, 4 * samples, samples)
    assert struct.unpack_from("<4sI4s4sIQQQ", header) == fields
    with open("long.wav", "wb") as file:
        file.write(header)
        file.truncate(total)
    assert opened("long.wav").size == 4 * samples


def test_part_of_a_wav_has_its_own_sizes_and_times():
    chunks = [AUXI, (b"fact", struct.pack("<I", 5000)), (b"bext", bytes(602)), (b"cue ", bytes(4))]
    result = fade(wav_bytes(stored(X), before=chunks), "in.wav", "out.wav", skip=0.2, duration=0.25)
    got = wav_chunks(Path("out.wav").read_bytes())
    assert np.abs(as_complex(wavfile.read("out.wav")[1]) - X[2000:4500] * Z[:2500]).max() < 1e-4
    new_year = (2024, 1, 1, 1, 0, 0, 0)
    assert struct.unpack_from("<16H", got[b"auxi"]) == (*new_year, 100, *new_year, 350)
    assert (got[b"fact"], got[b"bext"][338:346]) == (
        struct.pack("<I", 2500),
        struct.pack("<Q", 2000),
    )
    assert b"cue " not in got and "markers" in result.warnings[0]


def test_a_wav_that_is_turned_into_floats_gets_the_fields_that_they_need():
    fade(wav_bytes(stored(X)), "in.wav", "out.wav", out_format="cf32")
    got = wav_chunks(Path("out.wav").read_bytes())
    assert got[b"fmt "] == struct.pack("<HHIIHHH", 3, 2, 10_000, 80_000, 8, 32, 0)
    assert got[b"fact"] == struct.pack("<I", len(X))


def test_sdr_consoles_auxi():
    fade(wav_bytes(stored(X), rate=1000, before=[XML_AUXI]), "in.wav", "out.wav", skip=2)
    assert opened("out.wav").centre_frequency == 1575e6
    text = wav_chunks(Path("out.wav").read_bytes())[b"auxi"].decode("utf-16-le")
    assert '"20-01-2020 01:50:26"' in text and '"1579485026"' in text


@pytest.mark.parametrize(("bits", "dtype"), [(16, "<i2"), (24, "<i4")])
def test_sdriq(bits, dtype):
    scale = 2 ** (bits - 1)
    data = sdriq_bytes(stored(X, dtype, scale), bits)
    assert fade(data, "in", "out").warnings == []
    got = Path("out").read_bytes()
    y = as_complex(np.frombuffer(got[32:], dtype), scale)
    assert got[:32] == data[:32] and np.abs(y - X * Z).max() < 4 / scale
    fade(data, "in", "out.cf32", out_format="cf32")
    assert np.abs(np.fromfile("out.cf32", np.complex64) - X * Z).max() < 4 / scale
    fade(data, "in", "out", s4=0, skip=0.25)
    later = sdriq_bytes(stored(X[2500:], dtype, scale), bits, start=1_700_000_000_250)
    assert Path("out").read_bytes() == later


def test_24_bits_saturate():
    fade(sdriq_bytes(stored(X, "<i4", 2**23), 24), "in", "out", gain=30)
    y = np.frombuffer(Path("out").read_bytes()[32:], "<i4")
    assert (y.min(), y.max()) == (-(2**23), 2**23 - 1)


@pytest.mark.parametrize(
    ("data", "options", "cause"),
    [
        (wav_bytes(bytes(60), channels=1), {}, "1 channel"),
        (wav_bytes(bytes(60), bits=24), {}, "24-bit"),
        (wav_bytes(bytes(60), kind=7, bits=8), {}, "compressed"),
        (wav_bytes(bytes(60))[:30], {"format": "ci16", "rate": 1e4}, "cut short"),
        (wav_bytes(bytes(60), before=[(b"JUNK", b"")] * 1000), {}, "limit"),
        (wav_bytes(b"", after=[NOTE]), {}, "is empty"),
        (wav_bytes(bytes(60)), {"rate": 2e4}, "says 10000"),
        (wav_bytes(bytes(60)), {"out_format": "ci8"}, "WAV cannot hold ci8"),
        (wav_bytes(bytes(60)), {"skip": 1}, "lasts only 0.0015 s"),
        (b"\x11" + sdriq_bytes(bytes(60))[1:], {"format": "ci16", "rate": 1e4}, "CRC"),
        (sdriq_bytes(bytes(60), bits=8), {}, "16 or 24"),
    ],
    ids=range(11),
)
def test_refusals_of_headers_say_why(data, options, cause):
    with pytest.raises(ValueError, match=cause):
        fade(data, "in", "out", **options)


def write_ion(text):
    Path("in.dat").write_bytes(stored(X))
    Path("in.sdrx").write_text(text)


def test_ion_metadata_is_used_and_passed_on():
    write_ion(ion_text(order="IQn", translated=1000))
    scint.apply("in.dat", "out.sdrx", **FADE, skip=0.25, out_format="cf32")
    assert np.abs(np.fromfile("out.dat", np.complex64) - X[2500:] * Z[:2500].conj()).max() < 1e-4
    fields = {each.tag.split("}")[1]: each.text for each in ElementTree.parse("out.sdrx").iter()}
    assert (fields["url"], fields["owner"]) == ("out.dat", "Ünal")
    assert fields["timestamp"] == "2017-09-11T11:18:00.25Z"
    assert (fields["format"], fields["encoding"], fields["packedbits"]) == ("IQn", "FP", "64")
    assert opened("out.sdrx").centre_frequency == L1 - 1000


@pytest.mark.parametrize("encoding", ["windows-1251", "UTF-16"])
def test_ion_text_survives_its_encoding(encoding):
    write_ion("")
    text = ion_text().replace("UTF-8", encoding).replace("Ünal", "Юлия")
    Path("in.sdrx").write_text(text, encoding)
    assert scint.apply("in.sdrx", "out.sdrx", **FADE).warnings == []
    assert ElementTree.parse("out.sdrx").findtext(".//{*}owner") == "Юлия"


@pytest.mark.parametrize(
    ("order", "translated", "centre", "mirrored"),
    [
        ("QI", -1000, L1 + 1000, True),
        ("QnI", 0, L1, False),
        ("IF", 3000, L1 - 3000, False),
        ("IFn", 3000, L1 - 3000, False),  # negating real samples mirrors nothing
        ("IF", 7000, L1 + 3000, True),  # the alias in the second Nyquist zone is inverted
    ],
)
def test_ion_places_the_signal(order, translated, centre, mirrored):
    write_ion(ion_text(order=order, translated=translated))
    wider = "rf32" if "IF" in order else "cf32"
    scint.apply("in.sdrx", "out.bin", **FADE, out_format=wider)
    for recording in map(opened, ("in.sdrx", "out.sdrx")):
        assert (recording.centre_frequency, recording.mirrored) == (centre, mirrored)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("<quantization>16", "<quantization>2", "packed"),
        ("</lump>", "<stream><format>IQ</format></stream></lump>", "2 streams"),
        ("<sizeheader>0", "<sizeheader>8", "header or footer"),
        ("Little", "Big", "big-endian"),
        (">TC<", ">SM<", "encoding, SM"),
        ("<metadata ", '<!DOCTYPE m [<!ENTITY e SYSTEM "in.dat">]><metadata ', "DOCTYPE"),
        ("<lane ", "<include>other.xml</include><lane ", "include"),
        ("<url>", "<url>../", "outside its folder"),
        ("<lump>", "<lump>" + "<a>" * 60, "nested"),
        ("<lump>", "<lump>" + " " * 2**20, "larger than"),
    ],
    ids=range(10),
)
def test_refusals_of_ion_say_why(old, new, cause):
    write_ion(ion_text().replace(old, new, 1))
    with pytest.raises(ValueError, match=cause):
        opened("in.sdrx")


@pytest.mark.parametrize("name", ["a.wav", "a.sdriq", "a.sdrx", "a.sigmf-meta"])
def test_each_container_takes_and_gives_format_rate_and_frequency(name):
    fade(stored(X), "raw", name, format="ci16", rate=1e4, frequency="1227.601M", s4=0)
    scint.apply(name, "b.sigmf-meta", s4=0, tau0=1)
    document = json.loads(Path("b.sigmf-meta").read_text())
    assert document["global"]["core:sample_rate"] == 1e4
    assert document["captures"] == [{"core:sample_start": 0, "core:frequency": 1227.601e6}]
    assert Path("b.sigmf-data").read_bytes() == stored(X)


@pytest.mark.parametrize("wrap", [wav_bytes, lambda data: sdriq_bytes(data, 24)])
def test_memory_does_not_grow_with_the_length(wrap):
    def peak(repeats):
        Path("in").write_bytes(wrap(stored(X, "<i4", 2**23) * repeats))
        tracemalloc.start()
        scint.apply("in", "out", **FADE, skip=repeats / 8)
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    assert peak(1600) < peak(100) + 2**20  # 64 MB against 4


def test_outside_containers(data):
    for name in ("iq16.wav", "rec.sdriq"):
        source = data / "cases/iq" / name
        result = scint.apply(source, name, s4=1, tau0=0.5)
        assert (result.samples, result.rate, result.warnings) == (40920, 2.046e6, [])
        before, after = source.read_bytes(), Path(name).read_bytes()
        assert after[:32] == before[:32] and len(after) == len(before) and after != before
    result = scint.apply(data / "iq/20170911_1118Z.sdrx", "out.sdrx", s4=1, tau0=0.5)
    assert (result.samples, result.rate, result.format) == (10**6, 5e6, "ci16")
