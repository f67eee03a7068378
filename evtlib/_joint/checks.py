"""Did declustering work? Tests of the maxima, their excesses and the gaps between them."""

import warnings

import numpy as np
import pandas as pd

from .._describe import serial_tests
from .._errors import ConvergenceWarning, InputError, InsufficientDataError
from .._likelihood import fit_gpd
from .._likelihood.model import reduced_variate, standard_level
from .._samples import Array, Seed, check_count
from .panel import ByAsset, Panel, as_panel, by_asset


def independence_checks(maxima: Panel, *, lags: int = 12) -> pd.DataFrame:
    """Test whether each asset's maxima are independent over time, as `fit_joint` assumes.

    Returns
    -------
    pandas.DataFrame
        A row an asset, of p-values from `serial_tests`: Ljung-Box on the first to fourth powers
        of the maxima (``ljung_box_1`` to ``ljung_box_4``), and ``arch_lm``.

    References
    ----------
    Dias (2008), tables 6 and 8.

    Examples
    --------
    >>> import evtlib as evt
    >>> returns = evt.log_returns(evt.load_prices("sp500")).loc["1991":"2020"]
    >>> checks = evt.independence_checks(evt.block_maxima(returns, "month"))
    >>> bool(checks.at["sp500", "ljung_box_1"] < 0.05)  # one bad month follows another
    True
    """
    rows = {}
    for name, column in as_panel(maxima, what="maxima", assets=1).items():
        tests = [serial_tests(column**power, lags=lags)["p"] for power in range(1, 5)]
        rows[name] = {f"ljung_box_{power}": p["ljung_box"] for power, p in enumerate(tests, 1)}
        rows[name]["arch_lm"] = tests[0]["arch_lm"]
    return pd.DataFrame.from_dict(rows, orient="index")


def cluster_checks(
    maxima: pd.DataFrame,
    thresholds: ByAsset,
    *,
    lags: int = 12,
    resamples: int = 199,
    rng: Seed = 0,
) -> pd.DataFrame:
    """Test whether cluster peaks are generalised Pareto, and arrive independently.

    An asset's peaks are its maxima in the clusters where it passes its own threshold. A gap is
    the time from the end of one such cluster to the start of the next.

    Parameters
    ----------
    maxima, thresholds
        The output of `cluster_maxima`, and the thresholds that it was given.
    lags
        The lags of the Ljung-Box tests.
    resamples, rng
        The Kolmogorov-Smirnov tables do not allow for fitted parameters. So its p-value comes
        from this many samples of the fitted GPD, each fitted again.

    Returns
    -------
    pandas.DataFrame
        A row an asset: ``threshold``, the number of ``peaks``, the Kolmogorov-Smirnov statistic
        ``ks`` of their excesses with ``ks_p``, and the Ljung-Box p-values ``excess_p`` and
        ``gap_p``.

    References
    ----------
    Dias (2008), table 7.

    Examples
    --------
    >>> import evtlib as evt
    >>> returns = evt.log_returns(evt.load_prices("sp500")).loc["1991":"2020"]
    >>> maxima = evt.cluster_maxima(returns, [0.015])
    >>> evt.cluster_checks(maxima, [0.015], resamples=19).columns.tolist()
    ['threshold', 'peaks', 'ks', 'ks_p', 'excess_p', 'gap_p']
    """
    lags = check_count("lags", lags)
    resamples = check_count("resamples", resamples, 19)
    generator = np.random.default_rng(rng)
    rows = {}
    for threshold, peaks in cluster_peaks(maxima, thresholds):
        if len(peaks) < (fewest := max(10, 2 * lags + 5)):
            raise InsufficientDataError(
                f"These checks need {fewest} clusters in which {peaks.name!r} passes its "
                f"threshold, and there are {len(peaks)}. Use a longer sample, or fewer lags."
            )
        excesses = peaks.to_numpy() - threshold
        ks, xi = _ks_distance(excesses)
        draws = standard_level(generator.standard_exponential((resamples, len(peaks))), xi)
        further = sum(_ks_distance(draw)[0] >= ks for draw in draws)
        rows[peaks.name] = {
            "threshold": threshold,
            "peaks": len(peaks),
            "ks": ks,
            "ks_p": (further + 1) / (resamples + 1),
            "excess_p": serial_tests(excesses, lags=lags).at["ljung_box", "p"],
            "gap_p": serial_tests(cluster_gaps(peaks), lags=lags).at["ljung_box", "p"],
        }
    return pd.DataFrame.from_dict(rows, orient="index")


def cluster_peaks(maxima: pd.DataFrame, thresholds: ByAsset) -> list[tuple[float, pd.Series]]:
    """Return each asset's threshold, with its maxima above it."""
    if not isinstance(maxima, pd.DataFrame) or not isinstance(maxima.index, pd.IntervalIndex):
        raise InputError("maxima must come from evtlib.cluster_maxima, which dates the clusters.")
    levels = by_asset(thresholds, maxima.columns, "thresholds")
    return [(u, column[column > u]) for u, (_, column) in zip(levels, maxima.items(), strict=True)]


def cluster_gaps(peaks: pd.Series) -> Array:
    """Return the calendar days (rows, if undated) from each cluster's end to the next start."""
    gaps = peaks.index.left[1:] - peaks.index.right[:-1]
    return np.asarray(gaps / pd.Timedelta(days=1) if gaps.dtype.kind == "m" else gaps, dtype=float)


def _ks_distance(excesses: Array) -> tuple[float, float]:
    """Return the largest distance between the excesses and their fitted GPD, and its xi."""
    # A small sample's likelihood may peak at the edge of xi's range. The test stays fair with
    # that fit, because every resample is treated alike.
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        fit = fit_gpd(excesses, tail="upper", threshold=0)
    cdf = -np.expm1(-reduced_variate(np.sort(excesses) / fit.sigma, fit.xi))
    steps = np.linspace(0, 1, len(cdf) + 1)
    return float(max((steps[1:] - cdf).max(), (cdf - steps[:-1]).max())), fit.xi
