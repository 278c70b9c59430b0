"""Fits to counts between edges, and the intervals of counted values that were rounded."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import integrate, optimize, stats

import tailwise as tw
from common import says, seeds, simulation

LOGNORMAL, PARETO = stats.lognorm(1, scale=50), stats.pareto(2)
DOUBLING = np.r_[0, 2.0 ** np.arange(12), np.inf]
TAKERS = ["auto", "hill", "gpd"]


def counts_of(law, edges, n, seed=0):
    return np.random.default_rng(seed).multinomial(n, -np.diff(np.r_[1, law.sf(edges[1:-1]), 0]))


def drawn(law=LOGNORMAL, edges=DOUBLING, n=10**6, seed=0, **settings):
    return tw.histogram(counts_of(law, edges, n, seed), edges, **settings)


def holds(fit, p, truth):
    low, high = fit.confidence().isf(p)
    return (low <= truth) & (truth <= high)


def answers(fit):
    p = [0.9, 0.3, 1e-2, 1e-4, 1e-9]
    return np.r_[fit.isf(p), np.ravel(fit.confidence().isf(p)), fit.gamma, fit.k, fit.threshold]


def test_levels_within_buckets_beat_a_straight_line():
    fit, p = tw.fit(drawn(n=10**9)), np.geomspace(0.9, 2e-4, 60)
    assert_allclose(fit.isf(p), LOGNORMAL.isf(p), rtol=0.005)
    assert holds(fit, p, LOGNORMAL.isf(p)).all()
    low, high = fit.confidence().isf(0.01 / 2)
    assert 1.05 < high / low < 1.3  # however many values there are


def test_an_edge_has_its_own_share_and_a_binomial_interval():
    counts = counts_of(LOGNORMAL, DOUBLING, 10**6)
    fit, beyond = tw.fit(tw.histogram(counts, DOUBLING)), counts[DOUBLING[:-1] >= 512].sum()
    assert fit.sf(512) == pytest.approx(beyond / 10**6)
    wilson = stats.binomtest(int(beyond), 10**6).proportion_ci(method="wilson")
    assert_allclose(fit.confidence().sf(512), wilson, rtol=0.003)


@pytest.mark.parametrize("law", [LOGNORMAL, stats.pareto(2, scale=20), stats.expon(scale=200)])
def test_the_tail_runs_on_through_an_open_bucket(law):
    edges = np.r_[0, np.geomspace(21, law.isf(0.003), 20), np.inf]
    fit, p = tw.fit(drawn(law, edges, 10**8)), 0.003 / np.array([2, 10, 100])
    assert_allclose(fit.isf(p), law.isf(p), rtol=0.15)
    assert holds(fit, p, law.isf(p)).all()
    assert says(fit, "is open")
    assert not says(tw.fit(fit.sample, target=0.01), "is open")
    assert fit.sample.censored == fit.sample.to_pandas()["count"].iloc[-1]


def test_fine_buckets_give_the_answer_of_the_values():
    x = PARETO.rvs(5000, random_state=0)
    fit, plain = tw.fit(tw.histogram(*np.histogram(x, np.geomspace(0.1, 1e4, 4000)))), tw.fit(x)
    p = [0.5, 0.01, 1e-3, 1e-5]
    assert_allclose(fit.isf(p), plain.isf(p), rtol=0.02)
    assert_allclose(fit.confidence().isf(p), plain.confidence().isf(p), rtol=0.15)
    assert fit.notes == []


def test_coarse_buckets_are_noted_where_they_matter():
    edges = np.r_[0, np.geomspace(10, 200, 30), 2000, 1e6]
    sample = drawn(edges=edges)
    assert says(tw.fit(sample), "from 200 to 1000000 are too coarse")
    assert says(tw.fit(sample, target=0.01), "the 1-in-100 level")
    assert not says(tw.fit(sample, target=0.2), "coarse")
    assert holds(tw.fit(sample), 0.01, LOGNORMAL.isf(0.01))


def test_risk_measures_are_those_of_the_curve():
    for method in TAKERS:
        fit = tw.fit(drawn(edges=np.r_[DOUBLING[:-1], 1e5]), method)
        x = np.geomspace(30, 3030, 20_001)
        assert fit.layer_premium(30, 3000) == pytest.approx(integrate.trapezoid(fit.sf(x), x), 1e-5)
        depth = np.linspace(np.log(2), 60, 200_001)
        mean = 2 * integrate.trapezoid(fit.isf(np.exp(-depth)) * np.exp(-depth), depth)
        assert fit.expected_shortfall(0.5) == pytest.approx(mean, 1e-4)
        low, high = fit.confidence().expected_shortfall(0.5)
        assert low < 2 * LOGNORMAL.expect(lb=50) < high
        assert np.median(fit.rvs(20_000, rng=0)) == pytest.approx(50, 0.03)


@pytest.mark.parametrize("last", [np.inf, 500])
def test_hill_and_the_gpd_maximise_the_likelihood_of_the_counts(last):
    edges = np.r_[1, 1.5, 2, 3, 5, 8, 13, 30, last]
    counts = counts_of(PARETO, edges, 20_000)

    def loss(law):
        return -counts[2:] @ np.log(-np.diff(law.sf(edges[2:])))

    sample, tight = tw.histogram(counts, edges), {"xatol": 1e-9, "fatol": 1e-11}
    best = optimize.minimize(
        lambda x: loss(stats.genpareto(x[0], 2, x[1])),
        [0.4, 1],
        method="Nelder-Mead",
        options=tight,
    )
    fit = tw.fit(sample, "gpd", threshold=2)
    assert_allclose([*fit.params.values(), -fit.log_likelihood], [*best.x, best.fun], rtol=1e-5)
    assert fit.k == counts[2:].sum()
    assert_allclose(fit.confidence(kind="profile").gamma, fit.confidence().gamma, rtol=0.02)

    def of_gamma(gamma):
        return loss(stats.pareto(1 / gamma, scale=2))

    hill = tw.fit(sample, "hill", threshold=2)
    gamma = optimize.minimize_scalar(of_gamma, (0.3, 0.7), tol=1e-10).x
    information = (of_gamma(gamma + 1e-3) + of_gamma(gamma - 1e-3) - 2 * of_gamma(gamma)) / 1e-6
    assert_allclose([hill.gamma, hill.stderr["gamma"]], [gamma, information**-0.5], rtol=1e-4)
    assert hill.isf(1e-6) == pytest.approx(2 * (hill.k / hill.n / 1e-6) ** gamma, 1e-5)
    assert hill.isf(0.6) == pytest.approx(PARETO.isf(0.6), 0.03)


def test_a_threshold_moves_to_an_edge_and_says_so():
    sample = drawn()
    fit = tw.fit(sample, "gpd", threshold=100)
    assert fit.threshold == 128
    assert "128 and not 100" in fit.explanation
    assert_array_equal(answers(tw.fit(sample, "gpd", k=fit.k - 9)), answers(fit))
    assert says(tw.fit(sample, "hill", threshold=64), "poor fit")
    with pytest.raises(tw.FitError, match="three buckets"):
        tw.fit(sample, "gpd", threshold=1024)
    with pytest.raises(tw.DataError, match="No whole bucket"):
        tw.fit(sample, "hill", threshold=3000)
    with pytest.raises(tw.DataError, match="positive threshold"):
        tw.fit(sample, "hill", threshold=0)


@pytest.mark.parametrize("method", TAKERS)
def test_mirrored_rescaled_running_and_saved(method, tmp_path):
    counts = counts_of(LOGNORMAL, DOUBLING, 10**5)
    fit = tw.fit(tw.histogram(counts, DOUBLING), method)
    running = tw.fit(tw.histogram(counts.cumsum(), DOUBLING, cumulative=True), method)
    fit.save(tmp_path / "fit")
    for other in (running, tw.load(tmp_path / "fit"), pickle.loads(pickle.dumps(fit))):
        assert_array_equal(answers(other), answers(fit))
    p = [0.4, 1e-3, 1e-7]
    lower = tw.fit(tw.histogram(counts[::-1], -1e6 * DOUBLING[::-1]), method, tail="lower")
    assert_allclose(lower.isf(p), -1e6 * fit.isf(p), rtol=1e-6)
    assert_allclose(lower.confidence().isf(p).low, -1e6 * fit.confidence().isf(p).high, rtol=1e-5)


def test_a_few_far_rows_are_discounted_and_many_are_real():
    edges = np.r_[0, np.geomspace(1, 1e9, 200)]
    counts = counts_of(LOGNORMAL, edges, 5000)
    clean = tw.fit(tw.histogram(counts, edges))
    counts[190] = 2
    fit = tw.fit(tw.histogram(counts, edges))
    assert fit.outliers.tolist() == [190]
    assert fit.isf(1e-4) == pytest.approx(clean.isf(1e-4), 0.01)
    assert fit.trusting().isf(1e-4) > edges[190]
    assert "discounted bucket" in str(fit)
    counts[190] = 100
    assert edges[190] < tw.fit(tw.histogram(counts, edges)).isf(0.01) < edges[191]
    without = tw.fit(tw.histogram(counts, edges), tw.Auto("discount"))
    assert without.isf(0.01) == pytest.approx(clean.isf(0.01), 1e-3)


def test_zeros_bounds_and_years():
    sample = tw.histogram([700, 150, 90, 45, 15], [0, 0, 1, 2, 4, 8], period=10)
    assert tw.fit(sample).isf(0.5) == tw.fit(sample, tail="lower").isf(1e-6) == 0
    assert tw.fit(sample, bound=5).confidence().isf(1e-6).high == 5
    with pytest.raises(tw.DataError, match="bound 3 is passed"):
        tw.fit(sample, bound=3)
    fit = tw.fit(sample)
    assert fit.return_level(50) == fit.isf(1 / 5000)
    assert fit.yearly().isf(0.5) == pytest.approx(fit.isf(1 - 0.5**0.01))


def test_merging():
    fine, (x, y) = np.r_[0, np.geomspace(1, 4096, 25), np.inf], LOGNORMAL.rvs((2, 3000), 0)

    def binned(values, edges):
        return tw.histogram(*np.histogram(values, edges))

    alike = tw.Sample().merge(binned(x, fine)).update(binned(y, fine))
    assert alike.to_pandas().equals(binned(np.r_[x, y], fine).to_pandas())
    assert alike.merge(binned([], [0, 3, 77])).remarks == []
    coarse = np.r_[0, 2.0 ** np.arange(13), np.inf]  # which differ in their last digits
    both = binned(x, fine).merge(binned(y, coarse))
    assert_allclose(answers(tw.fit(both)), answers(tw.fit(binned(np.r_[x, y], coarse))))
    assert "edges that they share" in both.remarks[0]
    for other in (binned(y, [0, 3, 77, np.inf]), tw.Sample(y)):
        with pytest.raises(tw.DataError, match=r"share no edge|only with another histogram"):
            both.merge(other)
    assert both.n == 6000


def test_batches():
    samples = {"a": drawn(seed=1), "b": tw.histogram([0, 9], [0, 1, 2]), "c": drawn(n=10**12)}
    for method in TAKERS:
        batch = pickle.loads(pickle.dumps(tw.fit_many(samples, method)))
        assert batch.status.tolist() == ["ok", "bad_data", "ok"]
        assert_array_equal(answers(batch.at("c")), answers(tw.fit(samples["c"], method)))
        assert batch.confidence().isf(1e-3).low[0] == batch.at("a").confidence().isf(1e-3).low


def test_the_intervals_of_pandas():
    x, edges = pd.Series(LOGNORMAL.rvs(3000, 0)), DOUBLING
    counts = pd.cut(x, edges).value_counts()
    found = tw.histogram(counts, counts.index).to_pandas()
    assert found["count"].tolist() == np.histogram(x, edges)[0].tolist()
    with pytest.raises(tw.DataError, match=r"tailwise\.histogram"):
        tw.fit(counts.index, counts=counts)


@pytest.mark.parametrize(
    ("counts", "edges", "cause"),
    [
        ([1, 2, 3], [1, 2, 3], "one edge more"),
        ([1, 2, 3], [0, 1, 1, 2], "must rise"),
        ([1, 2], [0, np.nan, 2], "missing"),
        ([1, -2], [0, 1, 2], "negative"),
        ([0.5, 0.5], [0, 1, 2], "whole number"),
        ([1e15, 1], [0, 1, 2], "at most"),
        ([[1, 2]], [0, 1, 2], "fit_many"),
        ([], [0], "no bucket"),
        ([0, 0], [0, 1, 2], "empty"),
        ([0, 50], [0, 1, 2], "one bucket"),
        ([50, 50], [0, 1, np.inf], "too coarse"),
    ],
)
def test_bad_histograms(counts, edges, cause):
    with pytest.raises(tw.DataError, match=cause):
        tw.fit(tw.histogram(counts, edges))


@pytest.mark.parametrize(
    "call",
    [
        lambda h: tw.fit(h, "epd"),
        lambda h: tw.fit(h, "gev"),
        lambda h: tw.fit(h, censored=np.zeros(13)),
        lambda h: tw.fit(h, covariates={"a": np.arange(13)}),
        lambda h: tw.fit(h).confidence(kind="bootstrap"),
        lambda h: tw.fit(h, "hill").influence(),
        lambda h: tw.path(h, "hill"),
        lambda h: tw.backtest(h, window=100),
        lambda h: tw.decluster(h, 3),
        lambda h: tw.block_maxima(h),
        lambda h: tw.plot.series(tw.fit(h)),
    ],
)
def test_what_needs_single_values_is_refused(call):
    with pytest.raises(tw.DataError, match="histogram"):
        call(drawn())


def test_running_counts_that_were_not_declared_are_noted():
    counts = counts_of(LOGNORMAL, DOUBLING, 10**5)
    assert says(tw.fit(tw.histogram(counts.cumsum(), DOUBLING)), "cumulative=True")
    assert says(tw.fit(DOUBLING[:-1], "hill", counts=counts.cumsum(), k=200_000), "running counts")
    assert not says(tw.fit(tw.histogram(np.arange(13) * 99, DOUBLING)), "running")


@seeds(3, 30)
def test_any_histogram_gives_ordered_answers_or_a_reason(seed):
    rng, p = np.random.default_rng(seed), np.geomspace(0.999, 1e-15, 50)
    for _ in range(40):
        size = rng.choice([2, 3, 5, 20, 300])
        edges = np.cumsum(rng.lognormal(0, rng.choice([0.1, 3]), size + 1))
        edges = (edges - rng.choice([0, edges[0], edges[size // 2], -1e6])) * 10.0 ** rng.integers(
            -9, 9
        )
        edges[[0, -1]] = np.where(rng.random(2) < 0.4, [-np.inf, np.inf], edges[[0, -1]])
        counts = rng.lognormal(rng.uniform(0, 20), rng.choice([0.3, 2]), size) * rng.choice(
            [0, 1, 1], size
        )
        counts = np.floor(counts * np.exp(-rng.choice([0, 15]) * np.linspace(0, 1, size))).clip(
            0, 1e11
        )
        sign, tail = [(1, "upper"), (-1, "lower")][rng.integers(2)]
        try:
            fit = tw.fit(tw.histogram(counts, edges), rng.choice([*TAKERS, "auto"]), tail=tail)
        except (tw.DataError, tw.FitError):
            continue
        levels, (low, high) = fit.isf(p), fit.confidence().isf(p)
        assert (sign * levels[1:] >= sign * levels[:-1]).all()
        assert ((low <= levels) & (levels <= high)).all()
        assert np.isfinite(fit.gamma)
        assert "nan" not in " ".join(fit.notes)
        assert_array_equal(answers(pickle.loads(pickle.dumps(fit))), answers(fit))


@pytest.mark.parametrize("place", ["middle", "upper edge", "lower edge"])
@pytest.mark.parametrize("ratio", [1.19, 2])
def test_counted_values_get_an_interval_that_spans_their_rounding(place, ratio):
    edges = ratio ** np.arange(-20 / ratio**3, 14 / np.log(ratio))
    values = {"middle": np.sqrt(edges[1:] * edges[:-1]), "upper edge": edges[1:]}
    counts = np.random.default_rng(0).poisson(-1e9 * np.diff(LOGNORMAL.sf(edges)))
    fit = tw.fit(values.get(place, edges[:-1]), counts=counts)
    p = np.geomspace(0.9, 1e-7 if "edge" in place else 1e-11, 80)
    assert holds(fit, p, LOGNORMAL.isf(p)).all()
    low, high = fit.confidence().expected_shortfall(0.99)
    assert low < 100 * LOGNORMAL.expect(lb=LOGNORMAL.isf(0.01)) < high


@simulation
@pytest.mark.parametrize("method", TAKERS)
def test_coverage(method):
    covered = []
    for seed, law in enumerate(
        [LOGNORMAL, stats.burr12(2, 1, scale=40), stats.gamma(3, scale=30)] * 60
    ):
        edges = np.r_[0, law.isf(0.002) / 1.6 ** np.arange(12)[::-1], np.inf]
        p = np.array([0.3, 0.01, 1e-3, 2e-5])
        fit = tw.fit(drawn(law, edges, 10 ** (3 + seed % 5), seed), method)
        covered.append(holds(fit, p, law.isf(p)))
    assert (np.mean(covered, axis=0) > 0.92).all()
