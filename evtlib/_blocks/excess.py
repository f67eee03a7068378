"""The mean excess over a range of thresholds."""

import numpy as np
import pandas as pd
import scipy
from numpy.typing import ArrayLike

from .._errors import InputError, InsufficientDataError
from .._samples import Tail, Values, as_returns, check_probability, tail_values

_FEWEST_EXCEEDANCES = 5


def mean_excess(
    returns: Values,
    *,
    tail: Tail = "lower",
    thresholds: ArrayLike | None = None,
    confidence: float = 0.95,
) -> pd.DataFrame:
    r"""Return the mean amount by which losses pass each threshold, among those that do.

    .. math:: e(u) = \frac{1}{k} \sum_{X_i > u} (X_i - u)

    Where the excesses are generalised Pareto with ξ < 1, :math:`e(u)` is a straight line of slope
    :math:`\xi / (1 - \xi)`.

    Parameters
    ----------
    returns
        One series of returns.
    tail
        ``"lower"``, ``"upper"`` or ``"both"``.
    thresholds
        In the units of the returns. By default, every positive loss that at least five others
        exceed.
    confidence
        The level of the band. It is the normal one for a mean of independent values, so it is
        only a guide to the eye: heavy tails and clusters make it too narrow.

    Returns
    -------
    DataFrame
        Indexed by threshold, with ``mean_excess``, ``low``, ``high`` and ``k``.

    References
    ----------
    Davison and Smith (1990), Models for exceedances over high thresholds, *Journal of the Royal
    Statistical Society B* 52, 393-442.

    Examples
    --------
    >>> gains = [-1, 0, -2, 1, 3, 0, 4, 7, 5, 6]
    >>> mean_excess(gains, tail="upper", thresholds=[2])["mean_excess"].tolist()
    [3.0]
    """
    check_probability("confidence", confidence)
    ascending = np.sort(tail_values(as_returns(returns), tail).to_numpy())
    if thresholds is None:
        levels = np.unique(
            ascending[(ascending > 0) & (ascending < ascending[-_FEWEST_EXCEEDANCES])]
        )
    else:
        levels = _as_thresholds(thresholds)
    k = len(ascending) - np.searchsorted(ascending, levels, side="right")
    if len(k) == 0 or k.min() < _FEWEST_EXCEEDANCES:
        raise InsufficientDataError(
            f"A mean excess needs {_FEWEST_EXCEEDANCES} values above a positive threshold, so here "
            f"the threshold must be below {ascending[-_FEWEST_EXCEEDANCES]:g}. Use a longer "
            "sample or lower thresholds, in the units of the returns."
        )

    # Running sums from the top give every threshold's mean and variance in one pass.
    below_top = ascending[-1] - ascending[::-1]
    mean = np.cumsum(below_top)[k - 1] / k
    variance = np.maximum(np.cumsum(below_top**2)[k - 1] - k * mean**2, 0) / (k - 1)
    excess = ascending[-1] - mean - levels
    margin = scipy.special.ndtri((1 + confidence) / 2) * np.sqrt(variance / k)
    return pd.DataFrame(
        {"mean_excess": excess, "low": excess - margin, "high": excess + margin, "k": k},
        index=pd.Index(levels, name="threshold"),
    )


def _as_thresholds(thresholds: ArrayLike) -> np.ndarray:
    levels = np.atleast_1d(thresholds)
    is_list_of_numbers = levels.ndim == 1 and levels.size > 0 and levels.dtype.kind in "iuf"
    if not is_list_of_numbers or not (np.isfinite(levels) & (levels >= 0)).all():
        raise InputError(
            "thresholds must be one or more finite numbers, none negative. Losses count as "
            "positive: 0.02 is a fall of 2% when the returns are fractions."
        )
    return levels.astype(float)
