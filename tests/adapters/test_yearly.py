"""The year's most extreme value, alone and with every other feature."""

import csv
import io
import json
import pickle
import re

import dask.array as da
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import integrate, ndimage, signal, stats

import tailwise as tw
from common import every_method_and_auto, frechet, says, simulation
from tailwise._calls import blocks
from tailwise._cli import main

PERIODS = np.array([2, 10, 100])
YEAR = 365.2425


def dated(x):
    index = pd.date_range("1950", periods=x.shape[-1])
    return pd.Series(x, index) if x.ndim == 1 else pd.DataFrame(x.T, index)


def river(years=40, seed=0, count=None):
    """Fréchet floods that recede by a fifth a day. Only the floods themselves set a maximum."""
    x = frechet((count or 1, round(years * YEAR)), seed) ** 0.6
    for day in range(1, x.shape[1]):
        x[:, day] = np.maximum(x[:, day], 0.8 * x[:, day - 1])
    return dated(x if count else x[0])


def flood(period):
    return (YEAR / -np.log1p(-1 / period)) ** 0.3


RIVER = river()


def answers(fit):
    return np.r_[fit.return_level(PERIODS), np.ravel(fit.confidence().return_level(PERIODS))]


@every_method_and_auto
def test_independent_values_give_the_power_of_their_law(method):
    fit = tw.fit(frechet(3000), method, k=None if method == tw.Auto() else 600)
    year, q = fit.yearly(12), np.array([0.999, 0.5, 0.01, 1e-9])
    p = -np.expm1(np.log1p(-q) / 12)
    np.testing.assert_allclose(year.return_level(1 / q), fit.isf(p), rtol=1e-9)
    np.testing.assert_allclose(year.confidence().isf(q[1:]), fit.confidence().isf(p[1:]), rtol=1e-4)
    assert year.sf([1.5, 30]) == pytest.approx(1 - (1 - fit.sf([1.5, 30])) ** 12)
    assert (year.gamma, year.k, year.threshold) == (fit.gamma, fit.k, fit.threshold)


def test_years_with_no_value_past_the_threshold_come_from_the_data():
    x = frechet(3000)
    year = tw.fit(x, "hill", k=30).yearly(10)
    low, high = year.confidence().isf(0.5)
    assert low < year.isf(0.5) < high < year.threshold
    assert (low, high) == pytest.approx(tw.fit(x, "hill", k=30).confidence().isf(0.067), rel=0.01)
    assert np.ptp(year.confidence(kind="bootstrap", draws=99).isf(0.5)) > 0.1
    with pytest.raises(tw.DataError, match="rarer level"):
        tw.fit(tw.Sample(x, keep=50), "hill", k=30).yearly(10).isf(0.5)


def test_risk_measures_and_draws_are_those_of_the_yearly_law():
    year = tw.fit(RIVER, "gpd", k=700).yearly()
    assert year.expected_shortfall(0.9) == pytest.approx(integrate.quad(year.isf, 0, 0.1)[0] / 0.1)
    assert year.layer_premium(5, 10) == pytest.approx(integrate.quad(year.sf, 5, 15)[0], rel=1e-5)
    assert stats.kstest(year.rvs(3000, rng=0), lambda x: 1 - year.sf(x)).pvalue > 0.01


def test_storms_are_the_values_that_top_the_week_on_either_side():
    x = RIVER.to_numpy()
    peaks = np.flatnonzero(x == ndimage.maximum_filter1d(x, 15, mode="nearest"))
    year = tw.fit(RIVER).yearly()
    assert year.k == pytest.approx(12 * 40, abs=2)
    assert year.sample.positions(year.k).tolist() == peaks[np.argsort(-x[peaks])][: year.k].tolist()
    assert "within 7 days" in year.explanation
    named = tw.fit(RIVER, "hill", threshold=4).yearly()
    assert named.gamma == pytest.approx(np.log(x[peaks][x[peaks] > 4] / 4).mean())


@every_method_and_auto
def test_every_method_counts_floods_and_not_their_days(method):
    fit = tw.fit(river(150), method, k=None if method == tw.Auto() else 3000)
    rough = method.name in ("weibull", "pickands")  # another kind of tail, and a noisy estimate
    assert fit.yearly().return_level(5) == pytest.approx(flood(5), rel=0.15 if rough else 0.07)
    assert fit.return_level(5) > (1 if rough else 1.1) * fit.yearly().return_level(5)


@pytest.mark.parametrize(("method", "k"), [("auto", None), ("gpd", 500)])
@simulation
def test_coverage_of_a_known_flood(method, k):
    year = tw.fit_many(river(30, count=150), method, k=k).yearly()
    low, high = year.confidence().return_level(50)
    assert np.mean((low < flood(50)) & (flood(50) < high)) > 0.85
    assert np.median(year.return_level(50)) == pytest.approx(flood(50), rel=0.1)


def test_a_thaw_is_not_told_from_the_showers():
    rng, day = np.random.default_rng(0), np.arange(30 * 365)
    showers = signal.lfilter([1], [1, -0.85], rng.exponential(size=(40, day.size)) ** 4 / 2000)
    thaws = rng.normal(1, 0.2, (40, 30)).repeat(365, axis=1)
    x = thaws * np.exp(-(((day % 365 - 130) / 20) ** 2)) + showers.clip(max=0.3)
    levels = tw.fit_many(dated(x)).yearly().return_level(25)
    assert np.median(levels) == pytest.approx(
        np.quantile(x.reshape(-1, 365).max(1), 0.96), rel=0.07
    )


def test_a_slow_series_gets_longer_storms():
    noise = np.random.default_rng(0).standard_normal(round(100 * YEAR))
    lake = dated(signal.lfilter([1], [1, -0.997], noise))
    year = tw.fit(lake).yearly()
    assert int(re.search(r"within (\d+) days", year.explanation)[1]) >= 56
    share = np.mean(lake.groupby(lake.index.year).max() > year.return_level(5))
    assert share == pytest.approx(0.2, abs=0.08)


def test_single_values_pass_a_level_at_least_as_often_as_years_do():
    periods = np.array([5, 20, 100, 1000])
    batch = tw.fit_many(river(20, count=30))
    assert (batch.return_level(periods) > 0.995 * batch.yearly().return_level(periods)).all(
        axis=None
    )


@pytest.mark.parametrize(("method", "k"), [("auto", None), ("gpd", 500)])
def test_the_tail_the_units_the_order_and_a_stream_do_not_matter(method, k):
    expected = answers(tw.fit(RIVER, method, k=k).yearly())
    lower = tw.fit(5 - 1e3 * RIVER, method, k=k, tail="lower").yearly()
    assert (5 - answers(lower)[[0, 1, 2, 6, 7, 8, 3, 4, 5]]) / 1e3 == pytest.approx(expected, 1e-3)
    stream = tw.Sample(keep=8000)
    for start in range(0, RIVER.size, 1000):
        stream.update(RIVER.iloc[start : start + 1000])
    for other in (stream, RIVER.sample(frac=1, random_state=0)):
        assert answers(tw.fit(other, method, k=k).yearly()) == pytest.approx(expected)


def test_absent_and_blank_years_do_not_count():
    gone = (RIVER.index.year >= 1960) & (RIVER.index.year < 1972)
    joined = tw.fit(dated(RIVER[~gone].to_numpy())).yearly().return_level(PERIODS)
    for x in (RIVER[~gone], RIVER.mask(gone)):
        year = tw.fit(x, nan_policy="omit").yearly()
        assert year.return_level(PERIODS) == pytest.approx(joined, rel=0.02)


def test_errors_are_no_storms_and_hide_none():
    spoiled, places = RIVER.copy(), [100, 4000, RIVER.argmax() + 2, 9000]
    spoiled.iloc[places] = 9999
    year = tw.fit(spoiled).yearly()
    assert sorted(year.outliers) == sorted(places)
    assert answers(year) == pytest.approx(answers(tw.fit(RIVER).yearly()), rel=0.02)
    assert year.trusting().return_level(100) >= 9999
    assert says(year, "1-in-100 level")


def test_a_great_storm_is_kept_and_the_interval_spans_both_readings():
    x = RIVER.copy()
    x.iloc[5000:5005] = [300, 900, 700, 500, 350]
    year = tw.fit(x).yearly()
    assert (year.outliers.size, year.suspects.tolist()) == (0, [5001])
    assert says(year, "Without it")
    assert year.confidence().return_level(100).low < flood(100) < year.return_level(100)


def test_slips_that_pass_for_storms_are_refused():
    rng = np.random.default_rng(0)
    x = np.exp(0.3 * signal.lfilter([1], [1, -0.8], rng.standard_normal(30_000)))
    fit = tw.fit(dated(np.where(rng.random(x.size) < 0.005, 10 * x, x)))
    with pytest.raises(tw.DataError, match="wrong unit"):
        fit.yearly()


def test_a_bound_holds():
    bound = 1.01 * RIVER.max()
    year = tw.fit(RIVER, bound=bound).yearly()
    assert year.return_level(1e5) == year.confidence().return_level(1e3).high == bound


def test_maxima_are_yearly_already_and_monthly_ones_are_twelve_a_year():
    gev = tw.fit(tw.block_maxima(RIVER), "gev")
    assert answers(gev.yearly()).tolist() == answers(gev).tolist()
    months = tw.fit(RIVER.resample("MS").max().to_numpy(), "gev")
    law = stats.genextreme(-months.gamma, months.params["location"], months.params["scale"])
    assert months.yearly(12).return_level(100) == pytest.approx(law.ppf(0.99 ** (1 / 12)))
    assert months.yearly(12).confidence().kind == "profile"


def test_a_declustered_sample_is_taken_as_it_is():
    fit = tw.fit(tw.decluster(RIVER, "7d"), "gpd", k=150)
    assert fit.yearly().return_level(10) == pytest.approx(fit.return_level(-1 / np.log(0.9)), 1e-4)


def test_censoring_and_covariates_work_unless_the_values_cluster():
    x, trend = frechet(2000), {"scale": np.linspace(0, 1, 2000)}
    moving = tw.fit(x, "gpd", k=300, covariates=trend)
    for fit in (tw.fit(x.clip(max=20), censored=x > 20), moving.given(x0=1)):
        assert fit.yearly(100).isf(0.01) == pytest.approx(fit.isf(1 - 0.99**0.01))
    with pytest.raises(tw.DataError, match="covariates"):
        moving.yearly(100)
    limited = tw.fit(RIVER.clip(upper=12), censored=RIVER > 12)
    with pytest.raises(tw.DataError, match="Censored"):
        limited.yearly()
    assert "There are no yearly levels" in str(limited)
    with pytest.raises(tw.DataError, match="Covariates"):
        tw.fit(RIVER[:2000], "gpd", k=300, covariates=trend).given(x0=1).yearly()


def test_refusals():
    fit = tw.fit(frechet(500))
    for asked in (fit, tw.fit_many(frechet((2, 500)))):
        with pytest.raises(tw.DataError, match="need a rate"):
            asked.yearly()
        for rate in (0, -1, np.inf, np.nan, "365"):
            with pytest.raises(tw.DataError, match="per_year"):
                asked.yearly(rate)
    year = fit.yearly(50)
    assert year.yearly().isf(0.01) == year.isf(0.01)
    for call in (lambda: year.return_level(100, 50), lambda: year.yearly(12)):
        with pytest.raises(tw.DataError, match="Leave per_year out"):
            call()
    with pytest.raises(tw.FitError, match="larger keep"):
        tw.fit(tw.Sample(dated(np.sin(np.arange(4000) / 200)), keep=400)).yearly()


def test_undated_bursts_and_a_short_record_get_a_note():
    assert says(tw.fit(RIVER[:250]).yearly(), "shorter than a year")
    assert says(tw.fit(RIVER.to_numpy()).yearly(365), "give the dates")
    assert not tw.fit(frechet(3000)).yearly(365).notes


@pytest.mark.parametrize("step", ["s", "min"])
def test_a_record_of_hours_or_days_is_plotted_up_to_a_century(step):
    fit = tw.fit(RIVER[:3600].set_axis(pd.date_range("2020", periods=3600, freq=step)))
    for shown in (fit, fit.yearly()):
        periods, levels = shown.plot().axes[0].lines[0].get_data()
        assert (periods[-1], levels[-1]) == pytest.approx((100, fit.yearly().return_level(100)))


def test_batches_and_windows_equal_single_fits():
    table = river(20, count=3)
    table[1] = 1.0
    year = tw.fit_many(table).yearly()
    assert year.status.tolist() == ["ok", "bad_data", "ok"]
    assert year.messages[1] == tw.fit_many(table).messages[1]
    single = tw.fit(table[2]).yearly()
    assert year.return_level(100)[2] == single.return_level(100)
    assert year.confidence().return_level(100).high[2] == single.confidence().return_level(100).high
    moving = tw.rolling(RIVER, window=5000, step=4000).yearly()
    assert moving.return_level(10).iloc[1] == tw.fit(RIVER[4000:9000]).yearly().return_level(10)


@pytest.mark.parametrize("gathered", [0, 2**24])
@pytest.mark.parametrize(("method", "k"), [("auto", None), ("gpd", 200)])
def test_dask_grids(method, k, gathered, monkeypatch):
    monkeypatch.setattr(blocks, "GATHERED_BYTES", gathered)
    table = river(20, count=4)
    grid = xr.DataArray(
        da.from_array(table.T.to_numpy(), (2, -1)), {"time": table.index}, ("site", "time")
    )
    found, expected = (tw.fit_many(x, method, k=k).yearly() for x in (grid, table))
    for get in (
        lambda b: b.return_level(100),
        lambda b: b.confidence().return_level(100),
        lambda b: b.k,
    ):
        np.testing.assert_allclose(get(found), get(expected))


@pytest.mark.parametrize("method", ["auto", "epd"])
def test_saving(method, tmp_path):
    for year in (tw.fit(RIVER, method, k=900).yearly(), tw.fit(frechet(900), method).yearly(30)):
        year.save(tmp_path / "fit")
        for back in (tw.load(tmp_path / "fit"), pickle.loads(pickle.dumps(year))):
            assert (answers(back).tolist(), str(back)) == (answers(year).tolist(), str(year))
    batch = tw.fit_many(river(20, count=2), method).yearly()
    assert pickle.loads(pickle.dumps(batch)).return_level(10).equals(batch.return_level(10))


def test_decluster_chooses_a_run_and_says_which():
    x = np.repeat(frechet(4000), 5) * np.tile([0.96, 0.98, 1, 0.99, 0.97], 4000)
    for series in (x, dated(x), pd.Series(x, pd.date_range("2000", periods=x.size, freq="h"))):
        peaks = tw.decluster(series)
        run = re.search(r"run of (\w+), chosen from the data", " ".join(peaks.remarks))[1]
        assert peaks.keep == tw.decluster(series, int(run) if run.isdigit() else run).keep
        assert peaks.keep == pytest.approx(x.size / 20 / 5, rel=0.2)
    assert tw.decluster(dated(frechet(20_000))).keep > 850


@pytest.fixture
def command(tmp_path, capsys):
    table = RIVER.rename("flow").rename_axis("date").reset_index()
    table.assign(site=np.where(table.index < 7000, "a", "b")).to_csv(
        tmp_path / "r.csv", index=False
    )

    def run(name, *flags):
        main([name, str(tmp_path / "r.csv"), "--column", "flow", "--time", "date", *flags])
        return capsys.readouterr().out

    return run


def test_the_command_line_gives_both_levels(command):
    fit = tw.fit(RIVER)
    short, level = json.loads(command("fit", "--years", "0.5", "100", "--json"))["levels"]
    expected = [fit.yearly().return_level(100), *fit.yearly().confidence().return_level(100)]
    assert [level["yearly"][end] for end in ("value", "low", "high")] == pytest.approx(expected)
    assert (level["value"], short["yearly"]) == (pytest.approx(fit.return_level(100)), None)
    (row,) = csv.DictReader(io.StringIO(command("fit", "--years", "100", "--csv")))
    assert float(row["yearly_high"]) == pytest.approx(expected[2])
    assert "chosen from the data" in " ".join(command("fit", "--decluster", "auto").split())
    assert "100 years, yearly" in command("fit", "--by", "site")


@pytest.mark.usefixtures("undrawn")
def test_the_summary_the_report_and_the_plot_lead_with_it(command, tmp_path):
    fit = tw.fit(RIVER)
    assert 0 < str(fit).index("year's highest value") < str(fit).index("single values")
    assert "year's" not in str(tw.fit(dated(frechet(3000))))
    command("report", "-o", str(tmp_path / "page.html"))
    lead = re.search(r'"answer">(.*?)<strong>(.*?)<', (tmp_path / "page.html").read_text(), re.S)
    assert lead[1].startswith("The 100-year level")
    assert float(lead[2]) == pytest.approx(fit.yearly().return_level(100), rel=1e-3)
    for shown in (fit, fit.yearly()):
        periods, levels = shown.plot().axes[0].lines[0].get_data()
        assert levels == pytest.approx(fit.yearly().return_level(periods))
