"""The six models. Each takes a day's loss to be ``mean + scale * Z``, and they differ in all three.

Day ``t`` here is a position in ``losses``, and its forecast may use ``losses[:t]`` only.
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

from .._errors import ConvergenceWarning, InsufficientDataError
from .._likelihood import GpdFit, fit_gpd
from .._tails.estimator import largest_first
from .._tails.foils import empirical_quantile, empirical_shortfall
from .garch import Errors, search_garch
from .progress import Track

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
