"""Checks that a million fits, with their failures, leave memory where it was."""

from __future__ import annotations

import contextlib

import numpy as np

import tailwise as tw
from bench.support.measure import status_bytes

METHODS = [tw.Hill(), tw.Moment(), tw.GPD(), tw.EPD(), tw.ERM(), tw.RatioERM(), tw.DualDivergence()]
METHODS += [tw.WeibullTail(), tw.TruncatedPareto()]


def fit_repeatedly(count: int) -> int:
    rng = np.random.default_rng(0)
    for i in range(count):
        x = rng.pareto(2, 100) + 1
        with contextlib.suppress(tw.FitError, tw.DataError):
            fit = tw.fit(x, METHODS[i % len(METHODS)] if i % 200 else "auto", k=i % 101)
            fit.isf(1e-3)
            if i % 100 == 1:
                str(fit), tw.path(x, "hill"), tw.fit_many(x.reshape(2, 50), "gpd", k=20)
    return status_bytes("VmRSS")


if __name__ == "__main__":
    before, after = fit_repeatedly(20_000), fit_repeatedly(1_000_000)
    print(f"A million fits added {(after - before) / 1e3:.0f} kB to {before / 1e6:.0f} MB.")
    raise SystemExit(int(after - before > 1e6))
