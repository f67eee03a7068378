"""New samples whose volatility clusters as the data's does.

`evtlib.fit_garch` is the model to read and forecast with. This one has only to be quick and hard
to break, since it is fitted for every default interval. It works on values scaled to a mean
square of 1, whose variance follows v[t + 1] = omega + a x[t]² + b v[t].
"""

from typing import TypeAlias

import numpy as np
import scipy

from ..._errors import ConvergenceError, InsufficientDataError

Coefficients: TypeAlias = tuple[float, float, float]  # omega, a, b

_FEWEST_RETURNS = 200
# The search is over the persistence a + b and a's share of it, where simple bounds keep the model
# stationary.
_BOUNDS = [(0.0, 0.9999), (0.0, 1.0)]
_STARTS = [(0.97, 0.07), (0.5, 0.2)]


def fit_variance(values: np.ndarray) -> Coefficients:
    """Fit a GARCH(1,1) by Gaussian quasi-likelihood, with the sample's variance as its own.

    Left free, the model's variance can be many times the sample's, which widens intervals.
    """
    if len(values) < _FEWEST_RETURNS:
        raise InsufficientDataError(
            f"A volatility model needs at least {_FEWEST_RETURNS} returns, "
            f"and there are {len(values)}."
        )
    squares = values**2 / np.mean(values**2)
    for start in _STARTS:
        found = scipy.optimize.minimize(
            _deviance, start, (squares,), "SLSQP", jac=True, bounds=_BOUNDS, tol=1e-10
        )
        if found.success:
            return _coefficients(*found.x)
    raise ConvergenceError("The volatility model did not converge.")


def filter_variances(squares: np.ndarray, coefficients: Coefficients) -> np.ndarray:
    omega, a, b = coefficients
    return recurse(b, np.append(1.0, omega + a * squares[:-1]))


def _coefficients(persistence: float, share: float) -> Coefficients:
    return 1 - persistence, persistence * share, persistence * (1 - share)


def _deviance(point: np.ndarray, squares: np.ndarray) -> tuple[float, np.ndarray]:
    """Return minus twice the mean log-likelihood, up to a constant, and its gradient."""
    persistence, share = point
    _, _, b = coefficients = _coefficients(persistence, share)
    variances = filter_variances(squares, coefficients)
    ratios = squares / variances
    # A change in one day's variance fades by b a day, so its whole effect is a backward recursion.
    effects = recurse(b, ((1 - ratios) / variances)[::-1])[::-1][1:] / len(squares)
    by_omega, by_a, by_b = effects.sum(), effects @ squares[:-1], effects @ variances[:-1]
    gradient = [share * by_a + (1 - share) * by_b - by_omega, persistence * (by_a - by_b)]
    return float(np.mean(np.log(variances) + ratios)), np.array(gradient)


def recurse(factors: float | np.ndarray, inputs: np.ndarray) -> np.ndarray:
    """Return y, with y[0] = inputs[0] and y[t + 1] = factors[t] y[t] + inputs[t + 1]."""
    # This is a triangular system with two diagonals, which BLAS solves far faster than a loop.
    band = np.ones((2, len(inputs)), order="F")
    band[1, :-1] = -factors
    return scipy.linalg.blas.dtbsv(1, band, inputs, lower=True, diag=True)
