"""The GARCH(1,1) recursion, v[t + 1] = omega + a x[t]² + b v[t], and two ways to fit it.

`search_garch` frees every parameter, as a model to read and forecast with must. It has the
likelihood, the bounds and the first variance of the ``arch`` package, and is tested against it.
Its exact gradient makes it several times as fast, which a backtest's hundreds of fits need.

`fit_variance` is for simulating samples like the data, behind every default interval. It has no
mean and is held to the sample's own variance, so it is quicker still, and hard to break.

Both search over the persistence a + b and a's share of it, where simple bounds keep the model
stationary, on values scaled to a variance near 1.
"""

import itertools
import math
import warnings
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import scipy

from ..._errors import ConvergenceError, InsufficientDataError

Coefficients: TypeAlias = tuple[float, float, float]  # omega, a, b

_FEWEST_RETURNS = 200
_BOUNDS = [(0.0, 0.9999), (0.0, 1.0)]
_STARTS = [(0.97, 0.07), (0.5, 0.2)]

_LOWEST_NU, _HIGHEST_NU = 2.05, 500.0
_GRID = list(itertools.product((0.5, 0.7, 0.9, 0.98), (0.01, 0.05, 0.1, 0.2)))  # a + b, and a
_FADING = 0.94 ** np.arange(75)


class Garch(NamedTuple):
    """A model, in the units of its data. Normal errors have an infinite ``nu``."""

    mu: float
    ar: float
    omega: float
    a: float
    b: float
    nu: float
    first_variance: float

    def filter(self, values: np.ndarray, lags: int = 1) -> tuple[np.ndarray, np.ndarray]:
        """Return the mean and volatility of each of ``values[lags:]``, from those before it."""
        means = self.mu + self.ar * values[: len(values) - lags]
        squares = (values[lags:] - means) ** 2
        coefficients = self.omega, self.a, self.b
        return means, np.sqrt(filter_variances(squares, coefficients, self.first_variance))


def search_garch(values: np.ndarray, *, student: bool, lags: int = 1) -> tuple[Garch, float, bool]:
    """Return the likeliest model, its log-likelihood, and whether that is truly a maximum.

    With ``lags=0`` the mean is constant. The search starts from the data alone, never from an
    earlier fit, so the same window always gives the same model.
    """
    scale = float(values.std(ddof=1))
    y = values[lags:] / scale
    regressors = np.vstack([np.ones(len(y)), values[: len(y)] / scale][: 1 + lags])
    mean = np.linalg.lstsq(regressors.T, y)[0]
    squares = (y - mean @ regressors) ** 2
    variance = max(float(squares.mean()), 1e-12)
    # The variance before the sample is taken to be that of its first days.
    before = float(np.average(squares[:75], weights=_FADING[: len(y)]))

    start = [*mean, *_best_on_grid(squares, variance, before)]
    bounds = [(-np.inf, np.inf)] * len(mean) + [(1e-8 * variance, 10 * variance), (0, 1), (0, 1)]
    if student:
        # For nearly normal data the likelihood is flat in nu, but it has a clear peak in 1/nu.
        start.append(1 / 8)
        bounds.append((1 / _HIGHEST_NU, 1 / _LOWEST_NU))
    found = _minimise(_free_deviance, start, (y, regressors, before), bounds, 1e-12)

    omega, persistence, share, *inverse_nu = found.x[len(mean) :].tolist()
    model = Garch(
        mu=float(found.x[0]) * scale,
        ar=float(found.x[1]) if lags else 0.0,
        omega=omega * scale**2,
        a=persistence * share,
        b=persistence * (1 - share),
        nu=1 / inverse_nu[0] if student else math.inf,
        first_variance=(omega + persistence * before) * scale**2,
    )
    # The optimiser's claim of success needs checking: stale prices above all can make it false.
    # The margin allows for a t, which cannot quite be a normal.
    beats_constant_variance = found.fun < math.log(2 * math.pi) + 1 + 0.004 + 4 / len(y)
    # On a run of equal returns the likelihood grows without limit as the variance falls to zero.
    collapsed = model.filter(values, lags)[1].min() < 0.01 * scale
    # A t's does so too if two returns in three are equal. With fewer, nu runs to its bound.
    spiked = student and (
        model.nu < _LOWEST_NU + 0.001 or np.mean(values == np.median(values)) > 2 / 3
    )
    converged = found.success and beats_constant_variance and not (collapsed or spiked)
    return model, -len(y) * (float(found.fun) / 2 + math.log(scale)), bool(converged)


def _best_on_grid(squares: np.ndarray, variance: float, before: float) -> tuple[float, ...]:
    def deviance(point: tuple[float, float]) -> float:
        persistence, a = point
        omega = (1 - persistence) * variance
        first = omega + persistence * before
        variances = filter_variances(squares, (omega, a, persistence - a), first)
        return float((np.log(variances) + squares / variances).sum())

    persistence, a = min(_GRID, key=deviance)
    return (1 - persistence) * variance, persistence, a / persistence


def _free_deviance(
    point: np.ndarray, y: np.ndarray, regressors: np.ndarray, before: float
) -> tuple[float, np.ndarray]:
    """Return minus twice the mean log-likelihood, and its gradient."""
    n = len(y)
    omega, persistence, share, *inverse_nu = point[len(regressors) :].tolist()
    a, b = persistence * share, persistence * (1 - share)
    surprises = y - point[: len(regressors)] @ regressors
    squares = surprises**2
    variances = filter_variances(squares, (omega, a, b), omega + persistence * before)
    ratios = squares / variances

    # Each day adds log(variance) + f(ratio), and its weight is the slope of f.
    weights: float | np.ndarray = 1.0
    if inverse_nu:
        nu = 1 / inverse_nu[0]
        weights = (nu + 1) / (nu - 2 + ratios)
        logs = np.log1p(ratios / (nu - 2)).sum() / n
        mean_f = (nu + 1) * logs + math.log(nu - 2) + 2 * scipy.special.betaln(nu / 2, 0.5)
        by_nu = logs + (1 - (weights * ratios).sum() / n) / (nu - 2)
        by_nu += scipy.special.digamma(nu / 2) - scipy.special.digamma((nu + 1) / 2)
    else:
        mean_f = ratios.sum() / n + math.log(2 * math.pi)

    effects = _whole_effects((1 - weights * ratios) / variances, b)
    by_omega, by_persistence, by_share = _slopes(effects, squares, variances, persistence, share)
    by_squares = weights / variances / n
    by_squares[:-1] += a * effects[1:]
    gradient = [
        *(-2 * (regressors @ (by_squares * surprises))),
        by_omega + effects[0],
        by_persistence + effects[0] * before,
        by_share,
    ]
    if inverse_nu:
        gradient.append(-by_nu * nu**2)
    return float(np.log(variances).sum() / n + mean_f), np.array(gradient)


def fit_variance(values: np.ndarray) -> Coefficients:
    """Fit a GARCH(1,1) by Gaussian quasi-likelihood, to values scaled to a mean square of 1.

    Left free, the model's variance can be many times the sample's, which widens intervals.
    """
    if len(values) < _FEWEST_RETURNS:
        raise InsufficientDataError(
            f"A volatility model needs at least {_FEWEST_RETURNS} returns, "
            f"and there are {len(values)}."
        )
    squares = values**2 / np.mean(values**2)
    for start in _STARTS:
        found = _minimise(_deviance, start, (squares,), _BOUNDS, 1e-10)
        if found.success:
            return _coefficients(*found.x)
    raise ConvergenceError("The volatility model did not converge.")


def _coefficients(persistence: float, share: float) -> Coefficients:
    return 1 - persistence, persistence * share, persistence * (1 - share)


def _deviance(point: np.ndarray, squares: np.ndarray) -> tuple[float, np.ndarray]:
    """Return minus twice the mean log-likelihood, up to a constant, and its gradient."""
    _, _, b = coefficients = _coefficients(*point)
    variances = filter_variances(squares, coefficients)
    ratios = squares / variances
    effects = _whole_effects((1 - ratios) / variances, b)
    by_omega, by_persistence, by_share = _slopes(effects, squares, variances, *point)
    gradient = np.array([by_persistence - by_omega, by_share])
    return float(np.mean(np.log(variances) + ratios)), gradient


def _minimise(deviance: Callable, start: Sequence, data: tuple, bounds: list, tol: float) -> Any:
    with warnings.catch_warnings():
        # SciPy 1.14 oversteps a bound by a rounding error, and says that it clips the step.
        warnings.filterwarnings("ignore", "Values in x were outside bounds", RuntimeWarning)
        return scipy.optimize.minimize(
            deviance, start, data, "SLSQP", True, bounds=bounds, tol=tol, options={"maxiter": 300}
        )


def _whole_effects(direct: np.ndarray, b: float) -> np.ndarray:
    # A change in one day's variance fades by b a day, so its whole effect is a backward recursion.
    return recurse(b, direct[::-1])[::-1] / len(direct)


def _slopes(
    effects: np.ndarray, squares: np.ndarray, variances: np.ndarray, total: float, share: float
) -> tuple[float, float, float]:
    """By omega, by the total a + b and by a's share of it, with the first variance held still."""
    by_a, by_b = effects[1:] @ squares[:-1], effects[1:] @ variances[:-1]
    return effects[1:].sum(), share * by_a + (1 - share) * by_b, total * (by_a - by_b)


def filter_variances(
    squares: np.ndarray, coefficients: Coefficients, first: float = 1.0
) -> np.ndarray:
    omega, a, b = coefficients
    return recurse(b, np.concatenate([[first], omega + a * squares[:-1]]))


def recurse(factors: float | np.ndarray, inputs: np.ndarray) -> np.ndarray:
    """Return y, with y[0] = inputs[0] and y[t + 1] = factors[t] y[t] + inputs[t + 1]."""
    # This is a triangular system with two diagonals, which BLAS solves far faster than a loop.
    band = np.zeros((2, len(inputs)), order="F")  # diag=True stands for a diagonal of ones
    band[1, :-1] = -factors
    return scipy.linalg.blas.dtbsv(1, band, inputs, lower=True, diag=True)
