"""The headline risk numbers of one series, which ``evtlib report`` prints."""

import math
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import pandas as pd

from ..._errors import ConvergenceWarning, DataWarning, InputError, InsufficientDataError
from ..._results import Estimate
from ..._words import listed
from ...methods.baselines import historical_expected_shortfall, historical_value_at_risk
from ...methods.gev import MONTHS, block_maxima, fit_gev
from ...methods.gpd import FEWEST_PEAKS, GpdFit, fit_gpd
from ...methods.hill import HillFit, fit_hill
from ...prices.returns import observations_per_year

PROBABILITIES = (0.01, 0.001)
LOSSES = (0.05, 0.10, 0.20)
YEARS = (1, 5, 20)


@dataclass(frozen=True)
class Measure:
    """An estimate, or the reason why the data gives none."""

    name: str
    at: dict[str, float]
    outcome: Estimate | str


def headlines(returns: pd.Series) -> tuple[list[Measure], list[str]]:
    """Return the measures of the lower tail, and sentences on the models behind them."""
    notes: list[str] = []
    per_year = observations_per_year(returns) if len(returns) > 1 else math.nan
    # A fit that has not converged says so again in each measure that is asked of it.
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        measures = [*_from_tail(returns, per_year, notes), *_from_maxima(returns, per_year, notes)]
    return measures, notes


def _attempt(function: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
    """Return the result, or why there is none. A reason among the arguments is passed on."""
    if arguments and isinstance(arguments[0], str):
        return arguments[0]
    try:
        return function(*arguments, **options)
    except InputError as error:
        return str(error)


def _from_tail(returns: pd.Series, per_year: float, notes: list[str]) -> Iterator[Measure]:
    gpd: Any = f"This needs at least {10 * FEWEST_PEAKS} returns. Use a longer sample."
    if len(returns) // 10 >= FEWEST_PEAKS:
        gpd = _attempt(fit_gpd, returns, k=len(returns) // 10)
    shape = _attempt(_allowing_for_clusters, gpd, "interval", "xi")
    if isinstance(gpd, GpdFit) and _looks_thin(gpd, returns):
        fit, index = gpd, "The tail does not look heavy (xi <= 0), so it has no tail index."
        notes.append(
            f"The tail does not look heavy, so the risk measures come from a generalised Pareto "
            f"distribution (GPD) fitted to the {gpd.k} largest losses. A short or calm sample can "
            "hide a heavy tail."
        )
    else:
        fit = _attempt(fit_hill, returns)
        index = _attempt(HillFit.interval, fit, "alpha")
        if isinstance(fit, HillFit):
            notes.append(
                f"The risk measures come from Hill's estimator on the {fit.k} largest losses, "
                f"those beyond {fit.threshold:.2%}; Hall's bootstrap chose that number."
            )
            if isinstance(shape, Estimate) and shape.value <= 0:
                notes[-1] += " The GPD's shape is not positive, so the power law may overstate."
    yield Measure("tail_index", {}, index)
    yield Measure("gpd_shape", {}, shape)
    for name, historical in (
        ("value_at_risk", historical_value_at_risk),
        ("expected_shortfall", historical_expected_shortfall),
    ):
        for p in PROBABILITIES:
            outcome = _attempt(_allowing_for_clusters, fit, name, p)
            if fit is gpd and isinstance(gpd, GpdFit) and not gpd.converged and p * gpd.n >= 1:
                note = "The GPD has no fit, so this is the sample's own value."
                outcome = Estimate(float(historical(returns, p)), method="historical", note=note)
            yield Measure(name, {"p": p}, outcome)
    for loss in LOSSES:
        chance = _attempt(_allowing_for_clusters, fit, "loss_probability", loss)
        yield Measure("waiting_time", {"loss": loss}, _attempt(_years_between, chance, per_year))


def _looks_thin(gpd: GpdFit, returns: pd.Series) -> bool:
    """Say whether to distrust Hill's estimator, which finds a power law in any data.

    A few years of a real stock often give xi <= 0 by chance, so that alone is not enough: it must
    be clearly negative, or the kurtosis must be within three standard errors of the normal's.
    """
    normal_kurtosis = float(returns.kurt()) < 3 * math.sqrt(24 / len(returns))
    return gpd.xi <= 0 and (normal_kurtosis or gpd.xi < -3 * gpd.xi_se)


def _from_maxima(returns: pd.Series, per_year: float, notes: list[str]) -> Iterator[Measure]:
    block = "month" if per_year > 150 else "quarter" if per_year > 40 else "year"
    with warnings.catch_warnings(action="ignore", category=DataWarning):  # told in the note
        maxima = _attempt(block_maxima, returns, block)
    gev = _attempt(fit_gev, maxima)
    if not isinstance(gev, str):
        notes.append(
            f"The return levels come from a GEV distribution fitted to the worst loss of each of "
            f"{gev.n} {block}s."
        )
        if dropped := maxima.attrs.get("dropped"):
            notes[-1] += f" Left out, as the sample covers less than half: {listed(dropped)}."
            if maxima.max() < -returns.min():
                notes[-1] += " The worst loss of all is among those left out."
    for years in YEARS:
        if (blocks := years * 12 // MONTHS[block]) > 1:
            level = _attempt(_allowing_for_clusters, gev, "return_level", blocks)
            yield Measure("return_level", {"years": years}, level)


def _allowing_for_clusters(fit: Any, measure: str, argument: object) -> Estimate:
    """Ask for the interval that allows for volatility clustering, if the sample is long enough."""
    estimate: Callable[..., Estimate] = partial(getattr(fit, measure), argument)
    if isinstance(fit, HillFit):
        return estimate()
    try:
        return estimate(interval="blocks")
    except InsufficientDataError:
        plain = estimate(interval="profile")
    note = "This interval assumes independent returns, and may be too narrow."
    return replace(plain, note=f"{plain.note} {note}".strip())


def _years_between(chance: Estimate, per_year: float) -> Estimate:
    def years(probability: float | None) -> float:
        return 1 / (probability * per_year) if probability else math.inf

    return replace(
        chance, value=years(chance.value), low=years(chance.high), high=years(chance.low)
    )
