"""One sample for each group of rows."""

from __future__ import annotations

from typing import Any

import numpy as np
import pyarrow as pa

from tailwise import _core
from tailwise._data.arrays import Floats
from tailwise._data.sample import Sample, Tail
from tailwise._data.shapes import distinct, strings
from tailwise._data.times import as_days, iso
from tailwise._files.sheet import cell_text, is_blank


def _names(cells: Any) -> tuple[list[str], Any]:
    """The different names, and which of them each cell has."""
    if isinstance(cells, np.ndarray):
        cells = ["" if np.isnan(day) else iso(day) for day in as_days(cells)]
    if isinstance(cells, list):
        cells = ["" if is_blank(cell) or cell != cell else cell_text(cell) for cell in cells]
    coded = isinstance(cells, pa.DictionaryArray) and cells.type.value_type == pa.string()
    coded = coded and not cells.null_count
    found, which = distinct(cells if coded else strings(cells))
    names = [name.strip() or "(blank)" for name in found.to_pylist()]
    places = {name: i for i, name in enumerate(dict.fromkeys(names))}
    # Small integers are sorted by radix, which is several times quicker.
    kind = np.min_scalar_type(len(places))
    return list(places), np.array([places[name] for name in names], kind).take(which)


class Groups:
    def __init__(self, keep: int | None, tail: Tail) -> None:
        self._empty = Sample(keep=keep, tail=tail, nan_policy="omit")._core
        self._cores: dict[str, _core.Sample] = {}

    def add(self, values: Floats, rows: Any, days: Floats | None, cells: Any) -> None:
        names, ends = [""], [values.size]
        if cells is not None:
            names, which = _names(cells)
            order, ends = np.argsort(which, kind="stable"), np.bincount(which).cumsum().tolist()
            values, rows = values.take(order), rows.take(order)
            days = None if days is None else days.take(order)
        for name, start, end in zip(names, [0, *ends], ends, strict=False):
            if start == end:
                continue
            if name not in self._cores:
                self._cores[name] = self._empty.copy()
            own = slice(start, end)
            self._cores[name].update_at(values[own], None if days is None else days[own], rows[own])

    def samples(self, remarks: list[str], column: str, period: Any) -> dict[str, Sample]:
        cores, shared = list(self._cores.values()), [False] * len(self._cores)
        if period is None:
            cores, shared = _core.share_period(cores)
        found = {}
        for name, core, shares in zip(self._cores, cores, shared, strict=True):
            sample = found[name] = Sample._of(core)
            sample._remarks, sample._rows, sample._column = tuple(remarks), True, column
            if shares:
                sample._remarks += (
                    "Groups of events have their rate over the whole file's period.",
                )
            if period is not None:
                sample._state_period(period)
        return found
