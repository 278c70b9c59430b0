"""The shorter ways that long samples and long paths take must lead to the same answers."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import tailwise as tw
from common import frechet, pareto

RNG = np.random.default_rng(0)
N = 6000
SAMPLES = {
    "pareto": pareto(N),
    "rounded": pareto(N).round(1),
    "shifted": pareto(N) + 100,
    "whole numbers": np.round(5 * RNG.lognormal(0, 0.6, N) + 0.5),
    "lognormal": RNG.lognormal(size=N),
    "two populations": np.r_[pareto(N // 2), 30 * pareto(N // 2, seed=1)],
}


def single(sample, method, k):
    try:
        return tw.fit(sample, method, k=k).gamma
    except tw.FitError:
        return np.nan


@pytest.mark.parametrize("method", [tw.EPD(), tw.EPD(0), tw.ERM(), tw.GPD()], ids=repr)
@pytest.mark.parametrize("name", SAMPLES)
def test_each_k_that_starts_from_the_last_is_its_single_fit(name, method):
    sample = tw.Sample(SAMPLES[name])
    path = tw.path(sample, method, threads=1)
    rows = np.arange(2000, len(path), 7)
    expected = [single(sample, method, k) for k in path.k[rows]]
    assert_allclose(path.gamma[rows], expected, rtol=0, atol=1e-6)
    assert_array_equal(tw.path(sample, method, threads=3).gamma, path.gamma)


@pytest.mark.parametrize("level", [0.5, 0.95, 0.9999])
def test_a_first_interval_is_that_of_the_whole_table(level):
    p = np.geomspace(0.4, 1e-25, 40)
    for seed in range(12):
        rng, n = np.random.default_rng(seed), [25, 200, 5000][seed % 3]
        x = [frechet(n, seed), rng.uniform(size=n), rng.normal(size=n).round(1), frechet(n) ** 9]
        fit = tw.fit(x[seed % 4])
        ci = fit.confidence(level)
        ci.sf(fit.isf(0.001))  # which builds the tables
        assert_array_equal([fit.confidence(level).isf(one) for one in p], np.transpose(ci.isf(p)))


@pytest.mark.parametrize("cap", [np.inf, 2.0])
def test_a_long_censored_sample_follows_its_law(cap):
    x, limits = np.minimum(pareto(200_000), cap), 1 + 5 * RNG.pareto(0.5, 200_000)
    fit = tw.fit(np.minimum(x, limits), censored=x > limits)
    assert_allclose(fit.isf([0.3, 1e-2, 1e-3]), np.minimum([0.3**-0.5, 10, 1000**0.5], cap), 0.08)
    assert (fit.gamma == -1) == (cap == 2)  # a pile-up of more values than the usual fit reads
