"""Rolling one-day forecasts of value at risk and expected shortfall (chapter 8).

Each of the six models takes a day's loss to be ``mean + scale * Z``, and they differ in all three.
Day ``t`` is a position in ``losses``, and its forecast may use ``losses[:t]`` only.
"""

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple, TypeAlias

import numpy as np
import pandas as pd
import scipy

from .._errors import ConvergenceWarning, InputError, InsufficientDataError
from .._progress import Track, progress_line
from .._results import Result
from .._samples import (
    Tail,
    Values,
    as_returns,
    check_choice,
    check_count,
    check_probability,
    check_time_order,
    tail_values,
)
from .baselines import empirical_quantile, empirical_shortfall, largest_first
from .garch import FEWEST_RETURNS, Errors, search_garch
from .gpd import GpdFit, fit_gpd


@dataclass(frozen=True, eq=False)
class RiskForecasts(Result):
    """Six models' forecasts for each day, made the evening before. See `rolling_forecasts`.

    Attributes
    ----------
    n, window, refit_every, tail
        The number of days forecast, and the arguments that were given.
    failed_refits
        The number of fits that could not be used.
    losses
        What happened on each day forecast. A gain is a negative loss.
    refits
        A row for each fit tried, under the first day that it served: the ``model``, whether it
        ``converged`` to something usable, and what was ``used``.
    """

    n: int
    window: int
    refit_every: int
    tail: Tail
    failed_refits: int
    losses: pd.Series = field(repr=False)
    refits: pd.DataFrame = field(repr=False)
    _models: dict[str, "Model"] = field(repr=False)

    def value_at_risk(self, p: float) -> pd.DataFrame:
        """Return each day's forecast of the loss passed with probability p, a column a model.

        p is at most 0.1. Below ``1 / window``, the historical model gives its largest loss.
        """
        return self._risk(p, 0)

    def expected_shortfall(self, p: float) -> pd.DataFrame:
        """Return each day's forecast of the mean loss beyond `value_at_risk`."""
        return self._risk(p, 1)

    def _risk(self, p: float, row: int) -> pd.DataFrame:
        check_probability("p", p)
        if p > TAIL_SHARE:
            raise InputError(
                f"p is the small probability, and at most {TAIL_SHARE}, where the fitted tails "
                f"begin, not {p}. For the 99% value at risk, give 0.01."
            )
        columns = {name: model.risk(p)[row] for name, model in self._models.items()}
        return pd.DataFrame(columns, index=self.losses.index)


def rolling_forecasts(
    returns: Values,
    *,
    tail: Tail = "lower",
    window: int = 1000,
    refit_every: int = 50,
    progress: bool = True,
) -> RiskForecasts:
    r"""Forecast each day's risk from the ``window`` days before it, by six models.

    ``"Normal"``, ``"Historical"`` and ``"Unconditional EVT"`` (a GPD on the largest tenth of the
    losses) are fitted afresh each day. The others forecast

    .. math:: \mathrm{VaR}_t(p) = m_t + \sigma_t z(p)

    with the mean and volatility of an AR(1)-GARCH(1,1) model. In ``"GARCH-normal"`` and
    ``"GARCH-t"``, :math:`z(p)` is the quantile of the errors that the fit assumed.
    ``"Conditional EVT"`` takes it from a GPD on the largest tenth of GARCH-normal's residuals.

    Parameters
    ----------
    returns
        One series, in order of time. The first ``window`` returns get no forecast.
    tail
        ``"lower"`` for a long position, ``"upper"`` for a short one.
    window
        The number of returns in each fit, at least 100.
    refit_every
        The days between GARCH fits. The mean and volatility move every day regardless.
    progress
        Whether to show how far the work has come.

    Warns
    -----
    ConvergenceWarning
        Once, with the count, if any fit failed. A failed GARCH fit leaves the last good one in
        use or, before there is one, a normal with constant variance. A GPD that has not
        converged, or has no mean, is replaced by the window's own tail.

    References
    ----------
    McNeil and Frey (2000), *Journal of Empirical Finance* 7, 271-300.

    Examples
    --------
    >>> import evtlib as evt
    >>> returns = evt.log_returns(evt.load_prices("sp500")).loc[:"2008-10-15"].iloc[-1020:]
    >>> var = evt.rolling_forecasts(returns, progress=False).value_at_risk(0.01)
    >>> var.iloc[-1][["Historical", "Conditional EVT"]].round(2).to_dict()
    {'Historical': 0.03, 'Conditional EVT': 0.12}
    """
    check_choice("tail", tail, ("lower", "upper"))
    window = check_count("window", window, FEWEST_RETURNS)
    refit_every = check_count("refit_every", refit_every)
    losses = tail_values(as_returns(returns), tail)
    _check_history(losses, window)

    refits: list[Refit] = []
    with progress_line(progress) as track:
        # The models keep slices of this array, so it must not be the caller's own.
        values = losses.to_numpy(copy=True)
        models = unconditional_models(values, window, track, refits)
        models |= garch_models(values, window, refit_every, track, refits)
    log = pd.DataFrame(sorted(refits))
    log.index = losses.index[log.pop("day")]
    failures = log.loc[~log["converged"], "model"].value_counts().sort_index()
    if len(failures):
        warnings.warn(
            f"{failures.sum():,} of {len(log):,} refits failed ("
            + ", ".join(f"{model}: {count:,}" for model, count in failures.items())
            + "). The result's refits table says what was used instead. A short window, stale "
            "prices or a bounded tail can cause this.",
            ConvergenceWarning,
            stacklevel=2,
        )
    return RiskForecasts(
        n=len(losses) - window,
        window=window,
        refit_every=refit_every,
        tail=tail,
        failed_refits=int(failures.sum()),
        losses=losses.iloc[window:].copy(),
        refits=log,
        _models=models,
    )


def _check_history(losses: pd.Series, window: int) -> None:
    if len(losses) <= window:
        raise InsufficientDataError(
            f"A window of {window:,} leaves none of the {len(losses):,} returns to forecast. Use a "
            f"longer sample, or a shorter window of at least {FEWEST_RETURNS}."
        )
    check_time_order(losses.index)
    # The GARCH fit loses the window's first return, so one move there does not help.
    recent = losses.iloc[:-1].rolling(window - 1)
    if (flat := recent.max() == recent.min()).any():
        raise InsufficientDataError(
            f"The returns are constant for a whole window, up to {flat.idxmax()}, so nothing can "
            "be fitted there. Cut the stale prices out of the sample."
        )


# McNeil and Frey fit the GPD to the largest 100 of 1,000.
TAIL_SHARE = 0.1

# From p to the value at risk and the expected shortfall of Z.
Law: TypeAlias = Callable[[float], tuple[float, float]]


class Refit(NamedTuple):
    day: int
    model: str
    converged: bool
    used: str


@dataclass
class Model:
    """A mean and a scale for each day forecast, and Z's law from each day on which it changed."""

    mean: np.ndarray
    scale: np.ndarray
    laws: dict[int, Law] = field(default_factory=dict)

    def risk(self, p: float) -> np.ndarray:
        """Return two rows: each day's value at risk, and its expected shortfall."""
        starts = list(self.laws)
        lengths = np.diff([*starts, starts[0] + len(self.mean)])
        standard = np.repeat([law(p) for law in self.laws.values()], lengths, axis=0)
        return self.mean + self.scale * standard.T


def unconditional_models(
    losses: np.ndarray, window: int, track: Track, refits: list[Refit]
) -> dict[str, Model]:
    """Fit the three models that ignore the order of the days, afresh for every day."""
    days = range(window, len(losses))
    normal = Model(np.empty(len(days)), np.empty(len(days)), {window: normal_law})
    historical = Model(np.zeros(len(days)), np.ones(len(days)))
    evt = Model(historical.mean, historical.scale)
    fitted_tail = np.array([])
    for t in track("Unconditional models", days):
        past = losses[t - window : t]
        normal.mean[t - window], normal.scale[t - window] = past.mean(), past.std(ddof=1)
        tail = np.sort(past)[-int(TAIL_SHARE * window) - 2 :]
        # On most days no large loss enters or leaves the window, and yesterday's fit stands.
        if not np.array_equal(tail, fitted_tail):
            historical.laws[t] = partial(empirical_law, past)
            evt.laws[t] = _fit_tail(past, t, "Unconditional EVT", refits)
            fitted_tail = tail
    return {"Normal": normal, "Historical": historical, "Unconditional EVT": evt}


def garch_models(
    losses: np.ndarray, window: int, refit_every: int, track: Track, refits: list[Refit]
) -> dict[str, Model]:
    """Fit the three models that follow the volatility. Conditional EVT shares the normal filter."""
    days = range(window, len(losses))
    normal = Model(np.empty(len(days)), np.empty(len(days)), {window: normal_law})
    student = Model(np.empty(len(days)), np.empty(len(days)))
    evt = Model(normal.mean, normal.scale)
    normal_filter, student_filter = _Filter("normal"), _Filter("t")
    for t in track("GARCH models", days):
        if (t - window) % refit_every == 0:
            past = losses[t - window : t]
            refits += [normal_filter.refit(past, t), student_filter.refit(past, t)]
            student.laws[t] = partial(student_law, student_filter.nu)
            residuals = np.array(normal_filter.residuals[-window:])
            evt.laws[t] = _fit_tail(residuals, t, "Conditional EVT", refits)
        for model, garch in ((normal, normal_filter), (student, student_filter)):
            model.mean[t - window], model.scale[t - window] = garch.mean, math.sqrt(garch.variance)
            garch.observe(losses[t])
    return {"GARCH-normal": normal, "GARCH-t": student, "Conditional EVT": evt}


def normal_law(p: float) -> tuple[float, float]:
    z = -scipy.special.ndtri(p)
    return z, math.exp(-z * z / 2) / math.sqrt(2 * math.pi) / p


def student_law(nu: float, p: float) -> tuple[float, float]:
    """Student's t, scaled to variance 1."""
    if math.isinf(nu):
        return normal_law(p)
    t = -scipy.special.stdtrit(nu, p)
    density = (1 + t * t / nu) ** (-(nu + 1) / 2) / math.sqrt(nu) / scipy.special.beta(nu / 2, 0.5)
    scale = math.sqrt((nu - 2) / nu)
    return scale * t, scale * density / p * (nu + t * t) / (nu - 1)


def empirical_law(sample: np.ndarray, p: float) -> tuple[float, float]:
    ordered = largest_first(sample)
    return empirical_quantile(ordered, p), empirical_shortfall(ordered, p)


def gpd_law(fit: GpdFit, p: float) -> tuple[float, float]:
    return (
        fit.value_at_risk(p, interval=None).value,
        fit.expected_shortfall(p, interval=None).value,
    )


def _fit_tail(sample: np.ndarray, t: int, model: str, refits: list[Refit]) -> Law:
    try:
        # The caller reports all failures in one warning.
        with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
            fit = fit_gpd(sample, tail="upper", k=math.ceil(TAIL_SHARE * len(sample)))
        usable = fit.converged and fit.xi < 1
    except InsufficientDataError:
        usable = False
    refits.append(Refit(t, model, usable, "new fit" if usable else "the window's own tail"))
    return partial(gpd_law, fit) if usable else partial(empirical_law, sample)


class _Filter:
    """A GARCH recursion that holds the coming day's ``mean`` and ``variance``.

    arch's own recursion bounds the variance with statistics of the whole sample, the future
    included, so it is used only to fit the past.
    """

    def __init__(self, errors: Errors) -> None:
        self.errors = errors
        self.has_fit = False

    def refit(self, past: np.ndarray, t: int) -> Refit:
        fit = search_garch(pd.Series(past), self.errors)
        if fit.converged:
            used, self.has_fit = "new fit", True
            self.parameters, self.nu = (fit.mu, fit.ar, fit.omega, fit.a, fit.b), fit.nu
            self.mean, self.variance = fit.mu + fit.ar * past[-2], fit.volatility.iloc[-1] ** 2
            self.residuals = list(fit.residuals.iloc[:-1])
            self.observe(past[-1])
        elif self.has_fit:
            used = "the last good fit"
        else:
            used = "a normal with constant variance"
            self.mean, self.variance = past.mean(), past.var(ddof=1)
            self.parameters, self.nu = (self.mean, 0.0, self.variance, 0.0, 0.0), math.inf
            self.residuals = list((past - self.mean) / math.sqrt(self.variance))
        return Refit(t, f"GARCH-{self.errors}", fit.converged, used)

    def observe(self, loss: float) -> None:
        mu, ar, omega, a, b = self.parameters
        surprise = loss - self.mean
        self.residuals.append(surprise / math.sqrt(self.variance))
        self.mean, self.variance = mu + ar * loss, omega + a * surprise**2 + b * self.variance
