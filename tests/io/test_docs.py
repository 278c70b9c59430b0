"""Runs every example in the README and the docs."""

import doctest
import re
import shlex
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest

import tailwise as tw
from common import ROOT, frechet

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def pages_with(language):
    found = [page for page in PAGES if blocks(page, language)]
    return pytest.mark.parametrize("page", found, ids=[page.name for page in found])


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)


@pytest.fixture(autouse=True)
def in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pages_with("python")
def test_python(page):
    examples = doctest.DocTestParser().get_doctest(
        "\n".join(blocks(page, "python")), {}, page.name, None, 0
    )
    result = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(examples)
    assert result.attempted > result.failed == 0


@pages_with("console")
@pytest.mark.usefixtures("undrawn")
def test_commands(page, cli):
    dates = pd.date_range("2001-01-01", periods=900)
    frame = pd.DataFrame({"date": dates, "region": np.arange(900) % 2, "paid": frechet(900)})
    frame.assign(limit=9, threshold=np.where(frame.paid > 1, frame.region, 0)).to_csv(
        "losses.csv", index=False
    )
    pd.DataFrame({"ms": np.arange(1, 900), "requests": 10**9 // np.arange(1, 900) ** 3}).to_csv(
        "counted.csv", index=False
    )
    pd.DataFrame({"ms": [10, 20, 50, np.inf], "n": [500, 900, 990, 1000]}).to_csv("running.csv")
    for name in ("scrape.prom", "bands.csv", "running_counts.hgrm"):
        shutil.copy(ROOT / "tests" / "inputs" / name, name)
    flows = pd.DataFrame({"date": pd.date_range("1980", periods=14_610), "flow": frechet(14_610)})
    flows.to_csv("flows.csv", index=False)
    flows.assign(site=flows.index % 3).to_csv("gauges.csv", index=False)
    frame.assign(ret=np.log(frame.paid) - 0.3).to_csv("returns.csv", index=False)
    pd.DataFrame({"peak": 1000 * frechet(30)}).to_csv("peaks.csv", index=False)
    for line in "".join(blocks(page, "console")).splitlines():
        assert cli(*shlex.split(line.removeprefix("$ tailwise ")))


def check_program(source, compile_it):
    library = ROOT / "build" / "main" / "libtailwise.a"
    if not library.exists():
        pytest.skip("make test builds the library")
    command = [*compile_it, f"-I{ROOT}/cpp/include", "-c", "-", "-o", "main.o"]
    subprocess.run(command, input=source, text=True, check=True)
    subprocess.run(["c++", "main.o", library, "-pthread"], check=True)
    assert float(subprocess.check_output("./a.out").split()[0]) == pytest.approx(100, rel=0.1)


@pages_with("cpp")
def test_cpp(page):
    check_program(*blocks(page, "cpp"), ["c++", "-std=c++17", "-xc++"])


@pages_with("c")
def test_c(page):
    check_program(*blocks(page, "c"), ["cc", "-std=c99", "-pedantic-errors", "-xc"])


def test_links_lead_somewhere():
    for page in PAGES:
        for link in re.findall(r"\]\(([^)#]+)", page.read_text(encoding="utf-8")):
            assert (page.parent / link).exists(), (page.name, link)
        for link, anchor in re.findall(r"\]\(([^)#]*)#([^)]+)", page.read_text(encoding="utf-8")):
            text = (page.parent / link if link else page).read_text(encoding="utf-8")
            titles = (
                title.lower().replace(" ", "-") for title in re.findall("^#+ (.*)", text, re.M)
            )
            assert anchor in [re.sub(r"[^\w-]", "", title) for title in titles], (page.name, anchor)


def test_the_reference_lists_every_public_name():
    text = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    names = {*tw.__all__, *tw.plot.__all__, *tw.laws.__all__}
    for result in (
        tw.Fit,
        tw.Confidence,
        tw.Path,
        tw.Batch,
        tw.Sample,
        tw.Study,
        tw.Influence,
        tw.Monitor,
    ):
        names |= {name for name in dir(result) if not name.startswith("_")}
    assert [name for name in names if not re.search(f"`{name}[`(]", text)] == []
