"""Dask collections, reduced where they lie. Only samples travel between workers."""

from __future__ import annotations

import itertools
import math
import re
from typing import Any, NamedTuple

import numpy as np

from tailwise import _core
from tailwise._base.errors import DataError
from tailwise._base.extras import optional
from tailwise._data.arrays import comes_from
from tailwise._data.columns import column_sample
from tailwise._data.times import Days, days_of

USUAL_KEEP = 100_000  # as deep as the automatic fit or any rule for k looks
_FAN_IN = 16
_POSITION = re.compile(r"(?<=position )\d+")


class _Refusal(NamedTuple):
    """Travels up the tree, so that the position that it names can be counted from the start."""

    message: str

    def moved(self, offset: int) -> _Refusal:
        return _Refusal(_POSITION.sub(lambda at: str(int(at[0]) + offset), self.message, count=1))


def _leaf(block: Any, keep: int, lower: bool, omit: bool, days: Any) -> _core.Sample | _Refusal:
    try:
        return column_sample(block, keep, lower, omit, None if days is None else Days(days))
    except DataError as error:
        return _Refusal(str(error))


def _merged(*parts: _core.Sample | _Refusal) -> _core.Sample | _Refusal:
    if isinstance(parts[0], _Refusal):
        return parts[0]
    # A task must leave its inputs alone: they are used again if a worker is lost.
    whole = parts[0].copy()
    for part in parts[1:]:
        if isinstance(part, _Refusal):
            return part.moved(whole.n() + whole.omitted())
        whole.merge(part)
    return whole


def _column(x: Any) -> Any:
    x = x.data if comes_from(x, "xarray") else x
    if getattr(x, "ndim", None) != 1:
        raise DataError("The Dask data are not one-dimensional. Pass one column, or use fit_many.")
    return x


def _days_by_block(x: Any, time: Any) -> Any:
    """A Dask series carries its dates in its blocks. An array's are beside it."""
    if time is None and not comes_from(x, "xarray"):
        return itertools.repeat(None)
    sizes = getattr(_column(x), "chunks", [[math.nan]])[0]
    if math.isnan(sum(sizes)):
        raise DataError("Times for Dask data of unknown length must be the index of a Dask series.")
    days = days_of(x, time, sum(sizes))
    return itertools.repeat(None) if days is None else np.split(days, np.cumsum(sizes)[:-1])


def reduce_to_sample(x: Any, keep: int, lower: bool, omit: bool, time: Any = None) -> _core.Sample:
    """Merges neighbours in order, so that positions are those of the whole column."""
    dask = optional("dask", "dask")
    leaf, merged = dask.delayed(_leaf), dask.delayed(_merged)
    blocks = zip(_column(x).to_delayed(), _days_by_block(x, time), strict=False)
    level = [leaf(block, keep or USUAL_KEEP, lower, omit, days) for block, days in blocks]
    while len(level) > 1:
        level = [merged(*level[i : i + _FAN_IN]) for i in range(0, len(level), _FAN_IN)]
    whole: _core.Sample | _Refusal = level[0].compute()
    if isinstance(whole, _Refusal):
        raise DataError(whole.message)
    return whole


def _count_reaching(x: Any, level: float, lower: bool) -> int:
    return int((_column(x) <= level if lower else _column(x) >= level).sum().compute())


def sample_for(x: Any, lower: bool, omit: bool, k: Any, threshold: float | None) -> _core.Sample:
    """A sample deep enough for this k or threshold, and for a bootstrap of it."""
    if threshold is not None:
        k = _count_reaching(x, threshold, lower)
    keep = USUAL_KEEP
    if k is not None and not isinstance(k, str):
        keep = int(k) + int(k) // 4 + 1000
    sample = reduce_to_sample(x, keep, lower, omit)
    if k is None and keep < sample.n():
        top = sample.top(keep)
        if top[keep // 8] == top[keep // 2]:  # a code or a cap: keep as many again below it
            return reduce_to_sample(
                x, keep + _count_reaching(x, top[keep // 2], lower), lower, omit
            )
    return sample


def sample_for_clusters(x: Any, lower: bool, omit: bool, threshold: float | None) -> _core.Sample:
    """Deep enough for the threshold, which by default a twentieth of the values pass."""
    k = (
        None
        if threshold is not None
        else max(int(optional("dask", "dask").compute(_column(x).size)[0]) // 20, 10)
    )
    return sample_for(x, lower, omit, k, threshold)
