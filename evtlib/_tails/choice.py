"""Hall's bootstrap choice of the number of tail points."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from .._errors import InsufficientDataError
from .._results import Result
from .._samples import Seed, Tail, Values, as_returns, check_count, tail_values
from .estimator import MINIMUM_RETURNS, hill_estimates, largest_first

RESAMPLES = 1000
_SMALLEST_K = 5
_FEWEST_POSITIVE = 16
_CHUNK = 30_000  # values held at once: small enough to stay in the processor's cache


@dataclass(frozen=True, eq=False)
class KChoice(Result):
    """The number of tail points that Hall's bootstrap chose, and why.

    Attributes
    ----------
    k
        The choice for the whole sample.
    n, tail
        The number of returns, and the tail studied.
    pilot_k, pilot_xi
        The first estimate, which stands in for the truth.
    resample_size, resample_k, resamples
        The length of a resample, the best k at that length, and the number of resamples.
    error
        The mean squared distance of the resamples' xi from the pilot, indexed by the k of a
        resample. It is least at ``resample_k``.
    """

    k: int
    n: int
    tail: Tail
    pilot_k: int
    pilot_xi: float
    resample_size: int
    resample_k: int
    resamples: int
    error: pd.Series = field(repr=False)


def choose_k(
    returns: Values, tail: Tail = "lower", *, resamples: int = RESAMPLES, rng: Seed = 0
) -> KChoice:
    r"""Choose the number of tail points for Hill's estimator, by Hall's bootstrap.

    Hill's estimate at :math:`k_0 = n^{0.6}` is the pilot. Among resamples of size
    :math:`n_1 = n^{0.955}`, :math:`k_1` minimises the mean squared distance from the pilot, and
    :math:`k = k_1 (n/n_1)^{2/3}`. Neither the pilot nor the choice uses more than half of the
    positive values, so that the threshold stays clear of zero in a short or stale series.

    Parameters
    ----------
    returns
        One series of returns.
    tail
        ``"lower"`` for losses, ``"upper"`` for gains, ``"both"`` for their size.
    resamples
        The number of resamples.
    rng
        A seed or a generator.

    References
    ----------
    Hall, P. (1990). Using the bootstrap to estimate mean squared error and select smoothing
    parameter in nonparametric problems. *Journal of Multivariate Analysis* 32, 177-203.

    Examples
    --------
    >>> import evtlib as evt
    >>> dow = evt.log_returns(evt.load_prices("dow"), calendar="weekdays")["dow"]["1985":"2000"]
    >>> choice = evt.choose_k(dow)
    >>> choice.pilot_k, choice.resample_size, 150 < choice.k < 180
    (148, 2868, True)
    """
    resamples = check_count("resamples", resamples)
    values = tail_values(as_returns(returns, minimum=MINIMUM_RETURNS), tail).to_numpy()
    return hall_bootstrap(largest_first(values), tail, resamples, np.random.default_rng(rng))


def hall_bootstrap(
    ordered: np.ndarray, tail: Tail, resamples: int, rng: np.random.Generator
) -> KChoice:
    n = len(ordered)
    logs = np.log(ordered[ordered > 0])
    if len(logs) < _FEWEST_POSITIVE:
        raise InsufficientDataError(
            f"Choosing k needs at least {_FEWEST_POSITIVE} positive values in the {tail} tail, "
            f"and there are {len(logs)}. Use a longer sample, or give k yourself."
        )
    largest_k = len(logs) // 2
    pilot_k = min(int(n**0.6), largest_k)
    pilot_xi = float(hill_estimates(logs[: pilot_k + 1])[-1])
    if pilot_xi == 0:
        raise InsufficientDataError(
            f"The {pilot_k + 1} largest values in the {tail} tail are all equal, so the tail has "
            "no slope. Check for a price limit or for rounding, or give a larger k yourself."
        )
    size = int(n**0.955)
    growth = (n / size) ** (2 / 3)
    depth = max(int(largest_k / growth), _SMALLEST_K)

    squares = np.zeros(depth)
    rows = max(_CHUNK // depth, 1)
    for done in range(0, resamples, rows):
        ranks = _top_ranks(n, size, (min(rows, resamples - done), depth + 1), rng)
        # A resample that runs out of positive values repeats the smallest of them.
        xi = hill_estimates(logs.take(ranks, mode="clip"))
        squares += ((xi - pilot_xi) ** 2).sum(axis=0)
    error = pd.Series(squares / resamples, pd.RangeIndex(1, depth + 1, name="k"), name="error")
    error = error.loc[_SMALLEST_K:]
    best = int(error.idxmin())
    k = min(round(best * growth), largest_k)
    return KChoice(k, n, tail, pilot_k, pilot_xi, size, best, resamples, error)


def _top_ranks(n: int, size: int, shape: tuple[int, int], rng: np.random.Generator) -> np.ndarray:
    """Draw, in order, the first ranks of resamples of ``size`` from ``n``: a row a resample.

    The gaps between sorted exponential values are independent exponentials (Rényi, 1953), so
    the top of a resample can be drawn with no sorting and without drawing the rest.
    """
    gaps = rng.standard_exponential(shape) / (size - np.arange(shape[1]))
    uniform = 1 - np.exp(-np.cumsum(gaps, axis=1))
    return (n * uniform).astype(np.intp)
