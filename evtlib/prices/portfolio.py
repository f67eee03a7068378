"""A portfolio with fixed weights, as one more series of prices."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd

from .._errors import DataWarning, InputError, InsufficientDataError, warn
from .._words import listed
from .returns import LONGEST_HOLIDAY
from .selection import pick_market

PORTFOLIO = "portfolio"


def with_portfolio(prices: pd.DataFrame, weights: Mapping[str, float]) -> pd.DataFrame:
    """Return the prices with the portfolio's value, which starts at 100, as their first column.

    The weights are shares of that value, restored every period. A negative one is a short
    position, and whatever they leave over is cash that earns nothing. The portfolio has a value on
    each date when some holding traded, within the span that all share. A closed market's price is
    carried over.
    """
    if PORTFOLIO in prices:
        raise InputError(
            f"A series is already called {PORTFOLIO!r}, the name that the weighted series takes. "
            "Rename it in the file."
        )
    held = _carried(prices, weights)
    growth = 1 + held.pct_change().iloc[1:] @ pd.Series(weights)[held.columns]
    if (growth <= 0).any():
        raise InputError(
            f"With these weights the portfolio loses all its value on "
            f"{(growth <= 0).idxmax():%Y-%m-%d}, so it has no log return. Give each weight as a "
            "share of the portfolio's value: 60% is 0.6."
        )
    _warn_of_doubts(prices[held.columns].loc[held.index], weights)
    value = pd.Series(100 * np.cumprod([1, *growth]), held.index, name=PORTFOLIO)
    joined = pd.concat([value.reindex(prices.index), prices], axis=1)
    joined.attrs = dict(prices.attrs)
    return joined


def _carried(prices: pd.DataFrame, weights: Mapping[str, float]) -> pd.DataFrame:
    for name, weight in weights.items():
        pick_market(prices, name)
        if not isinstance(weight, int | float | np.number) or not math.isfinite(weight):
            raise InputError(f"The weight of {name!r} must be a finite number, not {weight!r}.")
    names = [name for name, weight in weights.items() if weight]
    if not names:
        raise InputError("The weights are all zero. Give some series a weight.")
    held = prices[names].dropna(how="all").ffill(limit_area="inside").dropna()
    if len(held) < 3:
        raise InsufficientDataError(
            f"{listed(map(repr, names))} share fewer than three dates, so they make no portfolio. "
            "Leave out the series that does not overlap the others."
        )
    return held


def _warn_of_doubts(quotes: pd.DataFrame, weights: Mapping[str, float]) -> None:
    if (gross := sum(map(abs, weights.values()))) > 5:
        warn(
            f"The weights are shares of the portfolio's value, and these hold {gross:g} times that "
            "value. If they are percentages, give 60% as 0.6.",
            DataWarning,
        )
    longest = max(LONGEST_HOLIDAY, 2.5 * quotes.index.diff().median())
    for name, column in quotes.items():
        if (pauses := column.dropna().index.to_series().diff()).max() > longest:
            warn(
                f"{name!r} has no price for {pauses.max().days} days before "
                f"{pauses.idxmax():%Y-%m-%d}. The portfolio carries its last price over, which "
                "hides its risk in that time.",
                DataWarning,
            )
