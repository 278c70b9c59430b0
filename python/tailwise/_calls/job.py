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
from tailwise._data.arrays import as_floats, is_floats
from tailwise._data.days import Times
from tailwise._data.holders import Held
from tailwise._data.rows import Rows
from tailwise._data.sample import Tail
from tailwise._results.methods import Method


@dataclass(frozen=True)
class Job:
    """Everything about a batch but its data, in a form that can travel to a Dask worker."""

    method: Method
    options: tuple[Any, ...]
    tail: Tail | None
    omit: bool
    times: Times | None = None  # that all the series of an array have

    def _reading(self) -> _core.SampleOptions:
        return _core.SampleOptions(0, is_lower(self.tail), self.omit)

    def _series(self, x: Any, censored: Any, as_sample: bool) -> Any:
        if censored is None and is_floats(x) and x.ndim == 1:  # which spares many calls
            return x
        try:
            rows = Rows(x, self.tail, self.omit, whole=True, censored=censored)
            return rows.sample() if rows.core or (as_sample and rows.times) else rows.intake()
        except DataError as error:
            return str(error)

    def on_list(
        self, series: Sequence[Any], marks: Any = None, groups: bool = False
    ) -> _core.Table:
        """The `groups` of one table that are dated events share its period."""
        pairs = zip(series, marks or [None] * len(series), strict=True)
        items = [self._series(x, censored, groups) for x, censored in pairs]
        dated = [i for i, item in enumerate(items) if groups and isinstance(item, _core.Sample)]
        for i, sample in zip(dated, _core.share_period([items[i] for i in dated]), strict=True):
            items[i] = sample
        with progress("fit_many") as report:
            return _core.Table.of_list(
                items, self._reading(), self.method._handle(), fit_options(*self.options), report
            )

    def on_array(self, array: Any) -> _core.Table:
        """The series run along the last axis."""
        rows = array.reshape(math.prod(array.shape[:-1]), array.shape[-1])
        if self.times or np.ma.isMaskedArray(rows) or rows.dtype.kind not in "fiub":
            return self.on_list([Held(row, times=self.times) for row in rows])
        with progress("fit_many") as report:
            return _core.Table.of_rows(
                as_floats(rows),
                self._reading(),
                self.method._handle(),
                fit_options(*self.options),
                report,
            )
