"""The samples on which the automatic fit's constants are fitted: real, bent and simulated."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import stats

from bench.calibration.model import DEEPEST, RANKS, features
from bench.support import real_columns
from bench.support.scenarios import MAIN, Array

SAMPLES = 256
LEVELS = 4  # asked of each sample, at most
Isf = Callable[[Any], Any]


@dataclass
class Case:
    group: str
    features: Array  # one row for each sample
    truths: Array  # the levels, then the centre that errors are measured from, in its units
    rarity: Array  # NaN where the truth is unknown
    gamma: float


class Maker:
    def __init__(self, seed: int) -> None:
        self.rng = np.random.default_rng(seed)

    def between(self, low: float, high: float) -> float:
        return float(low * (high / low) ** self.rng.random())

    def case(self, group: str, isf: Isf, n: int, rarity: Array, centre: float) -> Iterator[Case]:
        """Draws only the top of each sample. Yields nothing if ties leave too little of it."""
        count = min(n // 2, DEEPEST) + 1
        sums = self.rng.exponential(size=(SAMPLES, count)).cumsum(axis=1)
        tops = isf(sums / (sums[:, -1:] + self.rng.gamma(n + 1 - count, size=(SAMPLES, 1))))
        rarity = np.r_[rarity, [np.nan] * (LEVELS - rarity.size)]
        truths = np.r_[isf(1 / (np.nan_to_num(rarity, nan=1) * n)), centre]
        found = [one for top in tops if (one := features(top, n)) is not None]
        if len(found) < 0.9 * SAMPLES or not truths[0] > centre:
            return
        found = (found * 2)[:SAMPLES]
        gamma = np.nan
        if group not in ("real", "bent") and n >= 150:
            a, b, c, d = isf(np.array([0.5, 2, RANKS[9], RANKS[10]]) / n)
            if a > b and c > d and not (a % 1 == 0 and c % 1 == 0):
                gamma = np.log((a - b) / np.log(4) * np.log(45 / 32) / (c - d)) / np.log(38)
        yield Case(
            group,
            np.array([row for row, _, _ in found]),
            np.array([(truths - origin) / unit for _, origin, unit in found]),
            rarity,
            gamma,
        )

    def of_column(self, group: str, column: Array, n: int) -> Iterator[Case]:
        """`column` descends."""
        rarity = real_columns.rarities(column, n, (1, 5, 20, 100))
        if rarity.size:
            centre = float(np.median(column))
            yield from self.case(
                group, lambda p: column[(p * column.size).astype(int)], n, rarity, centre
            )

    def bent(self, column: Array) -> Array:
        """A law like this column's: its tail stretched at random, at times with a rare kind."""
        x = column[: int(column.size * self.between(0.4, 1))]
        median = np.median(x)
        logs = np.log(x[x > median] - median)
        depth = np.log(x.size / np.arange(2, logs.size + 1))
        wander = np.convolve(self.rng.normal(size=35), np.full(6, 6**-0.5), "valid")
        wander = wander * self.rng.uniform(0, 0.35) + self.rng.uniform(-0.3, 0.3)
        stretch = np.interp(depth, np.arange(30) / 2, wander) * np.clip(depth - 1.2, 0, 1)
        steps = -np.diff(logs) * np.exp(stretch)
        logs = logs[-1] + np.r_[np.cumsum(steps[::-1])[::-1], 0]
        x = np.r_[median + np.exp(logs), x[logs.size :]]
        if self.rng.random() < 0.2:
            rare = self.rng.random(x.size) < self.between(0.001, 0.03)
            start = median + (x[x.size // 20] - median) * self.between(0.3, 2)
            x = np.where(rare, start + np.abs(x - median) * self.between(1, 4), x)
        return np.sort(x)[::-1]

    def law(self) -> Any:
        gamma, rho = self.between(0.15, 1.3), self.between(0.4, 2.5)
        laws = [
            *[stats.pareto(1 / gamma)] * 2,
            stats.invweibull(1 / gamma),
            stats.burr12(rho / gamma, 1 / rho),
            stats.invgamma(1 / gamma),
            stats.genpareto(self.rng.uniform(-0.4, 0.8)),
            *[stats.t(self.between(1.5, 8))] * 3,  # as returns do, these steepen with depth
            stats.lognorm(self.between(0.3, 2.2)),
            stats.gamma(self.between(0.2, 8)),
            stats.weibull_min(self.between(0.4, 4)),
            stats.norm(self.rng.uniform(0, 8)),
            # These cannot be measured from zero, as no lower tail of positive data can.
            *[stats.norm(-1)] * 2,
            stats.pearson3(self.rng.uniform(-0.5, 1.5), loc=-1),
            stats.gumbel_r(self.rng.uniform(1, 6)),
            stats.beta(self.between(1, 5), self.between(0.8, 6)),
        ]
        return laws[self.rng.integers(len(laws))]

    def of_kind(self, kind: str, n: int) -> Iterator[Case]:
        """Laws that a large sample must tell apart, whatever their zero."""
        gamma, rho = self.between(0.15, 1.3), self.between(0.7, 2.5)
        laws = {
            "power": [
                *[stats.pareto(1 / gamma), stats.genpareto(gamma)] * 2,
                stats.invweibull(1 / gamma),
                stats.burr12(rho / gamma, 1 / rho),
                stats.t(1 / gamma),
            ],
            # These pass for power laws over a long stretch, and are lighter beyond it.
            "nearly": [
                *[stats.lognorm(self.between(0.4, 2.2))] * 3,
                *[stats.weibull_min(self.between(0.35, 0.9))] * 2,
                stats.gamma(self.between(0.05, 0.6)),
            ],
            "student": [stats.t(self.between(1.5, 8))],
            "light": [
                stats.expon(),
                stats.gamma(self.between(0.7, 8)),
                stats.gumbel_r(),
                stats.weibull_min(self.between(0.9, 3)),
            ],
        }[kind]
        isf = tabulated(laws[self.rng.integers(len(laws))].isf)
        yield from self.case(kind, isf, n, np.array([1.0, 5, 50]), float(isf(0.5)))

    def moved(self, case: Case) -> Case:
        """With a constant added, or at times taken away."""
        rows = case.features.copy()
        zero = rows[:, RANKS.size + 2]
        if self.rng.random() < 0.8:
            zero += self.between(2, 300)
        else:
            zero -= np.abs(zero.mean()) * self.rng.uniform(0.3, 1.3)
        return replace(case, features=rows)

    def simulated(self, n: int) -> Iterator[Case]:
        """A textbook law, at times cut off, spliced to a Pareto tail or topped by a rare kind."""
        isf = whole = tabulated(self.law().isf)
        kind = self.rng.random()
        if kind < 0.16:
            lost = self.between(3 / n, 0.3)

            def isf(p: Any) -> Any:
                return whole(lost + (1 - lost) * p)

        elif kind < 0.24:
            at, gamma = self.between(0.02, 0.3), self.between(0.15, 0.8)
            scale = (whole(0.95 * at) - whole(at)) / 0.05 * self.between(0.7, 1.5)

            def isf(p: Any) -> Any:
                beyond = whole(at) + scale * ((p / at) ** -gamma - 1) / gamma
                return np.where(p < at, beyond, whole(p))

        elif kind < 0.29 and n > 500:
            at, median = self.between(8, min(100, n / 30)) / n, whole(0.5)
            far = (whole(1 / n) - median) * self.between(1.5, 6)
            rare = stats.norm(median + far, far * self.between(0.03, 0.15))

            def isf(p: Any) -> Any:
                return np.maximum(
                    np.where(p < at, rare.isf(np.minimum(p / at, 0.999)), -np.inf), whole(p)
                )

        centre = min(isf(0.5), max(0, 3 * isf(0.5) - 2 * isf(0.1)))
        yield from self.case("simulated", isf, n, np.array([1.0, 5, 50, 2000]), centre)


def tabulated(isf: Isf) -> Isf:
    """SciPy inverts some laws too slowly for millions of draws."""
    depth = np.linspace(0.05, 32, 3000)
    levels = isf(np.exp(-depth))
    floor = 2 * levels[0] - levels[40]
    logs = np.log(levels - floor)
    return lambda p: floor + np.exp(np.interp(-np.log(p), depth, logs))


def tuned_on(columns: dict[str, Array]) -> Iterator[Array]:
    """In descending order."""
    for name, column in columns.items():
        x = np.sort(column)[::-1]
        # A column that ends in a pile-up is answered from the data, without these constants.
        if name not in real_columns.HELD_OUT and x[x.size // 10] != x[10]:
            yield x


def cases(columns: dict[str, Array], seed: int) -> Iterator[Case]:
    make = Maker(seed)
    for x in tuned_on(columns):
        for n in (40, 100, 200, 400, 900, 2000, 4000, 8000, 20_000):
            yield from make.of_column("real", x, n)
        for _ in range(6):
            bent = make.bent(x)
            yield from make.of_column("bent", bent, int(make.between(50, bent.size / 4)))
    for scenario in MAIN:
        if scenario.spoil is None:
            isf = scenario.isf if scenario.kind in ("coarse", "bounded") else None
            for n in (500, 5000):
                yield from make.case("main", isf or tabulated(scenario.isf), n, np.array([5.0]), 0)
    for i in range(380):
        sizes = (3e4, 1e7) if i % 8 == 0 else (40, 3e4)
        yield from make.simulated(int(make.between(*sizes)))


def large_cases(columns: dict[str, Array], seed: int) -> list[Case]:
    """Samples that are large enough to have an origin fitted, as drawn and moved from their own."""
    make, found = Maker(seed), list[Case]()
    for x in tuned_on(columns):
        for n in (3000, 5000, 8000, 13_000, 20_000, 40_000, 100_000):
            found += make.of_column("real", x, n)
        for _ in range(12 if x.size > 30_000 else 0):
            bent = make.bent(x)
            found += make.of_column("bent", bent, int(make.between(2500, bent.size / 4)))
    for most in (2e5, 2e6) * 50:
        for kind in ("power", "nearly", "power", "nearly", "student", "light"):
            found += make.of_kind(kind, int(make.between(2500, most)))
        for _ in range(2):
            found += make.simulated(int(make.between(2500, most)))
    return found + [make.moved(case) for case in found]
