"""Years whose maxima were not measured: those of history, those without an event, and censored
ones."""

import os
import pickle
import shlex
from html import unescape
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

import tailwise as tw
from common import ROOT

X = stats.genextreme.rvs(-0.1, 100, 30, size=40, random_state=1)
HISTORY = [
    tw.History(120, 250, [310, (260, 340), (250, None), 230]),
    tw.History(years=300, threshold=450),
]
EVENTS = pd.read_csv(ROOT / "tests/inputs/rare_events.csv", index_col=0, parse_dates=True).loss


def law_of(v):
    return stats.genextreme(-v[0], *v[1:])


def with_history(law):
    ranges = np.log([law.cdf(340) - law.cdf(260), law.sf(250)]).sum()
    return law.logpdf([*X, 310, 230]).sum() + ranges + [116, 300] @ law.logcdf([250, 450])


def assert_is_optimum(fit, likelihood):
    own = np.array(list(fit.params.values()))
    assert_allclose(fit.log_likelihood, likelihood(law_of(own)))
    gradient = optimize.approx_fprime(own, lambda v: likelihood(law_of(v)), 1e-7)
    assert_allclose(gradient, 0, atol=1e-3)


def test_the_likelihood_its_errors_and_its_profile():
    fit = tw.fit(X, "gev", history=HISTORY)
    assert_is_optimum(fit, with_history)
    own, steps = np.array(list(fit.params.values())), np.diag([1e-3, 0.05, 0.05])
    at = lambda v: with_history(law_of(own + v))  # noqa: E731
    bend = [[at(a + b) - at(a - b) - at(b - a) + at(-a - b) for a in steps] for b in steps]
    errors = np.sqrt(np.diag(steps @ np.linalg.inv(np.array(bend) / -4) @ steps))
    assert_allclose(list(fit.stderr.values()), errors, rtol=1e-3)
    for end in fit.confidence().return_level(100):

        def loss(v, end=end):
            location = end - stats.genextreme.isf(0.01, -v[0], 0, v[1])
            return -with_history(law_of([v[0], location, v[1]]))

        least = optimize.minimize(loss, own[::2], method="Nelder-Mead", tol=1e-4).fun
        assert_allclose(fit.log_likelihood + least, stats.chi2.isf(0.05, 1) / 2, rtol=1e-4)


# Naulet (2002) and Viglione and others (2013), with values from R's nsRFA and from NumPy.
@pytest.mark.parametrize(
    ("river", "floods", "right"),
    [
        ("ardeche", lambda x: x, (5122.1177, 4305.4047, 7072.0793, -557.0796465)),
        ("ardeche", lambda x: (2400, None), (4335.476, 3384.1463, 7765.0802, -391.5145778)),
        ("ardeche", lambda x: (0.8 * x, 1.2 * x), (4802.0936, 4036.5865, 6560.8605, -404.3362359)),
        ("kamp", lambda x: x, (244.47248, 185.47819, 349.58711, -277.8229735)),
    ],
)
def test_published_rivers(river, floods, right):
    file = Path(os.environ.get("TAILWISE_DATA", ""), f"{river}_gauged.csv")
    if not file.exists():
        pytest.skip("TAILWISE_DATA does not hold the river")
    old = pd.read_csv(file.with_name(f"{river}_historical.csv"), index_col="year")
    years, level, old = (
        (351, 300, old.to_numpy()) if river == "kamp" else (71, 2400, old.peak.loc[1892:])
    )
    history = tw.History(years, level, map(floods, old))
    fit = tw.fit(pd.read_csv(file).peak, "gev", history=history)
    found = fit.return_level(100), *fit.confidence().return_level(100), fit.log_likelihood
    assert_allclose(found, right, rtol=1e-6)


@pytest.mark.parametrize("method", ["auto", "gev", tw.GEV(gamma=0)])
def test_history_with_a_lower_tail_a_bootstrap_storage_and_plots(method):
    fit = tw.fit(X, method, history=HISTORY)
    mirror = [
        tw.History(120, -250, [-310, (-340, -260), (None, -250), -230]),
        tw.History(300, -450),
    ]
    assert_allclose(tw.fit(-X, method, history=mirror, tail="lower").isf(0.01), -fit.isf(0.01))
    own, drawn = (fit.confidence(kind=k, draws=199).isf(0.01) for k in ("profile", "bootstrap"))
    assert_allclose(drawn, own, rtol=0.15)
    opened = pickle.loads(pickle.dumps(fit))
    assert opened.to_dict() == fit.to_dict()
    assert opened.confidence().isf(0.01) == own
    assert not fit.notes
    (line,) = (x for x in tw.plot.return_levels(fit).lines if x.get_label() == "history")
    assert line.get_ydata().tolist() == [310, 300, 250, 230]
    assert line.get_xdata()[0] == pytest.approx(2 * 160, rel=0.01)  # none passed it in 160 years


def test_history_vouches_for_a_great_year_and_is_checked_against_the_record():
    x = np.r_[X, 900]
    assert tw.fit(x, tw.GEV(prior=True)).weights[0] < 1
    assert tw.fit(x, history=tw.History(200, 500, [800])).weights[0] == 1
    (note,) = (n for n in tw.fit(X, history=tw.History(200, 120)).notes if "History" in n)
    assert "0 of 200 years" in note


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: tw.History(2, 5, [6, 7, 8]), "2 years has 3 floods"),
        (lambda: tw.History(9, 5, [(7, 6)]), "lower end first"),
        (lambda: tw.History(9, 5, [np.nan]), "cannot run from"),
        (lambda: tw.History(9, 5, [(None, None)]), "one end finite"),
        (lambda: tw.History(9, 5, [(1, 2, 3)]), "a pair"),
        (lambda: tw.History(9, 5, 6), "a list"),
        (lambda: tw.History(9, np.inf), "finite"),
        (lambda: tw.History(0, 5), "at least 1"),
        (lambda: tw.fit(X, history=[(9, 5)]), "tailwise.History"),
        (lambda: tw.fit(X, "gpd", k=20, history=HISTORY), "GEV by likelihood"),
        (lambda: tw.fit(X, tw.GEV(lmoments=True), history=HISTORY), "GEV by likelihood"),
        (
            lambda: tw.fit(X, history=HISTORY, covariates={"scale": X[::-1]}),
            "cannot be used with history",
        ),
        (lambda: tw.fit(X, history=HISTORY, bound=300), "passed by the value 310"),
        (lambda: tw.fit(tw.Sample(X, period=2), history=HISTORY), "block_maxima"),
    ],
)
def test_refusals(call, words):
    with pytest.raises(tw.DataError, match=words):
        call()


def test_the_command_line(cli, tmp_path, undrawn):
    pd.Series(X, name="peak").to_csv(file := tmp_path / "x.csv", index=False)
    flags = shlex.split("--history 120 250 310 260..340 250.. 230 --history 300 450 --years 100")
    found = cli("fit", file, *flags, "--json")
    assert found["levels"][0]["value"] == pytest.approx(tw.fit(X, history=HISTORY).isf(0.01))
    assert found["history"][0]["floods"] == [310, [260, 340], [250, None], 230]
    assert "count of years" in cli("fit", file, "--history", 120, status=2)
    assert "count of years" in cli("fit", file, "--history", 120, 250, "7,500", status=2)
    cli("report", file, *flags, "-o", page := tmp_path / "r.html")
    command = unescape(page.read_text().split("<pre>")[1].split("</pre>")[0])
    assert cli("fit", *shlex.split(command)[2:], "--json") == found
    assert "no estimate" not in page.read_text()


def test_a_year_without_an_event_is_data():
    sample, peaks = tw.block_maxima(EVENTS), EVENTS.groupby(EVENTS.index.year).max()
    fit = tw.fit(sample, "gev")
    assert_is_optimum(fit, lambda law: law.logpdf(peaks).sum() + 13 * law.logcdf(EVENTS.min()))
    assert len(fit.to_dict()["quiet_years"]) == 13
    assert not fit.notes
    opened = pickle.loads(pickle.dumps(sample))
    assert tw.fit(opened, "gev").isf(0.1) == fit.isf(0.1)
    assert_allclose(tw.fit(tw.block_maxima(-EVENTS, tail="lower"), "gev").isf(0.1), -fit.isf(0.1))
    # Those that have no term for it count it in their rate.
    for method in ("gev", tw.GEV(lmoments=True), tw.GEV(0.1), "gpd"):
        level = tw.fit(sample, method, k=20 if method == "gpd" else None).return_level(10)
        assert level == pytest.approx(205, rel=0.06)
    assert tw.path(sample, "gpd", k=20).return_level(10) == pytest.approx([level])


def test_quiet_years_follow_a_stated_period_windows_and_a_trend():
    def quiet(sample):
        return tw.fit(sample).to_dict()["quiet_years"]

    assert len(quiet(tw.block_maxima(tw.Sample(EVENTS, period=("1971", "2022"))))) == 13 + 12
    assert len(quiet(tw.block_maxima(tw.Sample(EVENTS, period=45)))) == 13 + 5
    sample = tw.block_maxima(EVENTS)
    last = tw.rolling(sample, window="20y").at(EVENTS.index[-1])
    assert last.n + len(last.to_dict()["quiet_years"]) == 21
    trend = tw.fit(sample, "gev", covariates={"location": pd.Series(range(40), range(1981, 2021))})
    gamma, origin, slope, scale = map(
        trend.params.get, ("gamma", "location", "location.x0", "scale")
    )
    peaks = EVENTS.groupby(EVENTS.index.year).max().reindex(range(1981, 2021))
    law = stats.genextreme(-gamma, origin + slope * np.arange(40), scale)
    terms = np.where(peaks.isna(), law.logcdf(EVENTS.min()), law.logpdf(peaks))
    assert_allclose(trend.log_likelihood, terms.sum())


def test_a_gap_is_no_quiet_year():
    rng = np.random.default_rng(0)
    days = pd.to_datetime(np.sort(rng.integers(14_600, size=4000)), unit="D")
    claims = pd.Series(rng.pareto(3, days.size), days)
    peaks = claims.loc[claims.groupby(days.year).idxmax()].groupby(level=0).max()
    rare = claims[::60]
    for series in (
        claims[days.year != 1990],
        peaks[peaks.index.year % 4 > 0],
        rare[(rare.index.year < 1985) | (rare.index.year > 1996)],
    ):
        sample = tw.block_maxima(series)
        assert 1990 not in tw.fit(sample).to_dict()["quiet_years"]
        assert any("Left out" in remark for remark in sample.remarks)


def test_censored_maxima():
    cut = X > 140
    fit = tw.fit(np.minimum(X, 140), "gev", censored=cut)
    assert_is_optimum(fit, lambda law: law.logpdf(X[~cut]).sum() + cut.sum() * law.logsf(140))
    days = pd.date_range("1981", "2020-12-31")
    series = pd.Series(np.where(days.day_of_year == 99, X[days.year - 1981], 1.0), days)
    capped = series.clip(upper=140)
    for sample, marks in (
        (tw.block_maxima(tw.Sample(capped, censored=series > 140)), None),
        (tw.block_maxima(capped), cut),
    ):
        assert_allclose(tw.fit(sample, "gev", censored=marks).isf(0.01), fit.isf(0.01))
        default = tw.fit(sample, censored=marks)
        low, high = default.confidence(kind="bootstrap", draws=99).return_level(100)
        assert 140 < low < default.return_level(100) < high
        default.plot()
