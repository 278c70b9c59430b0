"""Scores levels from histograms: within buckets, past an open one, and past the largest value.

Long real columns and textbook laws stand for populations, whose own quantiles are the truth.
"""

from __future__ import annotations

import argparse
import itertools
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from tabulate import tabulate

import tailwise as tw
from bench.support import real_columns
from bench.support.measure import judge
from bench.support.scenarios import MAIN, OTHER, Array, Scenario
from bench.support.scoring import against, interval_score, log_errors, root_mean_square

RATIOS = (1.2, 2, 2.5)  # of one edge to the last
WITHIN = np.array([0.05, 0.01, 0.002])
OPEN_SHARES, RARER = (0.2, 0.05, 0.01, 0.0005), np.array([2, 10, 100])
WITHIN_LIMITS = {
    "error over Prometheus'": ("<=", 0.4),
    "coverage": (">=", 0.93),
    "coverage with ten million values": (">=", 0.93),
    "interval score over that of whole buckets": ("<=", 0.52),
}
OPEN_LIMITS = dict.fromkeys(
    (*(f"coverage, {r} times rarer" for r in RARER), "coverage with ten million values"),
    (">=", 0.9),
)


class Population(NamedTuple):
    isf: Callable[[Any], Any]
    sf: Callable[[Array], Array]
    size: float

    @classmethod
    def of_column(cls, values: Array) -> Population:
        x = np.sort(values)
        return cls(
            lambda p: np.quantile(x, 1 - p),
            lambda at: 1 - x.searchsorted(at, "right") / x.size,
            x.size,
        )

    @classmethod
    def of_law(cls, law: Scenario) -> Population:
        p = np.r_[1 - np.geomspace(1e-6, 0.49, 300), np.geomspace(0.5, 1e-12, 5000)]
        levels = law.isf(p)
        return cls(law.isf, lambda at: np.exp(np.interp(at, levels, np.log(p), 0, -np.inf)), 1e12)

    def is_long_tailed(self) -> bool:
        return bool(self.isf(0.5) > 0 and self.isf(0.05) >= 2 * self.isf(0.5))

    def edges_to(self, top: float, ratio: float) -> Array:
        """Geometric for a long tail and evenly spaced for any other, with both ends open."""
        median = self.isf(0.5)
        if self.is_long_tailed():
            finite = top / ratio ** np.arange(np.log(4 * top / median) / np.log(ratio))
            return np.r_[0, finite[::-1], np.inf]
        step = (self.isf(0.01) - median) * (ratio - 1) / 4
        return np.r_[-np.inf, top - step * np.arange(3 * (top - median) / step + 3)[::-1], np.inf]

    def counts(self, edges: Array, n: int, rng: np.random.Generator) -> Array:
        return rng.multinomial(n, -np.diff(np.r_[1, self.sf(edges[1:-1]), 0])).astype(float)


def answers(counts: Array, edges: Array, p: Array, method: str) -> Array:
    """The levels and the ends of their intervals, which are NaN if there is no estimate."""
    try:
        fit = tw.fit(tw.histogram(counts, edges), method)
    except (tw.FitError, tw.DataError):
        return np.full((3, p.size), np.nan)
    return np.array([fit.isf(p), *fit.confidence().isf(p)])


def straight_line(counts: Array, edges: Array, p: Array) -> Array:
    """Prometheus' rule, with the buckets that the range of ranks touches as its interval."""
    n, passed = counts.sum(), np.r_[0, np.cumsum(counts)]
    finite, spread = np.minimum(edges, 2 * edges[-2]), 1.96 * np.sqrt(n * p)
    first, last = (passed.searchsorted(n * (1 - p) + side) for side in (-spread, spread))
    return np.array([np.interp(n * (1 - p), passed, finite), finite[first - 1], finite[last]])


def scores(errors: Array) -> dict[str, Any]:
    level, low, high = errors
    return {
        "error": root_mean_square(level),
        "coverage": np.mean((low <= 0) & (high >= 0)),
        "score": interval_score(low, high).mean(),
    }


def within(source: Population, rng: np.random.Generator, method: str) -> Iterator[dict[str, Any]]:
    truth = source.isf(WITHIN)
    for ratio, n in itertools.product(RATIOS, (10**4, 10**7)) if source.is_long_tailed() else ():
        ours, theirs = [], []
        for shift in ratio ** rng.random(12):
            edges = source.edges_to(source.isf(0.0005) * shift, ratio)
            counts = source.counts(edges, n, rng)
            ours.append(log_errors(answers(counts, edges, WITHIN, method), truth, 0))
            theirs.append(log_errors(straight_line(counts, edges, WITHIN), truth, 0))
        peer = {f"peer's {name}": value for name, value in scores(np.hstack(theirs)).items()}
        yield {"n": n, **scores(np.hstack(ours)), **peer}


def past_open(
    source: Population, rng: np.random.Generator, method: str
) -> Iterator[dict[str, Any]]:
    for share, ratio, n, _ in itertools.product(
        OPEN_SHARES, RATIOS, (10**3, 10**4, 10**7), range(2)
    ):
        top = source.isf(share * np.exp(rng.uniform(-0.5, 0.5)))
        if top <= source.isf(0.5):
            continue
        edges = source.edges_to(top, ratio)
        p = source.sf(edges[-2:-1]) / RARER
        known = p * source.size >= 2
        if known.any():
            found = answers(source.counts(edges, n, rng), edges, p[known], method)
            errors = log_errors(found, source.isf(p[known]), source.isf(0.5))
            for rarer, own in zip(RARER[known], errors.T, strict=True):
                yield {"n": n, "share": share, "rarer": rarer, **scores(own[:, None])}


def past_largest(
    source: Population, rng: np.random.Generator, method: str
) -> Iterator[dict[str, Any]]:
    """At p = 1 / (5 n), beside the fit to the single values."""
    sizes = [n for n in (100, 1000, 8000) if source.size >= 20 * n]
    for n, _ in itertools.product(sizes, range(8)):
        values, p = source.isf(rng.random(n)), np.array([0.2 / n])
        plain = tw.fit(values)
        found = {"single values": np.array([plain.isf(p), *plain.confidence().isf(p)])}
        for ratio in (1.02, *RATIOS):
            step = ratio if source.is_long_tailed() else 1 + 0.02 * (ratio - 1)
            edges = source.edges_to(
                values.max() + abs(values.max()) * (step ** rng.random() - 1), ratio
            )
            counts = np.bincount(edges[1:].searchsorted(values), minlength=edges.size - 1)
            found[f"ratio {ratio}"] = answers(counts.astype(float), edges, p, method)
        for name, own in found.items():
            yield {"from": name, **scores(log_errors(own, source.isf(p), source.isf(0.5)))}


def cases(score: Callable[..., Any], parts: dict[str, dict[str, Population]], method: str) -> Any:
    return pd.DataFrame(
        {"part": part, "name": name, **case}
        for part, sources in parts.items()
        for name, source in sources.items()
        for case in score(source, np.random.default_rng(zlib.crc32(name.encode())), method)
    )


def within_figures(table: pd.DataFrame) -> dict[str, float]:
    found = (
        against(table.error, table["peer's error"], 0.005),
        table.coverage.mean(),
        table.coverage[table.n == 10**7].mean(),
        against(table.score, table["peer's score"]),
    )
    return dict(zip(WITHIN_LIMITS, found, strict=True))


def open_figures(table: pd.DataFrame) -> dict[str, float]:
    coverage = *table.groupby("rarer").coverage.mean(), table.coverage[table.n == 10**7].mean()
    errors = table.groupby("rarer").error.median()
    return dict(zip(OPEN_LIMITS, coverage, strict=True)) | {
        f"median error, {rarer} times rarer": error for rarer, error in errors.items()
    }


def populations(folder: Path) -> dict[str, dict[str, Population]]:
    columns = {
        name: Population.of_column(x)
        for name, x in real_columns.load(folder).items()
        if x.size >= 10_000 and np.unique(x).size >= 500
    }
    held = {name: one for name, one in columns.items() if name in real_columns.HELD_OUT}

    def laws(listed: list[Scenario]) -> dict[str, Population]:
        clean = ("heavy", "light", "bounded")
        return {law.name: Population.of_law(law) for law in listed if law.kind in clean}

    return {
        "columns": columns,
        "those held out": held,
        "laws": laws(MAIN),
        "other laws": laws(OTHER),
    }


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds columns/")
    parser.add_argument("--method", default="auto", help="the targets are for the automatic fit")
    options = parser.parse_args()
    parts, holds = populations(options.folder), True
    for score, figures, limits in (
        (within, within_figures, WITHIN_LIMITS),
        (past_open, open_figures, OPEN_LIMITS),
    ):
        by_part = cases(score, parts, options.method).groupby("part", sort=False)
        holds &= judge({part: figures(table) for part, table in by_part}, limits)
    table = cases(past_largest, parts, options.method).drop(columns="name")
    by_source = table.groupby(["part", "from"], sort=False).mean().reset_index()
    print(tabulate(by_source, "keys", "github", floatfmt=".3g", showindex=False))
    return int(not holds)


if __name__ == "__main__":
    raise SystemExit(main())
