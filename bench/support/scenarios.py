"""The laws and the kinds of bad rows on which the automatic fit is scored."""

from __future__ import annotations

import zlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import stats

Array = NDArray[np.float64]
Spoiler = Callable[[Array, np.random.Generator], Array]


@dataclass(frozen=True)
class Scenario:
    """A law, and what happens to its draws before anyone sees them."""

    kind: str
    name: str
    isf: Callable[[Any], Any]
    spoil: Spoiler | None = None

    def truth(self, n: int) -> float:
        return float(self.isf(1 / (5 * n)))

    def draw(self, n: int, count: int, seed: int) -> Array:
        rng = np.random.default_rng([seed, n, zlib.crc32(self.name.encode())])
        rows = np.asarray(self.isf(rng.uniform(2.0**-53, 1, (count, n))), dtype=float)
        return np.array([self.spoil(row, rng) for row in rows]) if self.spoil else rows


def cut(law: Any, level: float) -> Callable[[Any], Any]:
    return lambda p: law.isf(1 - level + level * p)


def replaced(share: float, draw: Callable[[np.random.Generator, Array], Any]) -> Spoiler:
    def spoil(x: Array, rng: np.random.Generator) -> Array:
        return np.where(rng.random(x.size) < share, draw(rng, x), x)

    return spoil


def far_pareto(share: float, start: float) -> Spoiler:
    return replaced(share, lambda rng, x: start * (1 - rng.random(x.size)) ** -2.0)


def scaled(share: float, factor: float) -> Spoiler:
    return replaced(share, lambda _, x: factor * x)


def placeholder(share: float, value: float) -> Spoiler:
    return replaced(share, lambda *_: value)


def one_slip(x: Array, _: np.random.Generator) -> Array:
    return np.concatenate([x[:1] * 1000, x[1:]])


def two_digits(x: Array, _: np.random.Generator) -> Array:
    step = 10.0 ** (np.floor(np.log10(x)) - 1)
    return np.asarray(np.round(x / step) * step)


def spliced(p: Any) -> Any:
    """A lognormal body under a Pareto tail that holds the top 10%."""
    body = stats.lognorm(0.5)
    return np.where(p < 0.1, body.isf(0.1) * (p / 0.1) ** -0.4, body.isf(p))


PARETO, FRECHET, BURR = stats.pareto(2), stats.invweibull(2), stats.burr12(1, 2)
FRECHET_FAR, BURR_FAR = 2 * FRECHET.isf(1e-4), 1.2 * BURR.isf(1e-4)

MAIN = [
    Scenario("heavy", "Pareto(2)", PARETO.isf),
    Scenario("heavy", "Frechet(2)", FRECHET.isf),
    Scenario("heavy", "Burr(1,1,2)", BURR.isf),
    Scenario("heavy", "Burr(10,2,1)", stats.burr12(2, 1, scale=10**0.5).isf),
    Scenario("heavy", "log-gamma(2,2)", lambda p: np.exp(stats.gamma(2, scale=0.5).isf(p))),
    Scenario("heavy", "Cauchy", stats.cauchy().isf),
    Scenario("light", "half-normal", stats.halfnorm().isf),
    Scenario("light", "exponential", stats.expon().isf),
    Scenario("light", "Gamma(0.25)", stats.gamma(0.25).isf),
    Scenario("light", "Weibull(2)", stats.weibull_min(2).isf),
    Scenario("light", "lognormal", stats.lognorm(1).isf),
    Scenario("bounded", "Pareto(2) cut at 90%", cut(PARETO, 0.9)),
    Scenario("bounded", "Pareto(2) cut at 99%", cut(PARETO, 0.99)),
    Scenario("bounded", "Burr(1,2,1) cut at 90%", cut(stats.burr12(2, 1), 0.9)),
    Scenario("spoiled", "Frechet, 1% far", FRECHET.isf, far_pareto(0.01, FRECHET_FAR)),
    Scenario("spoiled", "Frechet, 2% far", FRECHET.isf, far_pareto(0.02, FRECHET_FAR)),
    Scenario("spoiled", "Burr, 1% far", BURR.isf, far_pareto(0.01, BURR_FAR)),
    Scenario("spoiled", "Burr, 2% far", BURR.isf, far_pareto(0.02, BURR_FAR)),
    Scenario("spoiled", "Frechet, one x1000", FRECHET.isf, one_slip),
    Scenario("spoiled", "Frechet, 1% x10", FRECHET.isf, scaled(0.01, 10)),
    Scenario("spoiled", "Pareto, 0.5% 99999", PARETO.isf, placeholder(0.005, 99999)),
    Scenario("spoiled", "exponential, 0.5% 99999", stats.expon().isf, placeholder(0.005, 99999)),
    Scenario("coarse", "Frechet, two digits", FRECHET.isf, two_digits),
    Scenario("coarse", "counts, heavy", lambda p: np.floor(3 * PARETO.isf(p))),
    Scenario("coarse", "counts, geometric", stats.geom(0.15).isf),
]

# A second list, so that a rule cannot win by knowing the first.
OTHER = [
    Scenario("heavy", "Student(4)", stats.t(4).isf),
    Scenario("heavy", "GPD(0.25)", stats.genpareto(0.25).isf),
    Scenario("heavy", "inverse gamma(3)", stats.invgamma(3).isf),
    Scenario("heavy", "Pareto(0.8)", stats.pareto(0.8).isf),
    Scenario("heavy", "lognormal under Pareto", spliced),
    Scenario("light", "normal(10,2)", stats.norm(10, 2).isf),
    Scenario("light", "Gamma(4)", stats.gamma(4).isf),
    Scenario("light", "Weibull(0.5)", stats.weibull_min(0.5).isf),
    Scenario("light", "Gumbel", stats.gumbel_r(3).isf),
    Scenario("bounded", "Beta(2,3)", stats.beta(2, 3).isf),
    Scenario("bounded", "lognormal cut at 98%", cut(stats.lognorm(1), 0.98)),
    Scenario("spoiled", "lognormal, 1% x100", stats.lognorm(1).isf, scaled(0.01, 100)),
    Scenario("spoiled", "Gamma(4), 1% x10", stats.gamma(4).isf, scaled(0.01, 10)),
    Scenario("spoiled", "Pareto, 1% x10", PARETO.isf, scaled(0.01, 10)),
    Scenario("coarse", "Poisson(20)", stats.poisson(20).isf),
    Scenario("coarse", "lognormal, two digits", stats.lognorm(1).isf, two_digits),
]
