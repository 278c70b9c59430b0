"""Scores each named method with the k that the library chooses for it. Prints Markdown.

The yardstick is the same method at the fixed k that proves best, which nobody could pick
beforehand. docs/accuracy.md defines the figures.
"""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats
from tabulate import tabulate

import real_columns
import tailwise as tw
from measure import judge
from own_k_cases import Population, tasks
from scenarios import Array, root_mean_square

LIMITS = {
    "error": ("<=", 0.95),
    "worst error": ("<=", 2.8),
    "error of gamma": ("<=", 1.05),
    "coverage": (">=", 0.93),
    "cases under 70%": ("<=", 0.02),
    "wild": ("<=", 0.03),
    "interval score": ("<=", 1.05),
}
LIMITS_FOR_EACH = {"coverage": (">=", 0.9), "error": ("<=", 1.2)}


def scores(one: Population, x: Array, method: str, k: int | None) -> dict[str, float]:
    p, median = 0.2 / x.shape[1], one.isf(0.5)
    fits = tw.fit_many(x, method, k=k)
    levels = np.array([fits.isf(p), *fits.confidence().isf(p)])
    off, low, high = np.log(np.maximum((levels - median) / (one.isf(p) - median), 1e-3))
    held = (low <= 0) & (high >= 0)
    has_gamma = method != "weibull" and np.isfinite(one.gamma)
    return {
        "error": root_mean_square(off),
        "gamma": root_mean_square(fits.gamma - one.gamma) if has_gamma else np.nan,
        "score": np.fmin(high - low + 40 * (low.clip(0) - high.clip(None, 0)), 40).mean(),
        "coverage": held.mean(),
        "wild": np.mean(~held & ~(np.abs(off) < np.log(3))),
        "unsuited": np.nan if k else np.mean(["No k suits" in " ".join(n) for n in fits.notes]),
    }


def case(one: Population, x: Array, method: str) -> dict[str, Any]:
    n = x.shape[1]
    fixed = np.geomspace(12, 0.45 * n, 14).astype(int).tolist()
    least = pd.DataFrame([scores(one, x, method, k) for k in fixed]).min().add_prefix("least_")
    where = {"method": method, "name": one.name, "n": n, "held_out": one.held_out}
    return where | scores(one, x, method, None) | least.iloc[:3].to_dict()


def summary(table: pd.DataFrame) -> dict[str, float]:
    def ratios(figure: str, floor: float) -> pd.Series:
        return (table[figure].clip(floor) / table[f"least_{figure}"].clip(floor)).dropna()

    of_gamma = ratios("gamma", 0.01)
    return {
        "error": stats.gmean(ratios("error", 0.02)),
        "worst error": (table.error / table.least_error.clip(0.05)).max(),
        "error of gamma": stats.gmean(of_gamma) if len(of_gamma) else np.nan,
        "coverage": table.coverage.mean(),
        "cases under 70%": (table.coverage < 0.7).mean(),
        "wild": table.wild.mean(),
        "interval score": stats.gmean(ratios("score", 0.02)),
        "called unsuited": table.unsuited.mean(),
    }


def main() -> bool:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?", help="the real columns, as for real.py")
    parser.add_argument("--cases", action="store_true", help="print every case too")
    options = parser.parse_args()
    rows = []
    for one, methods in tasks(real_columns.load(options.folder) if options.folder else {}):
        for x in map(one.draw, one.sizes()):
            rows += [case(one, x, method) for method in methods]
    table = pd.DataFrame(rows)
    if options.cases:
        print(tabulate(table, "keys", "github", floatfmt=".3f", showindex=False), end="\n\n")
    parts = {"all": table, "tuned on": table[~table.held_out], "held out": table[table.held_out]}
    holds = judge({name: summary(part) for name, part in parts.items()}, LIMITS)
    for method, own in table.groupby("method", sort=False):
        found = {method: summary(own), "held out": summary(own[own.held_out])}
        holds &= judge(found, LIMITS_FOR_EACH)
    return holds


if __name__ == "__main__":
    raise SystemExit(0 if main() else 1)
