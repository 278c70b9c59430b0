"""How often the automatic interval holds the true level when reporting thresholds hide losses."""

from __future__ import annotations

from typing import Any

import numpy as np
from tabulate import tabulate

import tailwise as tw
from bench.models.censoring import LAWS

# The chances of passing each threshold, which are equally common. The first three hide half.
THRESHOLDS = {
    "evenly spaced": [1, 0.6, 0.3, 0.1],
    "close together": [1, 0.4, 0.32, 0.28],
    "one far out": [1, 0.7, 0.29, 0.01],
    "hiding nine in ten": [1, 0.2, 0.1, 0.05, 0.03, 0.02, 0.02, 0.01, 0.01, 0.01, 0.01, 0.01],
}
RARITIES = np.array([0.1, 1, 5])


def row(law: Any, chances: list[float], n: int, count: int = 400) -> list[float]:
    """Of n losses, reported or not. The levels are those of p = 10/n, 1/n and 1/(5n)."""
    rng, p = np.random.default_rng(n), 1 / (n * RARITIES)
    x, floors = law.rvs((count, n), random_state=rng), rng.choice(law.isf(chances), (count, n))
    x[x <= floors] = np.nan
    batch = tw.fit_many(x, reported_above=floors, nan_policy="omit")
    ci, truth = batch.confidence(), law.isf(p)
    ends = [ci.isf(one) for one in p]
    held = [np.mean((low <= z) & (z <= high)) for (low, high), z in zip(ends, truth, strict=True)]
    errors = np.log(batch.isf(p[1]) / truth[1])
    return [min(held), np.mean(held), np.median(ends[1].high / ends[1].low), np.median(errors)]


def main() -> int:
    rows, worst = [], 1.0
    for name, chances in THRESHOLDS.items():
        for n in (500, 5000):
            found = np.array([row(law, chances, n) for law in LAWS.values()])
            worst = min(worst, found[:, 0].min())
            rows.append([name, n, found[:, 0].min(), *found[:, 1:].mean(axis=0)])
    header = ["thresholds", "n", "least coverage (>= 0.9)", "mean", "high / low", "log bias"]
    print(tabulate(rows, header, "github", floatfmt=".2f"))
    return int(worst < 0.9)


if __name__ == "__main__":
    raise SystemExit(main())
