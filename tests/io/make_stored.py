"""Writes tests/stored/N for the current format. A released format's files are never made again.

Run it as `PYTHONPATH=tests python tests/io/make_stored.py`.
"""

import csv
import io

import numpy as np
import pandas as pd

import tailwise as tw
from common import ROOT, frechet

x = frechet(600)
x[9], x[20] = 1e9, np.nan
series = pd.Series(x, pd.date_range("2000-01-01", periods=600))
sample = tw.Sample(series, keep=250, nan_policy="omit")
apart = series.dropna().clip(upper=300).where(np.arange(599) % 100 > 0, 150 + np.arange(599) / 9)
zoned = series.tz_localize("Europe/Oslo").rename("x")
gauges = np.random.default_rng(0).gumbel(5, size=(12, 30))
wrong = np.r_[gauges[0], 24, -999]
events = pd.to_datetime(np.sort(np.random.default_rng(0).integers(15_000, size=40)), unit="D")
table = pd.DataFrame({"a": 2 * np.sin(np.arange(570)), "kind": ["even", "odd"] * 285})
fits = {
    **{
        kind.name: tw.fit(sample, kind, k=120)
        for kind in (tw.Hill, tw.Pickands, tw.GeneralizedHill, tw.Kernel)
    },
    "gpd": tw.fit(sample, tw.GPD(0.3), k=120, bound=46),
    "epd": tw.fit(sample, tw.EPD("auto", -2), k=120),
    "dual": tw.fit(sample, tw.DualDivergence(2, 0.4), k=120),
    "auto": tw.fit(sample),
    "trusting": tw.fit(sample).trusting(),
    "suspects": tw.fit(apart, tw.Auto("keep")),
    "doubted": tw.fit(series[30:130].mask(x[30:130] == x[50], 10 * x[30:130].max())),
    "pile": tw.fit(series.clip(upper=3), nan_policy="omit"),
    "gev": tw.fit(apart[:80], tw.GEV(0.3), covariates={"scale": np.arange(80)}).given(x0=9),
    "largest": tw.fit(tw.block_maxima(x[30:].reshape(19, 30), r=3), "gev"),
    "lmoments": tw.fit(sample, tw.GPD(lmoments=True), k=120),
    "censored": tw.fit(series.clip(upper=4), censored=series > 4, nan_policy="omit"),
    "limited": tw.fit(series.clip(upper=6), "gpd", k=90, censored=x > 6, nan_policy="omit"),
    "yearly": tw.fit(sample, "hill", k=120).yearly(),
    "storms": tw.fit(series.ewm(alpha=0.3).mean()[90:]).yearly(),
    "read": tw.fit(tw.read(io.BytesIO(zoned.to_csv().encode()), 2, time=1, period=(2000, 2001))),
    "prior": tw.fit(tw.block_maxima(wrong[:, None].repeat(2, axis=1))),
    "history": tw.fit(gauges[0], "gev", history=tw.History(80, 9, [12, (9, None)])),
    "quiet": tw.fit(tw.block_maxima(pd.Series(x[30:70], events))),
    "pooled": tw.fit_many([tw.block_maxima(np.c_[g, g]) for g in gauges], pool=True).at(3),
    "garch": tw.fit(np.log(x[30:]) * np.linspace(1, 2, 570), volatility="garch"),
    "counted": tw.fit(tw.Sample(x[30:], counts=np.arange(570) ** 3 * (x[30:] < 3) + 1, period=9)),
    "reported": tw.fit(series[30:], "gpd", k=300, reported_above=np.where(x[30:] > 2, 1.5, 0)),
    "own-k": tw.fit(sample, "epd"),
    "own-k-pooled": tw.fit_many(
        pd.DataFrame(frechet((200, 8)), series.index[:200]), "gpd", pool=True
    ).at(3),
    "own-rule": tw.fit(sample, tw.TruncatedPareto(1)),
    "rows": tw.fit(
        series[30:] * np.exp(table.a.to_numpy()), covariates=table.to_dict("list")
    ).given(a=0.5, kind="odd"),
    "histogram": tw.fit(tw.histogram(*np.histogram(x[30:], 1.5 ** np.arange(-4, 12)), period=2)),
    "open-bucket": tw.fit(
        tw.histogram([380, 140, 35, 15], [0, 1.5, 3, 6, np.inf], period=2), "gpd"
    ),
    "glo": tw.fit(gauges[0], "glo", history=tw.History(80, 9, [12, (9, None)])),
    "lp3": tw.fit(
        np.r_[gauges[0], 0, 0.5],
        tw.Pearson3(log=True, regional_skew=(0.2, 0.1)),
        history=tw.History(80, 9, [12, (9, 10)]),
    ),
    "p3-lmoments": tw.fit(tw.block_maxima(gauges.T), tw.Pearson3(lmoments=True)),
    "lognormal": tw.fit(tw.block_maxima(gauges.T, tail="lower"), "lognormal"),
    "size": tw.fit(series[30:90], "gev", covariates={"size": table.a[:60].to_numpy()}).given(x0=1),
    "rate": tw.fit(series[30:], "gpd", k=90, covariates={"rate": table.a.to_numpy()}).given(x0=1),
    "blend": tw.load(ROOT / "tests/stored/1/auto.tailwise"),
}

folder = ROOT / "tests" / "stored" / str(tw._core.FORMAT_VERSION)
folder.mkdir(exist_ok=True)
sample.save(folder / "sample.tailwise")
with (folder / "expected.csv").open("w", newline="") as file:
    rows = csv.writer(file, lineterminator="\n")
    rows.writerow(["file", "method", "k", "outliers", "gamma", "level"])
    for name, fit in fits.items():
        fit.save(folder / f"{name}.tailwise")
        rows.writerow(
            [
                f"{name}.tailwise",
                repr(fit.method),
                fit.k,
                fit.outliers.size,
                fit.gamma,
                fit.isf(0.01) if "volatility" in fit.params else fit.return_level(10),
            ]
        )

monitor = tw.Monitor("hill", p=0.01, window=500, k=50)
monitor.update(np.r_[np.nan, frechet(1500)[:1234]])
(folder / "monitor").mkdir(exist_ok=True)
monitor.save(folder / "monitor/monitor.tailwise")
(folder / "monitor/level.txt").write_text(f"{monitor.level!r}\n")
