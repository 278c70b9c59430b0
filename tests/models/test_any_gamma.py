"""Pickands, GeneralizedHill and Kernel."""

import numpy as np
import pytest
from scipy import stats

import tailwise as tw
from common import frechet, real, simulation

# On the Danish losses, from ReIns 1.0.15 and tailestim 0.7.0. Their Pickands k is our k / 4.
KNOWN = {
    "pickands": {
        100: 0.0833459254,
        200: 0.53716976,
        400: 1.25666159,
        800: 0.369179387,
        2000: 0.664538592,
    },
    "generalized-hill": {
        25: 0.635715306,
        50: 0.585195161,
        100: 0.525155104,
        200: 0.594593094,
        500: 0.658064556,
    },
    "kernel": {
        25: 0.675658353,
        50: 0.624761057,
        100: 0.479507591,
        200: 0.477301713,
        500: 0.667605853,
    },
}
each_method = pytest.mark.parametrize("method", KNOWN)


@each_method
def test_published_values(method):
    for k, gamma in KNOWN[method].items():
        assert tw.fit(real("danish"), method, k=k).gamma == pytest.approx(gamma, abs=1e-8)


@each_method
@pytest.mark.parametrize("gamma", [0.5, 0.1, -0.3])
@simulation
def test_errors_and_intervals_match_simulation(method, gamma):
    law = stats.genpareto(gamma, loc=2)
    many = tw.fit_many(law.rvs((500, 8000), random_state=0), method, k=400)
    assert np.median(many.stderr["gamma"]) == pytest.approx(np.std(many.gamma), rel=0.2)
    assert np.mean(many.gamma) == pytest.approx(gamma, abs=0.07)
    low, high = np.array([many.at(i).confidence().isf(1e-4) for i in range(500)]).T
    assert np.mean((low <= law.isf(1e-4)) & (law.isf(1e-4) <= high)) >= 0.9


def test_generalized_hill_reads_one_value_past_the_threshold():
    x = frechet(300)
    assert tw.path(x, "generalized-hill").k[-1] == 298
    with pytest.raises(tw.DataError, match="at most 298"):
        tw.fit(x, "generalized-hill", k=299)
    fit = tw.fit(x, "generalized-hill", threshold=2)
    y = np.r_[np.sort(x)[::-1][: fit.k], 2, x[x <= 2].max()]
    assert fit.gamma == pytest.approx(tw.fit(np.r_[y, 0.1], "generalized-hill", k=fit.k).gamma)


@pytest.mark.parametrize(
    ("method", "tied"), [("pickands", 30), ("generalized-hill", 2), ("kernel", 60)]
)
def test_ties_leave_no_estimate(method, tied):
    x = np.sort(frechet(300))
    x[-tied:] = 50
    assert tw.path(x, method, k=60).status[0] == "ties"
