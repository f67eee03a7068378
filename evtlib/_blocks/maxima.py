"""The largest loss or gain in each month, quarter, semester or year."""

import warnings
from contextlib import nullcontext
from numbers import Real
from typing import Literal, TypeAlias

import numpy as np
import pandas as pd

from .._errors import DataWarning, InputError, InsufficientDataError, listing, naming_column
from .._prices.returns import LONGEST_HOLIDAY
from .._samples import Tail, Values, as_returns, check_choice, check_count, tail_values

Block: TypeAlias = Literal["month", "quarter", "semester", "year"] | int

MONTHS = {"month": 1, "quarter": 3, "semester": 6, "year": 12}
_FREQUENCIES = {"month": "M", "quarter": "Q", "semester": "6M", "year": "Y"}
_DAY = np.timedelta64(1, "D")


def block_maxima(
    returns: Values | pd.DataFrame, block: Block, *, tail: Tail = "lower", min_coverage: float = 0.5
) -> pd.Series | pd.DataFrame:
    """Return the largest loss (or gain) of each block. Losses count as positive.

    The maximum of a few days is too small to stand for a whole block. So a block that the sample
    covers only in small part is left out, with a `DataWarning` that names it.

    Parameters
    ----------
    returns
        Daily or weekly returns, indexed by date. In a DataFrame each column is taken alone, on
        its own trading days, so the maxima in one row may fall on different days.
    block
        ``"month"``, ``"quarter"``, ``"semester"`` (January to June, July to December) or
        ``"year"``. A whole number cuts the sample into blocks of that many rows, and needs no
        dates.
    tail
        ``"lower"`` for losses, ``"upper"`` for gains, ``"both"`` for the size of the move.
    min_coverage
        The share of a block's time that the sample must span. Holidays count as covered, and
        holes of more than two weeks do not. 0 keeps every block that has a return.

    Returns
    -------
    Series or DataFrame
        Indexed by period; a semester is labelled by its first month. A DataFrame has NaN where
        a column does not cover a block that another does. ``attrs["dropped"]`` names the blocks
        that were left out.

    References
    ----------
    Coles (2001), *An Introduction to Statistical Modeling of Extreme Values*, chapter 3.

    Examples
    --------
    >>> import evtlib as evt
    >>> dow = evt.log_returns(evt.load_prices("dow"))["dow"].loc["1985":"2000"]
    >>> maxima = evt.block_maxima(dow, "quarter")
    >>> print(len(maxima), maxima.idxmax(), f"{maxima.max():.1%}")
    64 1987Q4 25.6%
    """
    check_choice("tail", tail, ("lower", "upper", "both"))
    if not isinstance(min_coverage, Real) or not 0 <= min_coverage <= 1:
        raise InputError(f"min_coverage must be a share from 0 to 1, not {min_coverage!r}.")
    is_panel = isinstance(returns, pd.DataFrame)
    table = returns if isinstance(returns, pd.DataFrame) else as_returns(returns).to_frame()
    if table.empty:
        raise InsufficientDataError("There are no returns. Check the columns and the window.")
    if isinstance(block, str):
        check_choice("block", block, MONTHS)
        table = _by_date(table)
    else:
        block = check_count("block", block, minimum=2)
    numbers, labels = _number_blocks(table.index, block)

    maxima = np.full((len(labels), table.shape[1]), np.nan)
    coverage = np.zeros_like(maxima)
    for position, (name, column) in enumerate(table.items()):
        with naming_column(name) if is_panel else nullcontext():
            maxima[:, position], coverage[:, position] = _column_maxima(
                column, numbers, labels, block, tail
            )

    result = _without_partial(pd.DataFrame(maxima, labels, table.columns), coverage, min_coverage)
    return result if is_panel else result.iloc[:, 0].rename(getattr(returns, "name", None))


def _by_date(table: pd.DataFrame) -> pd.DataFrame:
    dates = table.index
    if isinstance(dates, pd.PeriodIndex):
        dates = dates.to_timestamp(how="end")
    if not isinstance(dates, pd.DatetimeIndex):
        raise InputError(
            "Calendar blocks need returns indexed by date. Without dates, give the block as a "
            "number of observations, as in block=21."
        )
    if dates.hasnans or dates.has_duplicates:
        raise InputError(
            "A date is missing or repeated. Give each asset its own column and each date one "
            "row, as evtlib.read_prices does."
        )
    # The local date decides the block.
    return table.set_axis(dates.tz_localize(None)).sort_index()


def _number_blocks(index: pd.Index, block: Block) -> tuple[np.ndarray, pd.Index]:
    """Return the number of each row's block, counted from 0, and a label for every block."""
    if not isinstance(block, str):
        numbers = np.arange(len(index)) // block
        return numbers, pd.RangeIndex(numbers[-1] + 1, name="block")
    since_1970 = index.to_numpy().astype("datetime64[M]").astype(int) // MONTHS[block]
    numbers = since_1970 - since_1970[0]
    first_month = pd.Period(ordinal=since_1970[0] * MONTHS[block], freq="M")
    start = pd.Period(first_month.start_time, _FREQUENCIES[block])
    return numbers, pd.period_range(start, periods=numbers[-1] + 1, name=block)


def _column_maxima(
    column: pd.Series, numbers: np.ndarray, labels: pd.Index, block: Block, tail: Tail
) -> tuple[np.ndarray, np.ndarray]:
    """Return each block's maximum, and the share of the block that the column covers."""
    values = tail_values(as_returns(column), tail)
    numbers = numbers[column.notna().to_numpy()]
    firsts = np.flatnonzero(np.diff(numbers, prepend=-1))
    maxima = np.full(len(labels), np.nan)
    maxima[numbers[firsts]] = np.maximum.reduceat(values.to_numpy(), firsts)
    if not isinstance(block, str):
        return maxima, np.bincount(numbers, minlength=len(labels)) / block

    # A return covers the days since the one before, unless a hole lies between them.
    gaps = np.diff(values.index.to_numpy()) / _DAY
    spacing = np.median(gaps)
    block_days = 365.25 / 12 * MONTHS[block]
    if block_days < 1.5 * spacing:
        raise InsufficientDataError(
            f"The returns are about {spacing:.0f} days apart, so a {block} holds only one and has "
            "no maximum to speak of. Use longer blocks, or daily returns."
        )
    is_hole = gaps > max(LONGEST_HOLIDAY.days, 2.5 * spacing)
    days = np.r_[spacing, np.where(is_hole, spacing, gaps)]
    covered = np.bincount(numbers, days, len(labels))
    # Weekends and short months take a few days from a block that lacks nothing.
    is_whole = covered >= block_days - max(6, spacing)
    return maxima, np.where(is_whole, 1.0, covered / block_days)


def _without_partial(maxima: pd.DataFrame, coverage: np.ndarray, least: float) -> pd.DataFrame:
    partial = maxima.notna() & (coverage < least)
    kept = maxima.mask(partial).dropna(how="all")
    if kept.empty:
        raise InsufficientDataError(
            f"The sample covers no {maxima.index.name} to {least:.0%} or more. "
            "Use shorter blocks or a longer sample."
        )
    dropped = tuple(str(label) for label in maxima.index[partial.any(axis=1)])
    kept.attrs["dropped"] = dropped
    if dropped:
        message = f"Left out the {maxima.index.name}{'s' * (len(dropped) > 1)} {listing(dropped)}"
        if maxima.shape[1] > 1:
            message += f" (of {listing(list(maxima.columns[partial.any()]))})"
        message += f", where the sample covers less than {least:.0%} of the time."
        if not kept.max().equals(maxima.max()):
            message += " The largest value of the sample is among those left out."
        warnings.warn(f"{message} Pass min_coverage=0 to keep every block.", DataWarning, 3)
    return kept
