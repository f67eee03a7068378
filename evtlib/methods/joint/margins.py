"""Each asset's own tail, by the moment estimator, and the common scale that it defines."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..._errors import InsufficientDataError
from ..._samples import Array, Values, as_returns, check_count

MIN_K = 5
# With expm1 and log1p, a tiny xi gives the limit of the formulas at zero.
ALMOST_ZERO = 1e-100


@dataclass(frozen=True)
class Margins:
    """Shape, scale and threshold, as arrays whose last axis runs over the assets."""

    xi: Array
    a: Array
    b: Array
    fallback: NDArray[np.bool_]

    def stretch(self, log_c: Array) -> Array:
        """Return ``c**xi``, capped far beyond any loss so that sums cannot overflow."""
        return np.exp(np.minimum(self.xi * log_c, 300))

    def loss(self, log_z: Array) -> Array:
        """Return ``g(z) = b + a (z**xi - 1) / xi``: the loss z times rarer than the threshold."""
        return self.b + self.a * np.expm1(np.minimum(self.xi * log_z, 300)) / self.xi

    def excess(self, losses: Array) -> Array:
        """Return ``X - b``, with losses outside the fitted support moved to its end."""
        end = -self.a / self.xi
        lowest, highest = np.where(end < 0, end, -np.inf), np.where(end > 0, end, np.inf)
        return np.clip(losses - self.b, lowest, highest)

    def ends_below(self, losses: Array) -> NDArray[np.bool_]:
        """Say of each asset whether its fitted tail ends below one of these losses."""
        return ((self.xi < 0) & (losses.max(axis=0) > self.b - self.a / self.xi))[0]

    def log_rarity(self, losses: Array | float) -> Array:
        """Return log Z, the inverse of `loss`. The ends of the support rightly give infinities."""
        with np.errstate(divide="ignore", over="ignore"):
            return np.log1p(np.maximum(self.xi * (losses - self.b) / self.a, -1)) / self.xi

    def standardise(self, losses: Array) -> Array:
        """Return ``Z = (1 + xi (X - b) / a)**(1 / xi)``."""
        with np.errstate(over="ignore"):
            return np.exp(self.log_rarity(losses))


def largest(losses: Array, k: int) -> Array:
    """Return each column's ``X(k+1)`` in the first row, then its k larger values in any order."""
    return np.partition(losses, -k - 1, axis=-2)[..., -k - 1 :, :]


def has_tail(top: Array) -> NDArray[np.bool_]:
    """Say of each column of `largest` whether the moment estimator exists."""
    return (top[..., 0, :] > 0) & (np.ptp(top[..., 1:, :], axis=-2) > 1e-6 * top[..., 0, :])


def _moments(top: Array) -> tuple[Array, Array, Array]:
    """Return the threshold u, and M1 and M2, the mean of ``log(X(i) / u)`` and of its square."""
    u = top[..., :1, :]
    logs = np.log(top[..., 1:, :] / u)
    return u, logs.mean(axis=-2, keepdims=True), (logs**2).mean(axis=-2, keepdims=True)


def moment_margins(top: Array) -> Margins:
    """Apply the estimators of Dekkers, Einmahl and de Haan (1989) to the output of `largest`."""
    u, m1, m2 = _moments(top)
    xi = m1 + 1 - 0.5 / (1 - m1**2 / m2)
    t = np.minimum(xi, 0)
    r1, r2 = 1 / (1 - t), 2 / ((1 - t) * (1 - 2 * t))
    spread = 3 * m1**2 - m2
    fallback = spread <= 0
    a = u * np.where(fallback, m1 * (1 - xi + m1), np.sqrt(np.abs(spread) / (3 * r1**2 - r2)))
    return Margins(np.where(xi == 0, ALMOST_ZERO, xi), a, u, fallback)


def pooled_margins(top: Array) -> Margins:
    """Apply the moment estimator with each asset's moments informed by the others'."""
    u, m1, correction = pooled_parts(top)
    # A negative shape would call some loss impossible, which no sample of prices can show.
    return margins_from_parts(u, m1, np.maximum(m1 + correction, ALMOST_ZERO))


def pooled_parts(top: Array) -> tuple[Array, Array, Array]:
    """Return u, and the two parts of the shape: Hill's M1, and the correction that is added to it.

    Most of the noise is in the correction, so all the assets share one. Each M1 keeps only as much
    of its distance from their mean as noise does not explain. The noise has the variance
    ``M1**2 / k`` for independent rows, and is taken to have twice that, since losses cluster.
    """
    u, m1, m2 = _moments(top)
    mean = m1.mean(axis=-1, keepdims=True)
    noise = 2 * mean**2 / (top.shape[-2] - 1)
    kept = 1 - noise / np.maximum(m1.var(axis=-1, ddof=1, keepdims=True), noise)
    m1 = mean + kept * (m1 - mean)
    ratio = (m1**2).mean(axis=-1, keepdims=True) / m2.mean(axis=-1, keepdims=True)
    return u, m1, np.broadcast_to(1 - 0.5 / (1 - ratio), m1.shape)


def margins_from_parts(u: Array, m1: Array, xi: Array) -> Margins:
    """Complete pooled margins with a scale that exists for any sample."""
    return Margins(xi, u * m1 * (1 - xi + m1), u, np.zeros(xi.shape, dtype=bool))


ESTIMATORS = {"separate": moment_margins, "pooled": pooled_margins}


def moment_se(xi: Array, k: int | NDArray[np.int_]) -> Array:
    """Return the standard error of xi: de Haan and Ferreira (2006), theorem 3.5.4."""
    t = np.minimum(xi, 0)
    bounded = (1 - t) ** 2 * (1 - 2 * t) * (1 - t + 6 * t**2) / ((1 - 3 * t) * (1 - 4 * t))
    return np.sqrt(np.where(xi < 0, bounded, 1 + xi**2) / k)


def fit_margins(losses: pd.DataFrame, k: int, method: str = "separate") -> Margins:
    """Fit every column, or say which one cannot be fitted and why."""
    k = check_count("k", k, MIN_K)
    if k >= len(losses):
        raise InsufficientDataError(
            f"k = {k} needs more than {k} rows, and there are {len(losses)}. "
            "Choose a smaller k, or leave it out."
        )
    top = largest(losses.to_numpy(), k)
    for column in np.flatnonzero(~has_tail(top)):
        name = losses.columns[column]
        if top[0, column] <= 0:
            raise InsufficientDataError(
                f"With k = {k} the threshold of {name!r} is not positive. Choose a smaller k, "
                'and check that losses are positive numbers: for returns, pass tail="lower".'
            )
        raise InsufficientDataError(
            f"The {k} largest losses of {name!r} are all equal, so they show no tail. "
            "Choose a larger k, or leave this series out."
        )
    return ESTIMATORS[method](top)


def moment_path(losses: Values) -> pd.DataFrame:
    """Return the moment estimate of xi, and its standard error, for every k.

    With ``Mr = mean(log(X(i) / u)**r)`` over the k largest losses and ``u = X(k+1)``, the
    estimate is ``xi = M1 + 1 - 1 / (2 (1 - M1**2 / M2))``. Unlike Hill's, it may be negative.

    Parameters
    ----------
    losses
        One asset's losses, as positive numbers.

    Returns
    -------
    pandas.DataFrame
        ``xi`` and ``se`` by k, from 5 up, wherever the threshold is positive.

    References
    ----------
    Dekkers, Einmahl and de Haan (1989), Annals of Statistics 17, 1833-1855.

    Examples
    --------
    >>> import evtlib as evt
    >>> pareto = np.linspace(0, 1, 5001)[1:] ** -0.5
    >>> print(evt.moment_path(pareto).loc[1000].round(2).to_dict())
    {'xi': 0.49, 'se': 0.04}
    """
    sample = as_returns(losses, what="losses").to_numpy()
    logs = np.log(np.sort(sample[sample > 0])[::-1])
    logs -= logs[:1]
    k = np.arange(1, len(logs))
    mean = np.cumsum(logs[:-1]) / k
    variance = np.cumsum(logs[:-1] ** 2) / k - mean**2
    usable = (k >= MIN_K) & (variance > 1e-13)
    if not usable.any():
        raise InsufficientDataError(
            f"The moment estimator needs more than {MIN_K} distinct, positive losses. "
            "Use a longer sample, and pass -returns, not returns."
        )
    m1 = (mean - logs[1:])[usable]
    xi = m1 + 0.5 - 0.5 * m1**2 / variance[usable]  # as M2 = variance + M1**2
    return pd.DataFrame({"xi": xi, "se": moment_se(xi, k[usable])}, pd.Index(k[usable], name="k"))
