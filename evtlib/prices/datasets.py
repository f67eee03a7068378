"""The market data that the book knows by name."""

from functools import cache
from typing import Literal

import pandas as pd

from .._errors import InputError
from .._paths import DATA_DIR
from .._samples import check_choice

Source = Literal["bundled", "world"]

# Each index's name in print, and its region.
INDICES = {
    "dow": ("Dow Jones", "America"),
    "sp500": ("S&P 500", "America"),
    "nasdaq": ("NASDAQ Composite", "America"),
    "nasdaq100": ("NASDAQ-100", "America"),
    "ftse": ("FTSE 100", "Europe"),
    "dax": ("DAX", "Europe"),
    "cac": ("CAC 40", "Europe"),
    "smi": ("SMI", "Europe"),
    "eurostoxx": ("Euro Stoxx 50", "Europe"),
    "nikkei": ("Nikkei 225", "Asia"),
    "jakarta": ("Jakarta Composite", "Asia"),
    "hangseng": ("Hang Seng", "Asia"),
    "shanghai": ("Shanghai Composite", "Asia"),
    "csi300": ("CSI 300", "Asia"),
}
BUNDLED = tuple(name for name in INDICES if (DATA_DIR / f"{name}.csv").is_file())


def load_prices(*names: str, source: Source = "bundled") -> pd.DataFrame:
    """Load daily closing prices by name, a column an asset, with NaN where there is no price.

    Parameters
    ----------
    names
        Indices such as ``"dow"`` and ``"nikkei"``; all of the source's if none is given.
        ``"stocks"`` stands for twenty US stocks, and each can be had by its ticker.
    source
        ``"bundled"``, or ``"world"`` for the panel that ``evtlib fetch`` downloads.

    Examples
    --------
    >>> float(load_prices("dow", "sp500").loc["1987-10-19", "dow"])
    1738.74
    """
    check_choice("source", source, ("bundled", "world"))
    for name in names:
        if not isinstance(name, str):
            raise InputError(
                f"Each name must be a string, not {name!r:.60}. "
                "For a list of names, use load_prices(*names)."
            )
    if source == "world":
        from .world import WORLD_FILES, read_world

        for name in names:
            check_choice("A market of the world panel", name, WORLD_FILES)
        wanted = names or [name for name in INDICES if name in WORLD_FILES]
        parts = [read_world(name).rename(name) for name in wanted]
    else:
        parts = [_bundled(name) for name in names or BUNDLED]
    prices = pd.concat(parts, axis=1, sort=True).rename_axis("date")
    return prices.loc[:, ~prices.columns.duplicated()].copy()


def _bundled(name: str) -> pd.DataFrame:
    if name in (*BUNDLED, "stocks"):
        return _read(name)
    tickers = list(_read("stocks"))
    if name in tickers:
        return _read("stocks")[[name]]
    raise InputError(
        f"No bundled series is called {name!r}. Choose from {', '.join(BUNDLED)}, stocks or "
        f'{", ".join(tickers)}. For the world panel pass source="world"; for a file, use '
        "evtlib.read_prices."
    )


@cache
def _read(name: str) -> pd.DataFrame:
    return pd.read_csv(DATA_DIR / f"{name}.csv", index_col="date", parse_dates=True)
