"""The checks that every estimator makes on its sample and its arguments."""

import math
from collections.abc import Collection
from numbers import Integral, Real
from typing import Literal, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from ._errors import InputError, InsufficientDataError

Array: TypeAlias = NDArray[np.float64]
Tail: TypeAlias = Literal["lower", "upper", "both"]
Seed: TypeAlias = int | np.random.Generator | None
Values: TypeAlias = ArrayLike | pd.Series


def as_sample(values: Values, *, minimum: int = 10, what: str = "values") -> pd.Series:
    """Return one finite, varying series of at least ``minimum`` floats.

    Missing values are dropped at the ends, where a series in a panel has not begun or has
    ended, and on any date of a dated series, where they mean that the market was closed.
    """
    series = _without_missing(_as_series(values, what), what)
    array = series.to_numpy()
    if np.isinf(array).any():
        raise InputError(
            f"The {what} hold an infinite value, at {series.index[np.isinf(array)][0]}. "
            "A zero price causes this: correct or remove it."
        )
    if len(array) < minimum:
        raise InsufficientDataError(
            f"This needs at least {minimum} {what}, and there are {len(array)}. "
            "Use a longer sample."
        )
    if len(array) > 1 and array.min() == array.max():
        raise InsufficientDataError(
            f"The {what} are constant (all {array[0]:g}), so they have no tail. "
            "Check that this is the right column and window."
        )
    return series


def as_returns(values: Values, *, minimum: int = 10, what: str = "returns") -> pd.Series:
    """Check as `as_sample` does, and refuse prices."""
    series = as_sample(values, minimum=minimum, what=what)
    if _looks_like_prices(series):
        raise InputError(
            f"These look like prices, not {what}: all are positive, and each is close to the one "
            "before. Take returns first, with evtlib.log_returns(prices)."
        )
    return series


def tail_values(returns: pd.Series, tail: Tail) -> pd.Series:
    """Turn the chosen tail into large positive numbers."""
    check_choice("tail", tail, ("lower", "upper", "both"))
    if tail == "both":
        return returns.abs()
    return -returns if tail == "lower" else returns


def check_probability(name: str, value: float) -> None:
    if not isinstance(value, Real) or not 0 < float(value) < 1:
        raise InputError(
            f"{name} must lie strictly between 0 and 1, not {value!r}. "
            "Give it as a fraction: 0.01 is 1%."
        )


def check_positive(name: str, value: float, hint: str) -> None:
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 < float(value) < math.inf:
        raise InputError(f"{name} must be one positive number, not {value!r}. {hint}")


def check_loss(name: str, value: float) -> None:
    check_positive(name, value, "Give a fall as a positive size: with fractions, 2% is 0.02.")


def check_time_order(index: pd.Index) -> None:
    """Refuse dates out of order, where the order matters. Undated values stand as given."""
    if isinstance(index, pd.DatetimeIndex | pd.PeriodIndex) and not index.is_monotonic_increasing:
        raise InputError(
            "The dates must ascend, since this method follows the order of time. "
            "Use returns.sort_index()."
        )


def check_choice(name: str, value: object, choices: Collection[object]) -> None:
    if value not in tuple(choices):
        raise InputError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}.")


def check_count(name: str, value: int, minimum: int = 1) -> int:
    """Return a count as a plain int, since small or unsigned numpy integers wrap round."""
    if isinstance(value, bool) or not isinstance(value, Integral) or value < minimum:
        raise InputError(f"{name} must be a whole number of at least {minimum}, not {value!r}.")
    return int(value)


def as_numbers(name: str, values: ArrayLike, *, finite: bool = False) -> Array:
    """Return an argument that is a number or an array as floats, with none missing."""
    try:
        numbers = np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be numbers, not {values!r:.60}.") from None
    if np.isnan(numbers).any() or (finite and np.isinf(numbers).any()):
        raise InputError(f"{name} must be {'finite ' * finite}numbers, with none missing.")
    return numbers


def sole_column(values: Values) -> Values:
    """Return the column of a frame or array that has only one, and anything else as it is."""
    if isinstance(values, pd.DataFrame | np.ndarray) and values.shape[1:] == (1,):
        return values.iloc[:, 0] if isinstance(values, pd.DataFrame) else values[:, 0]
    return values


def _as_series(values: Values, what: str) -> pd.Series:
    values = sole_column(values)
    if np.ndim(values) != 1:
        raise InputError(
            f"The {what} must be one series, not an object of shape {np.shape(values)}. "
            'Pick a column, as in returns["dow"].'
        )
    series = values if isinstance(values, pd.Series) else pd.Series(values)
    if series.dtype == float:
        return series
    not_numbers = InputError(f"The {what} must be numbers. Read a file with evtlib.read_prices.")
    if series.dtype.kind in "mMc":
        raise not_numbers
    try:
        return series.astype(float)
    except (TypeError, ValueError):
        raise not_numbers from None


def _without_missing(series: pd.Series, what: str) -> pd.Series:
    present = ~np.isnan(series.to_numpy())
    if present.all():
        return series
    dated = isinstance(series.index, pd.DatetimeIndex | pd.PeriodIndex)
    steps = np.diff(np.flatnonzero(present))
    if not dated and (steps > 1).any():
        position = np.flatnonzero(present)[np.argmax(steps > 1)] + 1
        raise InputError(
            f"The {what} have a missing value inside the sample, at position {position}. "
            "Drop such values yourself, or pass a dated Series, where they mean a closed market."
        )
    return series[present]


def _looks_like_prices(series: pd.Series) -> bool:
    array = series.to_numpy()
    if len(array) < 20 or array.min() <= 0:
        return False
    logs = np.log(array)
    steps = np.diff(logs)
    is_sorted = (steps >= 0).all() or (steps <= 0).all()
    if is_sorted and not isinstance(series.index, pd.DatetimeIndex):
        return False
    # The ratio is near 2 for independent values and near 0 for a random walk. Block maxima can
    # wander too, but in far larger steps than prices.
    return bool(np.mean(steps**2) < 0.3 * logs.var() and np.median(np.abs(steps)) < 0.15)
