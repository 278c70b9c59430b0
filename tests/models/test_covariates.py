"""Trends and other covariates."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

import tailwise as tw
from common import says, simulation

RNG = np.random.default_rng(1)
FRAME = pd.DataFrame({"year": np.arange(1930, 2020), "soi": RNG.standard_normal(90)})
X = pd.Series(stats.genextreme(-0.1).rvs(90, RNG) + 0.02 * FRAME.year + 0.5 * FRAME.soi)
BOTH = {"location": FRAME, "scale": FRAME[["year"]]}


def test_the_optimum_and_its_errors_against_scipy():
    t = FRAME.year - 1975
    fit = tw.fit(X, "gev", covariates={"location": {"t": t, "soi": FRAME.soi}, "scale": {"t": t}})
    names = ["gamma", "location", "location.t", "location.soi", "log_scale", "log_scale.t"]

    def loss(v):
        location = v[1] + v[2] * t + v[3] * FRAME.soi
        return -stats.genextreme.logpdf(X, -v[0], location, np.exp(v[4] + v[5] * t)).sum()

    own, errors = (np.array([found[name] for name in names]) for found in (fit.params, fit.stderr))

    def slopes(u):
        return optimize.approx_fprime(u, lambda w: loss(own + errors * w), 1e-4)

    assert_allclose(loss(own), -fit.log_likelihood)
    assert_allclose(slopes(np.zeros(6)), 0, atol=1e-3)
    assert_allclose(
        np.diag(np.linalg.inv(optimize.approx_fprime(np.zeros(6), slopes, 1e-4))), 1, 5e-3
    )
    ratio = 2 * (fit.log_likelihood - tw.fit(X, "gev").log_likelihood)
    assert_allclose(fit.covariate_pvalue, stats.chi2.sf(ratio, 3))
    assert "likelihood-ratio" in repr(fit)


@pytest.mark.parametrize("method", [tw.GEV(), tw.GEV(alpha=0.3), tw.GEV(gamma=0)], ids=repr)
def test_units_and_origins_do_not_matter(method):
    raw = tw.fit(X, method, covariates=BOTH)
    seconds = {"s": 3e7 * FRAME.year + 1e12}
    other = tw.fit(
        X, method, covariates={"location": {**seconds, "soi": FRAME.soi}, "scale": seconds}
    )
    assert_allclose(3e7 * other.params["location.s"], raw.params["location.year"], 1e-6)
    one, two = raw.given(year=2019, soi=0), other.given(s=3e7 * 2019 + 1e12, soi=0)
    assert_allclose(one.confidence().isf(0.01), two.confidence().isf(0.01), 1e-6)
    assert raw.covariate_pvalue < 1e-4


def test_given_is_an_ordinary_fit(tmp_path):
    fit = tw.fit(X, "gev", covariates=BOTH)
    for ask in (fit.isf, fit.sf, fit.confidence().isf):
        with pytest.raises(tw.DataError, match="given"):
            ask(0.01)
    there, p = fit.given(year=2100, soi=1), fit.params
    location = p["location"] + 2100 * p["location.year"] + p["location.soi"]
    law = stats.genextreme(
        -fit.gamma, location, np.exp(p["log_scale"] + 2100 * p["log_scale.year"])
    )
    assert_allclose(there.isf(0.01), law.isf(0.01))
    assert says(there, "'year' ran from")
    for one in (fit, there):
        one.save(tmp_path / "f")
        assert repr(tw.load(tmp_path / "f")) == repr(one)
        assert len(one.plot().axes) == 4 + 2
    for values in ({"year": 1}, {"year": 1, "soi": 0, "nao": 1}, {"year": np.nan, "soi": 0}):
        with pytest.raises(tw.DataError, match="covariate"):
            fit.given(**values)


@simulation
def test_the_size_of_the_test_and_the_coverage_at_a_given_place():
    t, truth = np.arange(80), stats.genextreme(-0.1).isf(0.02)
    rows = stats.genextreme(-0.1).rvs((400, 80), random_state=0)
    fits = [tw.fit(x, "gev", covariates={"location": {"t": t}}) for x in rows]
    assert 0.025 < np.mean([fit.covariate_pvalue < 0.05 for fit in fits]) < 0.09
    low, high = np.transpose([fit.given(t=79).confidence().isf(0.02) for fit in fits])
    assert 0.91 < np.mean((low < truth) & (truth < high)) < 0.98


@pytest.mark.parametrize("alpha", [0, 0.3])
@simulation
def test_the_scale_of_a_gpd(alpha):
    rng, held = np.random.default_rng(0), []
    truth = np.array([0.4, stats.genpareto(0.2, 5, np.exp(0.4)).isf(0.01)])
    for _ in range(200):
        s = rng.standard_normal(2000)
        tail = stats.genpareto(0.2, 5, np.exp(0.4 * s)).rvs(random_state=rng)
        x = np.where(rng.random(2000) < 0.3, tail, 1)
        x[3] = np.nan
        fit = tw.fit(
            x, tw.GPD(alpha), threshold=5, covariates={"scale": {"s": s}}, nan_policy="omit"
        )
        ci = fit.given(s=1).confidence()
        low, high = np.transpose([ci.params["log_scale.s"], ci.isf(0.003)])
        held.append((low < truth) & (truth < high))
    assert_allclose(np.mean(held, axis=0), 0.945, atol=0.04)


@pytest.mark.parametrize(
    ("covariates", "said"),
    [
        ({"location": FRAME.assign(twice=2 * FRAME.year - FRAME.soi)}, "'twice' is collinear"),
        ({"location": FRAME.assign(one=0.1)}, "'one' is constant"),
        ({"scale": FRAME.where(FRAME.year != 1935)}, "missing or infinite at position 5"),
        ({"location": FRAME[1:]}, "misaligned: it has no value for 0"),
        ({"location": FRAME.to_numpy()[1:]}, "89 values for 90"),
        ({"location": {"t": ["a"] * 90}}, "'t'.*text"),
        ({"shape": FRAME}, "'location', 'scale', 'size' or 'rate'"),
    ],
)
def test_bad_covariates(covariates, said):
    with pytest.raises(tw.DataError, match=said):
        tw.fit(X, "gev", covariates=covariates)


@pytest.mark.usefixtures("undrawn")
def test_the_command_line(cli, tmp_path):
    days = pd.date_range("1980", "2019-12-31", name="day")
    soi = np.sin(days.year)
    flow = np.random.default_rng(0).gamma(2, size=days.size) + 0.05 * days.year + soi
    frame = pd.DataFrame({"flow": flow, "soi": soi}, days)
    frame.to_csv(file := tmp_path / "x.csv")
    yearly = frame[["soi"]].groupby(days.year).first().assign(day=lambda f: f.index)
    fit = tw.fit(tw.block_maxima(frame.flow, r=3), covariates={"location": yearly})
    flags = (file, "--column", "flow", "--time", "day", "--maxima", "--r", 3)
    flags += ("--location", "soi", "day")
    assert cli("fit", *flags, "--json")["params"] == pytest.approx(fit.params)
    assert "--given" in cli("fit", *flags)
    assert "--given" in cli("fit", *flags, "--years", 100, status=2)
    flags += ("--given", "day=2019", "soi=0", "--years", 100)
    (level,) = cli("fit", *flags, "--json")["levels"]
    assert level["value"] == pytest.approx(fit.given(day=2019, soi=0).return_level(100))
    cli("report", *flags, "-o", tmp_path / "r.html")
    assert "likelihood-ratio" in (tmp_path / "r.html").read_text()
