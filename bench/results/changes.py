"""How often the interval of a probability ratio holds the truth: python -m bench.results.changes.

The covariate rises as global temperature did, and the ratio is of its end against its start. The
event is the level that a year now passes with a chance of 1 in 10, 50 or 200.
"""

from __future__ import annotations

import sys
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import signal, stats
from tabulate import tabulate

import tailwise as tw
from bench.support.measure import judge

SAMPLES = 2000
PERIODS = (10, 50, 200)
LIMITS = {"coverage": (">=", 0.92), "most false alarms": ("<=", 0.07)}


class Case(NamedTuple):
    name: str
    method: Any
    roles: tuple[str, ...]
    law: Callable[[Any], Any]  # of one value, at the covariate times the trend
    years: int
    per_year: int = 1
    persistence: float = 0  # the correlation of one day with the next
    threshold: float | None = None


def shifted(gamma: float) -> Callable[[Any], Any]:
    return lambda z: stats.genextreme(-gamma, 30 + 1.5 * z, 1.5)


def scaled(gamma: float) -> Callable[[Any], Any]:
    return lambda z: stats.genextreme(-gamma, 45 * np.exp(0.15 * z), 12 * np.exp(0.15 * z))


def daily(z: Any) -> Any:
    return stats.expon(0.8 * z, 1 + 0.1 * z)


PRIOR, SHIFT, SIZE = tw.GEV(prior=True), ("location",), ("size",)
CASES = [
    *(
        Case(f"{method}, shift, gamma {gamma}", method, SHIFT, shifted(gamma), years)
        for method in (tw.GEV(), PRIOR)
        for gamma in (-0.25, 0)
        for years in (40, 120)
    ),
    *(
        Case(f"{method}, size, gamma {gamma}", method, SIZE, scaled(gamma), years)
        for method, gamma in ((tw.GEV(), 0.1), (PRIOR, 0.2), (tw.GEV(0.3), 0.1))
        for years in (40, 120)
    ),
    *(Case("Normal, shift", "normal", SHIFT, lambda z: stats.norm(z), n) for n in (40, 120)),
    Case("lognormal, size", "lognormal", SIZE, lambda z: stats.lognorm(0.3, 0, 1.2**z), 70),
    Case("GPD, rate", "gpd", ("rate",), lambda z: stats.expon(0.8 * z), 40, 90, 0, 3.5),
    Case("GPD, rate and scale", "gpd", ("rate", "scale"), daily, 40, 90, 0, 3.5),
    Case(
        "GPD, rate, in spells", "gpd", ("rate",), lambda z: stats.expon(0.8 * z), 40, 90, 0.8, 3.5
    ),
    Case("GPD, both, in spells", "gpd", ("rate", "scale"), daily, 40, 90, 0.8, 3.5),
    # These two were held out when the allowance for spells was settled.
    Case("GPD, both, in spells", "gpd", ("rate", "scale"), daily, 20, 90, 0.8, 2.5),
    Case("GPD, both, in spells", "gpd", ("rate", "scale"), daily, 8, 90, 0.7, 2),
]


def series_of(case: Case, z: Any, rng: np.random.Generator) -> Any:
    noise = rng.normal(size=(SAMPLES, z.size)) * np.sqrt(1 - case.persistence**2)
    chances = stats.norm.sf(signal.lfilter([1], [1, -case.persistence], noise))
    values = case.law(z).isf(chances)
    if case.per_year == 1:
        return values
    summers = (pd.date_range(f"{1980 + i}-06-01", periods=case.per_year) for i in range(case.years))
    return pd.DataFrame(values.T, np.concatenate(list(summers)))


def holds(case: Case, trend: float, rng: np.random.Generator) -> float:
    """The share of the intervals that hold the true ratio, among those that there are."""
    z = np.repeat(np.linspace(0, 1, case.years) ** 2, case.per_year)
    fits = tw.fit_many(
        series_of(case, trend * z, rng),
        case.method,
        threshold=case.threshold,
        covariates={role: {"z": z} for role in case.roles},
    )
    ci, held = fits.given(z=1).against(z=0).confidence(), []
    for period in PERIODS:
        p = 1 / (period * case.per_year)
        event = case.law(trend).isf(p)
        with np.errstate(divide="ignore"):
            truth = p / case.law(0).sf(event) if trend else 1
        low, high = map(np.asarray, ci.probability_ratio(event))
        held += list(((low <= truth) & (truth <= high))[~np.isnan(low)])
    return float(np.mean(held))


def main(seed: int = 0) -> bool:
    rng = np.random.default_rng(seed)
    rows = [(c.name, c.years, holds(c, 1, rng), 1 - holds(c, 0, rng)) for c in CASES]
    header = ["fit", "years", "coverage", "false alarms"]
    print(tabulate(rows, header, tablefmt="github", floatfmt=".3f"), end="\n\n")
    _, _, coverage, alarms = zip(*rows, strict=True)
    figures = {"coverage": float(np.mean(coverage)), "least coverage": min(coverage)}
    figures |= {"false alarms": float(np.mean(alarms)), "most false alarms": max(alarms)}
    return judge({"all": figures}, LIMITS)


if __name__ == "__main__":
    sys.exit(not main(*map(int, sys.argv[1:])))
