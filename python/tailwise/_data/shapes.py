"""Text cells by their shapes. With every digit written as 9, a million cells have only a few, so
Python judges each shape once and arrays do the rest."""

from __future__ import annotations

from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

DIGITS = b"0123456789"
_AS_NINES = bytes.maketrans(DIGITS, b"9" * 10)


def strings(cells: Any) -> Any:
    """One Arrow array of text, with "" for nothing."""
    if isinstance(cells, pa.ChunkedArray):
        cells = cells.chunk(0) if cells.num_chunks == 1 else cells.combine_chunks()
    if not isinstance(cells, pa.Array):
        cells = pa.array(cells, pa.string())
    if cells.type != pa.string():
        cells = cells.cast(pa.string())
    return cells.fill_null("") if cells.null_count else cells


def from_bytes(offsets: NDArray[np.int32], data: bytes) -> Any:
    return pa.StringArray.from_buffers(offsets.size - 1, pa.py_buffer(offsets), pa.py_buffer(data))


def to_bytes(cells: Any) -> tuple[NDArray[np.int32], bytes]:
    """The cells end to end, and where each starts."""
    _, offsets, data = cells.buffers()
    starts = np.frombuffer(offsets, np.int32, len(cells) + 1, 4 * cells.offset)
    return starts - starts[0], b"" if data is None else data[starts[0] : starts[-1]].to_pybytes()


def distinct(cells: Any) -> tuple[Any, NDArray[np.int32]]:
    """The different cells, in order of first appearance, and which of them each cell is."""
    coded = pc.dictionary_encode(cells)
    return coded.dictionary, coded.indices.to_numpy()


class Shapes:
    def __init__(self, cells: Any) -> None:
        self.offsets, self.data = to_bytes(cells)
        found, self.of_cell = distinct(from_bytes(self.offsets, self.data.translate(_AS_NINES)))
        self.shapes: list[str] = found.to_pylist()

    def spread(self, by_shape: Any, kind: Any = None) -> NDArray[Any]:
        """One entry for each cell, from one for each shape."""
        return np.asarray(by_shape, kind).take(self.of_cell)

    def number_at(self, spans: list[tuple[int, int]]) -> NDArray[np.int64]:
        """The digits of each cell between the bytes that its shape gives; 0 for an empty span."""
        digits = np.frombuffer(self.data, np.uint8)
        starts, ends = np.array(spans, np.int32).T
        alike = len(set(spans)) == 1
        at = self.offsets[:-1] + (starts[0] if alike else self.spread(starts))
        size = ends - starts if alike else self.spread(ends - starts)
        total = np.zeros(at.size, np.int64)
        for place in range((ends - starts).max()):
            longer = 10 * total + (digits.take(at + place, mode="clip") - 48)
            total = longer if alike else np.where(place < size, longer, total)
        return total
