"""Reads the columns of a file as a table of covariates: numbers, categories and dates."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from typing import Any

import numpy as np
import pyarrow as pa

from tailwise import _core
from tailwise._base.arguments import as_utf8
from tailwise._base.errors import DataError
from tailwise._data.covariate_table import Column, Holds, TableOfFile, column_of, of_categories
from tailwise._data.date_formats import formats_like
from tailwise._data.strings import distinct, trimmed
from tailwise._files import missing
from tailwise._files.columns import Dates
from tailwise._files.formats import opened
from tailwise._files.numbers import Numbers
from tailwise._files.request import ROLES, Request
from tailwise._files.sheet import Block, Reading, texts
from tailwise._files.spelling import is_missing, is_number

_LOOKED_AT = 300  # of a column's different cells, to tell what it holds
_FEW = 30  # with no more different cells, a word among numbers is a category, as "3+" is
_TRUTHS = {"true": 1.0, "false": 0.0}
_NO_CATEGORY = {"", "na", "n/a", "nan", "null", "#n/a", "<na>"}  # "None" and "-" may be one
_NO_SETTINGS = dict.fromkeys(field.name for field in dataclasses.fields(Request))


def _held_in(words: list[str]) -> Holds:
    """A few words among many numbers are mistakes, which the reader of numbers then names."""
    present = [word for word in words[:_LOOKED_AT] if not is_missing(word)]
    numbers = sum(map(is_number, present))
    if numbers == len(present) or (len(words) > _FEW and 10 * numbers >= 9 * len(present)):
        return "numbers"
    dated = [word for word in present[:20] if not is_number(word) and formats_like(word)]
    return "dates" if 2 * len(dated) > len(present[:20]) else "categories"


def _column(
    name: str, blocks: list[Block], reading: Reading, request: Request, wanted: Holds | None
) -> tuple[Column, list[str]]:
    index = reading.columns.beside["covariates", name]
    parts, name = [block.cells[index] for block in blocks], as_utf8(name)
    kinds = {getattr(part, "type", pa.string()) for part in parts}
    holds = wanted
    if all(pa.types.is_integer(kind) or pa.types.is_floating(kind) for kind in kinds):
        holds = wanted or "numbers"
    elif len(kinds) == 1 and "string" not in str(kind := kinds.pop()):
        return column_of(name, pa.chunked_array(parts, kind), wanted), []
    if holds in (None, "categories") or not isinstance(parts[0], pa.NumericArray):
        found, which = distinct(trimmed(pa.concat_arrays(list(map(texts, parts)))))
        words = (found if holds == "categories" else found[:_LOOKED_AT]).to_pylist()
        truths = [word.casefold() for word in words if not is_missing(word)]
        if holds in (None, "numbers") and truths and set(truths) <= _TRUTHS.keys():
            values = np.array([_TRUTHS.get(word.casefold(), np.nan) for word in words])
            return Column(name, values[which], []), []
        holds = holds or _held_in(words)
    if holds == "categories":
        codes = reading.columns.missing.get(index, reading.columns.missing.get(None))
        blank = _NO_CATEGORY | {code.casefold() for code in missing.listed(codes)}
        labels = ["" if word.casefold() in blank else word for word in found.to_pylist()]
        return of_categories(name, labels, which), []
    if holds == "dates":
        remedy = f"Write every date in {name!r} in one format."
        dates = Dates(reading, request, (index,), remedy)
        days = np.concatenate([dates.read(block, None).local for block in blocks])
        return Column(name, days, [], True), [dates.reader.remark] * bool(dates.reader.remark)
    reader = Numbers(reading, request, index, ROLES["covariates"].least_code)
    values = np.concatenate([reader.parse(block.cells[index], block.rows) for block in blocks])
    return Column(name, reader.without_codes(values), []), reader.remarks


def table_of(
    blocks: list[Block], reading: Reading, request: Request, wanted: Mapping[str, Holds | None]
) -> TableOfFile:
    blocks = [block for block in blocks if block.rows.size]
    if not blocks:
        raise DataError("The file has no rows of covariates. Check that it is the right one.")
    found = [_column(name, blocks, reading, request, holds) for name, holds in wanted.items()]
    return TableOfFile(
        {column.name: column for column, _ in found},
        np.concatenate([block.rows for block in blocks]),
        [remark for _, remarks in found for remark in remarks],
    )


def _request(names: list[Any], settings: Mapping[str, Any]) -> Request:
    return Request.of({**_NO_SETTINGS, **settings, "column": names[0], "covariates": names})


def names_in(file: Any, known: str | int, **settings: Any) -> list[str]:
    """Of all its columns."""
    with opened(file, _request([known], settings)) as reading:
        return [name or str(i + 1) for i, name in enumerate(reading.names)]


def read_table(
    file: Any, wanted: Mapping[str, Holds | None], rows: Any = None, **settings: Any
) -> TableOfFile:
    """`rows` are the numbers of those to read, if not all are."""
    request = _request(list(wanted), settings)
    with opened(file, request) as reading:
        blocks = [
            block if rows is None else block.only(np.isin(block.rows, rows))
            for block in reading.blocks
        ]
        table = table_of(blocks, reading, request, wanted)
    return table._replace(remarks=[*reading.remarks, *table.remarks])


def beside_sample(file: Any, sample: _core.Sample | None) -> TableOfFile:
    """Every column. For a sample that was read from the file, every other column of its rows."""
    column = sample.column() if sample and sample.label_word() == "row" else None
    names = names_in(file, 1)
    if sample is None or column not in names:
        return read_table(file, dict.fromkeys(names))
    if names == [column]:
        raise DataError(f"The file has no column but {column!r}. Name one that has covariates.")
    rows = sample.labels()[~np.isnan(sample.values())]
    table = read_table(file, dict.fromkeys(name for name in names if name != column), rows)
    if not np.array_equal(table.row_numbers, rows):
        raise DataError("The file's rows are not those of the sample. Read the sample from it.")
    return table
