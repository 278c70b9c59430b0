"""fit_many."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from tailwise._base.arguments import omits
from tailwise._base.errors import DataError
from tailwise._calls.blocks import fit_blocks
from tailwise._calls.job import Job
from tailwise._calls.single import Rule
from tailwise._data.arrays import comes_from, is_dask
from tailwise._data.holders import Held, several
from tailwise._data.rows import Rows
from tailwise._data.sample import NanPolicy, Tail
from tailwise._results.methods import Method, as_method
from tailwise._results.tables import Batch


def _marks_of_each(x: Any, held: Held, censored: Any) -> list[Any]:
    """Series are matched as rows are: by label if both have labels, and otherwise by position."""
    if held.groups is not None:
        rows = Rows(held._replace(data=x.obj), None, True, censored=censored)
        rows.check_size(len(x.obj))
        return [rows.columns["censored"][own] for own in held.groups]
    if comes_from(x, "xarray") and set(getattr(censored, "dims", ())) == set(x.dims):
        censored = censored.transpose(*x.dims)
    unlike = DataError(
        "censored must have the form and shape of the data, with marks for each series."
    )
    by_series = (
        isinstance(censored, list | tuple) and isinstance(held.data, list) and held.index is None
    )
    by_column = hasattr(censored, "keys") and held.axis != 1
    try:
        marks = several(censored, None if by_column or by_series else held.axis, True)
    except DataError as error:
        raise unlike from error
    own, theirs = held.layout, marks.layout
    if own.is_labelled and theirs.is_labelled and own.labels() != theirs.labels():
        by_label = dict(zip(theirs.labels(), marks.each(), strict=True))
        if len(by_label) < theirs.size or not by_label.keys() >= set(own.labels()):
            raise DataError("censored must have the labels of the data, each of them once.")
        return [by_label[label] for label in own.labels()]
    lengths = {one.data.shape[-1] for one in (held, marks) if not isinstance(one.data, list)}
    if own.shape != theirs.shape or len(lengths) > 1:
        raise unlike
    return marks.each()


def fit_many(
    x: Any,
    method: Method | str = "auto",
    *,
    k: int | Rule | None = None,
    threshold: float | None = None,
    target: float | None = None,
    bound: float | None = None,
    censored: Any = None,
    axis: int | str | None = None,
    tail: Tail | None = None,
    nan_policy: NanPolicy = "raise",
    threads: int | None = None,
) -> Batch:
    """Fits many series on threads. A bad series gets its own status and spoils nothing else.

    Args:
        x: A NumPy, xarray or Dask array; a data frame or a pandas groupby of one column; or a
            list or mapping of series, which may differ in length.
        censored: Marks of the same form as `x`; for a groupby, a column of the whole table.
        axis: The axis that each series runs along, by number or by name. The default is the last
            for an array, and down the columns for a data frame.

    The other arguments are those of `fit`.
    """
    job = Job(as_method(method), (k, threshold, target, threads, bound), tail, omits(nan_policy))
    job.on_list([])  # refuses bad arguments before any data are touched
    held = several(x, axis, in_memory=censored is not None)
    rows = Rows(held, tail, job.omit)  # and a tail that the data are not of
    if censored is not None or isinstance(held.data, list):
        marks = None if censored is None else _marks_of_each(x, held, censored)
        return Batch(job.on_list(held.each(), marks, held.groups is not None), held.layout)
    job = replace(job, tail=rows.tail, omit=rows.omit, times=held.times)
    return Batch(
        fit_blocks(job, held.data) if is_dask(held.data) else job.on_array(held.data), held.layout
    )
