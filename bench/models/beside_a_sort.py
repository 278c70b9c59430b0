"""Times work that reads every one of a million values, on one thread, beside np.sort."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.testing import assert_allclose

import tailwise as tw
from bench.support.measure import Row, in_turns, report, within
from bench.support.scenarios import Array

N = 10**6


def pareto(seed: int) -> Array:
    return np.random.default_rng(seed).pareto(3, N) + 1


def paths() -> Iterator[Row]:
    x = pareto(0)
    for method, ceiling in (("epd", 120), ("gpd", 120), ("erm", 70)):
        path = tw.path(x, method)
        for k in (3001, 77_777, N // 2 + 3, N - 1):
            assert_allclose(path.at(k).gamma, tw.fit(x, method, k=k).gamma, atol=1e-7)
        ours, theirs = in_turns([partial(tw.path, x, method, threads=1), partial(np.sort, x)], 2)
        yield within("a path", f"{method}, every k", ours, theirs, ceiling)


def returns() -> Array:
    variance, found = 1.0, []
    for shock in (np.random.default_rng(0).standard_t(5, N) * 0.6**0.5).tolist():
        found.append(variance**0.5 * shock)
        variance = 0.02 + 0.08 * found[-1] ** 2 + 0.9 * variance
    return np.array(found)


def answer(x: Array, options: dict[str, Any]) -> None:
    fit = tw.fit(x, threads=1, **options)
    low, high = fit.confidence().isf(0.1 / N)
    assert low < fit.isf(0.1 / N) < high


def fits() -> Iterator[Row]:
    x, rng = pareto(0), np.random.default_rng(1)
    few, own = rng.choice([1, 1.2, 1.5, 2], N), rng.uniform(1, 2, N)
    limits, ends = rng.choice([5.0, 10, 50], N), rng.pareto(0.6, N) + 1
    jobs: dict[str, tuple[Array, dict[str, Any], float]] = {
        "four reporting thresholds": (few * x, {"reported_above": few}, 20),
        "a reporting threshold each": (own * x, {"reported_above": own}, 20),
        "censored at three limits": (np.minimum(x, limits), {"censored": x > limits}, 6),
        "censored at random": (np.minimum(x, ends), {"censored": x > ends}, 6),
        "the volatility filter, on returns": (returns(), {"volatility": "garch"}, 12),
        "the volatility filter, on values that have none": (x, {"volatility": "garch"}, 12),
    }
    for name, (values, options, ceiling) in jobs.items():
        ours, theirs = in_turns([partial(answer, values, options), partial(np.sort, values)], 3)
        yield within("one fit", name, ours, theirs, ceiling)


if __name__ == "__main__":
    raise SystemExit(0 if report(itertools.chain(paths(), fits())) else 1)
