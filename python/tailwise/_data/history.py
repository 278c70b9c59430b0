"""The years before a gauge."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from tailwise import _core
from tailwise._base.arguments import real, whole
from tailwise._base.errors import DataError

Flood = float | tuple[float, float]


def _listed(items: Any) -> bool:
    return np.iterable(items) and not isinstance(items, (str, bytes, Mapping))


def _flood(given: Any) -> Flood:
    if not _listed(given):
        return real(given, "A flood")
    if len(ends := list(given)) != 2:
        raise DataError(f"A flood is a number, or a pair of its least and its most, not {given!r}.")
    low = -math.inf if ends[0] is None else real(ends[0], "A flood's end")
    high = math.inf if ends[1] is None else real(ends[1], "A flood's end")
    return low if low == high else (low, high)


@dataclass(frozen=True, init=False)
class History:
    """A period outside the record, of which only the great floods are known.

    Args:
        years: Its whole length, with the years of the floods.
        threshold: A level that no other year passed.
        floods: One for each year that is known: a number, or a pair for a range. None or infinity
            leaves an end open.
    """

    years: int
    threshold: float
    floods: tuple[Flood, ...]

    def __init__(self, years: int, threshold: float, floods: Iterable[Any] = ()) -> None:
        floods = floods.to_numpy() if hasattr(floods, "to_numpy") else floods
        if not _listed(floods):
            raise DataError("floods must be a list of numbers and pairs, such as [75, (50, 65)].")
        object.__setattr__(self, "years", whole(years, "years"))
        object.__setattr__(self, "threshold", real(threshold, "threshold"))
        object.__setattr__(self, "floods", tuple(map(_flood, floods)))
        add_history(_core.FitOptions({}, 1), self)


def add_history(options: _core.FitOptions, history: Any) -> None:
    for period in history if _listed(history) else [history]:
        if not isinstance(period, History):
            raise DataError(f"history takes a list of tailwise.History, not {period!r}.")
        ranges = [one if isinstance(one, tuple) else (one, one) for one in period.floods]
        options.add_history(period.years, period.threshold, ranges)
