"""Turns the blocks of a file into one sample for each group."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from tailwise._base.errors import DataError
from tailwise._data.arrays import Floats
from tailwise._data.sample import Sample, Tail
from tailwise._files.dates import DateReader
from tailwise._files.formats import opened
from tailwise._files.numbers import NumberReader
from tailwise._files.sheet import Block, Reading, Request, cell_text, is_blank
from tailwise._files.totals import Totals


def _parsed(reading: Reading, numbers: NumberReader) -> Iterator[tuple[Block, bool]]:
    """The blocks with their values as numbers, and whether each is the last that has any."""
    held = None
    for block in reading.blocks:
        for i, label in block.labels.items():
            if str(block.values[i]).strip() == label:  # "Total: 1234" in the value's own cell
                block.values[i] = re.sub(r"^[^\d(-]*", "", label)
        block = replace(block, values=numbers.read(block.values, block.rows))
        if np.isnan(block.values).all():
            yield block, False
            continue
        if held is not None:
            yield held, False
        held = block
    if held is not None:
        yield held, True


def _chosen(cells: Any, keep: Any) -> Any:
    if cells is None or keep.all():
        return cells
    return (
        cells[keep] if isinstance(cells, np.ndarray) else [cells[i] for i in np.flatnonzero(keep)]
    )


def _group_name(cell: Any) -> str:
    return "(blank)" if is_blank(cell) or cell != cell else cell_text(cell)


class _Groups:
    def __init__(self, keep: int | None, tail: Tail) -> None:
        self._empty = Sample(keep=keep, tail=tail, nan_policy="omit")
        self.samples: dict[str, Sample] = {}
        self.undated = 0

    def add(self, values: Floats, rows: Any, days: Floats | None, cells: Any) -> None:
        members: dict[str, Any] = {"": np.arange(values.size)} if cells is None else {}
        for i, cell in enumerate(cells or ()):
            members.setdefault(_group_name(cell), []).append(i)
        for name, listed in members.items():
            index = np.asarray(listed)
            if days is not None:
                undated = index[np.isnan(days[index])]
                if not np.isnan(values[undated]).all():
                    row = rows[undated[np.argmin(np.isnan(values[undated]))]]
                    raise DataError(f"Row {row} has a value but no date. Add it, or omit --time.")
                self.undated += undated.size
                index = index[~np.isnan(days[index])]
            if name not in self.samples:
                self.samples[name] = Sample._of(self._empty._core.copy())
            times = None if days is None else days[index]
            self.samples[name]._core.update_at(values[index], times, rows[index])


def collect(file: Any, request: Request, keep: int | None, tail: Tail) -> dict[str, Sample]:
    groups, dates = _Groups(keep, tail), DateReader(request.date_order)
    with opened(file, request) as (reading, numbers):
        totals = Totals(reading.remarks)
        for block, last in _parsed(reading, numbers):
            data = np.ones(block.rows.size, dtype=bool)
            if not request.keep_total:
                data = totals.data_rows(block.values, block.rows, block.labels, last)
            values, rows, times, names = (
                _chosen(cells, data)
                for cells in (block.values, block.rows, block.times, block.groups)
            )
            if isinstance(times, list):  # a footnote in the date's column is no bad date
                for i in np.flatnonzero(np.isnan(values)):
                    times[i] = times[i] if str(times[i]).strip()[:1].isdigit() else None
            groups.add(values, rows, None if times is None else dates.read(times, rows), names)
    if not any(sample.n for sample in groups.samples.values()):
        raise DataError(f"The column {reading.name!r} is empty. Check the file and --column.")
    if groups.undated:
        reading.remarks.append(f"Skipped {groups.undated} rows with neither a date nor a value.")
    for sample in groups.samples.values():
        sample._remarks, sample._rows = tuple(reading.remarks), True
    return groups.samples
