"""A RINEX file's text in blocks of lines, from which whole columns are cut at once."""

import codecs
import os
import re
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..._base.types import Bytes, Flags, Integers, Reals
from ..text.packed import open_unpacked

BLANK = ord(" ")
NUMBER = 14  # characters of a value, which has three decimals
_POINT = 10
_MAX_BYTES = 2 << 30
_BLOCK_BYTES = 2 << 20
_USUAL_PACKING = 5  # gzip makes RINEX 3 to 5 times smaller
_WIDEST_CUT = 16
_BYTE_ORDER_MARKS = (codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)


def _plain(raw: bytes) -> bytes:
    """RINEX is ASCII, so UTF-16 and UTF-32 differ from it only by their zeros and marks."""
    raw = raw.replace(b"\0", b"").replace(b"\x1a", b"")
    for mark in () if raw.isascii() else _BYTE_ORDER_MARKS:
        raw = raw.replace(mark, b"")
    return raw


def _with_unix_lines(text: bytes) -> bytes:
    if b"\r" in text and b"\r" in (text := text.replace(b"\r\n", b"\n")):
        return re.sub(rb"\r+\n?", lambda ends: b"\n" * (ends[0].count(b"\n") or len(ends[0])), text)
    return text


def first_text(path: str | Path) -> bytes:
    """Enough to tell what kind of file this is."""
    with open_unpacked(path, sys.maxsize) as stream:
        return _plain(stream.read(4000))


def _likely_size(path: str | Path) -> int:
    """Once unpacked. A gzip file ends with that size, but for its multiples of 4 GiB."""
    with open(path, "rb") as file:
        is_gzip, size = file.read(2) == b"\x1f\x8b", file.seek(0, os.SEEK_END)
        file.seek(max(0, size - 4))
        return max(_USUAL_PACKING * size, is_gzip * int.from_bytes(file.read(), "little"))


def _check_unpacked_size(path: str | Path) -> None:
    with open_unpacked(path, _MAX_BYTES) as stream:
        while stream.read(_BLOCK_BYTES):
            pass


def text_blocks(path: str | Path) -> Iterator[bytes]:
    """The unpacked text in pieces that end anywhere, with a line feed for each line's end."""
    likely_size, count, held, is_checked = _likely_size(path), 0, b"", False
    with open_unpacked(path, _MAX_BYTES) as stream:
        while raw := stream.read(_BLOCK_BYTES):
            count += len(raw)
            # Unpacking is far faster than reading, so a file that may be too large is tried first.
            if not is_checked and not count <= likely_size <= _MAX_BYTES:
                _check_unpacked_size(path)
                is_checked = True
            text = _plain(held + raw)
            held = b"\r" * (len(text[-2:]) - len(text[-2:].rstrip(b"\r")))  # its \n may follow
            yield _with_unix_lines(text.removesuffix(held))
    yield _with_unix_lines(held)


class Lines:
    """The lines of a text, as rows from 0. `number` is the first one's in the file."""

    def __init__(self, text: bytes, number: int) -> None:
        self.text, self.number = text, number
        last_end = b"" if text.endswith(b"\n") else b"\n"
        self._bytes = np.frombuffer(text + last_end + bytes(_WIDEST_CUT), np.uint8)
        ends = np.flatnonzero(self._bytes == ord("\n"))
        self.starts: Integers = np.r_[0, ends[:-1] + 1]
        self.lengths: Integers = ends - self.starts

    def __len__(self) -> int:
        return len(self.starts)

    def __getitem__(self, row: int) -> str:
        start = int(self.starts[row])
        return self.text[start : start + int(self.lengths[row])].decode("latin-1")

    def columns(self, rows: Integers, first: int, width: int) -> Bytes:
        """The characters of `rows`, a column at a time, with blanks beyond a line's end."""
        lengths = self.lengths[rows]
        starts = self.starts[rows] + np.minimum(first, lengths)
        characters = np.ascontiguousarray(sliding_window_view(self._bytes, width)[starts].T)
        if lengths.min(initial=first + width) < first + width:
            filled = np.clip(lengths - first, 0, width).astype(np.uint8)
            np.putmask(characters, np.arange(width, dtype=np.uint8)[:, None] >= filled, BLANK)
        return characters


def is_digit(characters: Bytes) -> Flags:
    """For each character."""
    return (characters >= ord("0")) & (characters <= ord("9"))


def _whole_numbers(digits: Bytes) -> Integers:
    total = np.zeros(digits.shape[1], np.uint32)
    for column in digits:
        total *= 10
        total += column
    return total


def decimal_values(characters: Bytes) -> tuple[Reals, Flags]:
    """The values in 14 columns, 0 if blank, and which of them are written as the standard says."""
    digit, blank = is_digit(characters), characters == BLANK
    minus = characters[:_POINT] == ord("-")
    fits = (characters[_POINT] == ord(".")) & digit[_POINT + 1 :].all(axis=0)
    fits &= (digit[:_POINT] | blank[:_POINT] | minus).all(axis=0)
    fits &= (blank[: _POINT - 1] | digit[1:_POINT]).all(axis=0)  # only digits follow the first mark
    digits = (characters & 15) * digit
    thousandths = 1e4 * _whole_numbers(digits[: _POINT - 1])
    thousandths += _whole_numbers(digits[[_POINT - 1, *range(_POINT + 1, NUMBER)]])
    return thousandths / np.where(minus.any(axis=0), -1e3, 1e3), fits | blank.all(axis=0)
