"""Finds the series, and their labels, in whatever holds them. Every call comes through here."""

from __future__ import annotations

import numbers
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from tailwise import _core
from tailwise._base.errors import DataError
from tailwise._base.extras import optional
from tailwise._data.arrays import as_floats, comes_from, is_dask, with_mask
from tailwise._data.days import Times
from tailwise._data.labels import Layout
from tailwise._data.times import times_in

EXTREME = "block_extreme"  # the attribute of a grid's years that says which tail it holds


class Held(NamedTuple):
    """One series, as a column or a core sample; or several, as a list or an array's rows."""

    data: Any
    index: Any = None  # the labels of the rows
    times: Times | None = None
    tail: str | None = None  # if the data are that tail's block extremes
    layout: Layout = Layout(())
    axis: int = -1  # that the rows ran along
    groups: Any = None  # of a groupby: the rows of the whole, in the order of the groups
    name: str | None = None  # of one column, for the axes of plots

    def each(self) -> list[Any]:
        if isinstance(self.data, list):
            return self.data
        rows = self.data.reshape(self.layout.size, self.data.shape[-1])
        return [Held(row, *self[1:4]) for row in rows]


def _name_of(column: Any) -> str | None:
    named = any(comes_from(column, package) for package in ("pandas", "polars", "xarray"))
    name = column.name if named and hasattr(type(column), "name") else None
    return name if isinstance(name, str) and name else None


def _labelled(data: Any, index: Any, tail: str | None = None) -> Held:
    return Held(data, index, times_in(index), tail, name=_name_of(data))


def _along(x: Any, dim: Any) -> Held:
    extreme = x[dim].attrs.get(EXTREME) if dim in x.coords else None
    tail = {"maximum": "upper", "minimum": "lower"}.get(str(extreme))
    return _labelled(x.transpose(..., dim).data, x.indexes.get(dim), tail)._replace(
        name=_name_of(x)
    )


def one(x: Any, in_memory: bool = False) -> Held:
    """What is no single column is refused once its values are asked for."""
    if type(x) is np.ndarray:
        return Held(x)
    if isinstance(x, Held):
        return x
    if comes_from(x, "pandas") and hasattr(type(x), "iloc"):
        return _labelled(x, x.index)
    if isinstance(core := getattr(x, "_core", None), _core.Sample):
        return Held(core)
    if comes_from(x, "xarray") and isinstance(x, Mapping):
        raise DataError(f"The data are a Dataset. Pass one of its variables: {list(x)}.")
    if hasattr(x, "ngroups"):
        raise DataError("The data are groups. Pass one column, or use fit_many for all.")
    x = x.compute() if in_memory and is_dask(x) else x
    if comes_from(x, "xarray") and x.ndim == 1:
        return _along(x, x.dims[0])
    if comes_from(x, "pandas") and hasattr(type(x), "iloc"):
        return one(x)
    return Held(x, name=_name_of(x))


def _axis(axis: Any, names: Sequence[Any], otherwise: int = -1) -> int:
    axis = otherwise if axis is None else axis
    if isinstance(axis, str) and axis in names:
        return names.index(axis)
    if isinstance(axis, numbers.Integral) and -len(names) <= int(axis) < len(names):
        return int(axis) % len(names)
    raise DataError(f"axis must be one of {list(names)}, not {axis!r}.")


def _of_groups(x: Any) -> Held:
    groups = [group.squeeze(axis=1) if group.ndim == 2 else group for _, group in x]
    index, sizes = (counted := x.size()).index, counted
    if not x.as_index:  # then the labels are columns
        keys = optional("pandas", "all").MultiIndex.from_frame(counted.iloc[:, :-1])
        index, sizes = keys if keys.nlevels > 1 else keys.get_level_values(0), counted.iloc[:, -1]
    if len(groups) != len(index):  # categories that no row has
        index = index[np.asarray(sizes) > 0]
    order = np.argsort(x.ngroup().to_numpy(float), kind="stable")
    rows = np.split(order, np.cumsum([len(group) for group in groups], dtype=int))[:-1]
    return _labelled(groups, x.obj.index)._replace(
        layout=Layout((len(groups),), index=index), groups=rows
    )


def _of_xarray(x: Any, axis: int) -> Held:
    dim = x.dims[axis]
    dims = [other for other in x.dims if other != dim]
    coords = {name: c for name, c in x.coords.items() if dim not in c.dims}
    template = type(x)(np.zeros([x.sizes[d] for d in dims], bool), dims=dims, coords=coords)
    return _along(x, dim)._replace(layout=Layout(template.shape, template=template), axis=axis)


def several(x: Any, axis: Any = None, in_memory: bool = False) -> Held:
    """`axis` is the one that each series runs along."""
    x = x.compute() if in_memory and is_dask(x) else x
    if comes_from(x, "pandas") and hasattr(x, "ngroups"):
        _axis(axis, ["index"])
        return _of_groups(x)
    if comes_from(x, "pandas") and x.ndim == 2:
        axis = _axis(axis, ["index", "columns"], 0)
        x = x.T if axis else x
        rows = _labelled(None, x.index)
        columns = [rows._replace(data=column) for _, column in x.items()]
        return rows._replace(
            data=columns, layout=Layout((len(columns),), index=x.columns), axis=axis
        )
    if comes_from(x, "polars") and hasattr(x, "get_columns") and axis in (None, 0):
        x = x.to_dict()
    if isinstance(x, Mapping):
        _axis(axis, [next(iter(getattr(x, "sizes", ())), "index")])
        return Held(list(x.values()), layout=Layout((len(x),), keys=list(x)), axis=0)
    if isinstance(x, Iterator) or (getattr(x, "dtype", None) == "O" and np.ndim(x) == 1):
        x = list(x)
    if isinstance(x, (list, tuple)) and not (x and all(isinstance(v, numbers.Real) for v in x)):
        if axis in (None, -1, 1):
            return Held(list(x), layout=Layout((len(x),)))
        x = x if np.ma.isMaskedArray(x := with_mask(x)) else as_floats(x)
    if is_dask(x) and hasattr(x, "npartitions") and not hasattr(x, "chunks"):
        raise DataError(
            "fit_many takes a Dask array, not a frame. Use to_dask_array(lengths=True)."
        )
    if np.ndim(x) == 0:
        raise DataError("fit_many takes a matrix, or a list or mapping of series.")
    if comes_from(x, "xarray"):
        return _of_xarray(x, _axis(axis, x.dims))
    rows = one(x) if np.ndim(x) == 1 else Held(None)
    array = x if is_dask(x) else x if np.ma.isMaskedArray(x := with_mask(x)) else np.asarray(x)
    array = np.moveaxis(array, axis := _axis(axis, range(array.ndim)), -1)
    return rows._replace(data=array, layout=Layout(array.shape[:-1]), axis=axis)
