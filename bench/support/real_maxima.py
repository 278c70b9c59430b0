"""Real yearly maxima, split into years to fit and years that judge the 100-year level."""

from __future__ import annotations

import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import gamma

from bench.support.scenarios import Array

LENGTHS, FITS, P = (15, 25, 40), 1500, 0.01
WORST_LOSS = 50
# No constant was fitted to these.
HELD_OUT = ("canada-atlantic-floods", "us-northeast-rain", "us-northwest-peaks")


def load(folder: Path) -> dict[str, list[Array]]:
    tables = {f.name.split(".")[0]: pd.read_csv(f) for f in sorted(folder.glob("maxima/*.csv.gz"))}
    return {
        name: [site.to_numpy(float) for _, site in table.groupby("site").value]
        for name, table in tables.items()
    }


def lmoments(x: Array) -> tuple[Array, Array, Array]:
    """The mean, the L-scale and the L-skewness."""
    x, n = np.sort(x), x.shape[-1]
    below = np.arange(n) / (n - 1)
    b0, b1, b2 = ((x * w).mean(-1) for w in (1, below, below * (np.arange(n) - 1) / (n - 2)))
    with np.errstate(invalid="ignore", divide="ignore"):
        return b0, 2 * b1 - b0, (6 * b2 - 6 * b1 + b0) / (2 * b1 - b0)


def lmoment_level(x: Array) -> Array:
    """Of a GEV, by the approximation of Hosking, Wallis and Wood (1985)."""
    mean, scale, skewness = lmoments(x)
    c = 2 / (3 + skewness) - np.log(2) / np.log(3)
    k = 7.859 * c + 2.9554 * c * c + 1e-9
    growth = (gamma(1 + k) - (-np.log1p(-P)) ** k) / ((1 - 2.0**-k) * gamma(1 + k))
    return mean + scale * growth


class Split(NamedTuple):
    """All the gauges of a collection, with a row for each."""

    fitted: Array
    rest: Array  # padded with NaN
    scale: Array
    wild: Array  # three times as far from the median as anything on record
    by_lmoments: Array

    def scores(self, level: Array) -> Array:
        """The quantile loss, the times passed in 100 years, and whether it failed or is wild."""
        failed = np.isnan(level)
        level = np.where(failed, self.by_lmoments, level)
        miss = (self.rest - level[:, None]) / self.scale[:, None]
        years = np.isfinite(self.rest).sum(axis=1)
        loss = np.nansum(np.maximum(miss, 0) / P - miss, axis=1) / years
        loss[np.isnan(level)] = np.nan
        passed = (miss > 0).sum(axis=1) / years / P
        return np.array([np.minimum(loss, WORST_LOSS), passed, failed | (level > self.wild)])


def splits(name: str, records: list[Array], n: int, fits: int = FITS) -> Iterator[Split]:
    usable = [record for record in records if record.size >= n + 10 and np.ptp(record) > 0]
    if len(usable) < 10:
        return
    rng = np.random.default_rng([zlib.crc32(name.encode()), n])
    scale = np.array([lmoments(record)[1] for record in usable])
    wild = np.array([3 * record.max() - 2 * np.median(record) for record in usable])
    for _ in range(max(fits // len(usable), 1)):
        table = np.full((len(usable), max(map(len, usable))), np.nan)
        for row, record in zip(table, usable, strict=True):
            row[: record.size] = rng.permutation(record)
        fitted = np.ascontiguousarray(table[:, :n])
        yield Split(fitted, table[:, n:], scale, wild, lmoment_level(fitted))


def judged(case: list[Split], levels: list[Array]) -> Array:
    """The means of the scores, with the loss over that of L-moments."""
    ours, theirs = (
        np.nanmean(np.hstack([one.scores(level) for one, level in zip(case, each, strict=True)]), 1)
        for each in (levels, [one.by_lmoments for one in case])
    )
    return ours / [theirs[0], 1, 1]
