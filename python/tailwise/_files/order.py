"""What a file's dates show of the order of its rows, where they are not read as its time."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from tailwise import _core
from tailwise._base.errors import DataError
from tailwise._data.direction import on_newest_first
from tailwise._data.strings import distinct
from tailwise._data.timeline import elapsed_times
from tailwise._files.columns import Dates
from tailwise._files.request import Request
from tailwise._files.sheet import DATED_ROWS, Block, Reading, texts


def _digits(cells: Any) -> Any:
    """A month, a day or a time of day as a number that sorts as it does; NaN for words."""
    words, which = distinct(texts(cells, str))
    plain = (word.replace(":", "") for word in words.to_pylist())
    return np.array([_core.number_in(word, ".") for word in plain], float).take(which)


class Order:
    """Counts the steps from each row to the next of its group."""

    def __init__(self, reading: Reading, request: Request) -> None:
        own, self._finer = reading.columns.order[:1], reading.columns.order[1:]
        # Where the order of day and month is open, either mostly shows the same order of the rows.
        requests = request, replace(request, date_order="dmy")
        self._readers = [Dates(reading, one, own) for one in requests if own]
        self._name = reading.name(own[0]) if own else ""
        self._columns, self._is_elapsed = {self._name: own[0]} if own else {}, False
        self._back = self._level = self._forward = 0

    def _times(self, block: Block) -> Any:
        if elapsed := elapsed_times({name: block.cells[i] for name, i in self._columns.items()}):
            self._is_elapsed = True
            return elapsed[self._name]
        optional = np.arange(block.rows.size) >= DATED_ROWS  # the first rows settle the format
        while self._readers:
            try:
                return self._readers[0].read(block, optional).times
            except DataError:  # nobody asked for them, so what they have shown so far may do
                del self._readers[0]
        return None

    def add(self, block: Block, groups: Any) -> None:
        if (times := self._times(block)) is None:
            return
        rows = slice(None) if groups is None else np.argsort(groups, kind="stable")
        steps = np.diff(times[rows])
        for i in self._finer:
            if (level := steps == 0).any():
                steps[level] = np.diff(_digits(block.cells[i])[rows])[level]
        if groups is not None:
            steps = steps[np.diff(groups[rows]) == 0]
        self._back += int(np.count_nonzero(steps < 0))
        self._level += int(np.count_nonzero(steps == 0))
        self._forward += int(np.count_nonzero(steps > 0))

    @property
    def newest_first(self) -> bool:
        return self._back > 10 * self._forward

    @property
    def remarks(self) -> list[str]:
        return [on_newest_first(self._name)] * self.newest_first

    @property
    def note(self) -> str:
        """For work that takes each row to follow the one before. Empty if they do, and for
        durations, which may be measurements that repeat or come in any order."""
        repeats = 10 * self._level > self._back + self._forward
        if self._is_elapsed or not (repeats or (self._back and self._forward)):
            return ""
        return (
            f"The dates in {self._name!r} {'repeat' if repeats else 'are out of order'}, but the "
            "rows were taken as one series in the order given. If they are several, part them with "
            "--by. To put them in order, give --time."
        )
