"""What a file's dates show of the order of its rows, where they are not read as its time."""

from __future__ import annotations

from typing import Any

import numpy as np

from tailwise._base.errors import DataError
from tailwise._files.columns import Dates
from tailwise._files.request import Request
from tailwise._files.sheet import Block, Reading


class Order:
    """Counts the steps from each row to the next of its group."""

    def __init__(self, reading: Reading, request: Request) -> None:
        own = reading.columns.order
        self._dates = None if own is None else Dates(reading, request, (own,))
        self._name = reading.name(own or 0)
        self._back = self._level = self._forward = 0

    def add(self, block: Block, groups: Any) -> None:
        if self._dates is None:
            return
        try:
            times = self._dates.read(block, np.ones(block.rows.size, bool))
        except DataError:  # nobody asked for them, so what they have shown so far must do
            self._dates = None
            return
        if groups is None:
            steps = np.diff(times.times)
        else:
            rows = np.argsort(groups, kind="stable")
            steps = np.diff(times.times[rows])[np.diff(groups[rows]) == 0]
        self._back += int(np.count_nonzero(steps < 0))
        self._level += int(np.count_nonzero(steps == 0))
        self._forward += int(np.count_nonzero(steps > 0))

    @property
    def newest_first(self) -> bool:
        return self._back > 10 * self._forward

    @property
    def remarks(self) -> list[str]:
        said = (
            f"The dates in {self._name!r} run newest first, so windows and the volatility filter "
            "take the rows from the last to the first."
        )
        return [said] * self.newest_first

    @property
    def note(self) -> str:
        """For work that takes each row to follow the one before. Empty if they do."""
        repeats = 10 * self._level > self._back + self._forward
        if not (repeats or (self._back and self._forward)):
            return ""
        return (
            f"The dates in {self._name!r} {'repeat' if repeats else 'are out of order'}, but the "
            "rows were taken as one series in the order given. If they are several, part them with "
            "--by. To put them in order, give --time."
        )
