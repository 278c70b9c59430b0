"""Rolling fits and backtests."""

import csv
import io
import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from scipy.special import xlogy

import tailwise as tw
from common import every_method_and_auto, frechet, pareto, real


def assert_same(batch, other):
    assert list(batch.status) == list(other.status)
    assert list(batch.messages) == list(other.messages)
    for get in (
        lambda b: b.gamma,
        lambda b: b.n,
        lambda b: b.outlier_count,
        lambda b: b.isf([0.5, 1e-3]),
        lambda b: b.confidence().isf(1e-3),
    ):
        assert_array_equal(get(batch), get(other))


@every_method_and_auto
def test_each_window_is_the_single_fit(method):
    x = frechet(420)
    x[[150, 330]] = 1e4
    windows = np.lib.stride_tricks.sliding_window_view(x, 300)
    batch = tw.rolling(x, method, window=300, k=60)
    assert batch.labels == list(range(299, 420))
    assert_same(batch, tw.fit_many(windows, method, k=60))
    assert_same(batch, pickle.loads(pickle.dumps(batch)))


@pytest.mark.parametrize("seed", range(30))
def test_ties_gaps_trends_and_steps(seed):
    rng = np.random.default_rng(seed)
    x = np.round(rng.standard_t(3, 900) + np.linspace(-4, 4, 900) * rng.integers(-1, 2), seed % 3)
    x[rng.random(900) < 0.05 * (seed % 2)] = np.nan
    x[400 : 400 + 100 * (seed % 5 == 0)] = np.nan
    window, step = rng.integers(40, 200), rng.choice([1, 3, 250])
    how = rng.choice([{"k": 20}, {"k": 20}, {"threshold": 1.0}, {}])
    how = {**how, "tail": rng.choice(["upper", "lower"]), "nan_policy": "omit"}
    method = rng.choice(["hill", "gpd"])
    windows = np.lib.stride_tricks.sliding_window_view(x, window)[::step]
    assert_same(
        tw.rolling(x, method, window=window, step=step, **how), tw.fit_many(windows, method, **how)
    )


def test_a_duration_is_pandas_window():
    x = pd.Series(frechet(900), pd.bdate_range("2001", periods=900))
    batch = tw.rolling(x, "hill", window="365d", k=30)
    assert batch.gamma.index[0] == pd.Timestamp("2001-12-31")
    assert_array_equal(batch.n, x.rolling("365D").count()[batch.gamma.index])
    assert batch.at("2003-01-10").gamma == tw.fit(x["2002-01-11":"2003-01-10"], "hill", k=30).gamma
    assert tw.rolling(tw.Sample(x), "hill", window="365d", k=30).at("2003-01-10").n == 261
    assert tw.rolling(x[::-1], "hill", window="365d", k=30).gamma.equals(batch.gamma)


@pytest.mark.parametrize(
    ("x", "settings", "said"),
    [
        (frechet(50), {"window": 51}, "longer than the series"),
        (frechet(50), {"window": "5d"}, "needs times"),
        (frechet(50), {"window": "soon"}, "neither a count"),
        (frechet(50), {"window": 20, "step": 0}, "step"),
        (tw.Sample(frechet(50), keep=30), {"window": 20}, "without keep"),
    ],
)
@pytest.mark.parametrize("call", [tw.rolling, tw.backtest])
def test_refusals(call, x, settings, said):
    with pytest.raises(tw.DataError, match=said):
        call(x, **settings)


@pytest.mark.parametrize("step", [1, 7])
def test_no_look_ahead(step):
    x = frechet(400)
    check = tw.backtest(x, "hill", p=0.05, window=200, k=30, step=step)
    ends = 200 + np.arange(200) // step * step
    assert_array_equal(check.levels, [tw.fit(x[i - 200 : i], "hill", k=30).isf(0.05) for i in ends])
    assert_array_equal(check.values, x[check.labels])


def test_the_two_tests_against_their_formulas():
    check = tw.backtest(real("bmw"), "gpd", p=0.01, window=1000, k=100, tail="lower")
    hits = check.values < check.levels
    n, count = hits.size, hits.sum()
    assert (check.tested, check.observed, check.expected) == (5146, count, 51.46)
    ratio = stats.binom.logpmf(count, n, count / n) - stats.binom.logpmf(count, n, 0.01)
    assert_allclose(check.rate_pvalue, stats.chi2.sf(2 * ratio, 1))
    table = pd.crosstab(hits[:-1], hits[1:]).to_numpy()
    statistic = 2 * xlogy(table, table / stats.contingency.expected_freq(table)).sum()
    assert_allclose(check.independence_pvalue, stats.chi2.sf(statistic, 1))


def test_size_and_power():
    # One fit to a long window, so that the level is all but the true one.
    checks = [
        tw.backtest(x, "hill", p=0.05, window=20_000, k=10_000, step=10**6)
        for x in (pareto(21_500, seed) for seed in range(400))
    ]
    for name in ("rate_pvalue", "independence_pvalue"):
        assert 0.02 < np.mean([getattr(check, name) < 0.05 for check in checks]) < 0.1
    growing = pareto(4000) * np.exp(np.arange(4000) / 500)
    assert "too often" in repr(tw.backtest(growing, "hill", window=1000, k=100))


def test_windows_without_an_estimate_are_counted():
    x = frechet(600)
    x[200:400] = 1
    check = tw.backtest(x, "hill", window=100, k=20, p=0.05)
    assert check.without_estimate == np.isnan(check.levels).sum() > 100
    assert check.tested + check.without_estimate == len(check.to_pandas()) == 500
    assert check.expected == pytest.approx(0.05 * check.tested)
    with pytest.raises(tw.FitError, match="No window has an estimate"):
        tw.backtest(x, "hill", window=100, k=200)


@pytest.mark.usefixtures("undrawn")
def test_the_command_and_the_plots(cli, tmp_path):
    x = pd.Series(frechet(700), pd.date_range("2001", periods=700, name="day"), name="loss")
    x.to_csv(file := tmp_path / "x.csv")
    check = tw.backtest(x, window="1y", p=0.05)
    flags = ("backtest", file, "--time", "day", "--window", "1y", "--p", 0.05)
    found = cli(*flags, "--json", "--plot", tmp_path / "b.png")
    assert (found["observed"], found["rate_pvalue"]) == (check.observed, check.rate_pvalue)
    rows = list(csv.DictReader(io.StringIO(cli(*flags, "--csv"))))
    assert [row["date"] for row in rows] == list(check.labels.strftime("%Y-%m-%d"))
    assert "Kupiec" in cli(*flags)
    assert len(check.plot().lines[-1].get_xdata()) == check.observed
    assert_array_equal(np.sort(tw.plot.series(tw.fit(x)).lines[1].get_ydata()), np.sort(x)[-10:])
    cli("report", file, "--time", "day", "-o", tmp_path / "r.html")
    assert "The series over time" in (tmp_path / "r.html").read_text()
    assert cli("fit", file, "--interval", "block", "--json")["confidence"]["kind"] == "block"
