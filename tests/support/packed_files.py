"""Packs bytes in each way that the readers of text take."""

import bz2
import gzip
import io
import lzma
import zipfile


def zipped(members, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for name, data in members.items():
            archive.writestr(zipfile.ZipInfo(name), data, method)
    return file.getvalue()


def compressed(data):
    """Unix compress, which Python cannot write: LZW with codes that widen from 9 bits to 16."""
    table, codes, word = {bytes([byte]): byte for byte in range(256)}, [], b""
    for byte in data:
        longer = word + bytes([byte])
        if longer not in table:
            codes.append(table[word])
            table[longer] = len(table) + 1  # 256 is kept for clearing the table
            longer = longer[-1:]
        word = longer
    value = bits = 0
    for count, code in enumerate([*codes, table[word]]):
        value |= code << bits
        bits += (256 + count).bit_length()
    return b"\x1f\x9d\x90" + value.to_bytes((bits + 7) // 8, "little")


PACKERS = {
    ".gz": lambda data: gzip.compress(data, mtime=0),
    ".zip": lambda data: zipped({"table.csv": data}),
    ".Z": compressed,
    ".bz2": lambda data: bz2.compress(data, 1),
    ".xz": lambda data: lzma.compress(data, preset=0),
}
