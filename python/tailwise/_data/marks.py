"""Which values are censored."""

from __future__ import annotations

from typing import Any

import numpy as np

from tailwise import _core
from tailwise._base.errors import DataError
from tailwise._data.arrays import as_floats, comes_from, is_dask


def in_memory(x: Any) -> Any:
    """Kaplan and Meier's estimate needs every value, so censored Dask data are collected."""
    return x.compute() if is_dask(x) else x


def mark(sample: _core.Sample, censored: Any, x: Any) -> _core.Sample:
    censored = in_memory(censored)
    labelled = all(comes_from(one, "pandas") and hasattr(one, "index") for one in (x, censored))
    if labelled and not censored.index.equals(x.index):
        raise DataError("censored is misaligned: its index is not the data's. Reindex it.")
    marks = as_floats(censored)
    values = sample.series()[2]
    if marks.shape == values.shape:
        marks = np.where(np.isnan(values), 0, marks)
    if marks.ndim != 1 or not np.isin(marks, (0, 1)).all():
        raise DataError(
            "censored must be a column of True and False, or 1 and 0, with none missing."
        )
    sample.set_censored(marks == 1)
    return sample
