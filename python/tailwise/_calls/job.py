"""Hands the loop over many series to C++."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from tailwise import _core
from tailwise._base.arguments import is_lower
from tailwise._base.errors import DataError, Refusal
from tailwise._base.progress import progress
from tailwise._base.settings import fit_options
from tailwise._data.arrays import Floats, as_floats, is_floats
from tailwise._data.days import Times
from tailwise._data.holders import Held
from tailwise._data.rows import Rows
from tailwise._data.sample import Tail
from tailwise._results.methods import Method


def fitted(many: _core.Many, pool: _core.Pool | None = None) -> _core.Table:
    with progress("fit_many") as report:
        return many.fit(pool, report)


@dataclass(frozen=True)
class Job:
    """Everything about a batch but its data, in a form that can travel to a Dask worker."""

    method: Method
    options: Mapping[str, Any]
    tail: Tail | None
    omit: bool
    pool: bool = False
    times: Times | None = None  # that all the series of an array have
    backwards: str | None = None  # or else a remark, if they all run newest first
    covariates: tuple[tuple[int, str], ...] = ()  # each one's role, and its name
    shared: Mapping[str, Floats] = field(default_factory=dict)  # the others differ by series

    def _settings(self) -> tuple[_core.SampleOptions, _core.Method, _core.FitOptions]:
        options = fit_options(self.options)
        options.pool = self.pool
        for role, name in self.covariates:
            options.add_covariate(role, name, self.shared.get(name, np.empty(0)))
        reading = _core.SampleOptions(0, is_lower(self.tail), self.omit)
        return reading, self.method._handle(), options

    def _series(
        self, x: Any, beside: Mapping[str, Any], own: Mapping[str, Any], as_sample: bool
    ) -> Any:
        if not beside and not own and is_floats(x) and x.ndim == 1:  # spares many calls
            return x
        if isinstance(x, DataError):
            return x
        try:
            rows = Rows(x, self.tail, self.omit, whole=True, **beside)
            if rows.held.index is not None and self.method._fits_maxima:
                rows.expect_years()
            if not (own or rows.core or (as_sample and rows.times)):
                return rows.intake()
            sample = rows.sample()
        except DataError as error:
            return error
        try:
            for name, column in own.items():
                sample = sample.with_covariate(name, rows.covariate(name, column))
        except DataError as error:  # if it fits no series, it is the caller's mistake
            return Refusal(*error.args)
        return sample

    def of_list(
        self,
        series: Sequence[Any],
        beside: Mapping[str, Any] | None = None,
        groups: bool = False,
        own: Mapping[str, Any] | None = None,
    ) -> _core.Many:
        """The `groups` of one table that are dated events share its period. `beside` has each
        series' marks, thresholds and counts, and `own` the covariates that differ by series."""

        def at(i: int, columns: Mapping[str, Any] | None) -> dict[str, Any]:
            return {name: each[i] for name, each in columns.items()} if columns else {}

        items = [self._series(x, at(i, beside), at(i, own), groups) for i, x in enumerate(series)]
        if items and all(isinstance(item, Refusal) for item in items):
            raise items[0]
        items = [str(item) if isinstance(item, DataError) else item for item in items]
        dated = [i for i, item in enumerate(items) if groups and isinstance(item, _core.Sample)]
        for i, sample in zip(dated, _core.share_period([items[i] for i in dated]), strict=True):
            items[i] = sample
        return _core.Many.of_list(items, *self._settings())

    def of_array(self, array: Any, own: Mapping[str, Any]) -> _core.Many:
        """The series run along the last axis, and so do their `own` covariates."""
        rows = array.reshape(math.prod(array.shape[:-1]), array.shape[-1])
        own = {name: as_floats(values).reshape(rows.shape) for name, values in own.items()}
        if self.backwards or np.ma.isMaskedArray(rows) or rows.dtype.kind not in "fiub":
            each = [Held(row, times=self.times, backwards=self.backwards) for row in rows]
            return self.of_list(each, own=own)
        dated = self.times and _core.Rows(self.times.times, self.times._asdict(), {})
        return _core.Many.of_rows(as_floats(rows), dated, own, *self._settings())

    def on_none(self) -> _core.Table:
        """It refuses bad arguments."""
        return self.of_list([]).fit(None, None)


def refuse_table(method: Method) -> None:
    """Has the table of support say why a batch takes no table of covariates."""
    reading, handle, options = Job(method, {}, None, False)._settings()
    options.set_table([("", np.empty(0), [], False)])
    fitted(_core.Many.of_list([], reading, handle, options))
