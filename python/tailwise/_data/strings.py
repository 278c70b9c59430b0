"""Text cells as Arrow holds them.

A small file must be read in little more time than Python takes to start. Arrow imports pandas as
soon as it converts anything from or to Python or NumPy, so these go by way of its buffers.
"""

from __future__ import annotations

from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

try:  # the public module is slow to import, as it makes a wrapper for each of 300 functions
    import pyarrow._compute as pc
except ImportError:
    import pyarrow.compute as pc

_TYPES = {pa.bool_(): bool, pa.int32(): np.int32, pa.float64(): np.float64}
_MANY = 100_000  # from here on, Arrow's own conversion is worth what it imports


def computed(name: str, *arrays: Any, options: Any = None) -> Any:
    """The result of one of Arrow's functions."""
    return pc.call_function(name, list(arrays), options)


def as_numpy(column: Any) -> Any:
    """Of booleans, or of 32-bit integers or doubles, none of which is missing."""
    if not len(column):
        return np.empty(0, _TYPES[column.type])
    data, span = column.buffers()[1], slice(column.offset, column.offset + len(column))
    if column.type == pa.bool_():
        return np.unpackbits(np.frombuffer(data, np.uint8), bitorder="little")[span].view(bool)
    return np.frombuffer(data, _TYPES[column.type], span.stop)[span]


def taken(cells: Any, rows: Any) -> Any:
    """The cells at these positions."""
    rows = np.ascontiguousarray(rows, np.int64)
    positions = pa.Array.from_buffers(pa.int64(), rows.size, [None, pa.py_buffer(rows)])
    return computed("take", cells, positions)


def strings(cells: Any) -> Any:
    """One Arrow array of text, with "" for nothing."""
    if isinstance(cells, pa.ChunkedArray):
        cells = cells.chunk(0) if cells.num_chunks == 1 else cells.combine_chunks()
    if isinstance(cells, list) and len(cells) < _MANY and set(map(type, cells)) <= {str}:
        encoded = list(map(str.encode, cells))
        ends = np.cumsum([0, *map(len, encoded)])
        if ends[-1] < 2**31:
            return from_bytes(ends.astype(np.int32), b"".join(encoded))
    if not isinstance(cells, pa.Array):
        cells = pa.array(cells, pa.string())
    if cells.type != pa.string():
        cells = cells.cast(pa.string())
    return cells.fill_null("") if cells.null_count else cells


def from_bytes(offsets: NDArray[np.int32], data: bytes) -> Any:
    return pa.StringArray.from_buffers(offsets.size - 1, pa.py_buffer(offsets), pa.py_buffer(data))


def _starts(cells: Any) -> NDArray[np.int32]:
    """Where each cell starts in Arrow's buffer, and where the last one ends."""
    return np.frombuffer(cells.buffers()[1], np.int32, len(cells) + 1, 4 * cells.offset)


def to_bytes(cells: Any) -> tuple[NDArray[np.int32], bytes]:
    """The cells end to end, and where each starts."""
    starts, data = _starts(cells), cells.buffers()[2]
    return starts - starts[0], b"" if data is None else data[starts[0] : starts[-1]].to_pybytes()


def distinct(cells: Any) -> tuple[Any, NDArray[np.int32]]:
    """The different cells, in order of first appearance, and which of them each cell is."""
    coded = computed("dictionary_encode", cells)
    return coded.dictionary, as_numpy(coded.indices)


def matching(cells: Any, pattern: str, **settings: Any) -> Any:
    return as_numpy(
        computed(
            "match_substring_regex", cells, options=pc.MatchSubstringOptions(pattern, **settings)
        )
    )


def replaced(cells: Any, pattern: str, by: str) -> Any:
    return computed(
        "replace_substring_regex", cells, options=pc.ReplaceSubstringOptions(pattern, by)
    )


def trimmed(cells: Any) -> Any:
    return computed("utf8_trim_whitespace", cells)


def is_empty(cells: Any) -> Any:
    if not len(cells):
        return np.empty(0, bool)
    starts = _starts(cells)
    return starts[1:] == starts[:-1]


def is_among(cells: Any, words: list[str]) -> Any:
    """In any case, and whatever spaces stand around them."""
    plain = computed("utf8_lower", trimmed(cells))
    return as_numpy(computed("is_in", plain, options=pc.SetLookupOptions(strings(words))))


def where(chosen: Any, word: str, cells: Any) -> Any:
    """The cells, with this word in place of those chosen."""
    bits = pa.py_buffer(np.packbits(chosen, bitorder="little"))
    mask = pa.Array.from_buffers(pa.bool_(), len(cells), [None, bits])
    return computed("if_else", mask, strings([word])[0], cells)
