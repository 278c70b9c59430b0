"""Ranges as text, such as 100-200, (40, 47] and 1000+, and the buckets that they make."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from tailwise._base.errors import DataError
from tailwise._data.arrays import Floats
from tailwise._files.spelling import is_number, without_unit

_AT_LEAST = (
    r"(?:>=?|≥|over|above|more than|greater than|at least) ?(.+)"
    r"|(.+?) ?(?:\+|[-\u2013]|(?:or|and|&) (?:more|over|above|up|greater|higher))"
)
_AT_MOST = (
    r"(?:<=?|≤|under|below|less than|up to) ?(.+)|(.+?) (?:or|and|&) (?:less|under|below|lower)"
)
_BETWEEN = r" ?(?:(?<!\de)-|[\u2013\u2014]|\.\.\.?|\bto\b) ?(?:< ?|under )?"
_BARE = r"\W*(\d+(?:\.\d+)?) ?([a-zA-Zµμ]*)"


def infinity_in(text: str) -> float:
    """With its sign, or 0 if the text is none."""
    found = re.fullmatch(r"(?i)(?:([-\u2212])|\+)?(?:inf(?:inity)?|∞)", text)
    return 0 if not found else -np.inf if found[1] else np.inf


def _is_end(text: str) -> bool:
    is_bound = text[:1] in "<>≤≥" or text.endswith(("+", "-"))
    return bool(infinity_in(text)) or (is_number(without_unit(text)) and not is_bound)


def _with_one_unit(low: str, high: str) -> tuple[str, str]:
    """The k of 10-20k belongs to both ends, and that of 500-1k does not."""
    first, last = re.fullmatch(_BARE, low), re.fullmatch(_BARE, high)
    if first and last and last[2] and not first[2]:
        return low + last[2] * (float(first[1]) < float(last[1])), high
    return low, high


def ends_of(cell: str) -> tuple[str, str] | None:
    """None unless the cell is a band. An open end is infinite."""
    text = " ".join(cell.split())
    if len(text) > 80:
        return None
    marks = _BETWEEN
    if re.fullmatch(r"[(\[\]].+[)\]\[]", text):
        text, marks = text[1:-1].strip(), r"; ?|, " if re.search(";|, ", text) else f",|{_BETWEEN}"
    for mark in re.compile(marks, re.IGNORECASE).finditer(text, 1):
        low, high = text[: mark.start()], text[mark.end() :]
        if low and high and _is_end(low) and _is_end(high):
            return _with_one_unit(low, high)
    for pattern in (_AT_LEAST, _AT_MOST):
        if (found := re.fullmatch(pattern, text, re.IGNORECASE)) and _is_end(
            end := found[1] or found[2]
        ):
            return (end, "inf") if pattern is _AT_LEAST else ("-inf", end)
    return None


def are_bands(cells: list[str]) -> bool:
    """Whether some have two ends, and the others are bounds or single numbers."""
    if all(map(is_number, cells)):
        return False
    found = [ends for cell in cells if (ends := ends_of(cell))]
    closed = sum(not any(map(infinity_in, ends)) for ends in found)
    others = sum(map(_is_end, cells))
    return 2 * len(found) > len(cells) or (closed > 1 and 2 * (len(found) + others) > len(cells))


def are_open_bands(cells: list[str]) -> bool:
    """Such as >100, >200 and >500, which unless they are said to be bands are censored values."""
    return 2 * sum(ends_of(cell) is not None for cell in cells) > len(cells)


def _digits(values: Floats) -> int:
    return sum(len(f"{value:.12e}".partition("e")[0].rstrip("0")) for value in values)


def _without_steps(lows: Floats, highs: Floats) -> tuple[Floats, Floats]:
    """Bands such as 0-99 and 100-199 part at the rounder of their ends."""
    gaps = lows[1:] - highs[:-1]
    step = gaps[gaps > 0].min(initial=np.inf)
    if step == np.inf or not np.isclose(np.log10(step), np.round(np.log10(step))):
        return lows, highs
    at = np.flatnonzero(np.isclose(gaps, step))
    if 2 * at.size < gaps.size:
        return lows, highs
    lows, highs = lows.copy(), highs.copy()
    if lows[0] == highs[0] == 0 or _digits(highs[at]) < _digits(lows[at + 1]):
        lows[at + 1] = highs[at]
    else:
        highs[at] = lows[at + 1]
    return lows, highs


def buckets_of(lows: Floats, highs: Floats, counts: Floats, rows: Any) -> tuple[Floats, Floats]:
    """The counts and the edges of bands that are in order. A gap between two is an empty bucket."""
    if (crossed := np.flatnonzero(highs[:-1] > lows[1:])).size:
        raise DataError(
            f"The bands in rows {rows[crossed[0]]} and {rows[crossed[0] + 1]} overlap. If they are "
            "of different series, name those with --by."
        )
    lows, highs = _without_steps(lows, highs)
    zeros = int(lows[0] == highs[0] == 0)
    if (thin := np.flatnonzero(lows[zeros:] >= highs[zeros:])).size:
        raise DataError(
            f"Row {rows[thin[0] + zeros]}: the band must run from a lower end to a higher one."
        )
    edges = np.union1d(lows, highs)
    filled = np.zeros(edges.size - 1)
    filled[edges.searchsorted(lows[zeros:])] = counts[zeros:]
    return np.r_[counts[:zeros], filled], np.r_[edges[:zeros], edges]
