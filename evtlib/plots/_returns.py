"""Pictures of returns beside the normal distribution, and of their changing volatility."""

import numpy as np
import pandas as pd
import scipy
from matplotlib.axes import Axes

from .._errors import InputError
from .._samples import (
    Tail,
    Values,
    as_returns,
    check_choice,
    check_count,
    check_probability,
    tail_values,
)
from ..methods.describe import each_series
from ._style import BLUE, GREY, RED, SKY, TAIL_LABELS, axes, log_axis, percent_axis, plain


def normal_density(
    returns: Values, *, between: tuple[float, float] = (-5, 5), ax: Axes | None = None
) -> Axes:
    """Draw a histogram of the returns, and the counts that the fitted normal expects.

    Parameters
    ----------
    between
        The part to draw, in standard deviations from the mean. The normal is fitted to all.
    """
    series = as_returns(returns)
    if not between[0] < between[1]:
        raise InputError(f"between must run from low to high, as in (-5, 5), not {between}.")
    width = 0.2 if len(series) > 1000 else 0.4
    edges = np.arange(between[0], between[1] + width / 2, width)
    z = np.linspace(*between, 300)
    mean, sd = series.mean(), series.std()
    ax = axes(ax)
    ax.hist(series, list(mean + sd * edges), color=SKY, edgecolor="white", lw=0.4, label="Observed")
    expected = len(series) * width * np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi)
    ax.plot(mean + sd * z, expected, color=RED, label="Normal")
    ax.set(xlabel="Return", ylabel="Number of returns")
    ax.locator_params(axis="y", integer=True)
    percent_axis(ax, "x")
    ax.legend(loc="upper left")
    return ax


def box(returns: Values | pd.DataFrame, *, ax: Axes | None = None) -> Axes:
    """Draw a box plot of each series, with whiskers of up to 1.5 interquartile ranges."""
    series = dict(each_series(returns))
    ax = axes(ax)
    ax.boxplot(
        list(series.values()),
        tick_labels=[plain(name) for name in series],
        orientation="horizontal",
        widths=0.55,
        patch_artist=True,
        boxprops={"facecolor": SKY},
        medianprops={"color": "black"},
        flierprops={"marker": ".", "markeredgewidth": 0, "markerfacecolor": BLUE, "alpha": 0.6},
    )
    ax.invert_yaxis()
    ax.set_xlabel("Return")
    percent_axis(ax, "x")
    return ax


def normal_qq(
    returns: Values, *, tail: Tail | None = None, share: float = 0.1, ax: Axes | None = None
) -> Axes:
    """Draw the sorted returns against what the fitted normal expects at each rank.

    Parameters
    ----------
    tail, share
        ``"lower"`` or ``"upper"`` enlarges that share of the sample. The normal is still the one
        fitted to all the returns.
    """
    check_choice("tail", tail, (None, "lower", "upper"))
    check_probability("share", share)
    observed = np.sort(as_returns(returns))
    n = len(observed)
    z = scipy.special.ndtri((np.arange(n) + 0.5) / n)
    expected = observed.mean() + observed.std(ddof=1) * z
    count = max(2, int(share * n))
    part = {None: slice(None), "lower": slice(count), "upper": slice(-count, None)}[tail]
    ax = axes(ax)
    ax.plot(expected[part], observed[part], ".", color=BLUE, markersize=5, label="Observed")
    ax.plot(expected[part], expected[part], color=RED, linewidth=1.2, label="Normal")
    ax.set(xlabel="Return that the normal expects", ylabel="Observed return")
    percent_axis(ax, "x")
    percent_axis(ax, "y")
    return ax


def normal_tail(returns: Values, *, tail: Tail = "lower", ax: Axes | None = None) -> Axes:
    """Draw the share of the sample at or beyond each size, and the fitted normal's, on a log axis.

    The largest fifth of the sample is shown.
    """
    check_choice("tail", tail, ("lower", "upper"))
    values = tail_values(as_returns(returns), tail)
    n = len(values)
    largest = np.sort(values)[::-1][: n // 5]
    ax = axes(ax)
    ax.plot(largest, np.arange(1, len(largest) + 1) / n, ".", color=BLUE, label="Observed")
    shares = np.geomspace(0.2, 0.3 / n, 100)
    sizes = values.mean() - values.std() * scipy.special.ndtri(shares)
    ax.plot(sizes, shares, color=RED, label="Normal")
    ax.set(xlabel=TAIL_LABELS[tail], ylabel="Share at least this large")
    log_axis(ax, "y", percent=True)
    percent_axis(ax, "x")
    ax.legend(loc="upper right")
    return ax


def autocorrelations(returns: Values, *, lags: int = 60, ax: Axes | None = None) -> Axes:
    """Draw the autocorrelations of the values and of their absolute size.

    Independent values stay inside the grey band 95% of the time.
    """
    from statsmodels.tsa.stattools import acf

    check_count("lags", lags)
    series = as_returns(returns, minimum=2 * lags)
    steps = np.arange(1, lags + 1)
    band = 1.96 / np.sqrt(len(series))
    ax = axes(ax)
    ax.axhspan(-band, band, color=GREY, alpha=0.2, linewidth=0)
    ax.plot(steps, acf(series.abs(), nlags=lags)[1:], "s-", color=RED, ms=3, lw=0.8, label="Size")
    ax.plot(steps, acf(series, nlags=lags)[1:], "o-", color=BLUE, ms=3, lw=0.8, label="Signed")
    ax.set(xlabel="Lag", ylabel="Autocorrelation", xlim=(0, lags + 1))
    ax.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, borderpad=0)
    return ax
