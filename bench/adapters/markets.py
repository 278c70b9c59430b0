"""The volatility filter: its levels on real markets, the coverage of its intervals, and the size
and power of the test of shortfalls. Prints Markdown."""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats
from tabulate import tabulate

import tailwise as tw
from bench.support.scenarios import Array

P, WINDOW, SAMPLES = 0.01, 1000, 600
FITS: dict[str, dict[str, Any]] = {
    "automatic, filtered": {"volatility": "garch"},
    "GPD, filtered": {"method": "gpd", "k": 100, "volatility": "garch"},
    "automatic": {},
}


def quantile_loss(check: tw.Backtest) -> float:
    return float(np.nanmean((check.exceeded - P) * (check.values - check.levels)))


def on_markets(folder: Path) -> bool:
    rows = []
    for file in sorted(folder.glob("series/*-daily-losses.csv.gz")):
        losses = pd.read_csv(file, index_col="time", parse_dates=True).value
        checks = {
            name: tw.backtest(losses, p=P, window=WINDOW, **how) for name, how in FITS.items()
        }
        peer = quantile_loss(checks["GPD, filtered"])
        for name, check in checks.items():
            figures = check.observed / check.tested, quantile_loss(check) / peer, check.most_in_250
            rows.append([name, file.name.partition("-daily")[0], *figures, check.shortfall_pvalue])
    table = pd.DataFrame(rows, columns=["fit", "market", "passed", "loss", "in 250", "shortfall p"])
    means = table.groupby("fit").agg({"passed": "mean", "loss": "mean", "in 250": "max"})
    for one in (table.set_index("fit"), means):
        print(tabulate(one, "keys", "github", floatfmt=".4g"), end="\n\n")
    passed, loss, _ = means.loc["automatic, filtered"]
    return bool(0.008 <= passed <= 0.0125 and loss <= 1.01)


def garch(shocks: Array, alpha: float = 0.08, beta: float = 0.9) -> tuple[Array, Array]:
    """A series in each row, and the volatility of the value after each one's last."""
    values, variance = np.empty_like(shocks), np.ones(len(shocks))
    for t in range(shocks.shape[1]):
        values[:, t] = np.sqrt(variance) * shocks[:, t]
        variance = 1 - alpha - beta + alpha * values[:, t] ** 2 + beta * variance
    return values, np.sqrt(variance)


def coverage() -> Iterator[list[Any]]:
    for freedom in (4, 8, 1000):
        law = stats.t(freedom, scale=np.sqrt(1 - 2 / freedom))
        x, volatility = garch(law.rvs((SAMPLES, WINDOW), random_state=freedom))
        for name, how in list(FITS.items())[:2]:
            low, high = tw.fit_many(x, **how).confidence().isf(P)
            truth = volatility * law.isf(P)
            yield [name, f"t({freedom})", np.mean((low < truth) & (truth < high))]


def shortfall_tests() -> Iterator[list[Any]]:
    """The share of backtests that reject at 5%. The risk grows once the first window is over."""
    law = stats.t(5, scale=np.sqrt(0.6))
    for days in (250, 2000):
        shocks = law.rvs((SAMPLES, 5 * WINDOW + days), random_state=days)
        short, later = shocks[:, 4 * WINDOW :], np.arange(shocks.shape[1]) >= 5 * WINDOW
        beyond = later & (shocks > law.isf(0.025))
        once = {"method": "gpd", "k": 500, "window": 5 * WINDOW, "step": days}
        moving = {"window": WINDOW, "step": 50}
        cases: dict[str, tuple[Array, dict[str, Any]]] = {
            "right: independent, one long fit": (shocks, once),
            "right: independent, automatic": (short, moving),
            "right: GARCH, automatic with the filter": (
                garch(short)[0],
                moving | FITS["automatic, filtered"],
            ),
            "right: GARCH, GPD with the filter": (garch(short)[0], moving | FITS["GPD, filtered"]),
            "wrong: the scale grows by 30%": (shocks * (1 + 0.3 * later), once),
            "wrong: the excesses alone double": (shocks + beyond * (shocks - law.isf(0.025)), once),
        }
        for name, (x, how) in cases.items():
            checks = [tw.backtest(row, p=0.025, **how) for row in x]
            tests = np.array([(check.shortfall_pvalue, check.rate_pvalue) for check in checks])
            yield [name, days, *(tests < 0.05).mean(axis=0)]


def main() -> bool:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?", help="without it, only the simulations")
    folder = parser.parse_args().folder
    holds = folder is None or on_markets(folder)
    print(tabulate(coverage(), ["fit", "shocks", "coverage"], "github", floatfmt=".3f"), end="\n\n")
    header = ["model", "days", "shortfall test", "Kupiec"]
    print(tabulate(shortfall_tests(), header, "github", floatfmt=".3f"))
    return holds


if __name__ == "__main__":
    raise SystemExit(0 if main() else 1)
