"""Dask collections on a real cluster of two processes, on this machine's loopback address."""

import os

import dask.array as da
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster

import tailwise as tw
from common import frechet

X = frechet(400_000)
X[123_456] = 1e12


@pytest.fixture(scope="module", autouse=True)
def client():
    settings = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
    with LocalCluster(host="127.0.0.1", **settings) as cluster, Client(cluster) as connected:
        yield connected


@pytest.mark.parametrize(
    "settings", [{}, {"method": "epd", "k": 3000}, {"method": "gpd", "threshold": 1.5}]
)
def test_an_array_gives_the_answer_in_memory(settings):
    fit = tw.fit(da.from_array(X, chunks=11_000), **settings)
    assert fit.to_dict() == tw.fit(X, **settings).to_dict()
    assert fit.sample.keep < X.size


def test_a_dated_series_and_its_lower_tail():
    series = pd.Series(-X[:9000], pd.date_range("2000-01-01", periods=9000))
    fit = tw.fit(dd.from_pandas(series, npartitions=5), "hill", k=200, tail="lower")
    assert fit.return_level(100) == tw.fit(series, "hill", k=200, tail="lower").return_level(100)


def test_a_path():
    path = tw.path(da.from_array(X, chunks=50_000), "hill")
    assert np.array_equal(path.gamma, tw.path(X, "hill").gamma[:99_999])


def test_fit_many_maps_over_blocks():
    cube = X[:60_000].reshape(5, 3000, 4).copy()
    cube[3, 0, 2] = np.nan
    many = tw.fit_many(da.from_array(cube, chunks=(2, 1000, 3)), "gpd", k=100, axis=1)
    expected = tw.fit_many(cube, "gpd", k=100, axis=1)
    assert np.array_equal(many.isf(1e-4), expected.isf(1e-4), equal_nan=True)
    assert many.status[3, 2] == "bad_data"


def test_a_pool_is_formed_across_the_workers():
    x, how = X[:2400].reshape(60, 40), {"covariates": {"scale": np.arange(40)}, "pool": True}
    many, right = (tw.fit_many(v, "gev", **how) for v in (da.from_array(x, (17, 40)), x))
    assert many.pooling.shape == pytest.approx(right.pooling.shape)
    assert many.given(x0=5).isf(0.01) == pytest.approx(right.given(x0=5).isf(0.01))


def test_bad_data_are_reported_from_the_workers():
    with pytest.raises(tw.DataError, match="NaN"):
        tw.fit(da.from_array(np.r_[X[:999], np.nan], chunks=300))
    with pytest.raises(tw.DataError, match="one-dimensional"):
        tw.fit(da.ones((9, 9)))


def test_a_worker_lost_midway(tmp_path):
    marker = tmp_path / "died"

    def dies_once(block, block_id=None):
        if block_id == (25,) and not marker.exists():
            marker.touch()
            os._exit(1)
        return block

    x = da.from_array(X, chunks=10_000).map_blocks(dies_once, meta=np.empty(0))
    fit = tw.fit(x, "epd", k=2000)
    assert marker.exists()
    assert fit.to_dict() == tw.fit(X, "epd", k=2000).to_dict()
