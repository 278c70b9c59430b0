"""Holds a change of the code to the answers that it gave before.

    same_answers.py record FILE     before the change
    same_answers.py compare FILE    after it: makes every call again
    same_answers.py reopen FILE     after it: opens what was pickled before

The calls are every method with every pair of features, through every entry. Numbers must agree to
1e-7, and words exactly. A call that was refused must be refused still, in whatever words.
"""

from __future__ import annotations

import itertools
import pickle
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import tailwise as tw

N = 600
METHODS = [
    *(tw.Auto(), tw.Hill(), tw.Moment(), tw.GPD(), tw.GPD(alpha=0.3), tw.GPD(lmoments=True)),
    *(tw.EPD(), tw.GEV(), tw.GEV(prior=True), tw.GEV(alpha=0.2), tw.GEV(lmoments=True)),
]
# These go with one feature at a time.
OTHERS = [
    *(tw.Auto("keep"), tw.GPD(alpha="auto"), tw.ERM(rho="estimate"), tw.RatioERM(), tw.Kernel()),
    *(tw.DualDivergence(), tw.WeibullTail(), tw.WeibullTail(False), tw.TruncatedPareto(2)),
    *(tw.Pickands(), tw.GeneralizedHill(), tw.GEV(gamma=0)),
]
FEATURES = (
    *("lower", "dates", "storms", "censored", "thresholds", "floor", "counts", "keep", "maxima"),
    *("largest", "k", "threshold", "rule", "target", "bound", "location", "scale", "history"),
    *("volatility", "errors", "cap"),
)


def job(has: set[str], seed: int = 0) -> tuple[tw.Sample, dict[str, Any]]:
    rng = np.random.default_rng(seed)
    x = 10 + rng.exponential(size=N) ** -0.25
    if "storms" in has:
        x = np.maximum(x, 10 + 0.9 * (np.roll(x, 1) - 10))
    x[[50, 400]] *= 40 if "errors" in has else 1
    x = np.minimum(x, np.sort(x)[-12]) if "cap" in has else x
    sign = -1 if "lower" in has else 1
    dated = has & {"dates", "storms", "maxima", "largest"}
    columns = {
        "censored": ("censored", rng.uniform(size=N) < 0.1),
        "floor": ("reported_above", np.full(N, x.min())),
        "thresholds": ("reported_above", np.where((x > 11) & (np.arange(N) % 2 == 0), 11, 10)),
        "counts": ("counts", rng.integers(1, 3, N)),
        "keep": ("keep", 300),
    }
    sample = tw.Sample(
        pd.Series(sign * x, pd.date_range("1970", periods=N, freq="MS")) if dated else sign * x,
        tail="lower" if sign < 0 else "upper",
        **dict(column for name, column in columns.items() if name in has),
    )
    if has & {"maxima", "largest"}:
        sample = tw.block_maxima(sample, r=2 if "largest" in has else 1)
    size = 50 if has & {"maxima", "largest"} else N
    trend = {"t": np.linspace(0, 1, size)}
    options = {
        "k": ("k", size // 4),
        "rule": ("k", "amse"),
        "threshold": ("threshold", sign * (1.0 if "volatility" in has else 0) + sign * 11.2),
        "target": ("target", 1e-4),
        "bound": ("bound", sign * 30.0),
        "history": ("history", tw.History(80, sign * 14.0, [sign * 16.0])),
        "volatility": ("volatility", "garch"),
    }
    given = dict(option for name, option in options.items() if name in has)
    if roles := has & {"location", "scale"}:
        given["covariates"] = dict.fromkeys(roles, trend)
    return sample, given


def attempt(work: Callable[[], Any]) -> Any:
    try:
        return work()
    except (tw.DataError, TypeError):
        return "refused"
    except tw.FitError as error:
        return f"failed: {error.status}"


def of_fit(fit: tw.Fit, deep: bool = True) -> dict[str, Any]:
    if any("." in name for name in fit.params):
        fit = fit.given(t=0.5)
    asked: dict[str, Callable[[], Any]] = {
        "estimate": lambda: [fit.k, fit.n, fit.threshold, fit.endpoint, *fit.params.values()],
        "errors": lambda: [*fit.stderr.values(), fit.log_likelihood],
        "levels": lambda: [*fit.isf([0.3, 1e-2, 1e-4]), fit.expected_shortfall(0.99)],
        "chance": lambda: fit.sf(fit.isf(0.02)),
        "years": lambda: fit.return_level(50),
        "apart": lambda: [*fit.outliers, -1, *fit.suspects, fit.weights.sum()],
        "explanation": lambda: fit.explanation,
        "notes": lambda: " | ".join(sorted(fit.notes)),
        "interval": lambda: [*(ci := fit.confidence()).isf(1e-3), *ci.endpoint],
        "parameters": lambda: list(fit.confidence().params.values()),
    }
    if deep:
        asked |= {
            kind: lambda kind=kind: fit.confidence(kind=kind, draws=40, rng=1).isf(1e-3)
            for kind in ("bootstrap", "block", "profile")
        }
        asked |= {
            "draws": lambda: fit.rvs(5, rng=1),
            "influence": lambda: np.vstack([(own := fit.influence()).points, *own.params.values()])[
                :, ::50
            ],
            "trusting": lambda: of_fit(fit.trusting(), False),
            "yearly": lambda: of_fit(fit.yearly(), False),
        }
    return {name: attempt(work) for name, work in asked.items()}


def answers(made: Any) -> Any:
    if isinstance(made, tw.Fit):
        return of_fit(made)
    if isinstance(made, tw.Backtest):
        tests = [made.rate_pvalue, made.independence_pvalue, made.shortfall_pvalue]
        return {"levels": made.levels[::37], "tests": tests, "notes": " | ".join(made.notes)}
    if isinstance(made, tw.Monitor):
        return {"level": made.level, "fit": attempt(lambda: of_fit(made.fit(), False))}
    if isinstance(made, (tw.Batch, tw.Path)):
        last = made.k[-1] if isinstance(made, tw.Path) else made.labels[-1]
        return {
            "estimates": [*made.gamma, *made.threshold, *made.k],
            "levels": attempt(lambda: made.isf(1e-3)),
            "last": attempt(lambda: of_fit(made.at(last), False)),
        }
    return made


def watched(sample: tw.Sample, method: Any, **options: Any) -> tw.Monitor:
    monitor = tw.Monitor(method, p=0.01, window=400, step=200, tail=sample.tail, **options)
    monitor.update(sample._core.values())
    return monitor


def through(entry: str, method: Any, has: set[str]) -> Any:
    sample, options = job(has)
    if entry == "fit":
        return tw.fit(sample, method, **options)
    if entry == "path":
        return tw.path(sample, method, **{**options, "k": [20, 40]})
    if entry == "monitor":
        return watched(sample, method, **options)
    if entry in ("rolling", "backtest"):
        moving = {"window": sample.n * 2 // 3, "step": sample.n // 7}
        return getattr(tw, entry)(sample, method, **moving, **options)
    series = [sample, job(has, 1)[0], job(has, 2)[0]]
    return tw.fit_many(series, method, pool=entry == "pool", **options)


def calls() -> Iterator[tuple[str, Any, set[str]]]:
    alone = [set(), *({name} for name in FEATURES)]
    pairs = list(map(set, itertools.combinations(FEATURES, 2)))
    pairs += [{name, role, "k"} for name in FEATURES for role in ("location", "scale")]
    for method, has in itertools.product(METHODS + OTHERS, alone):
        for entry in ("fit", "path", "batch", "pool", "rolling", "backtest", "monitor"):
            yield entry, method, has
    for i, (method, has) in enumerate(itertools.product(METHODS, pairs)):
        yield "fit", method, has
        yield ("pool", "rolling", "backtest", "batch", "path")[i % 5], method, has


def differences(then: Any, now: Any, where: str) -> Iterator[str]:
    if isinstance(then, dict) and isinstance(now, dict):
        for name in then:
            yield from differences(then[name], now[name], f"{where} {name}")
        return
    if isinstance(then, (str, dict)) or isinstance(now, (str, dict)):
        same = isinstance(then, str) and isinstance(now, str) and then == now
    else:
        same = np.shape(then) == np.shape(now) and np.allclose(now, then, 1e-7, 1e-12, True)
    if not same:
        shown = ("answered" if isinstance(one, dict) else one for one in (then, now))
        yield "{}: {} -> {}".format(where, *shown).replace("\n", "")


def main(mode: str, file: Path) -> None:
    record = {} if mode == "record" else pickle.loads(file.read_bytes())
    count = 0
    for entry, method, has in calls():
        name = f"{entry} {method} {sorted(has)}"
        if mode == "reopen":
            made = pickle.loads(record[name][0])
        else:
            made = attempt(lambda: through(entry, method, has))  # noqa: B023
        if mode == "record":
            record[name] = pickle.dumps(made), answers(made)
            continue
        for line in differences(record[name][1], answers(made), name):
            count += 1
            print(line)
    if mode == "record":
        file.write_bytes(pickle.dumps(record))
    answered = sum(not isinstance(found, str) for _, found in record.values())
    print(f"{len(record):,} calls, of which {answered:,} had answers. Differences: {count}.")
    sys.exit(count > 0)


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]))
