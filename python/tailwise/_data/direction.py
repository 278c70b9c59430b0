"""Which way the rows run, where their labels are too doubtful to be taken as their time."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from tailwise._data.arrays import type_name
from tailwise._data.days import is_sorted
from tailwise._data.timeline import levels_of, possible_times


def sorted_by(columns: Mapping[Any, Any]) -> tuple[Any, bool] | None:
    """The first possible time that the rows are in order of, and whether they run newest first."""
    for name, times in possible_times(columns).items():
        known = times[~np.isnan(times)]
        if known.size and known[0] != known[-1] and is_sorted(known):
            return name, bool(known[0] > known[-1])
    return None


def backwards_in(columns: Mapping[Any, Any]) -> str | None:
    """A remark, if the rows run newest first."""
    name, backwards = sorted_by(columns) or (None, False)
    return on_newest_first(name) if backwards else None


def on_newest_first(name: Any) -> str:
    return (
        f"The dates in {repr(name) if isinstance(name, str) else 'the index'} run newest first, so "
        "windows and the volatility filter take the rows from the last to the first."
    )


def backwards_index(index: Any) -> str | None:
    """As `backwards_in`, of an index that gives no dates. It may hold spans of time."""
    if index is None or (index.name is None and index.dtype.kind in "iuf"):
        return None
    if type_name(index).startswith(("timedelta", "duration", "interval[datetime")):
        falls = len(index) > 1 and index.is_monotonic_decreasing and index[0] != index[-1]
        return on_newest_first(index.name) if falls else None
    return backwards_in(levels_of(index))
