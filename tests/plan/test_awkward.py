"""Every public call, on awkward numbers, ends in a valid answer or a documented error."""

import contextlib
import json
import pickle

import numpy as np

import tailwise as tw
from common import METHODS, seeds

SPECIAL = [0.0, -0.0, 5e-324, 1e-310, 1e-300, 1e-150, 1.0, 1 + 2e-16, 2.0, 1e150, 1e308, 1.79e308]
EXTREME_METHODS = [
    tw.Auto(), tw.Auto(), tw.Auto(), tw.EPD(100, -20), tw.ERM(1e-12, -0.01), tw.GPD("auto"),
    tw.DualDivergence(1e300), tw.DualDivergence(-50, 1e-300), tw.TruncatedPareto(10**9),
    tw.TruncatedPareto(1, False), tw.RatioERM(20), tw.ERM("auto", "joint"),
]  # fmt: skip


def awkward(rng):
    n = rng.choice([0, 1, 2, 5, 6, 21, 60, 300, 300, 5000])
    x = [
        lambda: rng.pareto(rng.choice([0.02, 1, 50]), n),
        lambda: rng.choice(SPECIAL, n) * rng.choice([1, 1, -1], n),
        lambda: rng.choice(rng.choice(SPECIAL, 2), n),
        lambda: np.round(rng.exponential(rng.choice([0.5, 5]), n)),
        lambda: 1 + 2.2e-16 * rng.integers(0, 50, n),
        lambda: 5e-324 * np.round(1000 * rng.pareto(2, n)),
        lambda: 1.79e308 * rng.uniform(rng.choice([-1, 0]), 1, n),
        lambda: 10.0 ** rng.uniform(-320, 308, n),
        lambda: rng.normal(size=n),
        lambda: np.arange(n, dtype=float),
    ][rng.integers(10)]()
    if n and rng.random() < 0.3:
        x[rng.integers(n, size=rng.integers(1, 4))] = rng.choice([*SPECIAL, np.nan])
    return x


def refusal():
    return contextlib.suppress(tw.DataError, tw.FitError)


def check(fit, rng):
    sign = 1 if fit.sample.tail == "upper" else -1
    assert np.isfinite(fit.gamma)
    assert 0 < fit.k <= fit.n
    assert not np.isnan(fit.endpoint)
    assert np.all((fit.weights >= 0) & (fit.weights <= 1))
    json.dumps(fit.to_dict(), allow_nan=False)
    assert pickle.loads(pickle.dumps(fit)).params == fit.params
    with refusal():
        levels = sign * fit.isf([0.999, 0.3, 0.01, 1e-9, 1e-300])
        assert np.all(levels[1:] >= levels[:-1])
    with refusal():
        chances = fit.sf(sign * np.array([-np.inf, *SPECIAL, np.inf]))
        assert np.all((chances >= 0) & (chances <= 1))
    with refusal():
        assert fit.layer_premium(rng.choice(SPECIAL), rng.choice([*SPECIAL, np.inf])) >= 0
    with refusal():
        assert sign * fit.expected_shortfall(0.999) >= sign * fit.isf(1 - 0.999)
    with refusal():
        ci = fit.confidence(kind=rng.choice(["asymptotic", "bootstrap"]), draws=39)
        for low, high in (ci.gamma, ci.endpoint, ci.isf(1e-4), ci.expected_shortfall(0.9)):
            assert not low > high
    for call in (fit.influence, fit.trusting, fit.__repr__):
        with refusal():
            call()


@seeds(8, 30)
def test_awkward_numbers(seed):
    rng = np.random.default_rng(seed)
    for _ in range(60):
        x, method = awkward(rng), rng.choice([*METHODS, *EXTREME_METHODS])
        common = {"tail": rng.choice(["upper", "upper", "lower"]), "nan_policy": "omit"}
        choice = [
            {}, {}, {"k": max(1, x.size // 2)}, {"k": x.size - 1}, {"k": 2**61}, {"k": 8},
            {"k": rng.choice(["amse", "ks", "bootstrap"]) if x.size < 999 else None},
            {"threshold": rng.choice(SPECIAL)}, {"target": rng.choice([1e-300, 0.5])},
        ][rng.integers(9)]  # fmt: skip
        fit = None
        with refusal():
            fit = tw.fit(x, method, **choice, **common)
        if fit is not None:
            print(method, choice, common, x.size, fit.sample.top(5))  # shown if it fails
            check(fit, rng)
        with refusal():
            path = tw.path(x[:400], method, **common)
            assert np.array_equal(np.isfinite(path.gamma), path.status == "ok")
            assert np.array_equal(np.isnan(path.isf(1e-6)), path.status != "ok")
        with refusal():
            many = tw.fit_many([x, [], x[:2]], method, **choice, **common)
            assert (many.status[0] == "ok") == (fit is not None)
        with refusal():
            assert 0 <= tw.truncation_test(x, 4, **common) <= 1
        with refusal():
            assert 0 < tw.extremal_index(x, **common) <= 1
        with refusal():
            tw.fit(tw.decluster(x, 2, **common), method)
