"""How often a monitor raises alarms on streams drawn from real columns, beside libspot.

Usage: python -m bench.results.monitor_rates FOLDER

A stream's values are drawn at random from a column, so the column says exactly how often an
ordinary value passes each level that the monitor held. The rate is the mean of that over time.
"""

from __future__ import annotations

import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import libspot
import numpy as np
import pandas as pd
from tabulate import tabulate

import tailwise as tw
from bench.support import real_columns
from bench.support.scenarios import Array

P, WINDOW, STEP, WINDOWS = 2e-4, 20_000, 1000, 20
SPIKE_SHARE = 1 / 500

Levels = Callable[[Array], Array]
Spoil = Callable[[Array, Array, np.random.Generator], Array]


def rate_at(column: Array, levels: Array) -> Array:
    """The column is sorted. Nothing passes a level of NaN."""
    return 1 - np.searchsorted(column, levels, "right") / column.size


def has_such_a_level(column: Array) -> bool:
    rates = rate_at(column, np.unique(column))
    return bool(((rates >= P / 2) & (rates <= 2 * P)).any())


def by_monitor(stream: Array) -> Array:
    """The level after each step."""
    monitor, levels = tw.Monitor(p=P, window=WINDOW, step=STEP), []
    for part in stream.reshape(-1, STEP):
        monitor.update(part)
        levels.append(monitor.level)
    return np.array(levels)


def by_libspot(stream: Array) -> Array:
    spot, levels = libspot.Spot(P), [np.nan] * (WINDOW // STEP)
    try:
        spot.fit(stream[:WINDOW])
    except RuntimeError:
        return np.full(stream.size // STEP, np.nan)
    for part in stream[WINDOW:].reshape(-1, STEP).tolist():
        for value in part:
            spot.step(value)
        levels.append(spot.anomaly_threshold)
    return np.array(levels)


def beyond(least: float, most: float) -> Spoil:
    """Spikes so many times as far from the median as the column's largest value."""

    def spikes(column: Array, values: Array, rng: np.random.Generator) -> Array:
        middle = column[column.size // 2]
        factors = np.exp(rng.uniform(np.log(least), np.log(most), values.size))
        return middle + (column[-1] - middle) * factors

    return spikes


def steady(levels_of: Levels, column: Array, spoil: Spoil | None) -> float:
    rng = np.random.default_rng(0)
    stream = rng.choice(column, WINDOWS * WINDOW)
    if spoil:
        spiked = rng.random(stream.size) < SPIKE_SHARE
        stream[spiked] = spoil(column, stream[spiked], rng)
    return float(rate_at(column, levels_of(stream)[WINDOW // STEP :]).mean() / P)


def after_shift(levels_of: Levels, column: Array, factor: float) -> float:
    """Over the half window that begins a window and a half after the shift, in twelve streams."""
    rng, rates = np.random.default_rng(0), []
    moved = factor * column + np.sign(factor - 1) * (column[-1] - column[0])
    for _ in range(12):
        stream = np.r_[rng.choice(column, WINDOW + 400), rng.choice(moved, 2 * WINDOW + 600)]
        rates.append(rate_at(moved, levels_of(stream)[-WINDOW // STEP // 2 - 1 :]).mean())
    return float(np.mean(rates) / P)


CASES: dict[str, Callable[[Levels, Array], float]] = {
    "clean": lambda by, column: steady(by, column, None),
    "spikes 3 to 6 times the largest": lambda by, column: steady(by, column, beyond(3, 6)),
    "spikes 10 to 20 times": lambda by, column: steady(by, column, beyond(10, 20)),
    "spikes 5 to 1,000 times": lambda by, column: steady(by, column, beyond(5, 1000)),
    "spikes of one value": lambda by, column: steady(by, column, beyond(50, 50)),
    "after a shift up": lambda by, column: after_shift(by, column, 3),
    "after a shift down": lambda by, column: after_shift(by, column, 1 / 3),
}
# Many of these lie among the ordinary values, where nothing tells them apart. It has no target.
HIDDEN = {"values times 1,000": lambda by, column: steady(by, column, lambda _, x, __: 1000 * x)}
WITH_LIBSPOT = ("clean", "after a shift up")  # it takes minutes for each


def is_near(rates: Array) -> Any:
    return (rates >= 0.5) & (rates <= 2)


def in_time_order(folder: Path) -> None:
    """Real series as they came, at a p that they are long enough for."""
    p, rates = 1e-3, []
    for file in sorted((folder / "series").glob("*.csv.gz")):
        values = pd.read_csv(file)["value"].dropna().to_numpy(float)
        window = min(10_000, values.size // 3)
        rates.append(tw.Monitor(p=p, window=window).update(values)[window:].mean() / p)
    print(f"{len(rates)} series in order: median {np.median(rates):.2f} p, most {max(rates):.2f} p")


def main(folder: Path) -> bool:
    every = {name: np.sort(column) for name, column in real_columns.load(folder).items()}
    columns = {name: column for name, column in every.items() if has_such_a_level(column)}
    held_out = np.array([name in real_columns.HELD_OUT for name in columns])
    print(f"{len(columns)} of {len(every)} columns have such a level; {held_out.sum()} held out.")
    table = []
    for name, case in (CASES | HIDDEN).items():
        ours = np.array([case(by_monitor, column) for column in columns.values()])
        near = is_near(ours)
        row = [name, near.mean(), near[held_out].mean(), np.median(ours), None, None]
        if name in WITH_LIBSPOT:
            theirs = np.array([case(by_libspot, column) for column in columns.values()])
            row[-2:] = is_near(theirs).mean(), np.median(theirs)
        table.append([*row, "" if name in HIDDEN else "yes" if near.mean() >= 0.9 else "NO"])
    header = ["stream", "within 2x", "held out", "median / p", "libspot's", "its median", ">= 0.9"]
    print(tabulate(table, header, tablefmt="github", floatfmt=".2f"))
    in_time_order(folder)
    return all(row[-1] != "NO" for row in table)


if __name__ == "__main__":
    raise SystemExit(0 if main(Path(sys.argv[1])) else 1)
