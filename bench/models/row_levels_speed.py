"""The time and memory of a fit to ten covariates, with levels for new rows, beside LightGBM."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import tailwise as tw
from bench.support.measure import (
    Row,
    best,
    in_new_process,
    in_turns,
    peak_growth,
    report,
    status_bytes,
    within,
)

P = 0.001
# The logarithm of the scale. The more there is to find, the more trees are grown.
EFFECTS: dict[str, Callable[[pd.DataFrame], Any]] = {
    "two matter": lambda x: 0.7 * x[0] + x[1] ** 2,
    "all matter": lambda x: (
        x[0] + x[1] ** 2 + x[2] * x[3] + (x[4] > 0) + 0.3 * x.iloc[:, 5:].sum(axis=1)
    ),
}


def data(effect: str, size: int, new: int) -> tuple[Any, pd.DataFrame, pd.DataFrame]:
    rng = np.random.default_rng(0)
    known, fresh = (pd.DataFrame(rng.uniform(-1, 1, (n, 10))) for n in (size, new))
    return np.exp(EFFECTS[effect](known)) * (1 + rng.pareto(3, size)), known, fresh


def ours(values: Any, known: pd.DataFrame, new: pd.DataFrame) -> Any:
    return tw.fit(values, covariates=known, threads=1).given(new, threads=1).isf(P)


def theirs(values: Any, known: pd.DataFrame, new: pd.DataFrame) -> Any:
    import lightgbm  # its memory must not count as ours

    settings = {"objective": "quantile", "alpha": 1 - P, "verbose": -1, "num_threads": 1}
    model = lightgbm.train(settings, lightgbm.Dataset(known.to_numpy(), values))
    return model.predict(new.to_numpy(), num_threads=1)


def memory(size: int, new: int) -> tuple[int, int]:
    """How far the work raises it, and the peak of the whole process."""
    work = partial(ours, *data("all matter", size, new))
    return peak_growth(work), status_bytes("VmHWM")


def rows() -> Iterator[Row]:
    for effect in EFFECTS:
        given = data(effect, 5000, 50_000)
        own, other = in_turns([partial(ours, *given), partial(theirs, *given)], 3)
        yield within("beside LightGBM", f"5,000 rows, levels for 50,000; {effect}", own, other, 0.5)
        more = best(partial(ours, *data(effect, 50_000, 500_000)), 3)[0]
        yield within("time as rows grow", f"ten times the rows; {effect}", more, own, 15)
    small, large, million = (
        np.array(in_new_process("bench.models.row_levels_speed", f"memory{sizes}")) / 1e6
        for sizes in ((5000, 50_000), (50_000, 500_000), (10**6, 50_000))
    )
    for what, own, other, limit in (
        ("ten times the rows", large[0], small[0], 15),
        ("the whole process, for a million rows", million[1], 1000, 1),
    ):
        yield Row("memory", what, f"{own:.0f} MB", f"{other:.0f} MB", own / other, limit, False)
    work = partial(ours, *data("all matter", 10**6, 50_000))
    yield within("time as rows grow", "a million rows, beside 50,000", best(work, 1)[0], more, None)


if __name__ == "__main__":
    raise SystemExit(0 if report(rows()) else 1)
