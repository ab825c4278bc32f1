"""Containers as other programs write them, built here from their specifications."""

import struct
import zlib

L1 = 1575420000
# Sunday 31 December 2023, 23:59:59.900, to ten seconds past midnight.
TIMES = (2023, 12, 0, 31, 23, 59, 59, 900, 2024, 1, 1, 1, 0, 0, 10, 0)
AUXI = (b"auxi", struct.pack("<16HI", *TIMES, 1575000000) + bytes(128))
XML_AUXI = (
    b"auxi",
    '<?xml version="1.0"?><SDR-XML-Root><Definition CurrentTimeUTC="20-01-2020 01:50:24" '
    'BitsPerSample="32" RadioCenterFreq="1575000000" '
    'UTCSeconds="1579485024"/></SDR-XML-Root>'.encode("utf-16-le"),
)


def _chunk(name, data):
    return name + struct.pack("<I", len(data)) + data + bytes(len(data) % 2)


def wav_bytes(
    data,
    kind=1,
    bits=16,
    rate=10_000,
    before=(),
    after=(),
    rf64=False,
    extensible=False,
    channels=2,
):
    step = channels * bits // 8
    fmt = struct.pack(
        "<HHIIHH", 0xFFFE if extensible else kind, channels, rate, rate * step, step, bits
    )
    if extensible:
        fmt += struct.pack("<HHII", 22, bits, 3, kind) + bytes.fromhex("00001000800000aa00389b71")
    head = b"".join(_chunk(*each) for each in [(b"fmt ", fmt), *before])
    rest = data + b"".join(_chunk(*each) for each in after)
    total = 12 + len(head) + len(rest)
    if rf64:
        sizes = _chunk(b"ds64", struct.pack("<QQQI", total + 36, len(data), len(data) // step, 0))
        return b"RF64\xff\xff\xff\xffWAVE" + sizes + head + b"data\xff\xff\xff\xff" + rest
    return (
        struct.pack("<4sI4s", b"RIFF", total, b"WAVE")
        + head
        + struct.pack("<4sI", b"data", len(data))
        + rest
    )


def wav_chunks(stored):
    """Of a plain RIFF file, whose sizes must add up exactly."""
    assert struct.unpack_from("<4sI4s", stored) == (b"RIFF", len(stored) - 8, b"WAVE")
    chunks, at = {}, 12
    while at < len(stored):
        name, size = struct.unpack_from("<4sI", stored, at)
        chunks[name] = stored[at + 8 : at + 8 + size]
        at += 8 + size + size % 2
    assert at == len(stored)
    return chunks


def sdriq_bytes(data, bits=16, rate=10_000, start=1_700_000_000_000):
    fields = struct.pack("<IQQII", rate, 1575000000, start, bits, 0)
    return fields + struct.pack("<I", zlib.crc32(fields)) + data


def ion_text(order="IQ", bits=16, encoding="TC", translated=0, megahertz=0.01):
    parts = 1 if order.startswith("IF") else 2
    return f"""<?xml version="1.0" encoding="UTF-8"?>
<metadata xmlns="http://www.ion.org/standards/sdrwg/schema/metadata.xsd">
<lane id="a"><system id="s"/><block><cycles>0</cycles><sizeheader>0</sizeheader>
<chunk><sizeword>{max(1, bits // 8)}</sizeword><countwords>{parts}</countwords>
<endian>Little</endian>
<lump><stream id="x"><ratefactor>1</ratefactor><quantization>{bits}</quantization>
<packedbits>{bits * parts}</packedbits><format>{order}</format><encoding>{encoding}</encoding>
<band id="L1"/></stream></lump></chunk></block></lane>
<system id="s"><freqbase format="MHz">{megahertz}</freqbase></system>
<band id="L1"><centerfreq format="GHz">1.57542</centerfreq>
<translatedfreq format="Hz">{translated}</translatedfreq></band>
<file><url>in.dat</url><timestamp>2017-09-11T11:18Z</timestamp>
<owner>Ünal</owner><lane id="a"/></file>
</metadata>"""
