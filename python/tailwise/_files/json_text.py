"""JSON, as one document or with an object to a line. Nested keys are joined by dots."""

from __future__ import annotations

import contextlib
import itertools
import json
import re
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pyarrow as pa

from tailwise._base.errors import DataError
from tailwise._files.choosing import choose_columns, unknown_names
from tailwise._files.request import Request
from tailwise._files.sheet import DATED_ROWS, HEAD_ROWS, Block, Columns, Reading, check_width
from tailwise._files.spelling import is_quantity

_AROUND = re.compile(rb"\A(?:\s*(?://|#|```).*\n)+|```\s*\Z")  # comments above, and a fence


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
    import pyarrow.json

    options = pyarrow.json.ParseOptions(pa.schema(types), unexpected_field_behavior="ignore")
    with contextlib.suppress(pa.ArrowInvalid):
        whole = pyarrow.json.ReadOptions(use_threads=False, block_size=len(piece) + 1)
        table = pyarrow.json.read_json(pa.BufferReader(piece), whole, options)
        if len(table) == piece.count(b"\n") and not any("." in name for name in types):
            return table
    return None


def _chosen(seen: Mapping[str, list[Any]], request: Request) -> Columns:
    """`seen` has the first cells under each key."""
    check_width(len(seen))
    cells = [[cell for cell in own if cell is not None] for own in seen.values()]
    numeric = [i for i, own in enumerate(cells) if is_quantity(own)]
    return choose_columns(
        list(seen), numeric, request, head=lambda wanted: {i: cells[i][:DATED_ROWS] for i in wanted}
    )


def _by_key(records: list[dict[str, Any]]) -> dict[str, list[Any]]:
    names = dict.fromkeys(key for record in records for key in record)
    check_width(len(names))
    return {name: [record.get(name) for record in records] for name in names}


def may_be_document(head: bytes) -> bool:
    text = _AROUND.sub(b"", head).decode(json.detect_encoding(head), "ignore")
    lines = re.match(r'\s*\{\s*"[^\n]*\}\s*\n\s*\S', text)
    return not lines and bool(re.match(r'\s*(\{\s*"|\[\s*([-\d\[{"\]]|null|NaN))', text))


def _table_in(document: Any) -> dict[str, list[Any]] | None:
    """Of a list of rows, or of an object that holds one such list or else whole columns."""
    if isinstance(document, list):
        if any(isinstance(row, dict) for row in document):
            return _by_key([_flat(row or {}) for row in document])
        rows = [row if isinstance(row, list) else [row] for row in document]
        return _by_key([{str(i + 1): cell for i, cell in enumerate(row)} for row in rows])
    if {"columns", "data"} <= document.keys():  # as pandas splits a frame
        names = list(map(str, document["columns"]))
        return _by_key([dict(zip(names, row, strict=True)) for row in document["data"]])
    lists = {name: own for name, own in _flat(document).items() if isinstance(own, list) and own}
    if not lists:
        inner = list(document.values())  # each a column by its rows, or a row by its columns
        if not all(isinstance(own, dict) for own in inner) or max(map(len, [document, *inner])) < 5:
            return None
        if len(document) > max(map(len, inner)):
            return _by_key(list(map(_flat, inner)))
        return _by_key([dict(zip(document, row, strict=True)) for row in _by_key(inner).values()])
    longest = max(map(len, lists.values()))
    lists = {name: own for name, own in lists.items() if 2 * len(own) > longest}
    nested = [own for own in lists.values() if isinstance(own[0], (dict, list))]
    if len(lists) > 1 and (nested or min(map(len, lists.values())) < longest):
        raise DataError(f"The JSON holds several tables: {', '.join(lists):.200}. Save just one.")
    return _table_in(nested[0]) if nested else lists


def read_json(content: bytes, request: Request) -> Reading | None:
    """None if it is some other text, which only begins as a document would."""
    content = _AROUND.sub(b"", content) if _AROUND.match(content) else content
    try:
        document = json.loads(content.decode(request.encoding) if request.encoding else content)
    except (ValueError, LookupError) as error:
        if re.match(rb"\s*(\[\s*\{|\{\s*\n)", content):
            raise DataError(f"The file is not sound JSON ({error}). Correct it.") from error
        return None
    if (table := _table_in(document)) is None:
        return None
    if not table:
        raise DataError("The JSON list is empty. Check that the file is the right one.")
    columns = _chosen({name: own[:HEAD_ROWS] for name, own in table.items()}, request)
    cells = list(table.values())
    rows = np.arange(1, len(cells[0]) + 1, dtype=np.uintp)
    block = Block(rows, {i: cells[i] for i in columns.wanted})
    return Reading(list(table), columns, iter([block]), [])


def _after_search(
    first: bytes, later: Iterator[bytes], head: dict[str, list[Any]], request: Request
) -> Iterator[bytes]:
    """A key may first appear on any line. Adds to `head` until it has those that were asked for,
    and then gives all the pieces from the first."""
    import tempfile

    pieces, line = itertools.chain([first], later), 1
    passed, sizes = tempfile.SpooledTemporaryFile(1 << 24), []  # noqa: SIM115
    while (late := unknown_names(list(head), request)) and (piece := next(pieces, b"")):
        keys = [name.rpartition(".")[2] for name in late]
        if any(not key.isascii() or key.lower().encode() in piece.lower() for key in keys):
            found = _by_key([record for _, record in _records(piece.split(b"\n"), line)])
            head |= {name: own for name, own in found.items() if name not in head}
        sizes.append(passed.write(piece))
        line += piece.count(b"\n")

    def again() -> Iterator[bytes]:
        with passed:
            passed.seek(0)
            yield from map(passed.read, sizes)
        yield from pieces

    return again()


def read_json_lines(pieces: Iterator[bytes], request: Request, remarks: list[str]) -> Reading:
    first = next(pieces)
    head = _by_key([record for _, record in _records(first.split(b"\n", HEAD_ROWS)[:-1], 1)])
    pieces = _after_search(first, pieces, head, request)
    names, seen = list(head), [[c for c in own if c is not None] for own in head.values()]
    columns = _chosen(head, request)

    def type_of(i: int) -> Any:
        kinds = set(map(type, seen[i]))
        whole = kinds == {int} and i in (*columns.by, *columns.time, *columns.order)
        if kinds == {bool}:
            return pa.bool_()
        return pa.string() if str in kinds else pa.int64() if whole else pa.float64()

    def blocks() -> Iterator[Block]:
        line, types = 1, {names[i]: type_of(i) for i in columns.wanted}
        for piece in pieces:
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
