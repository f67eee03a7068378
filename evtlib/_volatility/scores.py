"""Score forecasts of value at risk and expected shortfall against what happened."""

import math
import warnings

import numpy as np
import pandas as pd
import scipy

from .._errors import DataWarning, InputError, InsufficientDataError
from .._samples import Seed, check_probability
from .exceedances import ZONES, christoffersen_test, kupiec_test, traffic_light

_FEWEST_EXCEEDANCES = 5
_RESAMPLES = 4999


def backtest(
    losses: pd.Series,
    value_at_risk: pd.DataFrame,
    expected_shortfall: pd.DataFrame,
    p: float,
    *,
    rng: Seed = 0,
) -> pd.DataFrame:
    r"""Score each model's forecasts against what happened.

    Parameters
    ----------
    losses
        What happened on each day, with losses positive.
    value_at_risk, expected_shortfall
        The forecasts for the same days, a column a model: `rolling_forecasts`' or your own.
    p
        The probability at which they were made.
    rng
        The seed of the shortfall test's bootstrap.

    Returns
    -------
    pandas.DataFrame
        A row a model, with these columns.

        ``observed``, ``expected``, ``kupiec_p``
            The exceedances, and `kupiec_test`.
        ``independence_p``, ``christoffersen_p``
            `christoffersen_test` of independence alone, and of conditional coverage.
        ``green``, ``yellow``, ``red``, ``worst_count``
            The share of days in each zone of `traffic_light`, and the largest count.
        ``shortfall_ratio``, ``shortfall_p``
            The mean of loss over expected shortfall on the days of exceedance, which should be
            1, and a one-sided bootstrap t-test that it is no larger. This is McNeil and Frey's
            test, scaled by the shortfall in place of the volatility, which not every model has.
            With fewer than five exceedances, both are missing and there is a warning.
        ``quantile_loss``, ``quantile_loss_p``
            The mean of :math:`(L - \mathrm{VaR})(1\{L > \mathrm{VaR}\} - p)`, which is least for
            the true quantile, and Diebold and Mariano's two-sided test that it equals the best
            model's. That test makes no allowance for picking the best after the event.

    References
    ----------
    McNeil and Frey (2000), *Journal of Empirical Finance* 7, 271-300.
    Diebold and Mariano (1995), *Journal of Business and Economic Statistics* 13, 253-263.

    Examples
    --------
    Standard normal losses, and two forecasts of them:

    >>> losses = pd.Series(np.random.default_rng(0).normal(size=2000))
    >>> var = pd.DataFrame({"right": 2.33, "too low": 1.8}, index=losses.index)
    >>> (backtest(losses, var, var + 0.34, 0.01)["kupiec_p"] < 0.05).to_dict()
    {'right': False, 'too low': True}
    """
    check_probability("p", p)
    _check_forecasts(losses, value_at_risk, expected_shortfall)
    excess = value_at_risk.rsub(losses, axis=0)
    rows = []
    for model in value_at_risk:
        exceeded = excess[model] > 0
        ratios = (losses / expected_shortfall[model])[exceeded].to_numpy()
        rows.append(_exceedance_scores(exceeded, p) | _shortfall_test(ratios, rng))
    scores = pd.DataFrame(rows, index=value_at_risk.columns)

    daily = excess * ((excess > 0) - p)
    best = daily[daily.mean().idxmin()]
    scores["quantile_loss"] = daily.mean()
    scores["quantile_loss_p"] = [_zero_mean_p((daily[model] - best).to_numpy()) for model in daily]
    if untested := list(scores.index[scores["shortfall_p"].isna()]):
        warnings.warn(
            f"At p = {p:g} the shortfall test was left out for {', '.join(map(str, untested))}: it "
            f"needs {_FEWEST_EXCEEDANCES} exceedances of different sizes. Use a larger p or a "
            "longer sample.",
            DataWarning,
            stacklevel=2,
        )
    return scores


def _check_forecasts(losses: pd.Series, var: pd.DataFrame, shortfall: pd.DataFrame) -> None:
    if not (
        isinstance(losses, pd.Series)
        and isinstance(var, pd.DataFrame)
        and isinstance(shortfall, pd.DataFrame)
    ):
        raise InputError(
            "Give the losses as a Series and each forecast as a DataFrame, a column a model. "
            "For one model, use .to_frame(name)."
        )
    if not (losses.index.equals(var.index) and losses.index.equals(shortfall.index)):
        raise InputError("The losses and forecasts must cover the same days. Cut them to match.")
    if var.columns.empty or not (var.columns.is_unique and var.columns.equals(shortfall.columns)):
        raise InputError("Both forecasts need the same columns, one for each model.")
    if not all(np.isfinite(part.to_numpy(dtype=float)).all() for part in (losses, var, shortfall)):
        raise InputError("Some losses or forecasts are missing or infinite. Drop those days.")
    below = (shortfall < var) & ~np.isclose(shortfall, var, rtol=1e-9, atol=0)
    if below.any(axis=None):
        raise InputError(
            "Expected shortfall must be at least the value at risk. Check the order of the "
            "arguments, and that losses are positive numbers."
        )
    if (shortfall <= 0).any(axis=None):
        raise InsufficientDataError(
            "Some forecasts of expected shortfall are gains, so losses cannot be measured against "
            "them. Check that the series carries risk, or use a smaller p."
        )


def _exceedance_scores(exceeded: pd.Series, p: float) -> dict[str, float]:
    kupiec, light = kupiec_test(exceeded, p), traffic_light(exceeded, p)
    return {
        "observed": kupiec.observed,
        "expected": kupiec.expected,
        "kupiec_p": kupiec.p_value,
        "independence_p": christoffersen_test(exceeded, p, coverage=False).p_value,
        "christoffersen_p": christoffersen_test(exceeded, p).p_value,
        **{zone: (light["zone"] == zone).mean() for zone in ZONES},
        "worst_count": light["count"].max(),
    }


def _shortfall_test(ratios: np.ndarray, rng: Seed) -> dict[str, float]:
    if len(np.unique(ratios)) < _FEWEST_EXCEEDANCES:
        return {"shortfall_ratio": math.nan, "shortfall_p": math.nan}
    observed = (ratios.mean() - 1) / ratios.std()
    resamples = np.random.default_rng(rng).choice(ratios - ratios.mean(), (_RESAMPLES, len(ratios)))
    # This compares t statistics without dividing, as a small resample can be constant.
    as_large = resamples.mean(axis=1) >= observed * resamples.std(axis=1)
    return {
        "shortfall_ratio": ratios.mean(),
        "shortfall_p": (1 + as_large.sum()) / (1 + _RESAMPLES),
    }


def _zero_mean_p(differences: np.ndarray) -> float:
    """Test for a mean of zero, with Newey and West's allowance for serial correlation."""
    from statsmodels.stats.sandwich_covariance import S_hac_simple

    variance_of_sum = S_hac_simple(differences - differences.mean()).item()
    if variance_of_sum <= 0:
        return 1.0 if differences.sum() == 0 else 0.0
    return 2 * scipy.special.ndtr(-abs(differences.sum()) / math.sqrt(variance_of_sum))
