"""Dask collections, reduced where they lie. Only samples and fits travel between workers."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from tailwise import _core
from tailwise._arrays import comes_from
from tailwise._errors import DataError
from tailwise._extras import optional
from tailwise._labels import Layout
from tailwise._sample import Sample, core_sample
from tailwise._tables import Batch

if TYPE_CHECKING:
    from tailwise._many import Job

USUAL_KEEP = 100_000  # as deep as the automatic fit or any rule for k looks
_FAN_IN = 16


def _leaf(block: Any, keep: int, lower: bool, omit: bool) -> Sample:
    return Sample._of(core_sample(block, keep, lower, omit))


def _merged(*parts: Sample) -> Sample:
    # A task must leave its inputs alone: they are used again if a worker is lost.
    whole = Sample._of(parts[0]._core.copy())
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
    leaf, merged = dask.delayed(_leaf), dask.delayed(_merged)
    level = [leaf(block, keep or USUAL_KEEP, lower, omit) for block in _column(x).to_delayed()]
    while len(level) > 1:
        level = [merged(*level[i : i + _FAN_IN]) for i in range(0, len(level), _FAN_IN)]
    whole: Sample = level[0].compute()
    return whole._core


def sample_for(x: Any, lower: bool, omit: bool, k: Any, threshold: float | None) -> Sample:
    """A sample deep enough for this k or threshold, and for a bootstrap of it."""
    if threshold is not None:
        x = _column(x)
        k = int((x < threshold if lower else x > threshold).sum().compute())
    keep = USUAL_KEEP
    if k is not None and not isinstance(k, str):
        keep = int(k) + int(k) // 4 + 1000
    sample = Sample._of(reduce_to_sample(x, keep, lower, omit))
    if k is None and keep < sample.n:
        top = sample.top(keep)
        if top[keep // 8] == top[keep // 2]:  # a code or a cap: keep as many again below it
            x, tied = _column(x), top[keep // 2]
            keep += int((x <= tied if lower else x >= tied).sum().compute())
            return Sample._of(reduce_to_sample(x, keep, lower, omit))
    return sample


def _fit_block(job: Job, block: Any, time: Any) -> Batch:
    core = job.on_array(block, time).without_bodies()
    return Batch(core, Layout((core.size(),)))


def fit_blocks(job: Job, array: Any, time: Any) -> _core.Table:
    """The series run along the last axis, and each is brought into one block."""
    dask = optional("dask", "dask")
    if any(math.isnan(size) for size in array.shape):
        raise DataError("The Dask array's shape is unknown. Call compute_chunk_sizes() on it.")
    if array.numblocks[-1] > 1:
        array = array.rechunk({**dict.fromkeys(range(array.ndim), "auto"), array.ndim - 1: -1})
    tasks = [dask.delayed(_fit_block)(job, block, time) for block in array.to_delayed().ravel()]
    places = np.arange(math.prod(array.shape[:-1])).reshape(*array.shape[:-1], 1)
    cuts = optional("dask.array.core", "dask").slices_from_chunks(array.chunks)
    order = np.concatenate([places[cut].ravel() for cut in cuts])
    return _core.Table.gather([batch._core for batch in dask.compute(*tasks)], order.tolist())
