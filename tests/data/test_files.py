"""Files as people save them."""

import datetime
import gzip
import io

import numpy as np
import openpyxl
import pandas as pd
import pytest

import tailwise as tw
from common import frechet

VALUES = np.round(900 * frechet(60), 2) * np.where(np.arange(60) % 7, 1, -1)
DAYS = [datetime.date(2020, 1, 1) + datetime.timedelta(5 * i) for i in range(60)]
FRAME = pd.DataFrame({"date": pd.to_datetime(DAYS), "loss": VALUES})
SWAP = str.maketrans(".,", ",.")


def table(cell=str, delimiter=",", day=str, head=("date", "loss")):
    rows = [head, *((day(d), cell(v)) for d, v in zip(DAYS, VALUES, strict=True))]
    return "".join(delimiter.join(row) + "\n" for row in rows if row)


def column(cell=str, head="loss\n"):
    return head + "".join(f"{cell(v)}\n" for v in VALUES)


def saved(write):
    out = io.BytesIO()
    write(out)
    return out.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return saved(book.save)


def read(content, *arguments, **settings):
    return tw.read(
        io.BytesIO(content.encode() if isinstance(content, str) else content),
        *arguments,
        **settings,
    )


CLEAN, TOTAL = table(), f"{VALUES.sum():.2f}"
ROWS = [["date", "loss"], *zip(DAYS, VALUES.tolist(), strict=True)]
FORMS = {
    "csv": CLEAN,
    "tsv": table(delimiter="\t"),
    "pipes": table(delimiter="|"),
    "aligned": table(lambda v: f"{v:12.2f}", "  "),
    "one column": column(),
    "no header": column(head=""),
    "no header, two columns": table(head=()),
    "savetxt": saved(lambda f: np.savetxt(f, VALUES, header="loss")),
    "pandas index": FRAME.to_csv(),
    "all quoted": FRAME.to_csv(index=False, quoting=1),
    "gzip": gzip.compress(CLEAN.encode()),
    "xlsx": workbook(data=ROWS),
    "xlsx with a cover, a title and a total": workbook(
        cover=[["Read me"]], data=[["Claims"], [], *ROWS, ["Total", float(TOTAL)]]
    ),
    "parquet": saved(FRAME.to_parquet),
    "npy": saved(lambda f: np.save(f, VALUES.astype(">f8"))),
    "npy records": saved(lambda f: np.save(f, FRAME.to_records(index=False))),
    "gzip npy": gzip.compress(saved(lambda f: np.save(f, VALUES[:, None]))),
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")},
    "cp1252": table(lambda v: f"{v} €", ";", head=("Tag", "Schäden")).encode("cp1252"),
    "decimal commas": table(lambda v: str(v).translate(SWAP), ";"),
    "decimal commas, one column": column(lambda v: str(v).translate(SWAP)),
    "declared delimiter": "sep=;\n" + table(delimiter=";"),
    "thousands": table(lambda v: f'"{v:,.2f}"'),
    "thousands, one column": column(lambda v: f"{v:,.2f}"),
    "thousands with points": table(lambda v: f"{v:,.2f}".translate(SWAP), ";"),
    "thousands with spaces": column(lambda v: f"{v:,.2f}".replace(",", "\u202f").replace(".", ",")),
    "thousands with plain spaces": column(lambda v: f"{v:,.2f}".replace(",", " ")),
    "thousands with apostrophes": table(lambda v: f"CHF {v:,.2f}".replace(",", "'")),
    "accounting": table(lambda v: f'" $ {v:,.2f} "' if v > 0 else f'"($ {-v:,.2f})"'),
    "trailing minus": table(lambda v: f"{abs(v)}{'-' * int(v < 0)}"),
    "unicode minus": table(lambda v: str(v).replace("-", "−")),
    "title": "Fire claims, 2020\n\nSource:,the register\n" + CLEAN,
    "padded title": "Fire claims 2020,\n,\n" + CLEAN,
    "title, one column": "Fire claims 2020\n" + column(),
    "comments": "# made by hand\n" + CLEAN.replace("\n2020-03", "\n# March, 1, 2\n2020-03"),
    "empty rows": CLEAN.replace("\n2020-03", "\n\n,\n2020-03") + "\n\n",
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no last newline": CLEAN.strip(),
    "trailing delimiter": CLEAN.replace("\n", ",\n"),
    "line break in a cell": table(day=lambda d: f'"a,\n# {d}"'),
    "total": CLEAN + f"Total,{TOTAL}\n",
    "total that is out of date": CLEAN + "Grand Total:,99999999\n\n",
    "total without a label": column() + TOTAL,
    "total in the cell": column() + f"Total: {TOTAL}\n",
    "total and mean": CLEAN + f"Sum,{TOTAL}\nMean,{VALUES.mean():.2f}\n",
    "subtotal": CLEAN.replace(f"\n{DAYS[9]}", f"\nSubtotal,{VALUES[:9].sum():.2f}\n{DAYS[9]}"),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_form_gives_the_clean_values(form):
    sample = read(FORMS[form])
    assert (sample.n, sample.omitted) == (60, 0)
    assert np.array_equal(sample.top(60), np.sort(VALUES)[::-1])


def test_choosing_a_column():
    content = "id, Paid Loss ,reserve\n" + "".join(f"{i},{v},1\n" for i, v in enumerate(VALUES))
    for name in ("paid loss", " PAID LOSS", 2, "2"):
        assert read(content, name).top(1) == VALUES.max()
    russian = table(head=("дата", "убыток")).encode("cp1251")
    assert read(russian, "Убыток").n == read(russian, "убыток", encoding="cp1251").n == 60
    assert read("site,2019,2020\n" + "a,1.5,2.5\n" * 9, "2020").top(9).tolist() == [2.5] * 9
    by_columns = saved(lambda f: np.save(f, np.asfortranarray(np.c_[-VALUES, VALUES])))
    assert read(by_columns, 2).top(1) == VALUES.max()


def test_what_is_skipped_is_reported():
    sample = read("Claims\n# note\n" + CLEAN + "x,NA\ny,\n\nz, #N/A \n" + f"Total,{TOTAL}\n")
    assert (sample.n, sample.omitted) == (60, 3)
    said = " ".join(sample.remarks)
    for words in ("row 1 as a title", "1 comment", "1 empty row", "row 68 as a total", "3 blank"):
        assert words in said
    assert read("loss\n1\n\n2\nNA\n\n\n").omitted == 2
    assert read(CLEAN + "x,NA\ny,\nz,1e9\n").positions(1) == 64
    assert read(CLEAN + "x,NA\ny,\nz,1e9\n").omitted == 2
    assert read(CLEAN + f"Total,{TOTAL}\n", keep_total=True).n == 61


def test_total_as_a_kind_of_claim_is_data():
    assert (
        read(table(day=lambda d: "Total loss" if d.day % 2 or d == DAYS[-1] else "Partial")).n == 60
    )


@pytest.mark.parametrize("form", ["csv", "title", "comments", "empty rows"])
def test_positions_are_row_numbers(form):
    (row,) = read(FORMS[form]).positions(1)
    assert FORMS[form].splitlines()[row - 1].endswith(str(VALUES.max()))


def many(line, rows=30):
    return "".join(line.format(100 + i) + "\n" for i in range(rows))


REFUSED = [
    ("Row 62: 'pending' is text", CLEAN + "x,pending\n", {}),
    ("Row 2: 'abc' is text", "loss\nabc\n" + column(head=""), {}),
    ("Row 1: '1.2.3' is text", "1.2.3\n" + column(head=""), {}),
    ("Row 62: '#DIV/0!' is text", column() + "#DIV/0!\n", {}),
    ("Row 62: '1_000' is text", column() + "1_000\n", {}),
    ("Row 62: the value is infinite", CLEAN + "x,1e999\n", {}),
    ("Row 62 has 3 cells", CLEAN + "x,1,234.5\n", {}),
    ("Row 31 has 2 cells", many("x {} 7") + "y 7\n", {"column": 2}),
    ("Row 62: a quotation mark", CLEAN + '"x,1\ny,2\n', {}),
    ("Row 62.*decimal mark", table(delimiter=";") + "x;12,5\n", {}),
    ("mixes", table(lambda v: f"${v}") + "x,€5\n", {}),
    ("'1,100' is ambiguous.*--decimal", "loss\n" + many("1,{}"), {}),
    ("'1,100' is ambiguous.*--decimal", "a,loss\n" + many('x,"1,{}"'), {}),
    ("'1.100' is ambiguous.*--decimal", "a;loss\n" + many("x;1.{}"), {}),
    ("ambiguous.*--column.*--decimal", many("1,{}"), {}),
    ("'a', 'b'.*--column", "a,b\n" + many("1,{}"), {}),
    ("no column 'cost'.*'date', 'loss'", CLEAN, {"column": "cost"}),
    ("--column 1 or 2", "a,A\n" + many("1,{}"), {"column": " a"}),
    ("day and month.*--date-order", "date,x\n" + many("01/02/2020,{}"), {"time": "date"}),
    ("Row 3: '01/13/2020' is not a date", "date,x\n13/01/2020,1\n01/13/2020,2\n", {"time": "date"}),
    ("Row 62 has a value but no date", CLEAN + ",5\n", {"time": "date"}),
    ("'a', 'b'.*--sheet", workbook(a=ROWS, b=ROWS), {}),
    ("empty", "", {}),
    ("empty", "loss\n", {}),
    ("1,000,000 characters", "1" * 3_000_000, {}),
    ("20,000 columns", "1," * 30_000 + "1\n", {}),
    ("binary", bytes(range(256)) * 9, {}),
    ("damaged", FORMS["gzip"][:-30], {}),
    ("damaged", FORMS["xlsx"][:900], {}),
    ("damaged", FORMS["parquet"][:-9], {}),
    ("damaged", FORMS["npy"][:-9], {}),
    ("unsafe", saved(lambda f: np.save(f, VALUES.astype(object))), {}),
]


@pytest.mark.parametrize(("cause", "content", "settings"), REFUSED, ids=[row[0] for row in REFUSED])
def test_a_refusal_names_its_cause(cause, content, settings):
    with pytest.raises(tw.DataError, match=cause):
        read(content, **settings)


def test_the_settings_settle_what_is_ambiguous():
    assert read(many("1,{}"), decimal=",").top(1) == 1.129
    assert read(many("1,{}"), decimal=".").top(1) == 1129
    assert read(many("1,{}"), 2).top(1) == 129
    assert read("loss\n" + many("1,{}") + "7,5\n").top(1) == 7.5
    assert read("0\n" + many("{}"), header=1).n == 30
    assert read(workbook(a=ROWS, b=ROWS[:11]), sheet="B").n == 10
    year = "date,x\n01/01/2020,1\n01/07/2020,2\n"
    slow, quick = (read(year, time="date", date_order=order).per_year for order in ("dmy", "mdy"))
    assert (round(slow), round(quick)) == (2, 61)


@pytest.mark.parametrize(
    "form",
    ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%y", "%d.%m.%Y 00:00", "%d %b %Y", "%Y%m%d", "%Y-%m-%dT00:00Z"],
)
def test_dates(form):
    assert read(table(day=lambda d: d.strftime(form)), time="date").per_year == pytest.approx(
        365.2425 / 5
    )


@pytest.mark.parametrize("form", ["xlsx", "parquet", "npy records", "total"])
def test_dates_in_other_formats(form):
    assert read(FORMS[form], time="date").per_year == pytest.approx(365.2425 / 5)


def test_a_file_of_many_blocks():
    x = np.round(frechet(300_000), 6)
    lines = [f"{'abc'[i % 3]},{v}" for i, v in enumerate(x)]
    lines[150_000:150_000] = ["# a comment", "a,NA", '"' + "long\n" * 190_000 + '",']
    content = "\n".join(["kind,loss", *lines, f"Total,{x.sum()}"])
    sample = read(content, keep=1000)
    assert (sample.n, sample.omitted) == (x.size, 2)
    assert np.array_equal(sample.top(1000), np.sort(x)[::-1][:1000])
    rows = np.argsort(-x, kind="stable")[:50]
    assert np.array_equal(sample.positions(50), rows + 2 + 190_003 * (rows >= 150_000))
    assert read(content, by="kind", keep=10)["b"].top(1) == x[1::3].max()
    with pytest.raises(tw.DataError, match="Row 490005: 'oops'"):
        read(content.replace(f"Total,{x.sum()}", "a,oops"))


def test_a_bad_first_value_beside_a_date_is_no_header():
    rows = "".join(f"2020-01-{day:02},{day}\n" for day in range(2, 9))
    sample = tw.read(io.BytesIO(f"date,x\n2020-01-01,NaN\n{rows}".encode()))
    assert (sample.to_pandas().name, sample.omitted) == ("x", 1)
    with pytest.raises(tw.DataError, match="Row 2"):
        tw.read(io.BytesIO(f"date,x\n2020-01-01,broken\n{rows}".encode()))
