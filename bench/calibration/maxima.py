"""Fits the prior for yearly maxima to five of the eight collections, and writes it into
cpp/src/models/parametric/tuning.hpp."""

from __future__ import annotations

import argparse
import re
from pathlib import Path

import numpy as np
from scipy import optimize

import tailwise as tw
from bench.support import real_maxima
from bench.support.real_maxima import LENGTHS, P, Split
from bench.support.scenarios import Array
from tailwise._calls.job import Job

HEADER = Path(__file__).parents[2] / "cpp/src/models/parametric/tuning.hpp"
# Each constant's start and first step, in the header's order.
CONSTANTS = {"shape": (0.1, 0.03), "shape_spread": (0.15, 0.03), "lift": (2, 1)}
# The least loss lets the level be passed rather often in 100 years. This holds that down.
MOST_PASSED = 1.35
FITS = 6000


def figures(cases: list[list[Split]], constants: Array) -> Array:
    job = Job(tw.GEV(prior=True), (None,) * 5, None, False)

    def levels(split: Split) -> Array:
        many = job.of_array(split.fitted, {})
        many.tune(constants.tolist())
        return many.fit(None, None).answer(0, np.array([P]), None)

    return np.mean([real_maxima.judged(case, list(map(levels, case))) for case in cases], axis=0)


def tuned(cases: list[list[Split]]) -> Array:
    def cost(constants: Array) -> float:
        loss, passed, _ = figures(cases, constants)
        return float(loss + 0.1 * max(passed - MOST_PASSED, 0))

    start, steps = np.array(list(CONSTANTS.values())).T
    options = {"initial_simplex": np.vstack([start, start + np.diag(steps)]), "maxfev": 80}
    return optimize.minimize(cost, start, method="Nelder-Mead", options=options).x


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
    constants = tuned(cases)
    print("loss, passed, failed or wild:", figures(cases, constants))
    text = HEADER.read_text(encoding="utf-8")
    for name, value in zip(CONSTANTS, constants, strict=True):
        text = re.sub(rf"(double {name} = )[^;]*", rf"\g<1>{value:.3g}", text)
        print(f"{name} = {value:.3g}")
    HEADER.write_text(text, encoding="utf-8")


if __name__ == "__main__":
    main()
