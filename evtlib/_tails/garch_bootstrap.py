"""New samples whose volatility clusters as the data's does.

`evtlib.fit_garch` is the model to read and forecast with. This one has only to be quick and hard
to break, since it is fitted for every default interval.
"""

from collections.abc import Iterator

import numpy as np
import scipy

from .._errors import ConvergenceError, InsufficientDataError

_FEWEST_RETURNS = 200
# The log of omega, the persistence a + b, and a's share of it. Simple bounds on these three keep
# the model stationary.
_BOUNDS = [(-14.0, 2.0), (0.0, 0.9999), (0.0, 1.0)]
_STARTS = [(np.log(0.03), 0.97, 0.07), (np.log(0.5), 0.5, 0.2)]


def garch_samples(values: np.ndarray, count: int, rng: np.random.Generator) -> Iterator[np.ndarray]:
    """Yield samples from a fitted GARCH(1,1), driven by its own residuals drawn at random."""
    scale = np.sqrt(np.mean(values**2))
    squares = (values / scale) ** 2
    omega, a, b = fit_variance(squares)
    residuals = values / scale / np.sqrt(_variances(squares, omega, a, b))
    residuals /= np.sqrt(np.mean(residuals**2))

    n = len(values)
    inputs = np.full(n + 1, omega)
    inputs[0] = 1.0
    for _ in range(count):
        shocks = residuals[rng.integers(n, size=n)]
        variances = _recurse(a * shocks**2 + b, inputs)
        inputs[0] = variances[-1]  # Each sample carries on from the last, so none needs a run-in.
        yield scale * shocks * np.sqrt(variances[:-1])


def fit_variance(squares: np.ndarray) -> tuple[float, float, float]:
    """Return omega, a and b by Gaussian quasi-likelihood, for squared values whose mean is 1."""
    if len(squares) < _FEWEST_RETURNS:
        raise InsufficientDataError(
            f"A volatility model needs at least {_FEWEST_RETURNS} returns, "
            f"and there are {len(squares)}."
        )
    for start in _STARTS:
        found = scipy.optimize.minimize(
            _deviance, start, (squares,), "SLSQP", jac=True, bounds=_BOUNDS, tol=1e-10
        )
        if found.success:
            return _coefficients(found.x)
    raise ConvergenceError("The volatility model did not converge.")


def _coefficients(point: np.ndarray) -> tuple[float, float, float]:
    log_omega, persistence, share = point
    return np.exp(log_omega), persistence * share, persistence * (1 - share)


def _variances(squares: np.ndarray, omega: float, a: float, b: float) -> np.ndarray:
    return _recurse(b, np.append(1.0, omega + a * squares[:-1]))


def _deviance(point: np.ndarray, squares: np.ndarray) -> tuple[float, np.ndarray]:
    """Return minus twice the mean log-likelihood, up to a constant, and its gradient."""
    omega, a, b = _coefficients(point)
    variances = _variances(squares, omega, a, b)
    ratios = squares / variances
    # A change in one day's variance fades by b a day, so its whole effect is a backward recursion.
    effects = _recurse(b, ((1 - ratios) / variances)[::-1])[::-1][1:] / len(squares)
    by_a, by_b = effects @ squares[:-1], effects @ variances[:-1]
    _, persistence, share = point
    gradient = [
        omega * effects.sum(),
        share * by_a + (1 - share) * by_b,
        persistence * (by_a - by_b),
    ]
    return float(np.mean(np.log(variances) + ratios)), np.array(gradient)


def _recurse(factors: float | np.ndarray, inputs: np.ndarray) -> np.ndarray:
    """Return y, with y[0] = inputs[0] and y[t + 1] = factors[t] y[t] + inputs[t + 1]."""
    # This is a triangular system with two diagonals, which LAPACK solves far faster than a loop.
    band = np.ones((2, len(inputs)), order="F")
    band[1, :-1] = -factors
    return scipy.linalg.blas.dtbsv(1, band, inputs, lower=True, diag=True)
