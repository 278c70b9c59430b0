"""The longest that Ctrl-C would wait, in calls that run for a second or more."""

from __future__ import annotations

import pickle
import signal
import time
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pandas as pd

import tailwise as tw
from bench.support.measure import Row, report, shown

N = 10_000_000
PATIENCE = 0.5
ENOUGH = 4  # seconds, after which a call is stopped as Ctrl-C would stop it


def longest_wait(work: Callable[[], Any]) -> tuple[float, float]:
    """And the time of the whole. Python runs a signal's handler only when the library lets it."""
    heard = [time.perf_counter()]

    def hear(*_: Any) -> None:
        heard.append(time.perf_counter())
        if heard[-1] - heard[0] > ENOUGH:
            signal.setitimer(signal.ITIMER_REAL, 0)
            raise KeyboardInterrupt

    signal.signal(signal.SIGALRM, hear)
    signal.setitimer(signal.ITIMER_REAL, 0.01, 0.01)
    try:
        kept = work()  # noqa: F841 (letting it go is no part of the call)
    except KeyboardInterrupt:
        pass
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
    heard.append(time.perf_counter())
    return float(np.diff(heard).max()), heard[-1] - heard[0]


def calls() -> dict[str, Callable[[], Any]]:
    rng = np.random.default_rng(0)
    x, floors = rng.pareto(3, N) + 1, rng.uniform(1, 2, N)
    lifted, marks, part = x * floors, rng.random(N) < 0.2, x[: N // 10]
    minutes = pd.date_range("1970", periods=N, freq="min").to_numpy()
    shuffled = rng.permutation(minutes[: N // 3])
    maxima, trend = rng.gumbel(size=N // 3), {"location": {"t": np.linspace(0, 1, N // 3)}}
    rows, fit = x.reshape(-1, 250), tw.fit(x[:10_000])
    table = np.c_[np.log(part) + rng.normal(size=part.size), rng.random((part.size, 9))]
    by_row = tw.fit(part[:5000], covariates=table[:5000])
    paths = ("hill", "gpd", "epd", "erm", "dual", "ratio-erm", "truncated", "weibull", "kernel")
    deep = ("gpd", "epd", "erm", "ratio-erm", "dual")
    return {
        **{f"a path by {name}": lambda name=name: tw.path(x, name) for name in paths},
        **{f"{name} at a large k": lambda name=name: tw.fit(x, name, k=N // 2) for name in deep},
        "ERM with a joint rho": lambda: tw.fit(x, tw.ERM("auto", "joint"), k=N // 2),
        "the double bootstrap": lambda: tw.fit(x, "hill", k="bootstrap"),
        "a table of covariates": lambda: tw.fit(part, covariates=table),
        "intervals for new rows": lambda: by_row.given(table).confidence().expected_shortfall(0.99),
        "censored values": lambda: tw.fit(x, censored=marks).notes,
        "a censored GPD": lambda: tw.fit(x, "gpd", k=N // 3, censored=marks).confidence().isf(1e-9),
        "reporting thresholds": lambda: tw.fit(lifted, reported_above=floors).notes,
        "the volatility filter": lambda: tw.fit(x, volatility="garch").notes,
        "dates in no order": lambda: tw.fit(x[: N // 3], time=shuffled).return_level(100),
        "declustering": lambda: tw.decluster(tw.Sample(x[: N // 3], time=shuffled), threshold=1.1),
        "block maxima": lambda: tw.block_maxima(tw.Sample(x, time=minutes)),
        "a GEV": lambda: tw.fit(maxima, "gev").confidence().isf(1e-3),
        "a GEV with a trend": lambda: tw.fit(maxima, "gev", covariates=trend),
        "a GEV with its prior": lambda: tw.fit(maxima, tw.GEV(prior=True)),
        "a batch": lambda: tw.fit_many(rows).confidence().isf(1e-4),
        "a batch of long series": lambda: tw.fit_many(x.reshape(2, -1), "ratio-erm", k=N // 3),
        "a pool": lambda: tw.fit_many(x.reshape(-1, 40)[:100_000], tw.GEV(prior=True), pool=True),
        "moving windows": lambda: tw.rolling(part, "gpd", window=1000, k=100).isf(1e-3),
        "a backtest": lambda: tw.backtest(part, window=1000, volatility="garch"),
        "a bootstrap": lambda: fit.confidence(kind="bootstrap", draws=10**6),
        "a monitor": lambda: tw.Monitor(p=1e-4, window=10**4).update(x),
        "many levels": lambda: fit.isf(0.1 / x),
        "many intervals": lambda: fit.confidence().isf(0.1 / x),
        "many draws": lambda: fit.rvs(2 * N, rng=0),
        "saving and loading": lambda: pickle.loads(pickle.dumps(tw.Sample(x))),
    }


def rows() -> Iterator[Row]:
    for name, work in calls().items():
        wait, whole = longest_wait(work)
        what = f"{name}, of {shown(whole)}"
        limit = 1 if whole >= 1 else None
        yield Row("Ctrl-C", what, shown(wait), shown(PATIENCE), wait / PATIENCE, limit, False)


if __name__ == "__main__":
    raise SystemExit(0 if report(rows()) else 1)
