"""Two-channel WAV as I and Q, with RF64 (EBU Tech 3306) for more than 4 GiB."""

import struct
from dataclasses import dataclass, replace

from ..._base.spelling import spelled
from ..._base.warnings import warn
from ..._native import SampleFormat
from . import auxi
from .byte_stream import ByteStream
from .container import Container, Contents

SUFFIXES = (".wav", ".wave", ".rf64", ".bw64")
MAX_CHUNK_BYTES = 16 << 20  # of all the other chunks before the samples, and again after them
_MAX_CHUNKS = 1000
_UNKNOWN = 0xFFFFFFFF
# What FFmpeg, SoX and arecord give as the data's size when they write to a pipe.
_PLACEHOLDERS = (_UNKNOWN, 0x7FFFFFFF, 0x7FFFF000, 0x80000000)
_PCM, _FLOAT, _EXTENSIBLE = 1, 3, 0xFFFE
_GUID_TAIL = bytes.fromhex("000000001000800000aa00389b71")
_FORMATS = {
    (_PCM, 8): "cu8",
    (_PCM, 16): "ci16",
    (_PCM, 32): "ci32",
    (_FLOAT, 32): "cf32",
    (_FLOAT, 64): "cf64",
}
_TYPES = {name: kind for kind, name in _FORMATS.items()} | {"sc16q11": (_PCM, 16)}
_FLOATS = ("cf32", "cf64")
_FMT = struct.Struct("<HHIIHH")  # type, channels, rate, bytes a second, bytes a sample, bits
_DS64 = struct.Struct("<QQQI")  # the sizes of the file and the data, samples, table entries
_BEXT_START = slice(338, 346)  # in samples since midnight
_OF_THE_OLD_VALUES = (b"PEAK", b"levl", b"MD5 ")
_MARKERS = (b"cue ", b"plst", b"smpl", b"r64m")

Chunk = tuple[bytes, bytes]  # its name and its contents


@dataclass(frozen=True, kw_only=True)
class Header(Container):
    """The chunks around the samples. Those after them in a pipe are not known at first."""

    magic: bytes
    before: list[Chunk]
    after: list[Chunk]
    bytes_to_come: int = 0  # of chunks after the samples of a pipe


def opens(head: bytes) -> bool:
    """Whether these bytes begin a WAV file."""
    return head[:4] in (b"RIFF", b"RIFX", b"RF64", b"BW64") and head[8:12] == b"WAVE"


def _format_and_rate(fmt: bytes) -> tuple[SampleFormat, float | None]:
    if len(fmt) < _FMT.size:
        raise ValueError("its WAV header has no whole 'fmt ' chunk before the samples")
    kind, channels, rate, _, sample_bytes, bits = _FMT.unpack_from(fmt)
    if kind == _EXTENSIBLE and fmt[26:40] == _GUID_TAIL:
        kind = int.from_bytes(fmt[24:26], "little")
    if kind not in (_PCM, _FLOAT):
        raise ValueError(f"it is compressed (WAV format {kind:#x}), and PCM or float is needed")
    if channels != 2:
        raise ValueError(f"it has {channels} channel(s), and I and Q need two channels")
    stored = -(-bits // 8) * 8  # fewer bits fill the top of whole bytes
    if (kind, stored) not in _FORMATS:
        raise ValueError(
            f"it has {bits}-bit samples; WAV is read with 8, 16 or 32 bits, or float of 32 or 64"
        )
    if sample_bytes != stored // 4:
        raise ValueError(f"its header gives {sample_bytes} bytes for two values of {bits} bits")
    return SampleFormat(_FORMATS[kind, stored]), float(rate) or None


def _is_name(name: bytes) -> bool:
    return len(name) == 4 and all(32 <= each < 127 for each in name)


def _chunks_before_data(stream: ByteStream) -> tuple[list[Chunk], int]:
    """Also the size that the data chunk states."""
    chunks: list[Chunk] = []
    room = MAX_CHUNK_BYTES
    while len(head := stream.read(8)) == 8 and _is_name(head[:4]):
        name, size = struct.unpack("<4sI", head)
        if name == b"data":
            return chunks, size
        if (room := room - size) < 0 or len(chunks) == _MAX_CHUNKS:
            raise ValueError(
                f"its WAV header passes the limit of {MAX_CHUNK_BYTES >> 20} MiB "
                f"or {_MAX_CHUNKS} chunks"
            )
        chunks.append((name, stream.read(size)))
        if size % 2 and not _is_name(stream.peek(4)):  # some writers leave the padding out
            stream.read(1)
    raise ValueError("its WAV header is damaged or cut short: no 'data' chunk was found")


def _chunks_in(data: bytes) -> tuple[list[Chunk], int]:
    """Also how many bytes they take."""
    chunks: list[Chunk] = []
    at = 0
    while at + 8 <= len(data) and len(chunks) < _MAX_CHUNKS:
        name, size = struct.unpack_from("<4sI", data, at)
        if not _is_name(name) or name in (b"data", b"RIFF") or at + 8 + size > len(data):
            break
        chunks.append((name, data[at + 8 : at + 8 + size]))
        at += 8 + size + size % 2
    return chunks, min(at, len(data))


def _warn_of_rest(name: str, amount: object) -> None:
    warn(
        f"{name} goes on for {amount} bytes past the samples and chunks that its WAV header "
        "counts; they were left out"
    )


def _check_against_file(stream: ByteStream, size: int, there: int) -> tuple[int, list[Chunk]]:
    """The true size of the data, and the chunks that follow."""
    if size > there:
        warn(f"{stream.name} is cut short: it has {there} of the {size} bytes that its header says")
        return there, []
    if (there - size) % (1 << 32) == 0:  # some programs let the size wrap at 4 GiB
        return there, []
    end = size + size % 2
    after, used = _chunks_in(stream.read_ahead(end, MAX_CHUNK_BYTES))
    if there > end + used:
        _warn_of_rest(stream.name, there - end - used)
    return size, after


def read(stream: ByteStream) -> Header:
    """Read the header, and leave the stream at the first sample."""
    start, head = stream.position, stream.read(12)
    magic, total = head[:4], int.from_bytes(head[4:8], "little")
    if magic == b"RIFX":
        raise ValueError("it is a big-endian WAV (RIFX), and only little-endian is read")
    before, stated = _chunks_before_data(stream)
    named = dict(before)
    sample_format, rate = _format_and_rate(named.get(b"fmt ", b""))
    is_open = magic == b"RIFF" and stated in _PLACEHOLDERS
    if magic != b"RIFF":
        if len(named.get(b"ds64", b"")) < 16:
            raise ValueError("it is RF64, but has no whole 'ds64' chunk to give its size")
        total, long_size = struct.unpack_from("<QQ", named[b"ds64"])
        stated = long_size if stated == _UNKNOWN else stated
    following = total + 8 - (stream.position - start) - stated - stated % 2
    # A recorder that was killed leaves the size at 0. Some fill in only the size of the file.
    if stated == 0 and not _is_name(stream.peek(4)):
        following = 0
    is_open |= stated >= 1 << 63 or (stated == 0 and (following <= 0 or total == _UNKNOWN))
    size: int | None = stated
    after: list[Chunk] = []
    if is_open and not 0 < following <= MAX_CHUNK_BYTES:
        size = None
    elif stream.size is not None:
        size, after = _check_against_file(stream, stated, stream.size)
    is_awaited = size is not None and not stream.is_file and 0 < following <= MAX_CHUNK_BYTES
    return Header(
        format=sample_format,
        rate=rate,
        frequency=auxi.frequency_in(dict(after + before).get(b"auxi", b"")),
        size=size,
        magic=magic,
        before=[each for each in before if each[0] != b"ds64"],
        after=after,
        bytes_to_come=following if is_awaited else 0,
    )


def with_ending(source: Header, stream: ByteStream) -> Header:
    """Add the chunks that follow, once all the samples of a pipe have been read."""
    stream.remaining = None
    stream.read((source.size or 0) % 2)
    ending = stream.read(MAX_CHUNK_BYTES)
    after, used = _chunks_in(ending)
    if used < len(ending):
        _warn_of_rest(stream.name, f"at least {len(ending) - used}")
    return replace(source, after=after, bytes_to_come=0)


def _packed(chunks: list[Chunk]) -> bytes:
    return b"".join(
        struct.pack("<4sI", name, len(data)) + data + bytes(len(data) % 2) for name, data in chunks
    )


def _new_fmt(old: bytes, contents: Contents) -> bytes:
    contents.require_iq("WAV")
    if contents.format.name not in _TYPES:
        raise ValueError(
            f"WAV cannot hold {contents.format.name}; it takes {spelled('out_format')} "
            f"{', '.join(_FORMATS.values())}"
        )
    (kind, bits), rate = _TYPES[contents.format.name], contents.whole_rate("WAV")
    rest = old[_FMT.size :] or (bytes(2) if kind == _FLOAT and old[:1] != bytes([_FLOAT]) else b"")
    if int.from_bytes(old[:2], "little") == _EXTENSIBLE:
        rest = old[16:18] + struct.pack("<H", bits) + old[20:24] + struct.pack("<H", kind)
        kind, rest = _EXTENSIBLE, rest + old[26:]
    return _FMT.pack(kind, 2, rate, min(rate * bits // 4, _UNKNOWN), bits // 4, bits) + rest


def _is_marker(chunk: Chunk) -> bool:
    return chunk[0] in _MARKERS or (chunk[0] == b"LIST" and chunk[1].startswith(b"adtl"))


def _updated(chunks: list[Chunk], contents: Contents, keeps_markers: bool) -> list[Chunk]:
    kept = []
    for name, data in chunks:
        if name in _OF_THE_OLD_VALUES or (not keeps_markers and _is_marker((name, data))):
            continue
        if name == b"fmt ":
            data = _new_fmt(data, contents)
        elif name == b"auxi":
            data = auxi.updated(data, contents)
        elif name == b"fact":
            count = _UNKNOWN if contents.samples is None else min(contents.samples, _UNKNOWN)
            data = struct.pack("<I", count) + data[4:]
        elif name == b"bext" and len(data) >= _BEXT_START.stop:
            start = (int.from_bytes(data[_BEXT_START], "little") + contents.skipped) % 2**64
            data = data[: _BEXT_START.start] + struct.pack("<Q", start) + data[_BEXT_START.stop :]
        kept.append((name, data))
    return kept


class Writer:
    """Makes headers of one length, so that the last can replace the first in a file."""

    def __init__(self, source: Container | None, planned: Contents) -> None:
        is_converted = not isinstance(source, Header) or source.format.name != planned.format.name
        if not isinstance(source, Header):
            before = [(b"fmt ", b"")]
            source = Header(format=planned.format, rate=0, magic=b"RIFF", before=before, after=[])
        self._magic, self._before = source.magic, list(source.before)
        if is_converted and planned.format.name in _FLOATS and b"fact" not in dict(source.before):
            self._before.append((b"fact", b""))  # which all but PCM must have
        if planned.frequency and b"auxi" not in dict(source.before + source.after):
            self._before.append((b"auxi", auxi.blank()))
            if not is_converted and planned.format.name == "cf32":
                # SDR++ takes all after the first 44 bytes for samples, so add only whole ones.
                self._before.append((b"JUNK", bytes(4)))
        self._keeps_markers = not planned.is_part
        if planned.is_part and any(map(_is_marker, source.before + source.after)):
            warn("the WAV's markers were left out, as they count samples of the whole input")
        size = planned.size
        self._may_be_long = size is None or size >= _UNKNOWN - 3 * MAX_CHUNK_BYTES

    def ending(self, source: Container | None, contents: Contents) -> bytes:
        """The chunks after the samples."""
        after = source.after if isinstance(source, Header) else []
        others = [each for each in after if each[0] != b"fmt "]
        return _packed(_updated(others, contents, not contents.is_part))

    def header(self, contents: Contents, ending_bytes: int) -> bytes:
        """All that comes before the samples. Contents that WAV cannot hold are refused."""
        chunks = _packed(_updated(self._before, contents, self._keeps_markers))
        # Room for RF64's sizes. SDRangel needs 'fmt ' first, and chunks in steps of 8 bytes.
        room = 8 + _DS64.size if self._magic != b"RIFF" else 48 if self._may_be_long else 0
        size = contents.size
        total = 4 + len(chunks) + room + 8 + (size or 0) + ending_bytes
        if self._magic == b"RIFF" and total < _UNKNOWN:
            magic, chunks = self._magic, chunks + _junk(room)
            total, size = (_UNKNOWN, _UNKNOWN) if size is None else (total, size)
        else:
            sizes = (2**64 - 1,) * 3 if size is None else (total, size, contents.samples)
            ds64 = _packed([(b"ds64", _DS64.pack(*sizes, 0))])
            magic = b"RF64" if self._magic == b"RIFF" else self._magic
            chunks, total, size = ds64 + chunks + _junk(room - len(ds64)), _UNKNOWN, _UNKNOWN
        return (
            magic + struct.pack("<I", total) + b"WAVE" + chunks + b"data" + struct.pack("<I", size)
        )


def _junk(size: int) -> bytes:
    return _packed([(b"JUNK", bytes(size - 8))]) if size else b""
