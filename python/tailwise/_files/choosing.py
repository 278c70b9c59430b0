"""Finds the wanted columns by their names or numbers."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from tailwise._base.errors import DataError
from tailwise._data.direction import sort_keys, sorted_by
from tailwise._data.timeline import is_part_of_time, likely_columns, time_among
from tailwise._files.bucket_columns import Table, bucket_columns
from tailwise._files.layout import name_key
from tailwise._files.request import ROLES, Name, Request, flag_of
from tailwise._files.sheet import Columns

Names = Sequence[str]
Head = Callable[[Iterable[int]], dict[int, Any]]  # gives the first cells of these columns


def _listed(names: Sequence[str], indices: Sequence[int]) -> str:
    shown = [
        repr(names[i][:40]) if i < len(names) and names[i] else str(i + 1) for i in indices[:20]
    ]
    return ", ".join(shown) + " ..." * (len(indices) > 20)


def _find(wanted: str | int, headers: Sequence[Names], flag: str) -> int | None:
    for place, names in enumerate(headers if isinstance(wanted, str) else ()):
        matches = [i for i, name in enumerate(names) if name == wanted] or [
            i for i, name in enumerate(names) if name_key(name) == name_key(wanted)
        ]
        if len(matches) > 1:
            numbers = " or ".join(str(i + 1) for i in matches)
            raise DataError(f"Several columns are named {wanted!r}. Give {flag} {numbers}.")
        if matches and (place == 0 or not str(wanted).isdecimal()):
            return matches[0]
    if str(wanted).strip().isdecimal() and 1 <= int(wanted) <= len(headers[0]):
        return int(wanted) - 1
    return None


def _index_of(wanted: str | int, headers: Sequence[Names], flag: str) -> int:
    index = _find(wanted, headers, flag)
    if index is None:
        everything = _listed(headers[0], range(len(headers[0])))
        raise DataError(f"There is no column {wanted!r}. Give {flag} one of: {everything}.")
    return index


def _several(
    given: Name | Sequence[Name] | None, headers: Sequence[Names], flag: str
) -> tuple[int, ...]:
    if isinstance(given, str) and _find(given, headers, flag) is None:
        given = given.split(",")
    parts = () if given is None else [given] if isinstance(given, (str, int)) else given
    return tuple(_index_of(part, headers, flag) for part in parts)


def unknown_names(names: Names, request: Request) -> list[str]:
    """Of the columns that were asked for, those that are not among these."""
    asked = [name for name in request.names if _find(name, [names], "--column") is None]
    parts = [part for name in asked for part in name.split(",")]
    return [part for part in parts if _find(part, [names], "--column") is None]


def _dated(names: Names, taken: set[int], head: Head) -> tuple[int, ...]:
    """The column of time, or else one that the first rows are in order of, and its finer parts."""
    spare = [i for i in range(len(names)) if i not in taken]
    cells = head([spare[i] for i in likely_columns([names[i] for i in spare])])
    keys = {names[i] or i: i for i in cells}
    columns = {
        key: np.array(cells[i], object) if isinstance(cells[i], list) else cells[i]
        for key, i in keys.items()
    }
    if not (found := time_among(columns) or sorted_by(sort_keys(columns))):
        return ()
    later = spare[spare.index(keys[found[0]]) + 1 :]
    return keys[found[0]], *itertools.takewhile(lambda i: is_part_of_time(names[i]), later)


def _beside(
    request: Request, headers: Sequence[Names], time: tuple[int, ...]
) -> dict[tuple[str, Name], int]:
    """A covariate that names the times is left out: the sample has those."""
    found = {}
    for role, name in request.columns_beside():
        index = _find(name, headers, flag_of(role))
        is_time = (index,) == time or (index is None and time and name in ("time", request.time))
        if not (ROLES[role].is_covariate and is_time):
            found[role, name] = _index_of(name, headers, flag_of(role))
    return found


def _value(names: Names, candidates: list[int]) -> int:
    if len(candidates) > 1 and candidates[0] == 0 and any(names) and names[0] in ("", "Unnamed: 0"):
        del candidates[0]  # the row numbers that pandas and R write
    if len(candidates) > 1:
        raise DataError(
            f"Several columns hold numbers: {_listed(names, candidates)}. Choose one with --column."
        )
    if not candidates:
        raise DataError(
            f"No column holds numbers; the columns are {_listed(names, range(len(names)))}. Choose "
            "one with --column, or give --delimiter if they were split wrongly."
        )
    return candidates[0]


def choose_columns(
    names: Names,
    numeric: Sequence[int],
    request: Request,
    other_names: Sequence[Names] = (),
    head: Head | None = None,
) -> Columns:
    """`other_names` are the header's further rows, such as that of units."""
    headers = [names, *other_names]
    by, time = _several(request.by, headers, "--by"), _several(request.time, headers, "--time")
    beside = _beside(request, headers, time)
    given = request.missing if isinstance(request.missing, Mapping) else {None: request.missing}
    missing = {n if n is None else _index_of(n, headers, "--missing"): c for n, c in given.items()}
    taken = {*by, *time, *beside.values()}
    spare = [i for i in range(len(names)) if i not in taken]
    counts = next((i for (role, _), i in beside.items() if role == "counts"), None)
    if found := bucket_columns(
        Table(names, numeric, spare, head),
        request,
        counts,
        lambda given, flag: _several(given, headers, flag),
    ):
        counted = {} if found.counts is None else {("counts", found.counts + 1): found.counts}
        return Columns(found.edges, by, time, counted, missing, (), found.layout)  # type: ignore[arg-type]
    if request.column is None:
        candidates = [i for i in numeric if i not in taken]
        # The one column that is left may be blank in the first rows.
        value = _value(names, candidates or spare * (len(spare) == 1))
    else:
        value = _index_of(request.column, headers, "--column")
    numbers = {None, value, *(i for (role, _), i in beside.items() if not ROLES[role].is_flag)}
    if unread := [i for i in missing if i is not None and i not in numbers]:
        raise DataError(
            f"--missing has codes for {_listed(names, unread)}, which is not read as "
            "numbers. Leave them out."
        )
    # Work in the order of time needs every value, so a sample that keeps only some has no order.
    order = _dated(names, {value, *by}, head) if head and not time and not request.keep else ()
    return Columns(value, by, time, beside, missing, order)
