"""The report's comparison of a fit with other methods, each of which chooses its own k."""

from __future__ import annotations

from typing import Any, NamedTuple

from tailwise._base.display import Grid, number
from tailwise._base.errors import DataError, FitError, Refusal
from tailwise._calls import single
from tailwise._results.fit import Fit
from tailwise._results.methods import EPD, ERM, GEV, GPD, Hill, Method, TruncatedPareto, WeibullTail
from tailwise._text import summary

_COMPARED = {
    Hill(): "heavy; not robust",
    EPD(): "heavy; robust",
    ERM(): "heavy; robust",
    GPD(): "any; not robust",
    GPD(alpha=0.2): "any; robust",
    WeibullTail(bias_reduced=False): "light; not robust",
    TruncatedPareto(): "heavy, maybe cut off; not robust",
}
_COMPARED_MAXIMA: dict[Method, str] = {
    GEV(prior=True): "like those of real records; robust",
    GEV(): "any; not robust",
    GEV(alpha=0.3): "any; robust",
    GEV(lmoments=True): "any with a mean; not robust",
    GEV(gamma=0): "light; not robust",
}


class Comparison(NamedTuple):
    grid: Grid
    notes: dict[str, list[str]]  # each note that the fit itself lacks, and the methods that have it


def compare(
    fit: Fit, confidence: float, lead: summary.Level, per_year: float | None, year: Fit | None
) -> Comparison:
    # The sample of a fit of the next value lacks its mean, and so do the other fits to it.
    shift, bound = fit._core.shift() or 0, fit._core.bound()
    bound = None if bound is None else bound - shift
    whole, history = fit.method._fits_maxima, fit._history()
    given: dict[str, Any] = {"history": history} if whole else {}

    def figures(method: Method) -> tuple[list[str], list[str]]:
        """No cells if the method does not take such data."""
        try:
            own = single.fit(fit.sample, method, bound=bound, **given)
            one = own.yearly(per_year) if year else own
            levels = one.isf(lead["p"]), *one.confidence(confidence).isf(lead["p"])
            cells = [f"{one.k:,}", number(one.gamma), *(number(level + shift) for level in levels)]
            return cells, one.notes
        except Refusal:
            return [], []
        except (DataError, FitError) as error:
            return ["", "no estimate", "", "", ""], [str(error)]

    shown = year or fit
    numbers = shown.gamma, lead["value"], lead["low"], lead["high"]
    rows = [["This fit", "", f"{shown.k:,}", *map(number, numbers)]]
    said = {*fit.notes, *shown.notes}
    notes: dict[str, list[str]] = {}
    for method, assumes in (_COMPARED_MAXIMA if whole else _COMPARED).items():
        cells, own_notes = figures(method)
        if not cells:
            continue
        if cells == rows[0][2:]:  # the fit itself
            rows[0][:2] = f"This fit, {method}", assumes
            continue
        new = [note for note in own_notes if note not in said]
        for note in new:
            notes.setdefault(note, []).append(str(method))
        rows.append([str(method) + " *" * bool(new), assumes, *cells])
    header = ["method", "tail assumed", "k", "gamma", "level", f"{100 * confidence:g}% low", "high"]
    return Comparison(Grid(header, rows), notes)
