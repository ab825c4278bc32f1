"""Text files in the encodings that people save them in."""

import codecs
from pathlib import Path

from .packed import open_unpacked

MAX_BYTES = 128 << 20

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def _encoding(raw: bytes) -> str:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows itself by the zero in every other byte of ASCII text.
    head = raw[:400]
    for zeros, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if zeros.count(0) > 0.8 * len(zeros):
            return encoding
    return "utf-8"


def read_bytes(path: str | Path, max_bytes: int = MAX_BYTES) -> bytes:
    """All that a file or pipe holds, unpacked if it is packed. A larger one is refused."""
    with open_unpacked(path, max_bytes) as file:
        return file.read(max_bytes + 1)


def read_text(path: str | Path, max_bytes: int = MAX_BYTES) -> str:
    """The text of a file in any usual encoding, unpacked if it is packed.

    An empty, binary or larger file is refused.
    """
    raw = read_bytes(path, max_bytes)
    try:
        text = raw.decode(_encoding(raw))
    except UnicodeDecodeError:
        # A legacy code page. Numbers and our keywords are the same in all of them.
        text = raw.decode("cp1252", errors="replace")
    text = text.replace("\ufeff", "").rstrip("\x1a")
    if "\0" in text:
        raise ValueError(f"{path} is not a text file, and a table is needed here, such as a CSV")
    if not text.strip():
        raise ValueError(f"{path} is empty")
    return text
