"""The command line, and the report."""

import csv
import io
import shlex
import subprocess
import sys
from html.parser import HTMLParser

import numpy as np
import pandas as pd
import pytest

import tailwise as tw
from common import frechet, real

X = frechet(900)
HOSTILE = '=HYPERLINK("x")<script>alert(1)</script>\x1b[2J'


@pytest.fixture
def file(tmp_path):
    groups = np.array(["north", HOSTILE, "south"])[np.arange(900) % 3]
    groups[-2:] = "tiny"
    frame = pd.DataFrame(
        {"day": pd.date_range("2001-01-01", periods=900), "site": groups, "loss": X}
    )
    frame.to_csv(tmp_path / "losses.csv", index=False)
    return tmp_path / "losses.csv"


def test_json_holds_what_python_gives(cli, file):
    found = cli(
        "fit", file, "--method", "epd", "--alpha", 0.2, "--k", 100, "--p", 1e-3, 1e-4, "--json"
    )
    fit = tw.fit(X, tw.EPD(0.2), k=100)
    expected = {
        "method": "epd",
        "n": 900,
        "k": 100,
        "threshold": fit.threshold,
        "gamma": fit.gamma,
        "notes": [],
    }
    assert expected.items() <= found.items()
    assert found["levels"][1] == {
        "p": 1e-4,
        "value": fit.isf(1e-4),
        **fit.confidence().isf(1e-4)._asdict(),
    }
    assert found["endpoint"] is None


def test_the_table_and_the_example(cli):
    out = cli("fit", "--example", "danish", "--years", 100)
    fit = tw.fit(real("danish"))
    assert f"{fit.gamma:.4g}" in out
    assert f"{fit.return_level(100, 197):,.0f}" in out


def test_dates_declustering_and_the_bootstrap(cli, file):
    found = cli(
        "fit",
        file,
        "--time",
        "day",
        "--decluster",
        "3d",
        "--method",
        "gpd",
        "--threshold",
        3,
        "--bootstrap",
        99,
        "--json",
    )
    assert [level["years"] for level in found["levels"]] == [10, 100, 1000]
    assert found["k"] < np.sum(X > 3)
    assert found["confidence"]["draws"] == 99


def test_standard_input():
    text = "\n".join(map(str, X))
    done = subprocess.run(
        [sys.executable, "-m", "tailwise", "fit", "-"], input=text, capture_output=True, text=True
    )
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout.startswith(str(tw.fit(X)))
    assert "Read 900 values" in done.stdout


def test_groups(cli, file):
    arguments = ("fit", file, "--by", "site", "--method", "hill", "--k", 30)
    north, hostile, _, tiny = cli(*arguments, "--json")["groups"]
    assert north["gamma"] == tw.fit(X[::3], "hill", k=30).gamma
    assert (hostile["group"], tiny["status"], tiny["gamma"]) == (HOSTILE, "bad_data", None)
    rows = list(csv.DictReader(io.StringIO(cli(*arguments, "--csv"))))
    assert [row["group"] for row in rows] == [
        "north",
        "'" + HOSTILE.replace("\x1b", "\\x1b"),
        "south",
        "tiny",
    ]
    assert float(rows[0]["value"]) == north["levels"][0]["value"]
    assert "\x1b" not in cli(*arguments)


def test_path(cli, file, tmp_path):
    table = pd.read_csv(io.StringIO(cli("path", file, "--method", "erm", "--p", 1e-4, "--csv")))
    path = tw.path(X, "erm")
    assert table["isf(0.0001)"].to_numpy() == pytest.approx(path.isf(1e-4), nan_ok=True)
    assert cli("path", file, "--k", 2, 50, "--json")["status"] == ["too_few", "ok"]
    assert "--csv gives them all" in cli("path", file, "--plot", tmp_path / "path.png")
    assert (tmp_path / "path.png").read_bytes().startswith(b"\x89PNG")


def test_simulate(cli, tmp_path):
    law = "contaminated(frechet(2), pareto(0.5, 200), 0.02)"
    found = cli(
        "simulate",
        "--law",
        law,
        "--method",
        "hill",
        "epd(alpha=0.5)",
        "--k",
        100,
        "--json",
        "--plot",
        tmp_path / "s.svg",
    )
    hill, epd = found["rows"]
    assert epd["mse"] < hill["mse"] / 3
    assert "<svg" in (tmp_path / "s.svg").read_text()
    assert "Cannot read" in cli("simulate", "--law", "__import__('os').getcwd()", status=2)


@pytest.mark.parametrize(
    ("cause", "flags"),
    [
        ("k must be", ["--k", 5000]),
        ("too few", ["--method", "gpd", "--k", 2]),
        ("invalid choice", ["--method", "magic"]),
        ("does not apply to hill", ["--method", "hill", "--alpha", 1]),
        ("between 0 and 1", ["--p", 2]),
        ("--per-year", ["--years", 100]),
        ("per_year must be positive", ["--per-year", 0]),
        ("not both", ["--example", "nidd"]),
        ("unrecognized", ["--colum", "loss"]),
    ],
)
def test_errors_take_one_line(cli, file, cause, flags):
    assert cause in cli("fit", file, *flags, status=2)


@pytest.mark.usefixtures("undrawn")
def test_files_that_cannot_be_used(cli, file):
    assert "No such file" in cli("fit", file.parent / "absent.csv", status=2)
    assert "overwritten" in cli("report", file, "-o", file, status=2)
    assert "No such file" in cli("report", file, "-o", file.parent / "no" / "r.html", status=2)


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.links, self.words = [], [], []
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.words += [data.strip()] if data.strip() else []


def test_the_report(cli, tmp_path):
    name, x = "<img src=x onerror=alert(1)> $(id) {{7*7}}.csv", X.copy()
    x[40] = 7e8
    heading = "<script>alert(2)</script>"
    (tmp_path / name).write_text(f"<b>A title</b>\n\n{heading}\n" + "\n".join(map(str, x)))
    cli("report", tmp_path / name, "--column", heading, "--p", 1e-4, "-o", tmp_path / "a.html")
    page = Page((tmp_path / "a.html").read_text())
    text = " ".join(page.words)
    assert not {"script", "b", "link"} & set(page.tags)
    assert [link[:15] for link in page.links] == ["data:image/png;"] * 3
    assert name in text and heading in text
    assert page.words[page.words.index("700,000,000") - 1] == "44"
    order = [
        f"{tw.fit(x).isf(1e-4):.4g}",
        "What was chosen",
        "Discounted and suspect rows",
        "Comparison",
        "Plots",
        "Settings",
    ]
    assert [text.index(part) for part in order] == sorted(text.index(part) for part in order)

    cli(*shlex.split(page.words[-1])[1:], "-o", tmp_path / "b.html")
    assert (tmp_path / "b.html").read_bytes() == (tmp_path / "a.html").read_bytes()


def test_the_report_gives_each_method_its_own_k_and_its_notes(cli, tmp_path):
    cli("report", "--example", "danish", "--p", 1e-4, "-o", tmp_path / "a.html")
    words = Page((tmp_path / "a.html").read_text()).words
    epd, row = tw.fit(real("danish"), "epd"), words.index("EPD()")
    assert words[row + 2 : row + 5] == [str(epd.k), f"{epd.gamma:.4g}", f"{epd.isf(1e-4):.4g}"]
    assert "WeibullTail(bias_reduced=False) *" in words
    assert set(tw.fit(real("danish"), tw.WeibullTail(bias_reduced=False)).notes) <= set(words)
