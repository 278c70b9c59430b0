"""Dask collections, reduced where they lie. Only samples travel between workers."""

from __future__ import annotations

from typing import Any

from tailwise import _core
from tailwise._base.errors import DataError
from tailwise._base.extras import optional
from tailwise._data.arrays import comes_from
from tailwise._data.columns import column_sample

USUAL_KEEP = 100_000  # as deep as the automatic fit or any rule for k looks
_FAN_IN = 16


def _merged(*parts: _core.Sample) -> _core.Sample:
    # A task must leave its inputs alone: they are used again if a worker is lost.
    whole = parts[0].copy()
    for part in parts[1:]:
        whole.merge(part)
    return whole


def _column(x: Any) -> Any:
    x = x.data if comes_from(x, "xarray") else x
    if getattr(x, "ndim", None) != 1:
        raise DataError("The Dask data are not one-dimensional. Pass one column, or use fit_many.")
    return x


def reduce_to_sample(x: Any, keep: int, lower: bool, omit: bool) -> _core.Sample:
    """Merges neighbours in order, so that positions are those of the whole column."""
    dask = optional("dask", "dask")
    leaf, merged = dask.delayed(column_sample), dask.delayed(_merged)
    level = [leaf(block, keep or USUAL_KEEP, lower, omit) for block in _column(x).to_delayed()]
    while len(level) > 1:
        level = [merged(*level[i : i + _FAN_IN]) for i in range(0, len(level), _FAN_IN)]
    whole: _core.Sample = level[0].compute()
    return whole


def sample_for(x: Any, lower: bool, omit: bool, k: Any, threshold: float | None) -> _core.Sample:
    """A sample deep enough for this k or threshold, and for a bootstrap of it."""
    if threshold is not None:
        x = _column(x)
        k = int((x < threshold if lower else x > threshold).sum().compute())
    keep = USUAL_KEEP
    if k is not None and not isinstance(k, str):
        keep = int(k) + int(k) // 4 + 1000
    sample = reduce_to_sample(x, keep, lower, omit)
    if k is None and keep < sample.n():
        top = sample.top(keep)
        if top[keep // 8] == top[keep // 2]:  # a code or a cap: keep as many again below it
            x, tied = _column(x), top[keep // 2]
            keep += int((x <= tied if lower else x >= tied).sum().compute())
            return reduce_to_sample(x, keep, lower, omit)
    return sample
