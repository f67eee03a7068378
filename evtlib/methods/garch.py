"""The AR(1)-GARCH(1,1) model of changing volatility (chapters 1 and 8)."""

import math
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
import pandas as pd
import scipy

from .._errors import ConvergenceError, ConvergenceWarning, warn
from .._results import Result
from .._samples import Values, as_returns, check_choice
from ._numerics.variance import search_garch
from .describe import each_series, serial_tests

FEWEST_RETURNS = 100
_PARAMETERS = ("mu", "ar", "omega", "a", "b", "nu")
_CURE = "Use a longer sample, and check it for stale prices and bad ticks."


@dataclass(frozen=True, eq=False)
class GarchFit(Result):
    """A fitted AR(1)-GARCH(1,1) model, in the units of the returns. See `fit_garch`.

    Attributes
    ----------
    mu, ar
        The constant and the autoregressive coefficient of the mean. A constant mean has ``ar`` 0.
    omega, a, b
        The constant of the variance, and the weights on yesterday's squared surprise and on
        yesterday's variance.
    nu
        The degrees of freedom of the errors. Infinite for normal errors.
    loglik, aic, bic
        The log-likelihood and the information criteria. They depend on the units.
    n
        The number of returns modelled. An autoregressive mean spends the first on its start.
    converged
        Whether the search found a maximum. If not, the numbers are only where it stopped.
    volatility, residuals
        Each day's conditional standard deviation, and its surprise divided by that.
    """

    mu: float
    ar: float
    omega: float
    a: float
    b: float
    nu: float
    loglik: float
    aic: float
    bic: float
    n: int
    converged: bool
    volatility: pd.Series = field(repr=False)
    residuals: pd.Series = field(repr=False)
    _returns: np.ndarray = field(repr=False)

    @property
    def _HEADINGS(self) -> dict[str, str]:  # type: ignore[override]
        if not self.converged:
            return {"n": "Returns", "converged": "Converged"}
        shape = {"nu": "Degrees of freedom ν"} if self.nu < math.inf else {}
        weights = {"a": "Weight of surprise α₁", "b": "Weight of variance β"}
        return {"n": "Returns", **weights, "half_life": "Half-life", **shape}

    @property
    def persistence(self) -> float:
        """The share of a shock to the variance that is left a day later, ``a + b``."""
        self._require_convergence()
        return self.a + self.b

    @property
    def half_life(self) -> float:
        """The number of observations in which a shock to the variance halves."""
        # The search ends within its tolerance of the bound a + b = 1, not on it.
        if self.persistence > 1 - 1e-6:
            return math.inf
        return math.log(0.5) / math.log(self.persistence) if self.persistence > 0 else 0.0

    def parameter_table(self) -> pd.DataFrame:
        """Return each ``estimate``, its Bollerslev-Wooldridge ``se``, and ``p`` against zero.

        The p-values are only a guide where zero is the edge of a parameter's range, as it is
        for ``omega``, ``a`` and ``b``. That of ``nu``, which exceeds 2, tests nothing of use.
        If an estimate lies on the edge of its range, the standard errors are rough too.
        """
        from arch import arch_model

        self._require_convergence()
        lags = len(self._returns) - self.n
        fixed = ("ar" if lags == 0 else "", "nu" if self.nu == math.inf else "")
        estimates = pd.Series(
            {name: getattr(self, name) for name in _PARAMETERS if name not in fixed}
        )
        # arch's numerical derivatives need returns of a size near 1.
        scale = self._returns.std(ddof=1)
        units = pd.Series({"mu": scale, "omega": scale**2}).reindex(estimates.index, fill_value=1)
        errors: Any = "t" if "nu" in estimates else "normal"
        model = arch_model(self._returns / scale, mean="ar", lags=lags, dist=errors, rescale=False)
        standardised = (estimates / units).to_numpy()
        model.fix(standardised)
        se = units * np.sqrt(model.compute_param_cov(standardised).diagonal())
        p = 2 * scipy.special.ndtr(-estimates.abs() / se)
        return pd.DataFrame({"estimate": estimates, "se": se, "p": p})

    def _require_convergence(self) -> None:
        if not self.converged:
            raise ConvergenceError(f"The GARCH fit has not converged. {_CURE}")


def fit_garch(
    returns: Values, *, errors: Literal["t", "normal"] = "t", mean: Literal["ar", "constant"] = "ar"
) -> GarchFit:
    r"""Fit an AR(1)-GARCH(1,1) model by maximum likelihood.

    .. math::

        r_t = \mu + \phi r_{t-1} + e_t, \quad e_t = \sigma_t z_t, \quad
        \sigma_t^2 = \omega + a e_{t-1}^2 + b \sigma_{t-1}^2

    The :math:`z_t` are independent, with mean 0 and variance 1. Fractions, percent and basis
    points give the same fit, each in its own units.

    Parameters
    ----------
    returns
        At least 100 returns.
    errors
        The distribution of :math:`z_t`: Student's ``"t"``, scaled to variance 1, or ``"normal"``.
    mean
        ``"ar"``, or ``"constant"`` for :math:`\phi = 0`.

    Warns
    -----
    ConvergenceWarning
        If the search finds no maximum.

    References
    ----------
    Bollerslev (1986), *Journal of Econometrics* 31, 307-327.
    Bollerslev and Wooldridge (1992), *Econometric Reviews* 11, 143-172.

    Examples
    --------
    >>> import evtlib as evt
    >>> returns = evt.log_returns(evt.load_prices("sp500"), calendar="weekdays")
    >>> fit = evt.fit_garch(returns.loc["1985":"2000"])
    >>> round(fit.b, 2), round(fit.nu, 1)
    (0.95, 4.8)
    """
    check_choice("errors", errors, ("t", "normal"))
    check_choice("mean", mean, ("ar", "constant"))
    series = as_returns(returns, minimum=FEWEST_RETURNS)
    values, lags = series.to_numpy(copy=True), int(mean == "ar")
    model, loglik, converged = search_garch(values, student=errors == "t", lags=lags)
    if not converged:
        of = "" if series.name is None else f" of {series.name!r}"
        warn(f"The GARCH fit{of} has not converged. {_CURE}", ConvergenceWarning)

    means, volatility = model.filter(values, lags)
    modelled = series.iloc[lags:]
    count = 4 + lags + (errors == "t")
    return GarchFit(
        **{name: getattr(model, name) for name in _PARAMETERS},
        loglik=loglik,
        aic=2 * count - 2 * loglik,
        bic=math.log(len(modelled)) * count - 2 * loglik,
        n=len(modelled),
        converged=converged,
        volatility=pd.Series(volatility, modelled.index, name=series.name),
        residuals=(modelled - means) / volatility,
        _returns=values,
    )


def garch_table(returns: Values | pd.DataFrame, *, lags: int = 12) -> pd.DataFrame:
    """Fit `fit_garch`'s model with t errors to each series, and check its residuals.

    Parameters
    ----------
    returns
        One series, or a DataFrame with a column a series. Pass percent to compare ``omega``,
        ``aic`` and ``bic`` with published tables.
    lags
        The lags of the Ljung-Box tests.

    Returns
    -------
    pandas.DataFrame
        A row a series: ``n``, ``converged``; ``mu``, ``ar``, ``omega``, ``a``, ``b`` and ``nu``,
        each with its standard error and p-value (``ar_se``, ``ar_p``, ...); ``aic``, ``bic``; and
        the Ljung-Box tests of the standardised residuals (``q``, ``q_p``) and of their squares
        (``q2``, ``q2_p``). A fit that has not converged warns, and has no numbers but ``n``.

    References
    ----------
    Cotter (2004), MPRA paper 3532, Table 2.

    Examples
    --------
    >>> import evtlib as evt
    >>> returns = evt.log_returns(evt.load_prices("dow", "sp500"), calendar="weekdays")
    >>> evt.garch_table(returns.loc["1985":"2000"])["nu"].round(1).to_dict()
    {'dow': 4.8, 'sp500': 4.8}
    """
    rows = {}
    for name, series in each_series(returns, minimum=FEWEST_RETURNS):
        fit = fit_garch(series)
        rows[name] = {"n": fit.n, "converged": fit.converged}
        if fit.converged:
            rows[name] |= _table_row(fit, lags)
    estimates = [name + suffix for name in _PARAMETERS for suffix in ("", "_se", "_p")]
    columns = ["n", "converged", *estimates, "aic", "bic", "q", "q_p", "q2", "q2_p"]
    return pd.DataFrame(list(rows.values()), index=list(rows), columns=columns)


def _table_row(fit: GarchFit, lags: int) -> dict[str, Any]:
    row = {"aic": fit.aic, "bic": fit.bic}
    for name, (estimate, se, p) in fit.parameter_table().iterrows():
        row |= {f"{name}": estimate, f"{name}_se": se, f"{name}_p": p}
    tests = serial_tests(fit.residuals, lags=lags)
    row["q"], row["q_p"] = tests.loc["ljung_box"]
    row["q2"], row["q2_p"] = tests.loc["ljung_box_squares"]
    return row
