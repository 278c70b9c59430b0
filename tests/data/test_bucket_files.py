"""Histograms as people have them: bands, edges, running counts, HdrHistogram and Prometheus."""

import io

import numpy as np
import pandas as pd
import pytest

import tailwise as tw
from common import ROOT

INPUTS = ROOT / "tests" / "inputs"
COUNTS, EDGES = [500, 300, 150, 40, 10], [0, 1000, 2000, 5000, 10_000, np.inf]
RUNNING = np.cumsum(COUNTS)
UPPER = ["1000", "2000", "5000", "10000", "+Inf"]
SCRAPE = """# HELP wait_seconds How long, in {braces} and "quotes".
# TYPE wait_seconds histogram
wait_seconds_bucket{route="/a,le=\\"1\\"}",code="200",le="0.1"} 10 1700000000000
wait_seconds_bucket{route="/a,le=\\"1\\"}",code="200",le="0.5"} 1.5e+01
wait_seconds_bucket{route="/a,le=\\"1\\"}",code="200",le="+Inf"} 16 # {trace="x"} 0.7
wait_seconds_bucket{le="0.1",route="/b",code="200",} 100
wait_seconds_bucket{le="0.5",route="/b",code="200",} 130
wait_seconds_count{route="/b",code="200"} 132
{"wait_seconds_bucket",le="0.1",route="/b",code="500"} 1
{"wait_seconds_bucket",le="0.3",route="/b",code="500"} 2
{"wait_seconds_bucket",le="0.5",route="/b",code="500"} 3
{"wait_seconds_bucket",le="+Inf",route="/b",code="500"} 4
size_bytes_bucket{le="0"} 5
size_bytes_bucket{le="1e+06"} 9
size_bytes_bucket{le="+Inf"} 9
pause_seconds{quantile="0.5"} 0.01
pause_seconds{quantile="0.99"} NaN
up 1
# EOF
"""


def read(text, *placed, **settings):
    return tw.read(io.BytesIO(text.encode()), *placed, **settings)


def table(**columns):
    return pd.DataFrame(columns).to_csv(index=False)


def buckets(sample):
    frame = sample.to_pandas()
    return frame["count"].tolist(), [*frame.low, frame.high.iloc[-1]]


@pytest.mark.parametrize(
    "bands",
    [
        "0-1000|1000-2000|2000-5000|5000-10000|10000+",
        "(0, 1000]|(1000, 2000]|(2000, 5000]|(5000, 10000]|(10000, inf]",
        "[0,1000)|[1000,2000)|[2000,5000)|[5000,10000)|[10000,Inf)",
        "<1000|1000 to 2000|2000 to 5000|5000 to 10000|>10000",
        "Under $1,000|$1,000 - $1,999|$2,000 - $4,999|$5,000 - $9,999|$10,000 or more",
        "1000 or less|1001\u20132000|2001\u20135000|5001\u201310000|over 10000",
        "0-1k|1-2k|2-5k|5k-10k|10k+",
        "0..1e3|1e3..2e3|2e3..5e3|5e3..1e4|≥1e4",
    ],
)
def test_bands(bands):
    text = table(band=bands.split("|"), claims=COUNTS)
    for settings in ({}, {"column": "band"}, {"counts": "claims"}, {"buckets": True}):
        assert buckets(read(text, **settings)) == (COUNTS, EDGES)
    shuffled = table(band=bands.split("|")[::-1], claims=COUNTS[::-1])
    assert buckets(read(shuffled, "band", counts="claims")) == (COUNTS, EDGES)


def test_bands_with_signs_units_zeros_and_gaps():
    signed = table(band=["-10--5", "-5-0", "0-5", "20-25"], n=[1, 2, 3, 4])
    assert buckets(read(signed)) == ([1, 2, 3, 0, 4], [-10, -5, 0, 5, 20, 25])
    timed = table(band=["0-500ms", "500ms-1s", "1-2s"], n=[3, 2, 1])
    assert buckets(read(timed)) == ([3, 2, 1], [0, 0.5, 1, 2])
    nil = table(band=["0", "1-100", "101-500", "501+"], n=[9, 3, 2, 1])
    assert buckets(read(nil, "band")) == ([9, 3, 2, 1], [0, 0, 100, 500, np.inf])


def test_a_band_for_each_claim_totals_and_blanks():
    each = table(band=["0-1", "1-2", "0-1", "2+", "0-1", "1-2"], id=range(6), line=list("aaabbb"))
    assert buckets(read(each, "band")) == ([3, 2, 1], [0, 1, 2, np.inf])
    assert buckets(read(each, "band", by="line")["a"]) == ([2, 1], [0, 1, 2])
    sample = read("band,n\n0-1,5\n1-2,4\n2-3,3\n3+,2\nNA,7\nTotal,21\n", "band", counts="n")
    assert sample.n == 14
    assert "row 7 as a total" in sample.remarks[0]
    assert "count there is 7" in sample.remarks[1]
    kinds = table(kind=["Total loss"] * 3, band=["0-1", "1-2", "unknown"], n=[3, 2, 1])
    assert read(kinds, "band", counts="n", missing="unknown").n == 5


def test_thousands_in_edges_and_counts():
    sample = read(table(band=["0-500", "500-1,000", "1,000+"], n=["2,779", "12", "3"]))
    assert buckets(sample) == ([2779, 12, 3], [0, 500, 1000, np.inf])
    assert "as thousands" in sample.remarks[0]
    assert buckets(read("band;n\n0-0,5;3\n0,5-1,25;2\n1,25+;1\n"))[1] == [0, 0.5, 1.25, np.inf]


def test_tables_that_only_look_like_bands_are_single_values():
    seasons = table(season=[f"{y}-{y + 1}" for y in range(1980, 2010)], floods=range(30))
    ages = table(age=["20-30", "30-40", "40+"] * 10, paid=range(30))
    assert read(seasons).n == read(ages).n == 30


@pytest.mark.parametrize(
    ("columns", "settings"),
    [
        ({"ms": UPPER, "n": COUNTS}, {"buckets": True}),
        ({"ms": UPPER, "hits": COUNTS}, {"buckets": "ms"}),
        ({"ms": UPPER, "hits": RUNNING}, {"column": "ms", "counts": "hits", "cumulative": True}),
        ({"ms": UPPER[::-1], "count": RUNNING[::-1]}, {"cumulative": True}),
        ({"le": UPPER, "count": RUNNING}, {"column": "le", "counts": "count"}),
        ({"ms": UPPER, "cum_count": RUNNING}, {"counts": "cum_count"}),
        ({"ms": EDGES[:-1], "n": COUNTS}, {"buckets": "lower"}),
        ({"from": EDGES[:-1], "n": COUNTS}, {"buckets": True}),
        ({"ms": [*EDGES[:-2], "10000+"], "n": COUNTS}, {"buckets": True}),
        ({"low": EDGES[:-1], "high": [*UPPER[:-1], ""], "n": COUNTS}, {"buckets": True}),
        ({"a": EDGES[:-1], "b": UPPER, "c": COUNTS}, {"buckets": ["a", "b"]}),
        ({"ms": [f">{e}" for e in EDGES[:-1]], "n": 1000 - RUNNING + COUNTS}, {"buckets": True}),
    ],
)
def test_edges(columns, settings):
    sample = read(table(**columns), **settings)
    assert buckets(sample) == (COUNTS, EDGES)
    assert sample.remarks[-1].startswith("Took each")


@pytest.mark.parametrize("kind", ["parquet", "xlsx", "json"])
def test_other_formats(kind, tmp_path):
    bands = ["0-1000", "1000-2000", "2000-5000", "5000-10000", "10000+"]
    frame = pd.DataFrame({"band": bands, "le": UPPER, "n": COUNTS, "running": RUNNING})
    file = tmp_path / f"file.{kind}"
    writers = {"parquet": frame.to_parquet, "xlsx": frame.to_excel}
    writers.get(kind, lambda name: frame.to_json(name, orient="records"))(file)
    assert buckets(tw.read(file, "band", counts="n")) == (COUNTS, EDGES)
    assert buckets(tw.read(file, "le", counts="running")) == (COUNTS, EDGES)


@pytest.mark.parametrize(
    ("text", "settings", "cause"),
    [
        ("band,n\n0-2,5\n1-3,4\n3-4,1\n", {"column": "band"}, "rows 2 and 3 overlap"),
        ("band,n\n0-2,5\n2-3,\n3-4,1\n", {"column": "band"}, "count at row 3"),
        ("band,n\n0-2,NaN\n2-3,1\n3-4,1\n4-5,1\n", {}, "count at row 2"),
        ('band,n\n"(0, 2]",some\n"(2, 3]",1\n"(3, 4]",1\n"(4, 5]",1\n', {}, "Row 2"),
        ("band,n\n0-2,5\n2-3,1\n3-4,1\nmany,1\n", {"column": "band"}, "Row 5"),
        ("band,n,m\n0-2,5,1\n2-3,1,1\n3-4,1,1\n", {"buckets": "band", "time": "m"}, "--time"),
        ("band,a,b\n0-2,5,1\n2-3,1,1\n3-4,1,1\n", {"column": "band"}, "--counts"),
        ("le,n\n1,5\n2,9\n3,8\n", {"cumulative": True}, "Row 4: the running count falls"),
        ("le,n\n1,5\n2,9\n1,8\n2,9\n", {"cumulative": True}, "--by"),
        ("ms,n\n1,5\n2,3\ninf,1\n", {"column": "ms", "counts": "n"}, "--buckets"),
    ],
)
def test_bad_tables(text, settings, cause):
    with pytest.raises(tw.DataError, match=cause):
        read(text, **settings)


@pytest.mark.parametrize("name", ["running_counts.hgrm", "load_test_report.txt"])
def test_hdr_histogram(name, cli):
    found = cli("fit", INPUTS / name, "--p", 0.01, "--json")
    assert found["n"] == 200_000
    assert found["levels"][0]["value"] == pytest.approx(40.8, 0.005)
    flags = ("--column", "Value", "--counts", "TotalCount", "--p", 0.01, "--json")
    assert cli("fit", INPUTS / name, *flags) == found
    assert "percentiles" in cli("fit", INPUTS / name, "--column", "Percentile", status=2)
    cut = "".join((INPUTS / name).read_text().splitlines(keepends=True)[:30])
    with pytest.raises(tw.DataError, match="in row 30, so its largest values are missing"):
        read(cut)


def test_hdr_histogram_as_csv_with_repeated_values():
    header = '"Value","Percentile","TotalCount","1/(1-Percentile)"\n'
    rows = "0.000,0.0,1,1.00\n0.5,0.5,6,2\n0.5,0.6,7,2.5\n2,0.9,10,10\n2,1.0,10,Infinity\n"
    assert buckets(read(header + rows)) == ([1, 6, 3], [0, 0, 0.5, 2])


@pytest.mark.parametrize(
    "text",
    [
        table(percentile=[50, 75, 90, 95, 99, 99.9], ms=[1, 2, 3, 4, 8, 20]),
        table(quantile=np.arange(1, 100) / 100, ms=np.arange(99) ** 2),
        table(stat=["min", "p50", "p90", "p95", "p99", "max"], ms=[1, 2, 3, 4, 8, 20]),
        table(share=["50%", "75%", "90%", "99%", "100%"], ms=[1, 2, 3, 4, 8]),
        "Served within (ms)\n  50%  12\n  66%  13\n  90%  20\n  99%  41\n 100% 90 (longest)\n",
        "Latency:\n 10% in 0.01 secs\n 50% in 0.02 secs\n 90% in 0.1 secs\n 99% in 1 secs\n",
        'ms{quantile="0.5"} 1\nms{quantile="0.9"} 2\nms{quantile="0.99"} 5\nms_count 90\n',
    ],
)
def test_a_table_of_percentiles_is_no_sample(text):
    for column in (None, "ms"):
        with pytest.raises(tw.DataError, match="table of percentiles"):
            read(text, column)


@pytest.mark.parametrize(
    "beside",
    [
        {"percentile": np.round(np.arange(1, 71) / 0.71, 1)},
        {"Q": [10, 15, 95, *range(67)]},
        {"p": np.linspace(0, 1, 70) ** 3},
        {"quarter": (["Q1", "Q2", "Q3", "Q4"] * 18)[:70]},
        {"policy": [f"P{i}" for i in range(1, 71)]},
    ],
)
def test_a_sample_that_only_looks_like_percentiles_is_one(beside):
    text = table(**beside, ms=np.arange(70) ** 2)
    assert read(text, "ms").n == 70


def test_plain_counts_that_rise_at_first_are_added_up():
    counts = np.r_[1:80, 80:0:-1]
    assert read(table(ms=range(159), total_count=counts), "ms", counts=2).n == counts.sum()


def test_a_scrape():
    edges = [0, 0.1, 0.5, np.inf]
    whole = read(SCRAPE, "wait_seconds")
    assert buckets(whole) == ([111, 37, 4], edges)
    assert "Added up 3 series" in whole.remarks[0]
    routes = read(SCRAPE, "wait_seconds_bucket", by="route")
    assert {name: one.n for name, one in routes.items()} == {'/a,le="1"}': 16, "/b": 136}
    assert read(SCRAPE, "wait_seconds", by=["route", "code"])["/b", "500"].n == 4
    assert buckets(read(SCRAPE, "size_bytes")) == ([5, 4, 0], [0, 0, 1e6, np.inf])


@pytest.mark.parametrize(
    ("text", "settings", "cause"),
    [
        (SCRAPE, {}, "several histograms.*'wait_seconds', 'size_bytes'"),
        (SCRAPE, {"column": "up"}, "no histogram"),
        (SCRAPE, {"column": "pause_seconds"}, "percentiles"),
        (SCRAPE, {"column": "wait_seconds", "by": "host"}, "code, route"),
        (SCRAPE * 2, {"column": "size_bytes"}, "give only the last"),
        (SCRAPE.partition("wait_seconds_count")[0], {}, "cut short"),
        (SCRAPE + "<html>", {}, "Row 20"),
    ],
)
def test_bad_scrapes(text, settings, cause):
    with pytest.raises(tw.DataError, match=cause):
        read(text, **settings)


def test_the_command_line(cli, tmp_path):
    found = cli("fit", INPUTS / "bands.csv", "--json")
    assert (found["n"], found["censored"]) == (5000, 50)
    assert [level["p"] for level in found["levels"]] == [0.1, 0.01, 0.001]
    file = tmp_path / "groups.csv"
    file.write_text(table(ms=UPPER * 2, n=[*RUNNING, *2 * RUNNING], host=list("aaaaabbbbb")))
    groups = cli("fit", "--buckets", file, "--cumulative", "--by", "host", "--json")["groups"]
    assert [group["n"] for group in groups] == [1000, 2000]
    assert "single values" in cli("fit", INPUTS / "scrape.prom", "--method", "erm", status=2)
    cli("report", INPUTS / "scrape.prom", "-o", tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text()
    assert "50,000 values in 25 buckets" in page
    assert "GPD()" in page
