"""What counts as a joint loss: a portfolio's, or any increasing function of the assets' losses.

Arrays here have the shape (cases, rows, assets). A case is one resample or one portfolio.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from ..._errors import InputError
from ..._samples import Array
from .margins import Margins
from .prepare import ByAsset, by_asset

EventFunction: TypeAlias = Callable[[Array], ArrayLike]


@dataclass(frozen=True)
class Portfolio:
    """The loss ``w·X``."""

    weights: Array

    def loss(self, losses: Array) -> Array:
        if len(losses) == 1:  # one product for all the cases is several times faster
            return self.weights[:, 0] @ losses[0].T
        return (losses @ self.weights.swapaxes(-1, -2))[..., 0]

    def candidates(self, excess: Array) -> Array:
        """Drop rows that `count` can never count, since no asset reaches its threshold."""
        reaches = (excess >= 0) @ np.ones(excess.shape[-1]) > 0
        rows = np.argsort(~reaches, kind="stable")[:, : reaches.sum(axis=-1).max()]
        return excess[np.arange(len(excess))[:, None], rows]

    def count(self, margins: Margins, excess: Array, log_c: Array) -> NDArray[np.intp]:
        """Count the rows with ``f(g(c Z)) >= f(g(c))``, for one c a case."""
        # g(c Z) = g(c) + c**xi (X - b), so for a portfolio g(c) cancels.
        stretched = Portfolio(self.weights * margins.stretch(log_c))
        return np.count_nonzero(stretched.loss(excess) >= 0, axis=-1, keepdims=True)


@dataclass(frozen=True)
class Function:
    """The loss ``f(X)``, for a caller's f."""

    function: EventFunction

    def loss(self, losses: Array) -> Array:
        rows = losses.reshape(-1, losses.shape[-1]).copy()  # f cannot change the fit's data
        values = np.asarray(self.function(rows), dtype=float)
        if values.shape != (len(rows),) or np.isnan(values).any():
            raise InputError(
                "event must turn an array with a column for each asset into one number a row, "
                "with no NaN. For example: lambda losses: losses.min(axis=1)."
            )
        return values.reshape(losses.shape[:-1])

    def candidates(self, excess: Array) -> Array:
        """Keep every row: where f is flat, a row below the thresholds can tie with them."""
        return excess

    def count(self, margins: Margins, excess: Array, log_c: Array) -> NDArray[np.intp]:
        """Count the rows with ``f(g(c Z)) >= f(g(c))``, for one c a case."""
        centre = margins.loss(log_c)
        moved = centre + margins.stretch(log_c) * excess
        return np.count_nonzero(self.loss(moved) >= self.loss(centre), axis=-1, keepdims=True)


Event: TypeAlias = Portfolio | Function


def as_event(losses: pd.DataFrame, weights: ByAsset | None, event: EventFunction | None) -> Event:
    """Return the event that the caller described; by default, the equally weighted portfolio."""
    assets = losses.shape[1]
    if event is None:
        given = np.full(assets, 1 / assets) if weights is None else weights
        return as_portfolios(by_asset(given, losses.columns, "weights", default=0)[None])
    if weights is not None:
        raise InputError("Give weights or event, not both: weights describe the event w·X.")
    if not callable(event):
        raise InputError("event must be a function, such as lambda losses: losses.min(axis=1).")

    function = Function(event)
    rows = np.arange(max(losses.shape))
    sample = losses.to_numpy()[rows % len(losses)]
    worse = sample.copy()
    worse[rows, rows % assets] += sample.std(axis=0)[rows % assets]
    before, after = function.loss(sample), function.loss(worse)
    if (after < before - 1e-9 * np.abs(before)).any():
        raise InputError(
            "event must not fall when an asset's loss rises, and this one does. "
            "For a short position, negate that asset's returns before taking maxima."
        )
    return function


def as_portfolios(weights: Array) -> Portfolio:
    """Check a matrix with a portfolio in each row."""
    if (weights < 0).any():
        raise InputError(
            "weights cannot be negative. For a short position, negate that asset's returns "
            "before taking maxima, and give it a positive weight."
        )
    if not weights.any(axis=1).all():
        raise InputError("A portfolio's weights are all zero. Give some asset a positive weight.")
    return Portfolio(weights[:, None, :])
