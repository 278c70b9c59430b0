"""The columns of a table, whichever library holds it, and the groups of its rows."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from tailwise._base.errors import DataError
from tailwise._base.extras import optional
from tailwise._data.arrays import comes_from, is_arrow_table, is_dask, type_name
from tailwise._data.labels import Layout


def is_frame(x: Any) -> bool:
    """Of pandas, polars or Arrow."""
    if comes_from(x, "pandas"):
        return hasattr(type(x), "iloc") and x.ndim == 2
    return is_arrow_table(x) or (comes_from(x, "polars") and hasattr(type(x), "with_columns"))


def columns_of(table: Any) -> list[tuple[Any, Any]]:
    """With their names, which may repeat."""
    if is_arrow_table(table):
        return list(zip(table.column_names, table.columns, strict=True))
    if is_frame(table) and comes_from(table, "polars"):
        return [(column.name, column) for column in table.lazy().collect().get_columns()]
    if is_frame(table) or isinstance(table, Mapping):
        return list(table.items())
    if is_dask(table) and hasattr(table, "columns"):
        raise DataError("The table is a Dask frame. Compute the columns that are needed first.")
    raise DataError("column and by need a table: a pandas, polars or Arrow one, or a mapping.")


def is_lists(column: Any) -> bool:
    """Whether a polars or Arrow column holds a list in each row."""
    own = comes_from(column, "polars") or comes_from(column, "pyarrow")
    return own and type_name(column).startswith(("list", "array", "large_list", "fixed_size_list"))


def _rows_of_groups(codes: Any, count: int) -> list[Any]:
    """Each group's rows, in the table's order."""
    order = np.argsort(codes, kind="stable")
    return np.split(order, np.searchsorted(codes[order], np.arange(count), "right"))[:-1]


def _coded(key: Any) -> tuple[list[Any], Any]:
    """The distinct keys in order, a missing one last, and which of them each row has."""
    pa, pc = optional("pyarrow", "all"), optional("pyarrow.compute", "all")
    key = key.to_arrow() if hasattr(key, "to_arrow") else key
    key = key if comes_from(key, "pyarrow") else pa.array(key, from_pandas=True)
    key = key.combine_chunks() if isinstance(key, pa.ChunkedArray) else key
    key = key.dictionary_decode() if pa.types.is_dictionary(key.type) else key
    plain = key.cast(pa.large_string()) if str(key.type) == "string_view" else key
    coded = pc.dictionary_encode(getattr(plain, "storage", plain), null_encoding="encode")
    order = pc.array_sort_indices(coded.dictionary).to_numpy()
    codes = np.argsort(order)[coded.indices.to_numpy()]
    return plain.take(np.unique(codes, return_index=True)[1]).to_pylist(), codes


def grouped(names: Sequence[Any], keys: Sequence[Any]) -> tuple[Layout, list[Any]]:
    """The groups in the order of their keys. Rows whose key is missing are a group too."""
    try:
        return _grouped(names, keys)
    except DataError:
        raise
    except (TypeError, ValueError, NotImplementedError) as error:
        raise DataError(
            f"The rows cannot be grouped by {', '.join(map(repr, names))} ({error}). Convert the "
            "keys to text, numbers or dates."
        ) from error


def _grouped(names: Sequence[Any], keys: Sequence[Any]) -> tuple[Layout, list[Any]]:
    if all(comes_from(key, "pandas") for key in keys):
        table = optional("pandas", "all").DataFrame({i: key.array for i, key in enumerate(keys)})
        groups = table.groupby(list(table), dropna=False, observed=True)
        index, codes = groups.size().index.set_names(list(names)), groups.ngroup().to_numpy()
        return Layout((len(index),), index=index), _rows_of_groups(codes, len(index))
    each, codes = list(map(_coded, keys)), np.zeros(len(keys[0]), np.int64)
    for distinct, own in each:
        _, firsts, codes = np.unique(codes * len(distinct) + own, True, True)
    parts = [[distinct[code] for code in own[firsts]] for distinct, own in each]
    labels = list(zip(*parts, strict=True)) if parts[1:] else parts[0]
    layout = Layout((len(labels),), keys=labels, names=tuple(names))
    return layout, _rows_of_groups(codes, len(labels))
