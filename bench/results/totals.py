"""How often the intervals of a year's total hold the truth: python -m bench.results.totals.

Each sample is 10 to 40 years of dated losses from a heavy law. The layer begins at the loss that is
passed twice a year or once in three years, is twice as wide as that, and has a yearly deductible
and two paid reinstatements. The truth comes from Panjer's recursion on the true law.
"""

from __future__ import annotations

import itertools
import sys
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats
from tabulate import tabulate

import tailwise as tw
from bench.support.measure import judge

SAMPLES, P = 60, 1 / 200
LAWS = {
    "Pareto 1.2": stats.pareto(1.2),
    "Pareto 2": stats.pareto(2),
    "GPD 0.3": stats.genpareto(0.3),
    "Burr": stats.burr12(2, 0.8),
    "Frechet 1.5": stats.invweibull(1.5),
    "lognormal 1.5": stats.lognorm(1.5),
}
# Losses a year, and the squared coefficient of variation of each year's own rate.
COUNTS = ((10, 0), (60, 0), (60, 0.08))
FIGURES = ("premium, low layer", "premium, high layer", "1 in 200, layer", "1 in 200, ground up")


def panjer(law: Any, retention: float, limit: float, count: tuple[float, float], top: float) -> Any:
    """The points of a grid up to `top`, and the chance that the total passes each."""
    (rate, mixing), step = count, top / 2000
    grid = step * np.arange(2001)
    inner = grid[:, None] + step * (np.arange(40) + 0.5) / 40
    mass = -np.diff((law.sf(retention + inner) * (inner < limit)).mean(axis=1), prepend=1)
    a = rate * mixing / (1 + rate * mixing)
    b = a * (1 / mixing - 1) if mixing else rate
    reach = rate * (1 - mass[0])
    total = np.zeros(grid.size)
    total[0] = (1 + mixing * reach) ** (-1 / mixing) if mixing else np.exp(-reach)
    for s in range(1, grid.size):
        weights = (a + b * np.arange(1, s + 1) / s) * mass[1 : s + 1]
        total[s] = weights @ total[s - 1 :: -1] / (1 - a * mass[0])
    return grid, 1 - np.cumsum(total)


def truths(law: Any, count: tuple[float, float], retentions: list[float]) -> list[float]:
    found = []
    for retention in retentions:
        grid, sf = panjer(law, retention, 2 * retention, count, 8 * retention)
        paid = np.cumsum(sf[125:]) * grid[1]  # past a deductible of half the retention
        found.append(paid[1499] / (1 + paid[999] / (2 * retention)))
    rare = law.isf(P / count[0])
    for layer, top in (
        ((retentions[0], 2 * retentions[0]), 40 * retentions[0]),
        ((0, np.inf), 2 * rare + 4 * count[0] * law.isf(0.1)),
    ):
        grid, sf = panjer(law, *layer, count, top)
        found.append(np.interp(-P, -sf, grid + grid[1] / 2))
    return found


def losses(law: Any, count: tuple[float, float], years: int, rng: np.random.Generator) -> Any:
    rate, mixing = count
    counts = rng.poisson(
        rate * (rng.gamma(1 / mixing, mixing, years) if mixing else np.ones(years))
    )
    days = np.sort(365.2425 * (np.repeat(np.arange(years), counts) + rng.random(counts.sum())))
    return pd.Series(law.rvs(days.size, random_state=rng), pd.to_datetime(days, unit="D"))


def intervals(fit: tw.Fit, retentions: list[float]) -> list[Any]:
    treaties = (fit.total(r, 2 * r, deductible=r / 2, reinstatements=[1, 1]) for r in retentions)
    totals = fit.total(retentions[0], 2 * retentions[0]), fit.total()
    premiums = [treaty.confidence().premium for treaty in treaties]
    return premiums + [total.confidence().isf(P) for total in totals]


def coverage(law: Any, method: str, rng: np.random.Generator) -> Any:
    held = []
    for count, years in itertools.product(COUNTS, (10, 20, 40)):
        retentions = [law.isf(often / count[0]) for often in (2, 1 / 3)]
        truth = np.array(truths(law, count, retentions))
        for _ in range(SAMPLES):
            fit = tw.fit(losses(law, count, years, rng), method)
            low, high = np.transpose(intervals(fit, retentions))
            held.append((low <= truth * 1.001) & (truth <= high * 1.001))
    return np.mean(held, axis=0)


def main(seed: int = 0) -> bool:
    rng, parts = np.random.default_rng(seed), {}
    for method in ("auto", "gpd"):
        rows = {name: coverage(law, method, rng) for name, law in LAWS.items()}
        table = [[name, *row] for name, row in rows.items()]
        print(tabulate(table, [method, *FIGURES], tablefmt="github", floatfmt=".3f"), end="\n\n")
        parts[method] = dict(zip(FIGURES, np.mean(list(rows.values()), axis=0), strict=True))
    return judge(parts, dict.fromkeys(FIGURES, (">=", 0.92)))


if __name__ == "__main__":
    sys.exit(not main(*map(int, sys.argv[1:])))
