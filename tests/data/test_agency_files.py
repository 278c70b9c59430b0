"""Invented values in the layouts that agencies and tools publish."""

import csv
import io
import re

import pytest

from common import ROOT

ICE = "--missing Ice Eqp Ssn Dis"
# The file, its flags, and the values read, those skipped and the rate a year.
READ = [
    ("by_group_own_span.csv", "--column paid --time date", 260, 0, 13),
    ("placeholder_date.csv", "--time date", 200, 0, 40),
    ("placeholder_date.csv", "--time date --per-year 41", 200, 0, 41),
    ("placeholder_date.csv", "--time date --period 2019 2023", 200, 0, 40),
    ("placeholder_date.csv", "--period 8", 200, 0, 25),
    ("two_digit_years.csv", "--time date", 40, 0, 1),
    ("gap_absent_rows.csv", "--time date", 240, 0, 12),
    ("gap_blank_rows.csv", "--time date", 240, 480, 12),
    ("winter_only_iid.csv", "--time date", 902, 0, 90),
    ("usgs_peaks_historic.rdb", "--column peak_va --time peak_dt", 41, 0, 1),
    ("usgs_peaks.rdb", "--column peak_va --time peak_dt", 40, 0, 1),
    ("usgs_peaks_unknown_day.rdb", "--column peak_va --time peak_dt", 40, 0, 1),
    ("usgs_daily_ice.rdb", f"--column 4 --time 3 {ICE}", 117, 3, 365.24),
    ("ndbc_year_column.txt", "--column 7 --time 1,2,3,4,5", 600, 0, 8766),
    ("ndbc_missing_99.txt", "--column WVHT --time YY,MM,DD,hh,mm", 547, 53, 8766),
    ("one_year_column.csv", "--column gust --time Year,Month,Day", 200, 0, 365.24),
    ("grdc_missing_999.txt", "--column Value --time 1", 630, 100, 365.24),
    ("grdc_missing_999.txt", "--column Value --tail lower", 630, 100, None),
    ("nrfa_threshold_row.PT", "--column 2 --time 1", 60, 0, 3),
    ("ecad_citation.txt", "--column RR --time DATE", 100, 0, 365.24),
    ("metoffice_station.txt", "--column rain --time yyyy,mm", 59, 1, 12),
    ("yfinance_three_rows.csv", "--column Volume --time Date", 60, 0, 261),
    ("jmeter_epoch.jtl", "--column elapsed --time timeStamp", 100, 0, 365.2425 * 86400 / 0.137),
    ("storm_damage_suffix.csv", "--column DAMAGE_PROPERTY --time 1", 60, 0, 60 / 28 * 365.24),
    ("trace_rain.csv", "--column Precipitation --time Date", 90, 0, 365.24),
    ("latency.jsonl", "--column ms --time time", 100, 0, 365.2425 * 86400),
]


@pytest.fixture
def fit(cli):
    return lambda name, flags, **how: cli(
        "fit", ROOT / "tests/inputs" / name, *flags.split(), **how
    )


@pytest.mark.parametrize(("name", "flags", "n", "skipped", "rate"), READ)
def test_the_right_values(fit, name, flags, n, skipped, rate):
    found = fit(name, f"{flags} --json")
    assert (found["n"], found["skipped"]) == (n, skipped)
    assert found["per_year"] == (rate and pytest.approx(rate, rel=0.06))


@pytest.mark.parametrize(
    ("name", "flags", "said"),
    [
        ("placeholder_date.csv", "--time date", r"1900-01-01 \(row \d+\)"),
        ("placeholder_date.csv", "--time date --period 2019 2023", "beyond that period"),
        ("usgs_peaks_historic.rdb", "--column peak_va --time peak_dt", r"1889-05-31 \(row 4\)"),
        ("two_digit_years.csv", "--time date", "from 1961-10-03"),
        ("winter_only_iid.csv", "--time date", "only a season"),
        ("ndbc_year_column.txt", "--column 7 --time 1", "whole years were assumed"),
        ("one_year_column.csv", "--column gust --time Year", "dates are all the same"),
        ("ndbc_missing_99.txt", "--column WVHT", "53 values of 99 as missing"),
        ("grdc_missing_999.txt", "--column Value", "the file declares"),
        ("trace_rain.csv", "", r"traces, written T, as 0"),
        ("storm_damage_suffix.csv", "", "K as thousands"),
    ],
)
def test_what_was_assumed_is_said(fit, name, flags, said):
    assert re.search(said, " ".join(fit(name, flags).split()))


def test_a_word_in_the_column_points_to_the_flag(fit):
    assert re.search("'Ice'.*'Eqp'.*--missing", fit("usgs_daily_ice.rdb", "--column 4", status=2))


def test_guessing_codes_can_be_turned_off(cli):
    file = ROOT / "tests/inputs/ndbc_missing_99.txt"
    found = cli("fit", file, "--column", "WVHT", "--json", "--missing", "")
    assert (found["n"], len(found["outliers"])) == (600, 53)


def test_groups_of_events_share_the_period_of_the_file(fit):
    found = fit("by_group_own_span.csv", "--column paid --time date --by peril --json")
    rates = {group["group"]: group["per_year"] for group in found["groups"]}
    assert rates == pytest.approx({"fire": 10, "storm": 3}, rel=0.03)


@pytest.mark.usefixtures("undrawn")
def test_every_output_says_what_was_read(fit, cli, tmp_path):
    name, flags = "gap_blank_rows.csv", "--time date --per-year 11"
    expected = {"column": "flow", "n": 240, "skipped": 480, "per_year": 11.0}
    expected |= {"first_date": "1960-01-01", "last_date": "2019-12-01"}
    assert expected.items() <= fit(name, f"{flags} --json").items()
    (row,) = csv.DictReader(io.StringIO(fit(name, f"{flags} --csv")))
    assert {key: row[key] for key in expected} == {k: str(v) for k, v in expected.items()}
    cli("report", ROOT / "tests/inputs" / name, *flags.split(), "-o", tmp_path / "r.html")
    for text in (" ".join(fit(name, flags).split()), (tmp_path / "r.html").read_text()):
        for words in (
            "240 values of",
            "flow",
            "skipped 480",
            "1960-01-01 to 2019-12-01",
            "11 a year",
        ):
            assert words in text
