"""Intervals, notes and counts of outliers for paths and batches."""

import pickle

import dask.array as da
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import tailwise as tw
from common import every_method, every_method_and_auto, frechet
from tailwise._calls import blocks

X = frechet((6, 1500))
X[1, 7], X[4] = 1e9, 1
QUESTIONS = {
    "isf": ([0.6, 1e-4],), "sf": ([1.0, 80],), "quantile": (0.999,), "return_level": (100, 12),
    "return_period": (50, 12), "expected_shortfall": (0.99,), "layer_premium": (5, 20),
}  # fmt: skip


def assert_equal_to_single(many, row, single):
    for name, arguments in QUESTIONS.items():
        ends = np.array(getattr(many, name)(*arguments))[:, row]
        np.testing.assert_array_equal(ends, getattr(single, name)(*arguments))
    for name, ends in single.params.items():
        np.testing.assert_array_equal(np.array(many.params[name])[:, row], ends)
    np.testing.assert_array_equal(np.array(many.endpoint)[:, row], single.endpoint)


@every_method_and_auto
@pytest.mark.parametrize("settings", [{}, {"kind": "bootstrap", "draws": 19, "rng": 3}], ids=str)
def test_a_batch_equals_single_fits(method, settings):
    batch = tw.fit_many(X[[0, 4]], method, k=400)
    many, single = batch.confidence(0.9, **settings), tw.fit(X[0], method, k=400)
    assert_equal_to_single(many, 0, single.confidence(0.9, **settings))
    assert many.failed.tolist() == [single.confidence(0.9, **settings).failed, many.draws]
    assert np.isnan(many.isf(1e-4).low[1]) and np.isnan(many.gamma.high[1])


@every_method
def test_a_path_equals_single_fits(method):
    path = tw.path(X[0], method, k=[1, 400])
    assert_equal_to_single(path.confidence(), 1, path.at(400).confidence())


def test_notes_and_counts():
    batch = tw.fit_many(X)
    assert batch.outlier_count.tolist() == [0, 1, 0, 0, 0, 0]
    assert batch.notes[1] == tw.fit(X[1]).notes != batch.notes[4] == []
    x = np.r_[np.log1p(X[0]), 30, 31, 32, 30.5, 31.5]
    assert tw.fit_many([x]).suspect_count[0] == tw.fit(x).suspects.size == 5


def test_labels_survive():
    frame = tw.fit_many(pd.DataFrame(X.T, columns=list("abcdef")))
    assert frame.confidence().isf(1e-4).high["b"] == tw.fit(X[1]).confidence().isf(1e-4).high
    assert frame.confidence().isf([0.01, 1e-4]).low.columns.tolist() == [0.01, 1e-4]
    assert frame.outlier_count["b"] == len(frame.notes["b"]) == 1
    grid = xr.DataArray(
        X.reshape(2, 3, -1), {"lat": [50, 51], "lon": [1, 2, 3]}, ["lat", "lon", "t"]
    )
    many = tw.fit_many(grid)
    assert many.confidence().gamma.low.sel(lat=50, lon=2) == tw.fit(X[1]).confidence().gamma.low
    assert many.notes.sel(lat=50, lon=2).item() == tw.fit(X[1]).notes
    assert "6 fits" in repr(many.confidence())
    with pytest.raises(tw.DataError, match="strictly between"):
        many.confidence(95)


@pytest.mark.parametrize("method", ["auto", "gpd"])
def test_a_large_dask_grid_is_never_gathered(method, monkeypatch):
    monkeypatch.setattr(blocks, "GATHERED_BYTES", 0)
    cube = X.reshape(2, 3, -1)
    expected = tw.fit_many(cube, method)
    with monkeypatch.context() as patch:
        patch.delattr(blocks._Blocks, "gathered")
        many = tw.fit_many(da.from_array(cube, chunks=(2, 2, 500)), method)
        pd.testing.assert_frame_equal(many.to_pandas(), expected.to_pandas())
        for get in (
            lambda b: b.isf([0.9, 1e-4]),
            lambda b: b.confidence(0.8).expected_shortfall([0.99, 0.999]),
            lambda b: (*b.confidence().gamma, b.stderr["gamma"], b.endpoint, b.outlier_count),
            lambda b: b.at((1, 2)).isf(1e-4),
            lambda b: (b.notes, b.messages),
        ):
            np.testing.assert_array_equal(get(many), get(expected))
        with pytest.raises(tw.DataError, match="constant"):
            many.at((1, 1))
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(many)).isf(1e-4), expected.isf(1e-4))
