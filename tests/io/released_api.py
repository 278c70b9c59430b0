"""Describes what the installed tailwise offers and what its stored objects answer.

Run as a script with a release installed, it writes that release's folder under tests/released.
Those folders are never made again.
"""

import argparse
import functools
import inspect
import io
import json
import pickle
import sys
from contextlib import redirect_stdout
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

import tailwise as tw
from tailwise._cli import main
from tailwise._cli.commands import COMMANDS
from tailwise._cli.parser import build_parser


def signature(function):
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return None
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)] for p in parameters
    ]


def names():
    found = {}
    for module in (tw, tw.plot, tw.laws):
        for name in module.__all__:
            path, item = f"{module.__name__}.{name}", getattr(module, name)
            made_by_users = not isinstance(item, type) or name not in (
                "Fit",
                "Path",
                "Batch",
                "Confidence",
            )
            found[path] = signature(item) if made_by_users else None
            if isinstance(item, type) and not issubclass(item, (Exception, tuple)):
                for member in (m for m in dir(item) if not m.startswith("_")):
                    found[f"{path}.{member}"] = signature(getattr(item, member))
    return found


def flags():
    (commands,) = (
        a for a in build_parser(COMMANDS)._actions if isinstance(a, argparse._SubParsersAction)
    )
    return {
        f"{command} {flag}": [action.nargs, sorted(action.choices or [])]
        for command, parser in commands.choices.items()
        for action in parser._actions
        for flag in action.option_strings
    }


def keys(record, prefix=""):
    if isinstance(record, list):
        return {key for item in record for key in keys(item, prefix)}
    if not isinstance(record, dict):
        return set()
    return {
        key
        for name, item in record.items()
        for key in {prefix + name, *keys(item, f"{prefix}{name}.")}
    }


def outputs(folder):
    """The JSON keys and the CSV headers of each command."""
    x = np.random.default_rng(0).pareto(2, 800) + 1
    x[5] = 1e12
    file = folder / "data.csv"
    days = pd.date_range("2001-01-01", periods=800)
    pd.DataFrame({"day": days, "g": np.arange(800) % 2, "x": x}).to_csv(file, index=False)
    found = {}
    for words in (
        "fit @ --time day",
        "fit @ --by g",
        "path @ --k 50 --p 0.01",
        "simulate --replicates 5",
    ):
        arguments = words.replace("@", "@ --column x").split()
        for form in ("--json", "--csv"):
            with redirect_stdout(io.StringIO()) as out:
                assert main([str(file) if a == "@" else a for a in [*arguments, form]]) == 0
            text = out.getvalue()
            found[f"{words} {form}"] = (
                sorted(keys(json.loads(text)))
                if form == "--json"
                else text.splitlines()[0].split(",")
            )
    file.unlink()
    return found


def stored_objects():
    rng = np.random.default_rng(0)
    x, slipped = rng.pareto(2, 300) + 1, rng.lognormal(size=1500)
    slipped[::50] *= 100
    spoiled = tw.fit(np.r_[x, 1e7, 3e7])
    matrix = x.reshape(2, 150)
    hill = tw.fit(x, "hill", k=60)
    monitor = tw.Monitor("gpd", p=0.01, window=200)
    monitor.update(x)
    return {
        "sample": tw.Sample(pd.Series(x, pd.date_range("2001", periods=300)), keep=100),
        "automatic": tw.fit(x),
        "automatic at k": tw.fit(x, k=100),
        "automatic, lower": tw.fit(rng.normal(size=300), tail="lower"),
        "automatic, cut": tw.fit(rng.random(300)),
        "automatic, counts": tw.fit(rng.poisson(6, 300)),
        "automatic, slips": tw.fit(slipped),
        "automatic, spoiled": spoiled,
        "automatic, trusting": spoiled.trusting(),
        "epd": tw.fit(np.r_[x, 1e7], tw.EPD("auto", "estimate"), k=150),
        "gpd": tw.fit(x, tw.GPD(0.2), threshold=1.5),
        "truncated": tw.fit(x, tw.TruncatedPareto(2), k=200),
        "epd with its own k": tw.fit(x, "epd"),
        "truncated with its own k": tw.fit(x, "truncated"),
        "batch with its own k": tw.fit_many(matrix, "erm"),
        "windows with their own k": tw.rolling(x, "hill", window=200, step=25),
        "monitor": monitor,
        "path": tw.path(x, "gpd", k=[50, 100]),
        "batch": tw.fit_many({"a": x[:150], "b": [], "c": x[150:]}),
        "batch of a frame": tw.fit_many(pd.DataFrame(matrix.T, columns=[7, 9]), "hill", k=30),
        "batch of an xarray": tw.fit_many(
            xr.DataArray(matrix, {"at": [7, 9]}, ["at", "t"]), "gpd", k=50
        ),
        "interval": hill.confidence().gamma,
        "influence": hill.influence([5.0, 9.0]),
        "study": tw.simulate({"p": tw.laws.pareto(2)}, ["hill"], n=50, k=10, replicates=5),
        "methods": [kind() for kind in tw.Method.__subclasses__()],
        "errors": [tw.DataError("a"), tw.FitError("b", "ties")],
        "law": tw.laws.truncated(tw.laws.extended_pareto(0.5, 0.1), 9),
        "calls": [
            functools.partial(tw.fit, k=50),
            *(getattr(tw, n) for n in tw.__all__ if n != "vector_level"),
            tw.plot.qq,
            tw.plot.paths,
            tw.plot.survival,
        ],
    }


def answers(item):
    """The numbers that a stored object gives."""
    if isinstance(item, tw.Fit):
        found = [item.k, item.threshold, item.gamma, item.endpoint, *item.outliers]
        found += [*item.stderr.values(), item.weights.sum(), item.trusting().isf(1e-4)]
        for asked in (item, item.confidence(), item.confidence(0.8, kind="bootstrap", draws=19)):
            level = item.isf(0.002)
            each = asked.isf([0.4, 0.01, 1e-5]), asked.sf(level), asked.layer_premium(level, 5)
            found += [
                *np.concatenate([np.ravel(one) for one in (*each, asked.expected_shortfall(0.99))])
            ]
        return [*found, *item.confidence().gamma, *item.confidence().endpoint]
    if isinstance(item, tw.Monitor):
        return [item.level, *answers(item.fit())]
    if isinstance(item, (tw.Path, tw.Batch)):
        return np.ravel([item.k, item.gamma, item.stderr["gamma"], item.isf(1e-3)])
    if isinstance(item, tw.Sample):
        return [item.n, item.per_year, *item.top(3), *item.positions(3)]
    if isinstance(item, tw.Influence):
        return item.gamma
    if isinstance(item, tw.Study):
        return [item.rows[0]["mse"]]
    if isinstance(item, tw.Interval):
        return item
    return [item.isf(0.01)] if hasattr(item, "isf") else [len(item)]


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    objects = stored_objects()
    (folder / "objects.pickle").write_bytes(pickle.dumps(objects))
    record = {"names": names(), "flags": flags(), "outputs": outputs(folder)}
    record["answers"] = {name: list(map(float, answers(item))) for name, item in objects.items()}
    parts = (
        f'"{part}": {{\n'
        + ",\n".join(f" {json.dumps(k)}: {json.dumps(v)}" for k, v in rows.items())
        + "\n}"
        for part, rows in record.items()
    )
    (folder / "offered.json").write_text("{\n" + ",\n".join(parts) + "\n}\n")
