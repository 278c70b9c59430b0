"""Confidence intervals."""

from __future__ import annotations

from functools import cached_property
from typing import Any, NamedTuple

from tailwise import _core
from tailwise._base.display import Block, Displayable, Grid, number
from tailwise._data.arrays import Floats
from tailwise._results.quantities import Kind, Quantities, plain


class Interval(NamedTuple):
    """Two floats, or two arrays if the question was an array."""

    low: Any
    high: Any


class Confidence(Quantities[Interval], Displayable):
    """Intervals for everything that a fit gives. Made by `Fit.confidence`."""

    def __init__(self, core: _core.Confidence, level: float, kind: str) -> None:
        self._core = core
        self.level = level
        self.kind = kind

    def _answer(
        self, kind: Kind, first: Floats, second: Floats | None, shape: tuple[int, ...]
    ) -> Interval:
        ends = self._core.answer(kind, first, second).reshape(*shape, 2)
        return Interval(plain(ends[..., 0]), plain(ends[..., 1]))

    @cached_property
    def params(self) -> dict[str, Interval]:
        return {name: Interval(*ends) for name, ends in self._core.params().items()}

    @property
    def gamma(self) -> Interval:
        return self.params["gamma"]

    @property
    def endpoint(self) -> Interval:
        return Interval(*self._core.endpoint())

    @property
    def draws(self) -> int:
        """How many bootstrap draws were made; 0 for an asymptotic interval."""
        return self._core.draws()

    @property
    def failed(self) -> int:
        """How many of them had no estimate and were left out."""
        return self._core.failed()

    @property
    def assumptions(self) -> str:
        """What the intervals take for granted, in plain words."""
        return self._core.assumptions()

    def _blocks(self) -> list[Block]:
        rows = [[name, number(low), number(high)] for name, (low, high) in self.params.items()]
        title = f"{100 * self.level:g}% {self.kind} intervals"
        return [title, Grid(["parameter", "low", "high"], rows), self.assumptions]
