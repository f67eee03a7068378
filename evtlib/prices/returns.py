"""Log returns, on a market's own days or on every weekday."""

from contextlib import suppress
from typing import Literal, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._errors import InputError, InsufficientDataError
from .._samples import check_choice, side_by_side

Prices = TypeVar("Prices", pd.Series, pd.DataFrame, np.ndarray)
Calendar = Literal["trading", "weekdays"]

# Prices further apart than this mark a closure or a hole in the data, which is never filled.
LONGEST_HOLIDAY = pd.Timedelta(days=14)


def log_returns(prices: Prices, *, calendar: Calendar = "trading") -> Prices:
    """Return ``log(P[t] / P[t-1])`` for each asset, as fractions.

    Take returns first and cut the window afterwards, so that its first day keeps its return.

    Parameters
    ----------
    prices
        Positive prices, indexed by ascending dates. A list or an array, oldest first and with a
        column for each asset, gives an array.
    calendar
        ``"trading"`` uses each market's own days: in a DataFrame, a market that was closed has
        NaN. ``"weekdays"``, the papers' calendar, uses Monday to Friday: a holiday has a return
        of zero, and a weekend's move counts on Monday. Nothing is filled before a series starts,
        after it ends, or between prices more than two weeks apart.

    Examples
    --------
    >>> import evtlib as evt
    >>> returns = evt.log_returns(evt.load_prices("dow"), calendar="weekdays")
    >>> len(returns.loc["1985":"2000"])
    4174
    """
    check_choice("calendar", calendar, ("trading", "weekdays"))
    if not isinstance(prices, pd.Series | pd.DataFrame):
        return log_returns(_as_pandas(prices), calendar=calendar).to_numpy(copy=True)
    if not (prices.index.is_monotonic_increasing and prices.index.is_unique):
        raise InputError(
            "The dates must ascend, with none repeated. evtlib.read_prices(prices) sorts and "
            "checks them."
        )
    if isinstance(prices, pd.Series):
        return _series_returns(prices, calendar)
    if prices.shape[1] == 0:
        raise InputError("prices has no columns. Give a column of prices for each asset.")
    columns = [_series_returns(column, calendar) for _, column in prices.items()]
    return side_by_side(columns).set_axis(prices.columns, axis=1)


def observations_per_year(returns: pd.Series | pd.DataFrame) -> float:
    """Return the sample's own number of observations a year, for annualising.

    Examples
    --------
    >>> weekly = pd.Series(0.01, pd.date_range("2020-01-03", periods=200, freq="7D"))
    >>> round(observations_per_year(weekly), 1)
    52.2
    """
    if not isinstance(getattr(returns, "index", None), pd.DatetimeIndex):
        raise InputError("Annualising needs dates. Pass a Series or DataFrame indexed by date.")
    dates = returns.dropna(how="all").index
    if dates.nunique() < 2:
        raise InsufficientDataError("Annualising needs at least two dates. Use a longer sample.")
    return float((len(dates) - 1) / ((dates.max() - dates.min()) / pd.Timedelta(days=365.25)))


def _as_pandas(prices: ArrayLike) -> pd.Series | pd.DataFrame:
    # A polars table would pass as an array, with its dates turned into numbers.
    if not hasattr(prices, "columns"):
        with suppress(TypeError, ValueError):
            values = np.asarray(prices)
            if values.dtype.kind in "fiuO" and values.ndim in (1, 2):
                values = np.where(np.ma.getmask(prices), np.nan, values.astype(float))
                return pd.Series(values) if values.ndim == 1 else pd.DataFrame(values)
    raise InputError(
        "prices must be a pandas Series or DataFrame, or an array of numbers with a row for each "
        "date. Pass a file or any other table through evtlib.read_prices."
    )


def _series_returns(prices: pd.Series, calendar: Calendar) -> pd.Series:
    label = "The series" if prices.name is None else f"Column {prices.name!r}"
    if not pd.api.types.is_numeric_dtype(prices):
        raise InputError(f"{label} does not hold numbers. Pass it through evtlib.read_prices.")
    quoted = prices.dropna().astype(float)
    impossible = quoted[(quoted <= 0) | np.isinf(quoted)]
    if len(impossible):
        raise InputError(
            f"{label} has the price {impossible.iloc[0]:g} at {impossible.index[0]}, and log "
            "returns need positive, finite prices. Correct it, or skip this step if these are "
            "already returns."
        )
    if len(quoted) < 2:
        raise InsufficientDataError(f"{label} has fewer than two prices. Use a longer sample.")
    if calendar == "weekdays":
        quoted = _on_weekdays(quoted, label)
    return np.log(quoted).diff().iloc[1:]


def _on_weekdays(quoted: pd.Series, label: str) -> pd.Series:
    dates = quoted.index
    if not isinstance(dates, pd.DatetimeIndex) or not dates.is_normalized:
        raise InputError("The weekday calendar needs an index of dates, with no time of day.")
    if dates.diff().median() > pd.Timedelta(days=4):
        raise InputError(
            f"{label} is not daily, so the weekday calendar would invent returns of zero. "
            'Use calendar="trading".'
        )
    days = pd.date_range(dates[0], dates[-1], name=dates.name, unit=dates.unit)
    days = days[days.day_of_week < 5]
    before = dates.searchsorted(days, side="right") - 1
    after = dates.searchsorted(days, side="left")
    outside_holes = dates[after] - dates[before] <= LONGEST_HOLIDAY
    return quoted.iloc[before].set_axis(days)[outside_holes]
