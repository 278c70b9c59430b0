"""Finds the wanted columns by their names or numbers."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from tailwise._base.errors import DataError
from tailwise._files.layout import name_key
from tailwise._files.request import ROLES, Name, Request, flag_of
from tailwise._files.sheet import Columns

Names = Sequence[str]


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


def _time_columns(
    time: str | int | Sequence[str | int] | None, headers: Sequence[Names]
) -> tuple[int, ...]:
    if isinstance(time, str) and _find(time, headers, "--time") is None:
        time = time.split(",")
    parts = () if time is None else [time] if isinstance(time, (str, int)) else time
    return tuple(_index_of(part, headers, "--time") for part in parts)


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
    if not candidates and len(names) != 1:
        raise DataError(
            f"No column holds numbers; the columns are {_listed(names, range(len(names)))}. Choose "
            "one with --column, or give --delimiter if they were split wrongly."
        )
    return candidates[0] if candidates else 0


def choose_columns(
    names: Names, numeric: Sequence[int], request: Request, other_names: Sequence[Names] = ()
) -> Columns:
    """`other_names` are the header's further rows, such as that of units."""
    headers = [names, *other_names]
    by = None if request.by is None else _index_of(request.by, headers, "--by")
    time = _time_columns(request.time, headers)
    beside = _beside(request, headers, time)
    if request.column is None:
        value = _value(names, [i for i in numeric if i not in (by, *time, *beside.values())])
    else:
        value = _index_of(request.column, headers, "--column")
    given = request.missing if isinstance(request.missing, Mapping) else {None: request.missing}
    missing = {n if n is None else _index_of(n, headers, "--missing"): c for n, c in given.items()}
    numbers = {None, value, *(i for (role, _), i in beside.items() if not ROLES[role].is_flag)}
    if unread := [i for i in missing if i is not None and i not in numbers]:
        raise DataError(
            f"--missing has codes for {_listed(names, unread)}, which is not read as "
            "numbers. Leave them out."
        )
    return Columns(value, by, time, beside, missing)
