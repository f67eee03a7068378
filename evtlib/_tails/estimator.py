"""Hill's estimator of the tail's shape, for one k or for all."""

import numpy as np
import pandas as pd

from .._errors import InsufficientDataError
from .._samples import Tail, Values, as_returns, tail_values

MINIMUM_RETURNS = 20


def largest_first(values: np.ndarray) -> np.ndarray:
    return np.sort(values)[::-1]


def hill_estimates(logs: np.ndarray) -> np.ndarray:
    """Return xi for k = 1, 2, ... from log values in descending order along the last axis."""
    k = np.arange(1, logs.shape[-1])
    # Summing the gaps between neighbours is Hill's formula rearranged. Ties give exactly 0.
    return np.cumsum(k * (logs[..., :-1] - logs[..., 1:]), axis=-1) / k


def hill_path(returns: Values, tail: Tail = "lower") -> pd.DataFrame:
    """Compute Hill's estimate for every k that leaves a positive threshold.

    These are the numbers behind a Hill plot. `fit_hill` gives the formula and the reference.

    Parameters
    ----------
    returns
        One series of returns.
    tail
        ``"lower"`` for losses, ``"upper"`` for gains, ``"both"`` for their size.

    Returns
    -------
    pandas.DataFrame
        Indexed by ``k``, with columns ``xi``, ``alpha`` and ``threshold``. Where the k + 1 largest
        values are tied, xi is 0 and alpha is infinite.

    Examples
    --------
    >>> import evtlib as evt
    >>> dow = evt.log_returns(evt.load_prices("dow"), calendar="weekdays")["dow"]["1985":"2000"]
    >>> print(f"{evt.hill_path(dow).loc[121, 'alpha']:.2f}")
    2.91
    """
    values = tail_values(as_returns(returns, minimum=MINIMUM_RETURNS), tail).to_numpy()
    positive = largest_first(values[values > 0])
    if len(positive) < 3:
        raise InsufficientDataError(
            f"Hill's estimator needs at least 3 positive values in the {tail} tail, and there "
            f"are {len(positive)}. Use a longer sample, or check that this is the right tail."
        )
    xi = hill_estimates(np.log(positive))
    alpha = np.divide(1, xi, out=np.full_like(xi, np.inf), where=xi > 0)
    return pd.DataFrame(
        {"xi": xi, "alpha": alpha, "threshold": positive[1:]},
        index=pd.RangeIndex(1, len(positive), name="k"),
    )
