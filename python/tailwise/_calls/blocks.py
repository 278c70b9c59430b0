"""fit_many over the blocks of a Dask array. Only fits travel between workers."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from tailwise import _core
from tailwise._base.errors import DataError
from tailwise._base.extras import optional
from tailwise._calls.job import Job
from tailwise._data.labels import Layout
from tailwise._results.tables import Batch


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
