"""SDRangel's .sdriq: a header of 32 bytes with a CRC, then I and Q of 16 or 24 bits."""

import struct
import zlib
from dataclasses import dataclass

import numpy as np

from ..._base.spelling import spelled
from ..._base.types import Bytes
from ..._native import SampleFormat
from .byte_stream import ByteStream
from .container import Container, Contents

SUFFIX = ".sdriq"
HEADER_BYTES = 32
SPARE_BITS = 8  # a number of 24 bits is stored in 32
_FIELDS = struct.Struct("<IQQII")  # rate, frequency, start time, bits, filler; the CRC follows
_FORMATS = {16: "ci16", 24: "ci32"}
_BITS = {"ci16": 16, "sc16q11": 16, "ci32": 24}
_HIGHEST = (1 << 23) - 1
# Older versions count the start time in seconds. As such, this would be the year 5138.
_LEAST_MILLISECONDS = 10**11


@dataclass(frozen=True, kw_only=True)
class Header(Container):
    """`start` counts from 1970, and is 0 if unknown."""

    start: int


def _crc(fields: bytes) -> bytes:
    return zlib.crc32(fields).to_bytes(4, "little")


def opens(head: bytes) -> bool:
    """Whether these bytes are a header, even one whose CRC is damaged."""
    if len(head) < HEADER_BYTES:
        return False
    rate, frequency, start, bits, filler = _FIELDS.unpack_from(head)
    is_recent = 1e9 < start < 4e9 or 1e12 < start < 4e12
    is_likely = rate >= 1000 and 1e5 < frequency < 1e11 and is_recent and filler == 0
    return (bits in _FORMATS and is_likely) or _crc(head[:28]) == head[28:32]


def read(stream: ByteStream) -> Header:
    """Read the header, and leave the stream at the first sample."""
    head = stream.read(HEADER_BYTES)
    if len(head) < HEADER_BYTES or _crc(head[:28]) != head[28:]:
        raise ValueError(
            "its .sdriq header fails the CRC, so its rate cannot be trusted; "
            "SDRangel's rescuesdriq repairs one"
        )
    rate, frequency, start, bits, _ = _FIELDS.unpack_from(head)
    if bits not in _FORMATS:
        raise ValueError(f"its samples have {bits} bits, and .sdriq has 16 or 24")
    return Header(
        format=SampleFormat(_FORMATS[bits]),
        rate=float(rate) or None,
        frequency=float(frequency) or None,
        spare_bits=SPARE_BITS if bits == 24 else 0,
        start=start,
    )


def header(source: Container | None, contents: Contents) -> bytes:
    """The output's header. Contents that .sdriq cannot hold are refused."""
    contents.require_iq(".sdriq")
    if contents.format.name not in _BITS:
        raise ValueError(
            f".sdriq cannot hold {contents.format.name}; it takes "
            f"{spelled('out_format', 'ci16')}, or ci32 for 24 bits"
        )
    start = source.start if isinstance(source, Header) else 0
    if start:
        ticks = 1000 if start >= _LEAST_MILLISECONDS else 1
        start += round(contents.skipped / contents.rate * ticks)
    frequency, start = (min(each, 2**64 - 1) for each in (round(contents.frequency or 0), start))
    bits = _BITS[contents.format.name]
    fields = _FIELDS.pack(contents.whole_rate(SUFFIX), max(0, frequency), start, bits, 0)
    return fields + _crc(fields)


def widened(data: Bytes) -> tuple[Bytes, int]:
    """24-bit samples as ci32, and how many numbers lay beyond 24 bits and were clipped."""
    stored = data.view("<i4")
    clipped = stored.clip(-_HIGHEST - 1, _HIGHEST)
    return (clipped << SPARE_BITS).view(np.uint8), np.count_nonzero(clipped != stored)


def stored_format(sample_format: SampleFormat) -> str:
    """The name of what the file holds, which for ci32 has only 24 bits."""
    return "ci24" if sample_format.name == "ci32" else sample_format.name
