"""The automatic fit and its notes. Its scoreboards are in bench/models."""

import numpy as np
import pytest
from scipy import integrate, stats

import tailwise as tw
from common import frechet, pareto, says
from tailwise import laws

CLEAN = {
    "heavy": (laws.frechet(2), 0.3),
    "two-sided": (stats.t(3), 0.4),
    "light": (stats.gamma(2), 0.15),
    "negative": (stats.norm(-50), 0.01),
    "bounded": (laws.truncated(laws.pareto(2), 3), 0.01),
    "counts": (stats.poisson(6), 0.1),
}


@pytest.mark.parametrize("name", CLEAN)
def test_clean_data_get_a_close_level_a_true_interval_and_no_alarm(name):
    (law, tolerance), n = CLEAN[name], 2000
    many, truth = tw.fit_many(law.rvs((100, n), random_state=0)), law.isf(0.2 / n)
    fits = [many.at(i) for i in range(100)]
    ends = np.array([fit.confidence().isf(0.2 / n) for fit in fits])
    assert np.sqrt(np.mean(np.log(many.isf(0.2 / n) / truth) ** 2)) < tolerance
    assert np.mean((ends[:, 0] <= truth) & (truth <= ends[:, 1])) >= 0.85
    assert np.mean([fit.outliers.size > 0 for fit in fits]) <= 0.05
    assert np.mean([bool(fit.notes) for fit in fits]) <= 0.08


def test_it_says_what_it_chose():
    rng = np.random.default_rng(0)
    assert "looks heavy" in tw.fit(pareto(5000)).explanation
    assert "looks light" in tw.fit(rng.exponential(size=5000)).explanation
    bounded = tw.fit(rng.random(5000))
    assert "looks bounded" in bounded.explanation
    assert bounded.endpoint == pytest.approx(1, abs=0.002)


@pytest.mark.parametrize("method", ["auto", "epd", "erm", tw.GPD(0.3)], ids=str)
def test_bad_rows_are_named_and_their_risk_is_shown(method):
    x = frechet(2000)
    x[[7, 1200, 30]] = [9e7, 5e7, 2e7]
    k = None if method == "auto" else 500
    fit, clean = tw.fit(x, method, k=k), tw.fit(frechet(2000), method, k=k)
    assert fit.outliers.tolist() == [7, 1200, 30]
    assert clean.outliers.size == 0
    # Extra values on top raise every rank, and so stretch the spacings that ERM keeps.
    assert fit.gamma == pytest.approx(clean.gamma, abs=0.1 if method == "erm" else 0.05)
    assert fit.trusting().isf(1e-4) > 1.5 * fit.isf(1e-4)
    assert fit.weights[2] < 0.05 < np.median(fit.weights)
    assert says(fit, "If real")
    assert all(word in str(fit) for word in ("if outliers are real", "1200", "50,000,000"))


def test_trusted_values_are_as_likely_as_they_were_seen():
    fit = tw.fit(np.r_[np.random.default_rng(0).exponential(size=1998), 500, 900])
    trusting = fit.trusting()
    assert trusting.isf(0.9 / 2000) >= 900 > trusting.isf(1.5 / 2000) == 500 > 20 > fit.isf(1e-4)
    assert trusting.sf(400) == pytest.approx(2 / 2000, rel=1e-3)
    assert trusting.expected_shortfall(0.99) > 1400 / 20
    assert trusting.outliers.size == 0
    low, high = trusting.confidence().sf(400)
    assert low < 0.5 / 2000 and high > 4 / 2000


def mixed_columns():
    """Tails that bend, heap and change regime, as real ones do."""
    rng = np.random.default_rng(0)
    n = 40_000
    heaped = rng.lognormal(size=n)
    return {
        "heaped": np.where(rng.random(n) < 0.7, np.ceil(2 * heaped) / 2, heaped),
        "long haul": np.where(rng.random(n) < 0.002, rng.normal(620, 25, n), rng.gamma(9, 15, n)),
        "counts": rng.zipf(2.5, n).astype(float),
        "wet days": rng.gamma(0.6, 8, n).round(1) * (rng.random(n) < 0.2),
        "steepening": rng.exponential(size=n) + pareto(n, gamma=0.9) / 200,
    }


@pytest.mark.parametrize("name", mixed_columns())
def test_within_the_data_the_curve_agrees_with_them(name):
    x = mixed_columns()[name]
    fit, expected = tw.fit(x), np.array([3, 10, 30, 100, 300, 1000, 5000])
    levels = fit.isf(expected / x.size)[:, None]
    assert fit.outliers.size == 0
    assert np.all(stats.poisson.cdf((x >= levels).sum(axis=1), expected) > 0.005)
    assert np.all(stats.poisson.sf((x > levels).sum(axis=1) - 1, expected) > 0.005)


@pytest.mark.parametrize("draw", [pareto, np.random.default_rng(0).standard_exponential])
def test_doubt_grows_with_distance_and_outlasts_any_amount_of_data(draw):
    widths = {}
    for n in (10**4, 10**6):
        low, high = tw.fit(draw(n)).confidence().isf(np.array([1, 1e-1, 1e-2, 1e-4]) / n)
        widths[n] = np.log(high / low)
        assert np.all(np.diff(widths[n]) > 0)
    assert np.all(widths[10**6] > 0.4 * widths[10**4])


@pytest.mark.parametrize("level", [0.5, 0.8, 0.99])
def test_other_confidence_levels(level):
    laws_ = [stats.lognorm(1), stats.gamma(3), stats.genpareto(0.3), stats.weibull_min(0.7)]
    hits = []
    for law in laws_:
        many = tw.fit_many(law.rvs((100, 700), random_state=1))
        for p in (30 / 700, 1 / 700, 0.1 / 700):
            ends = np.array([many.at(i).confidence(level).isf(p) for i in range(100)])
            hits.append(np.mean((ends[:, 0] <= law.isf(p)) & (law.isf(p) <= ends[:, 1])))
    assert level - 0.02 <= np.mean(hits) <= level + 0.35 * (1.1 - level)


def test_risk_measures_integrate_the_levels():
    fit = tw.fit(stats.lognorm(1).rvs(2000, random_state=0))
    depth = np.linspace(np.log(200), 60, 200_001)
    levels = fit.isf(np.exp(-depth))
    mean = integrate.trapezoid(levels * np.exp(-depth), depth) * 200
    paid = integrate.trapezoid(np.clip(levels - 20, 0, 15) * np.exp(-depth), depth)
    assert fit.expected_shortfall(0.995) == pytest.approx(mean, rel=1e-6)
    assert fit.layer_premium(20, 15) == pytest.approx(paid, rel=1e-6)


def test_each_note():
    x = pareto(3000)
    assert says(tw.fit(x, "hill", k=10), "few exceedances")
    assert says(tw.fit(np.round(x), "hill", k=300), "heavy ties")
    assert not tw.fit(np.round(x)).notes
    assert says(tw.fit(np.random.default_rng(0).poisson(0.4, 300)), "heavy ties")
    assert says(tw.fit(np.minimum(x, 6)), "policy limit")
    assert says(tw.fit(np.minimum(x, 6), "hill", k=500), "policy limit")
    assert says(tw.fit(np.log(x), "hill", k=2000), "poor fit")
    assert says(tw.fit(np.log(x), "hill", k=1000), "Methods disagree")
    assert says(tw.fit(np.r_[x, 1e9], "hill", k=300), "gives them weight")
    assert says(tw.fit(x, tw.EPD(rho="estimate"), k=300), "clamped") == (
        tw.fit(x, tw.EPD(rho="estimate"), k=300).params["rho"] in (-5, -0.2)
    )
    assert says(tw.fit(x[x < 11]), "cut off")


@pytest.mark.parametrize("method", ["hill", "moment", "gpd", "epd", "erm", "dual", "truncated"])
def test_named_methods_seldom_raise_an_alarm_on_clean_data(method):
    many = tw.fit_many(frechet((400, 5000)), method, k=500)
    assert np.mean([bool(many.at(i).notes) for i in np.flatnonzero(many.status == "ok")]) <= 0.06
