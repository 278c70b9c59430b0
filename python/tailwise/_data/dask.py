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
from tailwise._data.days import Times
from tailwise._data.rows import Rows

USUAL_KEEP = 100_000  # as deep as the automatic fit or any rule for k looks
_MOST_FOR_STORMS = 10_000_000
_FAN_IN = 16
_POSITION = re.compile(r"(?<=position )\d+")


class _Refusal(NamedTuple):
    """Travels up the tree, so that the position that it names can be counted from the start."""

    message: str

    def moved(self, offset: int) -> _Refusal:
        return _Refusal(_POSITION.sub(lambda at: str(int(at[0]) + offset), self.message, count=1))


def _leaf(
    block: Any, keep: int, tail: str, omit: bool, times: list[Any]
) -> _core.Sample | _Refusal:
    try:
        return Rows(block, tail, omit, Times(*times) if times else None).sample(keep)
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


def _column(rows: Rows) -> Any:
    if getattr(rows.held.data, "ndim", None) != 1:
        raise DataError("The Dask data are not one-dimensional. Pass one column, or use fit_many.")
    return rows.held.data


def _times_by_block(rows: Rows) -> Any:
    """A Dask series carries its dates in its blocks. An array's are beside it."""
    if rows.times is None:
        return itertools.repeat([])
    ends = np.cumsum([0, *getattr(_column(rows), "chunks", [[math.nan]])[0]])
    if math.isnan(ends[-1]):
        raise DataError("Times for Dask data of unknown length must be the index of a Dask series.")
    rows.check_size(ends[-1])
    return (list(rows.times.at(slice(*pair))) for pair in itertools.pairwise(ends))


def reduced(rows: Rows, keep: int) -> _core.Sample:
    """Merges neighbours in order, so that positions are those of the whole column."""
    dask = optional("dask", "dask")
    leaf, merged = dask.delayed(_leaf), dask.delayed(_merged)
    blocks = zip(_column(rows).to_delayed(), _times_by_block(rows), strict=False)
    level = [
        leaf(block, keep or USUAL_KEEP, rows.tail, rows.omit, times) for block, times in blocks
    ]
    while len(level) > 1:
        level = [merged(*level[i : i + _FAN_IN]) for i in range(0, len(level), _FAN_IN)]
    whole: _core.Sample | _Refusal = level[0].compute()
    if isinstance(whole, _Refusal):
        raise DataError(whole.message)
    return whole


def _count_reaching(rows: Rows, level: float) -> int:
    return int((_column(rows) <= level if rows.lower else _column(rows) >= level).sum().compute())


def sample_for(rows: Rows, k: Any = None, threshold: float | None = None) -> _core.Sample:
    """Of Dask data, one deep enough for this k or threshold, and for a bootstrap of it."""
    if not rows.is_lazy:
        return rows.sample(may_borrow=True)
    k = k if threshold is None else _count_reaching(rows, threshold)
    keep = USUAL_KEEP if k is None or isinstance(k, str) else int(k) + int(k) // 4 + 1000
    sample = reduced(rows, keep)
    if k is None and keep < sample.n():
        top = sample.top(keep)
        if top[keep // 8] == top[keep // 2]:  # a code or a cap: keep as many again below it
            return reduced(rows, keep + _count_reaching(rows, top[keep // 2]))
    return sample


def with_every_storm(rows: Rows, sample: _core.Sample) -> _core.Sample:
    """The top values of a slow series lie in a few long storms, and a yearly fit needs more."""
    while rows.is_lazy and sample.keep() < _MOST_FOR_STORMS and sample.lacks_storms():
        sample = reduced(rows, min(8 * sample.keep(), _MOST_FOR_STORMS))
    return sample


def sample_for_clusters(rows: Rows, threshold: float | None) -> _core.Sample:
    """Deep enough for the threshold, which by default a twentieth of the values pass."""
    size = optional("dask", "dask").compute(_column(rows).size)[0] if rows.is_lazy else 0
    return sample_for(rows, max(int(size) // 20, 10), threshold)
