"""Tests of the days on which a loss passed its value at risk: how many, and how bunched."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import scipy

from .._errors import InputError, InsufficientDataError
from .._results import Result
from .._samples import Values, check_count, check_probability, sole_column

ZONES = ("green", "yellow", "red")


@dataclass(frozen=True)
class ExceedanceTest(Result):
    """A likelihood-ratio test of a record of exceedances.

    Attributes
    ----------
    statistic, p_value
        The likelihood-ratio statistic and its chi-squared p-value, which is rough when only a
        few exceedances are expected.
    observed, expected, n
        The exceedances seen and promised, and the number of days.
    method
        The name of the test.
    """

    statistic: float
    p_value: float
    observed: int
    expected: float
    n: int
    method: str


def kupiec_test(exceeded: Values, p: float) -> ExceedanceTest:
    r"""Test whether a value at risk was exceeded as often as it promised.

    With :math:`x` exceedances in :math:`n` independent days, the statistic
    :math:`2 x \log(x / np) + 2 (n - x) \log((n - x) / (n - np))` is close to chi-squared with one
    degree of freedom. Too few exceedances fail the test, as too many do.

    Parameters
    ----------
    exceeded
        True on each day that the loss was larger than the value at risk.
    p
        The promised probability of an exceedance, such as 0.01.

    References
    ----------
    Kupiec (1995), *Journal of Derivatives* 3(2), 73-84.

    Examples
    --------
    >>> test = kupiec_test([True] * 8 + [False] * 242, 0.01)
    >>> test.observed, test.expected, round(test.p_value, 3)
    (8, 2.5, 0.005)
    """
    hits = _as_hits(exceeded, p)
    return _result(_count_statistic(hits, p), 1, hits, p, "Kupiec")


def christoffersen_test(exceeded: Values, p: float, *, coverage: bool = True) -> ExceedanceTest:
    r"""Test whether exceedances came at the promised rate, and independently of the day before.

    Let :math:`n_{ij}` count the days in state :math:`j` (1 for an exceedance) that follow a day
    in state :math:`i`, and let :math:`e_{ij}` be the count to expect if yesterday did not matter.
    The independence statistic :math:`2 \sum n_{ij} \log(n_{ij} / e_{ij})` has one degree of
    freedom. Adding Kupiec's statistic gives the test of conditional coverage, with two.

    Parameters
    ----------
    exceeded
        True on each day that the loss was larger than the value at risk, in order of time.
    p
        The promised probability of an exceedance.
    coverage
        False tests independence alone, whatever the rate.

    References
    ----------
    Christoffersen (1998), *International Economic Review* 39, 841-862.

    Examples
    --------
    Five exceedances in 500 days is the right number, but these came in one week.

    >>> exceeded = [False] * 300 + [True] * 5 + [False] * 195
    >>> round(kupiec_test(exceeded, 0.01).p_value, 3)
    1.0
    >>> christoffersen_test(exceeded, 0.01).p_value < 0.001
    True
    """
    hits = _as_hits(exceeded, p)
    counts = np.bincount(2 * hits[:-1] + hits[1:], minlength=4).reshape(2, 2)
    if_independent = np.outer(counts.sum(axis=1), counts.sum(axis=0)) / counts.sum()
    statistic = _likelihood_ratio(counts, if_independent)
    if not coverage:
        return _result(statistic, 1, hits, p, "Christoffersen, independence")
    statistic += _count_statistic(hits, p)
    return _result(statistic, 2, hits, p, "Christoffersen, conditional coverage")


def traffic_light(exceeded: Values, p: float, *, window: int = 250) -> pd.DataFrame:
    """Count the exceedances in each run of ``window`` days, and give the count's Basel zone.

    A count is yellow if a correct model would have at most that many with probability 95% or
    more, and red from 99.99%. For p = 0.01 and 250 days, yellow starts at 5 and red at 10.

    Parameters
    ----------
    exceeded
        True on each day that the loss was larger than the value at risk, in order of time.
    p
        The promised probability of an exceedance.
    window
        The days counted. A shorter record is counted whole.

    Returns
    -------
    pandas.DataFrame
        ``count`` and ``zone`` (``"green"``, ``"yellow"`` or ``"red"``), by each run's last day.

    References
    ----------
    Basel Committee on Banking Supervision (1996), *Supervisory framework for the use of
    "backtesting" in conjunction with the internal models approach to market risk capital
    requirements*.

    Examples
    --------
    >>> traffic_light([True] * 5 + [False] * 246, 0.01)
         count    zone
    249      5  yellow
    250      4   green
    """
    window = check_count("window", window)
    exceeded = sole_column(exceeded)
    hits = pd.Series(
        _as_hits(exceeded, p), exceeded.index if isinstance(exceeded, pd.Series) else None
    )
    window = min(window, len(hits))
    counts = hits.rolling(window).sum().iloc[window - 1 :].astype(int)
    # At a very small p even a clean record is above 95%, and it cannot count against a model.
    at_most = np.where(counts > 0, scipy.special.bdtr(counts.to_numpy(), window, p), 0)
    zones = np.array(ZONES)[np.digitize(at_most, [0.95, 0.9999])]
    return pd.DataFrame({"count": counts, "zone": zones})


def _as_hits(exceeded: Values, p: float) -> np.ndarray:
    check_probability("p", p)
    hits = np.asarray(sole_column(exceeded))
    if hits.ndim != 1 or pd.isna(hits).any() or not np.isin(hits, (0, 1)).all():
        raise InputError(
            "exceeded must be one series of True and False, with none missing. "
            "Compare first, as in losses > value_at_risk."
        )
    if len(hits) < 2:
        raise InsufficientDataError("A backtest needs at least two days. Use a longer sample.")
    return hits.astype(int)


def _count_statistic(hits: np.ndarray, p: float) -> float:
    return _likelihood_ratio(np.bincount(hits, minlength=2), len(hits) * np.array([1 - p, p]))


def _likelihood_ratio(observed: np.ndarray, expected: np.ndarray) -> float:
    # Rounding can leave a perfect match just below zero.
    return max(0.0, 2 * float(scipy.special.rel_entr(observed, expected).sum()))


def _result(
    statistic: float, degrees: int, hits: np.ndarray, p: float, method: str
) -> ExceedanceTest:
    p_value = float(scipy.special.chdtrc(degrees, statistic))
    return ExceedanceTest(statistic, p_value, int(hits.sum()), len(hits) * p, len(hits), method)
