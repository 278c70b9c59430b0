"""JSON Lines: one object to a line. A nested key is named with dots, as in `timing.total`."""

from __future__ import annotations

import contextlib
import itertools
import json
from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.json

from tailwise._base.errors import DataError
from tailwise._files.choosing import choose_columns
from tailwise._files.request import Request
from tailwise._files.sheet import HEAD_ROWS, Block, Reading, check_width
from tailwise._files.spelling import is_number


def _flat(record: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in record.items():
        found |= (
            _flat(value, f"{prefix}{key}.") if isinstance(value, dict) else {prefix + key: value}
        )
    return found


def _records(lines: list[bytes], first: int) -> Iterator[tuple[int, dict[str, Any]]]:
    for number, line in enumerate(lines, first):
        if not line.strip():
            continue
        try:
            yield number, _flat(json.loads(line))
        except (ValueError, AttributeError, RecursionError) as error:
            raise DataError(
                f"Row {number} is not a JSON object. Correct it: each line must hold one."
            ) from error


def _by_arrow(piece: bytes, types: dict[str, Any]) -> Any:
    """None unless every line is an object whose fields have the types of the first rows."""
    options = pyarrow.json.ParseOptions(pa.schema(types), unexpected_field_behavior="ignore")
    with contextlib.suppress(pa.ArrowInvalid):
        whole = pyarrow.json.ReadOptions(use_threads=False, block_size=len(piece) + 1)
        table = pyarrow.json.read_json(pa.BufferReader(piece), whole, options)
        if len(table) == piece.count(b"\n") and not any("." in name for name in types):
            return table
    return None


def read_json_lines(pieces: Iterator[bytes], request: Request, remarks: list[str]) -> Reading:
    first = next(pieces)
    head = [record for _, record in _records(first.split(b"\n", HEAD_ROWS)[:-1], 1)]
    names = list(dict.fromkeys(key for record in head for key in record))
    check_width(len(names))
    seen = [[r[name] for r in head if r.get(name) is not None] for name in names]
    numeric = [i for i, cells in enumerate(seen) if 2 * sum(map(is_number, cells)) > len(cells)]
    columns = choose_columns(names, numeric, request)

    def type_of(i: int) -> Any:
        kinds = set(map(type, seen[i]))
        whole = kinds == {int} and i in (columns.by, *columns.time)
        if kinds == {bool}:
            return pa.bool_()
        return pa.string() if str in kinds else pa.int64() if whole else pa.float64()

    def blocks() -> Iterator[Block]:
        line, types = 1, {names[i]: type_of(i) for i in columns.wanted}
        for piece in itertools.chain([first], pieces):
            if (table := _by_arrow(piece, types)) is not None:
                rows = np.arange(line, line + len(table), dtype=np.uintp)
                yield Block(rows, {i: table[names[i]].combine_chunks() for i in columns.wanted})
            else:
                found = dict(_records(piece.split(b"\n"), line))
                cells = {
                    i: [record.get(names[i]) for record in found.values()] for i in columns.wanted
                }
                yield Block(np.array(list(found), np.uintp), cells)
            line += piece.count(b"\n")

    return Reading(names, columns, blocks(), remarks)
