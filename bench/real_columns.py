"""The long real columns that stand for populations, and which of them may be tuned on."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from scenarios import Array

# Every third name in alphabetical order. No constant and no rule was fitted to these.
HELD_OUT = frozenset(
    {
        *("australian-injury-claims", "diagnostic-claims", "england-rain", "fort-collins-heat"),
        *("french-motor-claims-2", "french-wind-2", "norwegian-fire-claims", "river-flow-2"),
        *("soa-medical-claims", "tweets-aapl", "wave-heights-atlantic", "word-counts"),
    }
)
FEWEST_BEYOND = 4  # a column's quantile counts as the truth if this many values lie beyond it


def load(folder: Path) -> dict[str, Array]:
    """`folder/columns` holds a `NAME.csv.gz` of `value,count` for each column."""
    columns = {}
    for file in sorted((folder / "columns").glob("*.csv.gz")):
        values, counts = np.loadtxt(file, delimiter=",", skiprows=1, unpack=True)
        columns[file.name.removesuffix(".csv.gz")] = np.repeat(values, counts.astype(int))
    if not columns:
        raise SystemExit(f"There are no columns in {folder / 'columns'}. See docs/accuracy.md.")
    return columns


def rarities(column: Array, n: int, wanted: tuple[int, ...]) -> Array:
    """Those r for which the column knows its own level at p = 1 / (r n)."""
    return np.array([r for r in wanted if column.size >= FEWEST_BEYOND * r * n], float)
