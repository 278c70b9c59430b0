"""fit_many: finds the series in whatever holds them."""

from __future__ import annotations

import numbers
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from tailwise._base.arguments import is_lower, omits
from tailwise._base.errors import DataError
from tailwise._base.extras import optional
from tailwise._calls.blocks import fit_blocks
from tailwise._calls.job import Job
from tailwise._calls.single import Rule
from tailwise._data.arrays import as_floats, comes_from, is_dask, with_mask
from tailwise._data.labels import Layout
from tailwise._data.marks import in_memory
from tailwise._data.sample import NanPolicy, Tail
from tailwise._data.times import Days, as_days, dates_in
from tailwise._results.methods import Method, as_method
from tailwise._results.tables import Batch


def _axis(axis: Any, names: Sequence[Any]) -> int:
    if isinstance(axis, str) and axis in names:
        return names.index(axis)
    if isinstance(axis, numbers.Integral) and -len(names) <= int(axis) < len(names):
        return int(axis) % len(names)
    raise DataError(f"axis must be one of {list(names)}, not {axis!r}.")


def _of_array(job: Job, x: Any, axis: Any) -> Batch:
    if np.ndim(x) == 0:
        raise DataError("fit_many takes a matrix, or a list or mapping of series.")
    template = time = None
    if comes_from(x, "xarray"):
        axis = _axis(axis, x.dims)
        index = dates_in(x.indexes.get(x.dims[axis]))
        time = None if index is None else Days(as_days(index))
        dims = [dim for dim in x.dims if dim != x.dims[axis]]
        coords = {name: c for name, c in x.coords.items() if x.dims[axis] not in c.dims}
        template = type(x)(np.zeros([x.sizes[d] for d in dims], bool), dims=dims, coords=coords)
        x = x.data
    array = x if is_dask(x) else x if np.ma.isMaskedArray(x := with_mask(x)) else np.asarray(x)
    array = np.moveaxis(array, _axis(axis, range(array.ndim)), -1)
    layout = Layout(array.shape[:-1], template=template)
    if is_dask(array):
        return Batch(fit_blocks(job, array, time), layout)
    return Batch(job.on_array(array, time), layout)


def _of_pandas(job: Job, x: Any, axis: Any) -> Batch:
    if hasattr(x, "ngroups"):
        pairs = list(x)
        index = x.size().index
        if not x.as_index:  # then the labels are columns
            keys = optional("pandas", "all").MultiIndex.from_frame(x.size().iloc[:, :-1])
            index = keys if keys.nlevels > 1 else keys.get_level_values(0)
        if len(pairs) != len(index):  # categories that no row has
            index = index[np.asarray(x.size() if x.as_index else x.size().iloc[:, -1]) > 0]
        groups = [group.squeeze(axis=1) if group.ndim == 2 else group for _, group in pairs]
        return Batch(job.on_groups(groups), Layout((len(groups),), index=index))
    if _axis(0 if axis is None else axis, ["index", "columns"]) == 1:
        x = x.T
    columns = [column for _, column in x.items()]
    return Batch(job.on_list(columns), Layout((len(columns),), index=x.columns))


def _marks_by_series(x: Any, censored: Any, axis: Any) -> list[Any]:
    try:
        if hasattr(x, "ngroups"):
            return (
                [censored.loc[group.index] for _, group in x]
                if x.obj.index.is_unique
                else [censored[(x.ngroup() == i).to_numpy()] for i in range(x.ngroups)]
            )
        if isinstance(x, Mapping) or (
            hasattr(x, "columns") and hasattr(censored, "columns") and axis in (None, 0, "index")
        ):
            return [censored[name] for name in (x if isinstance(x, Mapping) else x.columns)]
    except (KeyError, IndexError, TypeError, AttributeError) as error:
        raise DataError("censored must have the labels of the data.") from error
    if isinstance(x, (list, tuple, Iterator)) and axis in (None, -1, 1):
        return list(censored)
    if comes_from(x, "xarray"):
        censored = censored.transpose(*x.dims) if comes_from(censored, "xarray") else censored
        axis = _axis(-1 if axis is None else axis, x.dims)
    elif hasattr(x, "columns"):
        axis = _axis(axis or 0, ["index", "columns"])
    marks = as_floats(censored)
    if marks.shape != np.shape(x):
        raise DataError(
            f"censored has the shape {marks.shape}, and the data {np.shape(x)}. Make them alike."
        )
    marks = np.moveaxis(marks, _axis(-1 if axis is None else axis, range(marks.ndim)), -1)
    return list(marks.reshape(-1, marks.shape[-1]))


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
    is_lower(tail)
    if censored is not None:
        x = in_memory(x)
        job = replace(job, marks=_marks_by_series(x, in_memory(censored), axis))
    if comes_from(x, "pandas") and (hasattr(x, "ngroups") or x.ndim == 2):
        return _of_pandas(job, x, axis)
    if comes_from(x, "polars") and hasattr(x, "get_columns") and axis in (None, 0):
        x = x.to_dict()
    if isinstance(x, Mapping):
        return Batch(job.on_list(list(x.values())), Layout((len(x),), keys=list(x)))
    if isinstance(x, Iterator) or (getattr(x, "dtype", None) == "O" and np.ndim(x) == 1):
        x = list(x)
    if isinstance(x, (list, tuple)) and not (x and all(isinstance(v, numbers.Real) for v in x)):
        if axis in (None, -1, 1):
            return Batch(job.on_list(x), Layout((len(x),)))
        x = x if np.ma.isMaskedArray(x := with_mask(x)) else as_floats(x)
    if is_dask(x) and hasattr(x, "npartitions") and not hasattr(x, "chunks"):
        raise DataError(
            "fit_many takes a Dask array, not a frame. Use to_dask_array(lengths=True)."
        )
    return _of_array(job, x, -1 if axis is None else axis)
