"""The checks that every estimator makes on its sample and its arguments."""

import math
from collections.abc import Collection, Sequence
from numbers import Integral, Real
from typing import Literal, TypeAlias, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from ._errors import DataWarning, InputError, InsufficientDataError, warn

Array: TypeAlias = NDArray[np.float64]
Tail: TypeAlias = Literal["lower", "upper", "both"]
Seed: TypeAlias = int | np.random.Generator | None
Values: TypeAlias = ArrayLike | pd.Series
Dated = TypeVar("Dated", pd.Series, pd.DataFrame)

USE_UPPER = 'For losses given as positive numbers, use tail="upper".'


def as_sample(values: Values, *, minimum: int = 10, what: str = "values") -> pd.Series:
    """Return one finite, varying series of at least ``minimum`` floats, in order of time.

    Missing values are dropped at the ends, where a series in a panel has not begun or has
    ended, and on any date of a dated series, where they mean that the market was closed.
    """
    series = _without_missing(in_time_order(_as_series(values, what)), what)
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
    if _looks_like_prices(series) and not series.attrs.get("levels"):
        raise InputError(
            f"These look like prices, not {what}: all are positive, and each is close to the one "
            "before. Take returns first, with evtlib.log_returns(prices). If the levels "
            "themselves are meant, as for the VIX, pass evtlib.as_levels(values)."
        )
    return series


def as_levels(values: Values | pd.DataFrame) -> pd.Series | pd.DataFrame:
    """Say that these levels are meant, so that no method refuses them as prices.

    Use it for a series such as the VIX, a river's height or insurance claims, and study it with
    ``tail="upper"``. The values are not changed.

    Examples
    --------
    >>> import evtlib as evt
    >>> level = evt.load_prices("dax")["dax"]
    >>> print(f"{evt.historical_value_at_risk(evt.as_levels(level), 0.5, tail='upper'):.0f}")
    2140
    """
    marked = (values if isinstance(values, pd.DataFrame) else _as_series(values, "levels")).copy()
    marked.attrs["levels"] = True
    return marked


def in_time_order(values: Dated) -> Dated:
    """Sort dated rows by date. Undated rows stand as given."""
    if values.index.is_monotonic_increasing:
        return values
    dates = values.index.left if isinstance(values.index, pd.IntervalIndex) else values.index
    if dates.inferred_type == "string":
        dates = pd.to_datetime(dates, format="ISO8601", errors="coerce", utc=True)
        if dates.hasnans:
            return values
    elif dates.inferred_type not in ("datetime64", "datetime", "date", "period"):
        return values
    return values.iloc[np.argsort(dates, kind="stable")]


def side_by_side(parts: Sequence[pd.Series | pd.DataFrame]) -> pd.DataFrame:
    """Join columns on all their dates, in order, and in the first one's unit of time."""
    first = parts[0].index
    if isinstance(first, pd.DatetimeIndex) and not all(first.equals(part.index) for part in parts):
        # pandas 2 garbles the union of dates that have a frequency and are not in nanoseconds.
        parts = [
            part.set_axis(pd.DatetimeIndex(part.index, freq=None).as_unit(first.unit))
            for part in parts
        ]
    return pd.concat(parts, axis=1, sort=True)


def in_fractions(values: ArrayLike) -> bool:
    """Say whether returns or losses appear to be fractions. In percent, some would pass 1."""
    return bool(np.nanmax(np.abs(np.asarray(values))) < 1)


def tail_values(returns: pd.Series, tail: Tail) -> pd.Series:
    """Turn the chosen tail into large positive numbers."""
    check_choice("tail", tail, ("lower", "upper", "both"))
    if tail == "both":
        return returns.abs()
    if tail == "upper":
        return returns
    if not (np.asarray(returns) < 0).any():
        warn(f"No value is negative, so the lower tail holds no loss. {USE_UPPER}", DataWarning)
    return -returns


def check_probability(name: str, value: float) -> None:
    if not isinstance(value, Real) or not 0 < float(value) < 1:
        raise InputError(
            f"{name} must lie strictly between 0 and 1, not {value!r}. "
            "Give it as a fraction: 0.01 is 1%."
        )


def check_positive(name: str, value: float, hint: str) -> None:
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 < float(value) < math.inf:
        raise InputError(f"{name} must be one positive number, not {value!r}. {hint}")


def check_p(p: float) -> None:
    """Check a tail probability, and warn if it looks like a confidence level."""
    check_probability("p", p)
    if p > 0.5:
        warn(
            f"p = {p:g} looks like a confidence level, but p is the small probability. For the "
            f"{100 * p:g}% value at risk, use p = {1 - p:.6g}."
        )


def check_confidence(confidence: float) -> None:
    check_probability("confidence", confidence)
    if confidence <= 0.1:
        warn(f"confidence = {confidence:g} is very low. Did you mean {1 - confidence:g}?")


def check_loss(name: str, value: float, sample: ArrayLike | None = None) -> None:
    """Check the size of a loss, and warn if it looks like a percentage beside fractions."""
    check_positive(name, value, "Give a fall as a positive size: with fractions, 2% is 0.02.")
    if value >= 1 and sample is not None and in_fractions(sample):
        warn(
            f"{name} = {value:g} means {100 * value:g}%, since the data is in fractions. "
            f"For {value:g}%, use {value / 100:g}."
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
