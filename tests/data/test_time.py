"""Dates, rates and clusters."""

import datetime

import numpy as np
import pandas as pd
import pytest

import tailwise as tw
from common import frechet


def dated(values, freq="D"):
    return pd.Series(values, pd.date_range("1990-01-01", periods=len(values), freq=freq))


def moving_maximum(n, width):
    """Its extremal index is 1 / width."""
    return np.lib.stride_tricks.sliding_window_view(frechet(n + width - 1), width).max(axis=1)


@pytest.mark.parametrize(
    ("freq", "rate"), [("D", 365.24), ("h", 8765.8), ("B", 260.9), ("MS", 12), ("YE", 1)]
)
def test_the_rate_comes_from_the_dates(freq, rate):
    fit = tw.fit(dated(frechet(240), freq), "hill", k=50)
    assert fit.sample.per_year == pytest.approx(rate, rel=0.005)
    assert fit.return_level(100) == fit.isf(1 / (100 * fit.sample.per_year))
    assert fit.return_level(100, per_year=2) == fit.isf(1 / 200)
    assert "100 years" in str(fit)


def test_other_ways_of_giving_dates():
    series = dated(frechet(400))
    forms = [
        series.tz_localize("Europe/Oslo"),
        series.to_period(),
        series.sample(frac=1, random_state=0),
    ]
    samples = [
        *map(tw.Sample, forms),
        tw.Sample(series.values, time=series.index.strftime("%Y-%m-%d")),
    ]
    samples += [tw.Sample(series[:99]).update(series[99:])]
    samples += [tw.Sample(series.where(series > 1), nan_policy="omit")]
    assert [sample.per_year for sample in samples] == pytest.approx([365.2425] * 6, rel=1e-3)
    years = np.repeat(np.arange("1990", "2000", dtype="datetime64[Y]"), 40)
    assert tw.Sample(series.values, time=years).per_year == pytest.approx(40, rel=1e-3)
    for time, cause in [(years[1:], "one time for each"), (np.arange(400), "must be dates")]:
        with pytest.raises(tw.DataError, match=cause):
            tw.Sample(series.values, time=time)


@pytest.mark.parametrize("width", [1, 2, 5])
def test_extremal_index(width):
    x = moving_maximum(200_000, width)
    assert tw.extremal_index(x, np.quantile(x, 0.99)) == pytest.approx(1 / width, rel=0.12)
    assert tw.extremal_index(dated(x, "h")) == pytest.approx(tw.extremal_index(x))


def test_clustering_gets_a_note_until_it_is_removed():
    def noted(x):
        return any("cluster in time" in note for note in tw.fit(x, "hill", k=60).notes)

    series = dated(moving_maximum(8000, 4))
    assert noted(series)
    assert not noted(dated(frechet(8000)))
    assert not noted(tw.decluster(series, 4))


def test_runs_declustering():
    x = np.zeros(30)
    x[[2, 3, 5, 9, 20, 21]] = [5, 9, 6, 7, 4, 8]
    for data, run in [
        (x, 2),
        (dated(x), "2d"),
        (dated(x).iloc[::-1], datetime.timedelta(hours=48)),
    ]:
        peaks = tw.decluster(data, run, threshold=1)
        assert (peaks.n, peaks.top(4).tolist()) == (30, [9, 8, 7, 1])
    assert tw.decluster(x, 1, threshold=1).positions(4).tolist() == [3, 21, 9, 5]
    assert tw.decluster(-x, 4, threshold=-1, tail="lower").top(2).tolist() == [-9, -8]
    with pytest.raises(tw.DataError, match="needs times"):
        tw.decluster(x, "2d")
    with pytest.raises(tw.DataError, match="not in time order"):
        tw.decluster(dated(x).iloc[::-1], 2)


def test_return_periods_count_clusters_once_declustered():
    series = dated(moving_maximum(60_000, 4))
    whole, peaks = (
        tw.fit(x, "gpd", threshold=10) for x in (series, tw.decluster(series, 1, threshold=10))
    )
    assert peaks.return_period(20) / whole.return_period(20) == pytest.approx(4, rel=0.1)
    assert peaks.confidence(kind="bootstrap").failed == 0
