"""The generalised extreme value (GEV) distribution, fitted to block maxima."""

import math
from dataclasses import dataclass, field
from functools import partial
from typing import Literal

import numpy as np
import pandas as pd
import scipy
from numpy.typing import ArrayLike

from .._errors import InputError
from .._results import Estimate, Result
from .._samples import Array, Seed, Values, as_numbers, as_returns, check_choice, check_count
from .bootstrap import bootstrap_level
from .critical import Method, check_interval
from .fitted import COLUMNS, LikelihoodFit, as_probabilities, warn_unless_converged
from .model import XI, XI_MAX, XI_MIN, reduced_variate, standard_level
from .profile import Surface, level_profile, parameter_profile
from .search import find_maximum


def fit_gev(maxima: Values) -> "GevFit":
    r"""Fit the generalised extreme value distribution by maximum likelihood.

    .. math:: H(x) = \exp\left[-\left(1 + \xi \frac{x - \mu}{\sigma}\right)^{-1/\xi}\right]

    At :math:`\xi = 0` this is the Gumbel distribution. The likelihood is unbounded for
    :math:`\xi < -1` and for very large :math:`\xi`, so the search covers -0.99 to 4. A fit that
    ends at either limit warns and has ``converged=False``.

    Parameters
    ----------
    maxima
        At least 10 block maxima in any units, as from `block_maxima`.

    References
    ----------
    Coles, S. (2001). *An Introduction to Statistical Modeling of Extreme Values*, chapter 3.

    Examples
    --------
    >>> import numpy as np
    >>> fit = fit_gev(np.random.default_rng(0).standard_t(3, (200, 60)).max(axis=1))
    >>> f"{fit.interval('xi'):.2f}", f"{fit.return_level(20):.1f}"
    ('0.35 [0.24, 0.48]', '11.4 [9.7, 14.0]')
    """
    series = as_returns(maxima, what="maxima")
    x = np.sort(series.to_numpy())
    n = len(x)
    # Standardising makes the search the same in any units.
    centre, spread = x[n // 2], x[3 * n // 4] - x[n // 4] or x[-1] - x[0]
    found = find_maximum((x - centre) / spread)
    warn_unless_converged("GEV", found.problem)
    xi, mu, log_sigma = found.params
    return GevFit(
        xi=float(xi),
        mu=float(centre + spread * mu),
        sigma=float(spread * math.exp(log_sigma)),
        loglik=found.value - n * math.log(spread),
        n=n,
        converged=not found.problem,
        problem=found.problem,
        _maxima=series.copy(),
    )


def gev_return_level(period: ArrayLike, *, xi: float, mu: float, sigma: float) -> Array:
    r"""The level that one block maximum in ``period`` passes, for given GEV parameters.

    .. math:: \mu + \sigma \frac{y^{-\xi} - 1}{\xi}, \qquad y = -\log(1 - 1/T)

    ``period`` is T, in blocks: a number or an array. See Coles (2001), section 3.1.3.

    Examples
    --------
    >>> print(f"{gev_return_level(20, xi=0.167, mu=1.411, sigma=0.546):.2f}")
    3.51
    """
    if not (np.isfinite([xi, mu, sigma]).all() and sigma > 0):
        raise InputError(
            f"xi, mu and sigma must be finite and sigma positive, not {xi}, {mu} and {sigma}."
        )
    return mu + sigma * standard_level(_variate_of_period(period), xi)


def _variate_of_period(period: ArrayLike) -> Array:
    blocks = as_numbers("period", period)
    if not ((blocks > 1) & np.isfinite(blocks)).all():
        raise InputError(
            f"period must be a finite number of blocks above 1, not {blocks}. "
            "For the level passed once in 20 blocks, give 20."
        )
    return -np.log(-np.log1p(-1 / blocks))


@dataclass(frozen=True)
class GumbelTest(Result):
    """The likelihood-ratio test of xi = 0. ``statistic`` is chi-squared, with 1 d.f."""

    statistic: float
    p_value: float


@dataclass(frozen=True, eq=False)
class GevFit(LikelihoodFit):
    """A GEV distribution fitted by `fit_gev`.

    Methods that return an `Estimate` take ``confidence`` and one of these as ``interval``:

    ``"profile"``
        The default: the profile-likelihood interval, which takes the maxima to be independent.
    ``"blocks"``
        The same, widened by as much as five consecutive parts of the sample disagree. It allows
        for volatility clustering, and needs the maxima in order of time.
    ``None``
        The value alone.

    An end that the likelihood does not bound is infinite.

    Attributes
    ----------
    xi, mu, sigma
        The shape, location and scale.
    loglik
        The log-likelihood, in the units of the maxima.
    n
        The number of blocks.
    converged, problem
        Whether the search found a maximum, and if not, why. Without one, the parameters are
        only where it stopped, and every method raises `ConvergenceError`.
    """

    xi: float
    mu: float
    sigma: float
    loglik: float
    n: int
    converged: bool
    problem: str
    _maxima: pd.Series = field(repr=False)

    @property
    def maxima(self) -> pd.Series:
        """A copy of the maxima that were fitted."""
        return self._maxima.copy()

    def return_level(
        self,
        period: float,
        *,
        interval: Method | Literal["bootstrap"] | None = "profile",
        confidence: float = 0.95,
        resamples: int = 1000,
        rng: Seed = 0,
    ) -> Estimate:
        """The level that one block maximum in ``period`` passes: see `gev_return_level`.

        ``interval="bootstrap"`` refits ``resamples`` resamples of the maxima and takes
        percentiles. Like ``"profile"``, it takes the maxima to be independent.
        """
        check_interval(interval, confidence, "bootstrap")
        if np.ndim(period):
            raise InputError("period must be one number. For many, use evtlib.gev_return_level.")
        height = partial(standard_level, _variate_of_period(period))
        self._require_convergence()
        if interval != "bootstrap":
            return self._level(self.mu, height, interval, confidence)

        resamples = check_count("resamples", resamples, minimum=20)
        x = self._standardise(self._maxima)
        ends, note = bootstrap_level(x, self.xi, height, confidence, resamples, rng)
        value, low, high = self.mu + self.sigma * np.append(height(self.xi), ends)
        return Estimate(value, low, high, "bootstrap", confidence, note)

    def interval(
        self,
        name: Literal["xi", "mu", "sigma"],
        *,
        interval: Method | None = "profile",
        confidence: float = 0.95,
    ) -> Estimate:
        """A parameter with its interval."""
        check_choice("name", name, COLUMNS)
        return self._parameter(name, self.mu, interval, confidence)

    def profile(
        self,
        name: Literal["xi", "mu", "sigma", "return_level"],
        values: ArrayLike,
        *,
        period: float | None = None,
    ) -> Array:
        """The log-likelihood with ``name`` held at each value and the rest maximised again.

        ``"return_level"`` needs a ``period``. The 95% interval is where the result lies within
        1.92 of ``loglik``.
        """
        check_choice("name", name, (*COLUMNS, "return_level"))
        if (period is None) == (name == "return_level"):
            raise InputError('Give period= with "return_level", and only with that.')
        held = as_numbers("values", values)
        low, high = {"xi": (XI_MIN, XI_MAX), "sigma": (0, np.inf)}.get(name, (-np.inf, np.inf))
        if not ((low < held) & (held < high)).all():
            raise InputError(f"The values of {name} must lie between {low:g} and {high:g}.")
        self._require_convergence()

        if period is None:
            profile = parameter_profile(self._surface(), COLUMNS[name])
        else:
            height = partial(standard_level, _variate_of_period(period))
            profile = level_profile(self._surface(), height)
        if name == "sigma":
            held = np.log(held / self.sigma)
        elif name == "mu":
            held = self._standardise(held)
        elif name == "return_level":
            held = np.arcsinh(self._standardise(held))

        # Work outwards, so that each value starts from its neighbour.
        drops = {
            value: profile.at(value).drop
            for value in sorted(held.flat, key=lambda value: abs(value - profile.origin))
        }
        return self.loglik - np.reshape([drops[value] for value in held.flat], held.shape)

    def gumbel_test(self) -> GumbelTest:
        """Test xi = 0 by twice the log-likelihood that it costs."""
        self._require_convergence()
        statistic = 2 * max(parameter_profile(self._surface(), XI).at(0.0).drop, 0.0)
        return GumbelTest(float(statistic), float(scipy.special.chdtrc(1, statistic)))

    def cdf(self, x: ArrayLike) -> Array:
        """The probability that a block maximum is at most ``x``."""
        with np.errstate(over="ignore"):
            return np.exp(-np.exp(-self._variate(x)))

    def pdf(self, x: ArrayLike) -> Array:
        """The density of the block maximum at ``x``, which is 0 outside the support."""
        y = np.clip(self._variate(x), -700, 1e300)
        return np.exp(-(1 + self.xi) * y - np.exp(-y)) / self.sigma

    def quantile(self, probability: ArrayLike) -> Array:
        """The inverse of `cdf`."""
        self._require_convergence()
        with np.errstate(divide="ignore"):
            y = -np.log(-np.log(as_probabilities(probability)))
        return self.mu + self.sigma * standard_level(y, self.xi)

    def _variate(self, x: ArrayLike) -> Array:
        self._require_convergence()
        return reduced_variate(self._standardise(as_numbers("x", x)), self.xi)

    def _standardise(self, x: ArrayLike) -> Array:
        return (np.asarray(x) - self.mu) / self.sigma

    def _surface(self) -> Surface:
        return Surface(self._standardise(self._maxima), np.arange(self.n) / self.n, self.xi)
