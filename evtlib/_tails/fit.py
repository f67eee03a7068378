"""Hill's estimator fitted to a series of returns."""

import math

import numpy as np

from .._errors import InsufficientDataError
from .._samples import Seed, Tail, Values, as_returns, check_count, tail_values
from .choice import RESAMPLES, hall_bootstrap
from .estimator import MINIMUM_RETURNS, hill_estimates, largest_first
from .risk import HillFit
from .uncertainty import Uncertainty


def fit_hill(
    returns: Values, tail: Tail = "lower", *, k: int | None = None, rng: Seed = 0
) -> HillFit:
    r"""Fit a power law to the k largest values of a tail, by Hill's estimator.

    With :math:`X_{(1)} \ge X_{(2)} \ge \dots` and the threshold :math:`u = X_{(k+1)}`,

    .. math:: \xi = \frac{1}{k} \sum_{i=1}^{k} \log \frac{X_{(i)}}{u}, \qquad \alpha = 1/\xi.

    The estimate is positive whatever the data. If the tail may not be heavy, use `fit_gpd`.

    Parameters
    ----------
    returns
        One series of returns, in order of time and in any unit.
    tail
        ``"lower"`` for losses, ``"upper"`` for gains, ``"both"`` for their size.
    k
        The number of tail points. By default `choose_k` chooses it.
    rng
        A seed or a generator, for the choice of k and for the default intervals.

    Returns
    -------
    HillFit
        The estimates, with methods for the risk measures and their intervals.

    References
    ----------
    Hill, B. M. (1975). A simple general approach to inference about the tail of a distribution.
    *Annals of Statistics* 3, 1163-1174.

    Examples
    --------
    >>> import evtlib as evt
    >>> dow = evt.log_returns(evt.load_prices("dow"), calendar="weekdays")["dow"]["1985":"2000"]
    >>> hill = evt.fit_hill(dow, "upper", k=155)
    >>> print(f"{hill.alpha:.2f}, {hill.value_at_risk(1 / hill.n).value:.2%}")
    3.55, 7.18%
    """
    # A copy, because the intervals are computed later and the caller's array may have changed.
    values = tail_values(as_returns(returns, minimum=MINIMUM_RETURNS), tail).to_numpy(copy=True)
    ordered = largest_first(values)
    generator = np.random.default_rng(rng)
    # A stream of its own gives the same intervals whether k was given or chosen.
    seed = int(generator.spawn(1)[0].integers(2**63))
    k_method = "Hall's bootstrap" if k is None else "given"
    if k is None:
        k = hall_bootstrap(ordered, tail, RESAMPLES, generator).k
    k = check_count("k", k, minimum=2)
    _check_k(k, ordered, tail)
    xi = float(hill_estimates(np.log(ordered[: k + 1]))[-1])
    return HillFit(
        alpha=1 / xi,
        alpha_se=1 / xi / math.sqrt(k),
        xi=xi,
        k=k,
        n=len(values),
        threshold=float(ordered[k]),
        tail=tail,
        k_method=k_method,
        _uncertainty=Uncertainty(values, ordered, k, xi, seed),
    )


def _check_k(k: int, ordered: np.ndarray, tail: Tail) -> None:
    positive = int((ordered > 0).sum())
    if k >= positive:
        cause = (
            f"k = {k} needs more than the {len(ordered)} returns that there are"
            if k >= len(ordered)
            else f"With k = {k} the threshold is not positive"
        )
        cure = f"Use a k below {positive}" if positive > 2 else "Check the tail and the window"
        raise InsufficientDataError(
            f"{cause}: the {tail} tail has {positive} positive values. {cure}."
        )
    if math.isclose(ordered[0], ordered[k], rel_tol=1e-12):
        raise InsufficientDataError(
            f"The {k + 1} largest values in the {tail} tail are all equal, so the tail has no "
            "slope. Use a larger k, and check for a price limit or for rounding."
        )
