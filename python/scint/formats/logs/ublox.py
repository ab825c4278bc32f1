"""Tables of u-blox's RXM-RAWX message, under the names of its interface description."""

import re
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from ..._base.types import Flags, Integers, Reals
from ..profiles import titles
from ..text.table import Column, Table
from .glonass import CHANNEL_SPACING, channel_carrier

MAX_MEASUREMENTS = 255  # in one epoch, as the message counts them in a byte
_FIELDS = "cpmes|gnssid|svid|sigid|freqid|cn[o0]|locktime|trkstat|cpvalid|halfcyc|subhalfcyc"
# pyubx2's cpMes_01, and also cpMes[0], cpMes.1 and meas[0].cpMes.
_NUMBERED = re.compile(rf"(?:meas(\d+))?({_FIELDS})(\d*)(cycles|dbhz|ms)?")
_PHASE_VALID, _HALF_CYCLE_VALID, _HALF_CYCLE_SUBTRACTED = 2, 4, 8  # bits of trkStat
_CHANNELS = range(-7, 7)  # of GLONASS, which freqId counts from 0
_NO_PHASE = -0.5  # what some firmware gives as cpMes in place of 0
_LOCK_TIME_SLACK = 100  # in ms, for a counter that moves in steps
_LONGEST_LOCK_SECONDS = 64.5  # the counter stops here
_EMPTY = ("", "nan", "na", "n/a", "#n/a", "none", "null")
_WORDS = {**dict.fromkeys(("true", "yes", "y"), 1), **dict.fromkeys(("false", "no", "n"), 0)}
_ESCAPES = {"t": 9, "n": 10, "r": 13}


def _measurements(columns: list[Column]) -> list[dict[str, int]]:
    """Where each measurement's fields are, if a row holds several or numbers its only one."""
    groups: dict[tuple[str, int], dict[str, int]] = {}
    seen: Counter[tuple[str, str]] = Counter()
    for column in columns:
        if found := _NUMBERED.fullmatch("".join(column.words)):
            field, number = found[2], found[1] or found[3]
            groups.setdefault((number, seen[field, number]), {})[field] = column.index
            seen[field, number] += 1
    whole = {key: each for key, each in groups.items() if {"cpmes", "svid"} <= each.keys()}
    return [] if list(whole) == [("", 0)] else list(whole.values())


def _shared(columns: list[Column]) -> list[Column]:
    """The columns that a row's measurements have in common. rcvTow beats a computer's clock."""
    words = {column: "".join(column.words) for column in columns}
    return [each for each in columns if re.fullmatch("rcvtows?", words[each])] or [
        each for each in columns if not re.search(rf"\d|{_FIELDS}", words[each])
    ]


def single_columns(columns: list[Column]) -> list[Column]:
    """The columns that `one_row_a_measurement` will give."""
    if not (groups := _measurements(columns)):
        return columns
    fields = sorted({field for group in groups for field in group})
    names = [each.title for each in _shared(columns)] + fields
    return [Column(index, name) for index, name in enumerate(names)]


def one_row_a_measurement(table: Table) -> Table:
    """Of a table with one row an epoch, in which a satellite may move from column to column."""
    if not (groups := _measurements(table.columns)):
        return table
    if len(groups) > MAX_MEASUREMENTS:
        raise ValueError(
            f"{table.path} has more than the {MAX_MEASUREMENTS} measurements allowed in a row"
        )
    columns, shared = single_columns(table.columns), [x.index for x in _shared(table.columns)]
    fields, width = [each.title for each in columns[len(shared) :]], len(table.columns)
    # A field that a measurement lacks is taken from the empty cell after the last.
    places = [
        (group["svid"], shared + [group.get(field, width) for field in fields])
        for group in sorted(groups, key=lambda group: group["svid"])
    ]
    rows, lines = [], []
    for cells, line in zip(table.rows, table.lines, strict=True):
        for satellite, indices in places:
            if satellite >= len(cells):
                break
            if cells[satellite].strip().lower() not in (*_EMPTY, "0", "0.0", "0,0"):
                rows.append([cells[index] if index < len(cells) else "" for index in indices])
                lines.append(line)
    if not rows:
        raise ValueError(f"{table.path} holds no measurements")
    return replace(table, columns=columns, rows=rows, lines=lines)


def glonass_carrier(table: Table, band: str | None, row: int) -> float | None:
    """In Hz, if this row is of a GLONASS channel and has its freqId."""
    if band not in CHANNEL_SPACING or not (column := titles.find(table, "freqid")):
        return None
    alone = replace(table, rows=[table.rows[row]], lines=[table.lines[row]])
    channel = float(alone.numbers(column, allow_missing=True)[0]) + _CHANNELS[0]
    return channel_carrier(band, int(channel)) if channel in _CHANNELS else None


def _byte(cell: str) -> int:
    """As a number, a word, bits, or Python's way to show a byte. Empty is 0: nothing is valid."""
    text = cell.lower().removeprefix("'")
    if text in _EMPTY or text in _WORDS:
        return _WORDS.get(text, 0)
    if shown := re.fullmatch(r"b'\\(?:x([0-9a-f]{2})|([tnr]))'", text):
        return int(shown[1], 16) if shown[1] else _ESCAPES[shown[2]]
    if re.fullmatch("[01]{4}|[01]{8}", text):
        return int(text, 2)
    number = int(text, 0) if text[:2] in ("0x", "0b") else float(text.replace(",", "."))
    if number not in range(256):
        raise ValueError
    return int(number)


def _bytes(table: Table, name: str) -> Integers | None:
    """None if there is no such column, or nothing in it."""
    column = titles.find(table, name)
    cells = table.cells(column) if column else []
    if not column or all(cell.lower() in _EMPTY for cell in cells):
        return None
    parsed = {}
    for cell in dict.fromkeys(cells):
        try:
            parsed[cell] = _byte(cell)
        except ValueError:
            problem = f"column {column.title!r} needs u-blox's flags, got {cell[:40]!r}"
            raise table.error(cells.index(cell), problem) from None
    return np.array([parsed[cell] for cell in cells])


@dataclass(frozen=True)
class Tracking:
    """What a receiver says of each row's phase. A table that says nothing has no faults."""

    valid: Flags
    half_cycle_valid: Flags
    half_cycle_subtracted: Flags
    lock_time: Reals  # NaN where it is not known
    counts_milliseconds: bool

    @classmethod
    def of(cls, table: Table, phase: Column) -> "Tracking":
        """From trkStat or from its bits, which pyubx2 gives columns of their own."""
        status, count = _bytes(table, "trkstat"), len(table.rows)

        def flag(name: str, bit: int, default: bool) -> Flags:
            if (own := _bytes(table, name)) is not None:
                return np.asarray(own > 0)
            return np.full(count, default) if status is None else np.asarray(status & bit > 0)

        valid = flag("cpvalid", _PHASE_VALID, True)
        if is_ublox := phase.meaning or status is not None:
            valid &= table.numbers(phase, allow_missing=True) != _NO_PHASE
        # Another maker's count may wrap round while the lock holds.
        column = titles.find(table, "locktime(ms|s)?") if is_ublox else None
        lock_time = table.numbers(column, allow_missing=True) if column else np.full(count, np.nan)
        return cls(
            valid,
            flag("halfcyc(valid)?", _HALF_CYCLE_VALID, True),
            flag("subhalfcyc", _HALF_CYCLE_SUBTRACTED, False),
            lock_time,
            bool(np.any(lock_time > _LONGEST_LOCK_SECONDS)),
        )

    def has_phase(self, rows: Integers) -> Flags:
        """Of one signal's rows. A lock time that stays at 0 is no lock."""
        stays = (self.lock_time[rows[1:]] == 0) & (self.lock_time[rows[:-1]] == 0)
        stays &= self.counts_milliseconds
        return np.asarray(self.valid[rows] & ~np.r_[stays, False] & ~np.r_[False, stays])

    def relocked(self, rows: Integers, times: Reals) -> Integers:
        """The places in one signal's rows at which its lock is younger than the row before."""
        lock_time = self.lock_time[rows]
        is_new = np.diff(lock_time) < 0
        if self.counts_milliseconds:
            steps = 1000 * np.minimum(np.diff(times[rows]), _LONGEST_LOCK_SECONDS)
            is_new |= lock_time[1:] < steps - _LOCK_TIME_SLACK
        return np.flatnonzero(is_new) + 1

    def corrected(self, rows: Integers) -> Integers:
        """The places in one signal's rows at which the receiver may have added half a cycle."""
        known, subtracted = self.half_cycle_valid[rows], self.half_cycle_subtracted[rows]
        return np.flatnonzero((known[1:] & ~known[:-1]) | (subtracted[1:] != subtracted[:-1])) + 1
