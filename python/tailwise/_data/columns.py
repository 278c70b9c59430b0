"""One column in memory, as the core's sample."""

from __future__ import annotations

from typing import Any

from tailwise import _core
from tailwise._data.arrays import as_column
from tailwise._data.times import days_of


def column_sample(
    x: Any, keep: int, lower: bool, omit: bool, time: Any = None, may_borrow: bool = False
) -> _core.Sample:
    values, omit = as_column(x, omit)
    options = _core.SampleOptions(keep, lower, omit)
    return _core.Sample(values, options, days_of(x, time, values.size), may_borrow)
