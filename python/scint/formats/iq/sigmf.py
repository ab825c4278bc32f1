"""SigMF recordings: a .sigmf-meta file of JSON beside a .sigmf-data file of samples."""

import copy
import json
import math
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ... import _native
from ..._base.spelling import spelled
from ..._base.warnings import warn
from ..._native import SampleFormat
from ..text.encodings import read_bytes, read_text
from . import sigmf_segments
from .container import Container, Contents
from .sample_formats import find_format

META, DATA = ".sigmf-meta", ".sigmf-data"
_MAX_META_BYTES = 32 << 20
_MAX_DEPTH = 50
_EXTENSION = {"name": "scint", "version": "1.1.0", "optional": True}
# These name the input, or say where its samples are.
_NOT_PASSED_ON = ("data_doi", "meta_doi", "collection", "dataset", "metadata_only")
_DATATYPES = {
    "cf32": "cf32_le",
    "ci32": "ci32_le",
    "ci16": "ci16_le",
    "sc16q11": "ci16_le",
    "ci8": "ci8",
    "cu8": "cu8",
    "cf64": "cf64_le",
    "cu16": "cu16_le",
    "rf32": "rf32_le",
    "ri16": "ri16_le",
    "ri8": "ri8",
    "ru8": "ru8",
}
_NOT_READ = ("cu32_le", "rf64_le", "ri32_le", "ru32_le", "ru16_le")  # SigMF's other types


@dataclass(frozen=True, kw_only=True)
class Metadata(Container):
    """What we use of a .sigmf-meta file, and the whole document to pass on."""

    data_path: Path
    sha512: str | None
    document: dict[str, Any]


def pair(path: str) -> tuple[Path, Path] | None:
    """The metadata and data paths, if `path` names either."""
    if path.lower().endswith(".sigmf"):
        raise ValueError(
            f"{path} names a SigMF archive; use a {META} and {DATA} pair ('tar xf' unpacks one)"
        )
    if not path.lower().endswith((META, DATA)):
        return None
    meta, data = (META.upper(), DATA.upper()) if path[-4:].isupper() else (META, DATA)
    stem = path[: -len(META)]
    return Path(stem + meta), Path(stem + data)


def datatype(sample_format: SampleFormat) -> str:
    """SigMF's name for a format. One that it has no name for is refused."""
    if sample_format.name not in _DATATYPES:
        raise ValueError(
            f"SigMF has no type for {sample_format.name}; choose another {spelled('out_format')}"
        )
    return _DATATYPES[sample_format.name]


def _finite(text: str) -> float:
    if not math.isfinite(float(text)):
        raise ValueError(f"{text[:40]} is not a number that JSON can hold")
    return float(text)


def _check_depth(document: object) -> None:
    """Refuse deep nesting on reading, or writing it back would fail after the samples are out."""
    level = [document]
    for _ in range(_MAX_DEPTH):
        lists = (
            each.values() if isinstance(each, dict) else each
            for each in level
            if isinstance(each, dict | list)
        )
        level = [item for items in lists for item in items]
    if level:
        raise ValueError(f"it is nested more than {_MAX_DEPTH} deep")


def _parse(text: str, data_path: Path) -> Metadata:
    document = json.loads(text, parse_constant=_finite, parse_float=_finite)
    _check_depth(document)
    if not isinstance(document, dict) or not isinstance(document.get("global"), dict):
        raise ValueError("there is no 'global' object")
    fields = document["global"]
    sigmf_segments.check(document)
    if not isinstance(fields.get("core:datatype"), str):
        raise ValueError("core:datatype is missing")
    if fields["core:datatype"].endswith("_be"):
        raise ValueError(f"{fields['core:datatype'][:40]} is big-endian, and only _le is read")
    if (kind := fields["core:datatype"]) in _NOT_READ:
        known = ", ".join(sorted(set(_DATATYPES.values())))
        raise ValueError(f"its core:datatype, {kind}, is not read; convert it to one of {known}")
    sample_format = find_format(kind, "core:datatype")
    _check_extensions(fields.get("core:extensions"))
    if fields.get("core:num_channels", 1) != 1:
        raise ValueError(
            f"it interleaves {fields['core:num_channels']!r} channels, and z(t) is for one; "
            "split the channels first"
        )
    if fields.get("core:trailing_bytes") or any(
        capture.get("core:header_bytes") for capture in document["captures"]
    ):
        raise ValueError("its data file has header or trailing bytes; strip them first")
    rate = fields.get("core:sample_rate")
    if rate is not None:
        if type(rate) not in (int, float) or abs(rate) > 1e300:
            raise ValueError(f"core:sample_rate must be a number, got {str(rate)[:40]!r}")
        rate = _native.check_rate("core:sample_rate", rate)
    if dataset := fields.get("core:dataset"):
        data_path = data_path.with_name(str(dataset))
    checksum = fields.get("core:sha512")
    return Metadata(
        format=sample_format,
        rate=rate,
        data_path=data_path,
        sha512=checksum and str(checksum).lower(),
        document=document,
    )


def tuned(metadata: Metadata, name: str, first: int, count: int | None) -> Metadata:
    """With the frequency of `count` samples from sample `first`. Warns of breaks among them."""
    captures = sigmf_segments.captures_in(metadata.document, first, count)
    sigmf_segments.warn_of_breaks(name, captures)
    frequency = captures[0].get(sigmf_segments.FREQUENCY) if captures else None
    return replace(metadata, frequency=float(frequency) if frequency else None)


def _warn_unless_utf8(path: Path) -> None:
    raw = read_bytes(path, _MAX_META_BYTES) if path.is_file() else b""
    if b"\0" in raw:
        warn(f"{path} is UTF-16 or UTF-32, but SigMF is UTF-8, so other programs may refuse it")
    elif raw.decode(errors="ignore").encode() != raw:
        warn(
            f"{path} is not UTF-8, as SigMF must be. It was read as Windows-1252, which garbles "
            "the letters of any other code page; save it as UTF-8"
        )


def read(meta_path: Path, data_path: Path) -> Metadata:
    """Read and check the metadata. `data_path` holds unless it names another file."""
    text = read_text(meta_path, _MAX_META_BYTES)
    _warn_unless_utf8(meta_path)
    try:
        return _parse(text, data_path)
    except (json.JSONDecodeError, RecursionError) as error:
        raise ValueError(f"{meta_path} is not valid JSON: {error}") from None
    except ValueError as error:
        raise ValueError(f"{meta_path}: {error}") from None


def _extensions(declared: object) -> list[object]:
    if isinstance(declared, dict):  # before SigMF 1.0 this was an object of name to version
        return [{"name": n, "version": str(v), "optional": True} for n, v in declared.items()]
    return declared if isinstance(declared, list) else []


def _check_extensions(declared: object) -> None:
    for each in _extensions(declared):
        if isinstance(each, dict) and each.get("optional") is False and each.get("name") != "scint":
            raise ValueError(
                f"it requires the extension {str(each.get('name'))[:40]!r}, which is not known "
                'here; if the samples can be read without it, mark it "optional": true'
            )


def describe(
    source: Container | None, contents: Contents, sha512: str, parameters: dict[str, Any]
) -> bytes:
    """The output's metadata: the input's, with what the run changed."""
    document: dict[str, Any] = {"global": {}, "captures": [], "annotations": []}
    if isinstance(source, Metadata):
        document = copy.deepcopy(source.document)
        if contents.is_part:
            sigmf_segments.cut(document, contents.skipped, contents.samples or 0, contents.rate)
    fields = document["global"]
    for stale in _NOT_PASSED_ON:
        fields.pop(f"core:{stale}", None)
    document["captures"] = document["captures"] or [{sigmf_segments.START: 0}]
    if contents.frequency:
        own = document["captures"][0].get(sigmf_segments.FREQUENCY)
        for capture in document["captures"] if own != contents.frequency else []:
            if capture.get(sigmf_segments.FREQUENCY) in (own, None):
                capture[sigmf_segments.FREQUENCY] = contents.frequency
    if not str(fields.get("core:version")).startswith("1."):
        fields["core:version"] = "1.0.0"
    extensions = [
        each
        for each in _extensions(fields.get("core:extensions"))
        if not (isinstance(each, dict) and each.get("name") == "scint")
    ]
    earlier = fields.get("scint:applied")
    fields |= {
        "core:datatype": datatype(contents.format),
        "core:sample_rate": contents.rate,
        "core:sha512": sha512,
        "core:extensions": [*extensions, _EXTENSION],
        "scint:applied": [*(earlier if isinstance(earlier, list) else []), parameters],
    }
    return (json.dumps(document, indent=2) + "\n").encode()
