"""Several methods on one sample."""

import csv
import io
import json
import pickle

import dask.array as da
import numpy as np
import pandas as pd
import pytest

import tailwise as tw
from common import frechet, garch_returns

X = np.random.default_rng(0).gumbel(1000, 250, 50)
LEVEL = ["return_level(100)", "return_level(100)_low", "return_level(100)_high"]


def test_each_row_is_the_single_fit():
    methods = ["gev", "glo", "lp3", tw.GeneralizedLogistic(lmoments=True), "epd", tw.WeibullTail]
    found = tw.compare(X, methods, years=100, p=0.05, level=0.9)
    table = found.to_pandas()
    assert list(table.index) == list(found.fits) == [*map(str, methods[:5]), "WeibullTail()"]
    for (_, row), method in zip(table.iterrows(), methods, strict=True):
        fit = tw.fit(X, method)
        assert row[LEVEL].tolist() == [fit.isf(0.01), *fit.confidence(0.9).isf(0.01)]
        assert (row["isf(0.05)"], row.k, row.notes) == (fit.isf(0.05), fit.k, " ".join(fit.notes))
    assert "taken as the extreme of one year" in " ".join(str(found).split())
    assert str(pickle.loads(pickle.dumps(found))) == str(found)
    record = json.loads(json.dumps(found.to_dict(), allow_nan=False))
    assert record["methods"][2]["levels"][1]["value"] == table.loc["lp3", LEVEL[0]]


def test_aic_stands_only_between_likelihoods_of_the_same_values():
    others = ["lp3", "gpd", "auto", tw.GEV(prior=True), tw.GEV(0.3), tw.GEV(lmoments=True)]
    found = tw.compare(X, ["gev", "gumbel", "lognormal", *others])
    aic = found.to_pandas().aic.dropna()
    counts = {"gev": 3, "gumbel": 2, "lognormal": 2}
    assert aic.to_dict() == {n: 2 * (k - found.fits[n].log_likelihood) for n, k in counts.items()}
    alone = tw.compare(X, ["gev", *others])
    assert alone.to_pandas().aic.isna().all()
    assert "AIC" not in str(alone)


def test_the_qq_error_is_of_the_same_values_for_all():
    x = np.r_[1e9, frechet(999)]
    found = tw.compare(x, ["auto", "hill", "lognormal"], k=80)
    assert [fit.k for fit in found.fits.values()] == [80, 80, 1000]
    assert found.to_dict()["qq_values"] == 79
    top, ranks = np.sort(x)[::-1][1:80], np.arange(1, 80)
    for name, p in {"auto": (ranks - 0.5) / 999, "hill": (ranks + 0.5) / 1000}.items():
        error = np.abs(found.fits[name].isf(p) - top).mean()
        assert found.to_pandas().qq_error[name] == pytest.approx(error)


def test_a_method_without_an_estimate_says_why():
    x = np.r_[X, 0]
    found = tw.compare(x, ["lp3", "lognormal", "epd"], history=tw.History(90, 2200, [2600]))
    table = found.to_pandas()
    assert list(found.fits) == ["lp3"]
    assert table[LEVEL].isna().all(axis=1).tolist() == [False, True, True]
    assert "no logarithm" in table.notes["lognormal"]
    assert "cannot be used with history" in table.notes["epd"]
    assert str(found).count("no estimate") == 2
    assert "lp3: 1 low outlier" in str(found)
    labels = found.plot().get_legend_handles_labels()[1]
    assert {"lp3", "history", "low outlier"} <= set(labels)
    none = tw.compare(x, "lognormal")
    assert "no logarithm" in str(none)
    with pytest.raises(tw.DataError, match="nothing to draw"):
        none.plot()


def test_the_plot_has_each_curve():
    found = tw.compare(X, {"$a$": "gev", "b": "hill"}, years=[10, 500])
    lines = found.plot().lines
    for line, fit in zip(lines, found.fits.values(), strict=False):
        periods, levels = line.get_data()
        assert levels == pytest.approx(fit.isf(1 / periods))
        assert periods.max() >= 500
    assert np.sort(lines[2].get_ydata()).tolist() == sorted(X)


DAYS = pd.date_range("1990", periods=7000)
STORMY = pd.Series(frechet(7000), DAYS).ewm(alpha=0.3).mean()
LOSSES = frechet(3000)
TREND = {"location": {"t": np.arange(50.0)}}


@pytest.mark.parametrize(
    ("x", "methods", "options"),
    [
        (X, ["gev", "lp3"], {"tail": "lower", "bound": 0}),
        (np.minimum(X, 1600), ["glo", "lp3", "gpd"], {"censored": X > 1600}),
        (LOSSES, ["auto", "gpd"], {"reported_above": np.where(LOSSES > 2, 1.5, 0)}),
        (LOSSES, ["auto", "hill"], {"counts": np.arange(3000) % 3}),
        (tw.histogram(*np.histogram(LOSSES, 1.5 ** np.arange(-4, 14))), ["auto", "gpd"], {}),
        (garch_returns(2000), ["auto", "gpd"], {"volatility": "garch", "tail": "lower"}),
        (da.from_array(LOSSES, 1000), ["auto", "epd"], {}),
        (tw.block_maxima(STORMY, r=2), ["auto", "gev"], {}),
        (X, ["gev", "lognormal"], {"covariates": TREND}),
    ],
)
def test_with_other_features(x, methods, options):
    given = {"t": 49} if "covariates" in options else None
    found = tw.compare(x, methods, p=0.002, given=given, **options)
    fits = [tw.fit(x, method, **options) for method in methods]
    levels = [(fit.given(**given) if given else fit).isf(0.002) for fit in fits]
    assert found.to_pandas()["isf(0.002)"].tolist() == levels
    assert len(found.plot().lines) > len(methods)
    assert len(tw.compare(x, given=given, **options).fits) >= 2


def test_years_of_clustered_values_are_those_of_the_yearly_fit():
    found = tw.compare(STORMY, ["auto", "gpd"], years=100)
    levels = [tw.fit(STORMY, name).yearly().return_level(100) for name in ("auto", "gpd")]
    assert found.to_pandas()[LEVEL[0]].tolist() == levels
    assert "the year's highest value" in str(found)


def test_the_usual_methods_suit_the_data():
    assert "Pearson3(log=True)" in tw.compare(tw.block_maxima(STORMY)).fits
    assert "EPD()" in tw.compare(LOSSES).fits


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"methods": []}, "nothing to compare"),
        ({"methods": ["gev", "wakeby"]}, "no method 'wakeby'"),
        ({"p": 2}, "between 0 and 1"),
        ({"years": 0.5}, "return period"),
        ({"level": 95}, "confidence level"),
        ({"methods": ["hill"], "years": 100}, "need a rate"),
        ({"covariates": TREND}, "given="),
        ({"covariates": pd.DataFrame({"t": X})}, "nothing to compare"),
        ({"x": np.r_[X, np.nan]}, "nan_policy"),
        ({"x": np.ones(50)}, "every value"),
    ],
)
def test_the_callers_mistakes_are_raised(options, words):
    with pytest.raises(tw.DataError, match=words):
        tw.compare(**{"x": X, "methods": ["gev", "glo"]} | options)


def test_the_command(cli, tmp_path):
    pd.DataFrame({"year": range(1970, 2020), "peak": X}).to_csv(file := tmp_path / "a.csv")
    regional = "lp3(regional_skew=(-0.2, 0.1), low_outliers=None)"
    words = "compare", file, "--column", "peak", "--methods", "gev,gumbel", regional, "ratio-erm"
    methods = ["gev", "gumbel", tw.Pearson3(True, False, (-0.2, 0.1), None), "ratio-erm"]
    levels = pytest.approx(tw.compare(X, methods).to_pandas()[LEVEL[0]].tolist())
    found = cli(*words, "--years", 100, "--json")
    assert [row["levels"][0]["value"] for row in found["methods"]] == levels
    rows = list(csv.DictReader(io.StringIO(cli(*words, "--csv", "--plot", tmp_path / "a.png"))))
    assert [float(row[LEVEL[0]]) for row in rows] == levels
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")
    assert "Pearson3(log=True)" in cli(*words[:4], "--history", 80, 2300, 2500)
    trend = "--time", "year", "--location", "year", "--given", "year=2019"
    assert "at year = 2019" in cli(*words, *trend)
    assert "lp3(regional_skew=" in cli(*words, "--regional-skew", 0, 1, status=2)
    assert "fit --by" in cli(*words, "--by", "year", status=2)
    assert "Cannot read 'wakeby'" in cli(*words, "wakeby", status=2)
