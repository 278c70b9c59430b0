"""Plots that set a fit beside its data."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from tailwise._base.errors import DataError
from tailwise._calls import single
from tailwise._results.confidence import Confidence
from tailwise._results.fit import Fit
from tailwise._results.methods import GEV, GPD, Auto
from tailwise.plot._curves import paths
from tailwise.plot._data import qq
from tailwise.plot._laws import each_year, residual_qq, residuals_in_order
from tailwise.plot._series import series
from tailwise.plot._style import (
    BLUE,
    CROSSES,
    DOTS,
    GREY,
    RINGS,
    new_figure,
    plain_log_ticks,
    prepared,
    thinned,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def _sign(fit: Fit) -> int:
    return 1 if fit.sample.tail == "upper" else -1


def _has_covariates(fit: Fit) -> bool:
    return any("." in name for name in fit.params)


def _as_fitted(fit: Fit, p: Any) -> Any:
    """A share of the sample's values, as the fit's own probability: a year's, for a yearly fit."""
    rate = fit._core.yearly_rate()
    return p if rate is None else -np.expm1(rate * np.log1p(-p))


def _scatter(ax: Axes, fit: Fit, place: Any) -> None:
    """Draws the top values at place(value, probability), marking those that stand apart."""
    if _has_covariates(fit):  # then each value has a law of its own
        return
    if fit._core.places().size:
        return each_year(ax, fit, lambda value, p: place(value, _as_fitted(fit, p)))
    values, (outliers, suspects) = fit.sample.top(fit.k) + (fit._core.shift() or 0), fit._apart()
    # The fitted law is that of the values that were trusted, so they are ranked among themselves.
    trusted = np.delete(values, outliers)
    own = thinned(trusted.size)
    p = (own + 0.5) / (fit.n - outliers.size)
    if fit.sample.censored:  # then only the exact values have a place, by Kaplan and Meier
        p = np.delete(fit.sample._core.survival(fit.k), outliers)[own]
    p, plain = _as_fitted(fit, p), own >= suspects.size
    ax.plot(*place(trusted[own[plain]], p[plain]), label="data", **DOTS)
    if suspects.size:
        ax.plot(*place(trusted[own[~plain]], p[~plain]), label="suspect", **RINGS)
    if outliers.size:
        own = outliers[thinned(outliers.size)]
        ax.plot(
            *place(values[own], _as_fitted(fit, (own + 0.5) / fit.n)), label="discounted", **CROSSES
        )


def _probabilities(fit: Fit, rarest: float) -> Any:
    rarest = min(rarest, np.nanmin(fit._core.places()[2::4], initial=1) / 2)
    most = min((fit.k - fit.outliers.size) / fit.n, 0.999 if np.isfinite(fit.threshold) else 0.98)
    if fit._core.yearly_rate():  # every year passes all that a record of hours or days holds
        most, rarest = min(_as_fitted(fit, most), 0.999), min(_as_fitted(fit, rarest), 0.01)
    return np.geomspace(most, rarest, 120)


def survival(fit: Fit, *, ax: Axes | None = None) -> Axes:
    """The fitted probability of passing each level, and the share of the data that did."""
    sign = _sign(fit)
    ax = prepared(
        ax, "Fitted and empirical tail", "level" if sign > 0 else "-level", "probability beyond"
    )
    _scatter(ax, fit, lambda value, p: (sign * value, p))
    p = _probabilities(fit, 0.2 / fit.n)
    ax.plot(sign * fit.isf(p), p, color=BLUE, label="fit")
    ax.set_yscale("log")
    if 0 < 5 * sign * fit.threshold < sign * fit.sample.top(1)[0]:
        ax.set_xscale("log")
        plain_log_ticks(ax.xaxis)
    ax.legend(fontsize="small")
    return ax


def return_levels(
    fit: Fit,
    *,
    ax: Axes | None = None,
    per_year: float | None = None,
    confidence: Confidence | None = None,
) -> Axes:
    """The level against its return period, with a band. Without a rate, in observations."""
    yearly = fit._core.yearly_rate() is not None
    per_year = fit._rate(per_year)
    sign = _sign(fit)
    unit = "observations" if per_year is None else "years"
    rate = 1 if per_year is None else per_year
    if per_year is not None:
        fit.return_period(fit.threshold, rate)  # refuses a bad rate before anything is drawn
    extreme = "highest" if sign > 0 else "lowest"
    title = f"Return levels of the year's {extreme} value" if yearly else "Return levels"
    across = f"return period in {unit}"
    if fit._core.shift() is not None:
        title, across = "Levels of the next value", "passed with a chance of 1 in"
    ax = prepared(ax, title, across, "level" if sign > 0 else "-level")
    ci = confidence or fit.confidence()
    p = _probabilities(fit, 0.03 / fit.n)
    periods, levels = 1 / (p * rate), sign * fit.isf(p)
    ax.plot(periods, levels, color=BLUE, label="fit")
    low, high = (sign * end for end in ci.isf(p))
    label = f"{100 * ci.level:g}% interval"
    ax.fill_between(periods, low, high, color=BLUE, alpha=0.18, linewidth=0, label=label)
    _scatter(ax, fit, lambda value, share: (1 / (share * rate), sign * value))
    ax.set_xscale("log")
    if 0 < 8 * levels[0] < max(levels[-1], sign * fit.sample.top(1)[0]):
        ax.set_yscale("log")
        plain_log_ticks(ax.yaxis)
    ax.legend(fontsize="small")
    return ax


def weights(fit: Fit, *, ax: Axes | None = None) -> Axes:
    """The weight that each top value received."""
    ax = prepared(ax, "Weight of each top value", "rank, 1 being the most extreme", "weight")
    values, shown = fit.weights, thinned(fit.k)
    discounted = np.isin(shown, fit._apart()[0])
    ax.plot(shown[~discounted] + 1, values[shown[~discounted]], label="data", **DOTS)
    if discounted.any():
        ax.plot(shown[discounted] + 1, values[shown[discounted]], label="discounted", **CROSSES)
        ax.legend(fontsize="small")
    ax.set(xscale="log", ylim=(-0.05, 1.05))
    return ax


def _stability(fit: Fit, ax: Axes) -> None:
    sample = fit.sample
    method = (
        GPD(alpha=0 if sample.censored else 0.2) if isinstance(fit.method, Auto) else fit.method
    )
    deepest = min(
        max(4 * fit.k, 50), max(fit.k, fit.n * 3 // 4), (sample.keep or fit.n) - 1, fit.n - 1
    )
    k = np.unique(np.geomspace(max(1, min(10, fit.k // 2, deepest)), deepest, 300).astype(int))
    try:
        path = single.path(sample, method, k=k)
    except DataError:  # deeper than the positive values go
        path = single.path(sample, method, k=k[k < max(fit.k, 2)])
    paths(path, ax=ax)
    estimate = fit.params.get("theta", fit.gamma)
    ax.plot([fit.k], [estimate], marker="D", linestyle="none", color=GREY, label="this fit")
    low, high = ax.get_ylim()
    ax.set_ylim(min(low, estimate - 0.05), max(high, estimate + 0.05))
    ax.legend(fontsize="small")


def _leading_levels(fit: Fit, ax: Axes, per_year: float | None, ci: Confidence | None) -> None:
    """Where dated values cluster the yearly levels lead, and those of single values follow."""
    year = fit._leading(per_year)
    if year is None:
        return_levels(fit, ax=ax, per_year=per_year, confidence=ci)
        return
    return_levels(year, ax=ax, confidence=year.confidence(ci.level) if ci else None)
    periods = 1 / _probabilities(year, 0.03 / fit.n)
    p = 1 / (periods * year._core.yearly_rate())
    fitted = p * fit.n < fit.k
    label = "counting each value of a storm, not the storm once"
    ax.plot(periods[fitted], _sign(fit) * fit.isf(p[fitted]), "--", color=GREY, label=label)
    ax.legend(fontsize="small")


def diagnostics(
    fit: Fit, per_year: float | None = None, confidence: Confidence | None = None
) -> Figure:
    figure, ((first, second), (third, fourth)) = new_figure(2, 2, (10, 7.2))
    if fit._core.yearly_rate() and (isinstance(fit.method, GEV) or _has_covariates(fit)):
        return_levels(fit, ax=first, per_year=per_year, confidence=confidence)
        survival(fit, ax=second)
        series(fit, ax=third)
        weights(fit, ax=fourth)
        return figure  # type: ignore[no-any-return]
    if fit._core.residuals().size:
        if fit._core.has_levels():
            return_levels(fit, ax=first, per_year=per_year, confidence=confidence)
        else:
            weights(fit, ax=first)
        series(fit, ax=second)
        residual_qq(fit, third)
        residuals_in_order(fit, fourth)
        return figure  # type: ignore[no-any-return]
    _leading_levels(fit, first, per_year, confidence)
    survival(fit, ax=second)
    positive = fit.threshold * _sign(fit) > 0
    qq(fit.sample, "pareto" if positive and fit.gamma > 0.1 else "exponential", ax=third)
    depth = np.log(fit.n / fit.k)
    if fit.sample.censored:
        short = (1 - fit.sf(fit.threshold)) ** (1 / (fit._core.yearly_rate() or 1))
        depth = -np.log1p(-short) if short > 0 else depth
    third.axvline(depth, color=BLUE, linestyle="--", label="threshold")
    third.legend(fontsize="small")
    _stability(fit, fourth)
    return figure  # type: ignore[no-any-return]
