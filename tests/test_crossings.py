"""Whatever holds the rows, in whatever order, the answer is that of the plain sorted arrays."""

import io
from dataclasses import dataclass

import dask.array as da
import dask.dataframe as dd
import numpy as np
import pandas as pd
import polars as pl
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import tailwise as tw
from common import seeds

FILES = ("csv", "parquet", "xlsx")
CONTAINERS = ("array", "pandas", "polars", "xarray", "dask", "dask series", *FILES)
THRESHOLD = 26


@dataclass
class Case:
    container: str
    rng: np.random.Generator

    def __post_init__(self):
        rng = self.rng
        self.order = rng.choice(["sorted", "reversed", "shuffled"])
        self.zone = rng.choice([None, None, "Europe/Berlin", "Australia/Sydney"])
        self.zone = None if self.container == "xlsx" else self.zone
        self.reduction = rng.choice([None, None, "maxima", "decluster", "count"])
        self.groups, self.gaps, self.lower = rng.random(3) < (0.35, 0.6, 0.4)
        self.censored, self.covariate, self.window = rng.random(3) < (0.2, 0.35, 0.2)
        self.covariate &= not self.window  # rolling has no such argument
        self.method = "gev" if self.reduction == "maxima" else "gpd"
        if self.method == "gpd" and not self.covariate and rng.random() < 0.5:
            self.method = "auto"

    @property
    def refusals(self):
        """The words of each cause that an error may have."""
        # Only the GEV takes both censored values and covariates, or a reduction.
        reduced = self.method != "gev" and (self.reduction or self.covariate)
        causes = {
            "lower tail": self.censored and self.lower,
            "censored values": self.censored and (reduced or self.window),
            "only peaks": self.window and self.reduction in ("decluster", "count"),
            "not in time order": self.reduction == "count" and self.order != "sorted",
        }
        return [words for words, applies in causes.items() if applies]

    def table(self):
        """In time order, with the upper tail."""
        rng, parts = self.rng, []
        count, step = (16 * 24, "SMS") if self.method == "gev" else (1100, "D")
        days = pd.date_range("2001", periods=count, freq=step)
        for site in "ab" if self.groups else "a":
            noise = rng.gumbel(size=days.size + 1)
            x = 20 + 2 * (0.6 * noise[1:] + 0.6 * noise[:-1]) + np.linspace(0, 1, days.size)
            part = pd.DataFrame({"date": days, "site": site, "x": x.round(6)})
            part["open"] = rng.random(days.size) < (0.01 if self.method == "gev" else 0.1)
            part["c"] = rng.normal(size=days.size).round(4)
            if self.gaps:
                part.loc[rng.random(days.size) < 0.04, "x"] = np.nan
                part = part.drop(range(200, 240))
            parts.append(part)
        return pd.concat(parts).sort_values("date", kind="stable").reset_index(drop=True)

    def given(self, table):
        """As a user might hold it."""
        table = table.assign(x=-table.x if self.lower else table.x)
        if self.zone:
            table["date"] = table.date.dt.tz_localize(self.zone)
        if self.order == "shuffled":
            return table.sample(frac=1, random_state=self.rng)
        return table[::-1] if self.order == "reversed" else table

    def reduced(self, x, tail, **more):
        threshold = THRESHOLD if tail == "upper" else -THRESHOLD
        if self.reduction == "maxima":
            return tw.block_maxima(x, start_month=10, tail=tail, **more)
        run = "3d" if self.reduction == "decluster" else 3
        return tw.decluster(x, run, threshold=threshold, tail=tail, nan_policy="omit")

    def settings(self, tail):
        threshold = THRESHOLD if tail == "upper" else -THRESHOLD
        return {"threshold": threshold} if self.method == "gpd" else {}

    def answer(self, x, tail, covariate=None, censored=None):
        """Of a column or a sample, with its sign taken out."""
        sign = 1 if tail == "upper" else -1
        how = {"tail": tail, "nan_policy": "omit", **self.settings(tail)}
        if censored is not None and (self.reduction or self.window):
            x, censored = tw.Sample(x, tail=tail, nan_policy="omit", censored=censored), None
        x = self.reduced(x, tail) if self.reduction else x
        if self.window:
            moving = {"window": "12y"} if self.method == "gev" else {"window": "700d", "step": 90}
            batch = tw.rolling(x, self.method, **moving, **how)
            return [*batch.n, *(sign * batch.return_level(30))]
        covariates = {"scale": {"c": covariate}} if self.covariate else None
        fit = tw.fit(x, self.method, censored=censored, covariates=covariates, **how)
        return figures(fit.given(c=1) if self.covariate else fit)


def figures(fit):
    sign = 1 if fit.sample.tail == "upper" else -1
    ends = sorted(
        sign * end for end in fit.confidence(kind=kind_for(fit.method.name)).return_level(30)
    )
    return [fit.n, fit.k, fit.sample.per_year, fit.gamma, sign * fit.return_level(30), *ends]


def kind_for(method):
    return "asymptotic" if method == "gev" else None  # a profile is slow, and no more telling


def plain(case, rows):
    x, c = rows.x.to_numpy(), rows.c.to_numpy()
    marks = rows.open.to_numpy() if case.censored else None
    sample = tw.Sample(x, time=rows.date.to_numpy(), nan_policy="omit", censored=marks)
    if case.reduction == "maxima":
        c = c[pd.Index(rows.date).get_indexer(dates_of(case.reduced(sample, "upper"), rows))]
    return case.answer(sample, "upper", c)


def dates_of(maxima, rows):
    return rows.set_index("x").date.loc[maxima.to_pandas().to_numpy()]


def in_memory(case, rows, tail):
    """The columns beside the values come in an order of their own, wherever they have labels."""
    rows = rows.set_index("date")
    beside = rows.sample(frac=1, random_state=0)
    x, marks, c = rows.x, beside.open, beside.c
    if case.container in ("array", "polars", "dask"):
        hold = {
            "array": np.array,
            "polars": pl.Series,
            "dask": lambda v: da.from_array(np.array(v), 300),
        }
        hold = hold[case.container]
        time = pl.Series(rows.index) if case.container == "polars" else rows.index
        marks = hold(rows.open) if case.censored else None
        sample = tw.Sample(hold(x), time=time, tail=tail, nan_policy="omit", censored=marks)
        return case.answer(sample, tail, c if case.reduction == "maxima" else hold(rows.c))
    if case.container == "xarray":
        x, marks, c = map(xr.DataArray, (x, marks, c))
    if case.container == "dask series":
        x = dd.from_pandas(x, 3, sort=False)
    return case.answer(x, tail, c, marks if case.censored else None)


def of_a_groupby(case, table, tail):
    table = table.set_index("date")
    how = {"censored": table.open.to_numpy() if case.censored else None, **case.settings(tail)}
    batch = tw.fit_many(table.groupby("site").x, case.method, tail=tail, nan_policy="omit", **how)
    return {site: figures(batch.at(site)) for site in batch.labels}


def from_a_file(case, table, tail, cli, file):
    write = {"csv": table.to_csv, "parquet": table.to_parquet, "xlsx": table.to_excel}
    write[case.container](file, index=False)
    if not case.covariate:
        how = {"time": "date", "tail": tail, "censored": "open" if case.censored else None}
        groups = tw.read(io.BytesIO(file.read_bytes()), "x", by="site", **how)
        return {site: case.answer(sample, tail) for site, sample in groups.items()}
    flags = f"--column x --time date --tail {tail} --method {case.method}"
    flags += " --years 30 --scale c --given c=1"
    flags += {
        "maxima": " --maxima --start-month 10 --interval asymptotic",
        "decluster": " --decluster 3d",
        "count": " --decluster 3",
    }.get(case.reduction, "")
    flags += " --by site" * bool(case.groups) + " --censored open" * bool(case.censored)
    flags += "".join(f" --threshold={value}" for value in case.settings(tail).values())
    if case.refusals:
        raise tw.DataError(cli("fit", file, *flags.split(), status=2))
    found, sign, answers = (
        cli("fit", file, *flags.split(), "--json"),
        1 if tail == "upper" else -1,
        {},
    )
    for one in found.get("groups", [found]):
        value, *ends = (sign * one["levels"][0][name] for name in ("value", "low", "high"))
        answers[one.get("group", "a")] = [
            *(one[key] for key in ("n", "k", "per_year", "gamma")),
            value,
            *sorted(ends),
        ]
    return answers


@seeds(9, 120)
@pytest.mark.parametrize("container", CONTAINERS)
def test_the_answer_is_that_of_plain_sorted_arrays(container, seed, cli, tmp_path):
    case = Case(container, np.random.default_rng([seed, CONTAINERS.index(container)]))
    table, tail = case.table(), "lower" if case.lower else "upper"
    given = case.given(table)

    def answers():
        if container in FILES:
            return from_a_file(case, given, tail, cli, tmp_path / f"f.{container}")
        if container == "pandas" and not (case.reduction or case.window or case.covariate):
            return of_a_groupby(case, given, tail)
        return {site: in_memory(case, rows, tail) for site, rows in given.groupby("site")}

    if case.refusals:
        with pytest.raises(tw.DataError, match="|".join(case.refusals)):
            answers()
        return
    try:
        right = {site: plain(case, rows) for site, rows in table.groupby("site")}
    except tw.FitError:
        pytest.skip("these few maxima have no estimate")
    found = answers()
    assert found.keys() == right.keys()
    for site in right:
        assert_allclose(found[site], right[site], rtol=1e-6, err_msg=str(vars(case)))
