"""Counted rows without a value. Each counts missing values, or else is the total of other rows, as
SQL's ROLLUP and a pivot table write it."""

from __future__ import annotations

from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np

_FEWEST = 10  # a smaller count may agree with a sum by chance


class _Blank(NamedTuple):
    size: float
    row: int
    group: int
    before: float  # how many values lie above it


class Rollups:
    """A total may stand above its rows or below them, so it is known only at the end."""

    def __init__(self) -> None:
        self._blanks: list[_Blank] = []
        self._values = 0.0
        self._of_group: defaultdict[int, float] = defaultdict(float)

    def in_doubt(self, rows: Any, values: Any, counts: Any, groups: Any) -> Any:
        """Takes in a block, and marks the rows that may be totals."""
        groups = np.zeros(rows.size, int) if groups is None else groups
        sound = np.where(np.isnan(values), 0, np.nan_to_num(counts))
        doubted, before = np.isnan(values) & (counts >= _FEWEST), self._values + np.cumsum(sound)
        columns = (column[doubted].tolist() for column in (counts, rows, groups, before))
        self._blanks += map(_Blank, *columns)
        self._values += sound.sum()
        small = np.where(np.isnan(values) & ~doubted, counts, 0)
        for group, size in enumerate(np.bincount(groups, sound + small).tolist()):
            self._of_group[group] += size
        return doubted

    def totals(self) -> list[int]:
        """The rows that count all the values, those of their group, or those next to them."""
        edges = np.unique([0, *(blank.before for blank in self._blanks), self._values])
        of_group, found = self._of_group.copy(), []
        everything = sum(of_group.values())
        missing: defaultdict[float, float] = defaultdict(float)  # by where they stand
        for size, row, group, before in sorted(self._blanks):
            at = int(edges.searchsorted(before))
            beside = np.diff(edges[max(at - 1, 0) : at + 2])
            own = (everything, of_group[group], *beside, *(beside + missing[before]))
            if size in own or size == self._values:
                found.append(row)
            else:
                everything += size
                of_group[group] += size
                missing[before] += size
        return sorted(found)
