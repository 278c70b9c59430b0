"""The laws, and simulation studies."""

import numpy as np
import pytest
from scipy import integrate, stats

import tailwise as tw
from tailwise import laws

LAWS = {
    "extended Pareto": laws.extended_pareto(0.5, -0.3),
    "extended Pareto, large delta": laws.extended_pareto(2, 3, -0.5),
    "D": laws.d_class(1, 0.5),
    "truncated": laws.truncated(laws.burr(1, 2, 1), 3),
    "contaminated": laws.contaminated(laws.frechet(2), laws.pareto(0.5, 200), 0.02),
}


@pytest.mark.parametrize("name", LAWS)
def test_a_law_is_consistent(name):
    law, p = LAWS[name], np.array([0.9, 0.5, 0.1, 1e-6])
    x = law.isf(p)
    assert law.sf(x) == pytest.approx(p, rel=1e-8)
    assert law.ppf(0.5) == pytest.approx(x[1])
    assert integrate.quad(law.pdf, x[0], x[2])[0] == pytest.approx(0.8)
    assert stats.kstest(law.rvs(3000, random_state=0), law.cdf).pvalue > 0.01


def test_the_papers_parametrisations():
    assert laws.burr(10, 2, 3).sf(4) == pytest.approx((10 / 26) ** 3)
    assert laws.frechet(2).isf(1 / 500) == pytest.approx(22.35, abs=0.005)
    assert laws.d_class(2, 0.25).isf(np.exp(-16)) == pytest.approx(4 * 1.5)
    assert laws.truncated(laws.pareto(2), 10).sf(5) == pytest.approx(0.03 / 0.99)
    with pytest.raises(tw.DataError):
        laws.extended_pareto(0.5, -0.6)


@pytest.mark.parametrize("p", [None, 1e-3])
def test_a_study_equals_a_plain_loop(p):
    law = LAWS["contaminated"]
    study = tw.simulate({"law": law}, ["epd"], n=200, k=[6, 80], p=p, replicates=50, rng=4)
    samples = law.rvs((50, 200), random_state=np.random.default_rng(4))
    for row in study.rows:
        many = tw.fit_many(samples, "epd", k=row["k"])
        found = many.gamma if p is None else many.isf(p)
        errors = found - 0.5 if p is None else np.log(found / laws.frechet(2).isf(p))
        expected = [
            np.nanmedian(found),
            np.nanmean(errors),
            np.nanmean(errors**2),
            np.isnan(found).sum(),
        ]
        assert [row[key] for key in ("median", "bias", "mse", "failed")] == pytest.approx(expected)


def test_a_study_is_seeded_and_copes_with_any_method_and_law():
    def run(**settings):
        methods = ["auto", "gpd", tw.WeibullTail(False)]
        return tw.simulate(
            {"normal": stats.norm(), "half": laws.half_normal()},
            methods,
            n=100,
            replicates=20,
            **settings,
        )

    assert (
        str(run(k=[20, 90], threads=1))
        == str(run(k=[20, 90], threads=3))
        != str(run(k=[20, 90], rng=1))
    )
    assert run(k=90).rows[2]["failed"] == 20  # half of a normal sample is negative
    assert run().to_pandas()["truth"].tolist()[3:] == [0, 0, 0.5]
