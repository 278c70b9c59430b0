"""Hands the loop over many series to C++."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from tailwise import _core
from tailwise._base.arguments import fit_options, is_lower
from tailwise._base.errors import DataError
from tailwise._base.progress import progress
from tailwise._data.arrays import as_column, as_floats, days_of
from tailwise._data.sample import Sample, Tail, as_sample
from tailwise._results.methods import Method


@dataclass(frozen=True)
class Job:
    """Everything about a batch but its data, in a form that can travel to a Dask worker."""

    method: Method
    options: tuple[Any, ...]
    tail: Tail | None
    omit: bool

    def _series(self, x: Any, time: Any) -> Any:
        try:
            if isinstance(x, Sample):
                return as_sample(x, self.tail)._core
            values, omit = as_column(x, self.omit)
            options = _core.SampleOptions(0, is_lower(self.tail), omit)
            return values, options, days_of(x, time, values.size)
        except DataError as error:
            return str(error)

    def on_list(self, series: Sequence[Any], time: Any = None) -> _core.Table:
        items = [self._series(x, time) for x in series]
        with progress("fit_many") as report:
            return _core.Table.of_list(
                items, self.method._handle(), fit_options(*self.options), report
            )

    def on_array(self, array: Any, time: Any = None) -> _core.Table:
        """The series run along the last axis."""
        rows = array.reshape(math.prod(array.shape[:-1]), array.shape[-1])
        if time is not None or np.ma.isMaskedArray(rows) or rows.dtype.kind not in "fiub":
            return self.on_list(rows, time)
        reading = _core.SampleOptions(0, is_lower(self.tail), self.omit)
        with progress("fit_many") as report:
            return _core.Table.of_rows(
                as_floats(rows), reading, self.method._handle(), fit_options(*self.options), report
            )
