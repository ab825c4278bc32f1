"""The times of a RINEX file's epochs, what is wrong with each, and so which of them are used."""

import sys
from array import array
from bisect import bisect_left
from collections import defaultdict
from enum import Enum, auto
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..._base.types import Flags, Integers, Reals
from ..._base.warnings import warn
from ..text.clock import DAY, WEEK

_MAX_EPOCHS = 5_000_000  # a day at 50 Hz
_MOST_UNREADABLE = 10_000  # epochs, if they are also the majority
# A fault in this many epochs in a row is no accident but the writer's habit. Skipping them all
# would cost the file, and would look like an outage.
HABIT = 3
_MOST_NAMED = 5  # skipped epochs that get a warning of their own


class Fault(Enum):
    """What can be wrong with an epoch. Of several, the first here is the one that is named."""

    UNREADABLE = auto()
    CUT_OFF = auto()
    RECORD = auto()
    COUNT = auto()
    CONFLICT = auto()
    COLUMNS = auto()
    DUPLICATE = auto()


_REMEDIES = {
    Fault.RECORD: "such records are left out",
    Fault.COUNT: "the records that are there are used",
    Fault.CONFLICT: "the first record is used",
    Fault.COLUMNS: "such values are read as they stand",
    Fault.DUPLICATE: "it is used once",
}


class Timeline(NamedTuple):
    """`times` of the epochs that are used, from the start of the GPS `week` of the first."""

    week: float
    times: Reals
    places: Integers  # each epoch's in `times`, or -1
    after_skip: Flags  # for each of `times`, whether a damaged epoch came just before
    after_power_failure: Flags


class _Findings:
    """The epochs with one kind of fault, each with its line and its problem."""

    def __init__(self) -> None:
        self.epochs, self.lines = array("q"), array("q")
        self.problems: list[str] = []


def _longest_rise(times: Reals) -> Flags:
    """The most times that rise, so that one wrong date does not cost the epochs after it."""
    if np.all(np.diff(times) >= 0):
        return np.diff(times, prepend=-np.inf) > 0
    last_times, last_rows, before = array("d"), array("q"), np.full(len(times), -1)
    for row, time in enumerate(map(float, times)):
        length = bisect_left(last_times, time)
        if length == len(last_times):
            last_times.append(time)
            last_rows.append(row)
        elif time < last_times[length]:
            last_times[length], last_rows[length] = time, row
        before[row] = last_rows[length - 1] if length else -1
    rising, row = np.zeros(len(times), bool), last_rows[-1]
    while row >= 0:
        rising[row], row = True, before[row]
    return rising


def _in_order(times: Reals) -> Flags:
    """A wrong date in the first or last epoch may rise too, and shows only by being far off."""
    rising = _longest_rise(times)
    rows = np.flatnonzero(rising)
    steps = np.diff(times[rows])
    if len(steps) > 2:
        rising[rows[[0, -1]]] = steps[[0, -1]] < min(DAY, 1000 * np.median(steps)) + np.median(
            steps
        )
    return rising


def _in_runs(flags: Flags) -> Flags:
    edges = np.flatnonzero(np.diff(np.r_[False, flags, False]))
    lengths = edges[1::2] - edges[::2]
    in_runs = np.zeros(len(flags), bool)
    in_runs[flags] = np.repeat(lengths >= HABIT, lengths)
    return in_runs


class Epochs:
    """Gathers the epochs in the file's order, which numbers them from 0."""

    def __init__(self, path: str | Path) -> None:
        self._path = path
        self._whole_seconds, self._seconds, self._lines = array("d"), array("d"), array("q")
        self._power_failures: list[int] = []
        self._findings: defaultdict[Fault, _Findings] = defaultdict(_Findings)

    def __len__(self) -> int:
        return len(self._lines)

    def add(self, line: int, time: tuple[float, float], after_power_failure: bool = False) -> int:
        """Returns the new epoch's number."""
        if (epoch := len(self)) == _MAX_EPOCHS:
            raise ValueError(f"{self._path} has more than the {_MAX_EPOCHS} epochs allowed")
        self._lines.append(line)
        self._whole_seconds.append(time[0])
        self._seconds.append(time[1])
        if after_power_failure:
            self._power_failures.append(epoch)
        return epoch

    def add_unreadable(self, line: int, problem: str) -> None:
        """Something that stands where an epoch should."""
        self.note(Fault.UNREADABLE, self.add(line, (0.0, 0.0)), line, problem)
        found = self._findings[Fault.UNREADABLE]
        if len(found.epochs) > max(_MOST_UNREADABLE, len(self) / 2):
            raise ValueError(f"{self._path}, line {found.lines[0]}: {found.problems[0]}")

    def note(self, fault: Fault, epoch: int, line: int, problem: str) -> None:
        """A fault of an epoch that has been added."""
        found = self._findings[fault]
        if not found.epochs or found.epochs[-1] != epoch:
            found.epochs.append(epoch)
            found.lines.append(line)
            found.problems.append(sys.intern(problem))

    def _having(self, fault: Fault) -> Flags:
        flags = np.zeros(len(self), bool)
        flags[np.array(self._findings[fault].epochs, int)] = True
        return flags

    def _first_of(self, fault: Fault, epoch: int) -> str:
        found = self._findings[fault]
        at = found.epochs.index(epoch)
        return f"{self._path}, line {found.lines[at]}: {found.problems[at]}"

    def _damage(self) -> dict[Fault, Flags]:
        """The epochs that each kind of fault costs."""
        damage = {fault: self._having(fault) for fault in Fault}
        del damage[Fault.DUPLICATE]
        for fault in damage.keys() & _REMEDIES.keys():
            damage[fault] &= ~_in_runs(damage[fault])
        return damage

    def _cause(self, damage: dict[Fault, Flags], epoch: int) -> str:
        for fault, flags in damage.items():
            if flags[epoch]:
                return self._first_of(fault, epoch)
        return f"{self._path}, line {self._lines[epoch]}: the epoch's time is out of order"

    def _warn(self, damage: dict[Fault, Flags], skipped: Integers, used: Flags) -> None:
        for epoch in skipped[:_MOST_NAMED]:
            warn(f"{self._cause(damage, epoch)}; that epoch is skipped")
        if len(more := skipped[_MOST_NAMED:]):
            first, last = self._lines[more[0]], self._lines[more[-1]]
            warn(f"{self._path}: {len(more)} more epochs are skipped, from line {first} to {last}")
        for fault, remedy in _REMEDIES.items():
            if len(epochs := np.flatnonzero(self._having(fault) & used)):
                others = f", and {len(epochs) - 1} more epochs are like it" * (len(epochs) > 1)
                warn(f"{self._first_of(fault, epochs[0])}{others}; {remedy}")

    def timeline(self) -> Timeline:
        """Decides which epochs are used, and warns of all that was wrong."""
        damage = self._damage()
        whole = np.flatnonzero(~np.any(list(damage.values()), axis=0))
        if not len(whole):
            raise ValueError(self._cause(damage, 0) if len(self) else f"{self._path} has no epochs")
        whole_seconds, seconds = np.array(self._whole_seconds), np.array(self._seconds)
        dates = whole_seconds + seconds
        epochs = whole[_in_order(dates[whole])]
        places = np.full(len(self), -1)
        places[epochs] = np.arange(len(epochs))
        used = places >= 0

        unused = whole[~used[whole]]
        repeated = unused[np.isin(dates[unused], dates[epochs])]
        if len(repeated):
            warn(
                f"{self._path} repeats {len(repeated)} epochs, from line "
                f"{self._lines[repeated[0]]} on; the first of each is used"
            )
        self._warn(damage, np.setdiff1d(np.flatnonzero(~used), repeated), used)

        def at_or_after(marked: Integers) -> Flags:
            return np.isin(np.arange(len(epochs)), np.searchsorted(epochs, marked))

        week = dates[epochs[0]] // WEEK * WEEK
        return Timeline(
            float(week),
            whole_seconds[epochs] - week + seconds[epochs],
            places,
            at_or_after(np.flatnonzero(~used)),
            at_or_after(np.array(self._power_failures, int)),
        )
