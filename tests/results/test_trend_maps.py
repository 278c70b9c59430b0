"""Batches with covariates."""

import pickle

import dask.array as da
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import tailwise as tw

RNG, YEARS = np.random.default_rng(0), np.arange(1981, 2021)
WARMING = pd.Series(np.linspace(0, 1.2, 40) + RNG.normal(0, 0.1, 40), YEARS, name="warming")
LOCAL = WARMING.to_numpy() + RNG.normal(0, 0.3, (6, 40))
X = RNG.gumbel(30, 1.5, (6, 40)) + 3 * LOCAL
NAMES = list("abcdef")
TIME = pd.to_datetime(YEARS.astype(str))
GRID = xr.DataArray(X.reshape(2, 3, 40), {"lat": [50, 51], "lon": [4, 5, 6], "time": TIME})


def assert_are_single_fits(batch, columns):
    fits = [
        tw.fit(x, "gev", covariates={"location": {"warming": column}})
        for x, column in zip(X, np.broadcast_to(columns, X.shape), strict=True)
    ]
    name = "location.warming"
    for found, right in (
        (batch.params[name], [fit.params[name] for fit in fits]),
        (batch.stderr[name], [fit.stderr[name] for fit in fits]),
        (batch.covariate_pvalue, [fit.covariate_pvalue for fit in fits]),
        (batch.given(warming=1.2).isf(0.01), [fit.given(warming=1.2).isf(0.01) for fit in fits]),
        (batch.confidence().params[name].low, [fit.confidence().params[name].low for fit in fits]),
    ):
        assert_allclose(np.ravel(found), right, rtol=1e-6)


def frame(values):
    return pd.DataFrame(values.T, YEARS, NAMES)


def long():
    both = {"x": frame(X).stack(), "local": frame(LOCAL).stack()}
    return pd.DataFrame(both).rename_axis(["year", "site"]).reset_index("site")


@pytest.mark.parametrize(
    ("x", "table", "axis"),
    [
        (X, {"warming": WARMING.to_numpy()}, None),
        (X.T, WARMING.to_frame(), 0),
        (list(X), WARMING, None),
        (frame(X), WARMING[::-1], None),
        (dict(frame(X).items()), WARMING[::-1], None),
        (long().groupby("site").x, WARMING[::-1], None),
        (GRID.transpose("time", ...), WARMING[::-1].to_frame(), "time"),
        (GRID, xr.Dataset({"warming": ("time", WARMING)}, {"time": TIME}), None),
        ([tw.block_maxima(pd.Series(x, TIME)) for x in X], WARMING[::-1], None),
    ],
)
def test_a_shared_covariate(x, table, axis):
    batch = tw.fit_many(x, "gev", covariates={"location": table}, axis=axis)
    assert_are_single_fits(batch, WARMING.to_numpy())


LOCAL_GRID = GRID.copy(data=LOCAL.reshape(GRID.shape)).rename("warming")


@pytest.mark.parametrize(
    ("x", "table", "axis"),
    [
        (X, {"warming": LOCAL}, None),
        (X.T, {"warming": LOCAL.T}, 0),
        (list(X), {"warming": list(LOCAL)}, None),
        (frame(X), {"warming": frame(LOCAL).iloc[::-1, ::-1]}, None),
        (dict(zip(NAMES, X, strict=True)), {"warming": dict(frame(LOCAL).items())}, None),
        (long().groupby("site").x, {"warming": long().local}, None),
        (GRID, LOCAL_GRID[::-1, ::-1, ::-1].T, "time"),
        (GRID, LOCAL_GRID.assign_coords(time=YEARS).rename(time="year").to_dataset(), "time"),
    ],
)
def test_a_covariate_for_each_series(x, table, axis):
    assert_are_single_fits(tw.fit_many(x, "gev", covariates={"location": table}, axis=axis), LOCAL)


@pytest.mark.parametrize("gathered", [0, 2**24])
def test_maps_through_dask(gathered, monkeypatch):
    monkeypatch.setattr("tailwise._calls.blocks.GATHERED_BYTES", gathered)
    lazy = GRID.copy(data=da.from_array(GRID.data, (1, 2, 15)))
    for table, columns in ((WARMING, WARMING), (LOCAL_GRID.chunk(lon=1), LOCAL)):
        batch = tw.fit_many(lazy, "gev", covariates={"location": table})
        assert_are_single_fits(batch, columns)
    assert batch.covariate_pvalue.dims == ("lat", "lon")
    now = LOCAL_GRID.isel(time=-1)
    each = batch.given(warming=now.T[::-1]).yearly(1)
    right = batch.at((51, 4)).given(warming=now.sel(lat=51, lon=4).item()).isf(0.01)
    assert each.isf(0.01).sel(lat=51, lon=4) == right
    assert_allclose(pickle.loads(pickle.dumps(each)).isf(0.01), each.isf(0.01))


def test_missing_years_the_scale_censoring_and_the_gpd():
    x = np.where(RNG.random(X.shape) < 0.1, np.nan, X)
    both = {"location": WARMING, "scale": WARMING}
    batch = tw.fit_many(x, "gev", covariates=both, censored=x > 37, nan_policy="omit")
    fit = tw.fit(x[2], "gev", covariates=both, censored=x[2] > 37, nan_policy="omit")
    assert {name: column[2] for name, column in batch.params.items()} == fit.params
    assert batch.to_pandas().covariate_pvalue[2] == fit.covariate_pvalue
    how = {"covariates": {"scale": {"t": np.arange(500)}}, "k": 100}
    x = RNG.pareto(3, (3, 500))
    batch = tw.fit_many(x, "gpd", **how)
    assert {name: column[1] for name, column in batch.params.items()} == tw.fit(
        x[1], "gpd", **how
    ).params


def test_a_bad_covariate_of_one_series_spoils_only_that():
    local = np.where(np.arange(6)[:, None] == 4, 1.0, LOCAL)
    batch = tw.fit_many(X, "gev", covariates={"location": local})
    assert (batch.status == "ok").tolist() == [True] * 4 + [False, True]
    assert "constant" in batch.messages[4]
    assert np.isnan(batch.given(x0=[1, np.nan, 1, 1, 1, 1]).isf(0.01)).sum() == 2


def trend(x=X, table=WARMING, method="gev"):
    return tw.fit_many(x, method, covariates={"location": table})


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: trend().isf(0.01), "given"),
        (lambda: trend().confidence().isf(0.01), "given"),
        (lambda: trend().given(), "'warming'"),
        (lambda: trend().given(warming=1, year=2), "no covariate 'year'"),
        (lambda: trend().given(warming=[1, 2]), "one for each series"),
        (lambda: tw.fit_many(X, "gev").given(warming=1), "no covariates"),
        (lambda: trend(table=WARMING[1:]), "39 values for 40"),
        (lambda: trend(list(X), WARMING[1:]), "39 values for 40"),
        (lambda: trend(GRID, WARMING[1:]), "no value for the year 1981"),
        (lambda: trend(GRID, LOCAL_GRID[:1]), "labels of the data"),
        (lambda: trend(GRID, GRID.lon), "along the series"),
        (lambda: trend(table={"a": LOCAL[1:]}), "shape of the data"),
        (lambda: trend(method="hill"), "Use GEV by likelihood"),
        (lambda: trend(method="auto"), "Use GEV by likelihood"),
    ],
)
def test_refusals(call, words):
    with pytest.raises(tw.DataError, match=words):
        call()
