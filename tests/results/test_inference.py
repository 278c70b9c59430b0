"""Standard errors, intervals and influence functions, against simulation and contamination."""

import numpy as np
import pytest
from scipy import optimize, stats

import tailwise as tw
from common import every_method_and_auto, frechet, pareto, simulation, thorough
from tailwise import laws


def erm_model(shape, rho, b, k=2000):
    """Values whose top spacings follow the regression model exactly."""
    j = np.arange(1, shape[1] + 1)
    mean = 0.5 + b * np.minimum(j / (k + 1), 1) ** -rho
    spacings = mean * np.random.default_rng(0).exponential(size=shape) / j
    return np.exp(-np.cumsum(spacings, axis=1))


def draws(law, n=4000):
    return lambda: law.rvs((1000, n), random_state=0)


OWN_MODEL = [
    (tw.Hill(), draws(laws.pareto(2))),
    (tw.Moment(), draws(laws.pareto(2))),
    (tw.Moment(), draws(stats.uniform(5))),
    (tw.GPD(), draws(stats.genpareto(0.3))),
    (tw.GPD(0.5), draws(stats.genpareto(-0.2))),
    (tw.EPD(0), draws(laws.pareto(2))),
    (tw.EPD(0.5), draws(laws.pareto(2))),
    (
        tw.EPD(0.3),
        lambda: laws.extended_pareto(0.5, -0.3).isf(np.random.default_rng(0).random((700, 2001))),
    ),
    (tw.ERM(0.5), lambda: erm_model((1000, 2500), -1, 0.3)),
    (tw.ERM(0.1, "joint"), lambda: erm_model((1000, 2500), -2, 4)),
    (tw.RatioERM(0.3), draws(stats.genpareto(0.5))),
    (tw.RatioERM(0), draws(stats.genpareto(-0.3))),
    (tw.DualDivergence(), draws(laws.pareto(2))),
    (tw.DualDivergence(2, 0.4), draws(laws.pareto(2))),
    (tw.WeibullTail(False), draws(laws.weibull(2), 20_000)),
    (tw.WeibullTail(), draws(laws.weibull(0.5), 20_000)),
    (tw.TruncatedPareto(), draws(laws.pareto(2))),
    (tw.TruncatedPareto(20), draws(laws.truncated(laws.pareto(2), 4))),
]


@pytest.mark.parametrize(("method", "samples"), OWN_MODEL, ids=[repr(m) for m, _ in OWN_MODEL])
@thorough
def test_standard_errors_match_the_simulated_spread(method, samples):
    many = tw.fit_many(samples(), method, k=2000)
    assert np.all(many.status == "ok")
    # Scale and delta belong to the threshold, so its own variation is no error in them.
    for name in many.at(0).stderr:
        spread = many.params[name]
        if name == "scale":
            spread = spread - np.polyval(np.polyfit(many.threshold, spread, 1), many.threshold)
        if name != "odds" or method.trim:  # odds of 0 are on the boundary
            assert np.median(many.stderr[name]) == pytest.approx(np.std(spread), rel=0.1), name


COVERED = [
    (tw.Hill(), laws.pareto(2)),
    (tw.Moment(), laws.pareto(2)),
    (tw.GPD(), stats.genpareto(0.2)),
    (tw.EPD(), laws.pareto(2)),
    (tw.ERM(), laws.pareto(2)),
    (tw.RatioERM(), stats.genpareto(0.2)),
    (tw.DualDivergence(), laws.pareto(2)),
    (tw.WeibullTail(False), laws.weibull(2)),
    (tw.WeibullTail(), laws.weibull(2)),
    (tw.TruncatedPareto(), laws.pareto(2)),
    (tw.TruncatedPareto(), laws.truncated(laws.pareto(2), 5)),
]


@pytest.mark.parametrize(("method", "law"), COVERED, ids=[repr(m) for m, _ in COVERED])
@pytest.mark.parametrize("kind", ["asymptotic", "bootstrap"])
@simulation
def test_intervals_cover(method, law, kind):
    count, truth = (400 if kind == "asymptotic" else 120), law.isf(1e-4)
    many = tw.fit_many(law.rvs((count, 2000), random_state=1), method, k=400)
    ends = np.array([many.at(i).confidence(kind=kind, draws=199).isf(1e-4) for i in range(count)])
    coverage = np.mean((ends[:, 0] <= truth) & (truth <= ends[:, 1]))
    assert abs(coverage - 0.95) < 3.5 * np.sqrt(0.95 * 0.05 / count)


@every_method_and_auto
@pytest.mark.parametrize("kind", ["asymptotic", "bootstrap"])
def test_every_quantity_has_an_interval(method, kind):
    fit = tw.fit(frechet(2000, seed=3), method, k=500)
    ci = fit.confidence(0.9, kind=kind, draws=99)
    questions = [
        ("isf", 1e-4), ("isf", 0.6), ("sf", 10), ("sf", 1), ("quantile", 0.999),
        ("return_level", 50, 10), ("return_period", 10, 10), ("expected_shortfall", 0.99),
        ("expected_shortfall", 0.3), ("layer_premium", 5, 10), ("layer_premium", 0.5, 1),
    ]  # fmt: skip
    for name, *arguments in questions:
        low, high = getattr(ci, name)(*arguments)
        assert low < getattr(fit, name)(*arguments) < high, name
    assert ci.gamma.low <= fit.gamma <= ci.gamma.high
    assert ci.endpoint.low <= fit.endpoint <= ci.endpoint.high
    assert ci.isf([1e-3, 1e-4]).high[1] == ci.isf(1e-4).high
    assert "independent" in ci.assumptions


@pytest.mark.parametrize("method", ["gpd", "erm", "auto"])
def test_the_bootstrap_follows_its_seed_and_not_its_threads(method):
    fit = tw.fit(frechet(1000), method, k=200)

    def run(**settings):
        return fit.confidence(kind="bootstrap", draws=60, **settings).isf(1e-4)

    assert run(rng=1, threads=1) == run(rng=1, threads=3) != run(rng=2)
    assert run(rng=np.random.default_rng(5)) == run(rng=np.random.default_rng(5))


def test_the_bootstrap_agrees_with_plain_resampling():
    x, rng = frechet(1000), np.random.default_rng(0)
    plain = np.percentile(
        tw.fit_many(rng.choice(x, (4000, 1000)), "hill", k=100).gamma, [2.5, 97.5]
    )
    ci = tw.fit(x, "hill", k=100).confidence(kind="bootstrap", draws=4000)
    assert ci.gamma == pytest.approx(plain, abs=0.008)


def test_failed_draws_are_counted():
    ci = tw.fit(frechet(200), "gpd", k=12).confidence(kind="bootstrap")
    assert ci.draws == 1000 > ci.failed > 0
    assert f"{ci.failed} failed" in ci.assumptions


def test_shortfall_has_no_upper_bound_when_gamma_may_reach_one():
    fit = tw.fit(pareto(500, gamma=0.9), "hill", k=50)
    assert fit.expected_shortfall(0.99) < fit.confidence().expected_shortfall(0.99).high == np.inf


@pytest.mark.parametrize(
    "method",
    [
        tw.Hill(),
        tw.Moment(),
        tw.GPD(),
        tw.GPD(0.4),
        tw.EPD(0),
        tw.EPD(),
        tw.DualDivergence(2, 0.4),
        tw.DualDivergence(-1, 0.6),
    ],
    ids=repr,
)
@pytest.mark.parametrize("point", [1.2, 2.5, 8.0, 40.0])
def test_influence_agrees_with_contaminating_the_whole_distribution(method, point):
    """The share k / n is held, so the added values move the threshold too."""
    n, added = 400_000, 8
    x = ((np.arange(n) + 0.5) / n) ** -0.5
    fit = tw.fit(x, method, k=n // 4)
    moved = tw.fit(np.r_[x, [point] * added], method, k=(n + added) // 4)
    change = (moved.gamma - fit.gamma) * (n + added) / added
    assert fit.influence([point]).gamma[0] == pytest.approx(change, rel=0.02, abs=0.01)


@pytest.mark.parametrize("make", [tw.ERM, tw.RatioERM])
@pytest.mark.parametrize("alpha", [0, 0.5])
@pytest.mark.parametrize("rank", [None, 20])
def test_influence_of_a_spacing_agrees_with_contaminating_its_law(make, alpha, rank):
    k, point, share = 100, 1.7, 1e-6
    fit = tw.fit(frechet(500), make(alpha), k=k)
    j = np.arange(1, k + (make is tw.ERM))
    v, hit = j / (k + 1), np.ones(j.size) if rank is None else j == rank
    start = [fit.gamma, fit.params["b"]] if make is tw.ERM else [fit.gamma]

    def mean(eta):
        return eta[0] + eta[1] * v if make is tw.ERM else eta[0] / (1 - v ** eta[0])

    def equations(eta):
        theta, true = mean(eta), mean(start)
        damped = 1 / (1 + alpha * true / theta)
        sound, bad = (
            true * damped**2 - theta * damped,
            (point - theta) * np.exp(-alpha * point / theta),
        )
        psi = alpha * theta / (1 + alpha) ** 2 + sound + share * hit * (bad - sound)
        slopes = [(mean(eta + step) - theta) / 1e-7 for step in 1e-7 * np.eye(len(eta))]
        return np.array(slopes) @ (theta ** (-alpha - 2) * psi)

    change = (optimize.root(equations, start, tol=1e-14).x - start) / share
    found = fit.influence([point], rank=rank)
    assert found.variable == "spacing"
    assert [found.params[name][0] for name in ("gamma", "b")[: len(start)]] == pytest.approx(
        change, rel=1e-3
    )


@pytest.mark.parametrize("alpha", [0.1, 0.5, 1])
def test_gross_error_sensitivity_is_the_supremum_including_zero(alpha):
    fit = tw.fit(frechet(500), tw.ERM(alpha), k=100)
    found = fit.influence(np.linspace(0, 30, 30_001), rank=50)
    lengths = np.hypot(found.gamma, found.params["b"])
    assert found.gross_error_sensitivity == pytest.approx(lengths.max(), rel=1e-6)
    assert (lengths.argmax() == 0) == (alpha >= 0.5)


def test_which_influence_functions_are_bounded():
    def bounded(method):
        return np.isfinite(tw.fit(pareto(2000), method, k=500).influence().gross_error_sensitivity)

    assert all(map(bounded, [tw.EPD(), tw.GPD(0.2), tw.ERM(), tw.DualDivergence(2, 0.4)]))
    assert not any(map(bounded, [tw.Hill(), tw.EPD(0), tw.ERM(0), tw.DualDivergence(2, 0.55)]))
    with pytest.raises(tw.DataError, match="no influence function"):
        bounded(tw.TruncatedPareto())
