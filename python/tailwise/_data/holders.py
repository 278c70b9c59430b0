"""Finds the series, and their labels, in whatever holds them. Every call comes through here."""

from __future__ import annotations

import numbers
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from tailwise import _core
from tailwise._base.errors import DataError
from tailwise._base.extras import optional
from tailwise._data.arrays import as_floats, comes_from, is_dask, with_mask
from tailwise._data.days import Times
from tailwise._data.direction import backwards_in, backwards_index, sort_keys, sorted_by
from tailwise._data.frames import columns_of, is_frame, is_lists
from tailwise._data.labels import Layout
from tailwise._data.timeline import (
    Named,
    are_years,
    dates_of_index,
    is_called_time,
    levels_of,
    likely_columns,
    time_of_every_row,
    years_of_index,
)

EXTREME = "block_extreme"  # the attribute of a grid's years that says which tail it holds
# A grid that ends with such a dimension has a sample at each of its times.
_DRAWS = re.compile(
    r".*(member|ensemble|reali[sz]ation|sample|draw|run|sim|scenario|path|trial|number)"
)


class Held(NamedTuple):
    """One series, as a column or a core sample; or several, as a list or an array's rows."""

    data: Any
    index: Any = None  # the labels of the rows
    times: Times | None = None
    tail: str | None = None  # if the data are that tail's block extremes
    layout: Layout = Layout(())
    axis: int = -1  # that the rows ran along
    groups: Any = None  # of one table: each group's rows in it
    name: str | None = None  # of one column, for the axes of plots
    whole: Held | None = None  # the column that the groups are parts of
    positions: Any = None  # of a group's rows in its table
    remark: str | None = None  # on what was assumed
    backwards: str | None = None  # that the rows run newest first, or empty; None if not yet known
    numbered: bool = False  # whether the index is known to hold no bare years

    def each(self) -> list[Any]:
        if isinstance(self.data, list):
            return self.data
        rows = self.data.reshape(self.layout.size, self.data.shape[-1])
        return [self._replace(data=row, layout=Layout(()), name=None) for row in rows]

    def in_groups(self, layout: Layout, groups: list[Any]) -> Held:
        parts = [
            Held(
                self.data[rows],
                times=self.times and self.times.at(rows),
                name=self.name,
                positions=rows,
                remark=self.remark,
            )
            for rows in groups
        ]
        return self._replace(data=parts, layout=layout, groups=groups)


def _name_of(column: Any) -> str | None:
    named = any(comes_from(column, package) for package in ("pandas", "polars", "xarray"))
    name = column.name if named and hasattr(type(column), "name") else None
    return name if isinstance(name, str) and name else None


def _labelled(data: Any, index: Any, tail: str | None = None) -> Held:
    return Held(data, index, dates_of_index(index), tail, name=_name_of(data))


def _timed_by(rows: Held, beside: Mapping[Any, Any]) -> tuple[Held, Named | None]:
    """Undated rows with the time of a column beside them, and that column; or else with their
    direction."""
    if dated := time_of_every_row(beside):
        return rows._replace(times=dated[1]), dated
    return rows._replace(backwards=backwards_index(rows.index) or backwards_in(beside) or ""), None


def _beside(x: Any, dim: Any) -> dict[Any, Any]:
    """The coordinates that run along that dimension alone, and are not its index."""
    return {name: c.values for name, c in x.coords.items() if c.dims == (dim,) and name != dim}


def is_timed(x: Any, dim: Any) -> bool:
    """Whether the index of an xarray dimension holds dates or years."""
    return bool(dates_of_index(index := x.indexes.get(dim)) or years_of_index(index))


def _may_be_timed(x: Any, dim: Any) -> bool:
    """Dates beside its index must be in order, and not by chance, unlike stations' first days."""
    own, beside = levels_of(x.indexes[dim]) if dim in x.indexes else {}, _beside(x, dim)
    if is_called_time(dim) or sort_keys(own):
        return True
    return bool(x.sizes[dim] >= 10 and sorted_by(sort_keys(beside)))


def time_dimensions(x: Any) -> list[Any]:
    """Of a grid: those that have time as their index, or else those that look like time."""
    timed = [dim for dim in x.dims if is_timed(x, dim)]
    return timed or [dim for dim in x.dims if _may_be_timed(x, dim)]


def _along(x: Any, dim: Any) -> Held:
    extreme = x[dim].attrs.get(EXTREME) if dim in x.coords else None
    tail = {"maximum": "upper", "minimum": "lower"}.get(str(extreme))
    held = _labelled(x.transpose(..., dim).data, x.indexes.get(dim), tail)
    held = held._replace(name=_name_of(x))
    if held.times is not None or years_of_index(held.index) is not None:
        return held
    return _timed_by(held, _beside(x, dim))[0]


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
    if hasattr(type(x), "ngroup") and not x.as_index:  # then the labels are columns
        keys = optional("pandas", "all").MultiIndex.from_frame(counted.iloc[:, :-1])
        index, sizes = keys if keys.nlevels > 1 else keys.get_level_values(0), counted.iloc[:, -1]
    if len(groups) != len(index):  # categories that no row has
        index = index[np.asarray(sizes) > 0]
    whole = _labelled(x.obj, x.obj.index)
    # The row numbers of one group may look like years, though those of the whole table do not.
    numbered = whole.index.nlevels == 1 and not are_years(whole.index)
    parts = [one(group)._replace(numbered=numbered) for group in groups]
    return whole._replace(
        data=parts,
        layout=Layout((len(groups),), index=index),
        groups=_rows_in(x, parts),
        whole=whole,
    )


def _rows_in(x: Any, parts: list[Held]) -> list[Any]:
    """Of pandas' groups. Those of a resampler are stretches of time."""
    order = x.ngroup() if hasattr(type(x), "ngroup") else x.obj.index
    ends = np.cumsum([len(part.data) for part in parts], dtype=int)
    return np.split(np.argsort(order.to_numpy(), kind="stable"), ends)[:-1]


def _with_columns(rows: Held, named: list[tuple[Any, Any]], dated: Named | None) -> Held:
    """A column of time gives the others their dates. It keeps its place, with no estimate."""
    if dated:
        rows = rows._replace(remark=f"Took {dated[0]!r} as the time.")
    no_series = DataError("This column holds the time of the others, and is no series itself.")
    columns = [
        no_series if dated and name == dated[0] else rows._replace(data=column)
        for name, column in named
    ]
    return rows._replace(data=columns)


def _of_frame(x: Any, axis: int) -> Held:
    is_pandas = comes_from(x, "pandas")
    if axis and not is_pandas:
        return several(np.column_stack([as_floats(column) for _, column in columns_of(x)]))
    x = x.T if axis else x
    named, rows = columns_of(x), _labelled(None, x.index) if is_pandas else Held(None)
    dated = None
    if rows.times is None:  # once for all the columns
        rows, dated = _timed_by(rows, {} if axis else _likely(named))
    labels = {"index": x.columns} if is_pandas else {"keys": [name for name, _ in named]}
    layout = Layout((len(named),), **labels)
    return _with_columns(rows, named, dated)._replace(layout=layout, axis=axis)


def as_table(x: Any, held: Held) -> Held:
    """A mapping of plain columns of one length is a table too, if one of them holds time."""
    if not isinstance(x, dict) or not all(type(own) in (np.ndarray, list) for own in x.values()):
        return held
    if any(getattr(own, "ndim", 1) != 1 for own in x.values()):
        return held
    if len(set(map(len, x.values()))) != 1:
        return held
    named = list(x.items())
    rows, dated = _timed_by(Held(None), _likely(named))
    if not (dated or rows.backwards):
        return held
    return _with_columns(rows, named, dated)._replace(layout=held.layout, axis=0)


def _likely(named: list[tuple[Any, Any]]) -> dict[Any, Any]:
    """The columns that may hold a table's time. A lone one holds its values."""
    return dict(named[i] for i in likely_columns([name for name, _ in named])) if named[1:] else {}


def time_column(named: list[tuple[Any, Any]]) -> Named | None:
    """Of a table with a series in each column, if it has a time in every row."""
    return time_of_every_row(_likely(named))


def _usual_dimension(x: Any) -> int:
    """The one of time, unless that leaves several open or the grid ends with a sample of draws."""
    if len(timed := time_dimensions(x)) != 1:
        return -1
    of_maxima = EXTREME in x[timed[0]].attrs
    return x.dims.index(timed[0]) if of_maxima or not _DRAWS.match(str(x.dims[-1]).lower()) else -1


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
    if is_frame(x):
        return _of_frame(x, _axis(axis, ["index", "columns"], 0))
    if comes_from(x, "polars") and "GroupBy" in type(x).__name__:
        raise DataError("Pass the polars table itself, and name its columns with column and by.")
    if is_lists(x):
        rows = x.to_list() if comes_from(x, "polars") else x.to_pylist()
        x = [row or [] for row in rows]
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
        return _of_xarray(x, _axis(axis, x.dims, _usual_dimension(x) if axis is None else -1))
    rows = one(x) if np.ndim(x) == 1 else Held(None)
    array = x if is_dask(x) else x if np.ma.isMaskedArray(x := with_mask(x)) else np.asarray(x)
    array = np.moveaxis(array, axis := _axis(axis, range(array.ndim)), -1)
    return rows._replace(data=array, layout=Layout(array.shape[:-1]), axis=axis)
