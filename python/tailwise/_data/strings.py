"""Text cells as Arrow holds them."""

from __future__ import annotations

from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray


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


def matching(cells: Any, pattern: str, **settings: Any) -> Any:
    return pc.match_substring_regex(cells, pattern, **settings).to_numpy(zero_copy_only=False)
