"""Stărică's check of the scaling law, and the choice of k that it gives."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._errors import InputError, InsufficientDataError
from .._samples import Array, as_numbers
from .margins import MIN_K, Margins, fit_margins, has_tail, moment_margins
from .panel import Panel, as_panel

NEAR_ONE = np.geomspace(2 / 3, 3 / 2, 20)
MOST_CANDIDATES = 40


def starica_ratio(losses: Panel, k: int, s: ArrayLike | None = None) -> pd.Series:
    """Return Stărică's ratio ``s ν(sA) / ν(A)``, which is near 1 where the scaling law holds.

    ``ν(A)`` is the number of standardised rows Z in A, divided by k. A is the set on which the
    mean of Z over the assets is at least 1. It needs no weights, and in theory it holds about k
    rows however many assets there are.

    Parameters
    ----------
    losses
        Declustered losses, a column an asset.
    k
        The number of tail points in each margin.
    s
        Positive scaling factors. By default, 61 from 1/2 to 2.

    References
    ----------
    Stărică (1999), Journal of Empirical Finance 6, 515-553.

    Examples
    --------
    >>> import evtlib as evt
    >>> pareto = np.linspace(0, 1, 2001)[1:] ** -0.3
    >>> evt.starica_ratio(np.c_[pareto, 2 * pareto], 400, [0.5, 2]).round(1).tolist()
    [1.0, 1.0]
    """
    frame = as_panel(losses)
    factors = np.geomspace(0.5, 2, 61) if s is None else as_numbers("s", s, finite=True).ravel()
    if (factors <= 0).any():
        raise InputError("s must be positive: it is the factor by which the set is stretched.")
    ratio = _ratio(frame.to_numpy(), fit_margins(frame, k), factors)
    return pd.Series(ratio, pd.Index(factors, name="s"), name="ratio")


def starica_distance(losses: Panel) -> pd.Series:
    """Return, by k, the mean distance of Stărică's ratio from 1, for s from 2/3 to 3/2.

    `fit_joint` takes the k with the least distance. The candidates are at most 40 values from K/3
    to K, where ``K = min(n/3, 4 sqrt(n))``: further in, the rows are not a tail. A k at which
    some fitted tail ends below an observed loss is left out, unless that happens at every k.

    Examples
    --------
    >>> import evtlib as evt
    >>> pareto = np.linspace(0, 1, 91)[1:] ** -0.5
    >>> losses = np.c_[pareto, 2 * pareto]
    >>> evt.starica_distance(losses).index[[0, -1]].tolist()
    [10, 30]
    """
    return distances(as_panel(losses))


def distances(frame: pd.DataFrame) -> pd.Series:
    losses, n = frame.to_numpy(), len(frame)
    if n < 4 * MIN_K:
        raise InsufficientDataError(
            f"Choosing k needs at least {4 * MIN_K} rows of losses, and there are {n}. "
            "Use a longer sample or shorter blocks."
        )
    positive = (losses > 0).sum(axis=0).min()
    highest = max(MIN_K, int(min(n / 3, 4 * np.sqrt(n), positive - 1)))
    candidates = np.linspace(max(MIN_K, highest // 3), highest, MOST_CANDIDATES).round()
    ascending = np.sort(losses, axis=0)
    found, possible = {}, {}
    for k in np.unique(candidates).astype(int):
        if has_tail(top := ascending[-k - 1 :]).all():
            margins = moment_margins(top)
            found[k] = np.abs(_ratio(losses, margins, NEAR_ONE) - 1).mean()
            if not margins.ends_below(top).any():
                possible[k] = found[k]
    if not found:
        fit_margins(frame, highest)  # raises, and names the column at fault
    return pd.Series(possible or found, name="distance").rename_axis("k")


def _ratio(losses: Array, margins: Margins, s: Array) -> Array:
    size = margins.standardise(losses).mean(axis=1)
    return s * (size >= s[:, None]).sum(axis=1) / max(1, (size >= 1).sum())
