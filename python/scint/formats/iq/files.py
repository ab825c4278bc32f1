"""Finds a recording's samples, and the container that describes them."""

import os
from collections.abc import Callable
from pathlib import Path

from ..._base.warnings import warn
from ..output import STANDARD_STREAM
from ..text.packed import unpacked_name
from . import ion, sdriq, sigmf, wav
from .byte_stream import ByteStream
from .container import Container


def _metadata_of(
    path: str, is_described: bool
) -> tuple[Path, sigmf.Metadata | ion.Metadata] | None:
    if path == STANDARD_STREAM:
        return None
    if not os.path.exists(path) and os.path.exists(path + sigmf.META):
        path += sigmf.META
    if pair := sigmf.pair(path):
        return pair[0], sigmf.read(*pair)
    if not os.path.isfile(path):
        return None
    if (plain := unpacked_name(path)) != Path(path):
        if plain.name.lower().endswith(sigmf.META) and (pair := sigmf.pair(str(plain))):
            return Path(path), sigmf.read(Path(path), pair[1])
        if plain.suffix.lower() in ion.SUFFIXES:
            return Path(path), ion.read(Path(path))
    with open(path, "rb") as file:
        head = file.read(256)
    if ion.opens(head):
        return Path(path), ion.read(Path(path))
    if is_described or wav.opens(head) or sdriq.opens(head):
        return None
    for beside in (Path(path).with_suffix(suffix) for suffix in ion.SUFFIXES):
        if beside.is_file() and (metadata := ion.read(beside)).data_path == Path(path):
            return beside, metadata
    return None


def _header_of(stream: ByteStream) -> Container | None:
    head = b"" if stream.is_terminal else stream.peek(sdriq.HEADER_BYTES)
    try:
        if wav.opens(head):
            return wav.read(stream)
        if sdriq.opens(head) or stream.name.lower().endswith(sdriq.SUFFIX):
            return sdriq.read(stream)
        if ion.opens(head):
            raise ValueError("it is XML, and ION metadata must be a file beside its samples")
    except ValueError as error:
        raise ValueError(f"{stream.name}: {error}") from None
    return None


def open_samples(
    path: str, is_described: bool, before_reading: Callable[[], object]
) -> tuple[ByteStream, Container | None, list[str | Path]]:
    """The stream at its first sample, its container if it has one, and the files that they are in.

    Metadata beside a file of samples is looked for unless the user has described it.
    """
    meta_path, metadata = _metadata_of(path, is_described) or (path, None)
    if metadata and not metadata.data_path.exists():
        raise ValueError(f"{meta_path} has no samples: {metadata.data_path} is missing")
    stream = ByteStream(metadata.data_path if metadata else path)
    try:
        before_reading()
        if isinstance(metadata, ion.Metadata) and metadata.offset:
            stream.skip(metadata.offset)
            warn(f"the {metadata.offset} bytes before the samples of {stream.name} were left out")
        header = _header_of(stream)
        if metadata and header:
            raise ValueError(f"{stream.name} has a header that {meta_path} takes for samples")
    except BaseException:
        stream.close()
        raise
    if header:
        stream.remaining = header.size
    return stream, metadata or header, [meta_path, metadata.data_path] if metadata else [path]
