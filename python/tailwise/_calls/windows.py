"""rolling and backtest."""

from __future__ import annotations

import datetime
from typing import Any

import numpy as np

from tailwise import _core
from tailwise._base.arguments import fit_options, real, whole
from tailwise._base.errors import DataError
from tailwise._base.progress import progress
from tailwise._calls.single import Rule
from tailwise._data.arrays import Floats, comes_from, is_dask
from tailwise._data.labels import Layout
from tailwise._data.sample import NanPolicy, Sample, Tail, as_sample
from tailwise._data.times import day_length, duration_days, own_dates, stamps_of
from tailwise._results.backtest import Backtest
from tailwise._results.methods import Method, as_method
from tailwise._results.tables import Batch

Length = int | str | datetime.timedelta | np.timedelta64


def _series(x: Any, tail: Tail | None, nan_policy: NanPolicy) -> Sample:
    if is_dask(x):
        raise DataError("Moving windows need the series in memory. Call its compute() first.")
    return as_sample(x, tail, nan_policy)


def _window(x: Any, window: Length, step: int) -> _core.Window:
    days = duration_days(window, "window")
    length = whole(window, "window") if days is None else days * day_length(own_dates(x))
    return _core.Window(length, days is not None, whole(step, "step"))


def _labels(x: Any, positions: Any, times: Floats) -> Any:
    """The data's own labels, or else dates, or else positions."""
    if comes_from(x, "pandas") or (comes_from(x, "xarray") and x.dims[0] in x.indexes):
        index = x.index if comes_from(x, "pandas") else x.indexes[x.dims[0]]
        return index[positions.view(np.int64)]
    return stamps_of(times) if times.size else positions.view(np.int64)


def rolling(
    x: Any,
    method: Method | str = "auto",
    *,
    window: Length,
    step: int = 1,
    k: int | Rule | None = None,
    threshold: float | None = None,
    target: float | None = None,
    bound: float | None = None,
    tail: Tail | None = None,
    nan_policy: NanPolicy = "raise",
    threads: int | None = None,
) -> Batch:
    """Fits each whole window of a series, and labels it by the place of its last value.

    Args:
        window: A count of values, or for dated values a duration such as "90d" or "3y".
        step: How many values lie from one window's end to the next one's.

    The other arguments are those of `fit`.
    """
    handle, sample = as_method(method)._handle(), _series(x, tail, nan_policy)
    options = fit_options(k, threshold, target, threads, bound)
    with progress("rolling") as report:
        core, positions, times = _core.rolling(
            sample._core, handle, _window(x, window, step), options, report
        )
    labels = _labels(x, positions, times)
    if isinstance(labels, np.ndarray):
        return Batch(core, Layout((core.size(),), keys=labels))
    return Batch(core, Layout((core.size(),), index=labels))


def backtest(
    x: Any,
    method: Method | str = "auto",
    *,
    p: float = 0.01,
    window: Length,
    step: int = 1,
    k: int | Rule | None = None,
    threshold: float | None = None,
    target: float | None = None,
    bound: float | None = None,
    tail: Tail | None = None,
    nan_policy: NanPolicy = "raise",
    threads: int | None = None,
) -> Backtest:
    """Sets each value against the level of probability `p` fitted to the window before it.

    The fit is redone every `step` values. The other arguments are those of `rolling`.
    """
    method, sample, p = as_method(method), _series(x, tail, nan_policy), real(p, "p")
    options = fit_options(k, threshold, target, threads, bound)
    with progress("backtest") as report:
        found = _core.backtest(
            sample._core, method._handle(), p, _window(x, window, step), options, report
        )
    return Backtest(method, p, sample.tail, _labels(x, *found[:2]), *found[2:])
