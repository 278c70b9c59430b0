"""What must hold for every method, on seeded data."""

import dataclasses

import numpy as np
import pytest
from scipy import integrate

import tailwise as tw
from common import every_method, every_method_and_auto, frechet, pareto, thorough

X, K = frechet(2000, seed=3), 500


@every_method_and_auto
def test_order_does_not_matter_and_the_input_is_left_alone(method):
    shuffled = np.random.default_rng(0).permutation(X)
    before = shuffled.copy()
    assert tw.fit(shuffled, method, k=K).params == tw.fit(X, method, k=K).params
    assert np.array_equal(shuffled, before)


@every_method_and_auto
@pytest.mark.parametrize("factor", [1e-150, 3.7, 1e150])
def test_levels_scale_with_the_data(method, factor):
    plain, scaled = tw.fit(X, method, k=K), tw.fit(factor * X, method, k=K)
    assert scaled.gamma == pytest.approx(plain.gamma, abs=1e-8)
    assert scaled.isf(1e-5) / factor == pytest.approx(plain.isf(1e-5), rel=1e-6)
    ends = np.array(scaled.confidence().isf(1e-5)) / factor
    assert ends == pytest.approx(plain.confidence().isf(1e-5), rel=1e-4)


@every_method_and_auto
def test_isf_is_monotone_and_sf_inverts_it(method):
    fit = tw.fit(X, method, k=K)
    assert np.all(np.diff(fit.isf(np.geomspace(0.999, 1e-12, 500))) >= 0)
    assert np.all(np.diff(fit.sf(np.geomspace(0.1, 1e6, 500))) <= 0)
    p = np.geomspace(0.2, 1e-7, 30)
    assert fit.sf(fit.isf(p)) == pytest.approx(p, rel=1e-6)
    assert fit.quantile(0.999) == pytest.approx(fit.isf(0.001))
    assert fit.return_level(100, per_year=4) == pytest.approx(fit.isf(1 / 400))
    assert fit.return_period(fit.isf(1 / 400), per_year=4) == pytest.approx(100)


@every_method_and_auto
def test_the_lower_tail_mirrors_the_upper(method):
    upper, lower = tw.fit(X, method, k=K), tw.fit(-X, method, k=K, tail="lower")
    assert (lower.threshold, lower.endpoint) == (-upper.threshold, -upper.endpoint)
    assert lower.isf(1e-4) == lower.quantile(1e-4) == -upper.isf(1e-4)
    assert lower.sf(-30) == upper.sf(30)
    assert lower.expected_shortfall(0.99) == -upper.expected_shortfall(0.99)
    assert lower.layer_premium(-10, 5) == upper.layer_premium(10, 5)
    assert lower.confidence().isf(1e-4) == tuple(-end for end in upper.confidence().isf(1e-4)[::-1])


@every_method_and_auto
@pytest.mark.filterwarnings("ignore::scipy.integrate.IntegrationWarning")  # a curve has kinks
def test_risk_measures_agree_with_numerical_integration(method):
    fit = tw.fit(X, method, k=K)
    mean = integrate.quad(lambda s: fit.isf(1e-3 * np.exp(-s)) * np.exp(-s), 0, 200, limit=200)
    assert fit.expected_shortfall(0.999) == pytest.approx(mean[0], rel=1e-6)
    assert fit.layer_premium(5, 20) == pytest.approx(integrate.quad(fit.sf, 5, 25)[0], rel=1e-6)
    grid = np.linspace(1, 4, 30_001)  # from the data, across the threshold and into the tail
    assert fit.layer_premium(1, 3) == pytest.approx(
        integrate.trapezoid(fit.sf(grid), grid), rel=1e-4
    )
    median = fit.isf(0.5)
    assert fit.expected_shortfall(0.5) == pytest.approx(median + 2 * fit.layer_premium(median))


@pytest.mark.parametrize("gamma", [0.1, 0.9, 0.99])
def test_expected_shortfall_of_a_pareto_tail(gamma):
    fit = tw.fit(((np.arange(5000) + 0.5) / 5000) ** -gamma, "hill", k=2000)
    assert fit.expected_shortfall(0.999) == pytest.approx(fit.isf(1e-3) / (1 - fit.gamma))


@pytest.mark.parametrize("method", ["hill", "gpd", "epd", "auto"])
def test_an_infinite_mean_gives_infinity_and_a_note(method):
    fit = tw.fit(pareto(3000, gamma=1.5), method, k=1000)
    assert fit.expected_shortfall(0.99) == fit.layer_premium(1e4) == np.inf
    assert 0 < fit.layer_premium(1e4, 1e4) < np.inf
    assert any("infinite mean" in note for note in fit.notes)


def test_outside_the_tail_the_data_answer():
    fit = tw.fit(X, "hill", k=50)
    q = np.array([0.1234, 0.5, 0.9])
    assert np.array_equal(fit.quantile(q), np.quantile(X, q, method="inverted_cdf"))
    assert fit.sf(1.0) == np.mean(X > 1)
    low, high = fit.confidence().quantile(0.5)
    assert np.quantile(X, 0.47) < low < np.quantile(X, 0.485) < np.quantile(X, 0.515) < high
    with pytest.raises(tw.DataError, match="kept only 100"):
        tw.fit(tw.Sample(X, keep=100), "hill", k=50).quantile(0.5)


HARD = {
    "heavy": frechet,
    "very heavy": lambda n: pareto(n, gamma=8),
    "very light": lambda n: 100 + np.random.default_rng(1).normal(size=n),
    "uniform": lambda n: np.random.default_rng(2).random(n),
    "tied": lambda n: np.round(frechet(n), 2),
    "contaminated": lambda n: frechet(n) * np.where(np.arange(n) % 40, 1, 1e4),
}


@every_method
@pytest.mark.parametrize("name", HARD)
@pytest.mark.parametrize(("n", "count"), [(600, 12), pytest.param(12_000, 60, marks=thorough)])
def test_a_path_equals_single_fits(method, name, n, count):
    sample = tw.Sample(HARD[name](n))
    path = tw.path(sample, method)
    rows = np.unique(np.geomspace(1, len(path), count).astype(int)) - 1
    for k, gamma, status in zip(path.k[rows], path.gamma[rows], path.status[rows], strict=True):
        if status == "ok":
            single = tw.fit(sample, method, k=k)
            assert gamma == pytest.approx(single.gamma, abs=1e-6)
            assert path.at(k).isf(0.5 / n) == pytest.approx(single.isf(0.5 / n), rel=1e-4)
        else:
            assert np.isnan(gamma)
            with pytest.raises(tw.FitError):
                tw.fit(sample, method, k=k)


@every_method
def test_threads_change_nothing(method):
    one, five = (tw.path(X, method, threads=threads) for threads in (1, 5))
    assert np.array_equal(one.gamma, five.gamma, equal_nan=True)


def test_the_columns_of_a_path():
    path = tw.path(X, "erm", k=[300, 2, 100, 300])
    fit = tw.fit(X, "erm", k=100)
    assert path.k.tolist() == [300, 2, 100, 300]
    assert path.status.tolist() == ["ok", "too_few", "ok", "ok"]
    assert path.params["b"][2] == pytest.approx(fit.params["b"])
    assert path.stderr["b"][2] == pytest.approx(fit.stderr["b"])
    assert path.isf([1e-4, 0.5])[2] == pytest.approx(fit.isf([1e-4, 0.5]))
    assert list(path.to_pandas()) == ["k", "threshold", "gamma", "b", "rho", "status"]
    with pytest.raises(tw.DataError, match="not on this path"):
        path.at(7)


@every_method
@pytest.mark.parametrize("rule", [None, "amse", "bootstrap", "stability", "ks"])
def test_every_method_can_choose_k(method, rule):
    x = X[:600] if not isinstance(method, tw.WeibullTail) else np.log1p(X[:600] ** 2)
    fit = tw.fit(x, method, k=rule)
    assert f"k = {fit.k} " in fit.explanation
    assert fit.params == tw.fit(x, method, k=fit.k).params


@pytest.mark.parametrize("method", ["hill", "epd", "erm", "gpd", "dual"])
@pytest.mark.parametrize("target", [None, 1e-4])
def test_the_chosen_k_gives_a_good_index(method, target):
    many = tw.fit_many(frechet((60, 5000)), method, target=target)
    assert np.sqrt(np.mean((many.gamma - 0.5) ** 2)) < 0.07


def test_automatic_alpha_rises_with_contamination():
    clean = frechet((40, 2000))
    spoiled = clean * np.where(np.arange(2000) % 50, 1, 1e3)
    low, high = (tw.fit_many(x, tw.EPD("auto"), k=400).params["alpha"] for x in (clean, spoiled))
    assert np.median(low) == 0 < np.median(high)


def test_methods_are_frozen_and_named():
    with pytest.raises(dataclasses.FrozenInstanceError):
        tw.EPD().alpha = 1
    assert tw.fit(X, "ratio-erm", k=K).method == tw.RatioERM(alpha=0.3)
    assert len({tw.EPD(), tw.EPD(0.5, -1), tw.ERM()}) == 2
