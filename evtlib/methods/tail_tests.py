"""Tests of a tail index: against a number, against another, and across a panel (chapter 5)."""

import math
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from itertools import combinations
from typing import ClassVar, Literal

import numpy as np
import pandas as pd
import scipy

from .._errors import InputError, InsufficientDataError
from .._results import Result
from .._samples import Seed, Tail, check_choice, check_positive, in_time_order, tail_values
from .hill import HillFit, fit_hill
from .intervals.blocks import TEST_BLOCKS
from .intervals.resampling import block_counts


@dataclass(frozen=True)
class MomentTest(Result):
    """Whether a moment is finite, as `moment_test` returns it.

    Attributes
    ----------
    order, alpha, z
        The moment tested, the tail index, and their difference in standard errors.
    p_value
        For the null hypothesis alpha <= order. A small value is evidence of a finite moment.
    p_value_below
        For the null hypothesis alpha >= order. A small value is evidence of an infinite one.
    verdict
        ``"finite"``, ``"infinite"`` or ``"undecided"``, by these one-sided tests at 5%.
    """

    order: float
    alpha: float
    z: float
    p_value: float
    p_value_below: float
    verdict: str

    _HEADINGS: ClassVar = {
        "order": "Order",
        "alpha": "Tail index α",
        "z": "z",
        "verdict": "Verdict on the moment",
    }


@dataclass(frozen=True)
class EqualTailsTest(Result):
    """Whether two tail indices are equal, as `equal_tails_test` returns it.

    Attributes
    ----------
    alpha_first, alpha_second
        The two tail indices.
    z, p_value
        The statistic, negative if the first tail is the heavier, and its two-sided p-value.
    """

    alpha_first: float
    alpha_second: float
    z: float
    p_value: float

    _HEADINGS: ClassVar = {
        "alpha_first": "First tail's α",
        "alpha_second": "Second tail's α",
        "z": "z",
        "p_value": "p-value",
    }


def moment_test(fit: HillFit, order: float) -> MomentTest:
    r"""Test whether the tail has a finite moment of this order.

    The moment is finite when :math:`\alpha` is above the order :math:`a_0`: 2 for the variance and
    4 for the kurtosis. For independent returns
    :math:`z = (\alpha - a_0)/(\alpha/\sqrt{k})` is standard normal at :math:`\alpha = a_0`. To
    allow for dependence, see whether ``fit.interval("alpha")`` holds the order. Either way, Hill's
    alpha is usually too small at a practical k, so a verdict of ``"infinite"`` is weak evidence.

    References
    ----------
    Loretan, M. and Phillips, P. C. B. (1994). Testing the covariance stationarity of heavy-tailed
    time series. *Journal of Empirical Finance* 1, 211-248.

    Examples
    --------
    >>> import evtlib as evt
    >>> dow = evt.log_returns(evt.load_prices("dow"), calendar="weekdays")["dow"]["1985":"2000"]
    >>> hill = evt.fit_hill(dow, k=121)
    >>> evt.moment_test(hill, 2).verdict, evt.moment_test(hill, 4).verdict
    ('finite', 'infinite')
    """
    _check_fit(fit)
    check_positive("order", order, "Use 2 for the variance, or 4 for the kurtosis.")
    z = (fit.alpha - order) / fit.alpha_se
    above, below = float(scipy.special.ndtr(-z)), float(scipy.special.ndtr(z))
    verdict = "finite" if above < 0.05 else "infinite" if below < 0.05 else "undecided"
    return MomentTest(order, fit.alpha, z, above, below, verdict)


def equal_tails_test(first: HillFit, second: HillFit) -> EqualTailsTest:
    r"""Test whether two tails have the same index, by Loretan and Phillips' statistic.

    .. math:: z = \frac{\alpha_1 - \alpha_2}{\sqrt{\alpha_1^2/k_1 + \alpha_2^2/k_2}}

    is standard normal if the days, and the two samples, are independent. `compare_tails` has a
    test that needs neither assumption.

    References
    ----------
    Loretan, M. and Phillips, P. C. B. (1994). Testing the covariance stationarity of heavy-tailed
    time series. *Journal of Empirical Finance* 1, 211-248.

    Examples
    --------
    >>> import evtlib as evt
    >>> dow = evt.log_returns(evt.load_prices("dow"), calendar="weekdays")["dow"]["1985":"2000"]
    >>> losses, gains = evt.fit_hill(dow, "lower", k=121), evt.fit_hill(dow, "upper", k=155)
    >>> print(f"{evt.equal_tails_test(losses, gains).z:.2f}")
    -1.66
    """
    _check_fit(first)
    _check_fit(second)
    z = (first.alpha - second.alpha) / math.hypot(first.alpha_se, second.alpha_se)
    return EqualTailsTest(first.alpha, second.alpha, z, 2 * float(scipy.special.ndtr(-abs(z))))


def _check_fit(fit: object) -> None:
    if not isinstance(fit, HillFit):
        raise InputError(
            f"This test takes a fit, not a {type(fit).__name__}. Pass evtlib.fit_hill(returns)."
        )


_RESAMPLES = 500
_CHUNK = 200_000  # values held at once


def compare_tails(
    returns: pd.DataFrame,
    tail: Tail = "lower",
    *,
    k: int | Mapping[Hashable, int] | pd.Series | None = None,
    method: Literal["joint", "iid"] = "joint",
    rng: Seed = 0,
) -> pd.DataFrame:
    r"""Test every pair of columns for equal tail indices.

    ``method="iid"`` is `equal_tails_test`, which takes days and markets as independent.
    ``"joint"`` cuts the calendar into 8 blocks and resamples whole blocks, the same ones for
    every market, so that shared crashes and volatility clusters stay together. Then

    .. math:: z = \log(\alpha_1/\alpha_2) \,/\, \mathrm{se},

    with the standard error from the resamples, is compared with Student's t on 7 degrees of
    freedom. Where one of a pair spans only part of the calendar, the blocks are shorter, so that
    it still has about 8.

    Parameters
    ----------
    returns
        A column a market, dated or in order of time. A missing value on a date means that the
        market was closed. To compare one market's two tails, give its returns and their negatives.
    tail
        ``"lower"`` for losses, ``"upper"`` for gains, ``"both"`` for their size.
    k
        The number of tail points: one for all, or one for each column by name. By default
        `choose_k` chooses each.
    method
        ``"joint"`` or ``"iid"``.
    rng
        A seed or a generator.

    Returns
    -------
    pandas.DataFrame
        A row a pair, with columns ``first``, ``second``, ``alpha_first``, ``alpha_second``, ``z``
        (negative if the first tail is the heavier), ``p_value`` (two-sided) and ``holm_p_value``,
        which allows for the number of pairs tested.

    References
    ----------
    Carlstein, E. (1986). The use of subseries values for estimating the variance of a general
    statistic from a stationary sequence. *Annals of Statistics* 14, 1171-1179.

    Holm, S. (1979). A simple sequentially rejective multiple test procedure. *Scandinavian Journal
    of Statistics* 6, 65-70.

    Examples
    --------
    >>> import evtlib as evt
    >>> returns = evt.log_returns(evt.load_prices("ftse", "dax", "cac"))
    >>> pairs = evt.compare_tails(returns, k=60)
    >>> len(pairs), bool((pairs["holm_p_value"] < 0.01).any())
    (3, False)
    """
    check_choice("method", method, ("joint", "iid"))
    fits = _fit_columns(returns, tail, k, rng)
    pairs = list(combinations(range(len(fits)), 2))
    first, second = np.transpose(pairs)
    alpha = np.array([fit.alpha for fit in fits])
    if method == "iid":
        tests = [equal_tails_test(fits[i], fits[j]) for i, j in pairs]
        z, p_value = np.transpose([(test.z, test.p_value) for test in tests])
    else:
        error = _joint_errors(returns, fits, np.random.default_rng(rng))[first, second]
        # Two copies of one series differ by rounding alone, and so do their resamples.
        z = np.log(alpha[first] / alpha[second]).round(12) / np.maximum(error, 1e-6)
        p_value = 2 * scipy.special.stdtr(TEST_BLOCKS - 1, -np.abs(z))
    return pd.DataFrame(
        {
            "first": returns.columns[first].to_list(),
            "second": returns.columns[second].to_list(),
            "alpha_first": alpha[first],
            "alpha_second": alpha[second],
            "z": z,
            "p_value": p_value,
            "holm_p_value": _holm(p_value),
        }
    )


def _holm(p_values: np.ndarray) -> np.ndarray:
    # One test needs no correction, and statsmodels is slow to import and to call.
    if len(p_values) == 1:
        return p_values
    from statsmodels.stats.multitest import multipletests

    return multipletests(p_values, method="holm")[1]


def _fit_columns(
    returns: pd.DataFrame, tail: Tail, k: int | Mapping[Hashable, int] | pd.Series | None, rng: Seed
) -> list[HillFit]:
    if not isinstance(returns, pd.DataFrame | pd.Series):
        raise InputError("The returns must be a DataFrame, with a column for each market.")
    if returns.ndim < 2 or returns.shape[1] < 2:
        raise InsufficientDataError("Comparing tails needs at least two series. Add another.")
    if returns.columns.has_duplicates:
        repeated = returns.columns[returns.columns.duplicated()][0]
        raise InputError(f"Two columns are named {repeated!r}. Give each its own name.")
    counts = dict(k) if isinstance(k, Mapping | pd.Series) else dict.fromkeys(returns.columns, k)
    fits = []
    for name, column in returns.items():
        if name not in counts:
            raise InputError(f"k has no entry for {name!r}. Give one for every column.")
        try:
            fits.append(fit_hill(column, tail, k=counts[name], rng=rng))
        except InputError as error:
            raise type(error)(f"{name}: {error}") from None
    return fits


def _joint_errors(
    returns: pd.DataFrame, fits: list[HillFit], rng: np.random.Generator
) -> np.ndarray:
    """Return the standard error of log(alpha_i / alpha_j), as a matrix."""
    returns = in_time_order(returns)
    columns = [
        tail_values(column.astype(float), fit.tail).to_numpy()
        for (_, column), fit in zip(returns.items(), fits, strict=True)
    ]
    spans = np.array([np.ptp(np.flatnonzero(~np.isnan(values))) + 1 for values in columns])
    # Halving the blocks' length as needed lets most pairs share one set of resamples.
    blocks = TEST_BLOCKS * 2 ** np.log2(len(returns) / spans).round().astype(int)
    blocks_of_pair = np.maximum.outer(blocks, blocks)
    errors = np.zeros(blocks_of_pair.shape)
    for count in np.unique(blocks):
        draws = block_counts(count, _RESAMPLES, rng)
        relative = [
            _resampled_xi(values, fit.k, draws) / fit.xi
            for values, fit in zip(columns, fits, strict=True)
        ]
        covariance = np.cov(relative) * TEST_BLOCKS / (TEST_BLOCKS - 1)
        variance = np.add.outer(covariance.diagonal(), covariance.diagonal()) - 2 * covariance
        errors = np.where(blocks_of_pair == count, np.sqrt(np.maximum(variance, 0)), errors)
    return errors


def _resampled_xi(values: np.ndarray, k: int, draws: np.ndarray) -> np.ndarray:
    """Return Hill's xi for each row of ``draws``, which says how often each block was drawn."""
    # A resample only repeats or omits days, so one sort serves all. Its k largest values are
    # as good as certain to be among the sample's 10 k largest.
    days = np.flatnonzero(values > 0)
    days = days[np.argsort(-values[days])][: 10 * k]
    logs = np.log(values[days])
    block_of_day = days * draws.shape[1] // len(values)
    estimates = []
    for chunk in np.array_split(draws, min(math.ceil(len(draws) * len(days) / _CHUNK), len(draws))):
        above = np.cumsum(chunk[:, block_of_day], axis=1)[:, :-1]
        # Each gap between neighbours counts once for every tail point above it.
        estimates.append(np.where(above <= k, above, 0) @ -np.diff(logs) / k)
    return np.concatenate(estimates)
