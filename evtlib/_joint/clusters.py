"""Volatility clusters: stretches of turbulent days, each reduced to its worst losses."""

import numpy as np
import pandas as pd

from .._errors import InputError, InsufficientDataError
from .._samples import Tail, check_count, check_probability, tail_values
from .panel import ByAsset, Panel, as_panel, by_asset, check_order


def cluster_thresholds(returns: Panel, *, share: float = 0.15, tail: Tail = "lower") -> pd.Series:
    """Return a threshold for each asset, such that some asset passes its own on ``share`` of days.

    Every asset gets the same quantile of its own losses. The more assets there are, the higher
    that quantile, so that a wide panel does not melt into a single cluster.

    Examples
    --------
    >>> import evtlib as evt
    >>> returns = evt.synchronise(evt.log_returns(evt.load_prices("ftse", "dax")))
    >>> turbulent = (-returns > evt.cluster_thresholds(returns, share=0.1)).any(axis=1)
    >>> print(f"{turbulent.mean():.0%}")
    10%
    """
    check_probability("share", share)
    losses = tail_values(as_panel(returns, what="returns", assets=1), tail)
    highest_rank = losses.rank(method="min").max(axis=1)
    rank = int(highest_rank.quantile(1 - share, interpolation="lower"))
    return pd.Series(np.sort(losses, axis=0)[rank - 1], losses.columns, name="threshold")


def cluster_maxima(
    returns: Panel,
    thresholds: ByAsset | None = None,
    *,
    gap: int = 5,
    min_size: int = 2,
    tail: Tail = "lower",
) -> pd.DataFrame:
    """Return each asset's largest loss in each volatility cluster.

    A day is turbulent if any asset's loss passes its own threshold. Turbulent days that are less
    than ``gap`` rows apart form a cluster, which runs from the first of them to the last.

    Parameters
    ----------
    returns
        Returns, a column an asset, as `synchronise` gives.
    thresholds
        A positive loss for each asset, as a sequence or by name. By default, those of
        `cluster_thresholds`.
    gap
        Turbulent days this many rows apart, or more, belong to different clusters.
    min_size
        The fewest turbulent days that make a cluster. Above 1, a lone crash is left out.
    tail
        ``"lower"`` for losses on long positions, ``"upper"`` for short ones, or ``"both"``.

    Returns
    -------
    pandas.DataFrame
        A row a cluster. The index holds intervals: ``index.left`` has the first days, and
        ``index.right`` the last.

    References
    ----------
    Dias (2008), section 3.2.

    Examples
    --------
    >>> import evtlib as evt
    >>> returns = pd.DataFrame(0.0, range(12), ["A", "B"])
    >>> returns.loc[[1, 9], "A"] = [-0.03, -0.06]
    >>> returns.loc[[3, 10], "B"] = [-0.04, -0.05]
    >>> evt.cluster_maxima(returns, [0.02, 0.02]).to_numpy().tolist()
    [[0.03, 0.04], [0.06, 0.05]]
    """
    gap = check_count("gap", gap)
    min_size = check_count("min_size", min_size)
    panel = as_panel(returns, what="returns", assets=1)
    check_order(panel)
    if panel.index.dtype.kind not in "iufM":
        raise InputError("Clusters need returns that are indexed by date, or by row number.")
    losses = tail_values(panel, tail).to_numpy()
    if thresholds is None:
        thresholds = cluster_thresholds(panel, tail=tail)
    levels = by_asset(thresholds, panel.columns, "thresholds")
    if (levels <= 0).any():
        raise InsufficientDataError(
            f"The threshold of {panel.columns[levels.argmin()]!r} is not a positive loss. "
            "Give thresholds such as 0.02, for a fall of 2%."
        )

    turbulent = np.flatnonzero((losses > levels).any(axis=1))
    runs = np.split(turbulent, np.flatnonzero(np.diff(turbulent) >= gap) + 1)
    spans = np.array([(run[0], run[-1]) for run in runs if len(run) >= min_size])
    if not len(spans):
        raise InsufficientDataError(
            f"No cluster has {min_size} turbulent days. Lower the thresholds, check that they "
            "are in the units of the returns, or use a longer sample."
        )
    return pd.DataFrame(
        [losses[first : last + 1].max(axis=0) for first, last in spans],
        pd.IntervalIndex.from_arrays(
            panel.index[spans[:, 0]], panel.index[spans[:, 1]], closed="both", name="cluster"
        ),
        panel.columns,
    )
