"""Fits the constants of the prior for yearly maxima and of pooling, and writes them into
cpp/src/pooling/tuning.hpp. It sees five of the eight collections."""

from __future__ import annotations

import argparse
import re
from pathlib import Path

import numpy as np
from scipy import optimize

import real_maxima
import tailwise as tw
from real_maxima import LENGTHS, P, Split
from scenarios import Array
from tailwise._calls.job import Job

HEADER = Path(__file__).parent.parent / "cpp/src/pooling/tuning.hpp"
# Each constant's start and first step, in the header's order.
ALONE = {"shape": (0.1, 0.03), "shape_spread": (0.15, 0.03), "lift": (2, 1)}
POOLED = {"pooled_lift": (2, 1.5), "pooled_tilt": (2, 3), "pooled_margin": (0.5, 0.5)}
# The least loss lets the level be passed rather often. This holds that down, alone and pooled.
MOST_PASSED = {False: 1.3, True: 1.15}
FITS = 4000


def figures(cases: list[list[Split]], constants: Array, pool: bool) -> Array:
    job = Job(tw.GEV(prior=True), (None,) * 5, None, False, pool)

    def levels(split: Split) -> Array:
        many = job.of_array(split.fitted, {})
        many.tune(np.r_[constants[:-1], abs(constants[-1])].tolist())
        return many.fit(None, None).answer(0, np.array([P]), None)

    return np.mean([real_maxima.judged(case, list(map(levels, case))) for case in cases], axis=0)


def tuned(cases: list[list[Split]], constants: Array, pool: bool) -> Array:
    own = slice(len(ALONE), None) if pool else slice(len(ALONE))

    def cost(values: Array) -> float:
        constants[own] = values
        loss, passed, _ = figures(cases, constants, pool)
        return float(loss + 0.1 * max(passed - MOST_PASSED[pool], 0))

    start, steps = np.array(list((POOLED if pool else ALONE).values())).T
    simplex = np.vstack([start, start + np.diag(steps)])
    options = {"initial_simplex": simplex, "maxfev": 70}
    constants[own] = optimize.minimize(cost, start, method="Nelder-Mead", options=options).x
    print("loss, passed, failed or wild:", figures(cases, constants, pool), flush=True)
    return np.r_[constants[:-1], abs(constants[-1])]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    data = real_maxima.load(parser.parse_args().folder)
    names = [name for name in data if name not in real_maxima.HELD_OUT]
    # Other splits than the scoreboard's.
    cases = [
        list(real_maxima.splits(f"{name}, tuning", data[name], n, FITS))
        for name in names
        for n in LENGTHS
    ]
    constants = np.array([start for start, _ in (ALONE | POOLED).values()], float)
    constants = tuned(cases, tuned(cases, constants, False), True)
    text = HEADER.read_text(encoding="utf-8")
    for name, value in zip(ALONE | POOLED, constants, strict=True):
        text = re.sub(rf"(double {name} = )[^;]*", rf"\g<1>{value:.3g}", text)
        print(f"{name} = {value:.3g}")
    HEADER.write_text(text, encoding="utf-8")


if __name__ == "__main__":
    main()
