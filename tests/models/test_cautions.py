"""Notes on data that would mislead a fit, and no such notes on sound data."""

import numpy as np
import pytest
from scipy import stats

import tailwise as tw
from common import ROOT, garch_returns, pareto, says

FILTER, PRIOR = {"volatility": "garch", "tail": "lower"}, tw.GEV(prior=True)
X = garch_returns(2000)
PEAKS = stats.genextreme.rvs(-0.1, 100, 30, size=40, random_state=1)


@pytest.mark.parametrize(
    "stale",
    [
        np.zeros(60),
        np.full(60, -1e-4),
        np.full(40, 2e-4),
        1e-4 + 1e-9 * np.arange(60),
        X[:60] * 1e-9,
        np.tile([-1e-4] * 4 + [-3e-4], 10),
        np.tile([2e-4, -2e-4], 10),
        X[:60] / 15 * (np.arange(60) % 4 == 3),
    ],
    ids=["zero", "excess", "accrual", "drifting rate", "rounding", "weekends", "bounce", "thin"],
)
def test_stale_prices_of_any_value(stale):
    assert says(tw.fit(np.r_[X, stale], **FILTER), "calm")
    assert not says(tw.fit(X, **FILTER), "calm")


def test_a_calm_market_is_not_stale():
    assert not says(tw.fit(np.r_[X, X[:60] / 4], **FILTER), "calm")
    assert not says(tw.fit(np.insert(X, 900, -999), **FILTER), "calm")
    notes = tw.fit_many([garch_returns(500, seed) for seed in range(100)], **FILTER).notes
    assert not any("calm" in " ".join(own) for own in notes)


@pytest.mark.parametrize("crash", [-0.22, -0.12])
def test_one_crash_is_no_wrong_unit(crash):
    series = [np.insert(garch_returns(2000, seed), 700, crash) for seed in range(20)]
    assert sum(says(tw.fit(x, **FILTER), "wrong unit") for x in series) <= 2


def test_a_backtest_names_a_bad_tick():
    check = tw.backtest(np.insert(X[:1200], 777, -50), window=500, step=50, **FILTER)
    assert "777" in " ".join(check.notes)


@pytest.mark.parametrize("share", [0.35, 0.45])
def test_returns_that_are_often_zero(share):
    for seed in range(6):
        x = garch_returns(2000, seed) * (np.random.default_rng(seed).random(2000) > share)
        fit = tw.fit(x, **FILTER)
        assert fit.suspects.size < 10
        assert fit.confidence().isf(0.01).high < fit.isf(0.01) / 2


@pytest.mark.parametrize(
    ("sign", "tail", "wrong"), [(1, "upper", 40_000), (1, "upper", 4000), (-1, "lower", 9000)]
)
def test_a_mistyped_old_flood(sign, tail, wrong):
    def fit(top):
        history = tw.History(150, sign * 300, sign * np.array([350, 320, top]))
        return tw.fit(sign * PEAKS, history=history, tail=tail)

    assert says(fit(wrong), "history") and not fit(400).notes


def test_maxima_that_pile_up_at_the_top():
    assert says(tw.fit(np.minimum(PEAKS, np.sort(PEAKS)[-10]), PRIOR), "pile")


@pytest.mark.parametrize(("slope", "noted"), [(1.3, True), (-2, True), (0, False)])
def test_a_threshold_that_is_passed_ever_more_often(slope, noted):
    t = np.linspace(0, 1.2, 30_000)
    x = np.random.default_rng(0).normal(21 + slope * t, 3.2)
    assert says(tw.fit(x, "gpd", threshold=27, covariates={"scale": {"t": t}}), "often as") == noted


def test_a_truncated_fit_says_that_it_found_no_ceiling():
    fit = tw.fit(tw.read(ROOT / "tests/inputs/no_ceiling.csv"), "truncated", k=50)
    assert np.isinf(fit.endpoint) and "No ceiling" in fit.explanation
    x = pareto(3000)
    assert "No ceiling" not in tw.fit(x[x < 5], "truncated", k=500).explanation


def test_a_few_heavy_gauges_in_a_pool():
    rng, held, named = np.random.default_rng(0), [], []
    law = stats.genextreme(-np.r_[[0.4] * 5, [0] * 25][:, None], 100, 30)
    for _ in range(40):
        batch = tw.fit_many(law.rvs((30, 50), random_state=rng), PRIOR, pool=True)
        low, high = batch.confidence().isf(0.01)
        held.append(((low < law.isf(0.01)[:, 0]) & (law.isf(0.01)[:, 0] < high))[:5])
        named.append(["heavier" in str(own) or "unlike" in str(own) for own in batch.notes])
    assert np.mean(held) > 0.85
    assert np.mean(np.array(named)[:, :5]) > 0.4 > 0.02 > np.mean(np.array(named)[:, 5:])
