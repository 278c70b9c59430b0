"""That plots draw the right numbers, and few enough of them."""

import io

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import tailwise as tw
from common import every_method_and_auto, frechet

X = frechet(2000, seed=3)
TOP, RANK = np.sort(X)[::-1], np.arange(1, 2001)


@pytest.mark.parametrize("kind", ["pareto", "exponential", "weibull"])
def test_qq(kind):
    x, y = tw.plot.qq(X, kind).lines[0].get_data()
    depth = np.log(2001 / RANK[:50])
    assert x[:50] == pytest.approx(np.log(depth) if kind == "weibull" else depth)
    assert y[:50] == pytest.approx(TOP[:50] if kind == "exponential" else np.log(TOP[:50]))


def test_truncated_qq():
    fit = tw.fit(X[X < 5], "truncated")
    ax = tw.plot.qq(X[X < 5], "truncated")
    assert f"k* = {fit.k}," in ax.get_title()
    assert ax.lines[0].get_xdata()[0] == pytest.approx(-np.log(fit.params["odds"] + 1 / fit.n))


def test_mean_excess():
    levels, means = tw.plot.mean_excess(np.round(X, 1)).lines[0].get_data()
    rounded = np.round(X, 1)
    assert means == pytest.approx([np.mean(rounded[rounded > u] - u) for u in levels])


def test_plots_of_a_fit():
    fit = tw.fit(X, "epd", k=300)
    periods, levels = tw.plot.return_levels(fit, per_year=50).lines[0].get_data()
    assert levels == pytest.approx(fit.return_level(periods, 50))
    levels, chances = tw.plot.survival(fit).lines[1].get_data()
    assert chances == pytest.approx(fit.sf(levels))
    assert np.array_equal(tw.plot.weights(fit).lines[0].get_ydata(), fit.weights)
    assert np.array_equal(fit.influence().plot().lines[0].get_ydata(), fit.influence().gamma)


def test_several_paths_differ_in_more_than_colour():
    paths = [tw.path(X[:900], method) for method in ("hill", "epd", "weibull")]
    ax = tw.plot.paths(*paths)
    assert len({line.get_linestyle() for line in ax.lines}) == len(ax.collections) == 3
    assert np.array_equal(ax.lines[0].get_ydata(), paths[0].gamma)
    assert paths[0].plot(p=1e-4).lines[0].get_ydata() == pytest.approx(paths[0].isf(1e-4))


def test_each_plot_takes_its_axes_and_thins_a_million_values():
    sample = tw.Sample(frechet(10**6))
    fit = tw.fit(sample, "hill", k=500_000)
    plots = [
        (tw.plot.qq, sample),
        (tw.plot.mean_excess, sample),
        (tw.plot.paths, tw.path(sample, "hill")),
    ]
    plots += [(plot, fit) for plot in (tw.plot.survival, tw.plot.return_levels, tw.plot.weights)]
    for plot, subject in plots:
        _, ax = plt.subplots()
        assert plot(subject, ax=ax) is ax
        assert 500 < sum(len(line.get_xdata()) for line in ax.lines) < 2000


@every_method_and_auto
def test_the_diagnostic_figure(method):
    figure = tw.fit(np.r_[-X, X[:500]], method, k=500, tail="lower").plot()
    assert [bool(ax.lines and ax.get_xlabel()) for ax in figure.axes] == [True] * 4


def test_results_are_tables_in_a_notebook_and_labels_stay_text():
    fit, label = tw.fit(X), r"<i>$\oops$"
    study = tw.simulate({label: tw.laws.pareto(2)}, ["hill"], n=50, k=[5, 9], replicates=9)
    for result in (fit, fit.confidence(), tw.path(X), tw.fit_many({label: X}), study):
        assert "<table>" in result._repr_html_()
        assert "<i>" not in result._repr_html_()
    study.plot().savefig(io.BytesIO())


def line(ax, label):
    (found,) = (one for one in ax.lines if one.get_label().startswith(label))
    return found


def test_the_automatic_gamma_stands_at_the_k_that_it_describes():
    fit = tw.fit(X)
    assert fit.k == 1000
    assert line(fit.plot().axes[3], "this fit").get_xydata().tolist() == [[45, fit.gamma]]


def test_axes_carry_the_columns_name(tmp_path):
    series = pd.Series(X, pd.date_range("1990", periods=X.size, freq="5D"), name="$ paid $")
    tw.fit(series).save(tmp_path / "fit")
    fit, name = tw.load(tmp_path / "fit"), r"\$ paid \$"
    first, second, third, _ = fit.plot().axes
    assert (first.get_ylabel(), second.get_xlabel()) == (name, name)
    assert third.get_ylabel() == f"log({name})"
    assert tw.plot.mean_excess(-series, tail="lower").get_xlabel() == f"-{name}"
    assert tw.plot.series(tw.fit(tw.block_maxima(series))).get_ylabel() == name
    assert tw.backtest(series, window=500, step=500).plot().get_ylabel() == name
    assert tw.plot.return_levels(tw.fit(X)).get_ylabel() == "level"


def test_a_trend_is_drawn_and_its_table_says_where_it_stands(cli, tmp_path):
    years = np.arange(1961, 2021)
    x = np.random.default_rng(0).gumbel(size=60) + years / 20
    fit = tw.fit(tw.Sample(x, period=60), "gev", covariates={"location": {"year": years}})
    levels = [fit.given(year=year).return_level(100) for year in years]
    assert line(fit.plot().axes[1], "100-year level").get_ydata() == pytest.approx(levels)
    then = fit.given(year=2030)
    assert repr(then).startswith("GEV() of the upper tail")
    assert "with levels at year = 2030" in " ".join(repr(then).split())
    assert then.to_dict()["given"] == then.yearly().to_dict()["given"] == {"year": 2030}
    assert then.plot().axes[0].get_title().endswith("at year = 2030")
    pd.DataFrame({"x": x, "year": years, "g": years % 2}).to_csv(tmp_path / "f.csv")
    flags = ["--column", "x", "--by", "g", "--prior", "--location", "year", "--given", "year=2030"]
    assert "The levels are those at year = 2030." in cli("fit", tmp_path / "f.csv", *flags)


def test_only_the_settings_that_differ_are_shown():
    assert [str(method) for method in (tw.GEV(), tw.EPD(0.3), tw.GEV(gamma=0, prior=True))] == [
        *("GEV()", "EPD(alpha=0.3)", "GEV(gamma=0.0, prior=True)")
    ]
    path = tw.path(X, tw.EPD(rho=-2), k=[100, 200])
    assert repr(path).startswith("EPD(rho=-2.0) at")
    assert path.plot().lines[0].get_label() == "EPD(alpha=0.5, rho=-2.0)"


def test_overlaid_paths_have_bars_and_leave_the_first_few_k_out_of_view():
    paths = [tw.path(X, tw.GPD(alpha)) for alpha in (0, 0.3)] + [tw.path(X, "epd")]
    ax = tw.plot.paths(*paths)
    assert [one.get_label() for one in ax.lines] == ["GPD()", "GPD(alpha=0.3)", "EPD(alpha=0.5)"]
    assert ax.get_xlim() == (20, 1999)
    (k, low), (_, high) = ax.collections[1].get_segments()[2]
    fit = paths[1].at(int(k))
    assert (low, high) == pytest.approx(
        fit.gamma + np.array([-1.96, 1.96]) * fit.stderr["gamma"], 0.01
    )


@pytest.mark.parametrize(("sign", "tail"), [(1, "upper"), (-1, "lower")])
def test_data_are_drawn_with_covariates(sign, tail):
    rng = np.random.default_rng(0)
    soi = rng.normal(size=80)
    x = sign * (rng.gumbel(size=80) + 3 * soi)
    fit = tw.fit(x, "gev", tail=tail, covariates={"location": {"soi": soi}})
    moved = sign * (x + fit.params["location.soi"] * (2 - soi))
    drawn = line(tw.plot.return_levels(fit.given(soi=2)), "data").get_ydata()
    assert drawn == pytest.approx(np.sort(moved)[::-1])
    assert line(tw.plot.survival(fit.given(soi=2).yearly(1)), "data").get_xdata() == pytest.approx(
        drawn
    )
    ax = fit.plot().axes[4]
    assert line(ax, "data").get_xydata().tolist() == sorted(np.c_[soi, x].tolist())
    at, levels = line(ax, "1-in-100").get_data()
    assert levels == pytest.approx([fit.given(soi=one).isf(0.01) for one in at])
    for call in (lambda: tw.plot.covariate(fit, "year"), lambda: tw.plot.covariate(tw.fit(X))):
        with pytest.raises(tw.DataError, match="soi|no covariates"):
            call()


def test_a_wide_band_does_not_flatten_the_data():
    fit = tw.fit(100 + 30 * np.random.default_rng(3).pareto(2, 15), "gev")
    ax = tw.plot.return_levels(fit)
    assert ax.get_ylim()[1] < 10 * ax.lines[0].get_ydata().max() < fit.confidence().isf(0.002).high


def test_a_dollar_stays_a_dollar_without_mathematics():
    with plt.rc_context({"text.parse_math": False}):
        assert tw.plot.mean_excess(pd.Series(X, name="US$")).get_xlabel() == "US$"


def test_the_reports_comparison_has_the_fit_once(cli, tmp_path, undrawn):
    pd.DataFrame({"x": X[:60]}).to_csv(tmp_path / "f.csv", index=False)
    cli("report", tmp_path / "f.csv", "--prior", "-o", tmp_path / "r.html")
    page = (tmp_path / "r.html").read_text()
    assert page.count("GEV(prior=True)</t") == page.count("This fit, GEV(prior=True)") == 1


def test_a_value_too_rare_to_be_moved_is_marked():
    x = np.r_[np.random.default_rng(0).gumbel(size=49), 1e9]
    fit = tw.fit(x, tw.GEV(prior=True), covariates={"location": {"t": np.arange(50)}})
    ax = tw.plot.return_levels(fit.given(t=0))
    assert [line(ax, label).get_ydata().size for label in ("data", "further")] == [49, 1]
