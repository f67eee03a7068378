"""Rolling one-day forecasts of value at risk and expected shortfall."""

import warnings
from dataclasses import dataclass, field

import pandas as pd

from .._errors import ConvergenceWarning, InputError, InsufficientDataError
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
from .garch import FEWEST_RETURNS
from .models import TAIL_SHARE, Model, Refit, garch_models, unconditional_models
from .progress import progress_line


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
    _models: dict[str, Model] = field(repr=False)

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
