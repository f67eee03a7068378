"""The log-likelihood that the GEV and the GPD share, with its derivatives.

Both are written with the reduced variate ``y = log(1 + xi z) / xi``, ``z = (x - mu) / sigma``.
``exp(-y)`` is the expected number of events above x, and

    log-likelihood = sum of [-log(sigma) - (1 + xi) y]  -  sum of exp(-y).

For block maxima both sums run over the maxima. For k peaks over a threshold the first runs over
the peaks and the second is k exp(-y) at the threshold: the GPD's likelihood times a Poisson
likelihood for the number of peaks (Coles 2001, sections 3.3 and 7.5).
"""

from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ..._samples import Array

Derivatives: TypeAlias = tuple[Array, Array, Array]  # value, gradient, Hessian

XI, MU, LOG_SIGMA = 0, 1, 2  # the order of the parameters

# The likelihood has no maximum over all xi: it is unbounded below -1, and again for very large xi.
XI_MIN, XI_MAX = -0.99, 4.0


def reduced_variate(z: ArrayLike, xi: float) -> Array:
    """``log(1 + xi z) / xi``, which is -inf below the support and +inf above it."""
    z = np.asarray(z, dtype=float)
    if xi == 0:
        return z
    with np.errstate(divide="ignore"):
        return np.log1p(np.maximum(xi * z, -1)) / xi


def standard_level(y: ArrayLike, xi: ArrayLike) -> Array:
    """``(exp(xi y) - 1) / xi``: the inverse of `reduced_variate`."""
    xi = np.asarray(xi)
    with np.errstate(over="ignore", invalid="ignore"):
        return np.where(xi == 0, y, np.expm1(xi * y) / xi)


def log_likelihood(params: Array, x: Array, *, peaks: bool = False) -> Derivatives:
    """The log-likelihood of a sample, or of each row of ``x`` at the same row of ``params``.

    With ``peaks``, the sample begins with the threshold. The value is -inf, and the derivatives
    mean nothing, where a point lies outside the support.
    """
    # Transposed, the same lines serve one sample or many.
    (xi, mu, log_sigma), x = params.T, np.ascontiguousarray(x.T)
    xi = xi + 1e-100  # log1p is exact for tiny arguments, so this gives the limit at xi = 0.
    first = 1 if peaks else 0
    n = len(x) - first

    with np.errstate(all="ignore"):  # A trial step may leave the support: see the last line.
        sigma = np.exp(log_sigma)
        z = (x - mu) / sigma
        y = np.log1p(xi * z) / xi
        expected = np.exp(-y)
        slope = expected - (1 + xi)  # of the log-likelihood, by each y
        if peaks:
            expected[0], expected[1:] = n * expected[0], 0
            slope[0], slope[1:] = expected[0], -(1 + xi)
        sum_y = y[first:].sum(axis=0)
        value = -n * log_sigma - (1 + xi) * sum_y - expected.sum(axis=0)

        # The chain rule, through y.
        dy, d2y = _derivatives_of_y(xi, sigma, z, y)
        gradient = np.einsum("in...,n...->i...", dy, slope)
        hessian = np.einsum("in...,n...->i...", d2y, slope)[_SYMMETRIC]
        hessian -= np.einsum("in...,jn...->ij...", dy * expected, dy)

        # xi and sigma also appear outside y.
        gradient[XI] -= sum_y
        gradient[LOG_SIGMA] -= n
        sum_dy = dy[:, first:].sum(axis=1)
        hessian[XI] -= sum_dy
        hessian[:, XI] -= sum_dy
        valid = np.isfinite(value + hessian.sum(axis=(0, 1)))
    return np.where(valid, value, -np.inf), gradient.T, hessian.T


# Where each of the six distinct second derivatives stands in the Hessian.
_SYMMETRIC = np.array([[0, 1, 2], [1, 3, 4], [2, 4, 5]])


def _derivatives_of_y(xi: Array, sigma: Array, z: Array, y: Array) -> tuple[Array, Array]:
    """The three first and six second derivatives of y by (xi, mu, log sigma)."""
    r = 1 / (1 + xi * z)
    q = z * r
    q_squared = q * q
    by_xi = (q - y) / xi
    by_xi_twice = (q_squared + 2 * by_xi) / -xi
    near_zero = abs(xi) < 1e-6
    if near_zero.any():  # Those two are 0/0 at xi = 0, so use the Taylor series of y there.
        by_xi_twice = np.where(near_zero, 2 / 3 * q * q_squared, by_xi_twice)
        by_xi = np.where(near_zero, -(q_squared + xi * by_xi_twice) / 2, by_xi)
    by_mu = r / -sigma
    first = [by_xi, by_mu, -q]
    second = [by_xi_twice, -q * by_mu, q_squared, -xi * by_mu**2, -r * by_mu, q * r]
    return np.array(first), np.array(second)
