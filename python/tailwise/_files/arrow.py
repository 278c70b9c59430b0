"""Parquet, Feather and ORC files, and folders of Parquet files, as Arrow reads them.

A field of a nested column is named with dots, as in `timing.total`.
"""

from __future__ import annotations

import itertools
import json
import os
import re
import uuid
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import IO, Any, NamedTuple
from urllib.parse import unquote

import numpy as np
import pyarrow as pa

from tailwise._base.errors import DataError
from tailwise._files.choosing import choose_columns
from tailwise._files.request import Request
from tailwise._files.sheet import BLOCK_ROWS, DATED_ROWS, Block, Reading, check_width

# pandas stores a period as a count of these since 1970.
_PERIODS = {
    **{"Y": "Y", "A": "Y", "Q": "3M", "M": "M", "W": "W", "D": "D", "h": "h", "H": "h"},
    **{"min": "m", "T": "m", "s": "s", "S": "s", "ms": "ms", "us": "us", "ns": "ns"},
}
# How much later than NumPy's a period starts, by the month or the day that it ends with.
_MONTHS, _DAYS = "JANFEBMARAPRMAYJUNJULAUGSEPOCTNOVDEC", "SUNMONTUEWEDTHUFRISAT"
_SHIFTS: dict[str, Any] = {_MONTHS[3 * i :][:3]: np.timedelta64(i - 11, "M") for i in range(12)}
_SHIFTS |= {_DAYS[3 * i :][:3]: np.timedelta64(i - 10, "D") for i in range(7)}


def _is_number(kind: Any) -> bool:
    tests = (pa.types.is_integer, pa.types.is_floating, pa.types.is_decimal, pa.types.is_duration)
    return any(test(kind) for test in tests)


def _is_span(kind: Any) -> bool:
    is_interval = getattr(kind, "extension_name", "") == "pandas.interval"
    return is_interval and pa.types.is_timestamp(kind.storage_type[0].type)


def _is_nested(kind: Any) -> bool:
    kind = kind.value_type if pa.types.is_dictionary(kind) else kind
    return pa.types.is_nested(getattr(kind, "storage_type", kind)) and not _is_span(kind)


def _frequency(field: Any) -> str | None:
    about = field.metadata or {}
    if getattr(field.type, "extension_name", "") == "pandas.period":
        return str(field.type.freq)
    is_period = about.get(b"ARROW:extension:name") == b"pandas.period"
    return json.loads(about[b"ARROW:extension:metadata"])["freq"] if is_period else None


def _as_text(cell: bytes | None) -> str | None:
    if cell is None:
        return None
    text = cell.decode(errors="replace")
    if text.isprintable() and "\ufffd" not in text:
        return text
    return str(uuid.UUID(bytes=cell)) if len(cell) == 16 else cell.hex()


def _plain(column: Any, frequency: str | None, name: str) -> Any:
    """Periods and spans of dates become the times that they start at, and bytes become text."""
    if frequency is None:
        column = column.dictionary_decode() if pa.types.is_dictionary(column.type) else column
        if _is_nested(column.type):
            raise DataError(
                f"The column {name!r} holds several values in each row. Give each a row of its "
                "own, as explode or unnest does."
            )
        if _is_span(column.type):
            return column.storage.flatten()[0]
        column = getattr(column, "storage", column)
        if "binary" in str(column.type):
            return pa.array(map(_as_text, column.to_pylist()), pa.string())
        return column
    base, _, end = frequency.lstrip("0123456789").partition("-")
    if base not in _PERIODS:
        raise DataError(f"The periods in {name!r} have an unusual frequency. Save them as dates.")
    counts = getattr(column, "storage", column).fill_null(np.iinfo(np.int64).min).to_numpy()
    starts = counts.view(f"datetime64[{_PERIODS[base]}]")
    starts = starts + _SHIFTS[end] if end else starts
    return pa.array(starts.astype("datetime64[us]"))


class _Source(NamedTuple):
    schema: Any
    batches: Callable[[list[str] | None], Iterable[Any]]  # of these columns, or of all
    constants: dict[str, str]  # that the names of its folders give


class _Leaf(NamedTuple):
    name: str
    field: Any
    top: int  # the column that holds it
    inner: tuple[int, ...]  # the way down from there


def _leaves(fields: Iterable[Any], above: _Leaf | None = None) -> Iterator[_Leaf]:
    for i, field in enumerate(fields):
        leaf = _Leaf(field.name, field, i, ())
        if above:
            leaf = _Leaf(f"{above.name}.{field.name}", field, above.top, (*above.inner, i))
        yield from _leaves(field.type, leaf) if pa.types.is_struct(field.type) else [leaf]


def _batches(source: _Source, leaves: dict[int, _Leaf]) -> Iterator[tuple[int, dict[int, Any]]]:
    """How many rows each has, and their cells."""
    names = source.schema.names
    by_name = len(set(names)) == len(names)
    asked = list({names[leaf.top] for leaf in leaves.values()}) if by_name else None
    for batch in source.batches(asked):
        cells = {}
        for i, leaf in leaves.items():
            column = batch.column(names[leaf.top] if by_name else leaf.top)
            for step in leaf.inner:
                column = column.flatten()[step]
            cells[i] = _plain(column, _frequency(leaf.field), leaf.name)
        yield batch.num_rows, cells


def _read(sources: Iterator[_Source], request: Request) -> Reading:
    first = next(sources)
    leaves = list(_leaves(first.schema))
    names = [leaf.name for leaf in leaves]
    names += [name for name in first.constants if name not in names]
    check_width(len(names))
    numeric = [
        i
        for i, (name, field, *_) in enumerate(leaves)
        if _is_number(field.type) and not (_frequency(field) or name.startswith("__index_level_"))
    ]

    def head(wanted: Iterable[int]) -> dict[int, Any]:
        own = {i: leaves[i] for i in wanted if i < len(leaves)}
        own = {i: leaf for i, leaf in own.items() if not _is_nested(leaf.field.type)}
        _, cells = next(_batches(first, own), (0, {})) if own else (0, {})
        return {i: column[:DATED_ROWS] for i, column in cells.items()}

    columns = choose_columns(names, numeric, request, head=head)

    def blocks() -> Iterator[Block]:
        start = 1
        for source in itertools.chain([first], sources):
            by_name = {leaf.name: leaf for leaf in _leaves(source.schema)}
            own = {i: by_name[names[i]] for i in columns.wanted if names[i] in by_name}
            own = {i: leaves[i] for i in own} if source is first else own
            absent = {i: source.constants.get(names[i]) for i in columns.wanted if i not in own}
            for size, cells in _batches(source, own):
                cells |= {
                    i: pa.repeat(pa.scalar(one, pa.string()), size) for i, one in absent.items()
                }
                yield Block(np.arange(start, start + size, dtype=np.uintp), cells)
                start += size

    return Reading(names, columns, blocks(), [])


def _parquet(file: Any, constants: dict[str, str]) -> _Source:
    import pyarrow.parquet

    own = pyarrow.parquet.ParquetFile(
        file, page_checksum_verification=True, coerce_int96_timestamp_unit="us"
    )
    return _Source(
        own.schema_arrow, lambda names: own.iter_batches(BLOCK_ROWS, columns=names), constants
    )


def read_parquet(stream: IO[bytes], request: Request) -> Reading:
    return _read(iter([_parquet(stream, {})]), request)


def read_feather(stream: IO[bytes], request: Request) -> Reading:
    """Arrow's own file, or its stream."""
    is_file = stream.read(6) == b"ARROW1"

    def opened() -> Any:
        stream.seek(0)
        return pa.ipc.open_file(stream) if is_file else pa.ipc.open_stream(stream)

    def batches(_: Any) -> Any:
        own = opened()
        return map(own.get_batch, range(own.num_record_batches)) if is_file else own

    try:
        return _read(iter([_Source(opened().schema, batches, {})]), request)
    except KeyError as error:  # as pyarrow 15 does for the text that polars writes
        raise DataError("The file has a type that this pyarrow lacks. Upgrade pyarrow.") from error


def read_orc(stream: IO[bytes], request: Request) -> Reading:
    import pyarrow.orc

    file = pyarrow.orc.ORCFile(stream)

    def batches(names: list[str] | None) -> Any:
        return (file.read_stripe(i, names) for i in range(file.nstripes))

    return _read(iter([_Source(file.schema, batches, {})]), request)


def read_folder(folder: str | os.PathLike[str], request: Request) -> Reading:
    """Its parts in the order of their numbers. A folder named as site=12 gives a column."""
    root = Path(folder)
    if (root / "_delta_log").exists():
        raise DataError(
            "This is a Delta table, which keeps deleted rows too. Export it as Parquet."
        )
    paths = [path.relative_to(root) for path in root.rglob("*") if path.is_file()]
    paths = [path for path in paths if not any(part[0] in "._" for part in path.parts)]
    paths.sort(key=lambda path: re.sub(r"\d+", lambda run: run[0].zfill(30), str(path)))
    if not paths:
        raise DataError(f"The folder {os.fspath(folder)!r} has no files to read. Check the path.")

    def sources() -> Iterator[_Source]:
        for path in paths:
            pairs = (unquote(part).split("=", 1) for part in path.parts[:-1] if "=" in part)
            keys = {key: value.replace("__HIVE_DEFAULT_PARTITION__", "") for key, value in pairs}
            with (root / path).open("rb") as file:
                if file.read(4) != b"PAR1":
                    raise DataError(
                        f"A folder is read only if all its files are Parquet, and {str(path)!r} is "
                        "not. Name one file, or move that one out."
                    )
                yield _parquet(file, keys)

    reading = _read(sources(), request)
    reading.remarks.append(f"Read {len(paths):,} files, and numbered their rows as one table's.")
    return reading
