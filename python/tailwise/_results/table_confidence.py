"""Intervals for every row of a path or a batch."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from functools import cached_property
from typing import Any, Generic

import numpy as np

from tailwise._base.display import Block, Displayable, grid_of
from tailwise._data.arrays import Floats
from tailwise._data.labels import Layout
from tailwise._results.confidence import Asked, Interval
from tailwise._results.quantities import Kind, One, Quantities


class Columns(Mapping[str, Any]):
    """Each column is computed when it is first asked for."""

    def __init__(self, names: list[str], compute: Callable[[str], Any]) -> None:
        self._compute = compute
        self._columns: dict[str, Any] = dict.fromkeys(names)

    def __getitem__(self, name: str) -> Any:
        if self._columns[name] is None:
            self._columns[name] = self._compute(name)
        return self._columns[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns)

    def __len__(self) -> int:
        return len(self._columns)

    def __repr__(self) -> str:
        return repr(dict(self))


class TableConfidence(Quantities["Interval[One]", "Interval[One]"], Displayable, Generic[One]):
    """Made by `Path.confidence` and `Batch.confidence`. Each answer is an Interval of columns.

    A row without an estimate is NaN. Every call does its own work, so with a bootstrap or a Dask
    array, ask for all the probabilities at once.
    """

    def __init__(self, core: Any, layout: Layout, names: list[str], asked: Asked) -> None:
        self._core, self._layout, self._names = core, layout, names
        self.level, self.kind = asked.level, asked.kind
        self.draws = asked.draws if asked.kind == "bootstrap" else 0

    def _interval(
        self, ends: Floats, shape: tuple[int, ...] = (), arguments: Any = None
    ) -> Interval:
        ends = ends.reshape(self._layout.size, *shape, 2)
        return Interval(*(self._layout.wrap(ends[..., i].copy(), arguments) for i in (0, 1)))

    def _answer(
        self, kind: Kind, first: Floats, second: Floats | None, shape: tuple[int, ...]
    ) -> Interval:
        return self._interval(self._core.answer(kind, first, second), shape, first)

    @cached_property
    def params(self) -> Mapping[str, Interval[One]]:
        """For a parameter that was not fitted, both ends are its value."""
        return Columns(self._names, lambda name: self._interval(self._core.param(name)))

    @property
    def gamma(self) -> Interval[One]:
        return self.params["gamma"]

    @cached_property
    def endpoint(self) -> Interval[One]:
        return self._interval(self._core.endpoint())

    @cached_property
    def failed(self) -> Any:
        """How many of each row's bootstrap draws had no estimate; all of them if it is NaN."""
        return self._layout.wrap(self._core.failed().view(np.int64))

    def _blocks(self) -> list[Block]:
        gamma: Interval[Any] = self.gamma
        low, high = (np.ravel(end) for end in gamma)
        title = f"{100 * self.level:g}% {self.kind} intervals for {low.size:,} fits"
        return [title, grid_of({"gamma low": low, "high": high})]
