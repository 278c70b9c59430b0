"""Hands the loop over many series to C++."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from tailwise import _core
from tailwise._base.arguments import fit_options, is_lower
from tailwise._base.errors import DataError
from tailwise._base.progress import progress
from tailwise._data.arrays import as_column, as_floats
from tailwise._data.sample import NanPolicy, Sample, Tail, as_sample
from tailwise._data.times import days_of, own_dates
from tailwise._results.methods import Method


@dataclass(frozen=True)
class Job:
    """Everything about a batch but its data, in a form that can travel to a Dask worker."""

    method: Method
    options: tuple[Any, ...]
    tail: Tail | None
    omit: bool
    marks: Sequence[Any] | None = None  # of censoring, for each series

    def _series(self, x: Any, time: Any, censored: Any) -> Any:
        try:
            if censored is not None:
                policy: NanPolicy = "omit" if self.omit else "raise"
                dated = x if time is None else Sample(x, time=time, nan_policy=policy)
                return as_sample(dated, self.tail, policy, censored)._core
            if isinstance(x, Sample):
                return as_sample(x, self.tail)._core
            values, omit = as_column(x, self.omit)
            options = _core.SampleOptions(0, is_lower(self.tail), omit)
            return values, options, days_of(x, time, values.size)
        except DataError as error:
            return str(error)

    def on_list(self, series: Sequence[Any], time: Any = None) -> _core.Table:
        marks = [None] * len(series) if self.marks is None else self.marks
        if len(marks) != len(series):
            raise DataError(
                "censored must have the form of the data, with a column for each series."
            )
        items = [self._series(x, time, own) for x, own in zip(series, marks, strict=True)]
        with progress("fit_many") as report:
            return _core.Table.of_list(
                items, self.method._handle(), fit_options(*self.options), report
            )

    def on_groups(self, groups: Sequence[Any]) -> _core.Table:
        """The groups of one table: those of dated events share its period."""
        series, dated = list(groups), {}
        for i, group in enumerate(groups):
            if own_dates(group) is not None:
                with contextlib.suppress(DataError):  # it gets its own status below
                    dated[i] = as_sample(group, self.tail, "omit" if self.omit else "raise")._core
        for i, core in zip(dated, _core.share_period(list(dated.values()))[0], strict=True):
            series[i] = Sample._of(core)
        return self.on_list(series)

    def on_array(self, array: Any, time: Any = None) -> _core.Table:
        """The series run along the last axis."""
        rows = array.reshape(math.prod(array.shape[:-1]), array.shape[-1])
        plain = time is None and self.marks is None and not np.ma.isMaskedArray(rows)
        if not plain or rows.dtype.kind not in "fiub":
            return self.on_list(rows, time)
        reading = _core.SampleOptions(0, is_lower(self.tail), self.omit)
        with progress("fit_many") as report:
            return _core.Table.of_rows(
                as_floats(rows), reading, self.method._handle(), fit_options(*self.options), report
            )
