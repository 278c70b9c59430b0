"""How often the automatic interval holds the true level when the top claims are censored."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import stats
from tabulate import tabulate

import tailwise as tw

LAWS = {
    "Pareto(2)": stats.pareto(2),
    "Pareto(1.2)": stats.pareto(1.2),
    "Burr(2, 1)": stats.burr12(2, 1),
    "Burr(1, 2)": stats.burr12(1, 2),
    "lognormal(1)": stats.lognorm(1),
    "lognormal(2)": stats.lognorm(2),
}
# The chances of passing each limit, which are equally common.
LIMITS = {
    "five limits": [0.06, 0.025, 0.01, 0.004, 0.001],
    "three low limits": [0.03, 0.02, 0.01],
    "some unlimited": [0.05, 0.03, 0, 0],
    "one limit": [0.02],
}


def row(law: Any, chances: list[float], n: int, count: int = 400) -> list[float]:
    """A fifth of the top tenth is censored. The level is that of p = 1 / n."""
    rng = np.random.default_rng(n)
    x, limits = law.rvs((count, n), random_state=rng), rng.choice(law.isf(chances), (count, n))
    batch = tw.fit_many(np.minimum(x, limits), censored=x > limits)
    (low, high), truth = batch.confidence().isf(1 / n), law.isf(1 / n)
    errors = np.log(batch.isf(1 / n) / truth)
    held = np.mean((low <= truth) & (truth <= high))
    return [held, np.median(high / low), np.median(errors), np.median(np.abs(errors))]


def main() -> int:
    rows, worst = [], 1.0
    for name, chances in LIMITS.items():
        for n in (500, 5000):
            found = np.array([row(law, chances, n) for law in LAWS.values()])
            worst = min(worst, found[:, 0].min())
            rows.append([name, n, found[:, 0].min(), *found.mean(axis=0)])
    header = ["limits", "n", "least coverage", "mean", "high / low", "log bias", "log error"]
    print(tabulate(rows, header, "github", floatfmt=".2f"))
    return int(worst < 0.9)


if __name__ == "__main__":
    raise SystemExit(main())
