"""Pictures of one market's tail."""

from collections.abc import Mapping
from itertools import cycle

import numpy as np
import scipy
from matplotlib.axes import Axes

from .._errors import InputError, InsufficientDataError
from .._samples import Tail, Values, as_returns, check_count, tail_values
from ..methods.hill import HillFit, hill_path
from ._style import BLUE, COLOURS, GREY, RED, SKY, TAIL_LABELS, axes, log_axis, percent_axis, plain


def hill(
    returns: Values,
    tail: Tail = "lower",
    *,
    k: int | None = None,
    largest_k: int | None = None,
    label: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    r"""Draw the Hill plot: the tail index against the number of tail points.

    The band is :math:`\alpha \pm 1.96\,\alpha/\sqrt{k}`, the 95% interval for independent
    returns. Call it again with the same ``ax`` to add another tail or market.

    Parameters
    ----------
    returns, tail
        As for `evtlib.fit_hill`.
    k
        A choice to mark.
    largest_k
        Where the curve ends: by default at a tenth of the sample, or at twice ``k`` if that is
        further. It ends sooner if the positive values run out.
    label
        The curve's name in the legend.

    Examples
    --------
    >>> import evtlib as evt
    >>> dow = evt.log_returns(evt.load_prices("dow"))["dow"].loc["1985":"2000"]
    >>> hill(dow, k=121).get_ylabel()
    'Tail index α'
    """
    series = as_returns(returns)
    alpha = hill_path(series, tail)["alpha"]
    alpha = alpha[np.isfinite(alpha)]
    if k is not None:
        check_count("k", k)
        if k not in alpha.index:
            raise InsufficientDataError(
                f"The {tail} tail has no estimate at k = {k}. Mark a k that fit_hill accepts."
            )
    if largest_k is None:
        largest_k = max(len(series) // 10, 2 * (k or 0), 20)
    check_count("largest_k", largest_k, minimum=max(k or 0, 2))
    alpha = alpha.loc[:largest_k]
    if alpha.empty:
        raise InsufficientDataError(
            f"The largest values in the {tail} tail are all equal, so there is no curve to draw. "
            "Raise largest_k, and check for a price limit or for rounding."
        )

    ax = axes(ax)
    # The first few estimates are wild, and would flatten the rest if they set the scale.
    top = 1.1 * max(1.7 * alpha.median(), alpha.get(k, 0), ax.get_ylim()[1] / 1.1)
    right = max(alpha.index[-1], ax.get_xlim()[1])
    (curve,) = ax.plot(alpha.index, alpha, label=None if label is None else plain(label))
    colour = curve.get_color()
    margin = 1.96 * alpha / np.sqrt(alpha.index)
    ax.fill_between(alpha.index, alpha - margin, alpha + margin, color=colour, alpha=0.15, lw=0)
    if k is not None:
        ax.plot([k, k], [0, alpha[k]], ":o", color=colour, markevery=[1], markeredgecolor="white")
    ax.set(xlim=(0, right), ylim=(0, top), xlabel="Number of tail points k", ylabel="Tail index α")
    ax.locator_params(axis="x", integer=True)
    if label is not None:
        ax.legend()
    return ax


def power_tail(
    returns: Values, fit: HillFit, *, normal: bool = False, ax: Axes | None = None
) -> Axes:
    """Draw the share of returns beyond each level, and a fitted power law, on logarithmic axes.

    The i-th largest of n values stands at the height i/n. The power law is a straight line of
    slope -alpha from the threshold out to a probability of 1/3n.

    Parameters
    ----------
    returns
        The returns that were fitted, as fractions.
    fit
        Their `evtlib.fit_hill`, which also says which tail to draw.
    normal
        Whether to add the normal law with the sample's mean and standard deviation.

    Examples
    --------
    >>> import evtlib as evt
    >>> dow = evt.log_returns(evt.load_prices("dow"))["dow"].loc["1985":"2000"]
    >>> power_tail(dow, evt.fit_hill(dow, k=121)).get_xscale()
    'log'
    """
    series = as_returns(returns)
    values = np.sort(tail_values(series, fit.tail))[::-1]
    if len(values) != fit.n or values[fit.k] != fit.threshold:
        raise InputError("This fit was made on other returns. Pass the same returns to both.")
    values = values[values > 0][: max(fit.n // 4, fit.k + 1)]
    shares = np.arange(1, len(values) + 1) / fit.n
    rarest = 1 / (3 * fit.n)

    ax = axes(ax)
    ax.plot(values[fit.k :], shares[fit.k :], ".", color=GREY, markersize=3, label="Other returns")
    ax.plot(values[: fit.k], shares[: fit.k], ".", color=BLUE, label=f"The {fit.k:,} tail points")
    ends = [fit.k / fit.n, rarest]
    line = [fit.value_at_risk(p, interval=None).value for p in ends]
    ax.plot(line, ends, color=RED, label=f"Power law, α = {fit.alpha:.2f}")
    if normal:
        levels = np.geomspace(values[-1], max(values[0], line[1]), 200)
        signs = {"lower": [-1], "upper": [1], "both": [-1, 1]}[fit.tail]
        z = [(sign * series.mean() - levels) / series.std() for sign in signs]
        ax.plot(levels, scipy.special.ndtr(z).sum(axis=0), "--", color="black", label="Normal")
    ax.set(xlabel=TAIL_LABELS[fit.tail], ylabel="Chance of a larger one")
    ax.set_ylim(rarest / 1.5, min(2 * shares[-1], 1))
    log_axis(ax, "x", percent=True)
    log_axis(ax, "y", percent=True)
    ax.legend(loc="lower left")
    return ax


def loss_histogram(
    returns: Values,
    marks: Mapping[str, float],
    *,
    beyond: float | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw a histogram of returns and the normal curve, with some losses marked.

    Parameters
    ----------
    returns
        One series of returns, as fractions.
    marks
        Losses by name, such as a value at risk. They are positive, and are drawn to the left of
        zero. An infinite one is left out, and the legend says so.
    beyond
        Show only the losses larger than this. By default the picture spans five standard
        deviations on each side, and the marks.

    Examples
    --------
    >>> import evtlib as evt
    >>> dow = evt.log_returns(evt.load_prices("dow"))["dow"].loc["1985":"2000"]
    >>> loss_histogram(dow, {"VaR(1%)": evt.historical_value_at_risk(dow, 0.01)}).get_xlabel()
    'Return'
    """
    series = as_returns(returns)
    mean, deviation = series.mean(), series.std()
    losses = {name: float(loss) for name, loss in marks.items()}
    reach = 1.05 * max([0.0, *filter(np.isfinite, losses.values())])
    if beyond is None:
        reach = max(reach, 5 * deviation)
        edges = np.linspace(-reach, reach, 61)
    elif (series < -beyond).any():
        edges = np.linspace(-max(reach, -1.05 * series.min()), -beyond, 41)
    else:
        raise InsufficientDataError(f"No loss is larger than {beyond:g}. Give a smaller beyond.")

    ax = axes(ax)
    ax.hist(series, list(edges), color=SKY, label="Observed")
    grid = np.linspace(edges[0], edges[-1], 300)
    density = np.exp(-0.5 * ((grid - mean) / deviation) ** 2) / (deviation * np.sqrt(2 * np.pi))
    ax.plot(grid, len(series) * (edges[1] - edges[0]) * density, color="black", label="Normal")
    looks = cycle(zip(COLOURS[1:5], ("--", ":", "-.", "-"), strict=True))
    for (name, loss), (colour, dashes) in zip(losses.items(), looks, strict=False):
        if np.isfinite(loss):
            ax.axvline(-loss, color=colour, linestyle=dashes, label=plain(name))
        else:
            ax.plot([], [], " ", label=f"{plain(name)} is infinite")
    ax.set(xlabel="Return", ylabel="Number of returns")
    ax.locator_params(axis="y", integer=True)
    percent_axis(ax, "x")
    ax.legend()
    return ax
