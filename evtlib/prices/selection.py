"""Choose the main market and the window from a panel."""

import pandas as pd

from .._errors import InputError


def pick_market(panel: pd.DataFrame, market: str | None) -> str:
    """Return the column that was asked for, or the first."""
    if market is None:
        return str(panel.columns[0])
    if market not in panel.columns:
        names = ", ".join(map(repr, panel.columns[:20])) + (", …" if panel.shape[1] > 20 else "")
        raise InputError(f"The data has no series called {market!r}. Choose from {names}.")
    return market


def cut_window(
    returns: pd.DataFrame, market: str, start: str | None, end: str | None
) -> pd.DataFrame:
    """Keep the dates from ``start`` to ``end``, and the markets that have returns then."""
    first, last = _period("start", start), _period("end", end)
    window = returns.loc[first and first.start_time : last and last.end_time]
    if window[market].count() < 2:
        dates = returns[market].dropna().index
        raise InputError(
            f"{market!r} has fewer than two returns from {start or 'its start'} to "
            f"{end or 'its end'}. Its returns run from {dates[0]:%Y-%m-%d} to "
            f"{dates[-1]:%Y-%m-%d}: choose a window inside that."
        )
    return window.dropna(axis=1, how="all").dropna(how="all")


def period_name(per_year: float) -> str:
    """Name the time that one return spans."""
    if per_year > 150:
        return "day"
    return "week" if 45 < per_year < 55 else "month" if 11 < per_year < 13 else "period"


def _period(name: str, date: str | None) -> pd.Period | None:
    if date is None:
        return None
    text = str(date).removesuffix(" 00:00:00")
    try:
        # Anything but the year first could be read two ways.
        if text[:4].isdigit():
            return pd.Period(text)
    except ValueError:
        pass
    raise InputError(f"{name} must be a date such as 1990, 1990-06 or 1990-06-30, not {date!r}.")
