"""Times whole processes, beside one that only imports NumPy."""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from bench.support.measure import Row, in_turns, report, within


def rows(folder: Path) -> Iterator[Row]:
    loss = np.random.default_rng(0).pareto(2, 2000).round(3) + 1
    table = pd.DataFrame({"date": pd.date_range("2000", periods=loss.size), "loss": loss})
    table.loss.to_csv(folder / "plain.csv", index=False)
    table.to_csv(folder / "dated.csv", index=False)
    fit = [str(Path(sys.executable).with_name("tailwise")), "fit"]
    jobs = {
        "import tailwise": ([sys.executable, "-c", "import tailwise"], 1.3),
        "tailwise fit, 2,000 rows": ([*fit, "plain.csv"], 2.5),
        "the same with dates": ([*fit, "dated.csv", "--time", "date", "--years", "100"], 2.5),
    }
    # An installed package has its compiled modules, and NumPy does.
    cached = {key: value for key, value in os.environ.items() if key != "PYTHONDONTWRITEBYTECODE"}
    run = partial(subprocess.run, cwd=folder, env=cached, check=True, stdout=subprocess.DEVNULL)
    commands = [[sys.executable, "-c", "import numpy"], *(words for words, _ in jobs.values())]
    theirs, *ours = in_turns([partial(run, words) for words in commands], 5)
    for (name, (_, ceiling)), own in zip(jobs.items(), ours, strict=True):
        yield within("a process", name, own, theirs, ceiling)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        raise SystemExit(0 if report(rows(Path(scratch))) else 1)
