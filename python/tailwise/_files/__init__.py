"""Reads a column of a user's file, with those that describe its rows, a block at a time."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from typing import IO, TYPE_CHECKING, Any, Literal, overload

from tailwise._data.sample import Sample, Tail

Codes = Sequence[str | float] | str | float

if TYPE_CHECKING:
    from typing import TypedDict

    from typing_extensions import Unpack

    class _Settings(TypedDict, total=False):
        time: str | int | Sequence[str | int] | None
        period: Any
        missing: Codes | Mapping[str, Codes] | None
        censored: str | int | None
        limit: str | float | None
        reported_above: str | float | None
        counts: str | int | None
        keep: int | None
        tail: Tail
        sheet: str | None
        delimiter: str | None
        decimal: Literal[".", ","] | None
        encoding: str | None
        header: int | None
        date_order: Literal["dmy", "mdy", "ymd"] | None
        keep_total: bool
        buckets: bool | str | int | Sequence[str | int]
        cumulative: bool


File = str | os.PathLike[str] | IO[bytes]


@overload
def read(
    file: File, column: str | int | None = ..., *, by: None = ..., **settings: Unpack[_Settings]
) -> Sample: ...
@overload
def read(
    file: File, column: str | int | None = ..., *, by: str | int, **settings: Unpack[_Settings]
) -> dict[str, Sample]: ...
@overload
def read(
    file: File,
    column: str | int | None = ...,
    *,
    by: list[str] | list[int] | tuple[str | int, ...],
    **settings: Unpack[_Settings],
) -> dict[Any, Sample]: ...
def read(
    file: File,
    column: str | int | None = None,
    *,
    by: str | int | Sequence[str | int] | None = None,
    time: str | int | Sequence[str | int] | None = None,
    period: Any = None,
    missing: Codes | Mapping[str, Codes] | None = None,
    censored: str | int | None = None,
    limit: str | float | None = None,
    reported_above: str | float | None = None,
    counts: str | int | None = None,
    keep: int | None = None,
    tail: Tail = "upper",
    sheet: str | None = None,
    delimiter: str | None = None,
    decimal: Literal[".", ","] | None = None,
    encoding: str | None = None,
    header: int | None = None,
    date_order: Literal["dmy", "mdy", "ymd"] | None = None,
    keep_total: bool = False,
    buckets: bool | str | int | Sequence[str | int] = False,
    cumulative: bool = False,
) -> Sample | dict[Any, Sample]:
    """Reads a column of a text, JSON, spreadsheet, Parquet, Feather, ORC, NetCDF or npy file.

    Bands, HdrHistogram's table and a Prometheus scrape give a histogram without being asked. In a
    scrape, `column` names the histogram and `by` a label.

    The sample's positions, and so a fit's outliers, are the file's row numbers. Its `remarks` say
    what was skipped or assumed. What is ambiguous raises DataError, naming the setting for it.

    Args:
        file: A path, a folder of Parquet files, "-" for standard input, or an open binary file.
        column: A name, or a number from 1. Needed only if several columns hold numbers.
        by: A column of group names. The result is then a mapping, ready for `fit_many`.
            Several columns name each group by a tuple.
        time: A column of dates, for return periods in years; or several, from the year down.
        period: The time observed: its first and last date, or a number of years.
        missing: Numbers and words that mean no value. An empty list keeps every number. A mapping
            gives columns their own.
        censored: A column that says yes where the value is only a lower bound.
        limit: A column's name, or a number. A value that reaches its limit is censored.
        reported_above: A column's name, or a number: the threshold that each value had to pass.
        counts: A column that says how many values each row stands for.
        keep: Hold only this many of the most extreme values, so that memory is bounded.
        sheet: The name of a workbook's sheet.
        delimiter: One character, or "tab", "space" or "none".
        decimal: The decimal mark.
        encoding: The name of a text encoding.
        header: The row that holds the column names, or 0 if none does.
        date_order: How to take a date such as 01/02/2024.
        keep_total: Treat a row that looks like a total as data.
        buckets: Read the rows as a histogram, with `column` as their upper edges. "lower" takes it
            as their lower edges. Or name the column of edges here, or those of both ends.
        cumulative: Read a histogram in which each count includes those of the buckets below it.
    """
    given = locals()
    from tailwise._files.collect import collect
    from tailwise._files.request import Request

    groups = collect(file, Request.of(given))
    return groups if by is not None else groups[""]
