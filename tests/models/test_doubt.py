"""Doubtful values get a bounded influence, and detached groups are suspects at any share."""

import pickle

import dask.array as da
import numpy as np
import pandas as pd
import pytest
from scipy import signal, stats

import tailwise as tw
from common import says

P = 1e-3


def with_far(factors, n=100, seed=0):
    """The first values lie so many times further from the median than the largest sound one."""
    x = np.random.default_rng(seed).gamma(2, size=n)
    sound = x[len(factors) :]
    median = np.median(sound)
    return np.r_[median + np.array(factors) * (sound.max() - median), sound]


@pytest.mark.parametrize("law", [stats.expon(), stats.lognorm(1), stats.t(4), stats.pareto(2)])
@pytest.mark.parametrize("factors", [[100], [30, 40, 50]])
def test_gross_values_seldom_move_a_small_sample_and_never_in_silence(law, factors):
    x = law.rvs((200, 100), random_state=0)
    bad, median = x.copy(), law.median()
    bad[:, : len(factors)] = median + np.array(factors) * (law.isf(0.01) - median)
    sound, spoiled = tw.fit_many(x), tw.fit_many(bad)
    moved = np.log((spoiled.isf(0.002) - median) / (sound.isf(0.002) - median))
    assert np.mean(np.abs(moved) < np.log(1.5)) > 0.75
    assert np.mean([bool(notes) for notes in spoiled.notes]) > 0.99


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("count", [1, 3])
def test_influence_is_bounded_and_has_no_jump(seed, count):
    far = np.geomspace(1, 1e6, 400)
    rows = np.array([with_far(one * (1 + np.arange(count) / 50), seed=seed) for one in far])
    moved = np.log(tw.fit_many(rows).isf(P) / tw.fit(rows[0, count:]).isf(P))
    least, most = (-0.01, np.log(4)) if count == 1 else (-0.1, np.log(8))
    assert moved.min() > least and moved.max() < most and moved[-1] == 0
    assert np.abs(np.diff(moved)).max() < 0.3


@pytest.mark.parametrize("factors", [[8], [30], [9, 10, 11], [40, 6]])
def test_every_reading_is_shown_and_spanned(factors):
    x, count = with_far(factors), len(factors)
    fit, keep, discount = (tw.fit(x, tw.Auto(word)) for word in ("auto", "keep", "discount"))
    assert fit.outliers.size == 0 and sorted(fit.suspects) == list(range(count))
    assert np.array_equal(discount.outliers, fit.suspects)
    assert np.array_equal(keep.suspects, fit.suspects) and np.all(keep.weights == 1)
    assert np.all((fit.weights[:count] >= 0.05) & (fit.weights[:count] < 1))
    assert np.all(np.diff(fit.weights) >= 0) and fit.weights[count] == 1
    assert tw.fit(x[count:]).isf(P) == discount.isf(P) < fit.isf(P) < keep.isf(P)
    assert fit.trusting().isf(P) == keep.isf(P)
    for level in (0.8, 0.95):
        low, high = fit.confidence(level).isf(P)
        assert low <= discount.confidence(level).isf(P).low
        assert high >= keep.confidence(level).isf(P).high
    assert all(says(fit, f"{one.isf(0.01):.4g}") for one in (fit, keep, discount))
    assert all(words in str(fit) for words in ("without suspects", "are real", "suspect position"))
    again = pickle.loads(pickle.dumps(fit))
    assert (again.confidence().isf(P), again.notes) == (fit.confidence().isf(P), fit.notes)
    assert np.array_equal(again.weights, fit.weights)


def test_the_level_is_the_weighted_mean_of_the_readings():
    x = with_far([8])
    fit, kept, without = tw.fit(x), tw.fit(x, tw.Auto("keep")), tw.fit(x[1:])
    weight, origin = fit.weights[0], min(kept.threshold, without.threshold)
    assert 0.1 < weight < 0.9
    expected = (kept.isf(P) - origin) ** weight * (without.isf(P) - origin) ** (1 - weight)
    assert fit.isf(P) - origin == pytest.approx(expected, rel=0.01)


def test_the_curve_still_follows_the_other_values():
    x = with_far([9, 10, 11], n=2000)
    expected = np.array([15, 30, 100, 500])
    passed = (x > tw.fit(x).isf(expected / x.size)[:, None]).sum(axis=1)
    assert np.all(np.abs(passed - expected) < 2 * np.sqrt(expected))


def test_doubt_crosses_the_other_features(cli, tmp_path):
    x = with_far([8], n=400)
    fit = tw.fit(x)
    level, weight = fit.isf(P), fit.weights[0]
    assert weight < 0.5
    assert -tw.fit(-x, tail="lower").isf(P) == level == tw.fit(da.from_array(x, 90)).isf(P)
    assert tw.rolling(np.r_[x, 1], window=400).isf(P)[0] == level
    assert tw.fit(3 * x).isf(P) == pytest.approx(3 * level, rel=1e-9)
    assert tw.fit(x, k=100).weights[0] == tw.fit(x, threshold=2.0).weights[0] == weight
    assert tw.fit(x).yearly(50).weights[0] == weight
    assert tw.fit(x, bound=x[0]).confidence().isf(1e-6).high == x[0]
    assert tw.fit(x, censored=np.arange(400) % 9 == 1).weights[0] == weight
    at_limit = tw.fit(x, censored=np.arange(400) == 0)
    assert at_limit.suspects.size == 0 and np.all(at_limit.weights == 1)
    np.savetxt(tmp_path / "x.txt", x)
    found = cli("fit", tmp_path / "x.txt", "--p", P, "--json")["levels"][0]
    assert found["without_suspects"] < found["value"] == level < found["trusted"]


def test_a_lone_spike_loses_weight_in_a_stormy_series_and_a_storm_does_not():
    noise = np.random.default_rng(0).normal(size=7300)
    x = pd.Series(
        np.exp(0.5 * signal.lfilter([0.6], [1, -0.8], noise)), pd.date_range("2000", periods=7300)
    )
    spike, storm, top = x.copy(), x.copy(), x.max()
    spike.iloc[x.argmin()] = 8 * top
    storm.iloc[3000:3003] = np.array([4.5, 5, 4.7]) * top
    sound, fit = tw.fit(x), tw.fit(spike)
    assert fit.weights[0] == fit.yearly().weights[0] < 0.3
    assert fit.isf(2e-5) < 1.5 * sound.isf(2e-5) < fit.trusting().isf(2e-5)
    assert fit.yearly().isf(0.01) < 1.5 * sound.yearly().isf(0.01)
    assert fit.confidence().isf(2e-5).high >= fit.trusting().confidence().isf(2e-5).high > 8 * top
    year, p = fit.yearly(), [0.1, 0.05, 0.01]
    assert np.all(year.confidence().isf(p).high >= np.maximum(year.trusting().isf(p), 8 * top))
    assert np.all(tw.fit(storm).weights == 1) and np.all(tw.fit(storm).yearly().weights == 1)


@pytest.mark.parametrize("factor", [2, 3, 5, 8])
def test_the_interval_of_a_rarer_level_reaches_a_value_that_was_seen(factor):
    x = with_far([factor], n=20_000)
    assert tw.fit(x).confidence().isf(0.1 / x.size).high >= x[0] * (1 - 1e-9)


def latencies(n, share):
    rng, slow = np.random.default_rng(0), round(n * share)
    quick = stats.lognorm(0.35, scale=20)
    return np.r_[rng.normal(130, 5, slow), quick.ppf(quick.cdf(60) * rng.random(n - slow))], slow


@pytest.mark.parametrize("share", [0.01, 0.05, 0.2, 0.45])
@pytest.mark.parametrize("n", [2000, 20_000, 400_000])
@pytest.mark.parametrize("decimals", [0, 6])
def test_a_detached_group_is_a_suspect_at_any_share(n, share, decimals):
    x, slow = latencies(n, share)
    x = x.round(decimals)
    fit, discount = tw.fit(x), tw.fit(x, tw.Auto("discount"))
    assert fit.outliers.size == 0 and np.all(fit.weights == 1)
    assert np.array_equal(np.sort(fit.suspects), np.arange(slow))
    assert np.array_equal(discount.outliers, fit.suspects)
    assert discount.isf(P) == tw.fit(x[slow:]).isf(P) < 65 < 120 < fit.isf(P)
    assert says(fit, "apart")


@pytest.mark.parametrize(
    "draw",
    [
        lambda rng, size: rng.poisson(1.5, size),
        lambda rng, size: rng.choice([0, 100, 250, 500, 1000, 2500], size),
        lambda rng, size: 2 ** rng.geometric(0.5, size),
        lambda rng, size: (rng.random(size) < 0.3) * rng.gamma(30, size=size),
    ],
)
def test_steps_of_a_scale_make_no_group(draw):
    found = tw.fit_many(draw(np.random.default_rng(0), (50, 2000))).suspect_count
    assert np.mean(found > 4) < 0.05


def test_rows_that_really_recur_are_not_discounted():
    """Files of all sizes, of which some large ones are served again and again."""
    rng = np.random.default_rng(0)
    large = np.repeat(150 * rng.lognormal(0, 2.4, 50).clip(0.01).round(2), rng.geometric(0.1, 50))
    x = np.r_[rng.lognormal(2.3, 0.8, 9000), 150 + large]
    fit = tw.fit(x)
    assert fit.outliers.size == 0
    assert fit.isf(0.002) > np.quantile(x, 0.995)
    apart = np.r_[x[:9000], 150 + large * rng.uniform(0.9, 1.1, large.size)]
    assert tw.fit(apart).outliers.size > 100


def test_wide_steps_at_the_top_are_no_rounding_of_the_values_below():
    x = np.random.default_rng(0).lognormal(0, 2, 20_000)
    x = np.where(x > 100, np.ceil(x / 100) * 100, x)
    for p in (0.4, 0.2):
        assert tw.fit(x).confidence().isf(p) == pytest.approx([np.quantile(x, 1 - p)] * 2, rel=0.1)
