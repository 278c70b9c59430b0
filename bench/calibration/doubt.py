"""Fits the rule that says how doubtful the top few values are: a logistic regression that tells
sound samples from the same samples with far values put in.

cpp/src/models/automatic/doubt.cpp applies it.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy import optimize, special

from bench.calibration.cases import Isf, Maker, tabulated
from bench.support import real_columns
from bench.support.scenarios import Array

MOST, REFERENCE, SAMPLES = 4, 30, 120
# The shares of sound real samples in which a value loses some weight, and all that it can.
SOME, ALL = 0.035, 0.02


def terms(tops: Array) -> Array:
    """By sample and by count of values. A row descends, and ends with the median."""
    above = (tops > tops[:, -1:]).sum(axis=1)
    tops, above = tops[above >= 10], above[above >= 10]
    logs = np.log(np.maximum(tops - tops[:, -1:], 1e-300))
    total, rows, found = logs.cumsum(axis=1), np.arange(len(tops)), []
    for count in range(1, MOST + 1):
        end = np.minimum(count + REFERENCE, above * 3 // 4 - 1)
        slope = (total[rows, end - 1] - total[:, count - 1]) / (end - count) - logs[rows, end]
        gap = logs[:, count - 1] - logs[:, count]
        gap += np.minimum(gap, logs[:, count] - logs[:, count + 1]) / 2
        found.append([np.e + 0 * gap, gap + 0.1, count + 0 * gap, np.maximum(slope, 0.02)])
    return np.asarray(np.log(found).transpose(2, 0, 1))


def examples(rng: np.random.Generator, isf: Isf, n: int) -> Iterator[tuple[Array, Array]]:
    """The terms of sound samples, and those at the gap below far values."""
    kept = min(n // 2, 60)
    sums = rng.exponential(size=(SAMPLES, kept)).cumsum(axis=1)
    p = sums / (sums[:, -1:] + rng.gamma(n + 1 - kept, size=(SAMPLES, 1)))
    median = p[:, -1:] + (1 - p[:, -1:]) * rng.beta(n // 2 + 1 - kept, n - n // 2, (SAMPLES, 1))
    tops = isf(np.c_[p, median])
    centre, edge = isf(np.array([0.5, 1 / n]))
    for count, rows in enumerate(np.split(tops, [60, 90, 108]), 1):
        factors = 4 * 75 ** rng.random((len(rows), 1)) * rng.lognormal(0, 0.3, (len(rows), count))
        spoiled = -np.sort(-np.c_[rows[:, :-1], centre + factors * (edge - centre)])
        yield terms(rows), terms(np.c_[spoiled, rows[:, -1]])[:, count - 1]


def fit(columns: dict[str, Array], seed: int) -> Array:
    """Coefficients of a score that is 0 where doubt begins, and 1 where it is complete."""
    make, real, simulated = Maker(seed), [], []
    for name in sorted(columns.keys() - real_columns.HELD_OUT):
        x = np.sort(columns[name])[::-1]
        for n in (50, 100, 200, 400, 1000, 2000, 8000):
            if x.size >= real_columns.FEWEST_BEYOND * n:
                real += examples(make.rng, lambda p, x=x: x[(p * x.size).astype(int)], n)  # type: ignore[misc]
    for _ in range(150):
        simulated += examples(make.rng, tabulated(make.law().isf), int(make.between(40, 1e4)))
    sound, far = (np.concatenate(part) for part in zip(*real, *simulated, strict=True))
    signed = np.r_[-sound.reshape(-1, far.shape[1]), far]
    found = optimize.minimize(
        lambda w: (
            -special.log_expit(signed @ w).mean(),
            -special.expit(-signed @ w) @ signed / len(signed),
        ),
        np.zeros(far.shape[1]),
        jac=True,
    ).x
    worst = (np.concatenate([one for one, _ in real]) @ found).max(axis=1)
    begins, complete = np.quantile(worst, [1 - SOME, 1 - ALL])
    return np.asarray((found - [begins, 0, 0, 0]) / (complete - begins))
