"""Shows paragraphs and tables in a terminal or a notebook."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Mapping
from typing import Any, NamedTuple, TypeAlias


class Grid(NamedTuple):
    header: list[str]
    rows: list[list[str]]


Block: TypeAlias = str | Grid


def number(value: float) -> str:
    """Four significant digits, or every digit before the point."""
    if math.isnan(value):
        return "n/a"
    return f"{value:,.0f}" if 1000 <= abs(value) < 1e13 else f"{value:.4g}"


def grid_of(columns: Mapping[str, Any]) -> Grid:
    """The first and last few rows."""

    def row(i: int) -> list[str]:
        cells = (column[i] for column in columns.values())
        return [number(cell) if isinstance(cell, float) else str(cell) for cell in cells]

    size = len(next(iter(columns.values())))
    if size <= 12:
        return Grid(list(columns), [row(i) for i in range(size)])
    gap = ["..."] * len(columns)
    return Grid(list(columns), [*map(row, range(5)), gap, *map(row, range(size - 5, size))])


def printable(text: str) -> str:
    """Text from a user's file must not steer the terminal."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def _table(grid: Grid, style: str) -> str:
    from tabulate import tabulate

    rows = [[printable(cell) for cell in row] for row in grid.rows]
    align = ["left", *["right"] * (len(grid.header) - 1)] if rows else None
    header = [printable(name) for name in grid.header]
    return str(tabulate(rows, header, tablefmt=style, disable_numparse=True, colalign=align))


def as_text(blocks: list[Block]) -> str:
    return "\n\n".join(
        _table(block, "simple")
        if isinstance(block, Grid)
        else textwrap.fill(printable(block), 88, break_on_hyphens=False, break_long_words=False)
        for block in blocks
    )


def as_html(blocks: list[Block]) -> str:
    import html

    return "\n".join(
        _table(block, "html") if isinstance(block, Grid) else f"<p>{html.escape(block)}</p>"
        for block in blocks
    )


class Displayable:
    def _blocks(self) -> list[Block]:
        raise NotImplementedError

    def __repr__(self) -> str:
        return as_text(self._blocks())

    def _repr_html_(self) -> str:
        return as_html(self._blocks())
