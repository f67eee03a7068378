"""One-day forecasts of value at risk and expected shortfall: tomorrow's, and a replay (chapter 8).

Each of the six models takes a day's loss to be ``mean + scale * Z``, and they differ in all three.
Day ``t`` is a position in ``losses``, and its forecast may use ``losses[:t]`` only.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, ClassVar, NamedTuple, TypeAlias, overload

import numpy as np
import pandas as pd
import scipy

from .._errors import ConvergenceWarning, InputError, InsufficientDataError, warn
from .._progress import Track, progress_line
from .._results import Result
from .._samples import (
    Tail,
    Values,
    as_returns,
    check_choice,
    check_count,
    check_probability,
    in_fractions,
    tail_values,
)
from ._numerics.peaks import fit_peak_rows
from ._numerics.variance import Garch, search_garch
from .backtests import kupiec_test
from .baselines import empirical_quantile, empirical_shortfall, largest_first
from .garch import FEWEST_RETURNS

# McNeil and Frey fit the GPD to the largest 100 of 1,000.
USUAL_WINDOW, TAIL_SHARE = 1000, 0.1
# About twenty years of days. A longer record would say little more, and take longer.
LONGEST_RECORD = 5000
_BATCH = 250  # tails fitted at once
_CAUSES = "A short window, stale prices or a bounded tail can cause this."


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

    _HEADINGS: ClassVar = {
        "n": "Forecasts",
        "_span": "Covering",
        "window": "Window",
        "refit_every": "GARCH refitted every",
        "failed_refits": "Failed fits",
    }

    @property
    def _span(self) -> str:
        return _span(self.losses.index)

    def value_at_risk(self, p: float | Sequence[float]) -> pd.DataFrame:
        """Return each day's forecast of the loss passed with probability p, a column a model.

        p is at most 0.1. Below ``1 / window``, the historical model gives its largest loss. A
        list of p gives a group of columns for each.
        """
        return self._risk(p, 0)

    def expected_shortfall(self, p: float | Sequence[float]) -> pd.DataFrame:
        """Return each day's forecast of the mean loss beyond `value_at_risk`."""
        return self._risk(p, 1)

    def _risk(self, p: float | Sequence[float], row: int) -> pd.DataFrame:
        def table(p: float) -> pd.DataFrame:
            columns = {name: model.risk(p)[row] for name, model in self._models.items()}
            return pd.DataFrame(columns, index=self.losses.index)

        tables = {each: table(each) for each in _probabilities(p)}
        return pd.concat(tables, axis=1, names=["p"]) if np.ndim(p) else tables.popitem()[1]


def rolling_forecasts(
    returns: Values,
    *,
    tail: Tail = "lower",
    window: int = USUAL_WINDOW,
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
        One series. The first ``window`` returns get no forecast.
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
        normal, evt = conditional_evt(values, window, refit_every, track, refits)
        student = garch_model(values, window, refit_every, track, refits, student=True)[0]
    models |= {"GARCH-normal": normal, "GARCH-t": student, "Conditional EVT": evt}
    log = pd.DataFrame(sorted(refits))
    log.index = losses.index[log.pop("day")]
    failures = log.loc[~log["converged"], "model"].value_counts().sort_index()
    if len(failures):
        warn(
            f"{failures.sum():,} of {len(log):,} refits failed ("
            + ", ".join(f"{model}: {count:,}" for model, count in failures.items())
            + f"). The result's refits table says what was used instead. {_CAUSES}",
            ConvergenceWarning,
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


@dataclass(frozen=True, eq=False)
class NextForecast(Result):
    """The risk of the period after the last return, and the method's record. See `next_forecast`.

    Attributes
    ----------
    p, tail, window
        The probability, the tail, and the number of latest returns that were fitted.
    value_at_risk, expected_shortfall, volatility
        The forecasts, in the units of the returns.
    record
        The ``loss`` of each earlier period, and the ``value_at_risk`` and ``expected_shortfall``
        forecast from the returns before it. Its last row is the last return's.
    observed, expected, p_value
        The exceedances in that record, those promised, and the p-value of `kupiec_test`.
    note
        What stood in for the latest fit if that failed, or ``""``.
    """

    p: float
    tail: Tail
    window: int
    value_at_risk: float
    expected_shortfall: float
    volatility: float
    observed: int
    expected: float
    p_value: float
    note: str
    record: pd.DataFrame = field(repr=False)
    _model: "Model" = field(repr=False)

    _LOSSES: ClassVar = ("value_at_risk", "expected_shortfall")

    @property
    def _HEADINGS(self) -> dict[str, str]:  # type: ignore[override]
        return {
            "value_at_risk": f"Next VaR({100 * self.p:g}%)",
            "expected_shortfall": f"Next ES({100 * self.p:g}%)",
            "_span": "Record",
            "observed": "VaR passed",
            "expected": "Expected",
            "note": "Note",
        }

    @property
    def _span(self) -> str:
        return _span(self.record.index)

    @property
    def _in_fractions(self) -> bool:
        return in_fractions(self.record["loss"])

    def quantile(self, p: float) -> float:
        """Return the same forecast's value at risk at another p, of at most 0.1."""
        _check_in_tail(p)
        law = self._model.laws[max(self._model.laws)]
        return float(self._model.mean[-1] + self.volatility * law(p)[0])


@overload
def next_forecast(
    returns: Values, p: float = ..., *, tail: Tail = ..., window: int | None = ...
) -> NextForecast: ...
@overload
def next_forecast(
    returns: Values, p: Sequence[float], *, tail: Tail = ..., window: int | None = ...
) -> pd.Series: ...
def next_forecast(
    returns: Values,
    p: float | Sequence[float] = 0.01,
    *,
    tail: Tail = "lower",
    window: int | None = None,
) -> NextForecast | pd.Series:
    """Forecast the value at risk and expected shortfall of the period after the last return.

    The method is the ``"Conditional EVT"`` of `rolling_forecasts`, freshly fitted. Its record
    comes from replaying up to 5,000 earlier periods, with a refit after each twentieth of a window.

    Parameters
    ----------
    returns
        One series of at least 200 returns: daily, weekly or monthly.
    p
        The small probability, at most 0.1. A list gives a Series of forecasts, from one replay.
    tail
        ``"lower"`` for a long position, ``"upper"`` for a short one.
    window
        The number of returns in each fit. By default 1,000, or half of a sample under 2,000.

    Warns
    -----
    ConvergenceWarning
        If the latest fit failed. The stand-ins are those of `rolling_forecasts`.

    References
    ----------
    McNeil and Frey (2000), *Journal of Empirical Finance* 7, 271-300.

    Examples
    --------
    >>> import evtlib as evt
    >>> returns = evt.log_returns(evt.load_prices("sp500")).loc["2001":"2008-10-14"]
    >>> forecast = evt.next_forecast(returns, 0.01)
    >>> f"{forecast.value_at_risk:.0%}", forecast.observed, forecast.expected
    ('13%', 25, 9.6)
    """
    check_choice("tail", tail, ("lower", "upper"))
    probabilities = _probabilities(p)
    losses = tail_values(as_returns(returns), tail)
    window = _choose_window(len(losses), window)
    # A whole number of refits, so that the last falls on the period to come.
    refit_every = min(window // 20, len(losses) - window)
    n = min(len(losses) - window, max(LONGEST_RECORD, refit_every)) // refit_every * refit_every
    losses = losses.iloc[-window - n :]
    # The coming loss is unknown, and its forecast does not use it.
    values = np.append(losses, math.nan)
    _check_history(losses, window, to_come=1)

    refits: list[Refit] = []
    with progress_line(shown=False) as track:
        model = conditional_evt(values, window, refit_every, track, refits)[1]
    note = " ".join(
        f"The latest {'GPD' if 'EVT' in refit.model else 'GARCH'} fit failed, so this uses "
        f"{refit.used}."
        for refit in refits
        if refit.day == len(losses) and not refit.converged
    )
    if note:
        warn(f"{note} {_CAUSES}", ConvergenceWarning)

    def forecast(p: float) -> NextForecast:
        var, shortfall = model.risk(p)
        record = pd.DataFrame(
            {
                "loss": losses.iloc[window:],
                "value_at_risk": var[:-1],
                "expected_shortfall": shortfall[:-1],
            }
        )
        test = kupiec_test(record["loss"] > record["value_at_risk"], p)
        return NextForecast(
            p=p,
            tail=tail,
            window=window,
            value_at_risk=float(var[-1]),
            expected_shortfall=float(shortfall[-1]),
            volatility=float(model.scale[-1]),
            observed=test.observed,
            expected=test.expected,
            p_value=test.p_value,
            note=note,
            record=record,
            _model=model,
        )

    results = [forecast(each) for each in probabilities]
    return pd.Series(results, pd.Index(probabilities, name="p")) if np.ndim(p) else results[0]


def _choose_window(n: int, window: int | None) -> int:
    if window is not None:
        window = check_count("window", window, FEWEST_RETURNS)
        if n < window + 2:
            raise InsufficientDataError(
                f"A window of {window:,} leaves too few of the {n:,} returns to check the "
                "forecast on. Use a longer sample, or leave the window out."
            )
        return window
    if n < 2 * FEWEST_RETURNS:
        raise InsufficientDataError(
            f"A forecast needs at least {2 * FEWEST_RETURNS} returns, half to fit on and half to "
            f"check it on, and there are {n}. Use a longer sample."
        )
    return min(USUAL_WINDOW, n // 2)


def _span(index: pd.Index) -> str:
    return " to ".join(
        f"{end.day} {end:%b %Y}" if isinstance(end, pd.Timestamp) else str(end)
        for end in index[[0, -1]]
    )


def _probabilities(p: Any) -> list[float]:
    probabilities = list(p) if np.ndim(p) == 1 and len(p) else [p]
    for each in probabilities:
        _check_in_tail(each)
    return probabilities


def _check_in_tail(p: float) -> None:
    check_probability("p", p)
    if p > TAIL_SHARE:
        meant = 1 - p if p >= 1 - TAIL_SHARE else 0.01
        raise InputError(
            f"p is the small probability, and at most {TAIL_SHARE}, where the fitted tails "
            f"begin, not {p}. For the {100 * (1 - meant):g}% value at risk, give {meant:.6g}."
        )


def _check_history(losses: pd.Series, window: int, *, to_come: int = 0) -> None:
    if len(losses) <= window:
        raise InsufficientDataError(
            f"A window of {window:,} leaves none of the {len(losses):,} returns to forecast. Use a "
            f"longer sample, or a shorter window of at least {FEWEST_RETURNS}."
        )
    # The GARCH fit loses the window's first return, so one move there does not help.
    recent = losses.iloc[: len(losses) - 1 + to_come].rolling(window - 1)
    if (flat := recent.max() == recent.min()).any():
        raise InsufficientDataError(
            f"The returns are constant for a whole window, up to {flat.idxmax()}, so nothing can "
            "be fitted there. Cut the stale prices out of the sample."
        )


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
    laws: dict[int, Law]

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
    recent = pd.Series(losses).rolling(window)
    mean, sd = (each.to_numpy()[window - 1 : -1] for each in (recent.mean(), recent.std()))
    changes, tail = {}, np.array([-math.inf])
    for t in days:
        # On most days no large loss enters or leaves the window, and yesterday's fit stands.
        if max(losses[t - 1], losses[t - 1 - window]) >= tail[0]:
            before, past = tail, losses[t - window : t]
            tail = np.sort(past)[-int(TAIL_SHARE * window) - 2 :]
            if not np.array_equal(tail, before):
                changes[t] = past
    plain = partial(Model, np.zeros(len(days)), np.ones(len(days)))
    return {
        "Normal": Model(mean, sd, {window: normal_law}),
        "Historical": plain({t: partial(empirical_law, past) for t, past in changes.items()}),
        "Unconditional EVT": plain(_fit_tails(changes, "Unconditional EVT", track, refits)),
    }


def garch_model(
    losses: np.ndarray,
    window: int,
    refit_every: int,
    track: Track,
    refits: list[Refit],
    *,
    student: bool,
) -> tuple[Model, dict[int, np.ndarray]]:
    """Follow the volatility. Also return the window's residuals on each day of a refit."""
    name = "GARCH-t" if student else "GARCH-normal"
    means, scales, residuals = [], [], {}
    laws: dict[int, Law] = {}
    has_fit = False
    for t in track(name, range(window, len(losses), refit_every)):
        past = losses[t - window : t]
        found, _, converged = search_garch(past, student=student)
        if converged:
            garch, start, used, has_fit = found, t - window, "new fit", True
        elif has_fit:
            used = "the last good fit"
        else:
            variance = past.var(ddof=1)
            garch = Garch(past.mean(), 0, variance, 0, 0, math.inf, variance)
            start, used = t - window, "a normal with constant variance"
        refits.append(Refit(t, name, converged, used))

        # The filter runs from the start of its own fit up to the next refit.
        mean, scale = garch.filter(losses[start : t + refit_every])
        today = t - start - 1
        means.append(mean[today:])
        scales.append(scale[today:])
        laws[t] = partial(student_law, garch.nu)
        residuals[t] = ((losses[start + 1 : t] - mean[:today]) / scale[:today])[1 - window :]
    return Model(np.concatenate(means), np.concatenate(scales), laws), residuals


def conditional_evt(
    losses: np.ndarray, window: int, refit_every: int, track: Track, refits: list[Refit]
) -> tuple[Model, Model]:
    """Return GARCH-normal, and the same filter with a GPD for the tail of its residuals."""
    normal, residuals = garch_model(losses, window, refit_every, track, refits, student=False)
    laws = _fit_tails(residuals, "Conditional EVT", track, refits)
    return normal, Model(normal.mean, normal.scale, laws)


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


def gpd_law(u: float, sigma: float, xi: float, share: float, p: float) -> tuple[float, float]:
    """A GPD for the given share of the values, those above u."""
    z = u + sigma * scipy.special.boxcox(share / p, xi)  # [(share / p)^xi - 1] / xi
    return z, (z + sigma - xi * u) / (1 - xi)


def _fit_tails(
    samples: dict[int, np.ndarray], model: str, track: Track, refits: list[Refit]
) -> dict[int, Law]:
    """Fit a GPD to the largest tenth of each day's sample, or fall back on the sample itself."""
    days, laws = list(samples), {}
    n = len(samples[days[0]])
    k = math.ceil(TAIL_SHARE * n)
    for first in track(model, range(0, len(days), _BATCH)):
        batch = days[first : first + _BATCH]
        tails = np.array([np.sort(samples[t])[-k - 1 :] for t in batch])
        shapes, scales = fit_peak_rows(tails - tails[:, :1])
        for t, u, sigma, xi in zip(batch, tails[:, 0], scales, shapes, strict=True):
            usable = bool(u >= 0 and xi < 1)
            used = "new fit" if usable else "the window's own tail"
            refits.append(Refit(t, model, usable, used))
            fitted: Law = partial(gpd_law, u, sigma, xi, k / n)
            laws[t] = fitted if usable else partial(empirical_law, samples[t])
    return laws
