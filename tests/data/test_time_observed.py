"""Seasons that were never observed, and years in which nothing happened."""

import pickle

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from scipy import signal

import tailwise as tw
from common import says

RNG = np.random.default_rng(0)
DAYS, HOURS = pd.date_range("1981", "2020-12-31"), pd.date_range("2015", "2020-12-31", freq="h")


def river(index):
    return pd.Series(np.exp(signal.lfilter([0.3], [1, -0.8], RNG.normal(size=index.size))), index)


def events(a_year, years, seed=0):
    rng = np.random.default_rng(seed)
    days = np.sort(rng.uniform(0, 365.25 * years, rng.poisson(a_year * years)))
    return pd.Series(rng.exponential(size=days.size), np.datetime64("1700") + days.astype("m8[D]"))


GAPS = {
    "winters": river(DAYS).where(DAYS.month.isin([12, 1, 2])),
    "ice-free months": river(DAYS).where((DAYS.month > 3) & (DAYS.month < 11)),
    "weekdays": river(DAYS).where(DAYS.day_of_week < 5),
    "daylight": river(HOURS).where((HOURS.hour > 6) & (HOURS.hour < 19)),
}


@pytest.mark.parametrize("kept", GAPS)
def test_what_is_always_missing_was_not_observed(kept):
    x = GAPS[kept]
    fit, right = tw.fit(x, nan_policy="omit"), tw.fit(x.dropna())
    assert fit.sample.per_year == pytest.approx(right.sample.per_year, rel=0.02)
    assert fit.yearly().return_level(2) == pytest.approx(right.yearly().return_level(2), rel=0.03)
    assert "always missing" in fit.sample.remarks[-1]


def test_a_season_is_found_however_the_rows_arrive(tmp_path):
    x = GAPS["ice-free months"]
    whole = tw.Sample(x, nan_policy="omit")
    fed, other = (tw.Sample(part, nan_policy="omit", keep=500) for part in (x[:200], x[9000:]))
    fed.update(x[200:9000])
    fed = pickle.loads(pickle.dumps(fed))
    merged = fed.merge(other) or fed
    x.rename("flow").rename_axis("date").to_csv(tmp_path / "f.csv")
    for sample in (
        merged,
        tw.fit(dd.from_pandas(x, npartitions=7), nan_policy="omit").sample,
        tw.read(tmp_path / "f.csv", "flow", time="date"),
        tw.fit_many(x.to_frame(), nan_policy="omit").at(0).sample,
    ):
        assert sample.per_year == pytest.approx(whole.per_year) == pytest.approx(214, abs=1)


def test_outages_leave_the_rate_alone():
    x = river(DAYS)
    for present in (RNG.random(DAYS.size) < 0.3, DAYS.year % 3 == 0, DAYS.year > 2017):
        rate = tw.Sample(x.where(present), nan_policy="omit").per_year
        assert rate == pytest.approx(365.25, abs=0.1)
    once = x[:365].where(DAYS.month[:365] != 7)
    assert tw.Sample(once, nan_policy="omit").per_year == pytest.approx(365.25, abs=1.5)


@pytest.mark.parametrize("a_year", [0.1, 0.3, 0.9, 2.5])
def test_a_years_chance_with_few_events(a_year):
    storms = events(a_year, 500)
    fit = tw.fit(storms).yearly()
    for level in (0.1, 1):
        share = storms[storms > level].index.year.nunique() / 500
        assert fit.sf(level) == pytest.approx(share, rel=0.2)
    assert says(fit, "of years have any value")
    undated = tw.fit(storms.to_numpy())
    assert undated.yearly(a_year).sf(1) == pytest.approx(-np.expm1(-a_year * undated.sf(1)))


@pytest.mark.parametrize("a_year", [0.3, 0.6, 1.5])
def test_a_backtest_counts_the_quiet_years(a_year):
    maxima = [tw.block_maxima(events(a_year, 500, seed)) for seed in range(4)]
    checks = [tw.backtest(one, window="100y", step=5, p=0.1) for one in maxima]
    assert [check.expected for check in checks] == pytest.approx([40] * 4, abs=2)
    assert np.mean([check.observed for check in checks]) == pytest.approx(40, rel=0.2)


def test_the_year_of_a_long_dask_series_is_that_of_memory():
    x = river(pd.date_range("1990", periods=1_500_000, freq="10min"))
    lazy = tw.fit(dd.from_pandas(x, npartitions=5)).yearly()
    assert lazy.isf(0.01) == pytest.approx(tw.fit(x).yearly().isf(0.01))
