"""The columns of a file beside its values, and files whose layout or spelling misleads."""

import io
import shlex
import zipfile
from decimal import Decimal
from html import unescape

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import xlwt
from odf import opendocument, table, text

import tailwise as tw
from common import ROOT

INPUTS = ROOT / "tests" / "inputs"
RNG = np.random.default_rng(0)
LOSS = np.round(300 * (RNG.pareto(1.3, 3000) + 1))
DAYS = pd.date_range("1981", "2020-12-31")
FLOW = RNG.gumbel(50, 10, DAYS.size).round(1)


@pytest.fixture
def fit(cli, tmp_path):
    def run(columns, flags, **settings):
        file = INPUTS / columns if isinstance(columns, str) else tmp_path / "f.csv"
        if not isinstance(columns, str):
            pd.DataFrame(columns).to_csv(file, index=False)
        return cli("fit", file, *flags.split(), *["--json"] * (not settings), **settings)

    return run


def read(content, *arguments, **settings):
    content = content.encode() if isinstance(content, str) else content
    return tw.read(io.BytesIO(content), *arguments, **settings)


def parquet(columns, **settings):
    pq.write_table(pa.table(columns), file := io.BytesIO(), **settings)
    return file.getvalue()


def said(found, words):
    return words in " ".join(found["remarks"] if isinstance(found, dict) else found.remarks)


# The levels are SciPy's.
@pytest.mark.parametrize(
    ("file", "flags", "levels"),
    [
        ("peaks_absent_years.csv", "--column peak --time year --years 2 100", [309.1, 731.3]),
        ("one_csv.zip", "--column peak --time year --years 2 100", [309.1, 731.3]),
        ("offset_new_year.csv", "--column value --time date --maxima --years 100", [55.89]),
        ("split_years_as_months.csv", "--column peak --time season --lmoments --years 2", [316.8]),
    ],
)
def test_yearly_values(fit, file, flags, levels):
    found = fit(file, flags + " --method gev")
    assert found["per_year"] == 1
    assert [level["value"] for level in found["levels"]] == pytest.approx(levels, rel=3e-4)


@pytest.mark.parametrize(
    ("file", "flags", "n", "remark"),
    [
        ("two_tables.csv", "--column ret --tail lower", 120, "another begins at row 124"),
        ("unit_suffix.csv", "--column latency --time Time", 30, "'ms' as the unit"),
        ("unit_suffix.csv", "--column 2", 30, "'ms' as the unit"),
        ("unit_suffix.csv", "", 30, "'ms' as the unit"),
        ("blank_day.csv", "--column deaths --time year,month,day", 40, ""),
        ("split_years.csv", "--column peak --time season --method gev", 30, "split years"),
        ("three_header_rows.csv", "--column temp", 30, "row 3 as part of the header"),
        ("three_header_rows.csv", "--column Temperatur --time Datum,label", 30, ""),
    ],
)
def test_layouts(fit, file, flags, n, remark):
    found = fit(file, flags)
    assert (found["n"], found["skipped"]) == (n, 0)
    assert said(found, remark)
    assert "season" not in flags or found["per_year"] == 1


def test_one_row_is_too_short(fit):
    assert "too short: 1 value" in fit("one_row.csv", "--column paid", status=2)


def test_units(fit):
    kelvin = pd.read_csv(ROOT / "tests/inputs/kelvin.csv").temp.str.removesuffix(" K").astype(float)
    level = fit("kelvin.csv", "--column temp --p 0.01")["levels"][0]["value"]
    assert level == tw.fit(kelvin).isf(0.01) == pytest.approx(302, abs=0.5)
    for unit in ("ms", " m3/s", "°C", " µg/m³", " B"):
        cells = [f"{i}{unit}\n" for i in range(11, 51)]
        assert read("x\n" + "".join(cells) + "NA\n0\n").top(1) == 50
        with pytest.raises(tw.DataError, match="Row 42.*one unit" if unit != " B" else "Row"):
            read("x\n" + "".join(cells) + "3 ft\n")
    assert read("x,y\n1.5 K,a\n2.5 K,a\n3 M,a\n", "x").top(3).tolist() == [3e6, 2500, 1500]
    with pytest.raises(tw.DataError, match="Row 3: '12x' is text"):
        read("x\n11\n12x\n13\n14\n")


def test_a_second_table_needs_a_gap_and_the_same_name():
    rows = "".join(f"a,{i}\n" for i in range(1, 31))
    assert read(f"g,x\n{rows}\ng,x\n{rows}", "x").n == 30
    assert read(f"g,x\n{rows}\ng,x\n{rows}", "x", missing="x").n == 60
    for between in ("g,x\n", "\ng,oops\n"):
        with pytest.raises(tw.DataError, match="is text"):
            read(f"g,x\n{rows}{between}{rows}", "x")


def test_a_zip_of_several_files():
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr("a.csv", "1\n2\n")
        archive.writestr("b.csv", "1\n2\n")
    with pytest.raises(tw.DataError, match="holds 2 files"):
        read(file.getvalue())


def test_a_limit_of_9999_is_no_missing_code(fit):
    limit = RNG.choice([1000, 2000, 3000, 9999], LOSS.size)
    columns = {"paid": np.minimum(LOSS, limit), "limit": limit, "open": limit <= LOSS}
    for flags in ("--limit limit", "--censored open"):
        found = fit(columns, "--column paid " + flags)
        assert (found["n"], found["censored"]) == (3000, (limit <= LOSS).sum())


def test_each_column_has_its_own_codes(fit):
    columns = {"paid": np.r_[np.zeros(500), LOSS], "limit": np.resize([0, 1e9], 3500)}
    assert fit(columns, "--column paid --limit limit --missing limit=0")["n"] == 3500
    assert fit(columns, "--column paid --limit limit --missing 0")["n"] == 3000
    assert "COLUMN=0" in fit(columns, "--column paid --limit limit", status=2)
    assert "not read" in fit(columns, "--column paid --missing limit=0", status=2)
    content = pd.DataFrame(columns).to_csv(index=False)
    assert read(content, "paid", limit="limit", missing={"limit": [0]}).n == 3500
    for flag in ("--censored", "--limit", "--scale"):
        assert f"Give {flag} one of" in fit(columns, f"--column paid {flag} cap", status=2)


def test_the_codes_of_a_covariate(fit):
    columns = {"x": FLOW[:200], "c": np.r_[RNG.integers(0, 9, 197), 99, 99, 99]}
    found = fit(columns, "--column x --method gev --location c")
    assert (
        found["params"]
        == tw.fit(FLOW[:200], "gev", covariates={"location": {"c": columns["c"]}}).params
    )
    assert said(found, "Kept 3 values of 99 in 'c'")
    columns["c"][-3:] = -999
    assert "at row 199" in fit(columns, "--column x --method gev --location c", status=2)
    assert fit(columns, "--column x --method gev --location c --missing c=")["n"] == 200


@pytest.mark.parametrize(
    ("missing", "gone"),
    [
        (["77,88"], [77, 88]),
        (["1,000"], [1000]),
        (["-99,9"], [-99.9]),
        ("NA,77", [77]),
        (np.int64(88), [88]),
        (np.array([77, 88]), [77, 88]),
        ([99_999_999], [99_999_999]),
    ],
    ids=str,
)
def test_named_codes(missing, gone):
    x = [0, 1, 9, 77, 88, 1000, -99.9, -200, 99_999_999, 1e8, *range(2, 9)]
    sample = read("x\n" + "\n".join(map(str, x)), missing=missing)
    assert sample.to_pandas().tolist() == [value for value in x if value not in gone]


def test_two_codes_with_a_comma(fit):
    found = fit({"x": np.r_[RNG.integers(0, 60, 500), 77, 88]}, "--missing 77,88")
    assert found["n"] == 500
    assert said(found, "1 value of 77 as missing")


def test_limits_of_any_type():
    paid = np.minimum(100 * LOSS, 250_000.1)
    right = (paid == 250_000.1).sum()
    decimals = pa.array([Decimal("250000.1")] * paid.size, pa.decimal128(38, 9))
    for values, limits in [
        (paid, decimals),
        (paid.astype(np.float32), np.full(3000, 250_000.1)),
        (paid, np.full(3000, 250_000.1, np.float32)),
    ]:
        for limit in ("limit", 250_000.1):
            sample = read(parquet({"paid": values, "limit": limits}), "paid", limit=limit)
            assert sample.censored == right
            assert not said(sample, "pass their limit")


def test_merged_limit_cells():
    book = openpyxl.Workbook()
    for row in [("paid", "limit"), *((min(x, 2000), 2000) for x in LOSS[:300].tolist())]:
        book.active.append(row)
    book.active.merge_cells("B2:B301")
    book.save(file := io.BytesIO())
    assert read(file.getvalue(), "paid", limit="limit").censored == (LOSS[:300] >= 2000).sum()


def test_an_error_cell_is_refused_in_every_workbook():
    old, calc = (
        xlwt.Workbook(),
        "urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0",
    )
    sheet, new, rows = (
        old.add_sheet("s"),
        opendocument.OpenDocumentSpreadsheet(),
        table.Table(name="s"),
    )
    for i in range(30):
        sheet.row(i).set_cell_error(0, 7) if i == 20 else sheet.write(i, 0, i + 0.5)
        cell = table.TableCell(valuetype="float", value=i + 0.5)
        if i == 20:
            cell = table.TableCell(valuetype="string", stringvalue="")
            cell.setAttrNS(calc, "value-type", "error")
            cell.addElement(text.P(text="#DIV/0!"))
        (row := table.TableRow()).addElement(cell)
        rows.addElement(row)
    new.spreadsheet.addElement(rows)
    for book in (old, new):
        book.save(file := io.BytesIO())
        with pytest.raises(tw.DataError, match="Row 21: '#DIV/0!' is text"):
            read(file.getvalue())


@pytest.mark.parametrize("frequency", ["Q-MAR", "Q", "Y-JUN", "W-WED", "W", "M"])
def test_the_periods_of_parquet_keep_their_anchor(frequency):
    periods = pd.period_range("2001", periods=30, freq=frequency)
    content = pd.DataFrame({"t": periods, "x": LOSS[:30]}).to_parquet()
    index = read(content, "x", time="t").to_pandas().index
    assert list(index) == list(periods.start_time)


def test_the_old_times_of_parquet_do_not_wrap():
    years = np.arange("2250", "2280", dtype="datetime64[Y]").astype("datetime64[us]")
    content = parquet({"t": years, "x": LOSS[:30]}, use_deprecated_int96_timestamps=True)
    assert read(content, "x", time="t").to_pandas().index.year.tolist() == list(range(2250, 2280))


def test_groups_keep_their_column_and_remarks(fit):
    columns = {"site": np.resize(["a", "b"], 3000), "flow": np.r_[FLOW[:2900], [-999] * 100]}
    for group in fit(columns, "--column flow --by site")["groups"]:
        assert group["column"] == "flow"
        assert said(group, "-999")
    assert "Read the column 'flow'" in fit(columns, "--column flow --by site", status=0)


def test_a_covariate_that_is_named_time(fit):
    hours = RNG.uniform(0, 10, 3000)
    x = RNG.exponential(np.exp(0.2 * hours))
    columns = {"date": DAYS[:3000], "time": hours, "x": x}
    found = fit(columns, "--column x --time date --method gpd --k 600 --scale time")
    right = tw.fit(x, "gpd", k=600, covariates={"scale": {"time": hours}})
    assert found["params"] == pytest.approx(right.params)


def test_the_slopes_of_groups_are_shown(fit):
    columns = {"date": DAYS, "x": FLOW, "site": np.resize(["a", "b"], DAYS.size)}
    flags = "--column x --time date --by site --maxima --location date"
    assert "location.date" in fit(columns, flags, status=0)
    assert "--given" in fit(columns, flags, status=0)
    assert (
        fit(columns, flags + " --csv", status=0)
        .splitlines()[0]
        .endswith("location.date,covariate_pvalue")
    )
    groups = fit(columns, flags + " --given date=2020")["groups"]
    assert [group["levels"][0]["years"] for group in groups] == [100, 100]


def test_flags_that_do_not_fit(fit):
    columns = {"date": DAYS, "x": FLOW}
    for flags, words in [
        ("--time date --maxima --years 100 --per-year 365.25", "a year has one"),
        ("--period 2001..", "open end"),
        ("--period 01/02/2001 03/04/2011", "--date-order"),
        ("--time date --maxima --location date --given date=2000 \udcff=1", "no covariate"),
        ("--time date --maxima --location \udcff", "no column"),
    ]:
        assert words in fit(columns, "--column x " + flags, status=2)
    found = fit(columns, "--column x --period 01/02/2001 31/01/2011 --date-order dmy")
    assert found["per_year"] == pytest.approx(DAYS.size / 10, rel=1e-3)


@pytest.mark.usefixtures("undrawn")
def test_the_command_of_a_report_runs_again(cli, tmp_path):
    pd.DataFrame({"x": FLOW[:60], "-name": np.arange(60)}).to_csv(file := tmp_path / "f.csv")
    flags = ("--column", "x", "--method", "gev", "--location=-name", "--given=-name=3")
    cli("report", file, *flags, "-o", page := tmp_path / "r.html")
    command = unescape(page.read_text().partition("<pre>")[2].partition("</pre>")[0])
    assert cli("fit", *shlex.split(command)[2:], "--json") == cli("fit", file, *flags, "--json")
