"""Values that differ only by rounding error are tied, and no others are."""

import pickle

import numpy as np
import pandas as pd
import pytest

import tailwise as tw
from common import every_method_and_auto, frechet, pareto, seeds


def rain(n=40_000, wet=0.06, seed=0):
    rng = np.random.default_rng(seed)
    return np.round(rng.gamma(0.6, 9, n) * (rng.random(n) < wet), 1)


def noisy(x, size=1e-14, seed=1):
    rng = np.random.default_rng(seed)
    return x + size * rng.random(x.size) * (rng.random(x.size) < 0.5)


def was_tied(fit):
    return any("rounding error" in remark for remark in fit.sample.remarks)


def outcome(*arguments, **settings):
    try:
        fit = tw.fit(*arguments, **settings)
    except (tw.DataError, tw.FitError) as error:
        return str(error)
    return pytest.approx([fit.k, fit.isf(1e-4), *fit.confidence().isf(1e-4)], 1e-7, nan_ok=True)


@every_method_and_auto
@pytest.mark.parametrize("where", [{}, {"k": 500}, {"k": 3000}, {"threshold": 10.0}], ids=str)
def test_every_method_answers_as_on_the_clean_values(method, where):
    x = rain()
    clean, found = outcome(x, method, **where), outcome(noisy(x), method, **where)
    assert found == (clean if isinstance(clean, str) else clean.expected)


@pytest.mark.parametrize("wet", [0.005, 0.06, 0.6])
@pytest.mark.parametrize("dtype", [np.float64, np.float32])
def test_the_noise_of_a_running_sum(wet, dtype):
    x = rain(8000, wet)
    running = np.cumsum(np.c_[x, -np.r_[0, 0, 0, x[:-3]]].astype(dtype).ravel(), dtype=dtype)[1::2]
    exact = np.round(np.convolve(x, np.ones(3))[: x.size], 1)
    assert np.unique(running).size > np.unique(exact).size
    fit = tw.fit(running)
    assert was_tied(fit)
    assert fit.isf(1e-3) == pytest.approx(tw.fit(exact).isf(1e-3), rel=1e-3)


@pytest.mark.parametrize("n", [2000, 300_000])
def test_a_lower_tail_that_is_all_noise(n):
    x = noisy(noisy(rain(n)), -1e-14, seed=2)
    fit = tw.fit(x, tail="lower", bound=0)
    assert fit.isf(1e-6) == 0


@pytest.mark.parametrize("n", [60, 1000, 1_000_000])
def test_at_any_size(n):
    x = rain(n, 0.2 if n < 100 else 0.06)
    assert outcome(noisy(x)) == outcome(x).expected


def test_a_pile_up_with_noise_is_a_bound():
    fit = tw.fit(noisy(np.minimum(frechet(3000), 5), 1e-13))
    assert fit.isf(1e-6) == 5


def test_every_way_in():
    x = rain()
    y, p = noisy(x), 1e-4
    level = pytest.approx(tw.fit(x).isf(p))
    values, counts = np.unique(y, return_counts=True)
    assert tw.fit(tw.Sample(values, counts=counts)).isf(p) == level
    assert tw.fit_many([y, y]).isf(p)[1] == level
    assert tw.fit(-y, tail="lower").isf(p) == pytest.approx(-level.expected)
    assert pickle.loads(pickle.dumps(tw.fit(y))).isf(p) == level
    dates = pd.date_range("1900", periods=x.size)
    for ask in (
        lambda v: tw.fit(tw.Sample(v, keep=5000)).isf(p),
        lambda v: tw.fit(pd.Series(v, dates)).yearly().return_level(100),
        lambda v: tw.fit(np.minimum(v, 30), censored=x > 30).isf(p),
        lambda v: tw.rolling(v, window=10_000, step=10_000).isf(p),
        lambda v: tw.rolling(v, "gpd", window=10_000, step=10_000, k=300).isf(p),
        lambda v: tw.path(v, "hill").gamma,
        lambda v: tw.extremal_index(v, threshold=0),
        lambda v: tw.truncation_test(v, 500),
    ):
        np.testing.assert_allclose(ask(y), ask(x), rtol=1e-7)
    monitors = [tw.Monitor(p=1e-3, window=20_000) for _ in range(2)]
    assert np.array_equal(monitors[0].update(y), monitors[1].update(x))
    assert monitors[0].level == pytest.approx(monitors[1].level)


def test_it_says_so_and_leaves_the_callers_values_alone():
    y = noisy(rain())
    before, sample = y.copy(), tw.Sample(y)
    assert "None moved by more than 1" in str(tw.fit(sample))
    assert np.array_equal(y, before)
    assert not sample.remarks


@seeds(3, 40)
@pytest.mark.parametrize(
    "make",
    [
        lambda x: x,
        lambda x: x + 1e12,
        lambda x: 1e-200 * x,
        lambda x: x**-40,  # as p-values are
        lambda x: x**25,
        lambda x: x.astype(np.float32),
        lambda x: np.r_[1e-12 * x, [9999] * 50],
        lambda x: np.r_[x, 1e20 * x[:50]],
        lambda x: np.r_[2e-6 * x, 30 + x[:50]].astype(np.float32),
        lambda x: np.r_[x, np.zeros(x.size)],
    ],
)
def test_real_differences_stay(make, seed):
    x = make(pareto(20_000, seed))
    assert not was_tied(tw.fit(x))
    assert not was_tied(tw.fit(-x, tail="lower", k=200))
