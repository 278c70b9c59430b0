"""Which way the rows run, where their labels are too doubtful to be taken as their time."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from tailwise._data.arrays import Floats
from tailwise._data.days import is_sorted
from tailwise._data.timeline import elapsed_times, levels_of, possible_times


def sort_keys(columns: Mapping[Any, Any]) -> dict[Any, Floats]:
    """The columns that may show the order of time, as numbers."""
    return possible_times(columns) | elapsed_times(columns)


def sorted_by(possible: Mapping[Any, Floats]) -> tuple[Any, bool] | None:
    """The first of these times that the rows are in order of, and whether they run newest first."""
    for name, times in possible.items():
        known = times[~np.isnan(times)]
        if known.size and known[0] != known[-1] and is_sorted(known):
            return name, bool(known[0] > known[-1])
    return None


def backwards_by(possible: Mapping[Any, Floats]) -> str | None:
    """A remark, if the rows run newest first."""
    name, backwards = sorted_by(possible) or (None, False)
    return on_newest_first(name) if backwards else None


def backwards_in(columns: Mapping[Any, Any]) -> str | None:
    return backwards_by(sort_keys(columns))


def on_newest_first(name: Any) -> str:
    return (
        f"The dates in {repr(name) if isinstance(name, str) else 'the index'} run newest first, so "
        "windows and the volatility filter take the rows from the last to the first."
    )


def backwards_index(index: Any) -> str | None:
    """Of an index that gives no dates."""
    if index is None or (index.name is None and index.dtype.kind in "iuf"):
        return None
    return backwards_in(levels_of(index))
