"""Tests of one tail index against a number, and of two against each other."""

import math
from dataclasses import dataclass

import scipy

from .._errors import InputError
from .._results import Result
from .._samples import check_positive
from .risk import HillFit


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
