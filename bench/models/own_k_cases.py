"""The laws and real columns on which each named method is scored when it chooses its own k."""

from __future__ import annotations

import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import stats

from bench.support import real_columns
from bench.support.scenarios import Array, cut

SAMPLES = {200: 100, 2000: 100, 20_000: 40}


@dataclass(frozen=True)
class Population:
    name: str
    isf: Callable[[Any], Any]
    gamma: float = np.nan
    held_out: bool = False
    size: float = np.inf
    bad_share: float = 0

    def sizes(self) -> list[int]:
        """Those at which it knows its own level at p = 1 / (5 n)."""
        return [n for n in SAMPLES if self.size >= 15 * n]

    def draw(self, n: int) -> Array:
        rng = np.random.default_rng([n, zlib.crc32(self.name.encode())])
        chances, bad = 1 - rng.random((2, SAMPLES[n], n))
        far = 4 * self.isf(1e-4) * (bad / max(self.bad_share, 1e-300)).clip(max=1) ** -2
        return np.where(bad < self.bad_share, far, self.isf(chances))


HEAVY = [
    Population("Pareto(2)", stats.pareto(2).isf, 1 / 2),
    Population("Pareto(1.2)", stats.pareto(1.2).isf, 1 / 1.2),
    Population("Frechet(2)", stats.invweibull(2).isf, 1 / 2),
    Population("Burr(1, 2)", stats.burr12(1, 2).isf, 1 / 2),
    Population("log-logistic(3)", stats.fisk(3).isf, 1 / 3),
    Population("inverse gamma(3)", stats.invgamma(3).isf, 1 / 3),
    Population("Student(3)", stats.t(3).isf, 1 / 3),
    Population("Student(1.5)", stats.t(1.5).isf, 2 / 3),
    Population("half Cauchy", stats.halfcauchy.isf, 1, True),
    Population("log-gamma", lambda p: np.exp(stats.gamma.isf(p, 2) / 3), 1 / 3, True),
    Population("F(5, 6)", stats.f(5, 6).isf, 1 / 3, True),
    Population("Dagum(2.5, 0.5)", stats.burr(2.5, 0.5).isf, 0.4, True),
    Population("Student(5)", stats.t(5).isf, 1 / 5, True),
    Population("Pareto(2) + 3", stats.pareto(2, 3).isf, 1 / 2, True),
]
SPOILED = [
    Population("Frechet(2), spoiled", stats.invweibull(2).isf, 1 / 2, bad_share=0.005),
    Population("Student(3), spoiled", stats.t(3).isf, 1 / 3, bad_share=0.002),
    Population("Dagum(2.5, 0.5), spoiled", stats.burr(2.5, 0.5).isf, 0.4, True, bad_share=0.01),
]
LIGHT = [
    Population("normal", stats.norm.isf, 0),
    Population("gamma(4)", stats.gamma(4).isf, 0),
    Population("gamma(0.25)", stats.gamma(0.25).isf, 0),
    Population("Weibull(2)", stats.weibull_min(2).isf, 0),
    Population("Weibull(0.7)", stats.weibull_min(0.7).isf, 0),
    Population("logistic", stats.logistic.isf, 0, True),
    Population("Gumbel(3)", stats.gumbel_r(3).isf, 0, True),
    Population("normal(6)", stats.norm(6).isf, 0, True),
]
CUT = [
    Population("Pareto(2), cut at 1%", cut(stats.pareto(2), 0.99), 1 / 2),
    Population("Pareto(1), cut at 10%", cut(stats.pareto(1), 0.9), 1),
    Population("Burr(1, 2), cut at 1%", cut(stats.burr12(1, 2), 0.99), 1 / 2),
    Population("Student(3), cut at 0.2%", cut(stats.t(3), 0.998), 1 / 3),
    Population("Frechet(1.5), cut at 3%", cut(stats.invweibull(1.5), 0.97), 2 / 3, True),
    Population("log-logistic(2), cut at 0.5%", cut(stats.fisk(2), 0.995), 1 / 2, True),
]
HEAVY_COLUMNS = (
    *("french-motor-claims-2", "french-fire-claims", "us-city-sizes", "ibm-daily-losses"),
    *("meps-health-spending", "slashdot-in-degrees", "norwegian-fire-claims"),
    *("soa-medical-claims", "bitcoin-hourly-losses", "ripple-minute-losses", "tweets-aapl"),
)
LIGHT_COLUMNS = (
    *("oxford-rain", "delfzijl-hourly-level", "mast-gusts", "lowestoft-skew-surge"),
    *("england-rain", "chicago-wind", "wave-heights-pacific", "waves-gulf"),
)


def of_column(name: str, column: Array) -> Population:
    x = np.sort(column)[::-1]

    def isf(p: Any) -> Any:
        return x[np.minimum(np.multiply(p, x.size).astype(int), x.size - 1)]

    return Population(name, isf, held_out=name in real_columns.HELD_OUT, size=x.size)


def tasks(columns: dict[str, Array]) -> Iterator[tuple[Population, list[str]]]:
    """Each population, with the methods that are made for it. There may be no columns."""
    heavy, light = (
        [of_column(name, columns[name]) for name in names if name in columns]
        for names in (HEAVY_COLUMNS, LIGHT_COLUMNS)
    )
    general = ["ratio-erm", "gpd", "moment"]
    for populations, methods in (
        (HEAVY + heavy, ["epd", "erm", "dual", "hill"]),
        (LIGHT + light, ["weibull"]),
    ):
        for i, one in enumerate(populations):
            yield one, methods + general * (i % 2 == 0)
    yield from ((one, ["epd"]) for one in SPOILED)
    yield from ((one, ["truncated"]) for one in CUT)
