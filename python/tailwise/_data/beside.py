"""Columns that stand beside many series: one that they share, or one for each."""

from __future__ import annotations

import numbers
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from tailwise import _core
from tailwise._base.arguments import real
from tailwise._base.errors import DataError
from tailwise._data.arrays import as_floats, comes_from, is_dask
from tailwise._data.frames import columns_of, is_frame
from tailwise._data.holders import Held, one, several
from tailwise._data.labels import Layout
from tailwise._data.rows import Rows, covariates_in


def differs_by_series(column: Any) -> bool:
    column = column.data if isinstance(column, Held) else column
    if isinstance(column, Mapping) or hasattr(column, "ngroups"):
        return True
    if isinstance(column, (list, tuple)):
        return bool(column) and np.ndim(column[0]) > 0
    return np.ndim(column) > 1


def _is_like(x: Any, held: Held, table: Any) -> bool:
    """Whether a table is no table of covariates, but one covariate in the form of the data."""
    if comes_from(table, "xarray"):
        return getattr(table, "ndim", 0) > 1
    if is_frame(table) or isinstance(table, Mapping):
        labels = [name for name, _ in columns_of(table)]
        own = held.layout.labels() if held.layout.is_labelled and held.groups is None else []
        return len(own) > 1 and set(labels) == set(own)
    if isinstance(table, (list, tuple)) and differs_by_series(table):
        return len(table) == held.layout.size
    return np.ndim(table) > 1 and np.shape(table) == getattr(x, "shape", None)


def covariates_of(x: Any, held: Held, covariates: Any) -> Iterator[tuple[int, str, Any]]:
    """As `covariates_in`."""
    if isinstance(covariates, Mapping):
        covariates = {
            role: {str(getattr(table, "name", None) or "x0"): table}
            if _is_like(x, held, table)
            else table
            for role, table in covariates.items()
        }
    return covariates_in(covariates)


def _on_grid(column: Any, template: Any, name: str) -> Any:
    """At the grid's own labels, with its dimensions first."""
    try:
        shared = (dim for dim in template.indexes if dim in column.indexes)
        column = column.sel({dim: template.indexes[dim] for dim in shared})
        absent = {dim: size for dim, size in template.sizes.items() if dim not in column.dims}
        column = column.expand_dims(absent).transpose(*template.dims, ...)
    except (KeyError, ValueError) as error:
        raise DataError(f"{name} must have the labels of the data, each of them once.") from error
    if column.shape[: template.ndim] != template.shape:
        raise DataError(f"{name} must have the shape of the data.")
    return column


def as_array(held: Held, column: Any, name: str) -> Any:
    """Of the shape of `held.data`, which is an array. It stays lazy if both are."""
    template = held.layout.template
    if template is not None and comes_from(column, "xarray"):
        column = _on_grid(column, template, name)
        if column.ndim != template.ndim + 1:
            raise DataError(f"{name} needs one dimension that the series run along.")
        along = several(column, -1)
        order = Rows(held, None, True).order_of(along, name)
        array = along.data if order is None else along.data[..., order]
    else:
        array = (
            column
            if is_dask(column)
            else as_floats(
                getattr(column, "data", column) if comes_from(column, "xarray") else column
            )
        )
        array = np.moveaxis(array, held.axis, -1) if array.ndim == held.data.ndim else array
    if array.shape != held.data.shape:
        raise DataError(f"{name} must have the shape of the data, or be one column for all series.")
    return array.compute() if is_dask(array) and not is_dask(held.data) else array


def for_each(x: Any, held: Held, column: Any, name: str) -> list[Any]:
    """Series are matched as rows are: by label if both have labels, and otherwise by position."""
    if name == "reported_above" and isinstance(column, numbers.Real):
        return [column] * held.layout.size
    if held.whole is not None and not differs_by_series(column):
        rows = Rows(held.whole, None, True)
        rows.columns[name] = rows.joined(column, name)
        rows.check_size(len(held.whole.data))
        return [rows.columns[name][own] for own in held.groups]
    if comes_from(x, "xarray") and set(getattr(column, "dims", ())) == set(x.dims):
        column = column.transpose(*x.dims)
    unlike = DataError(f"{name} must have the form and shape of the data, with each series' own.")
    by_series = (
        isinstance(column, list | tuple) and isinstance(held.data, list) and held.index is None
    )
    by_column = hasattr(column, "keys") and held.axis != 1
    try:
        given = several(column, None if by_column or by_series else held.axis, True)
    except DataError as error:
        raise unlike from error
    own, theirs = held.layout, given.layout
    if own.is_labelled and theirs.is_labelled and own.labels() != theirs.labels():
        by_label = dict(zip(theirs.labels(), given.each(), strict=True))
        if len(by_label) < theirs.size or not by_label.keys() >= set(own.labels()):
            raise DataError(f"{name} must have the labels of the data, each of them once.")
        return [by_label[label] for label in own.labels()]
    lengths = {each.data.shape[-1] for each in (held, given) if not isinstance(each.data, list)}
    if own.shape != theirs.shape or len(lengths) > 1:
        raise unlike
    return given.each()


def with_time(held: Held, time: Any) -> Held:
    """The same series, with one column of times for their rows or for those of their table."""
    rows = Rows(held.whole or held, None, True, time)
    if not isinstance(held.data, list):
        rows.check_size(held.data.shape[-1])
        return held._replace(times=rows.times)
    if held.whole is not None:
        rows.check_size(len(held.whole.data))
    assert rows.times is not None
    places = held.groups or [slice(None)] * len(held.data)
    parts = [
        part if isinstance(part, DataError) else one(part, True)._replace(times=rows.times.at(at))
        for part, at in zip(held.data, places, strict=True)
    ]
    if any(isinstance(getattr(part, "data", None), _core.Sample) for part in parts):
        raise DataError("A Sample cannot take other times. Give them when it is made.")
    return held._replace(data=parts, times=rows.times)


def shared_by(held: Held, column: Any, name: str) -> Any:
    """Its values in the order of the rows, which all the series have."""
    template = held.layout.template
    if template is not None and set(getattr(column, "dims", ())) & set(template.dims):
        raise DataError(f"{name} must change along the series, and not only from one to the next.")
    values = Rows(held, None, True).joined(column, name)
    size = len(held.index) if isinstance(held.data, list) else held.data.shape[-1]
    if values.size != size:
        raise DataError(f"{name} has {values.size} values for {size} rows. Give one for each.")
    return values


def one_for_each(layout: Layout, values: Any, name: str) -> Any:
    """A number for each series of a batch, in the order of its flattened results."""
    if layout.template is not None and comes_from(values, "xarray"):
        values = _on_grid(values, layout.template, name)
    elif layout.is_labelled and (isinstance(values, Mapping) or one(values).index is not None):
        try:
            values = [values[label] for label in layout.labels()]
        except KeyError as error:
            raise DataError(f"{name} has no value for the series {error}. Add it.") from error
        return as_floats(values)
    array = as_floats(values)
    if array.shape != layout.shape:
        raise DataError(f"{name} must be a number, or have one for each series.")
    return array.ravel()


def for_the_series(layout: Layout, values: Any, name: str) -> Any:
    """The same, or one number for all of them."""
    if isinstance(values, Mapping) or np.ndim(values):
        return one_for_each(layout, values, name)
    return np.array([real(values, name)])
