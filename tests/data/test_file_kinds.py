"""Workbooks, Parquet, code pages, codes and damage."""

import csv
import io
import json
import zipfile

import dask.array as da
import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import xlwt

import tailwise as tw
from common import frechet
from test_files import FORMS, FRAME, VALUES, many, read, saved


def xls(merged):
    book = xlwt.Workbook()
    hidden, sheet = book.add_sheet("old"), book.add_sheet("data")
    hidden.visibility = 1
    for i, value in enumerate(["loss", *VALUES.tolist()]):
        hidden.write(i, 0, value)
        sheet.write(i, 1, value)
    sheet.write(0, 0, "site")
    for name, (top, bottom) in merged.items():
        sheet.write_merge(top, bottom, 0, 0, name)
    return saved(book.save)


def xlsx(merged):
    book = openpyxl.Workbook()
    hidden, sheet = book.active, book.create_sheet("data")
    for row in [("site", "loss"), *((None, v) for v in VALUES)]:
        hidden.append(row)
        sheet.append(row)
    hidden.sheet_state, book.active = "hidden", 1
    for name, (top, bottom) in merged.items():
        sheet.cell(top + 1, 1, name)
        sheet.merge_cells(f"A{top + 1}:A{bottom + 1}")
    return saved(book.save)


def ods(merged):
    sites = [name for name, (top, bottom) in merged.items() for _ in range(top, bottom + 1)]
    index = pd.MultiIndex.from_arrays([sites, [f"no {i}" for i in range(60)]], names=["site", "id"])
    return saved(lambda file: pd.DataFrame({"loss": VALUES}, index).to_excel(file, engine="odf"))


@pytest.mark.parametrize("write", [xls, xlsx, ods])
def test_merged_groups_are_filled_and_hidden_sheets_passed_over(write):
    groups = read(write({"a": (1, 25), "b": (26, 60)}), by="site")
    assert {name: s.n for name, s in groups.items()} == {"a": 25, "b": 35}
    assert groups["b"].top(1) == VALUES[25:].max()
    assert groups["b"].positions(1) == 27 + VALUES[25:].argmax()


def test_parquet_checksums_and_large_ids():
    ids = pa.array([2**53, 2**53 + 1, None] * 20)
    table = pa.table({"id": ids, "loss": VALUES})
    settings = {"write_page_checksum": True, "compression": "none", "use_dictionary": False}
    content = saved(lambda file: pq.write_table(table, file, **settings))
    assert list(read(content, "loss", by="id")) == [str(2**53), str(2**53 + 1), "(blank)"]
    with pytest.raises(tw.DataError, match="damaged"):
        read(content.replace(VALUES[5].tobytes(), np.float64(1e9).tobytes()), "loss")


def test_json_lines():
    rows = [{"id": 2**53 + i % 2, "t": {"ms": v}, "ms": v} for i, v in enumerate(VALUES.tolist())]
    lines = [json.dumps(row) + "\n" for row in rows]
    for name in ("ms", "t.ms"):
        assert read("".join(lines), name, by="id")[str(2**53 + 1)].top(1) == VALUES[1::2].max()
    sample = read("".join([*lines, "\n", '{"ms": "NA"}\n', '{"ms": 1e9}\n']), "ms")
    assert (sample.n, sample.omitted, sample.positions(1)) == (61, 1, 63)
    with pytest.raises(tw.DataError, match="Row 61 is not a JSON object"):
        read("".join([*lines, '{"ms": 1']), "ms")


NAMES = {
    "cp1250": [
        "Łódź",
        "Plzeň",
        "Győr",
        "Gdańsk",
        "Přerov",
        "České Budějovice",
        "Košice",
        "Wrocław",
    ],
    "cp1251": ["Москва", "Уфа", "Київ", "Омск", "София"],
    "cp1254": ["İzmir", "Muğla", "Eskişehir", "Diyarbakır", "Şanlıurfa"],
    "cp1253": ["Αθήνα", "Πάτρα"],
    "cp1252": ["Zürich", "Genève", "Liège", "Tromsø", "São Paulo", "A Coruña", "Århus", "Besançon"],
    "cp932": ["東京都の保険金支払額"],
}


@pytest.mark.parametrize(("page", "name"), [(page, name) for page in NAMES for name in NAMES[page]])
def test_one_short_name_gives_its_code_page(page, name):
    content = "site,loss\n" + many("Bern,{}.5") + f"{name},7.5\n"
    assert list(read(content.encode(page), by="site")) == ["Bern", name]


def test_a_code_page_that_shows_only_after_the_first_megabyte():
    content = "site,loss\n" + "Bern,1.5\n" * 150_000 + "Łódź,7.5\n"
    assert list(read(content.encode("cp1250"), by="site")) == ["Bern", "Łódź"]


def test_suffixes_and_flags():
    sample = read("x\n65.71K\n1.5M\n2B\n12*\n13.5 E\n4%\n")
    assert sample.top(6).tolist() == [2e9, 1.5e6, 65710, 13.5, 12, 0.04]


@pytest.mark.parametrize("code", [-999, -99.9, 9999, 1e20])
@pytest.mark.parametrize("first", [0, 250_000])
def test_a_usual_code_far_from_the_data_is_skipped(code, first):
    content = "x\n" + f"{code}\n" * first + many("{}.5") + f"{code}\n" * 3
    for tail in ("upper", "lower"):
        sample = read(content, tail=tail)
        assert (sample.n, sample.omitted) == (30, first + 3)
    assert read(content, missing=[]).omitted == 0


def test_a_number_that_is_data_is_not_taken_for_a_code():
    assert read("x\n" + "".join(f"{i}\n" for i in range(100))).omitted == 0
    assert read("# missing values: 101\nx\n" + many("{}")).omitted == 0
    assert read("x\n" + many("{}"), missing=[101, "102"]).omitted == 2
    with pytest.raises(tw.DataError, match="later values pass it"):
        read("x\n999\n" + "1.5\n2.5\n" * 200_000 + "1200\n")


def test_stray_quotes_do_not_swallow_rows():
    lines = [f"{i},{v},fine\n" for i, v in enumerate(frechet(4000))]
    lines[498], lines[2998] = (
        lines[498].replace("fine", '"oops'),
        lines[2998].replace("fine", 'oops"'),
    )
    with pytest.raises(tw.DataError, match="Row 500: a quotation mark runs on to row 3000"):
        read("id,loss,note\n" + "".join(lines), "loss")


@pytest.mark.parametrize(
    "note", ["a; b", "ref;7", "line, with commas, 3\n" * 2000, "word\n" * 600_000], ids=len
)
def test_valid_csv_is_not_refused(note):
    frame = FRAME.assign(note=[note if len(note) < 99 or i == 1 else "x" for i in range(60)])
    assert np.array_equal(read(frame.to_csv(index=False), "loss").top(60), np.sort(VALUES)[::-1])


def test_damaged_files_give_one_line(cli, tmp_path):
    rng, file = np.random.default_rng(0), tmp_path / "data"
    with zipfile.ZipFile(io.BytesIO(FORMS["xlsx"])) as book:
        for name in book.namelist():
            with zipfile.ZipFile(file, "w") as out:
                for other in book.namelist():
                    out.writestr(
                        other,
                        book.read(other).replace(b'="', b'="x', 9 * (other == name))[
                            : -20 if other == name else None
                        ],
                    )
            if "sheet1" in name or name.endswith("workbook.xml"):
                assert "damaged" in cli("fit", file, status=2)
    for content in (FORMS["npy"], xls({"a": (1, 60)}), ods({"a": (1, 60)})):
        for _ in range(5):
            file.write_bytes(content[: rng.integers(12, len(content) // 2)])
            assert "damaged" in cli("fit", file, status=2)
    file.write_bytes(FORMS["npy"].replace(b"'shape': (", b"'shape': ["))
    assert "damaged" in cli("fit", file, status=2)


def test_control_characters_in_a_group_name_stay_inert(cli, tmp_path):
    file = tmp_path / "data.parquet"
    pd.DataFrame({"g": ["a\r=cmd()", "\x00@b"] * 40, "x": frechet(80)}).to_parquet(file)
    out = cli("fit", file, "--by", "g", "--csv")
    assert [row[0] for row in csv.reader(out.splitlines())] == ["group", "a\\r=cmd()", "\\x00@b"]


def test_masks_that_arrive_by_other_ways():
    masked = np.ma.masked_greater(np.r_[frechet(399), 9e36], 1e30)

    class Variable:
        def __init__(self, data):
            self.data = data

        def __array__(self, dtype=None, copy=None):
            return self.data

    assert tw.Sample(Variable(masked)).omitted == tw.Sample(list(masked)).omitted == 1
    rows = [masked, masked]
    assert tw.fit_many(Variable(np.ma.stack(rows))).n.tolist() == [399, 399]
    assert tw.fit_many(list(np.ma.stack(rows).T), axis=0).n.tolist() == [399, 399]


def test_dask_agrees_with_memory_past_two_million_values():
    x = frechet(2_400_000)
    lazy = da.from_array(x, 500_000)
    assert tw.extremal_index(lazy) == tw.extremal_index(x)
    assert tw.decluster(lazy, 3).remarks == tw.decluster(x, 3).remarks
    x[1_700_001] = np.nan
    with pytest.raises(tw.DataError, match="position 1700001 "):
        tw.fit(da.from_array(x, 50_000))
