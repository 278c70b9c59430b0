"""Random tables in random dialects are read back exactly; damaged ones, or refused with a cause."""

import csv
import gzip
import io
import re

import numpy as np
import pandas as pd
import pytest

import tailwise as tw
from common import seeds
from tailwise._files import decoding

SWAP = str.maketrans(".,", ",.")
NUMBERS = ["{:.2f}", "{:,.2f}", "${:,.2f}", "{:.2f} EUR", "{:.10e}", " {:.2f} ", "{:.2f}*"]
DATES = ["%Y-%m-%d", "%d/%m/%Y %H:%M", "%m/%d/%Y", "%d %b %Y", "%Y%m%d", "%d.%m.%y"]
NOTES = ["", "ok", "a; b", "x, y and z", 'a 5" pipe', "two\nlines", "tab\there", "7", "é|ü", "# no"]
GROUPS = ["north", "Zürich", "a b", "9007199254740993", "9007199254740992"]


class Table:
    def __init__(self, rng):
        self.size = size = int(rng.choice([40, 400]))
        self.delimiter = str(rng.choice([",", ";", "\t", "|"]))
        self.values = np.round(
            rng.pareto(1.5, size) * 900 * rng.choice([1, -1], size, p=[0.9, 0.1]), 2
        )
        self.values[rng.random(size) < rng.choice([0, 0.1])] = np.nan
        self.dates = pd.date_range("1998-01-01", periods=size)
        self.groups = rng.choice(GROUPS, size)
        number, swap, blank = rng.choice(NUMBERS), rng.random() < 0.4, rng.choice(["", "NA", "-"])
        amounts = [
            blank if x != x else number.format(x).translate(SWAP if swap else {})
            for x in self.values
        ]
        notes = rng.choice(rng.choice(NOTES, rng.integers(1, 4)), size)
        columns = {
            "day": self.dates.strftime(str(rng.choice(DATES))),
            "site": self.groups,
            "loss": amounts,
        }
        self.names = ["day", *rng.permutation(["site", "loss", "note"])]
        self.rows = [
            list(row)
            for row in zip(*({**columns, "note": notes}[n] for n in self.names), strict=True)
        ]
        self.quoting = int(rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]))
        self.head = rng.choice(["", "# exported\n", "Claims of 2020\n\n"])
        self.gaps = rng.random(size) < rng.choice([0, 0, 0.05])

    def line(self, cells):
        out = io.StringIO()
        csv.writer(
            out, delimiter=self.delimiter, quoting=self.quoting, lineterminator="\n"
        ).writerow(cells)
        return out.getvalue()

    def lines(self):
        return [
            self.line(row) + "\n" * int(gap) for row, gap in zip(self.rows, self.gaps, strict=True)
        ]

    def row_numbers(self, lines):
        return (
            self.head.count("\n")
            + 2
            + np.r_[0, np.cumsum([line.count("\n") for line in lines])[:-1]]
        )

    def read(self, lines, rng):
        text = (self.head + self.line(self.names) + "".join(lines)).replace(
            "\n", rng.choice(["\n", "\r\n"])
        )
        content = text.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
        content = gzip.compress(content) if rng.random() < 0.2 else content
        return tw.read(io.BytesIO(content), "loss", by="site", time="day")

    def check(self, found, lines):
        assert set(found) == set(self.groups)
        for name, sample in found.items():
            own = np.flatnonzero((self.groups == name) & ~np.isnan(self.values))
            own = own[np.argsort(-self.values[own], kind="stable")]
            assert sample.omitted == np.sum(self.groups == name) - own.size
            assert np.array_equal(sample.top(sample.n), self.values[own])
            assert np.array_equal(sample.positions(sample.n), self.row_numbers(lines)[own])
            days = (self.dates[self.groups == name] - pd.Timestamp(0)).days
            assert sample._core.time_range() == (days.min(), days.max())


@pytest.fixture(params=[1_000_000, 3000], ids=["whole", "in pieces"])
def piece_size(request, monkeypatch):
    monkeypatch.setattr(decoding, "LONGEST_LINE", request.param)


@seeds(40, 150)
def test_a_sound_table_is_read_back_exactly(seed, piece_size):
    rng = np.random.default_rng(seed)
    table = Table(rng)
    table.check(table.read(table.lines(), rng), table.lines())


@seeds(50, 200)
def test_a_damaged_table_is_read_exactly_or_refused_at_the_damage(seed, piece_size):
    rng = np.random.default_rng([seed, 1])
    table = Table(rng)
    sound = np.flatnonzero(~np.isnan(table.values))
    first, second = np.sort(rng.choice(sound[sound >= 15], 2, replace=False))
    kind = rng.choice(["word", "date", "extra", "one quote", "two quotes"])
    row, note = table.rows[first], table.names.index("note")
    if kind == "word":
        row[table.names.index("loss")] = "pending"
    elif kind == "date":
        row[0] = rng.choice(["31/31/1999", "", "soon"])
    elif kind == "extra":
        row.insert(1, "surplus")
        row[-1] = row[-1] or "x"
    else:
        table.quoting = csv.QUOTE_MINIMAL
        row[note] = "OPEN"
        table.rows[second][note] = "SHUT" if kind == "two quotes" else "x"
    lines = [line.replace("OPEN", '"oops').replace("SHUT", 'oops"') for line in table.lines()]
    try:
        found = table.read(lines, rng)
    except tw.DataError as error:
        assert re.match(rf"Row {table.row_numbers(lines)[first]}\b", str(error)), kind
    else:
        table.check(found, lines)
