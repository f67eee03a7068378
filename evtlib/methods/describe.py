"""Describing returns: moments, normality, the worst days and serial dependence (chapter 1)."""

import math
from collections.abc import Hashable, Iterator

import numpy as np
import pandas as pd
import scipy

from .._errors import InputError, InsufficientDataError
from .._samples import (
    Tail,
    Values,
    as_returns,
    as_sample,
    check_choice,
    check_count,
    check_probability,
    tail_values,
)


def summary_statistics(returns: Values | pd.DataFrame) -> pd.DataFrame:
    r"""Describe each series of returns, and test whether it is normal.

    With :math:`m_j` the mean of :math:`(r - \bar r)^j`, skewness is :math:`S = m_3 / m_2^{3/2}`
    and kurtosis is :math:`K = m_4 / m_2^2`, which is 3 for a normal: it is not the excess. The
    Jarque-Bera statistic is :math:`n (S^2 + (K - 3)^2 / 4) / 6`. The Kolmogorov-Smirnov distance
    is from a normal with the sample's own mean and variance, so its p-value is Lilliefors'.
    Both tests assume independent days.

    Parameters
    ----------
    returns
        One series, or a DataFrame with a column a series.

    Returns
    -------
    pandas.DataFrame
        A row a series, with ``n``; ``mean``, ``sd``, ``min``, ``q1``, ``median``, ``q3``, ``max``
        and ``iqr`` in the returns' units; ``skewness``, ``kurtosis``, ``jarque_bera``,
        ``jarque_bera_p``, ``ks`` and ``ks_p``.

    References
    ----------
    Jarque and Bera (1987), *International Statistical Review* 55, 163-172.
    Lilliefors (1967), *Journal of the American Statistical Association* 62, 399-402.

    Examples
    --------
    >>> import evtlib as evt
    >>> returns = evt.log_returns(evt.load_prices("dow"), calendar="weekdays").loc["1985":"2000"]
    >>> evt.summary_statistics(returns)[["n", "skewness", "kurtosis"]].round(1)
            n  skewness  kurtosis
    dow  4174      -3.7      92.3
    """
    rows = {name: _statistics(series.to_numpy()) for name, series in each_series(returns)}
    return pd.DataFrame(list(rows.values()), index=list(rows))


def tail_statistics(returns: Values | pd.DataFrame, *, share: float = 0.1) -> pd.DataFrame:
    """Describe each series, then its largest returns alone, then its smallest.

    Parameters
    ----------
    returns
        One series, or a DataFrame with a column a series.
    share
        The share of the sample in each tail, at most a half. The count is rounded down.

    Returns
    -------
    pandas.DataFrame
        The columns of `summary_statistics`, indexed by the series and by ``"all"``, ``"upper"``
        or ``"lower"``. Returns keep their sign.

    References
    ----------
    Cotter (2005), UCD Geary Institute working paper 2005/15, Table 1.

    Examples
    --------
    >>> import evtlib as evt
    >>> returns = evt.log_returns(evt.load_prices("dow"), calendar="weekdays").loc["1985":"2000"]
    >>> evt.tail_statistics(returns).loc["dow", "mean"].round(4).to_dict()
    {'all': 0.0005, 'upper': 0.0176, 'lower': -0.018}
    """
    _check_share(share)
    rows = {}
    for name, series in each_series(returns):
        ordered = np.sort(series.to_numpy())
        count = math.floor(round(share * len(ordered), 6))
        rows[name, "all"] = _statistics(ordered)
        for part, values in (("upper", ordered[::-1][:count]), ("lower", ordered[:count])):
            tail = as_sample(values, what=f"returns in the {part} {100 * share:g}% of {name!r}")
            rows[name, part] = _statistics(tail.to_numpy())
    index = pd.MultiIndex.from_tuples(list(rows), names=["series", "part"])
    return pd.DataFrame(list(rows.values()), index=index)


def worst_days(returns: Values, *, share: float = 0.01, tail: Tail = "lower") -> pd.DataFrame:
    r"""List the most extreme days, worst first, and how rare a normal says that each is.

    Parameters
    ----------
    returns
        One series. Its index, usually dates, labels the result.
    share
        The share of the sample to list, at most a half. The count is rounded up.
    tail
        ``"lower"`` for the largest falls, or ``"upper"`` for the largest rises.

    Returns
    -------
    pandas.DataFrame
        ``return``; ``z``, its distance :math:`(r - \bar r) / s` from the mean in standard
        deviations; and ``log10_normal_p``, the normal's chance of a day at least as extreme in
        that tail. It is a base-10 logarithm, as the chance itself can be too small for a float.

    References
    ----------
    Cotter (2004), *Applied Financial Economics* 14, 707-716, Table 2.

    Examples
    --------
    >>> import evtlib as evt
    >>> returns = evt.log_returns(evt.load_prices("dow"))["dow"].loc["1985":"2000"]
    >>> evt.worst_days(returns).index[0]
    Timestamp('1987-10-19 00:00:00')
    """
    _check_share(share)
    check_choice("tail", tail, ("lower", "upper"))
    series = as_returns(returns)
    z = (series - series.mean()) / series.std()
    extremeness = tail_values(z, tail).to_numpy()
    days = pd.DataFrame({"return": series, "z": z})
    days["log10_normal_p"] = scipy.special.log_ndtr(-extremeness) / np.log(10)
    count = max(1, math.ceil(round(share * len(series), 6)))
    return days.iloc[np.argsort(-extremeness, kind="stable")[:count]]


def each_series(
    returns: Values | pd.DataFrame, *, minimum: int = 10
) -> Iterator[tuple[Hashable, pd.Series]]:
    """Yield the name and checked returns of one series, or of each column of a DataFrame."""
    if not isinstance(returns, pd.DataFrame):
        series = as_returns(returns, minimum=minimum)
        yield "returns" if series.name is None else series.name, series
        return
    if returns.shape[1] == 0 or not returns.columns.is_unique:
        raise InputError("The DataFrame needs at least one column, each with a name of its own.")
    for name, column in returns.items():
        yield name, as_returns(column, minimum=minimum, what=f"returns of {name!r}")


def _check_share(share: float) -> None:
    check_probability("share", share)
    if share > 0.5:
        raise InputError(f"A tail is at most half of the sample, not {share:g}. Try share=0.1.")


def _statistics(values: np.ndarray) -> dict[str, float]:
    from statsmodels.stats.diagnostic import lilliefors
    from statsmodels.stats.stattools import jarque_bera

    q1, median, q3 = np.quantile(values, [0.25, 0.5, 0.75])
    statistic, p, skewness, kurtosis = jarque_bera(values)
    # The tabulated p-values stop at 0.001. Dallal and Wilkinson's approximation goes on.
    ks, ks_p = lilliefors(values, pvalmethod="approx")
    return {
        "n": len(values),
        "mean": values.mean(),
        "sd": values.std(ddof=1),
        "min": values.min(),
        "q1": q1,
        "median": median,
        "q3": q3,
        "max": values.max(),
        "iqr": q3 - q1,
        "skewness": skewness,
        "kurtosis": kurtosis,
        "jarque_bera": statistic,
        "jarque_bera_p": p,
        "ks": ks,
        "ks_p": ks_p,
    }


def serial_tests(values: Values, *, lags: int = 12) -> pd.DataFrame:
    r"""Test for serial correlation in a series and in the size of its moves.

    The Ljung-Box statistic is :math:`Q = n (n + 2) \sum_j \rho_j^2 / (n - j)`, where
    :math:`\rho_j` is the autocorrelation at lag :math:`j`. It is applied to the values and to
    their squared distances from the mean. The ARCH-LM statistic is the number of observations
    times :math:`R^2` in a regression of those squares on their own lags. For independent values
    each is close to chi-squared with ``lags`` degrees of freedom.

    Parameters
    ----------
    values
        Returns, residuals or maxima, in order of time.
    lags
        How far back to look.

    Returns
    -------
    pandas.DataFrame
        ``statistic`` and ``p``, in the rows ``"ljung_box"``, ``"ljung_box_squares"`` and
        ``"arch_lm"``.

    References
    ----------
    Ljung and Box (1978), *Biometrika* 65, 297-303. Engle (1982), *Econometrica* 50, 987-1007.

    Examples
    --------
    >>> import evtlib as evt
    >>> returns = evt.log_returns(evt.load_prices("sp500")).loc["2001":"2020"]
    >>> bool(evt.serial_tests(returns).loc["arch_lm", "p"] < 0.001)
    True
    """
    from statsmodels.stats.diagnostic import acorr_ljungbox

    lags = check_count("lags", lags)
    # The regression needs more rows than it has coefficients.
    sample = as_sample(values, minimum=2 * lags + 4, what=f"values for {lags} lags").to_numpy()
    z = (sample - sample.mean()) / sample.std()
    if np.ptp(z[lags:] ** 2) < 1e-9:
        raise InsufficientDataError(
            "Every move has the same size, so there is no volatility to test. "
            "Check that this is the right column."
        )
    rows = {
        "ljung_box": tuple(acorr_ljungbox(z, lags=[lags]).iloc[0]),
        "ljung_box_squares": tuple(acorr_ljungbox(z**2, lags=[lags]).iloc[0]),
        "arch_lm": _arch_lm(z**2, lags),
    }
    return pd.DataFrame.from_dict(rows, orient="index", columns=["statistic", "p"])


def _arch_lm(squares: np.ndarray, lags: int) -> tuple[float, float]:
    # statsmodels' het_arch is changing its return type, and warns of that on every call.
    from statsmodels.regression.linear_model import OLS
    from statsmodels.tsa.tsatools import lagmat

    past = lagmat(squares, lags, trim="both")
    regression = OLS(squares[lags:], np.column_stack([np.ones(len(past)), past])).fit()
    statistic = len(past) * regression.rsquared
    return statistic, scipy.special.chdtrc(lags, statistic)
