"""The scoreboard of the automatic fit on real columns. Prints Markdown.

A long column stands for a population: samples are drawn from it with replacement, so that its own
quantiles are the truth. docs/accuracy.md defines the figures and the folder.
"""

from __future__ import annotations

import argparse
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats
from tabulate import tabulate

import real_columns
import tailwise as tw
from scenarios import Array

SIZES, RARITIES, SAMPLES = (100, 400, 2000, 8000), (1, 5, 20), 100
WORST_ERROR, WORST_SCORE = 3, 40
FLOOR = 0.02  # under both sides of a ratio, so that one exact answer cannot decide a mean
TARGETS = {
    "error": ("R1", "<=", 0.95),
    "coverage": ("R2", ">=", 0.93),
    "too low": ("R2", "<=", 0.04),
    "cases under 70%": ("R2", "<=", 0.03),
    "interval score": ("R3", "<=", 0.65),
    "flagged": ("R4", "<=", 0.005),
    "contradicted": ("R4", "<=", 0),
}


def answers(samples: Array, p: Array) -> Array:
    """By sample: the levels, the intervals' ends, and whether it was flagged or noted."""
    found = np.full((5, len(samples), p.size), np.nan)
    batch = tw.fit_many(samples)
    for i in np.flatnonzero(batch.status == "ok"):
        fit = batch.at(i)
        found[:3, i] = fit.isf(p), *fit.confidence().isf(p)
        found[3, i], found[4, i] = fit.outliers.size > 0, bool(fit.notes)
    return found


def cases(name: str, column: Array) -> Iterator[dict[str, Any]]:
    median = np.median(column)
    for n in SIZES:
        rarity = real_columns.rarities(column, n, RARITIES)
        if not rarity.size:
            break
        truth = np.quantile(column, 1 - 1 / (rarity * n), method="inverted_cdf")
        rng = np.random.default_rng([zlib.crc32(name.encode()), n])
        *levels, flagged, noted = answers(rng.choice(column, (SAMPLES, n)), 1 / (rarity * n))
        off, low, high = np.log(np.maximum((np.array(levels) - median) / (truth - median), 1e-9))
        score = high - low + 40 * (low.clip(0) - high.clip(None, 0))
        figures = {
            "error": np.fmin(np.abs(off), WORST_ERROR) ** 2,
            "coverage": (levels[1] <= truth) & (truth <= levels[2]),
            "too_low": levels[2] < truth,
            "interval_score": np.fmin(score, WORST_SCORE),
            "flagged": np.nan_to_num(flagged),
            "noted": np.nan_to_num(noted),
        }
        for j, r in enumerate(rarity):
            means = {figure: values[:, j].mean() for figure, values in figures.items()}
            yield {
                "column": name,
                "n": n,
                "rarity": int(r),
                **means,
                "error": means["error"] ** 0.5,
            }


def contradicted(column: Array) -> bool:
    """Whether a whole column passes its own fitted levels far too often or too seldom."""
    fit = tw.fit(column)
    for expected in (3, 10, 30, 100):
        level, count = fit.isf(expected / column.size), stats.poisson(expected)
        if min(count.cdf((column >= level).sum()), count.sf((column > level).sum() - 1)) < 0.001:
            return True
    return False


def against(ours: pd.Series, theirs: pd.Series) -> float:
    return float(stats.gmean(ours.clip(FLOOR) / theirs.clip(FLOOR)))


def summary(table: pd.DataFrame, at_odds: list[str]) -> dict[str, float]:
    return {
        "error": against(table.error, table.best_peer),
        "coverage": table.coverage.mean(),
        "too low": table.too_low.mean(),
        "cases under 70%": (table.coverage < 0.7).mean(),
        "interval score": against(table.interval_score, table.first_score),
        "flagged": table.flagged.mean(),
        "contradicted": len(set(table.column) & set(at_odds)),
        "noted": table.noted.mean(),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--tuning", action="store_true", help="leave the held-out columns unseen")
    parser.add_argument("--cases", action="store_true", help="print every case too")
    options = parser.parse_args()
    columns = real_columns.load(options.folder)
    if options.tuning:
        columns = {name: x for name, x in columns.items() if name not in real_columns.HELD_OUT}
    key = ["column", "n", "rarity"]
    first = pd.read_csv(options.folder / "first_release.csv")
    first = first.rename(columns={"interval_score": "first_score"})[
        [*key, "best_peer", "first_score"]
    ]
    table = pd.DataFrame([row for item in columns.items() for row in cases(*item)]).merge(
        first, on=key
    )
    at_odds = [name for name, x in columns.items() if contradicted(x)]
    if options.cases:
        print(tabulate(table, "keys", "github", floatfmt=".3f", showindex=False), end="\n\n")

    held = table.column.isin(real_columns.HELD_OUT)
    parts = {"all": table, "tuned on": table[~held], "held out": table[held]}
    found = {name: summary(part, at_odds) for name, part in parts.items() if len(part)}
    rows = []
    for figure, value in found["all"].items():
        target, sign, limit = TARGETS.get(figure, ("", "", None))
        holds = (
            ""
            if limit is None
            else "yes"
            if (value >= limit if sign == ">=" else value <= limit)
            else "NO"
        )
        values = (f"{part[figure]:.3g}" for part in found.values())
        rows.append([target, figure, *values, f"{sign} {limit}" * bool(sign), holds])
    print(
        tabulate(
            rows, ["target", "figure", *found, "limit", "holds"], "github", disable_numparse=True
        )
    )
    noted = [name for name, x in columns.items() if tw.fit(x).notes]
    print(f"\nWhole columns with a note: {noted}. Contradicted: {at_odds}.")


if __name__ == "__main__":
    main()
