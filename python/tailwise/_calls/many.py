"""fit_many."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from tailwise._base.arguments import omits
from tailwise._base.errors import DataError
from tailwise._base.settings import fit_arguments
from tailwise._calls.blocks import fit_blocks
from tailwise._calls.job import Job, fitted
from tailwise._calls.single import Rule, Volatility, method_for
from tailwise._data import beside
from tailwise._data.arrays import is_dask
from tailwise._data.holders import Held, one, several
from tailwise._data.rows import Rows
from tailwise._data.sample import NanPolicy, Tail
from tailwise._results.methods import Method, as_method
from tailwise._results.tables import Batch


def _with_covariates(job: Job, x: Any, held: Held, covariates: Any) -> tuple[Job, dict[str, Any]]:
    """Returns those that differ by series too: as arrays if the data are one, or else as lists."""
    named = list(beside.covariates_of(x, held, covariates))
    listed = isinstance(held.data, list)
    shared: dict[str, Any] = {}
    own: dict[str, Any] = {}
    for _, name, column in named:
        words, differs = f"The covariate {name!r}", beside.differs_by_series(column)
        if differs and not listed:
            values = beside.as_array(held, column, words)
        elif differs or (held.groups is not None and len(one(column).data) == len(x.obj)):
            values = beside.for_each(x, held, column, words)
        elif listed and (held.index is None or held.groups is not None):
            values = [column] * held.layout.size  # each series finds its own rows in it
        else:
            values = beside.shared_by(held, column, words)
        if name in shared | own and not _same((shared | own)[name], values):
            raise DataError(f"{words} is given twice, and differs. Rename one.")
        is_shared = not differs and isinstance(values, np.ndarray)
        (shared if is_shared else own)[name] = values
    return replace(job, covariates=tuple(each[:2] for each in named), shared=shared), own


def _same(first: Any, second: Any) -> bool:
    if isinstance(first, list) and isinstance(second, list):
        return all(map(_same, first, second))
    if is_dask(first) and is_dask(second) and first.name == second.name:
        return True
    first, second = one(first).data, one(second).data
    return first is second or np.array_equal(first, second, equal_nan=True)


def fit_many(
    x: Any,
    method: Method | str = "auto",
    *,
    k: int | Rule | None = None,
    threshold: float | None = None,
    target: float | None = None,
    bound: float | None = None,
    censored: Any = None,
    reported_above: Any = None,
    counts: Any = None,
    covariates: Mapping[str, Any] | None = None,
    pool: bool = False,
    volatility: Volatility | None = None,
    axis: int | str | None = None,
    tail: Tail | None = None,
    nan_policy: NanPolicy = "raise",
    threads: int | None = None,
) -> Batch:
    """Fits many series on threads. A bad series gets its own status and spoils nothing else.

    Args:
        x: A NumPy, xarray or Dask array; a data frame or a pandas groupby of one column; or a
            list or mapping of series, which may differ in length.
        censored: Marks of the same form as `x`; for a groupby, a column of the whole table. So are
            `reported_above` and `counts`.
        covariates: As for `fit`. Each is one column that the series share, or has the form of `x`.
        pool: For GEV and GPD: the series lend each other their shape and their dispersion, as far
            as they are alike. `Batch.pooling` says how far that was.
        axis: The axis that each series runs along, by number or by name. The default is the last
            for an array, and down the columns for a data frame.

    The other arguments are those of `fit`.
    """
    if not isinstance(pool, (bool, np.bool_)):
        raise DataError(f"pool must be True or False, not {pool!r}.")
    options = fit_arguments(locals())
    job = Job(as_method(method), options, tail, omits(nan_policy), bool(pool))
    job.on_none()  # before any data are touched
    given = {"censored": censored, "reported_above": reported_above, "counts": counts}
    given = {name: column for name, column in given.items() if column is not None}
    held = several(x, axis, in_memory=bool(given))
    rows = Rows(held, tail, job.omit)  # refuses a tail that the data are not of
    job = replace(job, method=method_for(held, job.method, k, threshold))
    own: dict[str, Any] = {}
    if covariates is not None:
        job, own = _with_covariates(job, x, held, covariates)
    if isinstance(held.data, list) or given:
        columns = {name: beside.for_each(x, held, column, name) for name, column in given.items()}
        if not isinstance(held.data, list):
            own = {name: held._replace(data=values).each() for name, values in own.items()}
        many = job.of_list(held.each(), columns, held.groups is not None, own)
        return Batch(fitted(many), held.layout)
    job = replace(job, tail=rows.tail, omit=rows.omit, times=held.times)
    if is_dask(held.data):
        return Batch(fit_blocks(job, held.data, own), held.layout)
    return Batch(fitted(job.of_array(held.data, own)), held.layout)
