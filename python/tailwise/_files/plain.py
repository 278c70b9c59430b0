"""One column of plain numbers, at the speed of NumPy's parser."""

from __future__ import annotations

import contextlib
from functools import partial

import numpy as np

from tailwise import _core
from tailwise._data.arrays import Floats
from tailwise._files.delimiters import SPACE
from tailwise._files.numbers import MISSING


def _number_or_nan(cell: str) -> float:
    if "_" in cell:  # which float would take for a separator
        raise ValueError
    return np.nan if cell.lower() in MISSING else float(cell)


def _delimited(piece: str, delimiter: str, width: int, column: int) -> Floats | None:
    cells = _core.cut_column(piece.encode(), delimiter, width, column)
    if cells is None:
        return None
    # One long line parses faster than many short ones. The 0 fills the cell after the last.
    load = partial(np.loadtxt, [cells + "0"], delimiter=delimiter, comments=None, encoding=None)
    with contextlib.suppress(ValueError):
        return load()[:-1]
    # Missing cells take a slower pass. Empty rows are counted apart, so those are left to csv.
    if f"\n{delimiter * (width - 1)}\n" in "\n" + piece:
        return None
    return load(converters=_number_or_nan)[:-1]


def _spaced(piece: str, width: int, column: int) -> Floats | None:
    lines = piece.split("\n")[:-1]
    if len(piece.split()) != width * len(lines):
        return None
    values = np.loadtxt(lines, usecols=column, comments=None, ndmin=1)
    return values if values.size == len(lines) else None


def plain_column(piece: str, delimiter: str, width: int, column: int) -> Floats | None:
    """None unless every line has `width` cells and a plain or missing number in that column."""
    piece = piece if piece.endswith("\n") else piece + "\n"
    with contextlib.suppress(ValueError):
        if delimiter == SPACE:
            return _spaced(piece, width, column)
        if delimiter.isascii():
            return _delimited(piece, delimiter, width, column)
    return None
