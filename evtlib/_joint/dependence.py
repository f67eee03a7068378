"""Do the assets' extremes still come together far out in the tail?"""

import numpy as np
import pandas as pd
import scipy
from numpy.typing import NDArray

from .._errors import InsufficientDataError
from .._samples import check_count
from .margins import MIN_K
from .panel import Panel, as_panel
from .scaling import CHUNK

LEVEL = 0.05
# Up to this many assets, a fit tests every pair.
FEW_ASSETS = 10


def dependence_test(losses: Panel, m: int | None = None) -> pd.DataFrame:
    """Test each pair of assets for asymptotic dependence, which `fit_joint` assumes.

    Ranks turn each asset into unit Fréchet values, ``S = -1 / log(rank / (n + 1))``. For a pair,
    ``chi_bar = 2 Hill(min(S, T)) - 1`` on the m largest points, with standard error
    ``(chi_bar + 1) / sqrt(m)``. Asymptotic dependence means ``chi_bar = 1``. Where that stands,
    ``chi = u m / n`` estimates the chance that one asset is extreme given that the other is, with
    u the threshold of ``min(S, T)``.

    Parameters
    ----------
    losses
        Declustered losses, a column an asset.
    m
        The number of tail points; ``2 sqrt(n)`` by default.

    Returns
    -------
    pandas.DataFrame
        A row a pair: ``chi_bar``, ``se``, the one-sided ``p_value`` of ``chi_bar = 1``, whether
        that stands at 5% (``dependent``), and ``chi``, which is 0 where it does not.

    References
    ----------
    Poon, Rockinger and Tawn (2004), Review of Financial Studies 17, 581-610.

    Examples
    --------
    >>> import evtlib as evt
    >>> a, b, noise = np.random.default_rng(0).pareto(3, (3, 2000))
    >>> losses = pd.DataFrame({"a": a, "twin": a + 0.1 * noise, "b": b})
    >>> evt.dependence_test(losses)["dependent"].to_dict()
    {('a', 'twin'): True, ('a', 'b'): False, ('twin', 'b'): False}
    """
    frame = as_panel(losses)
    m = round(2 * np.sqrt(len(frame))) if m is None else m
    m = check_count("m", m, MIN_K)
    if m >= len(frame):
        raise InsufficientDataError(
            f"m = {m} needs more than {m} rows, and there are {len(frame)}. Choose a smaller m."
        )
    first, second = np.triu_indices(frame.shape[1], 1)
    return _test_pairs(frame, m, first, second)


def count_rejections(losses: pd.DataFrame, m: int) -> tuple[int, int]:
    """Return the numbers of pairs rejected, after Bonferroni's correction, and of pairs tested.

    In a wide panel each asset is paired with the next only, so that the cost stays linear.
    """
    assets = losses.shape[1]
    first, second = np.arange(assets - 1), np.arange(1, assets)
    if assets <= FEW_ASSETS:
        first, second = np.triu_indices(assets, 1)
    p_values = _test_pairs(losses, m, first, second)["p_value"]
    return int((p_values < LEVEL / len(first)).sum()), len(first)


def _test_pairs(
    losses: pd.DataFrame, m: int, first: NDArray[np.int_], second: NDArray[np.int_]
) -> pd.DataFrame:
    n = len(losses)
    log_frechet = -np.log(-np.log(losses.rank().to_numpy().T / (n + 1)))
    hill, threshold = np.empty((2, len(first)))
    batch = max(1, CHUNK // n)
    for start in range(0, len(first), batch):
        part = slice(start, start + batch)
        smaller = np.minimum(log_frechet[first[part]], log_frechet[second[part]])
        top = np.partition(smaller, -m - 1)[:, -m - 1 :]
        hill[part], threshold[part] = (top[:, 1:] - top[:, :1]).mean(axis=1), np.exp(top[:, 0])
    chi_bar, se = 2 * hill - 1, 2 * hill / np.sqrt(m)
    z = np.divide(chi_bar - 1, se, out=np.full_like(se, -np.inf), where=se > 0)
    p_value = scipy.special.ndtr(z)
    dependent = p_value >= LEVEL
    chi = np.where(dependent, np.minimum(threshold * m / n, 1), 0)
    return pd.DataFrame(
        {"chi_bar": chi_bar, "se": se, "p_value": p_value, "dependent": dependent, "chi": chi},
        pd.MultiIndex.from_arrays(
            [losses.columns[first], losses.columns[second]], names=["first", "second"]
        ),
    )
