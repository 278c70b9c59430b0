"""Dates in every spelling, and the rate per year of time observed."""

import datetime
import io
import pickle
import types

import cftime
import dask.array as da
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import tailwise as tw
from common import frechet
from tailwise._data.days import days_of
from tailwise._data.times import as_days

HOURS = pd.date_range("2024-03-01 10:00", periods=900, freq="h")
FORMATS = [
    "%d/%m/%Y, %H:%M", "%a %d/%m/%Y %H:%M", "%m/%d/%y %I:%M %p", "%Y%m%d%H", "%Y%m%d%H%M%S",
    "%Y%m%dT%H%M", "%d.%m.%Y %H.%M", "%d/%b/%Y:%H:%M:%S +0000", "%a %b %d %H:%M:%S %Y",
    "%B %d, %Y %I%p", "%H:%M %d-%m-%Y", "%Y-%m-%d %H", "%Y-%m-%dT%H:%M:%S.%fZ", "%d-%b-%y %H:%M",
    "%Y年%m月%d日 %H:%M", "%a, %d %b %Y %H:%M:%S GMT", "%y-%m-%d %H:%M",
]  # fmt: skip


def days(index):
    return ((index - pd.Timestamp(0)) / pd.Timedelta(days=1)).to_numpy()


def read(dates, **settings):
    text = "when\tx\n" + "".join(f"{date}\t{1.5 + i}\n" for i, date in enumerate(dates))
    return tw.read(io.BytesIO(text.encode()), "x", time="when", **settings)


def rate(index):
    return tw.Sample(np.arange(len(index)), time=index).per_year


@pytest.mark.parametrize("form", FORMATS)
def test_a_format_gives_the_same_times_in_a_file_and_in_python(form):
    texts = HOURS.strftime(form)
    np.testing.assert_allclose(as_days(list(texts)), days(HOURS), rtol=0, atol=1e-9)
    assert read(texts).per_year == pytest.approx(8765.82)


def test_dates_as_numbers_and_zones():
    seconds = (days(HOURS) * 86400).round().astype(np.int64)
    zoned = HOURS.tz_localize("UTC").tz_convert("Europe/Oslo")
    for form in (seconds, seconds * 1000, days(HOURS) + 25569, zoned.astype(str), list(zoned)):
        np.testing.assert_allclose(as_days(form), days(HOURS), rtol=0, atol=1e-7)
    years = days(pd.date_range("1990", periods=30, freq="YS"))
    for form in (
        np.arange(1990, 2020),
        np.arange(1990, 2020).astype(object),
        np.arange(1990.0, 2020),
    ):
        assert np.array_equal(as_days(form), years)
    assert as_days(["20010101"]) == days(pd.DatetimeIndex(["2001-01-01"]))


@pytest.mark.parametrize("form", ["%d/%m/%Y, %H:%M", "%a %d/%m/%Y %H:%M"])
def test_the_order_given_holds_for_every_spelling(form):
    texts = HOURS[:200].strftime(form)
    assert read(texts, date_order="dmy").per_year == pytest.approx(8765.82)
    with pytest.raises(tw.DataError, match="--date-order"):
        read(texts)


@pytest.mark.parametrize(
    "odd", ["02/03/2024", "2024-02-30", "2024-03-01 25:00", "soon", "2024.03.05"]
)
def test_every_row_is_held_to_the_format(odd):
    with pytest.raises(tw.DataError, match="Row 52: .* is not a date"):
        read([*HOURS[:50].strftime("%Y-%m-%d %H:%M"), odd])


def test_two_digit_years_are_not_in_the_future(monkeypatch):
    now = types.SimpleNamespace(time=pd.Timestamp("2031-06-20").timestamp)
    monkeypatch.setattr("tailwise._data.date_formats.time", now)
    index = pd.date_range(end="2031-06-01", periods=100 * 12, freq="MS") + pd.Timedelta(days=14)
    assert np.array_equal(as_days(list(index.strftime("%d/%m/%y"))), days(index))


def test_times_that_are_no_dates_are_refused():
    index = pd.date_range("2001", periods=50)
    for time, cause in [
        (index - index[0], "durations"),
        (list((index - index[0]).to_pytimedelta()), "durations"),
        (np.ma.array(index.to_numpy(), mask=np.arange(50) == 7), "position 7"),
    ]:
        with pytest.raises(tw.DataError, match=cause):
            tw.Sample(np.arange(50), time=time)


@pytest.mark.parametrize(
    ("calendar", "length"), [("360_day", 360), ("noleap", 365), ("standard", 365.25)]
)
def test_the_calendars_of_climate_models(calendar, length):
    time = cftime.num2date(np.arange(2880), "days since 2001-01-01", calendar)
    x = xr.DataArray(frechet(2880), {"time": time})
    for form in (x, x.chunk(500)):
        assert tw.fit(form).sample.per_year == pytest.approx(length, rel=3e-4)
    assert tw.fit_many(x.expand_dims("z")).at(0).sample.per_year == pytest.approx(length, rel=3e-4)
    assert tw.decluster(x, "1d").keep == tw.decluster(x.values, 1).keep


def test_dates_in_arrow_dask_and_parquet():
    series = pd.Series(frechet(900), HOURS)
    arrow = series.set_axis(HOURS.astype("timestamp[ns][pyarrow]"))
    lazy = tw.Sample(da.from_array(series.values, 100), time=HOURS)
    assert [tw.Sample(arrow).per_year, lazy.per_year] == pytest.approx([8765.82] * 2)
    for when, expected in [
        (HOURS.tz_localize("Asia/Tokyo"), 8765.82),
        (HOURS.to_period(), 8765.82),
        (pd.period_range("1900", periods=900, freq="M"), 12),
        (pd.period_range("1800", periods=900, freq="Q"), 4),
    ]:
        file = io.BytesIO(pd.DataFrame({"when": when, "x": series.values}).to_parquet())
        assert tw.read(file, time="when").per_year == pytest.approx(expected, rel=2e-3)


def events(count, years, seed=0):
    return pd.Timestamp("1990") + pd.to_timedelta(
        np.random.default_rng(seed).uniform(0, 365.25 * years, count), "D"
    )


DAILY = pd.date_range("1950", "2019-12-31")
WINTERS = DAILY[DAILY.month.isin([12, 1, 2])]
RATES = {
    "decades absent": (DAILY[(DAILY.year < 1960) | (DAILY.year > 2000)], 365.24),
    "months absent here and there": (DAILY[(12 * DAILY.year + DAILY.month) % 29 > 1], 365.24),
    "an outage": (HOURS.delete(slice(300, 450)), 8766),
    "years absent": (
        pd.date_range("1900", periods=90, freq="YS").delete([7, 20, 21, 50, 61, 70]),
        1,
    ),
    "winters": (WINTERS, 90.25),
    "winters, some absent": (WINTERS[(WINTERS < "1970-06") | (WINTERS > "1990-06")], 90.25),
    "two winters": (WINTERS[59:239], 90),
    "summer months": (DAILY[DAILY.month.isin([6, 7, 8]) & (DAILY.day == 1)], 3),
    "working days": (pd.bdate_range("2000", "2005"), 260.9),
    "working days, a year absent": (pd.bdate_range("2000", "2006").delete(slice(500, 760)), 260.9),
    "working hours": (pd.date_range("2024-01-01", periods=2080, freq="bh"), 2087),
    "events": (events(400, 20), 20),
    "events with a stray date": (events(400, 20).append(pd.DatetimeIndex(["1900-01-01"])), 20),
    "events in storms": (events(40, 20).normalize().repeat(10), 20),
    "heatwaves": (
        pd.DatetimeIndex(
            [d + pd.Timedelta(days=i) for d in events(60, 30).normalize() for i in range(5)]
        ).unique(),
        10,
    ),
}


@pytest.mark.parametrize("name", RATES)
def test_the_rate_is_per_year_of_time_observed(name):
    index, expected = RATES[name]
    assert rate(index) == pytest.approx(expected, rel=0.05)
    # However the times arrive, and however few values are kept.
    stream, order = tw.Sample(keep=5), np.random.default_rng(0).permutation(len(index))
    for part in np.array_split(order, 7):
        stream.update(part, time=index[part])
    assert pickle.loads(pickle.dumps(stream)).per_year == pytest.approx(rate(index), rel=1e-12)


def test_random_events_never_lose_time():
    samples = [
        tw.Sample(np.arange(n), time=events(n, 10, seed)) for seed in range(100) for n in (30, 300)
    ]
    assert not any(sample.remarks for sample in samples)


def test_a_stated_period():
    for period in (
        35,
        ("1934", "1968"),
        ("1934-01", "1968-12"),
        (datetime.date(1934, 1, 1), "1968-12-31"),
    ):
        assert tw.Sample(frechet(154), period=period).per_year == pytest.approx(4.4, rel=1e-4)
    for period in (0, ("2001", "1990"), "1990", ("soon", "later")):
        with pytest.raises(tw.DataError):
            tw.Sample(frechet(154), period=period)


def test_stations_keep_their_own_period_and_events_share_one():
    groups = {"long": DAILY[-7305:], "short": DAILY[-400:], "storm": DAILY[-90:-87].repeat(20)}
    frame = pd.concat(pd.DataFrame({"g": g, "x": frechet(len(i))}, i) for g, i in groups.items())
    expected = {"long": 365.24, "short": 365.24, "storm": 3}
    from_file = tw.read(io.BytesIO(frame.to_csv().encode()), "x", by="g", time=1)
    assert {g: s.per_year for g, s in from_file.items()} == pytest.approx(expected, rel=0.01)
    for as_index in (True, False):
        batch = tw.fit_many(frame.groupby("g", as_index=as_index)["x"])
        assert {g: batch.at(g).sample.per_year for g in batch.labels} == pytest.approx(
            expected, rel=0.01
        )


@pytest.mark.parametrize("unit", ["D", "s", "ms", "us", "ns"])
def test_ticks_become_days_as_numpy_divides_them(unit):
    stamps = np.array(
        ["1700-01-01", "1969-12-31T23:59:59.5", "2200-05-05T05:05", "NaT"] * 5, "M8[ms]"
    )
    for size in range(stamps.size):
        own = stamps[:size].astype(f"M8[{unit}]")[::-1]
        expected = own.astype("M8[us]").view(np.int64) / 864e8
        np.testing.assert_array_equal(days_of(own), np.where(np.isnat(own), np.nan, expected))


def test_a_plain_dated_series_is_taken_as_any_other():
    series = pd.Series(frechet(900), pd.date_range("1990", periods=900, freq="6h"), name="flow")
    for own in (series, series[::-1], series[::2], series.where(series < 9), series.astype("f4")):
        plain, other = (tw.fit(own, nan_policy="omit", threads=threads) for threads in (None, 1))
        assert repr(plain) == repr(other) and plain.return_level(50) == other.return_level(50)
        assert plain.sample.to_pandas().equals(other.sample.to_pandas())
        assert plain.sample.to_pandas().name == "flow"
