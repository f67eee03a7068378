"""Peaks over a threshold: choosing it, checking the GPD, and clusters. Returns are fractions."""

from collections.abc import Iterable
from typing import Literal

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import scipy
from matplotlib.axes import Axes

from .._errors import InputError, InsufficientDataError
from .._samples import Tail, Values, as_returns, check_choice, tail_values
from ..methods import gpd
from ..methods.clusters import decluster_runs
from ..methods.gpd import GpdFit
from ._maxima import draw_quantiles, draw_spikes, positions
from ._style import BLUE, GREY, ORANGE, RED, TAIL_LABELS, axes, log_axis, percent_axis, plain


def peaks(
    returns: Values,
    *,
    threshold: float,
    tail: Tail = "lower",
    run: int | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the losses (or gains) through time, and mark those beyond the threshold.

    With ``run``, shade the clusters of `evtlib.decluster_runs` and fill in only their peaks.

    Examples
    --------
    >>> import evtlib as evt
    >>> dax = evt.log_returns(evt.load_prices("dax"))["dax"].loc[:"1998-06"]
    >>> ax = peaks(dax.loc["1997"], threshold=0.02, run=5)
    """
    clusters = decluster_runs(
        returns, threshold=threshold, tail=tail, run=1 if run is None else run
    )
    values = tail_values(as_returns(returns), tail)
    beyond = values[values > threshold]
    ax = axes(ax)
    draw_spikes(ax, values, tail)
    ax.axhline(threshold, color=GREY, linestyle="--", linewidth=1, label="Threshold")
    if run is None:
        ax.plot(beyond, "o", color=RED, markersize=2.5, label="Exceedance")
    else:
        half_step = (values.index[-1] - values.index[0]) / len(values) / 2
        for start, end in zip(clusters["start"], clusters["end"], strict=True):
            ax.axvspan(start - half_step, end + half_step, color=ORANGE, alpha=0.2, linewidth=0)
        ax.plot(beyond, "o", color=RED, markerfacecolor="white", markersize=5, label="Exceedance")
        ax.plot(clusters["peak"], "o", color=RED, markersize=5, label="Peak of its cluster")
    ax.legend(loc="lower right", bbox_to_anchor=(1, 0.97), ncols=3)
    return ax


def mean_excess(
    returns: Values, *, tail: Tail = "lower", fit: GpdFit | None = None, ax: Axes | None = None
) -> Axes:
    """Draw `evtlib.mean_excess` with its band, and the straight line that a ``fit`` implies.

    A fit that has not converged, or whose tail has no mean, implies no line.

    Examples
    --------
    >>> import evtlib as evt
    >>> dax = evt.log_returns(evt.load_prices("dax"))["dax"].loc[:"1998-06"]
    >>> ax = mean_excess(dax, fit=evt.fit_gpd(dax))
    """
    if fit is not None and fit.tail != tail:
        raise InputError(f'The fit is of another tail. Pass tail="{fit.tail}" here too.')
    excess = gpd.mean_excess(returns, tail=tail)
    ax = axes(ax)
    ax.fill_between(excess.index, excess["low"], excess["high"], color=RED, alpha=0.15, linewidth=0)
    ax.plot(excess["mean_excess"], color=RED, label="Observed")
    if fit is not None and fit.converged and fit.xi < 1:
        ends = np.array([fit.threshold, max(fit.threshold, excess.index[-1])])
        line = (fit.sigma + fit.xi * (ends - fit.threshold)) / (1 - fit.xi)
        ax.plot(ends, line, color=BLUE, linestyle="--", label="GPD, from its threshold")
        ax.legend(loc="best")
    ax.set(xlabel="Threshold", ylabel="Mean excess", ylim=(0, 1.5 * excess["mean_excess"].max()))
    percent_axis(ax, "x")
    percent_axis(ax, "y")
    return ax


def parameter_stability(
    fits: Iterable[GpdFit], name: Literal["xi", "scale"] = "xi", *, ax: Axes | None = None
) -> Axes:
    """Draw ξ, or the modified scale σ - ξu, against the threshold of each fit.

    Both are constant wherever the GPD holds. The 95% band is the large-sample normal one of Smith
    (1987), which needs ξ > -1/2 and is left out elsewhere, as are fits that have not converged.

    Examples
    --------
    >>> import evtlib as evt
    >>> dax = evt.log_returns(evt.load_prices("dax"))["dax"].loc[:"1998-06"]
    >>> ax = parameter_stability(evt.fit_gpd(dax, k=k) for k in range(30, 300, 30))
    """
    check_choice("name", name, ("xi", "scale"))
    rows = sorted((fit.threshold, fit.xi, fit.sigma, fit.k) for fit in fits if fit.converged)
    if len(rows) < 2:
        raise InsufficientDataError(
            "A stability plot needs fits that converged at two thresholds or more. "
            "Use a longer sample or lower thresholds."
        )
    u, xi, sigma, k = np.array(rows).T
    if name == "xi":
        value, variance = xi, (1 + xi) ** 2 / k
    else:
        value = sigma - xi * u
        variance = (1 + xi) * (2 * sigma**2 + 2 * u * sigma + (1 + xi) * u**2) / k
    margin = scipy.special.ndtri(0.975) * np.sqrt(variance)
    ax = axes(ax)
    ax.fill_between(u, value - margin, value + margin, xi > -0.5, color=BLUE, alpha=0.15, lw=0)
    ax.plot(u, value, "o-", color=BLUE, markersize=3)
    ax.set(xlabel="Threshold u", ylabel="Shape ξ" if name == "xi" else "Modified scale σ − ξu")
    percent_axis(ax, "x")
    if name == "scale":
        percent_axis(ax, "y")
    return ax


def gpd_diagnostics(fit: GpdFit, *, ax: np.ndarray | None = None) -> np.ndarray:
    """Draw a fit's QQ plot, and its tail with a 95% band, on an array of two axes.

    Examples
    --------
    >>> import evtlib as evt
    >>> dax = evt.log_returns(evt.load_prices("dax"))["dax"].loc[:"1998-06"]
    >>> qq, tail = gpd_diagnostics(evt.fit_gpd(dax))
    """
    observed = fit.threshold + np.sort(fit.excesses)
    fitted = fit.threshold + fit.quantile(positions(fit.k))
    if ax is None:
        ax = plt.subplots(1, 2)[1]
    if np.size(ax) != 2:
        raise InputError("ax must hold two axes, as plt.subplots(1, 2) gives.")
    qq, tail = np.ravel(ax)
    draw_quantiles(qq, fitted, observed)

    rate = fit.k / fit.n
    chances = np.geomspace(0.95 * rate, 0.5 / fit.n, 14)
    levels = [fit.value_at_risk(p, interval="profile") for p in chances]
    right = 1.3 * max(observed[-1], levels[-1].value)
    ends = np.array([(level.low, level.high) for level in levels]).clip(0, 100 * right)
    tail.fill_betweenx(chances, *ends.T, color=BLUE, alpha=0.15, linewidth=0, label="95% profile")
    tail.plot([level.value for level in levels], chances, color=BLUE, label="GPD")
    shares = rate * (1 - positions(fit.k))
    tail.plot(observed, shares, "o", color=RED, markersize=3, label="Observed")
    tail.set(title="The tail", xlabel=TAIL_LABELS[fit.tail], ylabel="Probability of a larger one")
    tail.set(xlim=(0.9 * observed[0], right), ylim=(chances[-1], 1.3 * rate))
    log_axis(tail, "y", percent=True)
    percent_axis(tail, "x")
    tail.legend(loc="upper right")
    return ax


def estimate_band(estimates: pd.Series, *, label: str = "", ax: Axes | None = None) -> Axes:
    """Draw a Series of `evtlib.Estimate` against its index, with the intervals as a band.

    The band is left out where an end is missing or infinite.

    Examples
    --------
    >>> import evtlib as evt
    >>> dax = evt.log_returns(evt.load_prices("dax"))["dax"].loc[:"1998-06"]
    >>> shapes = {k: evt.fit_gpd(dax, k=k).interval(interval="iid") for k in (50, 100)}
    >>> ax = estimate_band(pd.Series(shapes))
    """
    ax = axes(ax)
    value, low, high = np.array([(e.value, e.low, e.high) for e in estimates], dtype=float).T
    (line,) = ax.plot(estimates.index, value, "o-", markersize=3, label=plain(label, 40))
    ax.fill_between(estimates.index, low, high, color=line.get_color(), alpha=0.15, linewidth=0)
    return ax
