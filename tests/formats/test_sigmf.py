"""SigMF in and out, judged by the sigmf package."""

import json
from pathlib import Path

import numpy as np
import pytest
from gnuradio import scint

from support.commands import gr_scint, refusal
from support.paths import ROOT
from support.samples import noise, write_iq

sigmf = pytest.importorskip("sigmf")
FADE = "--s4 0.7 --tau0 0.1 --seed 3"


def recording(**fields):
    write_iq("in.sigmf-data", noise(5000, rms=800))
    document = {
        "global": {
            "core:datatype": "ci16_le",
            "core:sample_rate": 1e4,
            "core:version": "1.0.0",
            **fields,
        },
        "captures": [{"core:sample_start": 0, "core:frequency": 1575.42e6}],
        "annotations": [
            {"core:sample_start": 5, "core:sample_count": 9, "core:comment": 'a "b"\nç'}
        ],
    }
    Path("in.sigmf-meta").write_text(json.dumps(document))
    return document


def validated(name):
    opened = sigmf.fromfile(name)  # checks the SHA-512
    opened.validate()
    return opened.read_samples(), json.loads(Path(name).read_text())


@pytest.mark.parametrize(
    ("name", "datatype", "step"),
    [("ci16", "ci16_le", 2**-15), ("cf32", "cf32_le", 1e-7), ("ci8", "ci8", 2**-7)],
)
def test_fields_survive_and_the_output_is_valid(name, datatype, step):
    before = recording(**{"core:author": "Ünal"})
    gr_scint(f"apply in.sigmf-data out.sigmf-meta {FADE} --out-format {name}")
    y, after = validated("out.sigmf-meta")
    x = sigmf.fromfile("in.sigmf-meta").read_samples()
    assert np.abs(y - x * scint.generate(0.7, 0.1, 0.5, 1e4, 3)).max() < step
    assert (after["captures"], after["annotations"]) == (before["captures"], before["annotations"])
    assert (after["global"]["core:author"], after["global"]["core:datatype"]) == ("Ünal", datatype)
    (applied,) = after["global"]["scint:applied"]
    assert (applied["s4"], applied["tau0"], applied["seed"]) == (0.7, 0.1, 3)


def test_raw_to_sigmf_and_on_again():
    write_iq("raw", noise(5000, rms=800))
    gr_scint(f"apply raw one.sigmf-data --format ci16 --rate 2e6 {FADE}")
    gr_scint(f"apply one two.sigmf-data {FADE}")
    fields = validated("two.sigmf-meta")[1]["global"]
    assert (
        fields["core:sample_rate"],
        len(fields["scint:applied"]),
        len(fields["core:extensions"]),
    ) == (2e6, 2, 1)


def test_a_wrong_checksum_is_reported():
    recording(**{"core:sha512": "0" * 128})
    assert "SHA-512" in gr_scint(f"apply in.sigmf-meta out {FADE}")["warnings"][0]


@pytest.mark.parametrize(
    ("fields", "options", "cause"),
    [
        ({"core:datatype": "ri16_be"}, "", "ri16_be"),
        ({"core:datatype": "rf64_le"}, "", "rf64_le, is not read; convert it to one of cf32_le"),
        ({"core:num_channels": 2}, "", "2 channels"),
        ({"core:sample_rate": None}, "", "--rate"),
        ({"core:sample_rate": "fast"}, "", "core:sample_rate"),
        ({}, "--rate 5e6", "--rate is 5000000"),
        ({}, "--format ci8", "--format is ci8"),
        ({}, "--out-format 1bit", "no type"),
    ],
)
def test_refusals_say_why(fields, options, cause):
    recording(**fields)
    assert cause in refusal(f"apply in.sigmf-meta out.sigmf-meta {FADE} {options}")


def test_outside_recordings(data):
    beacon = data / "sigmf/V16-beacon-NB-IoT-uplink.sigmf-meta"
    assert gr_scint(f"apply {FADE}", beacon, "out.sigmf-meta")["warnings"] == []
    assert (
        validated("out.sigmf-meta")[1]["annotations"]
        == json.loads(beacon.read_text())["annotations"]
    )
    assert "2 channels" in refusal(f"apply {FADE}", data / "sigmf/sigmf_logo.sigmf-meta", "x")
    old = data / "sigmf/30720KSPS_dl_signal.sigmf-meta"
    assert "has no samples" in refusal(f"apply {FADE}", old, "x")
    Path("old.sigmf-meta").write_text(old.read_text())
    write_iq("old.sigmf-data", noise(1000, rms=1e6), np.int32)
    gr_scint(f"apply old.sigmf-meta new.sigmf-meta {FADE}")
    assert len(validated("new.sigmf-meta")[0]) == 1000


def applied_to(document, **options):
    Path("in.sigmf-meta").write_text(json.dumps(document))
    result = scint.apply("in.sigmf-meta", "out.sigmf-meta", s4=0, tau0=1, force=True, **options)
    return result.warnings, validated("out.sigmf-meta")[1]


def test_the_output_does_not_claim_to_be_the_input():
    claims = {f"core:{key}": "10.1/x" for key in ("data_doi", "meta_doi", "collection")}
    assert not claims.keys() & applied_to(recording(**claims))[1]["global"].keys()


def test_quoted_numbers_are_read():
    quoted = {"captures": [{"core:sample_start": "0", "core:frequency": "1.575e9"}]}
    (capture,) = applied_to(recording() | quoted)[1]["captures"]
    assert capture == {"core:sample_start": 0, "core:frequency": 1575e6}


def test_a_required_extension_must_be_known():
    extension = {"name": "odd", "version": "1.0.0", "optional": False}
    with pytest.raises(ValueError, match="requires the extension 'odd'"):
        applied_to(recording(**{"core:extensions": [extension]}))


def test_metadata_that_is_not_utf8_is_reported():
    text = json.dumps(recording(), ensure_ascii=False)
    for encoding, count in (("utf-8", 0), ("cp1252", 1), ("utf-16", 1)):
        Path("in.sigmf-meta").write_text(text, encoding)
        warnings = scint.apply("in.sigmf-meta", encoding, s4=0, tau0=1).warnings
        assert sum("UTF-8" in each for each in warnings) == count


@pytest.mark.parametrize("offset", [0, 70_000])
def test_a_part_keeps_its_captures_and_annotations_right(offset):
    def capture(start, index, time, frequency):
        names = ("sample_start", "global_index", "datetime", "frequency")
        values = (start, index, f"2023-12-31T23:59:{time}Z", frequency)
        return {f"core:{name}": value for name, value in zip(names, values, strict=True)}

    def spans(*pairs):
        return [{"core:sample_start": start, "core:sample_count": count} for start, count in pairs]

    document = recording(**{"core:offset": offset}) | {
        "captures": [
            capture(offset, 100, "50", 1575e6),
            capture(offset + 2000, 2600, "50.250000001", 1227e6),
        ],
        "annotations": spans(*((offset + at, 500) for at in (2000, 2200, 3400, 3500))),
    }
    gap, retuning = applied_to(document)[0]
    assert "500 samples at sample 2000" in gap and "1227 MHz at sample 2000" in retuning
    warnings, part = applied_to(document, skip=0.25, duration=0.1)
    assert warnings == [] and part["captures"] == [capture(0, 3100, "50.300000001", 1227e6)]
    assert part["annotations"] == spans((0, 200), (900, 100))
    assert Path("out.sigmf-data").read_bytes() == Path("in.sigmf-data").read_bytes()[10000:14000]


def test_the_extensions_definition_names_every_key():
    definition = (ROOT / "docs/scint.sigmf-ext.md").read_text()
    Path("p.csv").write_text("time,s4,tau0\n0,0,1\n1,1,1\n")
    Path("z.csv").write_text("time,I,Q\n0,1,0\n1,0,1\n")
    write_iq("raw", noise(50_000, rms=800))
    for options in (
        {"s4": 1, "tau0": 1},
        {"profile": "p.csv"},
        {"history": "z.csv"},
        {"sat": "3:1:1"},
    ):
        scint.apply(
            "raw", "o.sigmf-meta", format="ci16", rate=2.6e6, skip=1e-3, force=True, **options
        )
        (applied,) = json.loads(Path("o.sigmf-meta").read_text())["global"]["scint:applied"]
        assert [key for key in applied if f"`{key}`" not in definition] == []
