"""Tests of whether a series remembers its past."""

import numpy as np
import pandas as pd
import scipy

from .._errors import InsufficientDataError
from .._samples import Values, as_sample, check_count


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
